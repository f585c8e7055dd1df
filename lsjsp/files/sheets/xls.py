"""The sheets of an .xls workbook, from before 2007."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lsjsp.files.sheets.cell_formats import stored_cell
from lsjsp.files.sheets.cells import Cell, Line, Merge, Sheet, address, filled_in
from lsjsp.model import limits


def read_xls(path: Path, data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    limits.within(sum(own.row_len(i) for own in book.sheets() for i in range(own.nrows)), limits.VALUES, "cells")
    return [_sheet(path, book, own) for own in book.sheets()]


def _sheet(path: Path, book: Any, source: Any) -> Sheet:
    import xlrd

    struck: dict[int, set[int]] = {}

    def cell(stored: Any, row: int, column: int) -> Cell:
        style, value = book.xf_list[stored.xf_index], stored.value
        if value != "" and book.font_list[style.font_index].struck_out:
            struck.setdefault(row, set()).add(column)
        if stored.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#N/A")
        elif stored.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif isinstance(value, float) and value.is_integer():
            value = int(value)
        form = getattr(book.format_map.get(style.format_key), "format_str", None) or ""
        return stored_cell(value, form, book.datemode == 1, address(row, column))

    def lines() -> Iterator[Line]:
        for row in range(source.nrows):
            yield [cell(stored, row + 1, column) for column, stored in enumerate(source.row(row), 1)]

    merged = [Merge(top + 1, bottom, left + 1, right) for top, bottom, left, right in source.merged_cells]
    rows, columns = ({i + 1 for i, own in of.items() if own.hidden} for of in (source.rowinfo_map, source.colinfo_map))
    read = list(filled_in(lines(), merged))
    return Sheet(path, source.name, iter(read), None, source.visibility != 0, rows, columns, struck)
