"""How far floating point can be trusted with a model, and the model to solve where it cannot.

Up to `EXACT_TICKS` the model counts in ticks, and a bound rounds up to a whole one. Beyond that, solvers return
false bounds on it. They then get a relaxation with small numbers, and their bound is lowered by a margin.
"""

import math
from dataclasses import dataclass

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
    exact: bool
    spare: int = 0

    @classmethod
    def of(cls, horizon: int) -> "Scale":
        return cls(horizon, horizon <= EXACT_TICKS)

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
        return min(1e-6, 0.1 / max(self.horizon, 1)) if self.exact else 1e-7

    @property
    def gap(self) -> float:
        """At which to stop, in the solver's units. Makespans are whole, so less than a tick is a proof."""
        return 0.99 if self.exact else self.horizon * MARGIN / 100 / self.time

    def bound(self, value: float) -> int:
        """What a solver's bound proves, in ticks."""
        if self.spare or not math.isfinite(value) or abs(value) > 1e18:
            return 0
        return math.ceil(value - 1e-2 if self.exact else value * self.time - self.horizon * MARGIN)


def _power_of_two(at_least: float) -> float:
    return 2.0 ** math.ceil(math.log2(at_least))
