"""Operators by name: the built-in ones and a user's, with their settings checked."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import as_choice
from lsjsp.solvers.evolution.operators import crossover, improvement, mutation, replacement, selection
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.evolution.slots import UserFunction, find_function, is_users
from lsjsp.solvers.evolution.user_operators import UserOperator, check_signature
from lsjsp.solvers.search.settings import as_setting


def _public(module: Any) -> dict[str, Any]:
    own = {name: value for name, value in vars(module).items() if getattr(value, "__module__", 0) == module.__name__}
    return {name: value for name, value in own.items() if not name.startswith("_")}


BUILT_IN = {
    module.__name__.rpartition(".")[2]: _public(module)
    for module in (selection, crossover, mutation, replacement, improvement)
}
"""By slot: every public function of that slot's file."""
_FUNCTIONS = {name: function for own in BUILT_IN.values() for name, function in own.items()}


@dataclass
class Operator:
    """At work on one pool. Of the children that it made or changed, some were measured, and some of those improved."""

    choice: "Choice"
    apply: Callable[..., Any]
    children: int = 0
    measured: int = 0
    improved: int = 0


@dataclass(frozen=True)
class Choice:
    """What stands in a slot."""

    slot: str
    name: str
    settings: Mapping[str, Any]
    users: UserFunction | None = None

    @classmethod
    def of(cls, slot: str, entry: object, settings: Mapping[str, Mapping[str, Any]]) -> "Choice":
        """`settings` is by operator."""
        if is_users(entry):
            entry = UserFunction(str(entry), find_function(str(entry), [Path.cwd()]).load())
        elif callable(entry):
            function = entry.func if isinstance(entry, partial) else entry
            entry = UserFunction(re.sub("[<>]", "", getattr(function, "__name__", type(function).__name__)), entry)
        if isinstance(entry, UserFunction):
            check_signature(slot, entry, own := settings.get(entry.name, {}))
            return cls(slot, entry.name, own, entry)
        if not isinstance(entry, str) or entry not in BUILT_IN[slot]:
            other = next((f" (it is a {kind})" for kind, own in BUILT_IN.items() if str(entry) in own), "")
            fix = suggest(entry, BUILT_IN[slot]).removesuffix("?")
            raise InputError(f"unknown {slot} {show(entry)}{other}; {fix}, or your own as FILE.function")
        return cls(slot, entry, checked_settings(entry, settings.get(entry, {})))

    def on(self, pool: Pool) -> Operator:
        if self.users:
            return Operator(self, UserOperator(self.slot, self.users, self.settings, pool))
        function, settings = _FUNCTIONS[self.name], tuple(self.settings.values())
        target = pool.genes if self.slot in ("crossover", "mutation") else pool
        return Operator(self, lambda *arguments: function(target, *arguments, *settings))


def built_in(pool: Pool, name: str, **settings: Any) -> Operator:
    """For the published methods."""
    slot = next(slot for slot, own in BUILT_IN.items() if name in own)
    return Choice.of(slot, name, {name: settings}).on(pool)


def checked_settings(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """All those of a built-in operator, in the order of its arguments."""
    function = getattr(_FUNCTIONS[name], "py_func", _FUNCTIONS[name])
    known = {key: own for key, own in inspect.signature(function).parameters.items() if own.default is not own.empty}
    with at(f"operators.{name}"):
        for key in given:
            if not known:
                raise InputError(f"unknown setting {show(key)}; it has none")
            as_choice(key, "setting", list(known))
        return {key: as_setting(given.get(key, own.default), own.annotation, key) for key, own in known.items()}
