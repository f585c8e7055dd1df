"""A mixed-integer linear model that belongs to no solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

_NEGLIGIBLE = 1e-3  # so small a term misleads presolve. It is always a duration or a least size, so it only relaxes


class Sum:
    """A linear expression. `a <= b` and `a >= b` give the expression that must not be negative."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int] | None = None, constant: int = 0) -> None:
        self.terms, self.constant = terms or {}, constant

    def __add__(self, other: "Sum | int") -> "Sum":
        return total((self, other))

    __radd__ = __add__

    def __mul__(self, factor: int) -> "Sum":
        return Sum({column: value * factor for column, value in self.terms.items()}, self.constant * factor)

    __rmul__ = __mul__

    def __sub__(self, other: "Sum | int") -> "Sum":
        return self + other * -1

    def __rsub__(self, other: int) -> "Sum":
        return self * -1 + other

    def __ge__(self, other: "Sum | int") -> "Sum":
        return self - other

    def __le__(self, other: "Sum | int") -> "Sum":
        return self * -1 + other

    def value(self, values: list[float]) -> float:
        return self.constant + sum(values[column] * factor for column, factor in self.terms.items())


def total(parts: Iterable[Sum | int]) -> Sum:
    result = Sum()
    for part in parts:
        if isinstance(part, Sum):
            for column, factor in part.terms.items():
                result.terms[column] = result.terms.get(column, 0) + factor
        result.constant += part.constant if isinstance(part, Sum) else part
    return result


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
    start: list[float] = field(default_factory=list)
    row_starts: list[int] = field(default_factory=lambda: [0])
    columns: list[int] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)

    def variable(self, name: str, lower: int, upper: int, start: float, integer: bool = True, unit: float = 1) -> Sum:
        self.names.append(name)
        self.units.append(unit)
        self.lower.append(lower / unit)
        self.upper.append(upper / unit)
        self.integer.append(integer and unit == 1)
        self.start.append(start / unit)
        return Sum({len(self.names) - 1: 1})

    def unscaled(self, values: list[float]) -> list[float]:
        return [value * unit for value, unit in zip(values, self.units, strict=True)]

    def require(self, not_negative: Sum) -> None:
        self._row(not_negative, math.inf)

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
