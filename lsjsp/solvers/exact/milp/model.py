"""A mixed-integer linear model that belongs to no solver."""

import math

import numpy as np

from lsjsp.solvers.exact.common.sums import Model, Sum, open_conditions, total
from lsjsp.solvers.linear.program import Program

_NEGLIGIBLE = 1e-3  # so small a term misleads presolve. To leave it out errs by less than a bound's margin


class LinearModel(Model):
    """A model that minimises its first variable.

    Expressions count in ticks and pieces. A column counts in its unit, and a row in the largest unit of its columns.
    """

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.units: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        # The matrix is stored as compressed sparse rows, as both solvers take it.
        self.row_starts = [0]
        self.columns: list[int] = []
        self.factors: list[float] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []

    def variable(self, name: str, lower: int, upper: int, hint: int, *, integer: bool = True, unit: float = 1) -> Sum:
        """Add a column, which is continuous if it is scaled."""
        column = len(self.names)
        self.names.append(name)
        self.units.append(unit)
        self.lower.append(lower / unit)
        self.upper.append(upper / unit)
        self.integer.append(integer and unit == 1)
        self.hints.append(int(hint))
        return Sum({column: 1})

    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        """Add a row, with a big-M for its conditions that comes from the variables' bounds."""
        binaries = open_conditions(conditions)
        if binaries is None:
            return
        big_m = self._most_negative(not_negative) if binaries else 0
        unmet_conditions = total(1 - binary for binary in binaries)
        self._add_row(not_negative + big_m * unmet_conditions, is_equation=False)

    def equate(self, left: Sum, right: Sum | int) -> None:
        """Add a row that is an equation."""
        self._add_row(left - right, is_equation=True)

    def program(self, hinted: bool) -> Program:
        """Return the model as the backends take it, with the hints as its start if it is `hinted`."""
        costs = np.zeros(len(self.names))
        costs[0] = 1
        return Program(
            costs=costs,
            lower=np.array(self.lower),
            upper=np.array(self.upper),
            integer=np.array(self.integer),
            row_starts=np.array(self.row_starts),
            columns=np.array(self.columns),
            factors=np.array(self.factors),
            sides=np.array(self.row_lower, float),
            is_equality=np.isfinite(self.row_upper),
            start=np.divide(self.hints, self.units) if hinted else None,
            names=self.names,
        )

    def unscaled(self, values: list[float]) -> list[float]:
        """Return a solver's values in ticks and pieces."""
        return [value * unit for value, unit in zip(values, self.units, strict=True)]

    def _most_negative(self, expression: Sum) -> int:
        """Return how far the variables' bounds let an expression fall below 0."""
        least_terms = []
        for column, factor in expression.terms.items():
            bound = self.lower[column] if factor > 0 else self.upper[column]
            least_terms.append(factor * bound * self.units[column])
        return max(0, math.ceil(-expression.constant - sum(least_terms)))

    def _add_row(self, row: Sum, is_equation: bool) -> None:
        """Require that an expression is 0, or at least 0."""
        terms = {column: factor for column, factor in row.terms.items() if factor}
        constant_holds = row.constant == 0 if is_equation else row.constant >= 0
        if not terms and constant_holds:
            return
        unit = max((self.units[column] for column in terms), default=1)
        for column, factor in terms.items():
            scaled = factor * self.units[column] / unit
            if abs(scaled) * max(1, self.upper[column]) >= _NEGLIGIBLE:
                self.columns.append(column)
                self.factors.append(scaled)
        side = -row.constant / unit
        self.row_starts.append(len(self.columns))
        self.row_lower.append(side)
        self.row_upper.append(side if is_equation else math.inf)
