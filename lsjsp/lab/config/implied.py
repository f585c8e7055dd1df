"""A run takes the keys that the user has not given from an earlier run, or from its data.

An explicit key goes first, then the earlier run's, then what the data calls for. Implied keys become overrides, so
that the saved config, the logged parameters and `--cfg` all show the problem that was solved.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig

from lsjsp.files import results
from lsjsp.files.disk import user_path
from lsjsp.files.plans import run_folder_of
from lsjsp.files.python import beside
from lsjsp.files.readings import LISTS, as_list
from lsjsp.lab.config.composing import Composer, flattened, one_line
from lsjsp.lab.config.overrides import FUNCTION_KEYS, key_of, literal, parse
from lsjsp.lab.config.schema import FILE_KEYS, InstanceConfig
from lsjsp.lab.config.shell import native, words
from lsjsp.lab.config.user_files import places_in
from lsjsp.model.errors import InputError, at
from lsjsp.model.objectives.objective import Objective, key_of_weight
from lsjsp.model.problem import CONSTRAINT, RULES, objective_in
from lsjsp.model.shop.defaults import AUTO
from lsjsp.model.values import text

INSTANCE_KEYS = "instance_keys"  # in result.json
FROM_DATA = "chosen_by_data"  # in result.json
_DEFAULT_KIND = "small"
_NOT_INHERITED = ("kind", "progress")  # a report of progress is about its own day
_DECISIVE_KEYS = {"variant": {"variant.name"}, "objective": {"objective.makespan", "objective.tardiness"}}


def objective_overrides(objective: Objective) -> list[str]:
    """Return the overrides that give this objective for any instance."""
    if objective.measures:
        deciding = objective.deciding
        overrides = [f"objective={deciding.pop('decide', 'front')}"]
        overrides.append(f"objective.measures=[{','.join(objective.measures)}]")
        overrides += [f"objective.{name}=[{','.join(map(text, numbers))}]" for name, numbers in deciding.items()]
    else:
        first_measure = next(iter(objective.weights))
        overrides = [f"objective={first_measure}"]  # which gives it the weight 1
        for measure, weight in objective.weights.items():
            if measure != first_measure or weight != 1:
                overrides.append(f"objective.{key_of_weight(measure)}={text(weight)}")
    if objective.function:
        overrides += _function_overrides("objective", objective.function.description)
    return overrides


def rule_overrides(rules: Mapping[str, Any]) -> list[str]:
    """Return the overrides for those of the rules that differ from their defaults, and for the user's constraint."""
    overrides = [f"variant.{name}={literal(rules[name])}" for name in _changed_rules(rules) if name != "variant"]
    if CONSTRAINT in rules:
        overrides += _function_overrides("variant", rules[CONSTRAINT])
    return overrides


def _changed_rules(rules: Mapping[str, Any]) -> list[str]:
    return [name for name, default in RULES.items() if rules.get(name, default) != default]


def _function_overrides(group: str, description: Mapping[str, Any]) -> list[str]:
    values = {FUNCTION_KEYS[group]: description["name"], **flattened(description["settings"], f"{group}.settings.")}
    return [f"{key}={literal(value)}" for key, value in values.items()]


def open_groups(choices: Mapping[str, str], overrides: Sequence[str]) -> list[str]:
    """Return which of `variant` and `objective` the data may choose. Weighing makespan or tardiness is a choice."""
    given = set(map(key_of, overrides))
    return [group for group, keys in _DECISIVE_KEYS.items() if choices[group] == AUTO and given.isdisjoint(keys)]


def inherited(composer: Composer, overrides: Sequence[str]) -> tuple[Path | None, list[str]]:
    """Return the earlier run that these overrides go on from, and the overrides that they take from it.

    That run is the one given as `initial`, or else the one whose own instance.json is given as the shop.
    """
    given = {key_of(override): parse(override).value() for override in overrides}
    # The keys of an instance may exist only once its kind has been inherited.
    config = composer.compose([override for override in overrides if not key_of(override).startswith("instance.")])
    with one_line():
        initial = config.initial
    run_of_shop = _run_with_instance(given.get("instance.path"))
    run_of_plan = run_folder_of(user_path(native(str(initial)))) if initial else None
    folder = run_of_plan or run_of_shop
    if folder is None:
        return None, []
    stored = results.read_result(folder)
    with at(folder / results.RESULT):
        taken = [] if run_of_shop else _instance_overrides(folder, stored, "instance" in given, config.instance.kind)
        taken += _group_overrides(stored, config.hydra.runtime.choices)
    taken += _inherited_rules(stored, config.variant, given)
    taken = [override for override in taken if key_of(override) not in given or _adds_up(override, given)]
    _refuse_unknown_code(taken, stored, composer.folders)
    return folder, taken


def _instance_overrides(folder: Path, stored: Mapping[str, Any], is_kind_given: bool, kind: str) -> list[str]:
    """Return the earlier run's keys under `instance`, unless another kind of instance is asked for."""
    keys = stored.get(INSTANCE_KEYS) or _keys_in_saved_config(folder)
    is_kind_chosen = is_kind_given or kind != _DEFAULT_KIND
    if not keys or (is_kind_chosen and kind != keys["kind"]):
        return []
    overrides = [] if is_kind_chosen else [f"instance={keys['kind']}"]
    for key, value in flattened(keys).items():
        if key in _NOT_INHERITED:
            continue
        is_file = key in FILE_KEYS and isinstance(value, str)
        if is_file and not user_path(value).exists():  # the earlier run had another working directory
            value = str(beside(value, folder.resolve().parents) or value)
        if key in LISTS:
            value = as_list(value)
        overrides.append(f"instance.{key}={literal(value)}")
    return overrides


def _group_overrides(stored: Mapping[str, Any], choices: Mapping[str, str]) -> list[str]:
    """Return the earlier run's variant and objective, if its user chose them and this run leaves them open."""
    by_group = {"variant": [f"variant={stored['variant']}"], "objective": objective_overrides(objective_in(stored))}
    groups = [group for group in by_group if choices[group] == AUTO and group not in stored.get(FROM_DATA, ())]
    return [override for group in groups for override in by_group[group]]


def _inherited_rules(stored: Mapping[str, Any], variant: DictConfig, given: Mapping[str, Any]) -> list[str]:
    """Return the earlier run's rules, apart from those that this run's config sets."""
    replaced = {name for name, default in RULES.items() if variant.get(name, default) != default}
    names_constraint = variant.constraint or FUNCTION_KEYS["variant"] in given
    if names_constraint and variant.constraint != stored.get(CONSTRAINT, {}).get("name"):
        replaced.add(CONSTRAINT)  # another constraint takes none of the earlier one's settings
    return rule_overrides({name: value for name, value in stored.items() if name not in replaced})


def _adds_up(override: str, given: Mapping[str, Any]) -> bool:
    """Tell whether an inherited list joins the one that is given. Only null drops it."""
    key = key_of(override)
    return key.removeprefix("instance.") in LISTS and given[key] is not None


def _refuse_unknown_code(taken: Sequence[str], stored: Mapping[str, Any], folders: Sequence[Path]) -> None:
    """Raise an InputError if a stored run names a function, unless it ran here and the function is in the project."""
    is_from_elsewhere = stored.get(results.MERGED)
    for override in taken:
        if is_from_elsewhere and "${" in override:
            raise InputError(f"a run from elsewhere may not read the environment; give {key_of(override)} yourself")
        if key_of(override) in FUNCTION_KEYS.values():
            module = str(parse(override).value()).rpartition(".")[0]
            if is_from_elsewhere or not beside(f"{module.replace('.', '/')}.py", places_in(folders)):
                raise InputError(f"the earlier run used a function; if you have it and trust it, add {override}")


def stored_command(overrides: Sequence[str]) -> list[str]:
    """Return the words of the command that a run stored, if these overrides give its instance.json as the shop."""
    paths = [parse(override).value() for override in overrides if key_of(override) == "instance.path"]
    folder = _run_with_instance(paths[-1]) if paths else None
    if folder is None:
        return []
    return words(str(results.read_result(folder).get("command", "")))


def _run_with_instance(path: object) -> Path | None:
    """Return the folder of the run whose instance.json this is, if it is one."""
    if not isinstance(path, str):
        return None
    file = user_path(native(path))
    is_of_a_run = file.name == results.INSTANCE and (file.parent / results.RESULT).is_file()
    return file.parent if is_of_a_run else None


def _keys_in_saved_config(folder: Path) -> dict[str, Any]:
    """Return the keys of a run from release 0.2, which has them only in the config that Hydra saved."""
    try:
        return given_keys(yaml.safe_load((folder / ".hydra/config.yaml").read_bytes())["instance"])
    except (OSError, LookupError, TypeError, yaml.YAMLError):
        return {}


def given_keys(instance: Mapping[str, Any]) -> dict[str, Any]:
    """Return those keys under `instance` that are set, flattened. For a file, a key at its default is not set."""
    defaults = vars(InstanceConfig()) if instance["kind"] == "file" else {}
    return {key: value for key, value in flattened(instance).items() if value not in (None, defaults.get(key))}
