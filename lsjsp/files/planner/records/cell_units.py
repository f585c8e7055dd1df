"""The unit of each time, which may stand in its cell, in a column beside it, or in its header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from lsjsp.files.account import Account
from lsjsp.files.headers import LENGTH_KINDS, Basis, Rate, Unit, unit_in
from lsjsp.files.numbers import is_number
from lsjsp.files.options import RATE, Options
from lsjsp.files.planner.columns.companions import TIME, UNIT, unit_of_cell
from lsjsp.files.planner.columns.evidence import NOTHING, number_and_unit
from lsjsp.files.planner.dates import clock_time, time_of_day, week_of
from lsjsp.files.sheets.cells import Cell, ClockTime, ExactTime, Line, Measured, cell_at, folded
from lsjsp.files.tables import Column, Row, Table
from lsjsp.files.vocabulary import cores, vocabulary
from lsjsp.model.errors import InputError, show

_SHORTEST_ENDING = 5  # letters, for a word such as Lieferwoche to end in one for a week


def with_plain_cells(table: Table, options: Options, account: Account) -> Table:
    """Return a table in which each cell can be read by itself and its unit, whatever the rest of its column holds."""
    columns = dict(table.columns)
    cells_by_position: dict[int, list[Cell]] = {}
    for name, column in table.columns.items():
        meaning = table.layout.meanings[name]
        cells = [cell_at(line, column.position) for _, line in table.lines]
        if meaning.optional or meaning.kind not in ("name", "names", "text", "step", "when"):
            cells = ["" if cell in NOTHING else cell for cell in cells]
        for position in table.beside(TIME, of=name):
            cells = [_joined(day, cell_at(line, position)) for day, (_, line) in zip(cells, table.lines, strict=True)]
        if meaning.kind in ("begin", "end") and _says_calendar_week(column):
            columns[name] = _with_unit(column, Unit())
            cells = [f"W{cell}" if week_of(f"W{cell}") else cell for cell in cells]
        if column.header.unit.clock == "m:ss":
            cells = _as_minutes_and_seconds(column, cells, account)
        if name == "unit_time" and RATE in options.meanings_of(table.title(column.position), table.layout.name):
            columns[name] = _with_unit(column, column.header.unit._replace(rate=Rate.STATED))
        if meaning.kind in LENGTH_KINDS:
            _doubt_brackets(name, column, account)
        cells_by_position[column.position] = cells

    def plain_line(index: int, line: Line) -> Line:
        return tuple(cells_by_position[i][index] if i in cells_by_position else cell for i, cell in enumerate(line))

    lines = tuple((number, plain_line(index, line)) for index, (number, line) in enumerate(table.lines))
    return replace(table, columns=columns, lines=lines)


def _with_unit(column: Column, unit: Unit) -> Column:
    return column._replace(header=column.header._replace(unit=unit))


def _joined(day: Cell, clock: Cell) -> Cell:
    """Return the moment of two cells such as those under Start date and Start time."""
    since_midnight = time_of_day(clock)
    if since_midnight is None:
        return day
    if not isinstance(day, date):
        return f"{day} {clock}".strip()
    moment = datetime.combine(day, time()) + since_midnight
    return ExactTime.combine(moment.date(), moment.time())


def _says_calendar_week(column: Column) -> bool:
    """Tell whether 10 is calendar week 10, as under `Due week`. Under `Due (weeks)` it is ten weeks from the start."""
    spellings = vocabulary()["calendar_week"]
    endings = tuple(spelling for spelling in spellings if len(spelling) >= _SHORTEST_ENDING)
    words = re.findall(r"[a-z]{2,}", folded(" ".join((*column.header.words, column.header.text))))
    return any(word in spellings or word.endswith(endings) for word in words)


def _as_minutes_and_seconds(column: Column, cells: Sequence[Cell], account: Account) -> list[Cell]:
    """Undo what a spreadsheet does to 1:30, which it takes for an hour and a half even under the header m:ss."""
    stored = {cell: length for cell in cells if str(cell).count(":") == 2 and (length := clock_time(cell)) is not None}
    if not stored or any(length.total_seconds() % 60 for length in stored.values()):
        return list(cells)
    forms = {length.form if isinstance(length, ClockTime) else "h:mm:ss" for length in stored.values()}
    are_shown_as_typed = all("h" in form and "s" not in form for form in forms)
    are_long = max(stored.values()) >= timedelta(hours=1)
    if not are_shown_as_typed and (are_long or any("h" in form for form in forms)):
        reading = "hours and minutes were typed as minutes and seconds" if are_long else "times are h:mm:ss, as stored"
        what = f"in column {show(column.header.text)}, it is assumed that {reading}"
        account.guess("units.clock", what, otherwise="give seconds", about=column.header.text)
    return [stored[cell] / 60 if cell in stored and (are_shown_as_typed or are_long) else cell for cell in cells]


def _doubt_brackets(name: str, column: Column, account: Account) -> None:
    header = column.header
    understood = (f"{name}_words", "time", "piece", "per", name, "total", "fixed", "variable", "longest", "outside")
    if header.aside and "" not in cores(header.aside, *understood):
        what = f"in {show(header.text)}, the words in brackets are not understood, and count for nothing"
        account.guess(
            "units.brackets", what, otherwise="write the unit as (min), (h/100) or (pcs/h)", about=header.text
        )


def split_time(row: Row, name: str) -> tuple[Cell, Unit]:
    """Return a cell without its unit, and that unit. The cell's goes first, then one beside it, then the header's."""
    cell = row.cells[name]
    unit = Unit()
    if typed := number_and_unit(cell):
        cell, unit = typed[0], unit_in(typed[1])
    elif isinstance(cell, Measured):
        unit = unit_in(cell.unit)
    for companion in row.table.companions:
        written = cell_at(row.line, companion.position)
        if companion.role != UNIT or name not in companion.of or written == "":
            continue
        beside = unit_of_cell(written)
        if beside is None:
            raise InputError(f"{show(written)} beside it is no unit; write s, min, h or the like")
        is_shared = len(companion.of) > 1
        if unit.seconds and beside.seconds not in (None, unit.seconds) and not is_shared:
            raise InputError(f"it has a unit of its own, and the column of units says {show(written)}; correct one")
        is_for_processing = beside.rate or beside.pieces > 1 or beside.basis in (Basis.UNIT, Basis.ORDER)
        if not is_number(cell):
            unit = unit.within(Unit(basis=beside.basis))
        elif name == "unit_time" or not (is_shared and is_for_processing):
            unit = unit.within(beside)
    return cell, unit.within(row.table.header(name).unit)
