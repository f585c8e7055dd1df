"""Changeover grids, which have the previous job down the side and the next one along the top."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lsjsp.files.headers import Match, header_of
from lsjsp.files.numbers import is_number
from lsjsp.files.options import Options
from lsjsp.files.planner.columns.evidence import NOTHING
from lsjsp.files.planner.dates import clock_time
from lsjsp.files.planner.schema import CHANGEOVERS
from lsjsp.files.sheets.cells import Cell, Fault, Line, Sheet, cell_at, folded
from lsjsp.files.tables import Column, Table
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import InputError

_NO_ENTRY = ("", *NOTHING, "x", "X")
_NEAR = 3  # rows; so many may lie between a grid and its caption, or be empty within it
_MOST_COLUMNS_BEFORE = 6


class _Grid(NamedTuple):
    """A grid has names in its `top` row and `side` column, counted from 0, and ends before `bottom` and `right`."""

    top: int
    bottom: int
    side: int
    right: int


def find_grids(sheet: Sheet, options: Options, is_expected: bool) -> list[Table]:
    """Return each grid of a sheet as a table of from, to, setup, and the captions that may name its machine.

    In a sheet where none is expected, a grid must say from and to in its corner, or have 0 on its diagonal.
    """
    if not any(_grid_at(sheet.head, top) for top in range(len(sheet.head))):
        return []
    tables = []
    first_free = cell_count = 0
    for grid in _grids(sheet.lines):
        header = sheet.lines[grid.top]
        if any(cell != "" and cell in header[grid.side + 1 : grid.right] for cell in header[grid.right :]):
            raise InputError(f"{sheet.place}, row {grid.top + 1}: grids stand side by side; put one under the other")
        cell_count += (grid.bottom - grid.top - 1) * (grid.right - grid.side - 1)
        limits.within(
            cell_count, limits.GRID_CELLS, f"cells in the grids of {sheet.label}", "give changeovers by family"
        )
        above = reversed(sheet.lines[max(first_free, grid.top - _NEAR) : grid.top])
        captions = [*reversed(header[: grid.side + 1]), *(cell for line in above for cell in line), sheet.title]
        tables.append(_as_table(sheet, grid, [caption for caption in captions if caption != ""], options))
        first_free = grid.bottom
    return tables if is_expected or _look_like_changeovers(tables) else []


def _look_like_changeovers(tables: Sequence[Table]) -> bool:
    captions = [str(caption) for table in tables for caption in table.cells("caption")[:1]]
    diagonal = {setup for table in tables for _, (source, target, setup, _) in table.lines if source == target}
    return any(_names_both(caption, "previous", "next") for caption in captions) or diagonal <= {0, "0"}


def _names_both(text: str, first_term: str, second_term: str) -> bool:
    words = re.findall(r"[^\W_]+", folded(text))
    return any(says(first_term, first) and says(second_term, second) for first, second in pairwise(words))


def _grids(lines: Sequence[Line]) -> Iterator[_Grid]:
    top = 0
    while top < len(lines):
        if grid := _grid_at(lines, top):
            yield grid
        top = grid.bottom if grid else top + 1


def _grid_at(lines: Sequence[Line], top: int) -> _Grid | None:
    """Return the grid that a line heads, if most of the names in one of the first columns stand in that line too."""
    header = lines[top]
    for side in range(min(len(header) - 1, _MOST_COLUMNS_BEFORE)):
        right = next((i for i in range(side + 1, len(header)) if header[i] == ""), len(header))
        along = {folded(cell) for cell in header[side + 1 : right]}
        if not along or top + 1 == len(lines) or not _are_times(lines[top + 1][side + 1 : right]):
            continue
        bottom = _bottom(lines, top, side, right)
        down = {folded(cell_at(line, side)) for line in lines[top + 1 : bottom]}
        if 2 * len(along & down) > min(len(along), len(down)):
            return _Grid(top, bottom, side, right)
    return None


def _are_times(cells: Line) -> bool:
    """Tell whether most cells are times. A faulty cell should be named later, and not hide its grid."""
    entries = [cell for cell in cells if cell not in _NO_ENTRY]
    times = [cell for cell in entries if isinstance(cell, Fault) or is_number(cell) or clock_time(cell) is not None]
    return 2 * len(times) >= len(entries)


def _bottom(lines: Sequence[Line], top: int, side: int, right: int) -> int:
    """Return where a grid ends. Empty rows end it, unless it goes on after them with one of its own names."""
    names = list(lines[top][side + 1 : right])
    known = set(map(folded, names))
    bottom = top + 1
    for index in range(top + 1, len(lines)):
        line = lines[index]
        if all(cell == "" for cell in line) and index < bottom + _NEAR:
            continue
        entries = list(line[side + 1 : right])
        follows_a_gap = index > bottom > top + 1
        heads_another = index > top + 1 and (entries == names or not _are_times(entries))
        has_known_name = folded(cell_at(line, side)) in known
        if not has_known_name and (follows_a_gap or heads_another or all(cell == "" for cell in entries)):
            break
        bottom = index + 1
    return bottom


def _as_table(sheet: Sheet, grid: _Grid, captions: Sequence[Cell], options: Options) -> Table:
    header = sheet.lines[grid.top]
    lines = []
    machine: Cell = ""
    for index in range(grid.top + 1, grid.bottom):
        line = sheet.lines[index]
        if grid.side:
            machine = cell_at(line, grid.side - 1) or machine
        caption = "\n".join(dict.fromkeys(str(cell) for cell in (machine, *captions) if cell != ""))
        for position in range(grid.side + 1, grid.right):
            if cell_at(line, position) not in _NO_ENTRY:
                lines.append((index + 1, (cell_at(line, grid.side), header[position], line[position], caption)))
    ends = ("to", "from") if _names_both(str(header[grid.side]), "next", "previous") else ("from", "to")
    columns = {name: Column(i, header_of(name), Match.EXACT) for i, name in enumerate((*ends, "setup", "caption"))}
    with_unit = [caption for caption in map(header_of, captions) if caption.unit.seconds and len(caption.text) > 3]
    if with_unit:
        columns["setup"] = columns["setup"]._replace(header=header_of("setup")._replace(unit=with_unit[0].unit))
    headers = {column.position: column.header for column in columns.values()}
    return Table(CHANGEOVERS, sheet, headers, tuple(lines), columns, given_mark=options.mark)
