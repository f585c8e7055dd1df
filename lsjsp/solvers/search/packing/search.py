"""Packing: a search that assigns operations to shifts, and lets them overrun those at a price.

Under shifts, one unit too many pushes an operation and all behind it to the next shift, so nearly every small move
looks useless or very bad. In a packing (see state.py) it costs one unit. Only packings without overruns count.

A child is packed for the makespan, with near moves: the search cools while it presses on the ends of the machines, and
then squeezes. A large shop is planned as a whole, with far moves and the orders' own costs.
"""

import math

import numpy as np

from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.decoding.solution import Solution, best_of, lengths_in_house, mean_length, missed_deadlines
from lsjsp.solvers.core.shop.arrays import Shop, with_options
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
from lsjsp.solvers.core.shop.loads import bottleneck_weights
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.charges import Charges, Costs, EarlierPlan, new_charges
from lsjsp.solvers.search.packing.editing import retime_all
from lsjsp.solvers.search.packing.machine_ends import new_machine_ends
from lsjsp.solvers.search.packing.orders import new_orders
from lsjsp.solvers.search.packing.parameters import PackingParameters
from lsjsp.solvers.search.packing.regime import Regime, cooling, squeezing
from lsjsp.solvers.search.packing.state import new_packing, solution_of
from lsjsp.solvers.search.packing.variable_lots import connect_all_steps
from lsjsp.solvers.search.packing.walk import new_walk, walk_on

_MOST_WINDOWS = 200_000  # over all machines
_MOST_SHIFTS_AN_OPERATION = 2
_MOST_WINDOWS_AN_OPERATION = 50
_STRIDES_BETWEEN_DECODINGS = 64
_RULES_OF_ALL_MOVES = (
    LOT_RULES
    | ROUTE_RULES
    | SETUP_RULES
    | CLOSING_RULES
    | Rule.LINKS_BETWEEN_JOBS
    | Rule.RESOURCES
    | Rule.WORK_UNDER_WAY
    | Rule.LONGEST_WAITS
    | Rule.DEADLINES
    | Rule.HOURS_OF_PEOPLE
    | Rule.OUTSIDE_WORK
)


class Packer(Search):
    """The packing search. Its `start` may be a relaxed one, which is no schedule.

    To plan a whole shop it also needs a `known` schedule, and the `rate` at which a unit of time costs in the
    objective. With `charges`, changing a task of an earlier plan costs too. The caller's progress is mapped to `part`,
    so that one search can be run in several parts.
    """

    support = Support(
        rules=_RULES_OF_ALL_MOVES | Rule.VARIABLE_LOTS,
        measures=Measure.MAKESPAN,
        needs=Rule.WINDOWS,
        never_together=(Rule.VARIABLE_LOTS | Rule.ALTERNATIVE_MACHINES, Rule.VARIABLE_LOTS | Rule.WORK_UNDER_WAY),
    )
    # Setups, lots and energy do not steer it, but they count when its schedules are decoded.
    whole_shop_support = Support(
        rules=_RULES_OF_ALL_MOVES,
        measures=Measure.MAKESPAN | JOB_MEASURES | WORK_MEASURES | Measure.WEIGHTS,
    )

    def __init__(
        self,
        ticks: Ticks,
        shop: Shop,
        start: Solution,
        rng: Array,
        parameters: PackingParameters,
        *,
        known: Solution | None = None,
        rate: float = 1.0,
        charges: Charges | None = None,
    ) -> None:
        parameters = with_declared_types(parameters)
        self._shop = shop = with_options(shop, start.choice)
        self._rng = rng
        self._known = known
        self._operation_count = len(start.order)
        self.part = (0.0, 1.0)
        self.stride = int(parameters.stride * np.clip(parameters.repricing, 0.01, 1.0))  # repricing takes time too

        weights = bottleneck_weights(shop)
        segment_length = 0
        if parameters.plans_whole_shop:
            weights = np.sqrt(weights)
            lengths = lengths_in_house(shop, start._replace(setup=shop.operations["setup"]))
            self._length = max(1.0, float(lengths.mean()))
            horizon = int(parameters.horizon * max((known or start).makespan, start.makespan))
            if not shop.must_fit_windows:
                shortest = max(lengths.max() / 2, horizon * shop.machine_count / _MOST_WINDOWS)
                segment_length = int(max(parameters.segment_length * self._length, shortest))
        else:
            self._length = mean_length(shop, start)
            horizon = start.makespan + (start.makespan // 20 if start.is_relaxed else 0)  # that may be too short
        penalty = parameters.work_penalty * weights
        self._packing = packing = new_packing(ticks, shop, start, parameters, penalty, horizon, segment_length)
        packing.windows["price"] = parameters.first_price

        self._window_length = shop.shift_length
        if shop.has_calendars:
            usual_length = np.median((packing.windows["close"] - packing.windows["open"])[1:])
            self._window_length = int(min(usual_length, parameters.longest_window * self._length))
        if not parameters.plans_whole_shop:
            first_temperature = parameters.first_temperature * math.sqrt(self._window_length / self._length)
            parameters = parameters._replace(first_temperature=first_temperature)
        self._parameters = parameters

        ends = new_machine_ends(shop, start.makespan, parameters.lateness_price)
        orders = new_orders(shop, start, rate, parameters)
        charges = charges or new_charges(shop, Costs(), EarlierPlan())
        self._walk = new_walk(shop, packing, ends, orders, charges, self._length)
        self._status = self._walk.status[0]
        self._is_squeezing = False
        self._early_gains = self._strides = 0
        self._change_price = 0.0
        connect_all_steps(shop, packing)
        retime_all(shop, packing, start.order)

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernels."""
        cls(ticks_of(TINY), *tiny_start(), PackingParameters()).advance(0, 0.0, 0)

    @staticmethod
    def can_start_from(ticks: Ticks, shop: Shop, child: Solution) -> bool:
        """Return False for a child that is nearly all waiting, as after a prohibitive changeover, or has no windows."""
        window_count = sum(calendar.count_until(child.makespan) for calendar in ticks.calendars if calendar)
        has_too_many_shifts = child.makespan > _MOST_SHIFTS_AN_OPERATION * len(child.order) * shop.shift_length > 0
        has_too_many_windows = window_count > _MOST_WINDOWS_AN_OPERATION * shop.operation_count
        is_unplaced = shop.has_calendars and not child.is_relaxed and _fits_no_calendar(shop, child)
        return not (has_too_many_shifts or has_too_many_windows or is_unplaced)

    @classmethod
    def can_plan_whole_shop(cls, ticks: Ticks, shop: Shop, known: Solution) -> bool:
        """Return whether it takes the problem, and the known schedule lies within a number of windows that it holds."""
        window_count = sum(
            ticks.windows(machine).count_until(2 * known.makespan) for machine in range(ticks.machine_count)
        )
        used_machines = set(shop.options["machine"][known.choice[known.order]])
        is_placed = not _fits_no_calendar(shop, known) and all(
            ticks.windows(machine).spans for machine in used_machines
        )
        return cls.whole_shop_support.covers(ticks) and is_placed and window_count <= _MOST_WINDOWS

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Try so many moves."""
        if self._known and self._known.rank <= (0, bound):
            return 0
        if not (self._known or self._shop.prices.only_makespan):
            bound = 0  # the makespan's is not known
        progress = float(self.part[0] + progress * (self.part[1] - self.part[0]))
        if self._parameters.plans_whole_shop:
            regime = self._regime_of_whole_shop(progress)
            self._packing.move["limit"] = np.inf
        else:
            regime = self._regime_of_child(progress, bound)
            self._packing.move["limit"] = self._parameters.screening * regime.temperature
        self._strides += 1
        return walk_on(self._shop, self._packing, self._walk, self._rng, evaluations, regime, bound)

    @property
    def value(self) -> int | None:
        """The best makespan of a child. For a whole shop it may be an earlier best, since decoding takes a while."""
        if self._known:
            best = self._known if self._strides % _STRIDES_BETWEEN_DECODINGS else self.best()
            return None if best.excess else best.value
        # Operations that take no time can wait for each other in a ring, which only decoding shows.
        # With links, resources, work under way, waits or outside work, the decoder may choose other times too.
        shop = self._shop
        is_simple = not (self._packing.has_links_between_jobs or shop.has_resources or shop.has_work_under_way)
        is_simple &= not (shop.has_waits or shop.has_outside_work)
        is_certain = (
            self._status["gains"] and is_simple and shop.prices.only_makespan and shop.options["unit_time"].all()
        )
        return int(self._walk.machine_ends.status[0]["best_makespan"]) if is_certain else None

    def best(self) -> Solution:
        """Return the better of its own best and the known schedule."""
        if not self._known:
            return self.packed()
        self._known = best_of(self._known, self.packed())
        return self._known

    def packed(self) -> Solution:
        """Decode the present packing and the best one without overruns, and return the better."""
        packing, walk = self._packing, self._walk
        present = solution_of(self._shop, packing.windows, packing.nodes, packing.sizes)
        if not self._status["gains"]:
            return present
        return best_of(present, solution_of(self._shop, packing.windows, walk.best_nodes, walk.best_sizes))

    @property
    def overrun(self) -> int:
        """The total time by which operations overrun their windows now."""
        return int(self._packing.move[0]["overrun"])

    @property
    def present_cost(self) -> float:
        """What the makespan, the orders and the overruns cost now, to compare searches that are equally far."""
        jobs, orders = self._shop.jobs, self._walk.orders
        ends = orders.records["end"].astype(float)
        of_jobs = jobs["flow_price"] @ (ends - jobs["release"]) + jobs["tardiness_price"] @ (ends - jobs["due"]).clip(0)
        return float(of_jobs + self._shop.prices.makespan * ends.max() + orders.rate * self.overrun)

    def _regime_of_child(self, progress: float, bound: int) -> Regime:
        parameters = self._parameters
        squeezed = squeezing(parameters, self._length, self._operation_count)
        is_cooling = progress < parameters.cooling_share
        if not is_cooling and (self._status["gains"] or not parameters.cooling_share):
            self._begin_squeezing()
            return squeezed._replace(earliest_deadline=bound)
        cooled_by = min(1.0, progress / parameters.cooling_share)
        regime = cooling(parameters, cooled_by, self._length, self._operation_count)
        if not is_cooling:  # there is nothing to squeeze yet, so the overruns are fought as if there were
            regime = squeezed._replace(
                temperature=regime.temperature, least_price=regime.least_price, is_squeezing=False
            )
        margin = self._window_length * (parameters.last_margin + parameters.first_margin * (1 - cooled_by))
        earliest_deadline = bound - int(parameters.headroom * self._window_length)
        return regime._replace(margin=int(margin), earliest_deadline=earliest_deadline)

    def _begin_squeezing(self) -> None:
        if self._is_squeezing:
            return
        self._is_squeezing = True
        packing, ends = self._packing, self._walk.machine_ends.status
        ends["deadline"] = ends["makespan"]
        self._status["next_repricing"] = 0
        packing.work_penalty[:] *= self._parameters.squeeze_penalty_share
        packing.windows["price"] = 1.0
        retime_all(self._shop, packing, np.flatnonzero(packing.nodes["window"] > 0).astype(INDEX))

    def _regime_of_whole_shop(self, progress: float) -> Regime:
        parameters = self._parameters
        regime = cooling(parameters, progress, self._length, self._operation_count)
        is_late = progress > parameters.late_from
        if not is_late:
            self._early_gains = int(self._status["gains"])
        if self._shop.must_fit_windows and is_late:
            regime = regime._replace(windows_tried=parameters.late_windows_tried)
            if self._status["gains"] == self._early_gains:
                regime = self._repairing(regime, progress)
        worth = max(parameters.overrun_worth, parameters.worth_in_prices * regime.least_price)
        last_ends = np.quantile(self._walk.orders.records["end"], 1 - parameters.last_orders_share * (1 - progress))
        return regime._replace(
            overrun_worth=worth,
            highest_price=max(parameters.highest_price, worth),
            order_deadline=int(last_ends) - 1,
            change_price=self._adapt_change_price(regime.temperature) if self._walk.charges.is_active else 0.0,
        )

    def _repairing(self, regime: Regime, progress: float) -> Regime:
        """Return the regime of a search that has not been free of overruns late in its budget."""
        parameters = self._parameters
        factor = 1 + parameters.last_resort_factor * progress**parameters.last_resort_power
        regime = regime._replace(least_price=regime.least_price * factor)
        if self._status["overrun_count"] <= parameters.repair_pace * (parameters.repaired_by - progress):
            return regime
        return regime._replace(
            moves_between_repricings=self._operation_count,
            overrun_share=parameters.hurried_overrun_share,
            windows_tried=parameters.hurried_windows_tried,
        )

    def _adapt_change_price(self, temperature: float) -> float:
        """Make a change dearer for as long as more than a few tasks have changed, since heat would change them all."""
        costs, rate = self._walk.charges.costs, self._walk.orders.rate
        step = self._parameters.change_price_step
        price = self._change_price or temperature
        price = price * step if self._status["changed_tasks"] > costs.few_changes else price / step
        highest = max((costs.change + costs.further_change) / rate, self._parameters.highest_change_price * temperature)
        self._change_price = float(min(highest, max(costs.change / rate, price)))
        return self._change_price


def _fits_no_calendar(shop: Shop, solution: Solution) -> bool:
    """Return whether a solution may have operations that lie in no window. A missed deadline is no sign of that."""
    return bool(solution.excess > missed_deadlines(shop, solution).sum())
