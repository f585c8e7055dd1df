"""Settings that are tuned only while others have certain values."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any

from lsjsp.model.errors import InputError

Conditions = dict[str, dict[str, list[Any]]]
"""This maps each setting to the values that other settings must have."""


def in_order(conditions: Conditions) -> Conditions:
    """Return the conditions with each setting after those that it depends on."""
    try:
        order = list(TopologicalSorter(conditions).static_order())
    except CycleError as error:
        cycle = error.args[1][1:]
        raise InputError(f"space: {' and '.join(cycle)} depend on each other; leave out one when") from None
    return {setting: conditions[setting] for setting in order}


def in_force(conditions: Conditions, value_of: Callable[[str], Any]) -> dict[str, Any]:
    """Return the values of the settings that are switched on. `value_of` is asked only for those."""
    values: dict[str, Any] = {}
    for setting, requirements in conditions.items():
        if all(other in values and values[other] in allowed for other, allowed in requirements.items()):
            values[setting] = value_of(setting)
    return values


def switching_on(conditions: Conditions, setting: str) -> dict[str, Any]:
    """Return values that switch a setting on, for all settings that it depends on directly or indirectly."""
    values: dict[str, Any] = {}
    for other, allowed in conditions[setting].items():
        values |= switching_on(conditions, other)
        values[other] = allowed[0]
    return values
