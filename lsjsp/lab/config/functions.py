"""A user's functions in the slots of a built-in solver, as far as they can be known without running them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lsjsp.files.python import Definition
from lsjsp.model.errors import InputError, show
from lsjsp.solvers.evolution.slots import (
    SLOTS,
    UserFunction,
    by_operator,
    entries,
    find_function,
    is_users,
    with_each_entry,
)

OPERATORS = "operators"
Settings = Mapping[str, Any]
Functions = Mapping[str, Definition]


def in_slots(settings: Settings) -> list[str]:
    """The names of the operators in use."""
    return [str(entry) for slot in SLOTS for entry in entries(settings.get(slot))]


def find(settings: Settings, places: Sequence[Path], more: Iterable[str] = ()) -> dict[str, Definition]:
    """Those in the slots, those that have settings, and `more`."""
    used = [*in_slots(settings), *more]
    found = {name: find_function(name, places) for name in filter(is_users, [*used, *_own(settings)])}
    for name, function in found.items():  # loading would tell, but these are not loaded
        if name not in used and function.name.encode() not in function.source:
            raise InputError(f"{OPERATORS}.{name}: {function.file} has no {show(function.name)}; check the name")
    return found


def with_defaults(settings: Settings, functions: Functions) -> dict[str, Any]:
    """So that they are logged, and a study can begin from them."""
    own = _own(settings)
    return _with_operators(settings, own | {name: f.defaults() | own.get(name, {}) for name, f in functions.items()})


def in_effect(settings: Settings) -> dict[str, Any]:
    """Without the settings of operators that are in no slot."""
    used = in_slots(settings)
    return _with_operators(settings, {name: own for name, own in _own(settings).items() if name in used})


def loaded(settings: Settings, functions: Functions) -> dict[str, Any]:
    """Return the settings with the user's functions in their slots. This runs the files of those in use."""
    used = {name: UserFunction(name, functions[name].load()) for name in filter(is_users, in_slots(settings))}
    slots = {
        slot: with_each_entry(settings[slot], lambda entry: used.get(str(entry), entry))
        for slot in SLOTS
        if slot in settings
    }
    kept = {name: given for name, given in _own(settings).items() if name in used or not is_users(name)}
    return _with_operators({**settings, **slots}, kept)


def built_in_parts(settings: Settings) -> dict[str, Any]:
    """Return settings that load the same kernels, and none of the user's code."""
    built_in = {slot: [entry for entry in entries(settings.get(slot)) if not is_users(entry)] for slot in SLOTS}
    built_in["mutation"].append("swap")  # it needs the kernels that a user's function does
    return {slot: names for slot, names in built_in.items() if names}


def _own(settings: Settings) -> dict[str, dict[str, Any]]:
    return by_operator(settings.get(OPERATORS, {}))


def _with_operators(settings: Settings, operators: Mapping[str, Settings]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, own in ((name, own) for name, own in operators.items() if own):
        place = nested
        for part in name.split("."):
            place = place.setdefault(part, {})
        place |= own
    return {**settings, OPERATORS: nested}
