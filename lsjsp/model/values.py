"""Exact times, counts and names."""

import re
from collections.abc import Mapping, Sequence
from decimal import MAX_PREC, MIN_EMIN, Context, Decimal
from numbers import Integral, Real

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show, suggest

Time = int | Decimal
"""A time in the instance's own units. Whole times are ints."""

_WIDE = Context(prec=MAX_PREC, Emin=MIN_EMIN)  # never rounds
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def exact(value: object, what: str) -> Time:
    """A number as an int or a Decimal. A float stands for the digits that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number, not {show(value)}")
    if isinstance(value, Integral):
        number = Decimal(int(value))
    else:
        number = value if isinstance(value, Decimal) else Decimal(repr(float(value)))
    if not number.is_finite() or number.copy_abs() > limits.TICKS:
        raise InputError(f"{what} must be a finite number up to {limits.TICKS:.0e}, not {show(number)}")
    return tidy(number)


def decimals(time: Time) -> int:
    return 0 if isinstance(time, int) else -int(time.as_tuple().exponent)


def as_time(value: object, what: str) -> Time:
    if type(value) is int and 0 <= value <= limits.TICKS:
        return value
    time = exact(value, what)
    if time < 0:
        raise InputError(f"{what} is negative ({show(time)}); use 0 or more")
    if decimals(time) > limits.DECIMALS:
        raise InputError(f"{what} ({show(time)}) has more than {limits.DECIMALS} decimals; round it")
    return time


def as_count(value: object, what: str, least: int = 1, most: int = limits.DEMAND) -> int:
    number = exact(value, what)
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {show(value)}")
    return number


def as_rate(value: object, what: str) -> float:
    if not 0 <= (number := exact(value, what)) <= 1:
        raise InputError(f"{what} must lie between 0 and 1, not {show(value)}")
    return float(number)


def as_name(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be some text, not {show(value)}")
    if len(value) > limits.NAME_LENGTH or _CONTROL.search(value):
        raise InputError(f"{what} {show(value)} must be one line of at most {limits.NAME_LENGTH} characters")
    return value.strip()


def plain(time: Time) -> int | float:
    """For JSON, MLflow and charts. Within the limits the float prints as the same digits."""
    return time if isinstance(time, int) else float(time)


def text(time: Time) -> str:
    """Without exponent or trailing zeros."""
    return str(time) if isinstance(time, int) else format(time.normalize(_WIDE), "f")


def highest(*bounds: Time | None) -> Time | None:
    """Return the highest of these bounds, or None if none is known."""
    return max((bound for bound in bounds if bound is not None), default=None)


def natural(name: str) -> list[tuple[str, int]]:
    """A sort key that puts M2 before M10."""
    return [(word, int(digits or -1)) for word, digits in re.findall(r"(\D*)([0-9]*)", name)]


def settle_fields(target: object, **values: object) -> None:
    """Give a frozen dataclass its validated values."""
    for name, value in values.items():
        object.__setattr__(target, name, value)


def as_choice(value: object, what: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {show(value)}; {suggest(value, choices)}")
    return value


def tidy(number: Time) -> Time:
    """An int if it is whole, and without trailing zeros otherwise."""
    return int(number) if number == int(number) else Decimal(number).normalize(_WIDE)


def as_mapping(given: object, what: str, example: str) -> dict[str, object]:
    """By name."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a mapping such as {example}, not {show(given)}")
    if len(named := {as_name(name, f"a name in {what}"): value for name, value in given.items()}) < len(given):
        raise InputError(f"{what} has a name twice; keep one")
    return named
