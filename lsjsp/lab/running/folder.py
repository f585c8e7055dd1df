"""A run's folder: the command that repeats it, its pages, and reading it back."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import read_instance
from lsjsp.files.results import (
    FRONT,
    INITIAL,
    INSTANCE,
    PAGES,
    POINTS,
    RESULT,
    SCHEDULE,
    TRACE,
    point_file,
    read_result,
)
from lsjsp.files.schedules import read_schedule
from lsjsp.files.work_lists import plan_sheets
from lsjsp.files.worksheets import write_workbook
from lsjsp.lab.plan.config import flattened
from lsjsp.lab.plan.overrides import quoted
from lsjsp.lab.plan.shell import pasteable
from lsjsp.lab.plan.spec import RunSpec
from lsjsp.lab.store.address import redacted
from lsjsp.lab.store.tracking import Store
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, at
from lsjsp.model.objective import MAKESPAN
from lsjsp.model.problem import RULES, Problem, with_rules
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time, as_count, plain
from lsjsp.plots.front import front_page
from lsjsp.plots.plan import plan_page


def command(spec: RunSpec) -> str:
    """What repeats the run from inside its folder."""
    problem = ["instance=file", f"instance.path={INSTANCE}", f"variant={spec.problem.variant}"]
    values = {f"variant.{name}": getattr(spec.problem, name) for name in RULES if name != "variant"}
    values = {key: value for key, value in values.items() if value != RULES[key.partition(".")[2]]}
    if measures := spec.problem.objective.measures:
        problem += ["objective=front", f"objective.measures=[{','.join(measures)}]"]
    elif spec.problem.objective != MAKESPAN:
        values |= flattened({"makespan": 0} | spec.problem.objective.weights, "objective.")
    values |= flattened(spec.solver.settings_in_effect, "solver.")
    problem += [f"initial={INITIAL}"] * bool(spec.initial)
    values |= {"seed": spec.seed, "threads": spec.budget.threads}
    values |= {"budget.seconds": spec.budget.seconds, "budget.evaluations": spec.budget.evaluations}
    settings = [redacted(f"{key}={_literal(value)}") for key, value in values.items() if value is not None]
    own = [word for folder in spec.solver.config_dirs for word in ("--config-dir", str(folder))]
    return pasteable(["lsjsp", "run", *own, *problem, f"solver={spec.solver.name}", *settings])


def _literal(value: object) -> str:
    if isinstance(value, str):
        return value if value.isalpha() and value.isascii() else quoted(value)
    return json.dumps(value, default=plain)


def write_pages(
    folder: Path, title: str, problem: Problem, result: Result, reference: Time | None, warnings: Sequence[str]
) -> None:
    assert result.schedule is not None
    if result.front:
        write_atomically(folder / PAGES[0], front_page(title, problem, result, warnings))
    else:
        write_atomically(
            folder / PAGES[0], plan_page(title, problem, result.schedule, result.trace, reference, warnings)
        )
    write_workbook(folder / PAGES[1], plan_sheets(result.schedule, problem.instance, warnings))


def read_solved(folder: Path) -> tuple[Problem, Schedule]:
    """A folder's problem, and its schedule."""
    result = read_result(folder)
    if result["makespan"] is None:
        raise InputError(f"{folder}: this run has no schedule (status {result['status']})")
    problem = with_rules(read_instance(folder / INSTANCE), result)
    return problem, _checked_again(problem, folder / SCHEDULE)


def _checked_again(problem: Problem, file: Path) -> Schedule:
    schedule = read_schedule(file, decimal="point")
    if broken := check(problem, schedule):
        raise InputError(f"{file} has been changed, and breaks a rule: {broken[0]}")
    return schedule


def draw(folder: Path) -> list[Path]:
    """Add the pages to a run that was made without them."""
    stored = read_result(folder)
    problem, schedule = read_solved(folder)
    with at(folder / TRACE):
        rows = list(csv.reader(read_text(folder / TRACE).splitlines()))[1:]
        try:
            trace = [Progress(*(float(cell) if cell else None for cell in row)) for row in rows]  # type: ignore[arg-type]
        except (ValueError, TypeError):
            raise InputError("this is not the trace that the run wrote") from None
    points = (_checked_again(problem, folder / name) for name in _point_files(stored))
    front = [Result(own, measures=problem.measures(own)) for own in points]
    result = Result(schedule, trace=trace, front=front, complete=stored["status"] == "optimal")
    write_pages(folder, stored["name"], problem, result, stored["reference"], stored.get("warnings", ()))
    return [folder / name for name in PAGES]


def draw_point(folder: Path, number: object) -> list[Path]:
    """The workbook of one point of a front."""
    if not (count := (stored := read_result(folder)).get("points")):
        raise InputError(f"{folder}: this run has no front; leave out point")
    (problem, _), number = read_solved(folder), as_count(number, "point", most=count)
    book = folder / point_file(number, "xlsx")
    schedule = _checked_again(problem, folder / point_file(number))
    write_workbook(book, plan_sheets(schedule, problem.instance, stored.get("warnings", ())))
    return [book]


def fetch(store: Store, run_id: str, folder: Path, points: bool = False) -> Path:
    """A run's files, from the store; those of a front's `points` only if asked for."""
    folder.mkdir(parents=True, exist_ok=True)
    store.download(run_id, RESULT, folder)
    if (stored := read_result(folder))["makespan"] is not None:
        for name in (INSTANCE, SCHEDULE, TRACE, *([FRONT, POINTS] if points and stored.get("points") else ())):
            store.download(run_id, name, folder)
    return folder


def _point_files(stored: dict[str, Any]) -> list[str]:
    return [point_file(number + 1) for number in range(stored.get("points", 0))]
