"""The records of a calendar: whose hours each row is about, when they are, and whether they open or close."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, HOUR
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import seconds_of_day, time_of_day, weekdays_among
from lsjsp.files.planner.records.breaks import around_breaks
from lsjsp.files.planner.records.calendar_forms import plain_rows
from lsjsp.files.planner.records.open_or_closed import Form, is_open, is_overtime, is_switched_off
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Row, cell_text
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import show

FOR_EVER = "for ever"

_ONE_PM = 13 * HOUR
_LAST_MINUTE = DAY - 60  # 23:59, which stands for midnight


@dataclass(frozen=True, eq=False)
class Hours:
    """Hours run from `begin` to `end`, in the plan's unit. An `end` of None is for ever."""

    row: Row
    is_open: bool
    begin: Fraction
    end: Fraction | None
    period: Fraction | None = None  # after which they repeat
    weekday: int | None = None  # of weekly hours, which repeated before time 0 too
    is_overtime: bool = False
    machine: str | None = None  # this and the next two say whose they are; without any, they are all machines'
    person: str | None = None
    role: str | None = None
    present: int | None = None  # how many of those people they are about

    @property
    def owner(self) -> str:
        """Return the cell that says whose they are, which may be empty."""
        return self.person or self.role or self.machine or ""

    @property
    def is_shift(self) -> bool:
        """Tell whether they are open, and repeat."""
        return self.is_open and self.period is not None


class _Span(NamedTuple):
    form: Form
    begin: Fraction
    end: Fraction | None
    period: Fraction | None = None
    weekday: int | None = None


def read_hours(rows: Sequence[Row], scale: Timescale, account: Account) -> Iterator[Hours]:
    """Yield the hours in the rows of calendars: several for a row with several days, or with breaks."""
    for row in plain_rows(rows):
        if is_switched_off(row):
            row.note(account, "skipped as not active the")
            continue
        machine, person, role = (
            row.read(name, cell_text) if row.has(name) else None for name in ("machine", "who", "role")
        )
        present = row.count("present", least=0) if row.has("present") else None
        for form, begin, end, period, weekday in _RowReader(row, scale, account).spans():
            opens = is_open(row, form, account)
            if form is Form.WEEKLY and not opens:
                row.note(account, "read as weekly closures the")
            parts = around_breaks(row, begin, end, scale, account) if opens and end is not None else [(begin, end)]
            is_extra = form is Form.WEEKLY and is_overtime(row)
            for since, until in parts:
                yield Hours(row, opens, since, until, period, weekday, is_extra, machine, person, role, present)


@dataclass(frozen=True)
class _RowReader:
    row: Row
    scale: Timescale
    account: Account

    def spans(self) -> list[_Span]:
        """Return when the row holds, by whichever form it has."""
        name = next((name for name in ("date", "days") if self.row.has(name)), None)
        day = self._day(name) if name else None
        stamp = self._day("from")
        if stamp:
            if name:
                self._require_same_day(name, day, stamp)
            return [self._from_a_stamp(stamp)]
        if name and day:
            return self._range_of_days(day) if self.row.has("last_day") else [self._on_a_day(name, day)]
        return self._weekly(name) if name else [self._numbers()]

    def _day(self, name: str) -> date | None:
        if not self.row.has(name):
            return None
        return self.row.read(name, lambda _: self.scale.day(self.row, name, ending=name == "to"))

    def _weekdays(self, name: str) -> tuple[int, ...]:
        return self.row.read(name, lambda cell: weekdays_among(cell, self.row.table.cells(name)))

    def _midnight(self, name: str, day: date) -> Fraction:
        return self.row.read(name, lambda _: self.scale.since_start(datetime.combine(day, time())))

    def _length(self, seconds: int) -> Fraction:
        return self.scale.day_length * seconds / DAY

    def _require_same_day(self, name: str, day: date | None, stamp: date) -> None:
        """Require that a day beside timestamps is theirs, or the one before for a night shift."""
        is_same = stamp.toordinal() - day.toordinal() in (0, 1) if day else self._weekdays(name) == (stamp.weekday(),)
        if not is_same:
            raise self.row.error(
                name, f"{show(self.row.cells[name])} is not the day on which the row begins; correct one"
            )

    def _weekly(self, name: str) -> list[_Span]:
        weekdays = self._weekdays(name)
        if self.row.has("last_day"):
            raise self.row.error("last_day", "a last day needs a first one; add a column of dates")
        since, until = self._shift(may_be_whole_day=not is_open(self.row, Form.WEEKLY, self.account))
        monday = self.row.read(name, lambda _: self.scale.first_monday())
        week = 7 * self.scale.day_length
        return [
            _Span(
                Form.WEEKLY,
                monday + self._length(day * DAY + since),
                monday + self._length(day * DAY + until),
                week,
                day,
            )
            for day in weekdays
        ]

    def _shift(self, may_be_whole_day: bool) -> tuple[int, int]:
        """Return the row's hours in seconds from midnight. An end at or before the beginning is on the next day."""
        written = "".join(str(self.row.cells.get(side, "")) for side in ("from", "to"))
        if may_be_whole_day and not any(map(str.isdigit, written)):
            return 0, DAY
        since, until = (self.row.read(side, seconds_of_day) for side in ("from", "to"))
        if 0 < until <= since < _ONE_PM:
            self._doubt_the_clock(until + DAY - since)
        if until == _LAST_MINUTE:
            return since, DAY
        return since, until if until > since else until + DAY

    def _doubt_the_clock(self, seconds: int) -> None:
        """Warn that 6:00 to 2:00 may be a day shift on a 12-hour clock, unless the table has later hours."""
        since, until = self.row.cells["from"], self.row.cells["to"]
        others = (time_of_day(cell) for side in ("from", "to") for cell in self.row.table.cells(side))
        has_later_hours = any(other and other.total_seconds() >= _ONE_PM for other in others)
        if not has_later_hours and not re.search(r"[ap]\.? ?m", str(until).lower()):
            reading = f"{_written(since)} to {_written(until)} as {seconds / HOUR:g} hours"
            self.account.guess("long_shifts", "read on a 24-hour clock: ", reading, otherwise="write 14:00 for 2 pm")

    def _range_of_days(self, first: date) -> list[_Span]:
        """Return the hours on each day from the first to the last, or on those of them that are the row's weekdays."""
        last = self._day("last_day")
        if last is None or last.toordinal() < first.toordinal():
            raise self.row.error("last_day", "write a date that is not before the first day")
        since, until = self._shift(may_be_whole_day=True)
        midnight = self._midnight("last_day", first)
        count = last.toordinal() - first.toordinal() + 1
        form = Form.DATED_HOURS if self.row.has("to") else Form.WHOLE_DAYS
        weekdays = self._weekdays("days") if self.row.has("date") and self.row.has("days") else range(7)
        if form is Form.WHOLE_DAYS and len(weekdays) == 7:
            return [_Span(form, midnight, midnight + self._length(count * DAY))]
        limits.within(count, limits.WINDOWS, "days in a range")
        if form is Form.DATED_HOURS:
            what = "the hours hold on each day of the range, in"
            self.row.guess(self.account, "calendars.range", what, "write date and time in both from and to")
        days = (day for day in range(count) if (first.weekday() + day) % 7 in weekdays)
        return [
            _Span(form, midnight + self._length(day * DAY + since), midnight + self._length(day * DAY + until))
            for day in days
        ]

    def _on_a_day(self, name: str, day: date) -> _Span:
        """Return the span of a row that has a date, and perhaps hours or a last date."""
        midnight = self._midnight(name, day)
        if self._is_for_ever() or self._day("to"):
            has_time = self.row.has("from") and not self._is_for_ever()
            since = self._length(self.row.read("from", seconds_of_day)) if has_time else 0
            begin = self.scale.since_start(day) + since
            return self._until_a_date(begin, is_whole_day=begin == midnight and not has_time)
        since_seconds, until_seconds = self._shift(may_be_whole_day=True)
        form = Form.DATED_HOURS if self.row.has("to") or (since_seconds, until_seconds) != (0, DAY) else Form.WHOLE_DAYS
        return _Span(form, midnight + self._length(since_seconds), midnight + self._length(until_seconds))

    def _from_a_stamp(self, stamp: date) -> _Span:
        """Return the span of a row that has a date under `from`."""
        midnight = self._midnight("from", stamp)
        begin = self.scale.since_start(stamp)
        if self._is_for_ever() or self._day("to"):
            return self._until_a_date(begin, is_whole_day=begin == midnight)
        if begin == midnight and not self.row.has("to"):
            return _Span(Form.WHOLE_DAYS, begin, begin + self.scale.day_length)
        end = midnight + self._length(self.row.read("to", seconds_of_day))
        return _Span(Form.DATED_HOURS, begin, end if end > begin else end + self.scale.day_length)

    def _until_a_date(self, begin: Fraction, is_whole_day: bool) -> _Span:
        last = None if self._is_for_ever() else self._day("to")
        if last is None:
            return _Span(Form.DATED_HOURS, begin, None)
        if is_whole_day and not self.row.has("period"):
            last = self.scale.last_day(self.row, "to", last, fewest=1)
        end = self.scale.since_start(last, ending=True)
        if end <= begin:
            raise self.row.error("to", "it must end after it begins")
        return _Span(Form.DATED_HOURS if isinstance(last, datetime) else Form.WHOLE_DAYS, begin, end)

    def _numbers(self) -> _Span:
        """Return the span of a row that has times since the start, as JSON has."""

        def number(name: str) -> Fraction:
            return Fraction(self.row.read(name, lambda _: self.scale.time(self.row, name)))

        if not self.row.read("from", is_number):
            raise self.row.error("from", "the row has no days; add them, such as Mon-Fri or a date")
        begin = number("from")
        end = None if self._is_for_ever() else number("to")
        if end is not None and end <= begin:
            raise self.row.error("to", "it must end after it begins; for a time of day, give the row its days")
        period = number("period") if self.row.has("period") else None
        return _Span(Form.NUMBERS, begin, end, period or None)

    def _is_for_ever(self) -> bool:
        return says("for_ever", self.row.cells.get("to", ""))


def _written(cell: Cell) -> str:
    return str(cell).removesuffix(":00") if isinstance(cell, timedelta) else str(cell)
