"""What one row of a calendar says: for which machines, when, and whether they are open or closed."""

import re
from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.cells import Cell, folded
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import time_of_day, weekdays
from lsjsp.files.planner.layouts import CLOSED_WORDS
from lsjsp.files.planner.machines import machines_named
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Row
from lsjsp.model.errors import InputError, show

DAY, WEEK = 86400, 7 * 86400
FOR_EVER = "for ever"
_CLOSED = re.compile(rf"\b({CLOSED_WORDS}|breaks?|lunch|off|down|non.?working|no laborable|descanso|pausa|comida)\b")
_OPEN = re.compile(
    r"\b(open|shifts?|work(ing)?|overtime|extras?|regular|normal|roster|turnos?|abiert[oa]|laborable|trabajo)\b"
)
_OVERTIME = re.compile(r"\b(overtime|extras?)\b")


class Hours(NamedTuple):
    """In the instance's unit, from its time 0. With a `period` they repeat, and `weekly` ones did so before time 0."""

    row: Row
    machines: list[str]
    open: bool
    begin: Fraction
    end: Fraction | None
    period: Fraction | None = None
    weekly: bool = False


def read_hours(row: Row, known: Collection[str], scale: Timescale) -> Iterator[Hours]:
    machines = machines_named(row, known)
    column = "date" if "date" in row.cells else "days" if "days" in row.cells else None
    day = scale.day(row, column) if column else None
    if column and not day:
        days = row.read(column, _weekdays)
        is_open = _is_open(row, "weekly")
        begin, end = _shift(row, whole_day=not is_open)
        row.read(column, lambda _: scale.require_clock())
        assert scale.start and scale.unit
        monday = scale.since_start(scale.start.date() - timedelta(scale.start.weekday()))
        for midnight in (monday + DAY * number for number in days):
            span = ((midnight + begin) / scale.unit, (midnight + end) / scale.unit)
            yield Hours(row, machines, is_open, *span, WEEK / scale.unit, True)
    elif day or scale.day(row, "from"):
        first, last, whole = _dated(row, day, scale)
        is_open = _is_open(row, "days" if whole else "hours")
        assert scale.unit
        yield Hours(row, machines, is_open, first / scale.unit, None if last is None else last / scale.unit)
    else:
        yield _numbered(row, machines, scale)


def _weekdays(cell: Cell) -> tuple[int, ...]:
    if (days := weekdays(cell)) is None:
        raise InputError(f"{show(cell)} is neither days of the week nor a date; write Mon-Fri, Sat or 2027-01-06")
    return days


def _time_of_day(cell: Cell) -> int:
    if (found := time_of_day(cell)) is None:
        raise InputError(f"{show(cell)} is no time of day; write it as 06:00")
    return int(found.total_seconds())


def _shift(row: Row, whole_day: bool) -> tuple[int, int]:
    """Seconds from its day's midnight. One that does not end after it begins ends on the next day."""
    if whole_day and not any(any(map(str.isdigit, str(row.cells.get(side, "")))) for side in ("from", "to")):
        return 0, DAY
    begin, end = (row.read(side, _time_of_day) for side in ("from", "to"))
    return begin, end + 60 * (end == DAY - 60) + DAY * (end <= begin)  # 23:59 stands for midnight


def _dated(row: Row, day: date | None, scale: Timescale) -> tuple[int, int | None, bool]:
    """Seconds from the start, and whether it covers whole days."""
    column = next(name for name in ("date", "days", "from") if name in row.cells)
    first = day or scale.day(row, "from")
    assert first
    begin = row.read(column, lambda _: scale.since_start(first))
    if _for_ever(row):
        return begin, None, False
    if last := "to" in row.cells and scale.day(row, "to"):
        whole = not isinstance(last, datetime)
        if day and "from" in row.cells:
            begin += row.read("from", _time_of_day)
        if (end := scale.since_start(last, ending=True)) <= begin:
            raise row.error("to", "it must end after it begins")
        return begin, end, whole
    midnight = scale.since_start(datetime.combine(first, time()))
    if day is None and ("to" in row.cells or begin != midnight):
        end = midnight + row.read("to", _time_of_day)
        return begin, end + DAY * (end <= begin), False
    since, until = _shift(row, whole_day=True) if day else (0, DAY)
    return midnight + since, midnight + until, (since, until) == (0, DAY) and "to" not in row.cells


def _for_ever(row: Row) -> bool:
    return folded(row.cells.get("to", "")).replace(" ", "") in ("forever", "siempre")


def _numbered(row: Row, machines: list[str], scale: Timescale) -> Hours:
    """Times since the start, as in JSON."""
    if not row.read("from", is_number):
        raise row.error("from", "the row has no days; add them, such as Mon-Fri or a date")
    begin = Fraction(scale.time(row, "from"))
    end = None if _for_ever(row) else Fraction(scale.time(row, "to"))
    if end is not None and end <= begin:
        raise row.error("to", "it must end after it begins; for a time of day, give the row its days")
    period = Fraction(scale.time(row, "period")) if "period" in row.cells else None
    return Hours(row, machines, _is_open(row, "numbers"), begin, end, period or None)


def _is_open(row: Row, form: str) -> bool:
    """By the row's kind, a short remark in it, or the sheet's name and headers; last by its form."""
    if "kind" in row.cells:
        words = folded(row.name("kind"))
        if _CLOSED.search(words) or _OPEN.search(words):
            return not _CLOSED.search(words)
    table = row.table
    beside = [row.line[i] for i in table.others if i < len(row.line)] + [row.cells.get("from", "")]
    remarks = [
        folded(cell) for cell in beside if isinstance(cell, str) and (form != "weekly" or len(cell.split()) <= 2)
    ]
    if any(_CLOSED.search(words) or _OVERTIME.search(words) for words in remarks):
        return not any(map(_CLOSED.search, remarks))
    title = folded(table.sheet.title)
    headers = folded(" ".join([*table.others.values(), *(own.header.text for own in table.columns.values())]))
    if _CLOSED.search(title) and not re.search(r"calendar|shift|turno|horario", title):
        return False
    if _OVERTIME.search(title) or (form in ("weekly", "numbers") and "kind" not in row.cells):
        return True
    if form == "days" or (form == "hours" and re.search(r"\b(reason|motivo|causa)\b", headers)):
        return False
    if form == "hours" and _OPEN.search(title) and not any(map(weekdays, table.cells("days"))):
        return True  # a roster
    if form == "weekly" and re.search(r"\b(day|night|early|late|morning|afternoon|manana|tarde|noche)\b", words):
        return True
    raise row.error("kind", "is the machine open or closed then? Write open or closed, in a column called kind")
