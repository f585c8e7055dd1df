"""The sheets of an .xlsx workbook, as their user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from lsjsp.files.sheets.cell_formats import EPOCHS, stored_cell
from lsjsp.files.sheets.cells import Cell, Fault, Line, Merge, Sheet, address, filled_in
from lsjsp.model.errors import InputError, at, show

UNREADABLE = "this is no readable workbook; open it in a spreadsheet and save it as .xlsx, without a password"
_HIDDEN = rb"""<(?:\w+:)?%s\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*"""
_MERGED = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def read_xlsx(path: Path, data: bytes, archive: zipfile.ZipFile, has_formulas: bool, stale: bool) -> list[Sheet]:
    from openpyxl import load_workbook

    if _STRICT.search(archive.read("_rels/.rels")) or any(map(_STRICT.search, _workbook_parts(archive))):
        data = _transitional(archive)
    with warnings.catch_warnings(action="ignore"):
        values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    for book in filter(None, (values, formulas)):
        book._date_formats = set()  # noqa: SLF001 - openpyxl's dates would lose the days of a long duration
    return [_sheet(path, archive, own, formulas and formulas[own.title], stale) for own in values.worksheets]


def _workbook_parts(archive: zipfile.ZipFile) -> Iterator[bytes]:
    return (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict OOXML differs in the names of its namespaces, and openpyxl knows only the usual ones."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return out.getvalue()


def _sheet(path: Path, archive: zipfile.ZipFile, values: Any, formulas: Any, stale: bool) -> Sheet:
    """openpyxl's streaming reader leaves out what is merged or hidden, so that is taken from the XML."""
    from openpyxl.utils import range_boundaries

    xml = archive.read(values._worksheet_path)  # noqa: SLF001
    boundaries = (range_boundaries(found.decode()) for found in _MERGED.findall(xml))
    merged = [Merge(top, bottom, left, right) for left, top, right, bottom in boundaries]

    def number(tag: bytes, name: bytes) -> int:
        found = re.search(rb"""\s%s=["'](\d{1,7})""" % name, tag)
        return int(found[1]) if found else 0

    rows, columns = (re.findall(_HIDDEN % tag, xml) if b"hidden=" in xml else [] for tag in (b"row", b"col"))
    spans = [(number(tag, b"min"), number(tag, b"max")) for tag in columns[:1000]]
    hidden = {number(tag, b"r") for tag in rows}, {i for a, b in spans for i in range(a, min(b, a + 100) + 1)}
    struck: dict[int, set[int]] = {}
    lines = _guarded(path, filled_in(_lines(values, formulas, stale, struck), merged))
    return Sheet(path, values.title, lines, None, values.sheet_state != "visible", *hidden, struck)


def _guarded(path: Path, lines: Iterator[Line]) -> Iterator[Line]:
    with at(path):
        try:
            yield from lines
        except InputError:
            raise
        except Exception:
            raise InputError(UNREADABLE) from None


def _lines(sheet: Any, formulas: Any, stale: bool, struck: dict[int, set[int]]) -> Iterator[Line]:
    """It adds to `struck` as it goes."""
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # some programs write wrong ones
    sources = formulas.iter_rows(values_only=True) if formulas else None
    from_1904 = sheet.parent.epoch == EPOCHS[True]
    any_struck = any(font.strike for font in sheet.parent._fonts)  # noqa: SLF001
    with warnings.catch_warnings(action="ignore"):
        rows = sheet.iter_rows()
    for number, row in enumerate(rows, 1):
        written = next(sources) if sources else [None] * len(row)
        if any_struck and (own := {cell.column for cell in row if cell.value is not None and cell.font.strike}):
            struck[number] = own
        yield [_cell(cell, source, stale, from_1904) for cell, source in zip(row, written, strict=True)]


def _cell(cell: Any, source: object, stale: bool, from_1904: bool) -> Cell:
    value = cell.value
    formula = source is not None and source != value and (not isinstance(source, str) or source.startswith("="))
    if formula and (cell.data_type != "str" if value is None else stale and value in (0, "0", time(), timedelta())):
        where, shown = address(cell.row, cell.column), show(getattr(source, "text", source))
        return Fault(f"the formula {shown} in {where} has no saved value; recalculate and save the file, or type it")
    if value is None:
        return ""
    return stored_cell(value, cell.number_format or "", from_1904, address(cell.row, cell.column))
