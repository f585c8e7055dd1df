"""One unit of time and one time 0 for all of a shop's tables, and converting cells to them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, HOUR, TIMED_KINDS, Unit, unit_alone
from lsjsp.files.options import Options
from lsjsp.files.planner.dates import clock_time, compact_date, date_of, readings, week_of, weekdays
from lsjsp.files.planner.records.cell_units import split_time
from lsjsp.files.planner.schema import CALENDARS, SETTINGS, Work
from lsjsp.files.sheets.cells import Cell, ExactTime
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import contains
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.dates import SECONDS_PER_UNIT, WallClock
from lsjsp.model.values import Time, as_time, decimals, exact, tidy

ANY_MONDAY = datetime(1001, 1, 5)
"""A plan that has weekdays and no dates starts here."""

_T = TypeVar("_T")
_UNIT_NAMES = {Fraction(seconds): name for name, seconds in (SECONDS_PER_UNIT | {"days": DAY}).items()}
_SERIALS = range(42000, 55000)  # how a spreadsheet stores the days of the years 2015 to 2050
_MOST_DECIMALS = 40
_NOTICEABLE = Fraction(1, 1000)  # the share by which rounding changes a time


@dataclass(frozen=True)
class Timescale:
    """A timescale has the plan's `unit` in seconds, unless the file names no unit, and its `start`, if that is known.

    Its methods that take a row raise errors without their place, which `Row.read` adds.
    """

    options: Options
    account: Account
    unit: Fraction | None
    plain_unit: Fraction | None  # that of the numbers under a header without one
    is_plain_unit_given: bool
    date_order: str | None
    start: datetime | None

    @property
    def time_unit(self) -> str | None:
        """Return the unit by the name that an instance gives it."""
        return next((name for name, seconds in SECONDS_PER_UNIT.items() if seconds == self.unit), None)

    @property
    def dated_start(self) -> datetime | None:
        """Return the start, if it is a real date."""
        return None if self.start == ANY_MONDAY else self.start

    def clock(self) -> tuple[datetime, Fraction]:
        """Return the start and the unit, which dates need. Raise an InputError if one is unknown."""
        if self.start and self.unit and self.time_unit:
            return self.start, self.unit
        keys = [] if self.start else ["instance.start=YYYY-MM-DDTHH:MM"]
        if not self.time_unit:
            keys.append("instance.time_unit=minutes (or seconds, or hours)")
        raise InputError(f"dates need the plan's start and the unit of its times; set {' and '.join(keys)}")

    @property
    def day_length(self) -> Fraction:
        """Return the length of a day in the plan's unit."""
        return DAY / self.clock()[1]

    def since_start(self, day: date, ending: bool = False) -> Fraction:
        """Return the time of a date. A day without a time stands for its beginning, or for its end if `ending`."""
        start, unit = self.clock()
        if isinstance(day, datetime):
            return round((day - start).total_seconds()) / unit
        midnight = self.since_start(datetime.combine(day, time()))
        return midnight + self.day_length if ending else midnight

    def first_monday(self) -> Fraction:
        """Return the time at which the week of the start began, which is 0 or less."""
        start, _ = self.clock()
        return self.since_start(start.date() - timedelta(start.weekday()))

    def rounded(self, length: Fraction) -> Time:
        """Return an exact length as a time of the model."""
        if length.denominator == 1:
            return as_time(int(length), "the time")
        places = limits.DECIMALS if self.options.precision is None else self.options.precision
        digits = round(length * 10**places)
        if not digits:
            raise InputError("the time would be rounded to 0; raise instance.precision, or use a finer unit")
        error = abs(Fraction(digits, 10**places) / length - 1)
        if error > Fraction(1, 10**12):
            by = f", some by more than {float(100 * _NOTICEABLE):g} %" if error > _NOTICEABLE else ""
            self.account.note(f"rounded times to {places} decimals{by}; instance.precision sets the decimals")
        return as_time(tidy(Decimal(digits).scaleb(-places)), "the time")

    def work(self, row: Row, name: str) -> Work:
        """Return the exact length of time in a cell, for one piece if it is given for several or as a rate."""
        cell, unit = split_time(row, name)
        header = row.table.header(name)
        if unit.rate and name != "unit_time":
            raise InputError("a length of time is needed here, and this is a rate; check the unit")
        if header.unit.seconds and unit.seconds != header.unit.seconds:
            what = f"under {show(header.text)}, a cell's own unit goes before the header's"
            self.account.guess("units.cells", what, about=header.text)
        if (seconds := _clock_seconds(cell, unit)) is not None:
            is_ambiguous = isinstance(cell, str) and cell.count(":") == 1 and not unit.clock
            if is_ambiguous and (unit.seconds or HOUR) < HOUR:
                raise InputError(
                    f"is {show(cell)} hours and minutes, or minutes and seconds? Put (h:mm) or (m:ss) in the header"
                )
            return Work(seconds / (self.unit or 1) / unit.pieces, unit)
        number = _valid_time(row.parse(cell, whole=False), unit)
        if number and not unit.seconds and self.unit:
            self._assume_plain_unit(header.text, unit)
        factor = (unit.seconds or self.plain_unit or self.unit) / self.unit if self.unit else 1
        return Work((1 / number if unit.rate else number) * factor / unit.pieces, unit)

    def _assume_plain_unit(self, header: str, unit: Unit) -> None:
        if not self.plain_unit or unit.clock:
            raise InputError(
                "this number has no unit, where others have one; put it in the header, or set instance.time_unit"
            )
        if not self.is_plain_unit_given:
            what = f"{show(header)} is taken to be in {_UNIT_NAMES.get(self.plain_unit, 'the same unit')}"
            self.account.guess("units.assumed", what, otherwise="put the unit in the header", about=header)

    def time(self, row: Row, name: str) -> Time:
        """Return the length of time in a cell."""
        return self.rounded(self.work(row, name).length)

    def day(self, row: Row, name: str, ending: bool = False) -> date | None:
        """Return the date in a cell, if it has one. A calendar week is its Monday, or its Sunday if `ending`."""
        cell = row.cells[name]
        header = row.table.header(name)
        if week := week_of(cell):
            return self._monday(header.text, *week) + timedelta(days=6 if ending else 0)
        may_be_compact = not header.unit.seconds and (self.start or contains("dated", header.text))
        return date_of(cell, self.date_order) or (compact_date(cell) if may_be_compact else None)

    def _monday(self, header: str, year: int | None, week: int) -> date:
        """Return the Monday of an ISO week. Without a year, the week is the one that is nearest to the start."""
        if year:
            with suppress(ValueError):
                return date.fromisocalendar(year, week, 1)
            raise InputError(f"there is no calendar week {week}; write a date")
        start = self.dated_start
        if not start:
            fix = "set instance.start=YYYY-MM-DDTHH:MM, or for weeks since the start put (weeks) in the header"
            raise InputError(f"a calendar week needs the plan's start; {fix}")
        mondays = []
        for near_year in range(start.year - 1, start.year + 2):
            with suppress(InputError):
                mondays.append(self._monday(header, near_year, week))
        if not mondays:
            raise InputError(f"there is no calendar week {week}; write a date")
        monday = min(mondays, key=lambda day: abs(day - start.date()))
        what = f"column {show(header)} is read as calendar weeks: "
        fix = "write dates, or put (weeks) in the header for weeks since the start"
        self.account.guess("weeks", what, f"{week} begins on {monday}", otherwise=fix, about=header)
        return monday

    def last_day(self, row: Row, name: str, day: date, fewest: int) -> date:
        """Return a last day, which exports write as its midnight. So they do in a column of `fewest` or more such."""
        if not isinstance(day, datetime) or isinstance(day, ExactTime) or day.time() != time():
            return day
        if self.options.midnight:
            return day.date() if self.options.midnight == "end" else day
        is_whole_day = _count_of_exported_days(row.table, name) >= fewest
        taken, other = ("end", "start") if is_whole_day else ("start", "end")
        header = row.table.header(name).text
        what = f"in {row.table.sheet.label}, a date at 00:00 under {show(header)} is read as the {taken} of that day"
        self.account.guess(
            "midnight", what, otherwise=f"add instance.midnight={other}", about=f"{row.table.layout.name} {header}"
        )
        return day.date() if is_whole_day else day

    def moment(self, row: Row, name: str, ending: bool) -> Time:
        """Return the time of a cell that has a date or a time since the start. What lies before the start is at 0."""
        day = self.day(row, name, ending)
        if day is None:
            self._require_time_since_start(row, name)
            return self.time(row, name)
        if ending and not isinstance(day, datetime):
            self.account.note("a due date without a time counts as the end of that day")
        moment = self.since_start(self.last_day(row, name, day, fewest=2) if ending else day, ending)
        if moment < 0 and ending:
            self.account.note("lateness counts from the start, for orders that were due before it")
        return self.rounded(max(Fraction(0), moment))

    def _require_time_since_start(self, row: Row, name: str) -> None:
        cell, unit = split_time(row, name)
        written = str(cell)
        if not written[:1].isdigit() or "/" in written or written.count("-") > 1:
            raise InputError(f"{show(cell)} is neither a number nor a date; write a date as YYYY-MM-DD HH:MM")
        if clock_time(cell) is not None:
            if self.start and self.start.time() != time() and not unit.clock:
                raise InputError(f"{cell} is a time without a day; write the date too")
            return
        expects_dates = contains("dated", row.table.header(name).text) or (self.start and self.unit)
        if expects_dates and not unit.seconds and int(row.parse(cell, whole=False)) in _SERIALS:
            raise InputError(f"{cell} may be a date that has lost its format; format it, or put a unit in the header")


def timescale_of(tables: Sequence[Table], options: Options, account: Account) -> Timescale:
    """Return the timescale of some tables, and tell the user of it."""
    declared = _setting(tables, "time_unit", _declared_unit)
    given = [Fraction(SECONDS_PER_UNIT[name]) for name in (declared, options.time_unit) if name]
    finest, only = _units_in(tables, has_start=bool(options.start))
    scale = Timescale(
        options,
        account,
        unit=given[-1] if given else finest,
        plain_unit=given[0] if given else only,
        is_plain_unit_given=bool(given),
        date_order=_date_order(tables, options, account),
        start=options.start,
    )
    scale = replace(scale, start=options.start or _start(tables, scale))
    unit = f"in {_UNIT_NAMES.get(scale.unit, f'units of {scale.unit} s')}" if scale.unit else "in the file's own unit"
    start = f"; time 0 is {WallClock(scale.start, 1).words(0)}" if scale.dated_start else ""
    account.lines.append(("times", unit + start))
    return scale


def _setting(tables: Sequence[Table], name: str, convert: Callable[[Row], _T]) -> _T | None:
    """Return the value that the sheet of settings gives for a name, if it gives one."""
    rows = [row for table in tables if table.layout is SETTINGS for row in table.rows if row.has(name)]
    values = [row.read(name, lambda _: convert(row)) for row in rows]  # noqa: B023
    for row, value in zip(rows, values, strict=True):
        if value != values[0]:
            raise row.error(name, f"row {rows[0].number} says otherwise; keep one value")
    return next(iter(values), None)


def _declared_unit(row: Row) -> str:
    unit = unit_alone(row.cells["time_unit"])
    for name, seconds in SECONDS_PER_UNIT.items():
        if unit and unit.seconds == seconds:
            return name
    raise InputError(f"{show(row.cells['time_unit'])} is no unit for a plan; write seconds, minutes or hours")


def _timed_cells(tables: Sequence[Table]) -> Iterator[tuple[Row, str]]:
    """Yield the row and the meaning of the cells that hold times or dates. Of those that are alike, one will do."""
    for table in tables:
        names = [name for name in table.columns if table.layout.meanings[name].kind in TIMED_KINDS]
        distinct = {(name, cell_key(row, name)): row for row in table.rows for name in names if name in row.cells}
        yield from ((row, name) for (name, _), row in distinct.items())


def cell_key(row: Row, name: str) -> object:
    """Return a key that is the same for the cells of a column that have the same value and unit."""
    cell = row.cells[name]
    beside = tuple(row.line[other.position : other.position + 1] for other in row.table.companions if name in other.of)
    return cell, type(cell), getattr(cell, "unit", None), beside


def _units_in(tables: Sequence[Table], has_start: bool) -> tuple[Fraction | None, Fraction | None]:
    """Return the unit that suits the times in some tables, and the only one that they name, if a step's time has it."""
    named: set[Fraction] = set()
    of_clocks: set[Fraction] = set()
    steps_have_one = False
    for row, name in _timed_cells([table for table in tables if table.layout is not CALENDARS]):
        with suppress(InputError):
            cell, unit = split_time(row, name)
            if (seconds := _clock_seconds(cell, unit)) is not None:
                of_clocks.add(Fraction(1 if seconds % 60 else 60))
            if unit.seconds:
                named.add(unit.seconds)
                steps_have_one = steps_have_one or (name in ("unit_time", "setup") and not unit.rate)
    only = min(named) if len(named) == 1 and steps_have_one else None
    finest = min(named | of_clocks, default=None)
    if finest and finest not in SECONDS_PER_UNIT.values() and (not only or of_clocks or has_start):
        finest = Fraction(1 if finest < 1 else HOUR)
    return finest, only


def _date_order(tables: Sequence[Table], options: Options, account: Account) -> str | None:
    """Return whether days or months come first, as the user says or as some date shows."""
    dates = [readings(row.cells[name]) for row, name in _timed_cells(tables)]
    shown = [order for ways in dates if len(ways) == 1 for order in ways]
    order = options.dates or min(shown, default=None)
    if shown or any(len(set(ways.values())) > 1 for ways in dates):
        account.keys["dates"] = order
    return order


def _start(tables: Sequence[Table], scale: Timescale) -> datetime | None:
    """Return the start in the settings, else the day of the first release, else any Monday for a week without dates."""

    def as_moment(row: Row, name: str = "start") -> datetime:
        day = scale.day(row, name)
        if day is None:
            raise InputError(f"{show(row.cells[name])} is no date; write it as 2027-01-04 06:00")
        return day if isinstance(day, datetime) else datetime.combine(day, time())

    if start := _setting(tables, "start", as_moment):
        return start
    dated = [
        (row, name)
        for row, name in _timed_cells(tables)
        if readings(row.cells[name]) or compact_date(row.cells[name]) or week_of(row.cells[name])
    ]
    releases = [row.read(name, lambda _: scale.day(row, name)) for row, name in dated if name == "release"]  # noqa: B023
    if any(releases):
        what = "no start is given, so the plan begins on the day of the first release"
        scale.account.guess("start.release", what, otherwise="set instance.start")
        return min(datetime.combine(day, time()) for day in releases if day)
    has_weekdays = any(weekdays(cell) for table in tables for cell in table.cells("days"))
    has_working_days = any(column.header.unit.working_days for table in tables for column in table.columns.values())
    if (has_weekdays or has_working_days) and all(name in ("valid_from", "valid_to") for _, name in dated):
        what = "no start is given, so time 0 is a Monday at 00:00"
        scale.account.guess("start.monday", what, otherwise="set instance.start")
        return ANY_MONDAY
    return None


def _valid_time(number: Time, unit: Unit) -> Fraction:
    number = exact(number, "the time")
    if number < 0:
        raise InputError(f"the time is negative ({show(number)}); use 0 or more")
    if number == 0 and unit.rate:
        raise InputError("a rate of 0 never ends")
    if decimals(number) > _MOST_DECIMALS:
        raise InputError(f"{show(number)} is too small to be a time; write 0")
    return Fraction(number)


def _clock_seconds(cell: Cell, unit: Unit) -> Fraction | None:
    length = clock_time(cell)
    if length is None:
        return None
    seconds = Fraction(length // timedelta(milliseconds=1), 1000)
    is_minutes_and_seconds = unit.clock == "m:ss" and isinstance(cell, str) and cell.count(":") == 1
    return seconds / 60 if is_minutes_and_seconds else seconds


@lru_cache(maxsize=4)
def _count_of_exported_days(table: Table, name: str) -> int:
    """Return how many dates with a time a column has, if each of them ends in 00:00:00, and else 0."""
    stamps = [(cell, day) for cell in table.cells(name) for day in list(readings(cell).values())[:1]]
    timed = [(cell, day) for cell, day in stamps if isinstance(day, datetime)]
    return len(timed) if all(day.time() == time() and str(cell).count(":") > 1 for cell, day in timed) else 0
