"""A mixed-integer linear model that belongs to no solver."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field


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
    """Minimise column 0. The rows are stored compressed, as both solvers take them."""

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

    def variable(self, name: str, lower: int, upper: int, start: float, integer: bool = True) -> Sum:
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        self.start.append(start)
        return Sum({len(self.names) - 1: 1})

    def require(self, not_negative: Sum) -> None:
        self._row(not_negative, math.inf)

    def equate(self, left: Sum, right: Sum | int) -> None:
        difference = left - right
        self._row(difference, -difference.constant)

    def _row(self, row: Sum, upper: float) -> None:
        terms = {column: factor for column, factor in row.terms.items() if factor}
        if terms or row.constant < 0 or -row.constant == upper != 0:
            self.columns += terms
            self.factors += terms.values()
            self.row_starts.append(len(self.columns))
            self.row_lower.append(-row.constant)
            self.row_upper.append(upper)
