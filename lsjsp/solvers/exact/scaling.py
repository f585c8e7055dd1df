"""How far floating point can be trusted with a model, and the model to solve where it cannot.

Up to `EXACT_TICKS` the model counts in ticks, and a bound rounds up to a whole one. Beyond that, solvers return
false bounds on it. They then get a relaxation with small numbers, and their bound is lowered by a margin.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lsjsp.model.objective import Measures
from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import FAR

EXACT_TICKS = 1_000_000
MARGIN = 1e-5  # of the horizon; a hundred times the solvers' tolerances
_SPAN = 10_000  # what the horizon and the largest lot are scaled to
_WHOLE_UNITS = 100_000  # larger lots are continuous, since the integrality tolerance means nothing to them


@dataclass(frozen=True)
class Scale:
    """With `exact`, a model counts in ticks whatever its horizon.

    `spare` ticks are kept free at the end of each shift. That restricts the problem, so no bound follows from it.
    """

    horizon: int
    ceiling: int  # of the objective
    reach: int  # the most that the objective could be within the horizon
    exact: bool
    spare: int = 0

    @classmethod
    def of(cls, ticks: Ticks, known: int | None, exact: bool = False, caps: Sequence[int | None] = ()) -> "Scale":
        """`known` is the objective of some schedule, and `caps` limit its six terms."""
        horizon = ticks.horizon if known is None else min(ticks.horizon, _latest_end(ticks, known))
        for axis, cap in enumerate(caps):
            if cap is not None:
                alone = ticks.goal.weighted(Measures._make(int(own == axis) for own in range(len(caps))))
                horizon = min(horizon, _latest_end(replace(ticks, goal=alone), cap))
        ceiling = ticks.ceiling(horizon) if known is None else known
        return cls(
            horizon, ceiling, max(ceiling, ticks.ceiling(horizon)), exact or max(horizon, ceiling) <= EXACT_TICKS
        )

    @property
    def size(self) -> int:
        return max(self.horizon, self.ceiling)

    @property
    def value(self) -> float:
        """The ticks of the objective in one of the solver's units."""
        return 1 if self.exact else _power_of_two(self.reach / _SPAN)

    @property
    def margin(self) -> float:
        return 1e-2 if self.exact else self.reach * MARGIN

    @property
    def time(self) -> float:
        """The ticks in one of the solver's units. A power of two, so that dividing by it rounds nothing."""
        return 1 if self.exact else _power_of_two(self.horizon / _SPAN)

    def lot(self, largest: int) -> float:
        """The pieces in one of the solver's units."""
        return 1 if self.exact or largest <= _WHOLE_UNITS else _power_of_two(largest / _SPAN)

    @property
    def slack(self) -> int:
        """Ticks added to the horizon and to each shift, so that no rounding cuts off a schedule that just fits."""
        return 0 if self.exact else math.ceil(self.horizon * MARGIN / 100)

    @property
    def tolerance(self) -> float:
        """Times the big-M, the integrality tolerance should stay well below one tick."""
        return min(1e-6, 0.1 / max(self.size, 1)) if self.exact else 1e-7

    @property
    def gap(self) -> float:
        """At which to stop, in the solver's units. Objectives are whole, so less than a tick is a proof."""
        return 0.99 if self.exact else self.margin / 100 / self.value

    def bound(self, value: float) -> int:
        """What a solver's bound proves, in ticks."""
        if self.spare or not math.isfinite(value) or abs(value) > 1e18:
            return 0
        return math.ceil(value * self.value - self.margin)


def _latest_end(ticks: Ticks, value: int) -> int:
    """Of any schedule whose objective is no higher."""
    goal = ticks.goal
    ends = [
        min(route.release + value // flow if flow else FAR, due + value // late if late else FAR)
        for route, flow, late, due in zip(ticks.routes, goal.flow, goal.late, goal.due, strict=True)
    ]
    idle = [(ticks.windows(m), price) for m, price in enumerate(goal.idle) if price and min(goal.busy) >= 0]

    def least_cost(end: int) -> int:
        return goal.makespan * end + sum(price * windows.worked(end) for windows, price in idle)

    latest = max(ticks.finished, *(ends[job] for job in ticks.last_routes.values()))
    return min(latest, bisect_right(range(ticks.horizon + 1), value, key=least_cost) - 1)


def _power_of_two(at_least: float) -> float:
    return 2.0 ** math.ceil(math.log2(max(at_least, 1e-9)))
