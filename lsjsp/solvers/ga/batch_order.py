"""The order of whole batches, which `ga` settles by tabu search before it looks at single lots.

Without shifts that order is a schedule. Under shifts it gives relaxed starts for packing, which moves nothing far, and
so can neither compress a long schedule nor gather lots that alternate. A relaxed start is as long as the result should
be: it is stretched for what the windows will waste. Machines with time to spare are stretched more, so that their room
lies all along the plan and not at its end.
"""

from functools import cached_property

import numpy as np

from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng, portable_power
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode, operation_lengths
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.clock import clock_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import X
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.driving import Allowance, drive
from lsjsp.solvers.search.stand_in import StandIn
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.search.whole_batches import WholeBatches

_EXTRA_LOTS = 8  # for each job, where they cost no setup and no window limits them
_EXTRA_LOT_SHARE = 0.3  # of the jobs of a relaxed start, where every lot pays a setup
_DISPATCHES = 4
_ROUNDS = 4  # of the phase; after each, all workers go on from the best order
_BATCHES_IN_ONE_STRIDE = 20  # a round needs (batches / this) ** 2 strides
_FULL_EFFORT_GAP = 0.04  # above the highest load; nearer to that, there is less to gain
_LEAST_EFFORT = 0.1
_ADDED_WORK_PENALTY = 0.4
_MOST_STRETCH = 1.25  # on the busiest machine; packing seldom needs more
_MOST_EVENING = 1.2  # times that on any other


class BatchOrder:
    """This keeps the best order of batches. Workers only read it, and it is replaced between their rounds."""

    def __init__(self, run: Run, settings: SearchSettings, workers: Workers) -> None:
        assert run.best
        self._run = run
        self._settings = settings
        self._workers = workers
        self._clock = clock_for(run.ticks, run.best.makespan)
        shop = run.shop
        if shop.must_fit_windows:  # small lots fill windows better, but each may cost a setup
            self._counts = lot_counts(shop, 0)
            if shop.has_batch_setups:
                self._counts = np.minimum(2 * shop.jobs["fewest"] + X.get("more", 8), shop.jobs["lots"])
        else:
            self._counts = lot_counts(shop, _EXTRA_LOTS)
        self._batches = batches = WholeBatches(shop, even_sizes(shop, self._counts), self._clock)

        rng = np.random.default_rng(0)
        rules = [DispatchRule(noise=float(noise)) for noise in range(_DISPATCHES)]
        starts = [dispatch_lots(batches.shop, batches.one_lot_each, rule, rng) for rule in rules]
        self._best = best_of(batches.coarsen(run.best), *starts)
        self._found: list[Solution] = []

    def search(self, rng: np.random.Generator) -> None:
        """Order the batches of a shop without shifts, and give the run the schedules."""
        run, workers, batches = self._run, self._workers, self._batches
        share = self._settings.batch_share / _ROUNDS
        seconds = share * run.seconds_left
        evaluations = int(share * run.meter.evaluations_left) // workers.count

        def walk(rng: np.random.Generator) -> tuple[Solution, Solution]:
            tabu = self._tabu_search(batches, self._best, rng)
            stand_in = StandIn(tabu, batches.in_lots)
            effort = _effort_for(batches, self._best)
            strides = effort * (len(self._best.order) / _BATCHES_IN_ONE_STRIDE) ** 2
            quota = min(evaluations, int(strides * tabu.stride))
            drive(run, stand_in, quota, effort * seconds, workers.is_halted, run.bound)
            return tabu.best(), stand_in.best()

        for _ in range(_ROUNDS):
            for order, schedule in workers.all_try(walk, rng):
                self._best = best_of(order, self._best)
                run.keep(schedule)

    def relaxed_start(self, origin: Solution | None, allowance: Allowance, rng: np.random.Generator) -> Solution:
        """Return a start for packing, from the batches of a solution or else from the best order.

        It is shorter than the best schedule, by a share of what that loses to the windows.
        """
        run, shop = self._run, self._run.shop
        assert run.best
        counts = self._counts
        if not shop.has_batch_setups:
            counts = np.minimum(counts + (rng.random(len(counts)) < _EXTRA_LOT_SHARE), shop.jobs["lots"])
        sizes = origin.sizes if origin and X.get("inherit") else even_sizes(shop, counts)
        batches = WholeBatches(shop, sizes, self._clock, self._evening)
        if origin:
            start = batches.coarsen(origin)
        else:
            start = decode(batches.shop, self._best.order, batches.one_lot_each, self._best.choice)
        tabu = self._tabu_search(batches, start, rng)
        strides = self._settings.sketch_effort * _effort_for(batches, start) * allowance.strides
        quota = min(allowance.evaluations // 3, int(strides * tabu.stride))
        drive(run, _Unreported(tabu), quota, run.seconds_left / 3, self._workers.is_halted, 0)
        order = tabu.best()
        self._found.append(order)

        shortest = batches.relaxed(order, 1.0).makespan
        ambition = rng.uniform(X.get("low", 0), 2 - X.get("low", 0)) * self._settings.sketch_ambition
        target = run.best.makespan - ambition * max(X.get("floor", 0.05) * shortest, run.best.makespan - shortest)
        return batches.relaxed(order, float(np.clip(target / max(1, shortest), X.get("least", 0.95), _MOST_STRETCH)))

    def end_round(self) -> None:
        """Keep the best order that the round's relaxed starts have."""
        if self._found:
            found = min(self._found, key=lambda order: (order.value, order.order.tobytes()))
            self._best = found if not hasattr(self, "_had") or found.value <= self._best.value else self._best
            self._had = True
            self._found = []

    @cached_property
    def _evening(self) -> Array:
        loads = _loads(self._batches, self._best) + 1
        return np.minimum(
            _MOST_EVENING, portable_power((loads.max() / loads / X.get("slack", 1.04)).clip(1), self._settings.evening)
        )

    def _tabu_search(self, batches: WholeBatches, start: Solution, rng: np.random.Generator) -> TabuSearch:
        penalty = _ADDED_WORK_PENALTY if batches.shop.has_alternatives else 0.0
        parameters = TabuParameters(tenure=self._settings.tabu_tenure, added_work_penalty=penalty)
        return TabuSearch(batches.shop, start, new_rng(rng), parameters)


class _Unreported:
    value = None

    def __init__(self, search):
        self.stride, self.advance, self.best = search.stride, search.advance, search.best


def _loads(batches: WholeBatches, order: Solution) -> Array:
    shop = batches.shop
    machines = shop.options["machine"][order.choice[order.order]]
    return np.bincount(machines, operation_lengths(shop, order), shop.machine_count)


def _effort_for(batches: WholeBatches, order: Solution) -> float:
    """Return the share of the full effort that an order deserves."""
    if not X.get("scaled", 1):
        return 1.0
    shop = batches.shop
    machines = shop.options["machine"][order.choice[order.order]]
    least = np.bincount(machines, operation_lengths(shop, order) - shop.has_batch_setups * order.setup[order.order] / 2)
    gap = order.makespan / max(1.0, least.max()) - 1
    return float(np.clip(gap / _FULL_EFFORT_GAP, _LEAST_EFFORT, 1))
