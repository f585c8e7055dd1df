"""Changeover grids: the previous job down the side, and the next one along the top."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lsjsp.files.headers import header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.dates import clock_time
from lsjsp.files.planner.evidence import NOTHING
from lsjsp.files.planner.layouts import CHANGEOVERS
from lsjsp.files.sheets.cells import Cell, Fault, Line, Sheet, cell_at, folded
from lsjsp.files.tables import Column, Options, Row, Table
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import InputError

_NOTHING = (*NOTHING, "x", "X")


def find_grids(sheet: Sheet, options: Options, expected: bool) -> list[Table]:
    """Each as a table of from, to and setup. Under `caption` a row has the texts that may name its machine.

    In a sheet where none is `expected`, a grid must say from and to in its corner, or have 0 on its diagonal.
    """
    if not any(_side(sheet.head, top) is not None for top in range(len(sheet.head))):
        return []
    lines, tables, top, free, cells = sheet.lines, [], 0, 0, 0
    while top < len(lines):
        if (side := _side(lines, top)) is None:
            top += 1
            continue
        above = [cell for line in reversed(lines[max(free, top - 3) : top]) for cell in line if cell != ""]
        bottom, right = _bottom(lines, top, side), _right(lines[top], side)
        if any(cell != "" and cell in lines[top][side + 1 : right] for cell in lines[top][right:]):
            raise InputError(f"{sheet.place}, row {top + 1}: grids stand side by side; put one under the other")
        cells += (bottom - top - 1) * (right - side - 1)
        limits.within(cells, limits.GRID_CELLS, f"cells in the grids of {sheet.label}", "give changeovers by family")
        tables.append(_table(sheet, range(top, bottom), side, right, above, options))
        top = free = bottom
    corners = [str(row.cells["caption"]) for table in tables for row in table.rows[:1]]
    diagonal = [r.cells.get("setup", 0) for t in tables for r in t.rows if r.cells.get("from") == r.cells["to"]]
    return (
        tables
        if expected or any(_names_both(own, "previous", "next") for own in corners) or set(diagonal) <= {0, "0"}
        else []
    )


def _names_both(text: str, first: str, second: str) -> bool:
    words = re.findall(r"[^\W_]+", folded(text))
    return any(says(first, a) and says(second, b) for a, b in pairwise(words))


def _right(header: Line, side: int) -> int:
    return next((i for i in range(side + 1, len(header)) if header[i] == ""), len(header))


def _is_values(line: Line, side: int, right: int) -> bool:
    """Mostly, since a faulty cell should be named and not hide its grid."""
    cells = [cell for cell in line[side + 1 : right] if cell != "" and cell not in _NOTHING]
    values = [cell for cell in cells if isinstance(cell, Fault) or is_number(cell) or clock_time(cell) is not None]
    return 2 * len(values) >= len(cells)


def _bottom(lines: Sequence[Line], top: int, side: int) -> int:
    """Empty rows end a grid, unless it goes on after them with a name of its own."""
    right, bottom = _right(lines[top], side), top + 1
    names = list(lines[top][side + 1 : right])
    known = set(map(folded, names))
    for number in range(bottom, len(lines)):
        line = lines[number]
        if all(cell == "" for cell in line) and number < bottom + 3:
            continue
        own = folded(cell_at(line, side)) in known
        if not own and (number > bottom > top + 1 or not any(cell != "" for cell in line[side + 1 : right])):
            break
        if (
            not own
            and (list(line[side + 1 : right]) == names or not _is_values(line, side, right))
            and number > top + 1
        ):
            break  # the next grid's header
        bottom = number + 1
    return bottom


def _side(lines: Sequence[Line], top: int) -> int | None:
    """If this is a grid's header, the column of its rows' names. Most of them stand in the header too."""
    header = lines[top]
    for side in range(min(len(header) - 1, 6)):
        names = {folded(cell) for cell in header[side + 1 : _right(header, side)]}
        if not names or top + 1 == len(lines) or not _is_values(lines[top + 1], side, _right(header, side)):
            continue
        beside = {folded(cell_at(line, side)) for line in lines[top + 1 : _bottom(lines, top, side)]}
        if len(names & beside) * 2 > min(len(names), len(beside)):
            return side
    return None


def _table(sheet: Sheet, span: range, side: int, right: int, above: list[Cell], options: Options) -> Table:
    header = sheet.lines[span[0]]
    captions = [*(cell for cell in reversed(header[: side + 1]) if cell != ""), *above, sheet.title]
    unit = next((own for own in map(header_of, captions) if own.unit.seconds and len(own.text) > 3), header_of("setup"))
    table = Table(CHANGEOVERS, sheet, {"setup": Column(-1, unit._replace(text="setup"), 0)})
    ends = ("to", "from") if _names_both(str(header[side]), "next", "previous") else ("from", "to")
    machine: Cell = ""
    for number in span[1:]:
        line = sheet.lines[number]
        machine = cell_at(line, side - 1) or machine if side else ""
        caption = "\n".join(dict.fromkeys(str(cell) for cell in (machine, *captions) if cell != ""))
        for column in range(side + 1, right):
            cells = dict(
                zip((*ends, "setup"), (cell_at(line, side), header[column], cell_at(line, column)), strict=True)
            )
            cells = {
                name: cell for name, cell in cells.items() if cell != "" and not (name == "setup" and cell in _NOTHING)
            }
            if "to" in cells and "setup" in cells:
                table.rows.append(Row(table, number + 1, cells | {"caption": caption}, ()))
    table.find_mark(options)
    return table
