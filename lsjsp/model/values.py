"""Validating and formatting the smallest parts of an input: exact times, counts and names.

Each `as_...` function returns a user's value in its normal form, or raises an InputError that calls the value `what`.
"""

import re
from collections.abc import Mapping, Sequence
from decimal import MAX_PREC, MIN_EMIN, Context, Decimal
from numbers import Integral, Real

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show, suggest

Time = int | Decimal
"""A time in the instance's own units. Whole times are ints."""

_NEVER_ROUNDING = Context(prec=MAX_PREC, Emin=MIN_EMIN)
_FORBIDDEN_IN_NAMES = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def exact(value: object, what: str) -> Time:
    """Return a number as an int or a Decimal. A float stands for the digits that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number, not {show(value)}")
    if isinstance(value, Integral):
        number = Decimal(int(value))
    elif isinstance(value, Decimal):
        number = value
    else:
        number = Decimal(repr(float(value)))
    if not number.is_finite() or number.copy_abs() > limits.TICKS:
        raise InputError(f"{what} must be a finite number up to {limits.TICKS:.0e}, not {show(number)}")
    return tidy(number)


def decimals(time: Time) -> int:
    """Return how many digits a time has after the decimal point."""
    return 0 if isinstance(time, int) else -int(time.as_tuple().exponent)


def as_time(value: object, what: str) -> Time:
    """Return a value as an exact time, which is not negative and has at most `limits.DECIMALS` decimals."""
    if type(value) is int and 0 <= value <= limits.TICKS:
        return value
    time = exact(value, what)
    if time < 0:
        raise InputError(f"{what} is negative ({show(time)}); use 0 or more")
    if decimals(time) > limits.DECIMALS:
        raise InputError(f"{what} ({show(time)}) has more than {limits.DECIMALS} decimals; round it")
    return time


def as_time_or_none(value: object, what: str) -> Time | None:
    """Return a value as an exact time. None stays None."""
    return None if value is None else as_time(value, what)


def as_count(value: object, what: str, least: int = 1, most: int = limits.DEMAND) -> int:
    """Return a value as a whole number from `least` to `most`."""
    number = exact(value, what)
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {show(value)}")
    return number


def as_rate(value: object, what: str) -> float:
    """Return a value as a float from 0 to 1."""
    number = exact(value, what)
    if not 0 <= number <= 1:
        raise InputError(f"{what} must lie between 0 and 1, not {show(value)}")
    return float(number)


def as_name(value: object, what: str) -> str:
    """Return a value as a name: one short line of text, without the spaces around it."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be some text, not {show(value)}")
    if len(value) > limits.NAME_LENGTH or _FORBIDDEN_IN_NAMES.search(value):
        raise InputError(f"{what} {show(value)} must be one line of at most {limits.NAME_LENGTH} characters")
    return value.strip()


def plain(time: Time) -> int | float:
    """Return a time for JSON, MLflow and charts. Within the limits, a float prints as the same digits."""
    return time if isinstance(time, int) else float(time)


def text(time: Time) -> str:
    """Return a time as text, without an exponent or trailing zeros."""
    return str(time) if isinstance(time, int) else format(time.normalize(_NEVER_ROUNDING), "f")


def highest(*bounds: Time | None) -> Time | None:
    """Return the highest of these bounds, or None if none is known."""
    return max((bound for bound in bounds if bound is not None), default=None)


def natural(name: str) -> list[tuple[str, int]]:
    """Return a sort key that puts M2 before M10."""
    return [(word, int(digits or -1)) for word, digits in re.findall(r"(\D*)([0-9]*)", name)]


def settle_fields(target: object, **values: object) -> None:
    """Give a frozen dataclass its validated values."""
    for name, value in values.items():
        object.__setattr__(target, name, value)


def as_choice(value: object, what: str, choices: Sequence[str]) -> str:
    """Return a value that is one of the `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {show(value)}; {suggest(value, choices)}")
    return value


def tidy(number: Time) -> Time:
    """Return a number as an int if it is whole, and otherwise as a Decimal without trailing zeros."""
    return int(number) if number == int(number) else Decimal(number).normalize(_NEVER_ROUNDING)


def as_mapping(given: object, what: str, example: str) -> dict[str, object]:
    """Return a mapping as a dict whose keys are distinct names. The `example` shows a valid one in the error."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a mapping such as {example}, not {show(given)}")
    named = {as_name(name, f"a name in {what}"): value for name, value in given.items()}
    if len(named) < len(given):
        raise InputError(f"{what} has a name twice; keep one")
    return named
