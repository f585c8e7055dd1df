"""A mixed-integer linear model that belongs to no solver."""

import math
from dataclasses import dataclass, field

import numpy as np

from lsjsp.solvers.exact.sums import Sum, open_conditions, total
from lsjsp.solvers.linear.backends import Program

_NEGLIGIBLE = 1e-3  # so small a term misleads presolve. To leave it out errs by less than a bound's margin


@dataclass
class LinearModel:
    """Minimise column 0. The rows are stored compressed, as both solvers take them.

    Expressions count in ticks and pieces. A column counts in its `unit`, and a row in the largest of its columns'.
    """

    units: list[float] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    hints: list[int] = field(default_factory=list)
    row_starts: list[int] = field(default_factory=lambda: [0])
    columns: list[int] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)

    def variable(self, name: str, lower: int, upper: int, hint: int, integer: bool = True, unit: float = 1) -> Sum:
        self.names.append(name)
        self.units.append(unit)
        self.lower.append(lower / unit)
        self.upper.append(upper / unit)
        self.integer.append(integer and unit == 1)
        self.hints.append(int(hint))
        return Sum({len(self.names) - 1: 1})

    def program(self, hinted: bool) -> Program:
        costs = (np.arange(len(self.names)) == 0).astype(float)
        columns = map(np.array, (self.lower, self.upper, self.integer, self.row_starts, self.columns, self.factors))
        start = np.divide(self.hints, self.units) if hinted else None
        rows = np.array(self.row_lower, float), np.isfinite(self.row_upper)
        return Program._make((costs, *columns, *rows, start, self.names))

    def unscaled(self, values: list[float]) -> list[float]:
        return [value * unit for value, unit in zip(values, self.units, strict=True)]

    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        """The big-M of a condition comes from the variables' bounds."""
        if (binaries := open_conditions(conditions)) is not None:
            ends = (f * (self.lower if f > 0 else self.upper)[c] * self.units[c] for c, f in not_negative.terms.items())
            big_m = max(0, math.ceil(-not_negative.constant - sum(ends))) if binaries else 0
            self._row(not_negative + big_m * total(1 - binary for binary in binaries), math.inf)

    def equate(self, left: Sum, right: Sum | int) -> None:
        difference = left - right
        self._row(difference, -difference.constant)

    def _row(self, row: Sum, upper: float) -> None:
        terms = {column: factor for column, factor in row.terms.items() if factor}
        if terms or row.constant < 0 or -row.constant == upper != 0:
            unit = max((self.units[column] for column in terms), default=1)
            for column, factor in terms.items():
                scaled = factor * self.units[column] / unit
                if abs(scaled) * max(1, self.upper[column]) >= _NEGLIGIBLE:
                    self.columns.append(column)
                    self.factors.append(scaled)
            self.row_starts.append(len(self.columns))
            self.row_lower.append(-row.constant / unit)
            self.row_upper.append(upper / unit)
