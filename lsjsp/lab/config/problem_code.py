"""A config may name the user's functions: a measure, a constraint, a generator of shops, and measures to log.

Unlike a solver's code, these are loaded while a run is planned, since the checker calls them.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from lsjsp.files.python import Definition
from lsjsp.lab.config.composing import flattened
from lsjsp.lab.config.overrides import FUNCTION_KEYS
from lsjsp.lab.config.schema import RunConfig
from lsjsp.lab.config.user_files import places_in
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError, show
from lsjsp.model.objectives.functions import Function, bound_settings, call_users_code
from lsjsp.model.objectives.objective import ALL_MEASURES, DECIDING, FUNCTION, Objective, key_of_weight
from lsjsp.model.problem import Problem
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_choice

_SETTINGS = "settings"


class ProblemCode:
    """This makes the parts of a problem that may hold the user's functions. It looks for each function once."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._folders = folders
        self._definitions: dict[str, Definition] = {}

    def problem(self, config: RunConfig, instance: Instance) -> Problem:
        """Return the instance under the config's rules and objective."""
        rules = asdict(config.variant)
        variant = rules.pop("name")
        constraint = self._function("variant", rules.pop("constraint"), rules.pop(_SETTINGS))
        return Problem(instance, variant, objective=self.objective(config), constraint=constraint, **rules)

    def objective(self, config: RunConfig) -> Objective:
        """Return the objective of a config."""
        values = dict(config.objective)
        function = self._function("objective", values.pop(FUNCTION, None), values.pop(_SETTINGS, {}))
        for name in values.keys() - {"measures", *DECIDING, key_of_weight(FUNCTION)}:
            as_choice(name, "measure", ALL_MEASURES)
        return Objective(**values, function=function)

    def logged_functions(self, config: RunConfig) -> list[Function]:
        """Return the measures that are only logged."""
        return [_load(self._definition("log", target), "{}") for target in _logged_targets(config)]

    def definitions(self, config: RunConfig) -> list[Definition]:
        """Return the functions that it takes to make the run again, from the instance that it stores."""
        keyed_targets = [
            (FUNCTION_KEYS["objective"], config.objective.get(FUNCTION)),
            (FUNCTION_KEYS["variant"], config.variant.constraint),
            *(("log", target) for target in _logged_targets(config)),
        ]
        return [self._definition(key, target) for key, target in keyed_targets if target]

    def generated_instance(self, target: object, settings: Mapping[str, Any]) -> Instance:
        """Call the user's generator."""
        _check_settings("instance", target, settings)
        definition = self._definition(FUNCTION_KEYS["instance"], target)
        generator = definition.load()
        bound_settings(definition.target, generator, settings, ())
        instance = call_users_code(definition.target, generator, **settings)
        if not isinstance(instance, Instance):
            raise InputError(
                f"{definition.target} in {definition.file} returned {show(instance)}; return an lsjsp.Instance"
            )
        return instance

    def _function(self, group: str, target: object, settings: Mapping[str, Any]) -> Function | None:
        """Return the measure of the group `objective`, or the constraint of `variant`, if it names any."""
        _check_settings(group, target, settings)
        if target is None:
            return None
        return _load(self._definition(FUNCTION_KEYS[group], target), json.dumps(settings, sort_keys=True))

    def _definition(self, key: str, target: object) -> Definition:
        if repr(target) not in self._definitions:
            self._definitions[repr(target)] = find_definition(key, target, self._folders)
        return self._definitions[repr(target)]


def find_definition(key: str, target: object, folders: Sequence[Path]) -> Definition:
    """Return the function that a key names as FILE.function, without running its file."""
    if isinstance(target, str) and "." in target and (definition := Definition.find(target, places_in(folders))):
        return definition
    raise InputError(
        f"{key}: found no Python file for {show(target)}; write it as FILE.function, and put FILE.py in the "
        "working directory or in a --config-dir"
    )


@cache
def _load(definition: Definition, settings_as_json: str) -> Function:
    """Load a function once, so that nothing which it remembers from its calls gets into its digest."""
    return Function.loaded(definition.target, definition.load, json.loads(settings_as_json))


def _logged_targets(config: RunConfig) -> list[object]:
    if isinstance(config.log, list):
        return config.log
    return [config.log] if config.log else []


def _check_settings(group: str, target: object, settings: object) -> None:
    key = f"{group}.{_SETTINGS}"
    if not isinstance(settings, Mapping):
        raise InputError(f"{key} must map names to values; write {key}.NAME=VALUE")
    if settings and target is None:
        raise InputError(f"{key} are those of {FUNCTION_KEYS[group]}; give that, or leave them out")
    values = flattened(settings)
    if Secrets().masked(values) != values:
        raise InputError(f"{key} are stored with the problem, so they may hold no secret; read it in your function")
