"""Reading the sheets of an .xlsx workbook.

openpyxl streams the cells, so that a sheet is read only as far as it is needed. Its streaming reader leaves out which
cells are merged or hidden, and that is taken from the sheet's XML.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from lsjsp.files.sheets.cell_formats import FALSE_LEAP_DAY, is_duration, number_format, stored_cell
from lsjsp.files.sheets.cells import HEADER_WITHIN, Cell, Fault, Line, Sheet, address
from lsjsp.files.sheets.merges import Merge, StoredLine, filled_in
from lsjsp.model.errors import InputError, at, show

UNREADABLE = "this is no readable workbook; open it in a spreadsheet and save it as .xlsx, without a password"
_HIDDEN_TAG = rb"""<(?:\w+:)?%s\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*"""
_MERGED_RANGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_MOST_HIDDEN_RUNS = 1000  # of columns
_WIDEST_HIDDEN_RUN = 100  # columns; the empty rest of a sheet may be hidden as one run
_PLACEHOLDERS = (0, "0", time(), timedelta())  # what programs save for a formula that they do not compute
_LAST_OF_FEBRUARY_1900 = datetime(1900, 2, 28).date()


def read_xlsx(path: Path, data: bytes, archive: zipfile.ZipFile, has_formulas: bool, stale: bool) -> list[Sheet]:
    """Return the sheets of the workbook in `data`. It is `stale` if its writer has not computed its formulas."""
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    if _is_strict(archive):
        data = _with_usual_namespaces(archive)
    with warnings.catch_warnings(action="ignore"):
        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.read()
        part_names = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    sheets = []
    for worksheet in reader.wb.worksheets:
        xml = archive.read(part_names[worksheet.title])
        stored_lines = _lines(worksheet, formulas[worksheet.title] if formulas else None, stale)
        sheet = Sheet(
            path,
            worksheet.title,
            _guarded(path, filled_in(stored_lines, _merges(xml))),
            hidden=worksheet.sheet_state != "visible",
            hidden_rows=frozenset(_attribute(tag, b"r") for tag in _hidden_tags(xml, b"row")),
            hidden_columns=_hidden_columns(xml),
        )
        sheets.append(sheet)
    return sheets


def _is_strict(archive: zipfile.ZipFile) -> bool:
    """Tell whether a workbook is in Strict OOXML, whose namespaces have names that openpyxl does not know."""
    names = [name for name in archive.namelist() if name == "_rels/.rels" or name.endswith("workbook.xml")]
    return any(_STRICT_NAMESPACE.search(archive.read(name)) for name in names)


def _with_usual_namespaces(archive: zipfile.ZipFile) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content = _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, content)
    return output.getvalue()


def _merges(xml: bytes) -> list[Merge]:
    from openpyxl.utils import range_boundaries

    boundaries = (range_boundaries(cell_range.decode()) for cell_range in _MERGED_RANGE.findall(xml))
    return [Merge(top, bottom, left, right) for left, top, right, bottom in boundaries]


def _hidden_columns(xml: bytes) -> frozenset[int]:
    columns: set[int] = set()
    for tag in _hidden_tags(xml, b"col")[:_MOST_HIDDEN_RUNS]:
        first = _attribute(tag, b"min")
        last = min(_attribute(tag, b"max"), first + _WIDEST_HIDDEN_RUN)
        columns.update(range(first, last + 1))
    return frozenset(columns)


def _hidden_tags(xml: bytes, name: bytes) -> list[bytes]:
    return re.findall(_HIDDEN_TAG % name, xml) if b"hidden=" in xml else []


def _attribute(tag: bytes, name: bytes) -> int:
    """Return the number in an attribute of a tag, or 0 if there is none."""
    found = re.search(rb"""\s%s=["'](\d{1,7})""" % name, tag)
    return int(found[1]) if found else 0


def _guarded(path: Path, lines: Iterator[Line]) -> Iterator[Line]:
    """Yield the lines without openpyxl's warnings, and turn whatever its parser raises into an InputError."""
    while True:
        with at(path), warnings.catch_warnings(action="ignore"):
            try:
                batch = list(islice(lines, HEADER_WITHIN))
            except InputError:
                raise
            except Exception:
                raise InputError(UNREADABLE) from None
        if not batch:
            return
        yield from batch


def _lines(worksheet: Any, formulas: Any, stale: bool) -> Iterator[StoredLine]:
    """Yield the rows of a sheet. `formulas` is the same sheet with formulas in place of their values, or None."""
    worksheet.reset_dimensions()  # some programs write wrong ones
    if formulas:
        formulas.reset_dimensions()
    typed_rows = formulas.iter_rows(values_only=True) if formulas else None
    epoch = worksheet.parent.epoch
    for cells in worksheet.iter_rows():
        typed_row = next(typed_rows) if typed_rows else [None] * len(cells)
        line = StoredLine(cells=[], struck=[])
        for cell, typed in zip(cells, typed_row, strict=True):
            line.cells.append(_uncomputed_formula(cell, typed, stale) or _cell(cell, epoch))
            if cell.value is not None and cell.font.strike:
                line.struck.append(cell.column)
        yield line


def _uncomputed_formula(cell: Any, typed: object, stale: bool) -> Fault | None:
    """Return a fault if what was `typed` into a cell is a formula whose value has not been saved."""
    is_formula = typed is not None and typed != cell.value and (not isinstance(typed, str) or typed.startswith("="))
    if not is_formula:
        return None
    is_missing = cell.value is None and cell.data_type != "str"  # that type says that the value is the empty text
    is_placeholder = stale and cell.value in _PLACEHOLDERS
    if not is_missing and not is_placeholder:
        return None
    formula = show(getattr(typed, "text", typed))  # an array formula is an object
    where = address(cell.row, cell.column)
    return Fault(f"the formula {formula} in {where} has no saved value; recalculate and save the file, or type it")


def _cell(cell: Any, epoch: datetime) -> Cell:
    if cell.value is None:
        return ""
    if cell.data_type == "d":
        return _date_or_duration(cell, epoch)
    form = cell.number_format or ""
    if cell.value == "#VALUE!" and number_format(form).is_date:  # openpyxl's value for a number past the year 9999
        where = address(cell.row, cell.column)
        return Fault(f"cell {where} holds the error #VALUE!, or a number that is no date; check its formula and format")
    return stored_cell(cell.value, form, cell.row, cell.column, epoch)


def _date_or_duration(cell: Any, epoch: datetime) -> Cell:
    """Return a cell that openpyxl takes for a date. Its number of days decides, since 26:00 shown as h:mm is none."""
    from openpyxl.utils.datetime import to_excel

    form = cell.number_format or ""
    if not number_format(form).is_date:  # the date is stored as ISO text, and needs no format
        form = "h:mm:ss" if isinstance(cell.value, time | timedelta) else "yyyy-mm-dd"
    stands_for_two_days = isinstance(cell.value, datetime) and cell.value.date() == _LAST_OF_FEBRUARY_1900
    if stands_for_two_days and is_duration(FALSE_LEAP_DAY - 1, number_format(form)):
        return Fault(f"cell {address(cell.row, cell.column)} may hold 59 or 60 days; give it the format [h]:mm")
    return stored_cell(to_excel(cell.value, epoch), form, cell.row, cell.column, epoch)
