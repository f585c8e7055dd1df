"""What the tables of a report share: their marks, the rounding of their numbers, and a column for the group."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

import pandas as pd

from lsjsp.lab.report.typeset import AT_LEAST, Cell, Marked, Table
from lsjsp.model.values import Time, exact

NO_SCHEDULE = "†"
OPTIMUM = "*"
_INTERRUPTED = "‡"
_FLAGGED = "!"
_LEGEND = {
    NO_SCHEDULE: "some runs have no schedule",
    _INTERRUPTED: "some runs were interrupted",
    OPTIMUM: "proven optimum",
    AT_LEAST: "a lower bound",
    _FLAGGED: "some runs overspent their evaluations, or claimed a false bound",
}
_MEAN_DIGITS = 6


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Group = TypeVar("_Group", bound=_Named)


def table_of(
    title: str,
    header: list[str],
    groups: Sequence[_Group],
    rows_of: Callable[[_Group], Iterable[list[Cell]]],
    note: str,
    key_count: int = 1,
) -> Table:
    """Return the table of all groups' rows. If the groups have names, a last column holds them."""
    keys = list(range(key_count))
    if not any(group.name for group in groups):
        return Table(title, header, [row for group in groups for row in rows_of(group)], note, keys, _LEGEND)
    rows = [[*row, group.name] for group in groups for row in rows_of(group)]
    are_budgets = all(group.name.endswith(("thread", "threads")) for group in groups)
    return Table(title, [*header, "budget" if are_budgets else "group"], rows, note, [*keys, len(header)], _LEGEND)


def marks_of(runs: pd.DataFrame) -> str:
    """Return the marks that a figure from these runs carries."""
    records = runs["_record"].tolist()
    applies = {
        NO_SCHEDULE: any(not record.solved for record in records),
        _INTERRUPTED: any(record.solved and record.state != "FINISHED" for record in records),
        _FLAGGED: any(runs["flags"].tolist()),
    }
    return "".join(mark for mark in applies if applies[mark])


def source_cells(frame: pd.DataFrame, solver: str) -> list[Cell]:
    """Return a cell that says where a solver's runs were made, or no cell in a report without shipped results."""
    if "shipped" not in frame:
        return []
    is_shipped = frame.loc[frame["solver"] == solver, "shipped"]
    if is_shipped.all():
        return ["shipped"]
    return ["partly shipped" if is_shipped.any() else "run here"]


def source_header(frames: Iterable[pd.DataFrame]) -> list[str]:
    """Return the header over `source_cells`."""
    return ["source"] if any("shipped" in frame for frame in frames) else []


def gap_cell(gap: float, best: float) -> Cell:
    """Return a mean gap, in bold if it is the best. An infinite one stands for runs without a schedule."""
    if math.isnan(gap):
        return None
    return Marked(float(gap), bold=gap == best) if math.isfinite(gap) else Marked(None, NO_SCHEDULE)


def as_float(value: Any) -> float | None:
    """Return a number that is shown with two decimals, or None if it is missing."""
    return None if pd.isna(value) else float(value)


def as_exact(value: Any, decimals: int = 7) -> Time | None:
    """Return a number that is shown with all its decimals, or None if it is missing."""
    return None if pd.isna(value) else exact(round(float(value), decimals), "a time")


def as_mean(value: Any) -> Time | None:
    """Return a mean with no more decimals than it takes to tell two apart, or None if it is missing."""
    if pd.isna(value):
        return None
    whole_digits = len(str(int(value)))
    return as_exact(value, max(1, _MEAN_DIGITS - whole_digits))
