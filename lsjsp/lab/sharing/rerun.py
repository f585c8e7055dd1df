"""Making a run again from its folder."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.results import MERGED
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import FUNCTION_KEYS, expand, key_of, quoted
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.shell import near, pasteable, words
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running.run import Outcome
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.model.errors import InputError
from lsjsp.model.problem import functions_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.values import text

EXPERIMENT = "reruns"  # in the run's own, the newer attempt would take its place
# The command may be a stranger's, so it names no program, file or store, and adds no key.
_REPEATED = re.compile(
    r"(?!solver\.export=)((variant|objective|solver|budget)(\.(?!_)[\w\-]+)*|seed|threads|change_cost)=.*", re.S
)
_FROM_ENVIRONMENT = re.compile(r"solver\.[^=]+='([^$]|\$\{(oc\.decode:\$\{oc\.env:\w+\}|oc\.env:[^${}]+)\})*'")


def plan_again(folder: Path, given: Sequence[Path], more: Sequence[str]) -> tuple[Composer, RunSpec]:
    """The solver's code is the one in the `given` folders, or else the project's as it is today."""
    stored = results.read_result(folder)
    command = words(str(stored.get("command", "")))
    if not (overrides := list(filter(_REPEATED.fullmatch, command))):
        raise InputError(f"{folder / results.RESULT} does not say how the run was made; give lsjsp run its settings")
    overrides = [override for override in overrides if _is_repeatable(override, bool(stored.get(MERGED)))]
    for override in overrides if stored.get(MERGED) else ():
        if key_of(override) in FUNCTION_KEYS.values() and key_of(override) not in map(key_of, more):
            raise InputError(
                f"this run came from elsewhere, and names code; if you have it and trust it, add {override}"
            )
    if "objective" not in map(key_of, overrides):  # release 0.2 left the makespan unsaid
        overrides.insert(0, "objective=makespan")
    # Given this path, the planner finds the stored command, and drops those of its keys that were removed since.
    overrides += ["instance=file", f"instance.path={quoted(str(folder / results.INSTANCE))}"]
    overrides += [f"initial={quoted(str(folder / results.INITIAL))}"] * ("initial" in map(key_of, command))
    places = [folder / word for before, word in pairwise(command) if before == "--config-dir"]
    places += map(Path, stored.get("config_dirs", ()))
    composer = Composer(given or [place for place in places if place.is_dir() and not stored.get(MERGED)])
    copy = folder / results.SOURCE
    use = f"add {pasteable(['--config-dir', near(copy)])}"
    names_own_copy = any(key_of(override) in FUNCTION_KEYS.values() for override in more)
    if stored.get(MERGED) and copy.exists() and not given and not names_own_copy:
        raise InputError(f"this run came from elsewhere with code of its own; read that code, and to run it {use}")
    try:
        spec = Planner(composer, bool).spec(expand([*overrides, f"tracking.experiment={EXPERIMENT}", *more])[0])
    except InputError as error:
        raise InputError(
            f"{error}. For the code as it ran then, {use}" if copy.exists() and not given else str(error)
        ) from None
    if stored.get(MERGED) and spec.solver.outside and not given:
        raise InputError("this run came from elsewhere, and names code; give --config-dir with the folder of that code")
    return composer, spec


def _is_repeatable(override: str, is_merged: bool) -> bool:
    """Tell whether a stored override is given again. Otherwise the solver's config has the value.

    A secret was not stored, and a stranger's command may not read the environment.
    """
    if "${" in override:
        return not is_merged and bool(_FROM_ENVIRONMENT.fullmatch(override))
    return HIDDEN not in override


def compared(folder: Path, spec: RunSpec, outcome: Outcome) -> tuple[bool, str]:
    """Whether the schedule is the same, or each of a front's; and that in words, with the likely causes if not."""
    stored, result = results.read_result(folder), outcome.result
    before = [] if stored["makespan"] is None else [results.read_solved(folder)[1]]
    before += [point.schedule for point in results.read_front(folder, results.read_problem(folder)) if point.schedule]
    now = [own.schedule for own in (result, *result.front) if own.schedule is not None]
    if list(map(_without_lot_numbers, before)) == list(map(_without_lot_numbers, now)):
        other = " Your measure or constraint has changed, though." * _has_other_functions(stored, spec)
        return True, ("The schedule is the same." if now else "The same: neither run has a schedule.") + other
    then = stored.get("objective", stored["makespan"])
    values = ["none" if value is None else text(value) for value in (then, result.objective)]
    change = (
        f"from {len(before) - 1} to {len(now) - 1} points"
        if result.front
        else "objective {} then, {} now".format(*values)
    )
    return False, " ".join([f"The schedule differs ({change}).", *_causes(stored, spec, outcome)])


def _without_lot_numbers(schedule: Schedule) -> Counter[Task]:
    """A replanned run numbers its lots after its kept tasks, which are no part of the problem that is run again."""
    return Counter(task._replace(lot=0) for task in schedule)


def _has_other_functions(stored: dict[str, Any], spec: RunSpec) -> bool:
    functions = functions_of(spec.problem)
    return any(stored.get(key, {}).get("digest") != function.digest for key, function in functions.items())


def _causes(stored: dict[str, Any], spec: RunSpec, outcome: Outcome) -> list[str]:
    then, tags = stored.get("versions", {}), outcome.record.tags
    changed = {key for key, value in then.items() if value != tags.get(f"version.{key}")}
    causes = {
        "A run with a time budget does not repeat exactly; one with budget.evaluations does.": spec.budget.seconds,
        "Your measure or constraint has changed, so this is another problem.": _has_other_functions(stored, spec),
        "The run was interrupted.": stored.get("state") == "KILLED",
        "The code of lsjsp has changed.": "code" in changed,
        f"The solver's code has changed; the run's folder has it as it was, in {results.SOURCE}.": "solver" in changed,
        f"Your repository was at commit {str(then.get('project'))[:12]} then.": "project" in changed,
    }
    return [cause for cause, holds in causes.items() if holds]
