"""Writing and reading the plain files of one run: what it started from, its result, its trace and its front."""

import csv
import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import read_instance, write_instance
from lsjsp.files.schedules import read_schedule, write_schedule
from lsjsp.files.sheets.delimited import to_csv
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, at
from lsjsp.model.objectives.functions import Function
from lsjsp.model.objectives.objective import FUNCTION
from lsjsp.model.problem import CONSTRAINT, Problem, functions_of, problem_from_rules
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.plan import digest_of_plan
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import plain

FORMAT_VERSION = 8
RESULT = "result.json"
INSTANCE = "instance.json"
SCHEDULE = "schedule.csv"
TRACE = "convergence.csv"
METRICS = "metrics.csv"  # the solver's own
ERROR = "error.txt"
LOG = "solver.log"
INITIAL = "initial.csv"  # the earlier plan's tasks for the work that is left
KEPT = "kept.csv"
NOTES = "replanning_notes.txt"  # what replanning made of the news, a note to a line
FRONT = "front.csv"
POINTS = "front"  # the folder of a front's schedules
PAGES = ("gantt.html", "schedule.xlsx")
SMALL_GANTT = "gantt.svg"  # in place of the pages, in a sweep
SOURCE = "solver_source"  # a folder of configs with the user's code, as it ran
FILES = (RESULT, INSTANCE, SCHEDULE, FRONT, TRACE, METRICS, ERROR, LOG, INITIAL, KEPT, NOTES, SMALL_GANTT, *PAGES)
MERGED = "merged"  # the key in the result of a run that came from elsewhere

_EFFORT_COLUMNS = ("seconds", "evaluations")
_POINT_FILE = re.compile(r"point_\d+\.(csv|xlsx)")


def files_in(folder: Path) -> list[Path]:
    """Return the files that a run has written into its folder."""
    named = [folder / name for name in FILES if (folder / name).exists()]
    points = sorted(file for file in (folder / POINTS).glob("*") if _POINT_FILE.fullmatch(file.name))
    source = sorted(file for file in (folder / SOURCE).rglob("*") if file.is_file() and file.suffix != ".pyc")
    return [*named, *points, *source]


def point_file(number: int, ending: str = "csv") -> str:
    """Return the path of a point's file, from the run's folder. Points count from 1."""
    return f"{POINTS}/point_{number}.{ending}"


def prepare(folder: Path, problem: Problem, replan: Replan | None, source: Mapping[str, bytes]) -> None:
    """Write what the run starts from."""
    write_instance(problem.instance, folder / INSTANCE)
    if replan and replan.initial:
        write_schedule(replan.initial, folder / INITIAL)
    if replan and replan.now is not None:
        write_schedule(replan.kept, folder / KEPT, problem.instance)
    if replan and replan.notes:
        write_atomically(folder / NOTES, "".join(f"{note}\n" for note in replan.notes))
    for name, content in source.items():
        write_atomically(folder / SOURCE / name, content)


def instance_digest(folder: Path) -> str:
    """Return twelve hexadecimal digits that stand for the run's instance file."""
    return hashlib.sha256((folder / INSTANCE).read_bytes()).hexdigest()[:12]


def recorded_functions(problem: Problem, result: Result) -> dict[str, Any]:
    """Return the user's functions with their answers for a result's schedules, so that it opens without their code."""
    functions = functions_of(problem)
    schedules = [member.schedule for member in (result, *result.front) if functions and member.schedule is not None]
    plans = {digest_of_plan(plan): plan for plan in map(problem.plan, schedules)}
    answer: dict[str, Callable[..., object]] = {FUNCTION: Function.measure, CONSTRAINT: Function.violation}
    return {
        key: function.description | {"values": {digest: answer[key](function, plan) for digest, plan in plans.items()}}
        for key, function in functions.items()
    }


def write_result(folder: Path, values: dict[str, Any]) -> None:
    """Write result.json."""
    write_atomically(folder / RESULT, json.dumps(values, indent=1, default=plain, ensure_ascii=False) + "\n")


def read_result(folder: Path) -> dict[str, Any]:
    """Return the values of result.json, with exact numbers. One of a newer format is refused."""
    with at(folder / RESULT):
        try:
            values = json.loads(read_text(folder / RESULT), parse_float=Decimal)
            if values["format_version"] <= FORMAT_VERSION:
                return dict(values)
        except (json.JSONDecodeError, LookupError, TypeError):
            raise InputError("this is not the result of a run") from None
        raise InputError("it was written by a newer lsjsp; upgrade")


def read_problem(folder: Path) -> Problem:
    """Return the problem that a run has solved."""
    return problem_from_rules(read_instance(folder / INSTANCE), read_result(folder))


def read_solved(folder: Path) -> tuple[Problem, Schedule]:
    """Return a run's problem and its checked schedule, or raise an InputError if it has found none."""
    result = read_result(folder)
    if result["makespan"] is None:
        raise InputError(f"{folder}: this run has no schedule (status {result['status']})")
    problem = read_problem(folder)
    return problem, checked_again(problem, folder / SCHEDULE)


def read_kept(folder: Path) -> Schedule:
    """Return the tasks that a replanned run has carried over. Any other run has none."""
    return read_schedule(folder / KEPT, decimal="point") if (folder / KEPT).exists() else Schedule([])


def read_replan(folder: Path, problem: Problem) -> Replan | None:
    """Return what a run has started from, if that was a plan or a moment."""
    stored = read_result(folder)
    now = stored.get("now")
    initial = read_schedule(folder / INITIAL, decimal="point") if (folder / INITIAL).exists() else None
    if not initial and now is None:
        return None
    notes = (folder / NOTES).read_text(encoding="utf-8").splitlines() if (folder / NOTES).exists() else []
    return Replan(problem, read_kept(folder), initial, now, stored.get("earlier_finishes", {}), notes)


def read_front(folder: Path, problem: Problem) -> list[Result]:
    """Return a result for each point of a run's front, with its checked schedule and its measures."""
    point_count = read_result(folder).get("points", 0)
    schedules = [checked_again(problem, folder / point_file(number)) for number in range(1, point_count + 1)]
    return [Result(schedule, measures=problem.measures(schedule)) for schedule in schedules]


def checked_again(problem: Problem, file: Path) -> Schedule:
    """Return a stored schedule, or raise an InputError if it no longer passes the checker."""
    schedule = read_schedule(file, decimal="point")
    with at(file):
        broken = check(problem, schedule)
    if broken:
        raise InputError(f"{file} has been changed, and breaks a rule: {broken[0]}")
    return schedule


def read_trace(folder: Path) -> list[Progress]:
    """Return the progress that a run has recorded."""
    with at(folder / TRACE):
        rows = list(csv.reader(read_text(folder / TRACE).splitlines()))[1:]
        try:
            return [Progress(*(float(cell) if cell else None for cell in row)) for row in rows]  # type: ignore[arg-type]
        except (ValueError, TypeError):
            raise InputError("this is not the trace that the run wrote") from None


def write_front(folder: Path, problem: Problem, front: Sequence[Result]) -> None:
    """Write the schedule of each point of a front, and a table of them."""
    rows = []
    for number, point in enumerate(front, 1):
        assert point.schedule and point.measures
        write_schedule(point.schedule, folder / point_file(number), problem.instance)
        rows.append([*problem.objective.point(point.measures), point_file(number)])
    write_atomically(folder / FRONT, to_csv([*problem.objective.measures, "schedule"], rows))


def write_trace(folder: Path, trace: Sequence[Progress], of_front: bool = False) -> None:
    """Write a run's progress. That of a front has only its `best`, which is the hypervolume."""
    value_columns = ("hypervolume",) if of_front else ("best", "mean", "bound")
    rows = []
    for progress in trace:
        values = (progress.best, progress.mean and round(progress.mean, 6), progress.bound)
        rows.append([*_effort(progress), *values[: len(value_columns)]])
    write_atomically(folder / TRACE, to_csv([*_EFFORT_COLUMNS, *value_columns], rows))


def write_metrics(folder: Path, samples: Sequence[Progress]) -> None:
    """Write the metrics that a solver has reported on its way, if there are any."""
    names = list(dict.fromkeys(name for progress in samples for name in progress.metrics))
    if names:
        rows = [[*_effort(progress), *map(progress.metrics.get, names)] for progress in samples]
        write_atomically(folder / METRICS, to_csv([*_EFFORT_COLUMNS, *names], rows))


def _effort(progress: Progress) -> tuple[float, int]:
    return round(progress.seconds, 4), progress.evaluations
