"""How far floating point can be trusted with a model, and the model to solve where it cannot.

Up to `EXACT_TICKS` the model counts in ticks, and a bound rounds up to a whole one. Beyond that, solvers return
false bounds on it. They then get a relaxation with small numbers, and their bound is lowered by a margin.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace

from lsjsp.model.objectives.objective import MEASURES, Measures
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR
from lsjsp.solvers.core.running.run import Run

EXACT_TICKS = 1_000_000
_MARGIN = 1e-5  # of the horizon; a hundred times the solvers' tolerances
_SCALED_SPAN = 10_000  # what the horizon, the objective and the largest lot are scaled to
_LARGEST_WHOLE_LOT = 100_000  # larger lots are continuous, since the integrality tolerance means nothing to them


@dataclass(frozen=True, kw_only=True)
class Scale:
    """The range of a model's numbers, and the units and tolerances that follow from it."""

    horizon: int  # no schedule that is worth finding ends later
    ceiling: int  # or has a higher objective
    objective_range: int  # the most that the objective could be within the horizon
    exact: bool  # the model counts in ticks, and is no relaxation
    spare: int = 0  # ticks kept free at the end of each window. That restricts the problem, so no bound follows

    @property
    def span(self) -> int:
        """Return the largest time or objective in the model, in ticks."""
        return max(self.horizon, self.ceiling)

    @property
    def objective_unit(self) -> float:
        """Return the ticks of the objective in one of the solver's units."""
        return 1 if self.exact else _unit_for(self.objective_range)

    @property
    def time_unit(self) -> float:
        """Return the ticks in one of the solver's units."""
        return 1 if self.exact else _unit_for(self.horizon)

    def lot_unit(self, largest: int) -> float:
        """Return the pieces in one of the solver's units, for a quantity of at most `largest`."""
        return 1 if self.exact or largest <= _LARGEST_WHOLE_LOT else _unit_for(largest)

    @property
    def margin(self) -> float:
        """Return the ticks by which a solver's bound is lowered."""
        return 1e-2 if self.exact else self.objective_range * _MARGIN

    @property
    def slack(self) -> int:
        """Return the ticks added to the horizon and to each window, so that no rounding cuts off a schedule."""
        return 0 if self.exact else math.ceil(self.horizon * _MARGIN / 100)

    @property
    def padded_horizon(self) -> int:
        """Return the upper bound of the model's times."""
        return self.horizon + self.slack

    @property
    def padded_ceiling(self) -> int:
        """Return the upper bound of the model's objective."""
        return self.ceiling + int(self.margin / 50)

    @property
    def tolerance(self) -> float:
        """Return the integrality tolerance, whose product with a big-M should stay well below one tick."""
        return min(1e-6, 0.1 / max(self.span, 1)) if self.exact else 1e-7

    @property
    def gap(self) -> float:
        """Return the gap at which to stop, in the solver's units. Objectives are whole, so under a tick is a proof."""
        return 0.99 if self.exact else self.margin / 100 / self.objective_unit

    def proven_bound(self, solver_bound: float) -> int:
        """Return what a solver's bound proves, in ticks."""
        if self.spare or not math.isfinite(solver_bound) or abs(solver_bound) > 1e18:
            return 0
        return math.ceil(solver_bound * self.objective_unit - self.margin)


def scale_of(run: Run, exact: bool = False) -> Scale:
    """Return the scale that the run's best schedule and its caps allow. `exact` counts in ticks at any horizon."""
    ticks = run.ticks
    best = run.valid
    horizon = _latest_end(ticks, best.value if best else ticks.ceiling(ticks.horizon))
    for capped, cap in zip(MEASURES, run.caps, strict=False):
        if cap is not None:
            weights = Measures(*(1 if measure == capped else 0 for measure in MEASURES))
            horizon = min(horizon, _latest_end(replace(ticks, goal=ticks.goal.weighted(weights)), cap))
    ceiling = best.value if best else ticks.ceiling(horizon)
    return Scale(
        horizon=horizon,
        ceiling=ceiling,
        objective_range=max(ceiling, ticks.ceiling(horizon)),
        exact=exact or max(horizon, ceiling) <= EXACT_TICKS,
    )


def _latest_end(ticks: Ticks, value: int) -> int:
    """Return a time by which every schedule ends whose objective is at most `value`."""
    goal = ticks.goal

    def latest_completion(job: int) -> int:
        by_flow_time = ticks.routes[job].release + value // goal.flow_time[job] if goal.flow_time[job] else FAR
        late_price = goal.tardiness[job] + goal.max_tardiness[job]
        by_tardiness = goal.due[job] + value // late_price if late_price else FAR
        by_being_tardy = goal.due[job] if goal.tardy_jobs[job] > value else FAR
        deadline = ticks.routes[job].deadline
        return min(by_flow_time, by_tardiness, by_being_tardy, FAR if deadline is None else deadline)

    idle_prices = []
    if all(price >= 0 for price in goal.busy):  # only then is idling the least that a machine costs
        idle_prices = [(ticks.windows(machine), price) for machine, price in enumerate(goal.idle) if price]

    def least_cost(end: int) -> int:
        return goal.makespan * end + sum(price * windows.worked_before(end) for windows, price in idle_prices)

    by_jobs = max(ticks.past_makespan, *map(latest_completion, ticks.last_routes.values()))
    by_makespan_and_energy = bisect_right(range(ticks.horizon + 1), value, key=least_cost) - 1
    return min(by_jobs, by_makespan_and_energy)


def _unit_for(largest: int) -> float:
    """Return a unit that scales a number to about `_SCALED_SPAN`: a power of two, so that dividing rounds nothing."""
    return 2.0 ** math.ceil(math.log2(max(largest / _SCALED_SPAN, 1e-9)))
