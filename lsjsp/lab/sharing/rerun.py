"""Planning a run again from its folder. The folder may be a stranger's, so it chooses no code, file or store."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.lab.config.composing import Composer, flattened
from lsjsp.lab.config.overrides import FUNCTION_KEYS, expand, key_of, parse, quoted
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.shell import near, pasteable, words
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking import search_defaults
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.model.errors import InputError

_EXPERIMENT = "reruns"  # in the run's own, the newer attempt would take its place
# The words of a stored command that are given again. They name no program, file or store, and add no key.
_REPEATED = re.compile(
    r"(?!solver\.export=)((variant|objective|solver|budget)(\.(?!_)[\w\-]+)*|seed|threads|change_cost)=.*", re.S
)
_FROM_ENVIRONMENT = re.compile(r"solver\.[^=]+='([^$]|\$\{(oc\.decode:\$\{oc\.env:\w+\}|oc\.env:[^${}]+)\})*'")


def plan_again(folder: Path, config_dirs: Sequence[Path], typed: Sequence[str]) -> tuple[Composer, RunSpec]:
    """Return the plan for repeating a run, with the overrides that the user has `typed` on top of its own.

    The solver's code is the one in the user's `config_dirs`, or else the project's as it is today.
    """
    stored = results.read_result(folder)
    is_merged = bool(stored.get(results.MERGED))
    overrides = _stored_overrides(folder, stored)
    source = folder / results.SOURCE
    use_source = f"add {pasteable(['--config-dir', near(source)])}"
    offers_source = source.exists() and not config_dirs
    if is_merged:
        _refuse_untyped_functions(overrides, typed)
        if offers_source and not any(key_of(override) in FUNCTION_KEYS.values() for override in typed):
            raise InputError(
                f"this run came from elsewhere with code of its own; read that code, and to run it {use_source}"
            )
    composer = Composer(config_dirs or ([] if is_merged else _project_folders(folder, stored)))
    planner = Planner(composer, say=lambda note: None)

    def plan(*constants: str) -> RunSpec:
        return planner.spec(expand([*overrides, *constants, f"tracking.experiment={_EXPERIMENT}", *typed])[0])

    try:
        spec = plan()
        if constants := _changed_defaults(stored, spec):
            spec = plan(*constants)
    except InputError as error:
        hint = f". For the code as it ran then, {use_source}" if offers_source else ""
        raise InputError(f"{error}{hint}") from None
    if is_merged and spec.solver.outside and not config_dirs:
        raise InputError("this run came from elsewhere, and names code; give --config-dir with the folder of that code")
    return composer, spec


def _stored_overrides(folder: Path, stored: Mapping[str, Any]) -> list[str]:
    """Return the overrides that repeat a run's command on the files in its folder."""
    command = words(str(stored.get("command", "")))
    if not any(map(_REPEATED.fullmatch, command)):
        raise InputError(f"{folder / results.RESULT} does not say how the run was made; give lsjsp run its settings")
    overrides = [word for word in command if _is_repeatable(word, stored)]
    if "objective" not in map(key_of, overrides):  # release 0.2 left the makespan unsaid
        overrides.insert(0, "objective=makespan")
    # Given this path, the planner finds the stored command, and drops those of its keys that were removed since.
    overrides += ["instance=file", f"instance.path={quoted(str(folder / results.INSTANCE))}"]
    if "initial" in map(key_of, command):
        overrides.append(f"initial={quoted(str(folder / results.INITIAL))}")
    return overrides


def _is_repeatable(word: str, stored: Mapping[str, Any]) -> bool:
    """Tell whether a word of a stored command is given again. Otherwise the solver's config has the value.

    A secret was not stored, and a stranger's command may not read the environment.
    """
    if not _REPEATED.fullmatch(word):
        return False
    if "${" in word:
        return not stored.get(results.MERGED) and bool(_FROM_ENVIRONMENT.fullmatch(word))
    return HIDDEN not in word


def _refuse_untyped_functions(overrides: Sequence[str], typed: Sequence[str]) -> None:
    """Raise an InputError if a merged run's command names a function that the user has not named too.

    The planner's check of an earlier run does not serve here, since it takes all overrides as the user's own.
    """
    untyped_keys = set(FUNCTION_KEYS.values()) - set(map(key_of, typed))
    for override in overrides:
        if key_of(override) in untyped_keys:
            raise InputError(
                f"this run came from elsewhere, and names code; if you have it and trust it, add {override}"
            )


def _project_folders(folder: Path, stored: Mapping[str, Any]) -> list[Path]:
    """Return the folders of configs that a run of ours had, as seen from its folder or from the working directory."""
    command = words(str(stored.get("command", "")))
    folders = [folder / word for before, word in pairwise(command) if before == "--config-dir"]
    folders += map(Path, stored.get("config_dirs", ()))
    return [candidate for candidate in folders if candidate.is_dir()]


def _changed_defaults(stored: Mapping[str, Any], spec: RunSpec) -> list[str]:
    """Return the overrides for the constants that a run had at their defaults, and that have another value today."""
    today = flattened(spec.solver.settings_in_effect, "solver.")
    then = words(str(stored.get(search_defaults.RESULT_KEY, "")))
    constants = [word for word in then if word.startswith(search_defaults.PREFIX) and _is_repeatable(word, stored)]
    existing = [override for override in constants if key_of(override) in today]
    return [override for override in existing if parse(override).value() != today[key_of(override)]]
