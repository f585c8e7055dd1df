"""The plain files of one run: its result, its trace and its front."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.delimited import to_csv
from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import write_instance
from lsjsp.files.schedules import write_schedule
from lsjsp.model.errors import InputError, at
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import plain

FORMAT_VERSION = 3
RESULT, INSTANCE, SCHEDULE, TRACE = "result.json", "instance.json", "schedule.csv", "convergence.csv"
ERROR, LOG, INITIAL, METRICS = "error.txt", "solver.log", "initial.csv", "metrics.csv"
FRONT, POINTS = "front.csv", "front"  # the table, and the folder of its schedules
PAGES = ("gantt.html", "schedule.xlsx")
FILES = (RESULT, INSTANCE, SCHEDULE, FRONT, TRACE, METRICS, ERROR, LOG, INITIAL, *PAGES)
_TRACE_COLUMNS = ("seconds", "evaluations", "best", "mean", "bound")


def files_in(folder: Path) -> list[Path]:
    points = sorted(file for file in (folder / POINTS).glob("*") if re.fullmatch(r"point_\d+\.(csv|xlsx)", file.name))
    return [folder / name for name in FILES if (folder / name).exists()] + points


def point_file(number: int, ending: str = "csv") -> str:
    """From the run's folder. Points count from 1."""
    return f"{POINTS}/point_{number}.{ending}"


def prepare(folder: Path, problem: Problem, initial: Schedule | None) -> None:
    """Write what the run starts from, and remove what an earlier run in the same folder left."""
    write_instance(problem.instance, folder / INSTANCE)
    for file in files_in(folder):
        if file.name != INSTANCE:
            file.unlink()
    if initial:
        write_schedule(initial, folder / INITIAL)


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
