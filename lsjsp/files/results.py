"""The plain files of one run: its result and its trace."""

import json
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
from lsjsp.model.result import Progress
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import plain

FORMAT_VERSION = 2
RESULT, INSTANCE, SCHEDULE, TRACE = "result.json", "instance.json", "schedule.csv", "convergence.csv"
ERROR, LOG, INITIAL = "error.txt", "solver.log", "initial.csv"
PAGES = ("gantt.html", "schedule.xlsx")
FILES = (RESULT, INSTANCE, SCHEDULE, TRACE, ERROR, LOG, INITIAL, *PAGES)
_TRACE_COLUMNS = ("seconds", "evaluations", "best", "mean", "bound")


def files_in(folder: Path) -> list[Path]:
    return [folder / name for name in FILES if (folder / name).exists()]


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


def write_trace(folder: Path, trace: Sequence[Progress]) -> None:
    rows = [(round(p.seconds, 4), p.evaluations, p.best, p.mean and round(p.mean, 6), p.bound) for p in trace]
    write_atomically(folder / TRACE, to_csv(_TRACE_COLUMNS, rows))
