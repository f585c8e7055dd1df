"""The rows of a table that are no data: totals and footnotes."""

from collections import Counter
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

from lsjsp.files.account import Account
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import is_day_or_time
from lsjsp.files.planner.layouts import NAMING, OF_A_STEP
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Row, Table, is_prose
from lsjsp.files.vocabulary import cores, mentions, vocabulary, words_of
from lsjsp.model.errors import InputError

# For each table: the columns that name what a row is about, and the one that people add up.
_SUBJECTS = {
    "routings": (("machine",), "unit_time"),
    "orders": (("part", "job", "order"), "demand"),
    "progress": (("order", "job", "machine"), "done"),
    "parts": (("part", "job", "order"), ""),
    "materials": (("component", "part"), "quantity_per"),
    "resources": (("resource", "label", "role"), "count"),
    "machines": (("machine",), "busy"),
    "changeovers": (("to",), "setup"),
    "calendars": (("days", "date", "from"), ""),
}


def routed_names(routings: Iterable[Table]) -> set[Cell]:
    """Return the names of the jobs and parts that have a numbered step."""
    steps = (row for table in routings for row in table.rows if is_number(row.cells.get("step", "")))
    return {row.cells[column] for row in steps for column in NAMING if column in row.cells}


def skip_totals_and_notes(table: Table, routed: Container[Cell], account: Account) -> None:
    """Take them out of the table. A row about one of the `routed` names is no total, even if that name is Total."""
    subjects, summed = _SUBJECTS[table.layout.name]
    last = max((row.number for row in table.rows if _has_values(row)), default=table.rows[-1].number)
    kept, sums, previous, apart = list[Row](), Counter[str](), 0, False
    for row, below in zip_longest(table.rows, table.rows[1:]):
        apart, previous = apart or (row.number > last and row.number > previous + 1), row.number
        subject = next((row.cells[name] for name in subjects if name in row.cells), None)
        value = _value(row, summed)
        adds_up = value > 0 and any(abs(value - total) < 0.006 for total in sums.values())
        if below and _heads(row, below):
            kept.append(replace(row, cells=dict([next(iter(row.cells.items()))])) if _is_merged(row) else row)
        elif subject not in routed and _is_total(row, subject, adds_up):
            account.note(f"skipped in {table.sheet.label} the totals in rows ", row.number)
            sums["since"] = 0
        elif _is_note(row, subject, apart):
            account.note(f"skipped in {table.sheet.label} the notes in rows ", row.number)
        else:
            kept.append(row)
            sums.update({"since": value, "all": value})
    table.rows = kept


def _value(row: Row, column: str) -> float:
    with suppress(InputError):
        return float(row.any_number(column)) if column in row.cells else 0.0
    return 0.0


def _has_values(row: Row) -> bool:
    meanings = row.table.layout.meanings
    return any(
        not isinstance(cell, str) or is_number(cell) or is_day_or_time(cell)
        for name, cell in row.cells.items()
        if meanings[name].kind != "name"
    )


def _is_merged(row: Row) -> bool:
    filled = [cell for cell in row.line if cell != ""]
    return len(filled) > 2 and len(set(filled)) == 1 and not _has_values(row)


def _heads(row: Row, below: Row) -> bool:
    """Whether it names the part whose steps follow, which no wording can make a note or a total."""
    stepless = _is_merged(row) or not row.cells.keys() & OF_A_STEP
    follows = "unit_time" in below.cells and "machine" in below.cells and not below.cells.keys() & NAMING
    return stepless and follows and next(iter(row.cells), None) in NAMING


def _is_total(row: Row, subject: Cell | None, adds_up: bool) -> bool:
    """A machine or a part may have the word in its name, so then the row has to be a sum too."""
    if subject is None:
        return any(isinstance(cell, str) and mentions("total", cell) for cell in row.line) or (
            adds_up and not {*NAMING, "step", "from"} & row.cells.keys() and row is row.table.rows[-1]
        )
    if not isinstance(subject, str) or not mentions("total", subject):
        return False
    alone = not cores("".join(words_of(subject)), "total_words").isdisjoint(vocabulary()["total"])
    return (alone or adds_up) and not is_number(row.cells.get("step", ""))


def _is_note(row: Row, subject: Cell | None, apart: bool) -> bool:
    """`apart`: it comes after the last values, and after an empty row."""
    filled = [cell for cell in row.line if cell != ""]
    if not row.cells or _is_merged(row):
        return True  # beside the table, or merged across it
    if _has_values(row):
        return False
    marked = isinstance(filled[0], str) and filled[0].startswith("*")
    names_only = row.table.layout.name in ("machines", "parts")  # whose names may be long
    return marked or (apart and not names_only) or (is_prose(filled[0]) and (apart or not names_only))
