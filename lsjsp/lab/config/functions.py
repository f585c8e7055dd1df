"""A built-in solver's slots may hold the user's functions. This module handles them, mostly without running them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lsjsp.files.python import Definition
from lsjsp.model.errors import InputError, show
from lsjsp.solvers.evolution.slots import SLOTS, UserFunction, by_operator, entries, is_users, with_each_entry

OPERATORS = "operators"
Settings = Mapping[str, Any]
Functions = Mapping[str, Definition]


def in_slots(settings: Settings) -> list[str]:
    """Return the names of the operators in use."""
    return [str(entry) for slot in SLOTS for entry in entries(settings.get(slot))]


def find_all(settings: Settings, offered: Iterable[str], find: Callable[[str], Definition]) -> dict[str, Definition]:
    """Return the user's functions that are in the slots, are offered for them, or have settings."""
    usable = [*in_slots(settings), *offered]
    found = {name: find(name) for name in [*usable, *_operator_settings(settings)] if is_users(name)}
    for name, function in found.items():
        # Loading would tell of a wrong name, but a function that only has settings is never loaded.
        if name not in usable and function.name.encode() not in function.source:
            raise InputError(f"{OPERATORS}.{name}: {function.file} has no {show(function.name)}; check the name")
    return found


def with_defaults(settings: Settings, functions: Functions) -> dict[str, Any]:
    """Return the settings with the functions' defaults, so that those are logged, and a study can begin from them."""
    operators = _operator_settings(settings)
    for name, function in functions.items():
        operators[name] = function.defaults() | operators.get(name, {})
    return _with_operators(settings, operators)


def in_effect(settings: Settings) -> dict[str, Any]:
    """Return the settings without those of operators that are in no slot."""
    used = in_slots(settings)
    operators = {name: values for name, values in _operator_settings(settings).items() if name in used}
    return _with_operators(settings, operators)


def loaded(settings: Settings, functions: Functions) -> dict[str, Any]:
    """Return the settings with the user's functions in their slots. This runs the files of those in use."""
    used = {name: UserFunction(name, functions[name].load()) for name in in_slots(settings) if is_users(name)}
    filled = dict(settings)
    for slot in SLOTS:
        if slot in settings:
            filled[slot] = with_each_entry(settings[slot], lambda entry: used.get(str(entry), entry))
    operators = {
        name: values for name, values in _operator_settings(settings).items() if name in used or not is_users(name)
    }
    return _with_operators(filled, operators)


def built_in_parts(settings: Settings) -> dict[str, Any]:
    """Return settings that load the same kernels, and none of the user's code."""
    built_in = {slot: [entry for entry in entries(settings.get(slot)) if not is_users(entry)] for slot in SLOTS}
    built_in["mutation"].append("swap")  # it needs the kernels that a user's function does
    return {slot: names for slot, names in built_in.items() if names}


def _operator_settings(settings: Settings) -> dict[str, dict[str, Any]]:
    return by_operator(settings.get(OPERATORS, {}))


def _with_operators(settings: Settings, operators: Mapping[str, Settings]) -> dict[str, Any]:
    """Return the settings with these for their operators, nested at the dots in the operators' names."""
    nested: dict[str, Any] = {}
    for name, values in operators.items():
        if not values:
            continue
        section = nested
        for part in name.split("."):
            section = section.setdefault(part, {})
        section.update(values)
    return {**settings, OPERATORS: nested}
