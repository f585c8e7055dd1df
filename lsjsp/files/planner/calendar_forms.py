"""The other ways to lay out a calendar, as rows of days, from and to."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from lsjsp.files.headers import header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import date_range, time_of_day, time_ranges, weekdays, weekdays_among
from lsjsp.files.planner.evidence import NOTHING
from lsjsp.files.sheets.cells import Cell, Line, cell_at
from lsjsp.files.tables import Column, Options, Row, Table
from lsjsp.files.vocabulary import flag_of, mentions, says, vocabulary, words_of
from lsjsp.model.errors import show
from lsjsp.model.shop.dates import WEEKDAYS

_FEWEST_DAYS = 2  # columns, for a header to be a week


def weekday_columns(header: Line) -> dict[int, tuple[str, str]]:
    """The days of each such column, and the side if it is one of a pair, as in Mon start."""
    found = {}
    for position, cell in enumerate(header):
        if isinstance(cell, str) and 0 < len(cell) < 40 and not says("to", cell):
            name = re.split(r"[(\[]", cell)[0].strip()
            words = words_of(name)
            sides = [side for side in ("from", "to") if len(words) == 2 and set(words) & vocabulary()[side]]
            rest = [word for word in words if not (says("hours", word) or any(says(side, word) for side in sides))]
            day = name if weekdays(name) else rest[0] if len(rest) == 1 else ""
            if day and weekdays(day):
                found[position] = (day, sides[0] if sides and day != name else "")
    return found if len({day for day, _ in found.values()}) >= _FEWEST_DAYS else {}


def is_week(header: Line, below: Line) -> bool:
    """Whether its columns of weekdays hold times of day."""
    cells = [cell_at(below, position) for position in weekday_columns(header)]
    return any(time_ranges(cell) or ":" in str(cell) for cell in cells)


def spread_out(table: Table, options: Options) -> None:
    """Each row comes to have one stretch of days and of hours."""
    header = [table.others.get(i, "") for i in range(max(table.others, default=-1) + 1)]
    days = weekday_columns([own if not options.ignores(own, table.layout.name) else "" for own in header])
    for position in days:
        table.use(position, "a weekday")
    if not table.cells("to") and not days:
        for position, written in table.unread(options).items():
            if any(map(time_ranges, cells := table.under(position))) and all(map(_is_hours, cells)):
                table.take("from", Column(position, header_of(written), 0))
                break
    if days:
        table.rows = _by_weekday(table, days, [header[position] for position in days])
    table.rows = [own for row in table.rows for own in _by_range(row)]
    for name in {name for row in table.rows for name in row.cells} - table.columns.keys():
        beside = table.columns.get("date" if name == "last_day" else "from") or table.columns.get("days")
        table.columns[name] = Column(-1, beside.header if beside and name != "kind" else header_of(name), 0)


def _is_off(cell: Cell) -> bool:
    return cell == "" or cell in NOTHING or flag_of(cell) is False or cell == timedelta() or _says_closed(cell)


def _says_closed(cell: Cell) -> bool:
    return isinstance(cell, str) and not any(map(str.isdigit, cell)) and mentions("closed", cell)


def _is_hours(cell: Cell) -> bool:
    return bool(time_ranges(cell)) or _is_off(cell)


def _by_weekday(table: Table, columns: dict[int, tuple[str, str]], headers: list[str]) -> list[Row]:
    """A cell may be a tick, a range, a number of hours, or one side of a pair."""
    names = [day for day, _ in columns.values()]
    ticks = all(_is_off(cell) or flag_of(cell) for position in columns for cell in table.under(position))
    rows = []
    for row in table.rows:
        by_day: dict[tuple[int, ...], dict[str, Cell]] = {}
        for (position, (day, side)), header in zip(columns.items(), headers, strict=True):
            cell, days = cell_at(row.line, position), weekdays_among(day, names)
            if side and not (cell == "" or cell in NOTHING or _says_closed(cell)):
                by_day.setdefault(days, {})[side] = cell
            elif not side and not _is_off(cell):
                by_day[days] = _hours_in(row, header, cell, ticks)
        for days, hours in by_day.items():
            rows.append(replace(row, cells=row.cells | hours | {"days": ",".join(WEEKDAYS[day] for day in days)}))
    working = {row.cells.get("machine") for row in rows}
    for row in (row for row in table.rows if row.cells.get("machine") not in working):
        machine = {name: cell for name, cell in row.cells.items() if name == "machine"}
        rows.append(replace(row, cells=machine | {"days": "Mon-Sun", "kind": "closed"}))
    return rows


def _hours_in(row: Row, header: str, cell: Cell, ticks: bool) -> dict[str, Cell]:
    if time_ranges(cell):
        return {"from": cell, "to": ""}
    begin = time_of_day(row.cells.get("from", ""))
    if ticks and (begin is not None or time_ranges(row.cells.get("from", ""))):
        return {}
    if is_number(cell) and not ticks and "to" not in row.cells:
        length = timedelta(seconds=float(row.parse(cell, False) * int(header_of(header).unit.seconds or 3600)))
        if length == timedelta(1) or (begin is not None and length < timedelta(1)):
            return {"from": begin or timedelta(), "to": ((begin or timedelta()) + length) % timedelta(1)}
    raise row.error(header, f"{show(cell)} does not say when work begins and ends; write it as 06:00-14:00")


def _by_range(row: Row) -> Iterator[Row]:
    cells = {name: cell for name, cell in row.cells.items() if cell != ""}
    for name in (name for name in ("date", "days", "from") if isinstance(cells.get(name), str)):
        both = re.fullmatch(r"(\D+?):? (\d.*)", str(cells[name]))
        if both and "to" not in cells and weekdays(both[1]) and time_ranges(both[2]):
            cells |= {"days": both[1], "from": both[2]}
        elif (ends := date_range(cells[name])) and (name != "from" or "to" not in cells):
            timed = name == "from" or any(":" in end for end in ends)
            del cells[name]
            cells |= dict(zip(("from", "to") if timed else ("date", "last_day"), ends, strict=True))
    if "to" not in cells and (ranges := time_ranges(cells.get("from", ""))):
        yield from (replace(row, cells=cells | {"from": begin, "to": end}) for begin, end in ranges)
    elif "to" not in cells and "from" in cells and _is_off(cells["from"]) and cells.keys() & {"days", "date"}:
        yield replace(row, cells=cells | {"from": "closed", "kind": "closed"})
    else:
        yield replace(row, cells=cells)
