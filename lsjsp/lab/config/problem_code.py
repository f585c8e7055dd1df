"""The user's functions that a config names: a measure, a constraint, a generator of shops, and measures to log.

Unlike a solver's code, these are loaded while a run is planned, since the checker calls them.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from lsjsp.files.python import Definition
from lsjsp.lab.config.composing import RunConfig, flattened
from lsjsp.lab.config.overrides import FUNCTION_KEYS
from lsjsp.lab.config.plugins import places_in
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError, show
from lsjsp.model.objectives.functions import Function, bound_settings, call_users_code
from lsjsp.model.objectives.objective import ALL_MEASURES, DECIDING, FUNCTION, Objective, key_of_weight
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_choice

SETTINGS = "settings"


def find_definition(key: str, target: object, folders: Sequence[Path]) -> Definition:
    """Return the function that a key names as FILE.function, without running its file."""
    found = Definition.find(target, places_in(folders)) if isinstance(target, str) and "." in target else None
    if not found:
        raise InputError(
            f"{key}: found no Python file for {show(target)}; write it as FILE.function, and put FILE.py in the "
            "working directory or in a --config-dir"
        )
    return found


def function_of(group: str, target: object, settings: Mapping[str, Any], folders: Sequence[Path]) -> Function | None:
    """Return the measure of the group `objective`, or the constraint of `variant`, if it names any."""
    key = FUNCTION_KEYS[group]
    _admit_settings(key, target, settings)
    if target is None:
        return None
    return _loaded(find_definition(key, target, folders), json.dumps(settings, sort_keys=True))


def objective_of(config: RunConfig, folders: Sequence[Path] = ()) -> Objective:
    """Return the objective of a config."""
    values = dict(config.objective)
    function = function_of("objective", values.pop(FUNCTION, None), values.pop(SETTINGS, {}), folders)
    for name in values.keys() - {"measures", *DECIDING, key_of_weight(FUNCTION)}:
        as_choice(name, "measure", ALL_MEASURES)
    return Objective(**values, function=function)


def logged_functions(config: RunConfig, folders: Sequence[Path]) -> list[Function]:
    """Return the measures that are only logged."""
    return [_loaded(find_definition("log", target, folders), "{}") for target in _logged_targets(config)]


def definitions_of(config: RunConfig, folders: Sequence[Path]) -> list[Definition]:
    """Return the functions that it takes to make the run again, from the instance that it stores."""
    targets = [config.objective.get(FUNCTION), config.variant.constraint, *_logged_targets(config)]
    return [find_definition("", target, folders) for target in targets if target]


def generated_instance(target: object, settings: Mapping[str, Any], folders: Sequence[Path]) -> Instance:
    """Call the user's generator."""
    key = FUNCTION_KEYS["instance"]
    _admit_settings(key, target, settings)
    definition = find_definition(key, target, folders)
    generator = definition.load()
    bound_settings(definition.target, generator, settings, ())
    instance = call_users_code(definition.target, generator, **settings)
    if not isinstance(instance, Instance):
        raise InputError(
            f"{definition.target} in {definition.file} returned {show(instance)}; return an lsjsp.Instance"
        )
    return instance


@cache
def _loaded(definition: Definition, settings: str) -> Function:
    """Load a function once, so that nothing which it remembers from its calls gets into its digest."""
    return Function.loaded(definition.target, definition.load, json.loads(settings))


def _logged_targets(config: RunConfig) -> list[object]:
    return config.log if isinstance(config.log, list) else [config.log] if config.log else []


def _admit_settings(key: str, target: object, settings: object) -> None:
    group = f"{key.partition('.')[0]}.{SETTINGS}"
    if not isinstance(settings, Mapping):
        raise InputError(f"{group} must map names to values; write {group}.NAME=VALUE")
    if settings and target is None:
        raise InputError(f"{group} are those of {key}; give that, or leave them out")
    values = flattened(settings)
    if Secrets().masked(values) != values:
        raise InputError(f"{group} are stored with the problem, so they may hold no secret; read it in your function")
