"""The keys that a run takes from an earlier run or from its data, where the user has not given them.

An explicit key goes first, then the earlier run's, then what the data calls for.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from lsjsp.files import results
from lsjsp.files.disk import user_path
from lsjsp.files.plans import run_folder_of
from lsjsp.files.python import beside
from lsjsp.files.readings import LISTS, as_list
from lsjsp.lab.config.composing import FILE_KEYS, Composer, InstanceConfig, flattened, one_line
from lsjsp.lab.config.overrides import FUNCTION_KEYS, key_of, literal, parse
from lsjsp.lab.config.plugins import places_in
from lsjsp.lab.config.shell import native, words
from lsjsp.model.errors import InputError, at
from lsjsp.model.objectives.objective import Objective, key_of_weight
from lsjsp.model.problem import CONSTRAINT, RULES, objective_in
from lsjsp.model.shop.defaults import AUTO
from lsjsp.model.values import text

INSTANCE_KEYS, FROM_DATA = "instance_keys", "chosen_by_data"  # in result.json
_NOT_INHERITED = ("kind", "progress")  # a report of progress is about its own day
_DECISIVE_WEIGHTS = ("objective.makespan", "objective.tardiness")


def objective_overrides(objective: Objective) -> list[str]:
    """Return the overrides that give this objective for any instance."""
    of_function = _function_overrides("objective", objective.function.description) if objective.function else []
    if objective.measures:
        lists = objective.deciding
        overrides = [
            f"objective={lists.pop('decide', 'front')}",
            f"objective.measures=[{','.join(objective.measures)}]",
        ]
        overrides += [f"objective.{name}=[{','.join(map(text, numbers))}]" for name, numbers in lists.items()]
        return overrides + of_function
    first = next(iter(objective.weights))
    weights = {
        key_of_weight(name): weight for name, weight in objective.weights.items() if (name, weight) != (first, 1)
    }
    return [f"objective={first}", *(f"objective.{key}={text(weight)}" for key, weight in weights.items()), *of_function]


def rule_overrides(rules: Mapping[str, Any]) -> list[str]:
    """Return the overrides for those of the rules that differ from their defaults, and for the user's constraint."""
    changed = (name for name, default in RULES.items() if name != "variant" and rules.get(name, default) != default)
    overrides = [f"variant.{name}={literal(rules[name])}" for name in changed]
    return overrides + (_function_overrides("variant", rules[CONSTRAINT]) if CONSTRAINT in rules else [])


def _function_overrides(group: str, described: Mapping[str, Any]) -> list[str]:
    settings = flattened(described["settings"], f"{group}.settings.")
    return [f"{key}={literal(value)}" for key, value in {FUNCTION_KEYS[group]: described["name"], **settings}.items()]


def open_groups(choices: Mapping[str, str], overrides: Sequence[str]) -> list[str]:
    """Return which of `variant` and `objective` the data may choose. Weighing makespan or tardiness is a choice."""
    keys = set(map(key_of, overrides))
    given = {"variant": "variant.name" in keys, "objective": not keys.isdisjoint(_DECISIVE_WEIGHTS)}
    return [group for group, is_given in given.items() if choices[group] == AUTO and not is_given]


def inherited(composer: Composer, overrides: Sequence[str]) -> tuple[Path | None, list[str]]:
    """Return the earlier run that these overrides go on from, and the overrides that they take from it.

    That run is the one given as `initial`, or else the one whose own instance.json is given as the shop.
    """
    given = {key_of(override): parse(override).value() for override in overrides}
    # The keys of an instance may exist only once its kind has been inherited.
    config = composer.compose([override for override in overrides if not key_of(override).startswith("instance.")])
    with one_line():
        initial, path = config.initial, given.get("instance.path")
    shop_run = _run_with_instance(path) if isinstance(path, str) else None
    folder = (run_folder_of(user_path(native(str(initial)))) if initial else None) or shop_run
    if folder is None:
        return None, []
    stored, choices = results.read_result(folder), config.hydra.runtime.choices
    with at(folder / results.RESULT):
        taken = [] if shop_run else _instance_overrides(folder, stored, given, config.instance.kind)
        chosen = {"variant": [f"variant={stored['variant']}"], "objective": objective_overrides(objective_in(stored))}
    for group, keys in chosen.items():
        if choices[group] == AUTO and group not in stored.get(FROM_DATA, ()):
            taken += keys
    set_in_a_config = {name for name, default in RULES.items() if config.variant.get(name, default) != default}
    has_constraint_key = config.variant.constraint or FUNCTION_KEYS["variant"] in given
    if has_constraint_key and config.variant.constraint != stored.get(CONSTRAINT, {}).get("name"):
        set_in_a_config.add(CONSTRAINT)  # another constraint takes none of the earlier one's settings
    taken += rule_overrides({name: value for name, value in stored.items() if name not in set_in_a_config})
    taken = [override for override in taken if key_of(override) not in given or _adds_up(override, given)]
    _refuse_unknown_code(taken, stored, composer.folders)
    return folder, taken


def _refuse_unknown_code(taken: Sequence[str], stored: Mapping[str, Any], folders: Sequence[Path]) -> None:
    """Raise an InputError if a stored run names a function, unless it ran here and the function is in the project."""
    for override in taken:
        if stored.get(results.MERGED) and "${" in override:
            raise InputError(f"a run from elsewhere may not read the environment; give {key_of(override)} yourself")
        if key_of(override) in FUNCTION_KEYS.values():
            module = str(parse(override).value()).rpartition(".")[0]
            if stored.get(results.MERGED) or not beside(f"{module.replace('.', '/')}.py", places_in(folders)):
                raise InputError(f"the earlier run used a function; if you have it and trust it, add {override}")


def stored_command(overrides: Sequence[str]) -> list[str]:
    """Return the words of the command that a run stored, if these overrides give its instance.json as the shop."""
    paths = [parse(override).value() for override in overrides if key_of(override) == "instance.path"]
    folder = _run_with_instance(str(paths[-1])) if paths else None
    return words(str(results.read_result(folder).get("command", ""))) if folder else []


def _run_with_instance(path: str) -> Path | None:
    file = user_path(native(path))
    return file.parent if file.name == results.INSTANCE and (file.parent / results.RESULT).is_file() else None


def _adds_up(override: str, given: Mapping[str, Any]) -> bool:
    """Tell whether an inherited list joins the one that is given. Only null drops it."""
    key = key_of(override)
    return key.removeprefix("instance.") in LISTS and given[key] is not None


def _instance_overrides(folder: Path, stored: Mapping[str, Any], given: Mapping[str, Any], kind: str) -> list[str]:
    """Return the earlier run's keys under `instance`, unless another kind of instance is asked for."""
    keys = stored.get(INSTANCE_KEYS) or _keys_in_saved_config(folder)
    is_chosen = "instance" in given or kind != "small"
    if not keys or (is_chosen and kind != keys["kind"]):
        return []
    overrides = [] if is_chosen else [f"instance={keys['kind']}"]
    for key, value in flattened(keys).items():
        if key in FILE_KEYS and not user_path(value).exists():  # the earlier run had another working directory
            value = str(beside(value, folder.resolve().parents) or value)
        if key not in _NOT_INHERITED:
            overrides.append(f"instance.{key}={literal(as_list(value) if key in LISTS else value)}")
    return overrides


def _keys_in_saved_config(folder: Path) -> dict[str, Any]:
    """Return the keys of a run from release 0.2, which has them only in the config that Hydra saved."""
    with suppress(OSError, LookupError, TypeError, yaml.YAMLError):
        return given_keys(yaml.safe_load((folder / ".hydra/config.yaml").read_bytes())["instance"])
    return {}


def given_keys(instance: Mapping[str, Any]) -> dict[str, Any]:
    """Return those keys under `instance` that are set, flattened."""
    defaults = vars(InstanceConfig())
    is_file = instance["kind"] == "file"
    keys = flattened(instance).items()
    return {key: value for key, value in keys if value is not None and not (is_file and value == defaults.get(key))}
