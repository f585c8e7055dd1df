"""The search for a rough-cut capacity plan: a sequence of whole orders, and one machine for each of their steps.

The plan ignores most of what makes a schedule, and so it can afford to decide what no finer search can change: which
orders will be late. It is built (`plan`), annealed (`annealing`), and then split into lots as a start for packing.
"""

import numpy as np

from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.decoding.solution import RELAXED, Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.features import (
    CLOSING_RULES,
    JOB_MEASURES,
    LOT_RULES,
    ROUTE_RULES,
    SETUP_RULES,
    WORK_MEASURES,
    Measure,
    Rule,
)
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.rough_cut.annealing import anneal_plan
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.plan import Plan, new_plan, unpriced_state


class RoughCut(Search):
    """This search anneals a plan, which is no schedule and so has no `value`.

    Resources and waits play no part in it. The `known` solution only sets the horizon. A unit of time costs about
    `rate` in the objective.
    """

    support = Support(
        rules=LOT_RULES
        | ROUTE_RULES
        | SETUP_RULES
        | CLOSING_RULES
        | Rule.LINKS_BETWEEN_JOBS
        | Rule.RESOURCES
        | Rule.WORK_UNDER_WAY
        | Rule.LONGEST_WAITS
        | Rule.DEADLINES
        | Rule.HOURS_OF_PEOPLE
        | Rule.OUTSIDE_WORK,
        measures=Measure.MAKESPAN | JOB_MEASURES | WORK_MEASURES | Measure.WEIGHTS,
    )
    value = None

    def __init__(
        self, ticks: Ticks, shop: Shop, known: Solution, rng: Array, parameters: RoughCutParameters, rate: float
    ) -> None:
        self._parameters = parameters = with_declared_types(parameters)
        self._shop = shop
        self._known = known
        self._rng = rng
        wants_extra_lots = shop.has_batch_setups or not shop.must_fit_windows
        self._lot_counts = lot_counts(shop, parameters.extra_lots if wants_extra_lots else 0)
        self._sizes = even_sizes(shop, self._lot_counts)
        self._plan = new_plan(ticks, shop, self._sizes, known.makespan, rate, parameters)
        temperature = parameters.first_temperature_by_job if shop.prices.by_job else parameters.first_temperature
        self._first_temperature = parameters.heat * temperature * self._plan.mean_lot_time * rate
        self.stride = max(1, parameters.stride_work // (len(shop.stages) + parameters.stride_overhead))

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(ticks_of(TINY), *tiny_start(), RoughCutParameters(), 1.0).best()

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Anneal on, and return the evaluations spent, which are always all that are allowed."""
        temperature = self._first_temperature / self._parameters.cooling**progress
        anneal_plan(self._shop, self._plan, self._parameters, self._rng, evaluations, temperature)
        return evaluations

    @property
    def estimate(self) -> float:
        """This is what the orders cost in the best plan. It is high where lots can spare each other changeovers."""
        jobs = self._shop.jobs
        return float(self._plan.state[0]["best_cost"] - jobs["flow_price"] @ jobs["release"].astype(float))

    def best(self) -> Solution:
        """Return the best plan as a relaxed solution, in which each operation is only the moment of its middle."""
        shop = self._shop
        plan = self._priced_best_plan()
        ops = shop.operations[:-1]
        choice = plan.choice[ops["stage"]]
        lot_times = plan.options["lot_time"][choice]
        last_used_lots = shop.jobs["first_lot"] + self._lot_counts - 1
        lots_after = last_used_lots[ops["job"]] - ops["lot"]  # negative for an unused lot

        # A stage's lots run back to back up to its end, but none before its lot arrives. Each pass settles a step.
        ends_in_stage = plan.stage_ends[ops["stage"]] - lots_after * lot_times
        ends_in_stage[plan.options["is_outside"][choice] > 0] = 0  # there each lot takes its own lead time
        ends = np.zeros(len(shop.operations))
        for _ in range(shop.lots["steps"].max()):
            ends[:-1] = np.maximum(ends[ops["before"]] + lot_times, ends_in_stage)
        middles = ends - np.append(lot_times / 2, 0.0)

        used = np.flatnonzero(lots_after >= 0)
        order = used[np.argsort(middles[used], kind="stable")].astype(INDEX)
        rows = np.arange(len(plan.true_times))
        times = np.interp(middles / plan.reading_interval, rows, plan.true_times).astype(np.int64)
        return self._known._replace(
            order=order,
            sizes=self._sizes.copy(),
            choice=np.append(choice, shop.operations["option"][-1:]),
            start=times,
            end=times,
            setup=np.zeros_like(times),
            makespan=int(times[order].max()),
            excess=RELAXED,
        )

    def _priced_best_plan(self) -> Plan:
        """Return the best plan with the ends of its stages, and leave the current one as the annealing needs it."""
        plan = self._plan._replace(
            sequence=self._plan.best_sequence,
            choice=self._plan.best_choice,
            place=self._plan.place.copy(),
            checkpoints=self._plan.checkpoints.copy(),
            stage_ends=self._plan.stage_ends.copy(),
            orders=self._plan.orders.copy(),
            state=unpriced_state(),
        )
        plan.orders["priced_in"] = 0
        anneal_plan(self._shop, plan, self._parameters, self._rng, 0, 0.0)
        return plan
