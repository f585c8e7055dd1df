"""The breaks that stand in a shift's own row."""

from collections.abc import Iterator
from fractions import Fraction

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, HOUR
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import clock_time, seconds_of_day, time_ranges
from lsjsp.files.planner.records.cell_units import split_time
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import flag_of
from lsjsp.model.errors import InputError, show

_BREAKS = ("break_from", "break", "break_to")
_LONGEST_IN_HOURS = 3  # a longer break without a unit is in minutes


def around_breaks(
    row: Row, begin: Fraction, end: Fraction, scale: Timescale, account: Account
) -> Iterator[tuple[Fraction, Fraction]]:
    """Yield the parts of a shift that lie before, between and after the breaks in its row."""
    resumed = begin
    if row.has(*_BREAKS):
        name = next(name for name in _BREAKS if row.has(name))
        start, unit = row.read(name, lambda _: scale.clock())
        opens = (begin - scale.since_start(start.date())) * unit
        length = (end - begin) * unit
        for since, duration in sorted(_breaks(row, opens, length, account)):
            if since + duration > length or duration >= length:
                raise row.error(name, "the break does not lie within its shift; correct it")
            if duration and begin + since / unit > resumed:
                yield resumed, begin + since / unit
            if duration:
                resumed = max(resumed, begin + (since + duration) / unit)
    if resumed < end:
        yield resumed, end


def _breaks(row: Row, opens: Fraction, length: Fraction, account: Account) -> list[tuple[Fraction, Fraction]]:
    """Return, in seconds, how long after the shift opens each break begins, and how long it lasts."""
    if row.has("break_to"):
        spans = [(row.read("break_from", seconds_of_day), row.read("break_to", seconds_of_day))]
    else:
        ranges = time_ranges(row.cells.get("break", "")) or ()
        spans = [(seconds_of_day(begin), seconds_of_day(end)) for begin, end in ranges]
    if spans:
        return [((begin - opens) % DAY, Fraction((end - begin) % DAY)) for begin, end in spans]
    duration = row.read("break", lambda _: _duration(row, account))
    if row.has("break_from"):
        return [((row.read("break_from", seconds_of_day) - opens) % DAY, duration)]
    if duration:
        row.guess(account, "breaks", "the break is put in the middle of the shift, in", "write it as 12:00-12:30")
    minutes_before = (length - duration) // 2 // 60
    return [(Fraction(minutes_before * 60), duration)]


def _duration(row: Row, account: Account) -> Fraction:
    cell, unit = split_time(row, "break")
    if (clock := clock_time(cell)) is not None:
        return Fraction(round(clock.total_seconds()))
    if flag_of(cell) is False:
        return Fraction(0)
    if not is_number(cell) or (number := Fraction(row.parse(cell, whole=False))) < 0:
        raise InputError(f"{show(cell)} is no break; write 30 min, or 12:00-12:30")
    if unit.seconds:
        return number * unit.seconds
    name, seconds = ("minutes", 60) if number > _LONGEST_IN_HOURS else ("hours", HOUR)
    header = row.table.header("break").text
    what = f"{show(header)} is taken to be in {name}"
    account.guess(f"units.{name}", what, otherwise="put the unit in the header", about=header)
    return number * seconds
