"""A shop's resources: how many setters, operators or tools it has of each kind, and when each of them is there."""

from collections.abc import Sequence

from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.values import as_count, as_mapping

Units = int | Sequence[Calendar | None]
"""A resource is a count of units that are always there, or else a calendar for each unit. None is always there."""


def as_resources(given: object) -> dict[str, Units]:
    """Return an instance's `resources`. A resource none of whose units has a calendar becomes a count."""
    resources = as_mapping(given, "resources", "{Setter: 2}")
    return {name: _as_units(units, f"resource {show(name)}") for name, units in resources.items()}


def count_of(units: Units) -> int:
    """Return how many units a resource has."""
    return units if isinstance(units, int) else len(units)


def hours_of(units: Units) -> Sequence[Calendar | None]:
    """Return the calendar of each unit, or nothing if all units are always there."""
    return () if isinstance(units, int) else units


def with_count(units: Units, count: int) -> Units:
    """Return a resource with another number of units. The last ones go, or new ones get the hours of the last."""
    if isinstance(units, int):
        return count
    return (*units[:count], *[units[-1]] * (count - len(units)))


def _as_units(given: object, what: str) -> Units:
    if not isinstance(given, list | tuple):
        return as_count(given, f"the count of {what}")
    if not given:
        raise InputError(f"{what} has no units; give a count, or a calendar for each unit")
    for unit in given:
        if not isinstance(unit, Calendar | None):
            raise InputError(f"each unit of {what} must be an lsjsp.Calendar or None, not {show(unit)}")
    return tuple(given) if any(given) else len(given)
