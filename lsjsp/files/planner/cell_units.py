"""Units that stand in a cell, or in a column beside it, and not in the header."""

import re
from datetime import timedelta
from fractions import Fraction

from lsjsp.files.account import Account
from lsjsp.files.headers import Unit, header_of, is_headed, unit_alone
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import clock_time, week_of
from lsjsp.files.planner.layouts import CALENDARS
from lsjsp.files.sheets.cells import Cell, ClockTime, Measured, cell_at, folded
from lsjsp.files.tables import Options, Table
from lsjsp.files.vocabulary import cores, mentions, says, vocabulary
from lsjsp.model.errors import InputError, show

_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\d\s.,:].{0,30})")
_PER_PIECE, _PER_LOT = "per piece", "per lot"


def number_and_unit(cell: Cell) -> tuple[str, str] | None:
    """Of text such as 15 min."""
    found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and is_number(found[1]) and unit_alone(found[2]) else None


def attach_units(table: Table, options: Options, account: Account) -> None:
    """Each number that has a unit of its own becomes `Measured`."""
    if table.layout is CALENDARS:
        return
    kinds = {name: table.layout.meanings[name].kind for name in table.columns}
    timed = [name for name, kind in kinds.items() if kind == "time"]
    for name in (name for name, kind in kinds.items() if kind == "moment"):
        _calendar_weeks(table, name)
    for name in (name for name, kind in kinds.items() if kind in ("time", "moment")):
        _minutes_and_seconds(table, name, account)
        for row in table.rows:
            if typed := number_and_unit(row.cells.get(name, "")):
                row.cells[name] = typed[0]
                row.cells[name] = Measured.of(row.any_number(name), typed[1])
    columns = (
        [i for i, header in table.unread(options).items() if _holds_units(header, table.under(i))] if timed else []
    )
    several = sum(any(map(unit_alone, table.under(i))) for i in columns) > 1
    for position in columns:
        _attach(table, position, _described_by(table, position, timed, several))
    for name in timed:
        _compare(table, name, account)
        header = table.columns[name].header
        if header.aside and "" not in cores(header.aside, f"{name}_words", "time", "piece", "per", name):
            what = "the words in brackets are not understood, and count for nothing, in "
            account.guess("units", what, show(header.text), otherwise="write the unit as (min), (h/100) or (pcs/h)")


def _unit_in(cell: Cell) -> str | None:
    """A unit of time, or what a time is for."""
    if not isinstance(cell, str):
        return None
    if says("fixed", cell) or says("whole_lot", cell):
        return _PER_LOT
    if says("variable", cell) or says("piece", cell):
        return _PER_PIECE
    header = header_of(f"({cell})")
    return cell if unit_alone(cell) or (not header.aside and mentions("per", f"{cell} .")) else None


def _holds_units(header: str, cells: list[Cell]) -> bool:
    """M may be metres, and H high, so single letters count only under a header that speaks of units."""
    distinct = set(cells)
    known = [cell for cell in distinct if _unit_in(cell)]
    times = {folded(cell) for cell in known if unit_alone(cell)}
    if not times:
        return len(known) == len(distinct) and any(not says("piece", cell) for cell in known)
    if any(says("piece", cell) or says("mass", cell) for cell in distinct):
        return False
    if mentions("unit", header) or is_headed("unit", header):
        return times != {"m"} or mentions("time", header)
    return len(known) == len(distinct) and any(len(own) > 1 and own != "std" for own in times)


def _described_by(table: Table, position: int, timed: list[str], several: bool) -> list[str]:
    """The column that its header names; of `several` such, the one to its left; or all that have no unit."""
    header = header_of(table.others[position])
    if not any(map(unit_alone, table.under(position))):
        return [name for name in timed if name == "unit_time"]
    for name in timed:
        own = table.columns[name].header
        spellings = {own.stem, *vocabulary()[name], *vocabulary()["unit_time_rare"] - vocabulary()["time"]}
        spellings = spellings if name == "unit_time" else {own.stem, *vocabulary()[name]}
        if header.text.startswith(f"{own.text} "):
            return [name]
        if not is_headed("unit", header.text) and not cores(header.key, "unit_words").isdisjoint(spellings):
            return [name]
    if not several:
        return [name for name in timed if not table.columns[name].header.unit.seconds] or timed[:1]
    for name in (name for name in timed if table.columns[name].position == position - 1):
        return [name]
    raise InputError(f"{table.place}, column {header.text}: whose unit is this? Put it right after its column of times")


def _attach(table: Table, position: int, names: list[str]) -> None:
    for row, name in ((row, name) for row in table.rows for name in names):
        if (written := cell_at(row.line, position)) == "" or not is_number(cell := row.cells.get(name, "")):
            continue
        if (unit := _unit_in(written)) is None:
            raise row.error(table.others[position], f"{show(written)} is no unit; write s, min, h or the like")
        if isinstance(cell, Measured) and (own_unit := _seconds(cell.unit)) and _seconds(unit):
            if own_unit != _seconds(unit) and len(names) == 1:
                raise row.error(
                    name, f"it is in {cell.unit}, and the column of units says {show(written)}; correct one"
                )
        elif name == "unit_time" or len(names) == 1 or header_of(f"({unit})").unit[1:5] == Unit()[1:5]:
            own = [cell.unit] if isinstance(cell, Measured) else []
            row.cells[name] = Measured.of(row.any_number(name), " ".join(sorted([*own, unit], key=_is_basis)))
    if names:
        table.use(position, f"unit of {' and '.join(names)}")


def _seconds(unit: str) -> Fraction | None:
    return header_of(f"({unit})").unit.seconds


def _is_basis(unit: str) -> bool:
    return not unit_alone(unit)


def _compare(table: Table, name: str, account: Account) -> None:
    header = table.columns[name].header
    for row in table.rows if header.unit.seconds else ():
        cell = row.cells.get(name)
        if isinstance(cell, Measured) and _seconds(cell.unit) not in (None, header.unit.seconds):
            place = f"{table.sheet.label}, column {show(header.text)}"
            account.guess("units", f"in {place}, a cell's own unit goes before the header's, in rows ", row.number)


def _minutes_and_seconds(table: Table, name: str, account: Account) -> None:
    """A spreadsheet takes 1:30 for an hour and a half, even under a header that says mm:ss."""
    header = table.columns[name].header
    stored = [row for row in table.rows if str(row.cells.get(name, "")).count(":") == 2]
    lengths = [own for row in stored if (own := clock_time(row.cells[name])) is not None]
    if header.unit.clock != "m:ss" or not lengths or any(own.total_seconds() % 60 for own in lengths):
        return
    forms = {own.form if isinstance(own, ClockTime) else "h:mm:ss" for own in lengths}
    shown_as_typed, long = all("h" in form and "s" not in form for form in forms), max(lengths) >= timedelta(hours=1)
    if not shown_as_typed and (long or any("h" in form for form in forms)):
        reading = "hours and minutes were typed as minutes and seconds" if long else "times are h:mm:ss, as stored"
        account.guess("units", f"in column {show(header.text)}, it is assumed that ", reading, "", "give seconds")
    for row in stored if shown_as_typed or long else ():
        if (length := clock_time(row.cells[name])) is not None:
            row.cells[name] = length / 60


def _calendar_weeks(table: Table, name: str) -> None:
    """Under `Due week`, 10 is calendar week 10. Under `Due (weeks)` it is ten weeks from the start."""
    own, spellings = table.columns[name], vocabulary()["calendar_week"]
    words = re.findall(r"[a-z]{2,}", folded(" ".join((*own.header.words, own.header.text))))
    if any(word in spellings or any(len(end) > 4 and word.endswith(end) for end in spellings) for word in words):
        table.columns[name] = own._replace(header=own.header._replace(unit=Unit()))
        for row in (row for row in table.rows if name in row.cells):
            row.cells[name] = week if week_of(week := f"W{row.cells[name]}") else row.cells[name]
