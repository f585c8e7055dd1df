"""The breaks that stand in a shift's own row."""

from collections.abc import Iterator
from fractions import Fraction

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.cell_units import number_and_unit
from lsjsp.files.planner.dates import clock_time, time_ranges
from lsjsp.files.planner.hours import Hours, seconds_of_day
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.sheets.cells import Cell, Measured
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import flag_of
from lsjsp.model.errors import InputError, show

_LONGEST_IN_HOURS = 3  # a longer break without a unit is in minutes


def without_breaks(hours: Hours, scale: Timescale, account: Account) -> Iterator[Hours]:
    row, begin = hours.row, hours.begin
    if hours.open and hours.end is not None and row.cells.keys() & {"break", "break_from", "break_to"}:
        column = next(name for name in ("break_from", "break", "break_to") if name in row.cells)
        row.read(column, lambda _: scale.require_clock())
        assert scale.start and scale.unit
        opens = scale.start.hour * 3600 + scale.start.minute * 60 + scale.start.second + begin * scale.unit
        length = (hours.end - begin) * scale.unit
        for since, lasts in sorted(_breaks(row, opens, length, account)):
            if since + lasts > length or lasts >= length:
                raise row.error(column, "the break does not lie within its shift; correct it")
            if lasts and (stop := hours.begin + since / scale.unit) > begin:
                yield hours._replace(begin=begin, end=stop)
            begin = max(begin, hours.begin + (since + lasts) / scale.unit) if lasts else begin
    if hours.end is None or begin < hours.end:
        yield hours._replace(begin=begin)


def _breaks(row: Row, opens: Fraction, length: Fraction, account: Account) -> list[tuple[Fraction, Fraction]]:
    """In seconds: how long after the shift opens each begins, and how long it lasts."""
    if "break_to" in row.cells:
        ends = [(row.read("break_from", seconds_of_day), row.read("break_to", seconds_of_day))]
    else:
        ends = [(seconds_of_day(a), seconds_of_day(b)) for a, b in time_ranges(row.cells.get("break", "")) or ()]
    if ends:
        return [((begin - opens) % DAY, Fraction((end - begin) % DAY)) for begin, end in ends]
    lasts = row.read("break", lambda cell: _length(row, cell, account))
    if "break_from" in row.cells:
        return [((row.read("break_from", seconds_of_day) - opens) % DAY, lasts)]
    if lasts:
        what = f"in {row.table.sheet.label}, the break is put in the middle of the shift, in rows "
        account.guess("breaks", what, row.number, otherwise="write it as 12:00-12:30")
    return [(Fraction((length - lasts) // 120 * 60), lasts)]


def _length(row: Row, cell: Cell, account: Account) -> Fraction:
    header = row.table.columns["break"].header
    if (clock := clock_time(cell)) is not None:
        return Fraction(round(clock.total_seconds()))
    if flag_of(cell) is False:
        return Fraction(0)
    cell, unit = number_and_unit(cell) or (cell, cell.unit if isinstance(cell, Measured) else "")
    if not is_number(cell) or (number := Fraction(row.parse(cell, False))) < 0:
        raise InputError(f"{show(cell)} is no break; write 30 min, or 12:00-12:30")
    if not (seconds := header_of(f"({unit})").unit.seconds or header.unit.seconds):
        name, seconds = ("minutes", Fraction(60)) if number > _LONGEST_IN_HOURS else ("hours", Fraction(3600))
        account.guess("units", f"taken to be in {name}: ", show(header.text), otherwise="put the unit in the header")
    return number * seconds
