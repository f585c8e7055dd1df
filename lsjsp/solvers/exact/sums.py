"""Linear expressions in whole numbers, and what a model must do with them."""

from collections.abc import Iterable, Sequence
from typing import Protocol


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

    def value(self, values: Sequence[float]) -> float:
        return self.constant + sum(values[column] * factor for column, factor in self.terms.items())


def total(parts: Iterable[Sum | int]) -> Sum:
    result = Sum()
    for part in parts:
        if isinstance(part, Sum):
            for column, factor in part.terms.items():
                result.terms[column] = result.terms.get(column, 0) + factor
        result.constant += part.constant if isinstance(part, Sum) else part
    return result


class Model(Protocol):
    hints: list[int]  # by column

    def variable(self, name: str, lower: int, upper: int, hint: int, integer: bool = True, unit: float = 1) -> Sum:
        """A solver in floating point counts it in `unit`s, and need not keep it whole unless it is `integer`."""

    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        """Where all the conditions are 1. Each is a constant, a binary variable, or one minus that."""

    def equate(self, left: Sum, right: Sum | int) -> None: ...


def open_conditions(conditions: Iterable[Sum]) -> list[Sum] | None:
    """Without those that always hold. None if one never does."""
    given = list(conditions)
    return None if any(not c.terms and not c.constant for c in given) else [c for c in given if c.terms]
