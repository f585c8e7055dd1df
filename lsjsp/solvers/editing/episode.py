"""One schedule as an agent builds it: the choices that are open, and the features that describe them."""

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.size_keys import keys_for
from lsjsp.solvers.core.decoding.solution import decode
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.running.joining import JoinedRun
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.editing.stepping import (
    END,
    EXCESS,
    NOTHING,
    OFFER_COLUMNS,
    OPERATION,
    SETUP,
    START,
    dispatch_one,
    warm_up_stepping,
)
from lsjsp.solvers.evolution.genes import size_lots
from lsjsp.solvers.search.base import tiny_start

LEVELS = 10  # the weights that a lot can be given
_NO_DUE_DATE = 10.0  # in the features' unit of time


class Episode:
    """The actions are the `LEVELS`, and then the shop's options. The `mask` says which are allowed."""

    def __init__(self, problem: Problem) -> None:
        self.joined = JoinedRun(problem, warm_up_dispatch, warm_up_episode)
        run = self.joined.run
        self._shop = shop = with_options(run.shop, run.shop.operations["option"])  # a copy, for the chosen machines
        self._table = new_timetable(shop)
        self._done = np.zeros(len(shop.stages), np.int64)
        self._offers = np.zeros((len(shop.options), OFFER_COLUMNS), np.int64)
        self._makespan_price = float(shop.prices.makespan * run.ticks.goal.tick)
        self.mask = np.zeros(LEVELS + len(shop.options), bool)

        route_of_lot = shop.lots["job"]
        self._lots_to_weigh = np.flatnonzero(shop.jobs["lots"][route_of_lot] > 1).tolist()
        self._demands = shop.jobs["demand"][route_of_lot]
        self._time_unit, self._fixed_by_lot, self._fixed_by_option = _fixed_features(problem, shop)
        self.begin()

    def begin(self) -> None:
        """Forget all choices."""
        self._weights = np.ones(len(self._shop.lots), np.int64)
        self._weights[self._lots_to_weigh] = 0
        self._weighed_count = 0
        self._sizes = np.zeros(len(self._shop.lots), np.int64)
        self._order: list[int] = []
        self._makespan = 0
        self._dispatch(NOTHING)
        self._open_next_choice()

    def take(self, action: int) -> None:
        """Take an action that the mask allows."""
        if action < LEVELS:
            self._weights[self._lots_to_weigh[self._weighed_count]] = action
            self._weighed_count += 1
            self._open_next_choice()
        else:
            offer = self._offers[action - LEVELS]
            self._order.append(int(offer[OPERATION]))
            self._makespan = max(self._makespan, int(offer[END]))
            self._dispatch(action - LEVELS)

    @property
    def is_over(self) -> bool:
        """This tells whether every operation has been dispatched."""
        return not self.mask.any()

    @property
    def makespan_cost(self) -> float:
        """This is what the makespan so far adds to the objective."""
        return self._makespan_price * self._makespan

    def finish(self) -> tuple[float, bool]:
        """Decode the schedule under all rules, count it, and return its objective and whether it is valid."""
        self.joined.spend()
        solution = decode(self._shop, np.array(self._order), self._sizes, by_number=True)
        self.joined.keep(solution)
        return float(self.joined.run.ticks.to_value(solution.value)), not solution.excess

    def features(self) -> dict[str, Array]:
        """Return the tables of an observation. Their unit of time is the mean work of a machine."""
        shop = self._shop
        shares = self._sizes / self._demands
        is_next = np.zeros(len(shop.lots))
        is_next[self._lots_to_weigh[self._weighed_count : self._weighed_count + 1]] = 1

        operations = self._offers[:, OPERATION]
        is_offered = operations != NOTHING
        offered = np.zeros((len(operations), 4))
        offered[is_offered, :3] = self._offers[is_offered][:, [START, END, SETUP]] / self._time_unit
        offered[is_offered, 3] = shares[shop.operations["lot"][operations[is_offered]]]
        return {
            "lots": np.column_stack([is_next, self._weights / (LEVELS - 1), shares, self._fixed_by_lot]),
            "options": np.column_stack([offered, self._fixed_by_option]),
            "machines": np.maximum(self._table.end[self._table.last], shop.machines["free"]) / self._time_unit,
        }

    def _open_next_choice(self) -> None:
        """Allow the weights of the next lot, or once all have theirs, size the lots and begin to dispatch."""
        shop = self._shop
        if self._weighed_count < len(self._lots_to_weigh):
            lot = self._lots_to_weigh[self._weighed_count]
            route = shop.jobs[shop.lots["job"][lot]]
            first = int(route["first_lot"])
            lots_left = first + int(route["lots"]) - lot - 1
            self.mask[:LEVELS] = True
            self.mask[0] = np.count_nonzero(self._weights[first:lot]) + lots_left >= max(1, route["fewest_lots"])
            return
        sizes = np.zeros((1, len(shop.lots)), np.int64)
        size_lots(shop, _keys_within_safe_sizes(keys_for(shop, self._weights))[None], np.zeros_like(sizes[0]), sizes)
        used_first = np.lexsort((sizes[0] == 0, shop.lots["job"]))
        self._sizes = sizes[0, used_first]
        self._dispatch(NOTHING)

    def _dispatch(self, option: int) -> None:
        """Allow the operations that fit a window, or if none does, all that are ready."""
        dispatch_one(self._shop, self._table, self._sizes, self._done, self._offers, option)
        is_ready = self._offers[:, OPERATION] != NOTHING
        fits = is_ready & (self._offers[:, EXCESS] == 0)
        self.mask[:LEVELS] = False
        self.mask[LEVELS:] = fits if fits.any() else is_ready


def _fixed_features(problem: Problem, shop: Shop) -> tuple[float, Array, Array]:
    """Return the features' unit of time in ticks, and the work, due date and weight by lot and by option."""
    ticks = ticks_of(problem)
    route_of_stage = np.zeros(len(shop.stages), np.int64)
    route_of_stage[shop.operations["stage"][:-1]] = shop.operations["job"][:-1]
    least_rates = np.minimum.reduceat(shop.options["rate"], shop.stages["first_option"])
    work_of_stage = least_rates * shop.jobs["demand"][route_of_stage]
    time_unit = max(1.0, work_of_stage.sum() / shop.machine_count)
    work_of_stage = work_of_stage / time_unit

    dates = np.zeros((len(ticks.routes), 2))
    for number, route in enumerate(ticks.routes):
        job = problem.instance.jobs[route.job]
        due = _NO_DUE_DATE if job.due is None else float(job.due) / float(ticks.tick) / time_unit
        dates[number] = due, float(job.weight)

    by_route = np.column_stack([np.bincount(route_of_stage, work_of_stage), dates])
    owner_of_stage = np.array([route.job for route in ticks.routes])[route_of_stage]
    work_before = np.cumsum(work_of_stage) - work_of_stage
    work_up_to_last_step = np.cumsum(np.bincount(owner_of_stage, work_of_stage))[owner_of_stage]
    by_stage = np.column_stack([work_up_to_last_step - work_before, dates[route_of_stage]])
    return time_unit, by_route[shop.lots["job"]], np.repeat(by_stage, shop.stages["options"], axis=0)


def _keys_within_safe_sizes(keys: Array) -> Array:
    """Return keys just below 1, whose lots fit a window after any changeover, in nearly the same proportion."""
    return np.minimum(keys, 0.999)


def warm_up_episode() -> None:
    """Compile the kernels of an episode."""
    warm_up_stepping()
    shop, start, _ = tiny_start()
    size_lots(shop, np.ones((1, len(shop.lots))), start.sizes.copy(), start.sizes[None].copy())
