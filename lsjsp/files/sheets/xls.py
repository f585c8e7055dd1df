"""Reading the sheets of an .xls workbook, the format of Excel before 2007."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsjsp.files.sheets.cell_formats import EPOCH_1900, EPOCH_1904, stored_cell, whole_if_possible
from lsjsp.files.sheets.cells import Sheet
from lsjsp.files.sheets.merges import Merge, StoredLine, filled_in
from lsjsp.model import limits


def read_xls(path: Path, data: bytes) -> list[Sheet]:
    """Return the sheets of the workbook in `data`."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    cell_count = sum(worksheet.row_len(row) for worksheet in book.sheets() for row in range(worksheet.nrows))
    limits.within(cell_count, limits.VALUES, "cells")
    return [_sheet(path, book, worksheet) for worksheet in book.sheets()]


def _sheet(path: Path, book: Any, worksheet: Any) -> Sheet:
    merges = [Merge(top + 1, bottom, left + 1, right) for top, bottom, left, right in worksheet.merged_cells]
    lines = list(filled_in(_lines(book, worksheet), merges))
    return Sheet(
        path,
        worksheet.name,
        iter(lines),
        hidden=worksheet.visibility != 0,
        hidden_rows=_hidden(worksheet.rowinfo_map),
        hidden_columns=_hidden(worksheet.colinfo_map),
    )


def _hidden(descriptions: Mapping[int, Any]) -> frozenset[int]:
    """Return the numbers of the hidden rows or columns, which xlrd counts from 0."""
    return frozenset(index + 1 for index, description in descriptions.items() if description.hidden)


def _lines(book: Any, worksheet: Any) -> Iterator[StoredLine]:
    epoch = EPOCH_1904 if book.datemode == 1 else EPOCH_1900
    forms = {key: form.format_str for key, form in book.format_map.items()}
    for row, cells in enumerate(worksheet.get_rows(), 1):
        line = StoredLine(cells=[], struck=[])
        for column, cell in enumerate(cells, 1):
            style = book.xf_list[cell.xf_index]
            line.cells.append(stored_cell(_value(cell), forms.get(style.format_key) or "", row, column, epoch))
            if cell.value != "" and book.font_list[style.font_index].struck_out:
                line.struck.append(column)
        yield line


def _value(cell: Any) -> object:
    """Return the value of a cell. xlrd gives errors and truth values as numbers."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return whole_if_possible(cell.value) if isinstance(cell.value, float) else cell.value
