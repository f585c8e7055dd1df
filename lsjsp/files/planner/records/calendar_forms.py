"""The other ways to lay out a calendar, as rows that have one stretch of days and one of hours."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from lsjsp.files.headers import HOUR
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.columns.companions import WEEKDAY, says_closed, says_off, weekday_columns
from lsjsp.files.planner.columns.evidence import NOTHING
from lsjsp.files.planner.dates import date_range, time_of_day, time_ranges, weekdays, weekdays_among
from lsjsp.files.sheets.cells import Cell, cell_at
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import flag_of
from lsjsp.model.errors import show
from lsjsp.model.shop.dates import WEEKDAYS

_OWNERS = ("machine", "who", "role")
_WHOLE_DAY = timedelta(days=1)


def plain_rows(rows: Sequence[Row]) -> Iterator[Row]:
    """Yield the rows of calendars in the plain form, with `days` or `date`, `from` and `to`."""
    for table in dict.fromkeys(row.table for row in rows):
        of_table = [row for row in rows if row.table is table]
        for row in _by_weekday(table, of_table) if table.beside(WEEKDAY) else of_table:
            yield from _by_range(row)


def _by_weekday(table: Table, rows: Sequence[Row]) -> Iterator[Row]:
    """Yield a row for each cell under a weekday: a tick, a range, a number of hours, or one side of a pair."""
    positions = table.beside(WEEKDAY)
    columns = weekday_columns([table.title(i) if i in positions else "" for i in range(max(positions) + 1)])
    names = [weekday.days for weekday in columns.values()]
    are_ticks = all(says_off(cell) or flag_of(cell) for position in positions for cell in table.under(position))
    hours: dict[tuple[Row, tuple[int, ...]], dict[str, Cell]] = {}
    for row in rows:
        for position, weekday in columns.items():
            cell = cell_at(row.line, position)
            key = row, weekdays_among(weekday.days, names)
            if weekday.side and not (cell == "" or cell in NOTHING or says_closed(cell)):
                hours.setdefault(key, {})[weekday.side] = cell
            elif not weekday.side and not says_off(cell):
                hours[key] = _hours_in(row, position, are_ticks)
    for (row, days), cells in hours.items():
        yield replace(row, cells={**row.cells, **cells, "days": ",".join(WEEKDAYS[day] for day in days)})
    at_work = [_owner(row) for row, _ in hours]
    for row in rows:
        if _owner(row) not in at_work:
            yield replace(row, cells={**_owner(row), "days": "Mon-Sun", "kind": "closed"})


def _owner(row: Row) -> Mapping[str, Cell]:
    return {name: row.cells[name] for name in _OWNERS if name in row.cells}


def _hours_in(row: Row, position: int, are_ticks: bool) -> dict[str, Cell]:
    cell = row.line[position]
    if time_ranges(cell):
        return {"from": cell, "to": ""}
    begin = time_of_day(row.cells.get("from", ""))
    if are_ticks and (begin is not None or time_ranges(row.cells.get("from", ""))):
        return {}
    if is_number(cell) and not are_ticks and not row.has("to"):
        unit = int(row.table.headers[position].unit.seconds or HOUR)
        length = timedelta(seconds=float(row.parse(cell, whole=False) * unit))
        if length == _WHOLE_DAY or (begin is not None and length < _WHOLE_DAY):
            begin = begin or timedelta()
            return {"from": begin, "to": (begin + length) % _WHOLE_DAY}
    cause = f"{show(cell)} does not say when work begins and ends; write it as 06:00-14:00"
    raise row.error(row.table.title(position), cause)


def _by_range(row: Row) -> Iterator[Row]:
    """Yield a row for each range of hours in a cell, with a range of dates spread over two cells."""
    cells = {name: cell for name, cell in row.cells.items() if cell != ""}
    for name in ("date", "days", "from"):
        cell = cells.get(name)
        if not isinstance(cell, str):
            continue
        days_and_hours = re.fullmatch(r"(\D+?):? (\d.*)", cell)
        if days_and_hours and "to" not in cells and weekdays(days_and_hours[1]) and time_ranges(days_and_hours[2]):
            cells |= {"days": days_and_hours[1], "from": days_and_hours[2]}
        elif (ends := date_range(cell)) and (name != "from" or "to" not in cells):
            have_times = name == "from" or any(":" in end for end in ends)
            del cells[name]
            cells |= dict(zip(("from", "to") if have_times else ("date", "last_day"), ends, strict=True))
    lone_cell = cells.get("from") if "to" not in cells else None
    if lone_cell is not None and (ranges := time_ranges(lone_cell)):
        yield from (replace(row, cells=cells | {"from": begin, "to": end}) for begin, end in ranges)
    elif lone_cell is not None and says_off(lone_cell) and row.has("days", "date"):
        yield replace(row, cells=cells | {"from": "closed", "kind": "closed"})
    else:
        yield replace(row, cells=cells)
