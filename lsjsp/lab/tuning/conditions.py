"""Settings that are tuned only while others have certain values."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any

from lsjsp.model.errors import InputError

Conditions = dict[str, dict[str, list[Any]]]
"""For each setting, the values that others must have."""


def in_order(conditions: Conditions) -> Conditions:
    """Each after those that it depends on."""
    try:
        return {key: conditions[key] for key in TopologicalSorter(conditions).static_order()}
    except CycleError as error:
        raise InputError(f"space: {' and '.join(error.args[1][1:])} depend on each other; leave out one when") from None


def in_force(conditions: Conditions, value_of: Callable[[str], Any]) -> dict[str, Any]:
    """The settings that are switched on. `value_of` is asked only for those."""
    values: dict[str, Any] = {}
    for key, needs in conditions.items():
        if all(other in values and values[other] in wanted for other, wanted in needs.items()):
            values[key] = value_of(key)
    return values


def switching_on(conditions: Conditions, key: str) -> dict[str, Any]:
    """Values of the settings that it depends on, directly or not, under which it is in force."""
    found: dict[str, Any] = {}
    for other, wanted in conditions[key].items():
        found |= switching_on(conditions, other) | {other: wanted[0]}
    return found
