"""Merged cells, whose value is stored once and holds in their whole range."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsjsp.files.sheets.cells import Cell, Line, StruckLine
from lsjsp.model import limits

_WIDEST_MERGE = 200  # columns that are filled; a title may be merged across all 16,384


class Merge(NamedTuple):
    """A merge is a range of cells. Its rows and columns count from 1, and include both ends."""

    top: int
    bottom: int
    left: int
    right: int


class StoredLine(NamedTuple):
    """A stored line is a row as a workbook keeps it, with the columns in which it is struck through."""

    cells: list[Cell]
    struck: list[int]


def filled_in(lines: Iterable[StoredLine], merges: Iterable[Merge]) -> Iterator[Line]:
    """Yield the lines with each merged cell's value in all of its range, and refuse more than the limits allow."""
    merges_by_top = defaultdict[int, list[Merge]](list)
    for merge in merges:
        merges_by_top[merge.top].append(merge._replace(right=min(merge.right, merge.left + _WIDEST_MERGE)))
    open_merges: list[tuple[Merge, Cell]] = []
    cell_count = 0
    for row, line in enumerate(lines, 1):
        cells = list(line.cells)
        open_merges = [(merge, value) for merge, value in open_merges if merge.bottom >= row]
        for merge in merges_by_top.get(row, ()):
            if merge.left <= len(cells):
                open_merges.append((merge, cells[merge.left - 1]))
        for merge, value in open_merges:
            cells += [""] * (merge.right - len(cells))
            cells[merge.left - 1 : merge.right] = [value] * (merge.right - merge.left + 1)
        cell_count += len(cells) + len(open_merges)
        limits.within(row, limits.ROWS, "rows or more")
        limits.within(cell_count, limits.VALUES, "cells or more", "delete the unused columns")
        yield StruckLine.of(cells, line.struck) if line.struck else tuple(cells)
