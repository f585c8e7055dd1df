"""What one row of a calendar says: for which machines, and when."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, WEEK
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import time_of_day, weekdays_among
from lsjsp.files.planner.machine_lists import listed_in
from lsjsp.files.planner.machines import Names, machines_named
from lsjsp.files.planner.open_or_closed import DAYS, HOURS, NUMBERS, WEEKLY, is_open, is_switched_off
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

FOR_EVER = "for ever"
PERSON = "\n"  # stands before the name of a person, to tell it from that of a machine
_NOON, _ONE_PM = 12 * 3600, 13 * 3600


class Hours(NamedTuple):
    """In the instance's unit, from its time 0. With a `period` they repeat, and `weekly` ones did so before time 0."""

    row: Row
    machines: list[str]
    open: bool
    begin: Fraction
    end: Fraction | None
    period: Fraction | None = None
    weekly: bool = False


def seconds_of_day(cell: Cell) -> int:
    if (found := time_of_day(cell)) is None:
        raise InputError(f"{show(cell)} is no time of day; write it as 06:00")
    return int(found.total_seconds())


class HoursReader:
    def __init__(self, known: Names, scale: Timescale, account: Account) -> None:
        self._known, self._scale, self._account = known, scale, account

    def read(self, row: Row) -> Iterator[Hours]:
        if is_switched_off(row):
            self._account.note(f"skipped in {row.table.sheet.label} as not active the rows ", row.number)
            return
        person = next((name for name in ("who", "role") if name in row.cells), None)
        scale, machines = self._scale, [] if person else machines_named(row, self._known)
        if person:
            machines = [PERSON + name for name in listed_in(row.name(person))]
        column = "date" if "date" in row.cells else "days" if "days" in row.cells else None
        day = scale.day(row, column) if column else None
        if "from" in row.cells and (stamp := scale.day(row, "from")) and column:
            self._confirm(row, column, day, stamp)
            column = day = None
        if column and not day:
            yield from self._weekly(row, column, machines)
        elif day or scale.day(row, "from"):
            for first, last, whole in (
                self._each_day(row, day) if day and "last_day" in row.cells else [self._dated(row, day)]
            ):
                assert scale.unit
                end = None if last is None else last / scale.unit
                yield Hours(row, machines, is_open(row, DAYS if whole else HOURS), first / scale.unit, end)
        else:
            yield self._numbered(row, machines)

    def _weekdays(self, row: Row, column: str) -> tuple[int, ...]:
        return row.read(
            column, lambda cell: weekdays_among(cell, (own.cells.get(column, "") for own in row.table.rows))
        )

    def _confirm(self, row: Row, column: str, day: date | None, stamp: date) -> None:
        """A day beside timestamps is theirs, or the one before for a night shift."""
        own = stamp.toordinal()
        if (own - day.toordinal() not in (0, 1)) if day else self._weekdays(row, column) != (stamp.weekday(),):
            raise row.error(column, f"{show(row.cells[column])} is not the day on which the row begins; correct one")

    def _weekly(self, row: Row, column: str, machines: list[str]) -> Iterator[Hours]:
        scale, days, opens = self._scale, self._weekdays(row, column), is_open(row, WEEKLY)
        if "last_day" in row.cells:
            raise row.error("last_day", "a last day needs a first one; add a column of dates")
        begin, end = self._shift(row, whole_day=not opens)
        row.read(column, lambda _: scale.require_clock())
        assert scale.start and scale.unit
        monday = scale.since_start(scale.start.date() - timedelta(scale.start.weekday()))
        for midnight in (monday + DAY * number for number in days):
            span = ((midnight + begin) / scale.unit, (midnight + end) / scale.unit)
            yield Hours(row, machines, opens, *span, WEEK / scale.unit, True)

    def _shift(self, row: Row, whole_day: bool) -> tuple[int, int]:
        """Seconds from its day's midnight. One that does not end after it begins ends on the next day."""
        if whole_day and not any(any(map(str.isdigit, str(row.cells.get(side, "")))) for side in ("from", "to")):
            return 0, DAY
        begin, end = (row.read(side, seconds_of_day) for side in ("from", "to"))
        if 0 < end <= begin < _ONE_PM:
            self._doubt_the_clock(row, end + DAY - begin)
        return begin, end + 60 * (end == DAY - 60) + DAY * (end <= begin)  # 23:59 stands for midnight

    def _doubt_the_clock(self, row: Row, length: int) -> None:
        """6:00 to 2:00 may be a day shift on a 12-hour clock, unless the table has later hours."""
        cell, written = row.cells["to"], f"{_written(row.cells['from'])} to {_written(row.cells['to'])}"
        others = (time_of_day(own) for side in ("from", "to") for own in row.table.cells(side))
        if re.search(r"[ap]\.? ?m", str(cell).lower()) or any(own and own.total_seconds() >= _ONE_PM for own in others):
            return
        lasting = f"{written} as {length / 3600:g} hours"
        self._account.guess("long_shifts", "read on a 24-hour clock: ", lasting, otherwise="write 14:00 for 2 pm")

    def _each_day(self, row: Row, first: date) -> list[tuple[int, int | None, bool]]:
        """Of a range of dates, and of its weekdays if the row has some."""
        if (last := self._scale.day(row, "last_day")) is None or last.toordinal() < first.toordinal():
            raise row.error("last_day", "write a date that is not before the first day")
        since, until = self._shift(row, whole_day=True)
        begin = row.read("last_day", lambda _: self._scale.since_start(datetime.combine(first, time())))
        count, whole = last.toordinal() - first.toordinal() + 1, "to" not in row.cells
        days = self._weekdays(row, "days") if row.cells.keys() >= {"date", "days"} else range(7)
        if whole and len(days) == 7:
            return [(begin, begin + count * DAY, True)]
        limits.within(count, limits.WINDOWS, "days in a range")
        if not whole:
            what = f"in {row.table.sheet.label}, the hours hold on each day of the range, in rows "
            self._account.guess("calendars", what, row.number, otherwise="write date and time in both from and to")
        chosen = (begin + i * DAY for i in range(count) if (first.weekday() + i) % 7 in days)
        return [(midnight + since, midnight + until, whole) for midnight in chosen]

    def _dated(self, row: Row, day: date | None) -> tuple[int, int | None, bool]:
        """Seconds from the start, and whether it covers whole days."""
        scale, column = self._scale, next(name for name in ("date", "days", "from") if name in row.cells)
        first = day or scale.day(row, "from")
        assert first
        begin = row.read(column, lambda _: scale.since_start(first))
        if _for_ever(row):
            return begin, None, False
        if last := "to" in row.cells and scale.day(row, "to"):
            from_midnight = begin == scale.since_start(datetime.combine(first, time())) and not (
                day and "from" in row.cells
            )
            last = scale.last_day(row, "to", last, fewest=1) if from_midnight and "period" not in row.cells else last
            if day and "from" in row.cells:
                begin += row.read("from", seconds_of_day)
            if (end := scale.since_start(last, ending=True)) <= begin:
                raise row.error("to", "it must end after it begins")
            return begin, end, not isinstance(last, datetime)
        midnight = scale.since_start(datetime.combine(first, time()))
        if day is None and ("to" in row.cells or begin != midnight):
            end = midnight + row.read("to", seconds_of_day)
            return begin, end + DAY * (end <= begin), False
        since, until = self._shift(row, whole_day=True) if day else (0, DAY)
        return midnight + since, midnight + until, (since, until) == (0, DAY) and "to" not in row.cells

    def _numbered(self, row: Row, machines: list[str]) -> Hours:
        """Times since the start, as in JSON."""
        if not row.read("from", is_number):
            raise row.error("from", "the row has no days; add them, such as Mon-Fri or a date")
        begin = Fraction(self._scale.time(row, "from"))
        end = None if _for_ever(row) else Fraction(self._scale.time(row, "to"))
        if end is not None and end <= begin:
            raise row.error("to", "it must end after it begins; for a time of day, give the row its days")
        period = Fraction(self._scale.time(row, "period")) if "period" in row.cells else None
        return Hours(row, machines, is_open(row, NUMBERS), begin, end, period or None)


def _written(cell: Cell) -> str:
    return str(cell).removesuffix(":00") if isinstance(cell, timedelta) else str(cell)


def _for_ever(row: Row) -> bool:
    return says("for_ever", row.cells.get("to", ""))
