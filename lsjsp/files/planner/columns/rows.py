"""Telling the rows of a table that are data from its totals and footnotes, and writing out ditto marks."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

from lsjsp.files.account import Account
from lsjsp.files.headers import NAME_KINDS
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.columns.companions import weekday_columns
from lsjsp.files.planner.dates import is_day_or_time, time_ranges
from lsjsp.files.planner.schema import CALENDARS, MACHINES, NAMING, OF_A_STEP, PARTS
from lsjsp.files.sheets.cells import Cell, Line
from lsjsp.files.tables import Row, Table, is_prose
from lsjsp.files.vocabulary import cores, mentions, says, vocabulary, words_of
from lsjsp.model.errors import InputError

_DITTO_MARKS = frozenset(['"', '""', "''", "”", "“", "„", "″", "〃", ",,", '-"-', "-''-", "-//-", "↑", "^"])
_LONGEST_DITTO = 16  # letters
_ROUNDING = 0.006  # by so much a total may differ from the sum
_SUBJECTS = {  # by table: the columns that name what a row is about, and the one that people add up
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


def is_ditto(cell: Cell) -> bool:
    """Tell whether a cell stands for the one above it."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_DITTO:
        return False
    return cell.replace(" ", "") in _DITTO_MARKS or says("ditto", cell)


def without_dittos(table: Table) -> Table:
    """Return a table in which each ditto mark is the last filled cell above it."""
    marks = {cell for cell in {cell for _, line in table.lines for cell in line} if is_ditto(cell)}
    if not marks:
        return table
    above: dict[int, Cell] = {}
    lines = []
    for number, line in table.lines:
        cells = tuple(above.get(i, cell) if cell in marks else cell for i, cell in enumerate(line))
        above |= {i: cell for i, cell in enumerate(cells) if cell != ""}
        lines.append((number, cells))
    return replace(table, lines=tuple(lines))


def without_totals_and_notes(table: Table, routed: Container[Cell], account: Account) -> Table:
    """Return a table of the rows that are data. A row about a `routed` name is no total, even if that is Total."""
    subjects, summed = _SUBJECTS[table.layout.name]
    last_with_values = max((row.number for row in table.rows if _has_values(row)), default=table.rows[-1].number)
    lines = []
    subtotal = total = 0.0
    previous_number = 0
    is_apart = False  # it comes after the last values, and after an empty row
    for row, below in zip_longest(table.rows, table.rows[1:]):
        is_apart = is_apart or row.number > max(last_with_values, previous_number + 1)
        previous_number = row.number
        subject = next((row.cells[name] for name in subjects if name in row.cells), None)
        value = _value(row, summed)
        adds_up = value > 0 and min(abs(value - subtotal), abs(value - total)) < _ROUNDING
        if below and _heads(row, below):
            lines.append((row.number, _name_alone(row) if _is_merged(row) else row.line))
        elif subject not in routed and _is_total(row, subject, adds_up):
            account.note(f"skipped in {table.sheet.label} the totals in rows ", row.number)
            subtotal = 0.0
        elif _is_note(row, is_apart):
            account.note(f"skipped in {table.sheet.label} the notes in rows ", row.number)
        else:
            lines.append((row.number, row.line))
            subtotal += value
            total += value
    return replace(table, lines=tuple(lines))


def _value(row: Row, name: str) -> float:
    with suppress(InputError):
        return float(row.any_number(name)) if row.has(name) else 0.0
    return 0.0


def _has_values(row: Row) -> bool:
    cells = (cell for name, cell in row.cells.items() if row.table.layout.meanings[name].kind not in NAME_KINDS)
    return any(not isinstance(cell, str) or is_number(cell) or is_day_or_time(cell) for cell in cells)


def _has_hours(row: Row) -> bool:
    """Tell whether a row of a calendar has a range of hours anywhere, or something short under a weekday."""
    weekdays = weekday_columns([row.table.title(i) if i in row.table.headers else "" for i in range(len(row.line))])
    under_weekdays = [row.line[position] for position in weekdays if row.line[position] != ""]
    return any(map(time_ranges, row.line)) or not all(map(is_prose, under_weekdays))


def _is_merged(row: Row) -> bool:
    filled = [cell for cell in row.line if cell != ""]
    return len(filled) > 2 and len(set(filled)) == 1 and not _has_values(row)


def _name_alone(row: Row) -> Line:
    name, cell = next(iter(row.cells.items()))
    return (*[""] * row.table.columns[name].position, cell)


def _heads(row: Row, below: Row) -> bool:
    """Tell whether a row names the part whose steps follow, which no wording can make a note or a total."""
    has_no_step = _is_merged(row) or not row.has(*OF_A_STEP)
    step_follows = below.has("unit_time") and below.has("machine") and not below.has(*NAMING)
    return has_no_step and step_follows and next(iter(row.cells), None) in NAMING


def _is_total(row: Row, subject: Cell | None, adds_up: bool) -> bool:
    """Tell whether a row is a total. A name may have that word in it, so then the row must be a sum too."""
    if subject is None:
        says_total = any(isinstance(cell, str) and mentions("total", cell) for cell in row.line)
        return says_total or (adds_up and not row.has(*NAMING, "step", "from") and row is row.table.rows[-1])
    if not isinstance(subject, str) or not mentions("total", subject):
        return False
    says_total = not cores("".join(words_of(subject)), "total_words").isdisjoint(vocabulary()["total"])
    return (says_total or adds_up) and not is_number(row.cells.get("step", ""))


def _is_note(row: Row, is_apart: bool) -> bool:
    if row.table.layout is CALENDARS and _has_hours(row):
        return False
    if not row.cells or _is_merged(row):
        return True  # it stands beside the table, or is merged across it
    if _has_values(row):
        return False
    first = next(cell for cell in row.line if cell != "")
    if isinstance(first, str) and first.startswith("*"):
        return True
    if row.table.layout in (MACHINES, PARTS):  # whose rows may have nothing but a long name
        return is_apart and is_prose(first)
    return is_apart or is_prose(first)
