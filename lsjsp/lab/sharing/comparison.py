"""Whether a run that was made again has the same schedule, and the likely causes if not."""

from collections import Counter
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running.run import Outcome
from lsjsp.model.problem import functions_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.values import Time, text


def compared(folder: Path, spec: RunSpec, outcome: Outcome) -> tuple[bool, str]:
    """Tell whether a new outcome has the schedule in a run's folder, and all of its front, and say that in words."""
    stored = results.read_result(folder)
    result = outcome.result
    before = _stored_schedules(folder, stored)
    after = [point.schedule for point in (result, *result.front) if point.schedule is not None]
    if list(map(_without_lot_numbers, before)) == list(map(_without_lot_numbers, after)):
        verdict = "The schedule is the same." if after else "The same: neither run has a schedule."
        if _has_other_functions(stored, spec):
            verdict += " Your measure or constraint has changed, though."
        return True, verdict
    if result.front:
        change = f"from {len(before) - 1} to {len(after) - 1} points"
    else:
        stored_objective = stored.get("objective", stored["makespan"])
        change = f"objective {_words(stored_objective)} then, {_words(result.objective)} now"
    return False, " ".join([f"The schedule differs ({change}).", *_causes(stored, spec, outcome)])


def _stored_schedules(folder: Path, stored: dict[str, Any]) -> list[Schedule]:
    """Return a run's schedule, followed by those of its front."""
    schedules = [] if stored["makespan"] is None else [results.read_solved(folder)[1]]
    front = results.read_front(folder, results.read_problem(folder))
    return schedules + [point.schedule for point in front if point.schedule]


def _without_lot_numbers(schedule: Schedule) -> Counter[Task]:
    """Return the tasks alone. A replanned run numbers its lots after its kept tasks, which are not run again."""
    return Counter(task._replace(lot=0) for task in schedule)


def _words(value: Time | None) -> str:
    return "none" if value is None else text(value)


def _has_other_functions(stored: dict[str, Any], spec: RunSpec) -> bool:
    functions = functions_of(spec.problem)
    return any(stored.get(key, {}).get("digest") != function.digest for key, function in functions.items())


def _causes(stored: dict[str, Any], spec: RunSpec, outcome: Outcome) -> list[str]:
    versions = stored.get("versions", {})
    changed = {part for part, version in versions.items() if version != outcome.record.tags.get(f"version.{part}")}
    causes = []
    if spec.budget.seconds:
        causes.append("A run with a time budget does not repeat exactly; one with budget.evaluations does.")
    if _has_other_functions(stored, spec):
        causes.append("Your measure or constraint has changed, so this is another problem.")
    if stored.get("state") == "KILLED":
        causes.append("The run was interrupted.")
    if "code" in changed:
        causes.append("The code of lsjsp has changed.")
    if "solver" in changed:
        causes.append(f"The solver's code has changed; the run's folder has it as it was, in {results.SOURCE}.")
    if "project" in changed:
        causes.append(f"Your repository was at commit {str(versions['project'])[:12]} then.")
    return causes
