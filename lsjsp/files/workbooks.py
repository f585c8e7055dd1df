"""Cells in and out of .xlsx workbooks."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_bytes, write_atomically
from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.values import Time

Cell = str | Time
_SHEET_NAME = 31  # characters, in Excel
_UNREADABLE = "this is no readable .xlsx workbook; open it in a spreadsheet and save it as .xlsx, without a password"


def is_workbook(path: Path) -> bool:
    if path.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(f"{path.suffix} files cannot be read; save it as .xlsx or CSV")
    return path.suffix.lower() in (".xlsx", ".xlsm")


def read_sheets(path: Path) -> Iterator[tuple[str, Iterator[Sequence[Cell]]]]:
    """Each sheet's name and rows. A formula gives its saved value, or its own text if it has none."""
    from openpyxl import load_workbook

    data = read_bytes(path)
    try:
        has_formulas = _inspect(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parsers do
        raise InputError(_UNREADABLE) from None
    for sheet in values.worksheets:
        yield sheet.title, _rows(path, sheet, formulas and formulas[sheet.title])


def _inspect(data: bytes) -> bool:
    """Refuse an inflated workbook before any XML is parsed. Returns whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.within(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
        tags, has_formulas = 0, False
        for part in archive.infolist():
            with archive.open(part) as file:
                tail = b""
                while chunk := file.read(1 << 20):
                    tags += chunk.count(b"<") - chunk.count(b"</")
                    limits.within(tags, limits.WORKBOOK_TAGS, "XML elements or more", "use CSV or JSON")
                    has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >]", tail + chunk))
                    tail = chunk[-2:]
        return has_formulas


def _rows(path: Path, sheet: Any, formulas: Any) -> Iterator[Sequence[Cell]]:
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # some programs write wrong ones
    sources = formulas.iter_rows(values_only=True) if formulas else None
    cells = 0
    try:
        for number, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row)
            limits.within(number, limits.ROWS, "rows or more")
            limits.within(cells, limits.VALUES, "cells or more", "delete the unused columns")
            written = next(sources) if sources else [None] * len(row)
            yield [_cell(cell, source) for cell, source in zip(row, written, strict=True)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception:
        raise InputError(f"{path}: {_UNREADABLE}") from None


def _cell(cell: Any, source: object) -> Cell:
    value = cell.value
    if value is None:
        computed_empty = cell.data_type == "str"
        return "" if source is None or computed_empty else str(source)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return unicodedata.normalize("NFC", str(value))
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007
    return Decimal(f"{value:.15g}") if isinstance(value, float) else value  # the digits that a spreadsheet keeps


def write_workbook(path: Path, sheets: Iterable[tuple[str, Sequence[str], Iterable[Sequence[object]]]]) -> None:
    """Sheets as (name, header, rows). Text is stored as text, so that `=1+1` is never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, taken = Workbook(write_only=True), {"history"}  # a name that Excel reserves

    def literal(value: object, bold: bool = False) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"
        if bold:
            cell.font = Font(bold=True)
        return cell

    for name, header, lines in sheets:
        rows = list(lines)
        title = _sheet_name(name, taken)
        taken.add(title.casefold())
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for i, column in enumerate(zip(header, *rows[:500], strict=True), 1):
            sheet.column_dimensions[get_column_letter(i)].width = min(50, 3 + max(len(str(c)) for c in column))
        sheet.append([literal(cell, bold=True) for cell in header])
        for row in rows:
            sheet.append([literal(cell) for cell in row])
    out = io.BytesIO()
    book.save(out)
    write_atomically(path, out.getvalue())


def _sheet_name(name: str, taken: set[str]) -> str:
    base = title = re.sub(r"[\[\]:*?/\\']", "_", name)[:_SHEET_NAME]
    copy = 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[: _SHEET_NAME - 7]} ({copy})"
    return title
