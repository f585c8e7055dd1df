"""The kinds of a solver's numeric settings, and the checks that their annotations ask for."""

from dataclasses import fields
from typing import Annotated, Any

from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_count, as_rate, exact

Share = Annotated[float, "from 0 to 1"]
Effort = Annotated[int, "from 1 to a trillion"]
MOST_TIMES = 1000  # the limit of a plain `int`


def as_setting(value: Any, kind: object, name: str) -> Any:
    """Return a value as the kind that it is annotated with, or raise an InputError. Other kinds pass unchecked."""
    if kind is bool and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {show(value)}")
    if kind is int:
        return as_count(value, name, most=MOST_TIMES)
    if kind is Effort:
        return as_count(value, name, most=10**12)
    if kind is Share:
        return as_rate(value, name)
    if kind is float:
        number = float(exact(value, name))
        if not 1e-6 <= number <= 1000:
            raise InputError(f"{name} must lie between 0.000001 and 1000, not {show(value)}")
        return number
    return value


def check_settings(settings: Any, prefix: str = "") -> None:
    """Check every field of a frozen dataclass, and store it as its kind."""
    for field in fields(settings):
        checked = as_setting(getattr(settings, field.name), field.type, prefix + field.name)
        object.__setattr__(settings, field.name, checked)
