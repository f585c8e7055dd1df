"""One unit and one time 0 for all of a shop's tables."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, Unit, header_of
from lsjsp.files.planner.dates import ORDERS, clock_time, compact_date, date_of, readings, week_of
from lsjsp.files.planner.layouts import CALENDARS
from lsjsp.files.sheets.cells import Cell, ExactTime, Measured
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import contains
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.dates import SECONDS_PER_UNIT, WallClock
from lsjsp.model.values import Time, as_choice, as_count, as_time, decimals, exact, tidy

_NAMES = {seconds: name for name, seconds in SECONDS_PER_UNIT.items()} | {DAY: "days"}
ANY_MONDAY = datetime(1001, 1, 5)  # the start of a plan that has weekdays and no dates
_SERIALS = range(42000, 55000)  # how a spreadsheet stores the days of the years 2015 to 2050


@dataclass(frozen=True)
class Wishes:
    """The keys under `instance.` that bear on times."""

    time_unit: str | None = None
    start: datetime | None = None
    dates: str | None = None
    precision: int | None = None
    midnight: str | None = None

    def __post_init__(self) -> None:
        if self.time_unit is not None:
            as_choice(self.time_unit, "instance.time_unit", list(SECONDS_PER_UNIT))
        if self.dates is not None:
            as_choice(self.dates, "instance.dates", ORDERS)
        if self.midnight is not None:
            as_choice(self.midnight, "instance.midnight", ("start", "end"))
        if self.precision is not None:
            as_count(self.precision, "instance.precision", 0, limits.DECIMALS)


class Timescale:
    """`declared` is the unit that the file gives to the numbers under a header without one."""

    def __init__(self, tables: list[Table], wishes: Wishes, declared: str | None, account: Account) -> None:
        self._wishes, self._account, self.start = wishes, account, wishes.start
        columns = [
            (t, n, t.cells(n)) for t in tables for n in t.columns if t.layout.meanings[n].kind in ("time", "moment")
        ]
        lengths = [(t, n, cells) for t, n, cells in columns if cells and t.layout is not CALENDARS]
        timed = {(n, _unit(cell, t.columns[n].header.unit), cell) for t, n, cells in lengths for cell in cells}
        clocks = {own for _, unit, cell in timed if (own := _clock_seconds(cell, unit)) is not None}
        units = {unit.seconds for _, unit, _ in timed if unit.seconds}
        lone = len(units) == 1 and any(u.seconds and not u.rate and n in ("unit_time", "setup") for n, u, _ in timed)
        named = [Fraction(SECONDS_PER_UNIT[name]) for name in (declared, wishes.time_unit) if name]
        self._plain = named[0] if named else min(units) if lone else None
        self._assumed = not declared
        units |= {Fraction(1 if any(own % 60 for own in clocks) else 60)} if clocks else set()
        self.unit = named[-1] if named else min(units, default=None)
        if self.unit and self.unit not in SECONDS_PER_UNIT.values() and (not lone or clocks or wishes.start):
            self.unit = Fraction(1 if self.unit < 1 else 3600)
        found = [readings(cell) for _, _, cells in columns for cell in set(cells)]
        telling = {order for own in found if len(own) == 1 for order in own}
        self._order = wishes.dates or (min(telling) if telling else None)
        account.keys |= (
            {"dates": self._order} if any(len(set(own.values())) > 1 or len(own) == 1 for own in found) else {}
        )
        self._error = Fraction(0)
        self._midnights: dict[tuple[Table, str], bool] = {}

    @property
    def time_unit(self) -> str | None:
        return next((name for name, seconds in SECONDS_PER_UNIT.items() if seconds == self.unit), None)

    @property
    def dated_start(self) -> datetime | None:
        return None if self.start == ANY_MONDAY else self.start

    def describe(self) -> None:
        unit = f"in {_NAMES.get(int(self.unit), f'units of {self.unit} s')}" if self.unit else "in the file's own unit"
        start = f"; time 0 is {WallClock(self.start, 1).words(0)}" if self.dated_start else ""
        self._account.lines.append(("times", unit + start))
        if self._error:
            digits = f"{self._digits} decimals, by {float(100 * self._error):.2g} % at most"
            self._account.note(f"rounded times to {digits}; instance.precision sets the decimals")

    def time(self, row: Row, column: str, pieces: int | Fraction = 1) -> Time:
        """A length of time, shared among so many `pieces`."""
        return row.read(column, lambda cell: self._length(row, column, cell, pieces))

    def day(self, row: Row, column: str) -> date | None:
        """None for a cell that is no date. A calendar week is its Monday, or its Sunday if it is due."""

        def convert(cell: Cell) -> date | None:
            if week := week_of(cell):
                return self._monday(row, column, *week) + timedelta(6 * (column in ("due", "firm_date", "to")))
            return date_of(cell, self._order) or (None if header.unit.seconds or not dated else compact_date(cell))

        header = row.table.columns[column].header
        dated = bool(self.start) or contains("dated", header.text)
        return row.read(column, convert)

    def last_day(self, row: Row, column: str, day: date, fewest: int) -> date:
        """Exports write a day as its midnight. So they do if a column has no other time in `fewest` cells or more."""
        if not _at_midnight(day) or isinstance(day, ExactTime):
            return day
        assert isinstance(day, datetime)
        if self._wishes.midnight:
            return day.date() if self._wishes.midnight == "end" else day
        if (key := (row.table, column)) not in self._midnights:
            stamps = [(cell, own) for cell in row.table.cells(column) for own in list(readings(cell).values())[:1]]
            stamps = [(cell, own) for cell, own in stamps if isinstance(own, datetime)]
            exported = all(_at_midnight(own) and str(cell).count(":") > 1 for cell, own in stamps)
            self._midnights[key] = exported and len(stamps) >= fewest
        taken, other = ("end", "start") if self._midnights[key] else ("start", "end")
        what = f"{row.table.sheet.label}, column {show(row.table.columns[column].header.text)}"
        self._account.guess(
            "midnight",
            f"in {what}, a date at 00:00 is read as the {taken} of that day, in rows ",
            row.number,
            otherwise=f"add instance.midnight={other}",
        )
        return day.date() if self._midnights[key] else day

    def moment(self, row: Row, column: str, ending: bool) -> Time:
        """A date, or a time since the start. A day without a time is its beginning, or its end if `ending`."""
        if (day := self.day(row, column)) is None:
            return row.read(column, lambda cell: self._offset(row, column, cell))
        if ending and not isinstance(day, datetime):
            self._account.note("a due date without a time counts as the end of that day")
        when = self.last_day(row, column, day, fewest=2) if ending else day
        seconds = row.read(column, lambda _: self.since_start(when, ending))
        if seconds < 0 and ending:
            self._account.note(
                "lateness counts from the start, for orders that were due before it, in rows ", row.number
            )
        return row.read(column, lambda _: self.from_seconds(max(0, seconds)))

    def _monday(self, row: Row, column: str, year: int | None, week: int) -> date:
        """Of an ISO week; without a year, of the one that is nearest to the start."""
        start = self.dated_start
        if not (year or start):
            raise InputError(
                "a calendar week needs the plan's start; set instance.start=YYYY-MM-DDTHH:MM, "
                "or for weeks since the start put (weeks) in the header"
            )
        mondays = []
        for own in [year] if year else range(start.year - 1, start.year + 2) if start else ():
            with suppress(ValueError):
                mondays.append(date.fromisocalendar(own, week, 1))
        if not mondays:
            raise InputError(f"there is no calendar week {week}; write a date")
        monday = min(mondays, key=lambda day: abs(day - start.date()) if start else timedelta())
        if not year:
            self._account.guess(
                "weeks",
                f"column {show(row.table.columns[column].header.text)} is read as calendar weeks: ",
                f"{week} begins on {monday}",
                otherwise="write dates, or put (weeks) in the header for weeks since the start",
            )
        return monday

    def since_start(self, day: date, ending: bool = False) -> int:
        """In seconds."""
        self.require_clock()
        assert self.start
        exactly = day if isinstance(day, datetime) else datetime.combine(day, time())
        return round((exactly - self.start).total_seconds()) + DAY * (ending and exactly is not day)

    def require_clock(self) -> None:
        keys = ["instance.start=YYYY-MM-DDTHH:MM"] * (not self.start)
        keys += ["instance.time_unit=minutes (or seconds, or hours)"] * (not self.time_unit)
        if keys:
            raise InputError(f"dates need the plan's start and the unit of its times; set {' and '.join(keys)}")

    def from_seconds(self, seconds: int | Fraction) -> Time:
        assert self.unit
        return self.rounded(seconds / self.unit)

    def rounded(self, value: Fraction) -> Time:
        digits = round(value * 10**self._digits)
        if value and not digits:
            raise InputError("the time would be rounded to 0; raise instance.precision, or use a finer unit")
        if value:
            error = abs(Fraction(digits, 10**self._digits) / value - 1)
            self._error = max(self._error, error) if error > 1e-12 else self._error
        return as_time(tidy(Decimal(digits).scaleb(-self._digits)), "the time")

    @property
    def _digits(self) -> int:
        return limits.DECIMALS if self._wishes.precision is None else self._wishes.precision

    def _offset(self, row: Row, column: str, cell: Cell) -> Time:
        header = row.table.columns[column].header
        if (isinstance(cell, str) and not cell[:1].isdigit()) or str(cell).count("/") or str(cell).count("-") > 1:
            raise InputError(f"{show(cell)} is neither a number nor a date; write a date as YYYY-MM-DD HH:MM")
        dated = contains("dated", header.text) or (self.start and self.unit)
        if (
            dated
            and not _unit(cell, header.unit).seconds
            and clock_time(cell) is None
            and int(row.parse(cell, False)) in _SERIALS
        ):
            raise InputError(f"{cell} may be a date that has lost its format; format it, or put a unit in the header")
        if clock_time(cell) is not None and self.start and self.start.time() != time() and not header.unit.clock:
            raise InputError(f"{cell} is a time without a day; write the date too")
        return self._length(row, column, cell, 1)

    def _length(self, row: Row, column: str, cell: Cell, pieces: int | Fraction) -> Time:
        header = row.table.columns[column].header
        unit = _unit(cell, header.unit)
        if unit.rate and column != "unit_time":
            raise InputError("a length of time is needed here, and this is a rate; check the unit")
        if (clock := _clock_seconds(cell, unit)) is not None:
            if isinstance(cell, str) and cell.count(":") == 1 and not unit.clock and (unit.seconds or 3600) < 3600:
                raise InputError(
                    f"is {show(cell)} hours and minutes, or minutes and seconds? Put (h:mm) or (m:ss) in the header"
                )
            return self.from_seconds(clock / pieces / unit.pieces)
        number = exact(row.parse(cell, False), "the time")
        if number < 0 or (number == 0 and unit.rate):
            raise InputError(
                f"the time is negative ({show(number)}); use 0 or more" if number else "a rate of 0 never ends"
            )
        if number and not unit.seconds and self.unit:
            if not self._plain or unit.clock:
                raise InputError(
                    "this number has no unit, where others have one; put it in the header, or set instance.time_unit"
                )
            if self._assumed and not self._wishes.time_unit:
                self._account.guess(
                    "units",
                    f"taken to be in {_NAMES.get(int(self._plain), 'the same unit')}: ",
                    show(header.text),
                    otherwise="put the unit in the header",
                )
        if unit.seconds and unit.seconds >= DAY and column in ("unit_time", "setup") and self.time_unit:
            self._account.guess("units", "a day counts as 24 hours of work in ", show(header.text), "", "give hours")
        factor = (unit.seconds or self._plain or self.unit) / self.unit if self.unit else 1
        if factor == pieces == unit.pieces == 1 and not unit.rate and decimals(number) <= self._digits:
            return number
        if decimals(number) > 40:
            raise InputError(f"{show(cell)} is too small to be a time; write 0")
        return self.rounded((1 / Fraction(number) if unit.rate else Fraction(number)) * factor / pieces / unit.pieces)


def unit_of(row: Row, column: str) -> Unit:
    return _unit(row.cells.get(column, ""), row.table.columns[column].header.unit)


def _unit(cell: Cell, of_header: Unit) -> Unit:
    return header_of(f"({cell.unit})").unit.within(of_header) if isinstance(cell, Measured) else of_header


def _at_midnight(day: date) -> bool:
    return isinstance(day, datetime) and day.time() == time()


def _clock_seconds(cell: Cell, unit: Unit) -> Fraction | None:
    if (length := clock_time(cell)) is None:
        return None
    seconds = Fraction(length // timedelta(milliseconds=1), 1000)
    return seconds / 60 if unit.clock == "m:ss" and isinstance(cell, str) and cell.count(":") == 1 else seconds
