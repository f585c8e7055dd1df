"""The order of whole batches, which `ga` settles by tabu search before it looks at single lots.

Without shifts that order is a schedule. Under shifts it gives relaxed starts for packing, which moves nothing far, and
so can neither compress a long schedule nor gather lots that alternate. A relaxed start is as long as the result should
be: it is stretched for what the windows will waste. Machines with time to spare are stretched more, so that their room
lies all along the plan and not at its end.
"""

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng, portable_power
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode, operation_lengths
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.clock import clock_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.driving import Allowance, drive
from lsjsp.solvers.search.stand_in import StandIn
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.search.whole_batches import WholeBatches

_EXTRA_LOTS = 8  # for each job, where they cost no setup
_EXTRA_LOT_SHARE = 0.3  # of the jobs of a relaxed start, where every lot pays a setup
_DISPATCH_NOISES = (0.0, 1.0, 2.0, 3.0)
_ADDED_WORK_PENALTY = 0.4

_ROUNDS = 4  # of the phase; after each, all workers go on from the best order
_BATCHES_IN_ONE_STRIDE = 20  # a round needs (batches / this) ** 2 strides
_FULL_EFFORT_GAP = 0.04  # above the highest load; nearer to that, there is less to gain
_LEAST_EFFORT = 0.1

SHARE_BEFORE_PACKING = 1 / 3  # the most that a relaxed start takes of its child's evaluations, or of the time left
_LEAST_WASTE = 0.05  # the share of a makespan that is taken to be lost to the windows, even if none seems to be
_LEAST_STRETCH = 0.95  # below 1, since packing lets lots pass each other and fits their sizes
_MOST_STRETCH = 1.25
_EVENING_FROM = 1.04  # the highest load over a machine's own; below that, the difference is in the changeovers
_MOST_EVENING = 1.2


class BatchOrder:
    """This keeps the best order of batches. Workers only read it, and it is replaced between their rounds."""

    def __init__(self, run: Run, settings: SearchSettings, workers: Workers, rng: np.random.Generator) -> None:
        assert run.best
        self._run = run
        self._settings = settings
        self._workers = workers
        shop = run.shop
        self._clock = clock_for(run.ticks, run.best.makespan)
        pays_every_lot = shop.must_fit_windows and not shop.has_batch_setups
        self._counts = lot_counts(shop, 0 if pays_every_lot else _EXTRA_LOTS)
        self._batches = batches = WholeBatches(shop, even_sizes(shop, self._counts), self._clock)

        rules = [DispatchRule(noise=noise) for noise in _DISPATCH_NOISES]
        dispatches = [dispatch_lots(batches.shop, batches.one_lot_each, rule, rng) for rule in rules]
        self._best = best_of(batches.coarsen(run.best), *dispatches)
        if shop.must_fit_windows:
            loads = _loads(batches, self._best) + 1
            slack = (loads.max() / loads / _EVENING_FROM).clip(1)
            self._evening = np.minimum(_MOST_EVENING, portable_power(slack, settings.evening))
            self._evening[shop.machines["is_outside"] > 0] = 1
            self._best = self._best_in(WholeBatches(shop, even_sizes(shop, self._counts), self._clock, self._evening))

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
                self.keep(order)
                run.keep(schedule)

    def relaxed_start(
        self, origin: Solution | None, allowance: Allowance, rng: np.random.Generator
    ) -> tuple[Solution, Solution]:
        """Return a start for packing and its order of batches, sought from a solution's or else from the best order.

        The start is shorter than the best schedule, by a share of what that loses to the windows.
        """
        run, shop = self._run, self._run.shop
        assert run.best
        counts = self._counts
        if not shop.has_batch_setups:
            counts = np.minimum(counts + (rng.random(len(counts)) < _EXTRA_LOT_SHARE), shop.jobs["lots"])
        batches = WholeBatches(shop, even_sizes(shop, counts), self._clock, self._evening)
        start = batches.coarsen(origin) if origin else self._best_in(batches)
        tabu = self._tabu_search(batches, start, rng)
        stand_in = StandIn(tabu, batches.relaxed)
        strides = self._settings.sketch_effort * _effort_for(batches, start) * allowance.strides
        quota = int(min(SHARE_BEFORE_PACKING * allowance.evaluations, strides * tabu.stride))
        drive(run, stand_in, quota, SHARE_BEFORE_PACKING * run.seconds_left, self._workers.is_halted, NO_BOUND)

        shortest = max(1, stand_in.best().makespan)
        waste = max(_LEAST_WASTE * shortest, run.best.makespan - shortest)
        target = run.best.makespan - rng.uniform(0, 2) * self._settings.sketch_ambition * waste
        order = tabu.best()
        return batches.relaxed(order, float(np.clip(target / shortest, _LEAST_STRETCH, _MOST_STRETCH))), order

    def keep(self, order: Solution) -> None:
        """Keep an order of batches unless it is worse than the best."""
        self._best = best_of(order, self._best)

    def _best_in(self, batches: WholeBatches) -> Solution:
        return decode(batches.shop, self._best.order, batches.one_lot_each, self._best.choice)

    def _tabu_search(self, batches: WholeBatches, start: Solution, rng: np.random.Generator) -> TabuSearch:
        penalty = _ADDED_WORK_PENALTY if batches.shop.has_alternatives else 0.0
        parameters = TabuParameters(tenure=self._settings.tabu_tenure, added_work_penalty=penalty)
        return TabuSearch(batches.shop, start, new_rng(rng), parameters)


def _loads(batches: WholeBatches, order: Solution) -> Array:
    shop = batches.shop
    machines = shop.options["machine"][order.choice[order.order]]
    loads = np.bincount(machines, operation_lengths(shop, order), shop.machine_count)
    return np.where(shop.machines["is_outside"], 0, loads)


def _effort_for(batches: WholeBatches, order: Solution) -> float:
    """Return the share of the full effort that an order deserves. Half of its changeovers count as avoidable."""
    if batches.shop.has_batch_setups:
        order = order._replace(setup=order.setup // 2)
    gap = order.makespan / max(1.0, _loads(batches, order).max()) - 1
    return float(np.clip(gap / _FULL_EFFORT_GAP, _LEAST_EFFORT, 1))
