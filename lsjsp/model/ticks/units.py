"""Finding the unit in which a set of exact decimal numbers are all whole."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal

from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.values import Time, decimals, tidy

Count = Callable[[Time], int]  # from a number to how many of the common unit it is


def common_unit(numbers: Iterable[Time]) -> tuple[Time, Count]:
    """Return the largest unit that divides all the numbers, and a function that counts a number in that unit.

    The function takes only these numbers and 0.
    """
    distinct = set(numbers)
    scale = 10 ** max(map(decimals, distinct))
    divisor = math.gcd(*(int(number * scale) for number in distinct)) or 1
    unit = tidy(Decimal(divisor) / scale)
    refuse_large(max(distinct), unit, "a number")
    counts = {number: int(number * scale) // divisor for number in (0, *distinct)}
    return unit, counts.__getitem__


def refuse_large(number: Time, unit: Time, what: str) -> None:
    """Raise an InputError if a number has too many digits when it is written with the decimals of the unit."""
    if number * 10 ** decimals(unit) > limits.TICKS:
        raise InputError(f"{what} needs more than 15 digits to be exact; use a larger time unit or fewer decimals")
