"""Operators by name: the built-in ones and a user's, with their settings checked."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import as_choice
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.evolution.chromosome import check_genes
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.genes import Genes
from lsjsp.solvers.evolution.pool import Pool, Rows, tiny_pool, warm_up_decoding
from lsjsp.solvers.evolution.slots import BUILT_IN, UserFunction, find_function, is_users
from lsjsp.solvers.evolution.user_operators import UserOperator, check_signature
from lsjsp.solvers.settings import as_setting

Settings = Mapping[str, Any]
SLOT_OF = {name: slot for slot, names in BUILT_IN.items() for name in names}


@dataclass(frozen=True)
class Operator:
    """An operator at work on one pool. It is called with rows: pairs of them for a crossover."""

    name: str
    apply: Callable[..., Any]
    settings: Settings
    declaration: Declaration


@dataclass(frozen=True)
class Choice:
    """One entry of a slot, with the settings that were given for it."""

    slot: str
    name: str
    settings: Settings
    user_function: UserFunction | None = None

    @classmethod
    def of(cls, slot: str, entry: object, settings: Mapping[str, Settings]) -> "Choice":
        """Check an entry, which is a built-in name, `FILE.function` or a function. `settings` is by operator."""
        if is_users(entry):
            entry = UserFunction(str(entry), find_function(str(entry), [Path.cwd()]).load())
        elif callable(entry):
            function = entry.func if isinstance(entry, partial) else entry
            name = getattr(function, "__name__", type(function).__name__)
            entry = UserFunction(re.sub("[<>]", "", name), entry)
        if isinstance(entry, UserFunction):
            given = settings.get(entry.name, {})
            check_signature(slot, entry, given)
            return cls(slot, entry.name, given, entry)
        if not isinstance(entry, str) or entry not in BUILT_IN[slot]:
            other_slot = f" (it is a {SLOT_OF[str(entry)]})" if str(entry) in SLOT_OF else ""
            fix = suggest(entry, BUILT_IN[slot]).removesuffix("?")
            raise InputError(f"unknown {slot} {show(entry)}{other_slot}; {fix}, or your own as FILE.function")
        checked_settings(entry, settings.get(entry, {}))
        return cls(slot, entry, settings.get(entry, {}))

    @property
    def declaration(self) -> Declaration:
        """What the operator says about itself."""
        return Declaration() if self.user_function else getattr(_function(self.name), "declaration", Declaration())

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile what the operator needs."""
        if self.user_function or _works_on_genes(self.name):
            return [warm_up_variation, warm_up_decoding]
        return self.declaration.warm_ups(ticks)

    def on(self, pool: Pool, defaults: Settings | None = None) -> Operator:
        """Put the operator to work. `defaults` are the solver's own for the settings that were not given."""
        if self.user_function:
            apply = UserOperator(self.slot, self.user_function, self.settings, pool)
            return Operator(self.name, apply, {}, self.declaration)
        function = _function(self.name)
        settings = checked_settings(self.name, {**(defaults or {}), **self.settings})
        values = tuple(settings.values())

        def on_genes(rows: Rows) -> None:
            pool.open_genes(rows.ravel())
            function(pool.genes, rows, *values)

        call = on_genes if _works_on_genes(self.name) else partial(function, pool, **settings)
        return Operator(self.name, call, settings, self.declaration)


def built_in(pool: Pool, name: str, **settings: Any) -> Operator:
    """Return a built-in operator at work on a pool."""
    return Choice(SLOT_OF[name], name, settings).on(pool)


def checked_settings(name: str, given: Settings) -> dict[str, Any]:
    """Return all the settings of a built-in operator, in the order of its arguments."""
    known = {argument.name: argument for argument in _arguments(name) if argument.default is not argument.empty}
    with at(f"operators.{name}"):
        for key in given:
            if not known:
                raise InputError(f"unknown setting {show(key)}; it has none")
            as_choice(key, "setting", list(known))
        return {key: as_setting(given.get(key, known[key].default), known[key].annotation, key) for key in known}


def _function(name: str) -> Any:
    return getattr(import_module(f"lsjsp.solvers.{BUILT_IN[SLOT_OF[name]][name]}"), name)


@cache
def _arguments(name: str) -> list[inspect.Parameter]:
    return list(inspect.signature(_function(name)).parameters.values())


def _works_on_genes(name: str) -> bool:
    """Return whether an operator is a kernel that takes the genes. The others take the pool."""
    return _arguments(name)[0].annotation is Genes


def warm_up_variation() -> None:
    """Compile the operators that work on genes, and the check on a user's."""
    pool, rows = tiny_pool()
    check_genes(pool.genes, rows)
    for slot, arguments in (("crossover", np.array([rows])), ("mutation", rows)):
        for name, module in BUILT_IN[slot].items():
            if module.startswith("evolution."):
                built_in(pool, name).apply(arguments)
