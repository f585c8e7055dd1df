"""Reading the sheets of an .ods workbook, the OpenDocument format of LibreOffice.

One element of its XML may stand for many equal rows, columns or cells. So a small file can unfold into a huge sheet,
and the size is checked before anything is unfolded.
"""

import zipfile
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.merges import Merge, StoredLine, filled_in
from lsjsp.files.sheets.ods_cells import read_cell
from lsjsp.files.sheets.ods_styles import OFFICE, TABLE, Styles
from lsjsp.model import limits

_LONGEST_HIDDEN_RUN = 1024  # rows or columns; the empty rest of a sheet may be hidden as one run
_MOST_COLUMNS = 16_384  # a spreadsheet's own limit
_DEFAULT_STYLE = f"{TABLE}default-cell-style-name"


class _Repeated(NamedTuple):
    """An element stands for the rows or the columns with these numbers."""

    numbers: range
    element: Element


class _FilledRow(NamedTuple):
    """A filled row has cells with content, and leaves out the empty ones."""

    row: _Repeated
    cells: list[_Repeated]


def read_ods(path: Path, archive: zipfile.ZipFile) -> list[Sheet]:
    """Return the sheets of the workbook in `archive`."""
    from defusedxml.ElementTree import fromstring

    documents = [fromstring(archive.read(name)) for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    styles = Styles(documents)
    tables = documents[-1].findall(f"{OFFICE}body/{OFFICE}spreadsheet/{TABLE}table")
    rows_by_table = [_filled_rows(table) for table in tables]
    cell_count = sum(_height(rows) * _width(rows) for rows in rows_by_table)
    limits.within(cell_count, limits.VALUES, "cells or more", "delete the unused columns")
    limits.within(max(map(_width, rows_by_table), default=0), _MOST_COLUMNS, "columns", "delete the unused ones")
    limits.within(max(map(_height, rows_by_table), default=0), limits.ROWS, "rows or more")
    return [_sheet(path, table, rows, styles) for table, rows in zip(tables, rows_by_table, strict=True)]


def _sheet(path: Path, table: Element, rows: list[_FilledRow], styles: Styles) -> Sheet:
    column_styles = _column_styles(table, _width(rows))
    lines = list(filled_in(_lines(rows, styles, column_styles), _merges(rows)))
    return Sheet(
        path,
        table.get(f"{TABLE}name", ""),
        iter(lines),
        hidden=styles.hides_sheet(table.get(f"{TABLE}style-name")),
        hidden_rows=_hidden(_rows(table)),
        hidden_columns=_hidden(_columns(table)),
    )


def _rows(table: Element) -> Iterator[_Repeated]:
    return _numbered(table.iter(f"{TABLE}table-row"), "rows")


def _columns(table: Element) -> Iterator[_Repeated]:
    return _numbered(table.iter(f"{TABLE}table-column"), "columns")


def _numbered(elements: Iterable[Element], direction: str) -> Iterator[_Repeated]:
    """Yield each element with the numbers of its rows or columns, which is what `direction` says."""
    first = 1
    for element in elements:
        count = max(1, int(element.get(f"{TABLE}number-{direction}-repeated", "1")))
        yield _Repeated(range(first, first + count), element)
        first += count


def _filled_rows(table: Element) -> list[_FilledRow]:
    rows = []
    for row in _rows(table):
        cells = [cell for cell in _numbered(row.element, "columns") if _has_content(cell.element)]
        if cells:
            rows.append(_FilledRow(row, cells))
    return rows


def _has_content(cell: Element) -> bool:
    return len(cell) > 0 or f"{OFFICE}value-type" in cell.attrib or f"{TABLE}formula" in cell.attrib


def _height(rows: list[_FilledRow]) -> int:
    return rows[-1].row.numbers[-1] if rows else 0


def _width(rows: list[_FilledRow]) -> int:
    return max((row.cells[-1].numbers[-1] for row in rows), default=0)


def _hidden(rows_or_columns: Iterable[_Repeated]) -> frozenset[int]:
    hidden: set[int] = set()
    for numbers, element in rows_or_columns:
        if element.get(f"{TABLE}visibility", "visible") != "visible" and numbers[0] <= limits.ROWS:
            hidden.update(numbers[:_LONGEST_HIDDEN_RUN])
    return frozenset(hidden)


def _column_styles(table: Element, width: int) -> dict[int, str]:
    """Return the style that each column gives to those of its cells that have none."""
    styles = {}
    for columns, element in _columns(table):
        if style := element.get(_DEFAULT_STYLE):
            styles.update(dict.fromkeys(range(columns.start, min(columns.stop, width + 1)), style))
    return styles


def _merges(rows: list[_FilledRow]) -> Iterator[Merge]:
    for row, cells in rows:
        for columns, cell in cells:
            height = int(cell.get(f"{TABLE}number-rows-spanned", "1"))
            width = int(cell.get(f"{TABLE}number-columns-spanned", "1"))
            if height * width > 1:
                top, left = row.numbers[0], columns[0]
                yield Merge(top, top + height - 1, left, left + width - 1)


def _lines(rows: list[_FilledRow], styles: Styles, column_styles: dict[int, str]) -> Iterator[StoredLine]:
    next_row = 1
    for filled_row in rows:
        numbers = filled_row.row.numbers
        yield from [StoredLine(cells=[], struck=[])] * (numbers.start - next_row)
        yield from [_line(filled_row, styles, column_styles)] * len(numbers)
        next_row = numbers.stop


def _line(filled_row: _FilledRow, styles: Styles, column_styles: dict[int, str]) -> StoredLine:
    """Return the cells of a row. A cell has its own style, or else that of its row, or else that of its column."""
    row_numbers, row_element = filled_row.row
    line = StoredLine(cells=[], struck=[])
    for columns, element in filled_row.cells:
        line.cells.extend([""] * (columns.start - 1 - len(line.cells)))
        given_style = element.get(f"{TABLE}style-name") or row_element.get(_DEFAULT_STYLE)
        for style, same_style in groupby(columns, key=lambda column: given_style or column_styles.get(column)):
            run = list(same_style)
            cell, is_struck = read_cell(element, styles, style, row_numbers[0], run[0])
            line.cells.extend([cell] * len(run))
            if is_struck:
                line.struck.extend(run)
    return line
