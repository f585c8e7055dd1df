"""The files of one run."""

import csv
import json
import shlex
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import read_instance, write_instance
from lsjsp.files.schedules import read_schedule, write_schedule
from lsjsp.files.tables import to_csv
from lsjsp.lab.config import flattened
from lsjsp.lab.overrides import quoted
from lsjsp.lab.spec import RunSpec
from lsjsp.lab.tracking import Store
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, at
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time, plain, text
from lsjsp.plots.curves import convergence
from lsjsp.plots.gantt import gantt
from lsjsp.plots.page import Figure, chart_page

FORMAT_VERSION = 1
RESULT, INSTANCE, SCHEDULE, TRACE = "result.json", "instance.json", "schedule.csv", "convergence.csv"
ERROR = "error.txt"
PAGES = ("gantt.html", "schedule.xlsx")
FILES = (RESULT, INSTANCE, SCHEDULE, TRACE, ERROR, *PAGES)
_TRACE_COLUMNS = ("seconds", "evaluations", "best", "mean", "bound")


def files_in(folder: Path) -> list[Path]:
    return [folder / name for name in FILES if (folder / name).exists()]


def prepare(folder: Path, problem: Problem) -> None:
    """Write the instance, and remove what an earlier run in the same folder left."""
    write_instance(problem.instance, folder / INSTANCE)
    for file in files_in(folder):
        if file.name != INSTANCE:
            file.unlink()


def write_result(folder: Path, values: dict[str, Any]) -> None:
    document = {"format_version": FORMAT_VERSION} | values
    write_atomically(folder / RESULT, json.dumps(document, indent=1, default=plain, ensure_ascii=False) + "\n")


def read_result(folder: Path) -> dict[str, Any]:
    with at(folder / RESULT):
        try:
            values = json.loads(read_text(folder / RESULT), parse_float=Decimal)
            if values["format_version"] <= FORMAT_VERSION:
                return dict(values)
        except (json.JSONDecodeError, LookupError, TypeError):
            raise InputError("this is not the result of a run") from None
        raise InputError("it was written by a newer lsjsp; upgrade")


def write_trace(folder: Path, trace: Sequence[Progress]) -> None:
    rows = [(round(p.seconds, 4), p.evaluations, p.best, p.mean and round(p.mean, 6), p.bound) for p in trace]
    write_atomically(folder / TRACE, to_csv(_TRACE_COLUMNS, rows))


def command(spec: RunSpec) -> str:
    """What repeats the run from inside its folder."""
    problem = ["instance=file", f"instance.path={INSTANCE}", f"variant={spec.problem.variant}"]
    values = {"variant.overtaking": spec.problem.overtaking} | flattened(spec.solver.settings, "solver.")
    values |= {"seed": spec.seed, "threads": spec.budget.threads}
    values |= {"budget.seconds": spec.budget.seconds, "budget.evaluations": spec.budget.evaluations}
    settings = [f"{key}={_literal(value)}" for key, value in values.items() if value is not None]
    home = Path(spec.solver.file).parent
    own = ["--config-dir", str(home.parent if home.name == "solver" else home)] if spec.solver.target else []
    return shlex.join(["lsjsp", "run", *own, *problem, f"solver={spec.solver.name}", *settings])


def _literal(value: object) -> str:
    if isinstance(value, str):
        return value if value.isalpha() and value.isascii() else quoted(value)
    return json.dumps(value)


def gantt_figure(problem: Problem, schedule: Schedule) -> Figure:
    return gantt(schedule, problem.instance.shift_length if problem.shifts else None)


def write_pages(
    folder: Path, title: str, problem: Problem, schedule: Schedule, trace: Sequence[Progress], reference: Time | None
) -> None:
    note = f"Makespan {text(schedule.makespan)}. Drag to zoom, double-click to return, and click a job to hide it."
    plots = [
        convergence(trace, axis, None if reference is None else float(reference)) for axis in ("evaluations", "seconds")
    ]
    write_atomically(folder / PAGES[0], chart_page(title, note, gantt_figure(problem, schedule), *plots))
    write_schedule(schedule, folder / PAGES[1])


def read_solved(folder: Path) -> tuple[Problem, Schedule]:
    """A folder's problem, and its schedule after passing the checker again."""
    result = read_result(folder)
    if result["makespan"] is None:
        raise InputError(f"{folder}: this run has no schedule (status {result['status']})")
    problem = Problem(read_instance(folder / INSTANCE), result["variant"], result["overtaking"])
    schedule = read_schedule(folder / SCHEDULE, decimal="point")
    if broken := check(problem, schedule):
        raise InputError(f"{folder / SCHEDULE} has been changed, and breaks a rule: {broken[0]}")
    return problem, schedule


def draw(folder: Path) -> list[Path]:
    """Add the pages to a run that was made without them."""
    result = read_result(folder)
    problem, schedule = read_solved(folder)
    with at(folder / TRACE):
        rows = list(csv.reader(read_text(folder / TRACE).splitlines()))[1:]
        try:
            trace = [Progress(*(float(cell) if cell else None for cell in row)) for row in rows]  # type: ignore[arg-type]
        except (ValueError, TypeError):
            raise InputError("this is not the trace that the run wrote") from None
    write_pages(folder, result["name"], problem, schedule, trace, result["reference"])
    return [folder / name for name in PAGES]


def fetch(store: Store, run_id: str, folder: Path) -> Path:
    """A run's files, from the store."""
    folder.mkdir(parents=True, exist_ok=True)
    store.download(run_id, RESULT, folder)
    if read_result(folder)["makespan"] is not None:
        for name in (INSTANCE, SCHEDULE, TRACE):
            store.download(run_id, name, folder)
    return folder
