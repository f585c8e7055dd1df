"""The plain files of one run: its result, its trace and its front."""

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
RESULT, INSTANCE, SCHEDULE, TRACE = "result.json", "instance.json", "schedule.csv", "convergence.csv"
ERROR, LOG, INITIAL, METRICS = "error.txt", "solver.log", "initial.csv", "metrics.csv"
KEPT = "kept.csv"
MERGED = "merged"  # the key in the result of a run that came from elsewhere
FRONT, POINTS = "front.csv", "front"  # the table, and the folder of its schedules
PAGES = ("gantt.html", "schedule.xlsx")
SMALL_GANTT = "gantt.svg"  # in place of the pages, in a sweep
SOURCE = "solver_source"  # a folder of configs with the user's code, as it ran
FILES = (RESULT, INSTANCE, SCHEDULE, FRONT, TRACE, METRICS, ERROR, LOG, INITIAL, KEPT, SMALL_GANTT, *PAGES)
_TRACE_COLUMNS = ("seconds", "evaluations", "best", "mean", "bound")


def files_in(folder: Path) -> list[Path]:
    points = sorted(file for file in (folder / POINTS).glob("*") if re.fullmatch(r"point_\d+\.(csv|xlsx)", file.name))
    source = sorted(file for file in (folder / SOURCE).rglob("*") if file.is_file() and file.suffix != ".pyc")
    return [folder / name for name in FILES if (folder / name).exists()] + points + source


def point_file(number: int, ending: str = "csv") -> str:
    """From the run's folder. Points count from 1."""
    return f"{POINTS}/point_{number}.{ending}"


def prepare(folder: Path, problem: Problem, replan: Replan | None, source: Mapping[str, bytes]) -> None:
    """Write what the run starts from."""
    write_instance(problem.instance, folder / INSTANCE)
    if replan and replan.initial:
        write_schedule(replan.initial, folder / INITIAL)
    if replan and replan.now is not None:
        write_schedule(replan.kept, folder / KEPT, problem.instance)
    for name, content in source.items():
        write_atomically(folder / SOURCE / name, content)


def instance_digest(folder: Path) -> str:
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
    write_atomically(folder / RESULT, json.dumps(values, indent=1, default=plain, ensure_ascii=False) + "\n")


def read_result(folder: Path) -> dict[str, Any]:
    with at(folder / RESULT):
        try:
            values = json.loads(read_text(folder / RESULT), parse_float=Decimal)
            if values["format_version"] <= FORMAT_VERSION:
                return dict(values)
        except (json.JSONDecodeError, LookupError, TypeError):
            raise InputError("this is not the result of a run") from None
        raise InputError("it was written by a newer lsjsp; upgrade")


def read_problem(folder: Path) -> Problem:
    return problem_from_rules(read_instance(folder / INSTANCE), read_result(folder))


def read_solved(folder: Path) -> tuple[Problem, Schedule]:
    """A folder's problem, and its schedule."""
    if (result := read_result(folder))["makespan"] is None:
        raise InputError(f"{folder}: this run has no schedule (status {result['status']})")
    problem = read_problem(folder)
    return problem, checked_again(problem, folder / SCHEDULE)


def read_kept(folder: Path) -> Schedule:
    return read_schedule(folder / KEPT, decimal="point") if (folder / KEPT).exists() else Schedule([])


def read_replan(folder: Path, problem: Problem) -> Replan | None:
    """What the run started from, if that was a plan or a moment."""
    stored = read_result(folder)
    initial = read_schedule(folder / INITIAL, decimal="point") if (folder / INITIAL).exists() else None
    replan = Replan(problem, read_kept(folder), initial, stored.get("now"), stored.get("earlier_finishes", {}))
    return replan if initial or replan.now is not None else None


def read_front(folder: Path, problem: Problem) -> list[Result]:
    numbers = range(1, read_result(folder).get("points", 0) + 1)
    points = (checked_again(problem, folder / point_file(number)) for number in numbers)
    return [Result(own, measures=problem.measures(own)) for own in points]


def checked_again(problem: Problem, file: Path) -> Schedule:
    schedule = read_schedule(file, decimal="point")
    with at(file):
        broken = check(problem, schedule)
    if broken:
        raise InputError(f"{file} has been changed, and breaks a rule: {broken[0]}")
    return schedule


def read_trace(folder: Path) -> list[Progress]:
    with at(folder / TRACE):
        rows = list(csv.reader(read_text(folder / TRACE).splitlines()))[1:]
        try:
            return [Progress(*(float(cell) if cell else None for cell in row)) for row in rows]  # type: ignore[arg-type]
        except (ValueError, TypeError):
            raise InputError("this is not the trace that the run wrote") from None


def write_front(folder: Path, problem: Problem, front: Sequence[Result]) -> None:
    rows = []
    for number, point in enumerate(front, 1):
        assert point.schedule and point.measures
        write_schedule(point.schedule, folder / point_file(number), problem.instance)
        rows.append([*problem.objective.point(point.measures), point_file(number)])
    write_atomically(folder / FRONT, to_csv([*problem.objective.measures, "schedule"], rows))


def write_trace(folder: Path, trace: Sequence[Progress], of_front: bool = False) -> None:
    """A front's `best` is its hypervolume."""
    rows = [(round(p.seconds, 4), p.evaluations, p.best, p.mean and round(p.mean, 6), p.bound) for p in trace]
    header = (*_TRACE_COLUMNS[:2], "hypervolume") if of_front else _TRACE_COLUMNS
    write_atomically(folder / TRACE, to_csv(header, [row[: len(header)] for row in rows]))


def write_metrics(folder: Path, samples: Sequence[Progress]) -> None:
    """The solver's own, if it has any."""
    if names := list(dict.fromkeys(name for point in samples for name in point.metrics)):
        rows = [[round(p.seconds, 4), p.evaluations, *map(p.metrics.get, names)] for p in samples]
        write_atomically(folder / METRICS, to_csv([*_TRACE_COLUMNS[:2], *names], rows))
