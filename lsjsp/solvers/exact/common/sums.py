"""Linear expressions in whole numbers, and the interface through which they become a solver's model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence


class Sum:
    """A linear expression, whose `terms` map a variable's column to its factor.

    `a <= b` and `a >= b` give the expression that must not be negative, which is what `Model.require` takes.
    """

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int] | None = None, constant: int = 0) -> None:
        self.terms = terms or {}
        self.constant = constant

    def __add__(self, other: "Sum | int") -> "Sum":
        return total((self, other))

    __radd__ = __add__

    def __mul__(self, multiplier: int) -> "Sum":
        terms = {column: factor * multiplier for column, factor in self.terms.items()}
        return Sum(terms, self.constant * multiplier)

    __rmul__ = __mul__

    def __sub__(self, other: "Sum | int") -> "Sum":
        return self + other * -1

    def __rsub__(self, other: int) -> "Sum":
        return self * -1 + other

    def __ge__(self, other: "Sum | int") -> "Sum":
        return self - other

    def __le__(self, other: "Sum | int") -> "Sum":
        return self * -1 + other

    @property
    def is_constant(self) -> bool:
        """Tell whether the expression has no variable."""
        return not self.terms

    def value(self, values: Sequence[float]) -> float:
        """Return the expression's value, given a value for each column."""
        return self.constant + sum(values[column] * factor for column, factor in self.terms.items())


def total(parts: Iterable[Sum | int]) -> Sum:
    """Return the sum of expressions and numbers."""
    result = Sum()
    for part in parts:
        if isinstance(part, Sum):
            for column, factor in part.terms.items():
                result.terms[column] = result.terms.get(column, 0) + factor
            result.constant += part.constant
        else:
            result.constant += part
    return result


class Model(ABC):
    """A solver's model while it is being built.

    Every variable gets a hint as it is made, since CP-SAT makes poor use of a start that misses one.
    """

    def __init__(self) -> None:
        self.hints: list[int] = []  # by column

    @abstractmethod
    def variable(self, name: str, lower: int, upper: int, hint: int, *, integer: bool = True, unit: float = 1) -> Sum:
        """Add a variable, and return it as an expression.

        A solver in floating point counts it in `unit`s, and need not keep it whole unless it is `integer`.
        """

    @abstractmethod
    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        """Require an inequality where all conditions are 1. Each is a constant, a binary, or one minus a binary."""

    @abstractmethod
    def equate(self, left: Sum, right: Sum | int) -> None:
        """Require that both sides are equal."""

    def binary(self, name: str, hint: bool) -> Sum:
        """Add a variable that is 0 or 1, and return it as an expression."""
        return self.variable(name, 0, 1, hint)

    def hint_of(self, expression: Sum) -> int:
        """Return an expression's value when every variable takes its hint."""
        return int(expression.value(self.hints))


def open_conditions(conditions: Sequence[Sum]) -> list[Sum] | None:
    """Return the conditions that depend on a variable, or None if one of the others never holds."""
    if any(condition.is_constant and not condition.constant for condition in conditions):
        return None
    return [condition for condition in conditions if not condition.is_constant]
