"""The sheets of an .xlsx workbook, as their user sees them."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.cells import Cell, Fault, Line, Sheet, address, text_cell
from lsjsp.files.disk import read_bytes
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show

_UNREADABLE = "this is no readable .xlsx workbook; open it in a spreadsheet and save it as .xlsx, without a password"
_HIDDEN = rb"""<(?:\w+:)?%s\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*"""
_MERGED = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_WIDEST_MERGE = 200  # columns that are filled; a title may be merged across all 16,384

_Range = tuple[int, int, int]  # the first and last column, and the last row


def is_workbook(path: Path) -> bool:
    if path.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(f"{path.suffix} files cannot be read; save it as .xlsx or CSV")
    return path.suffix.lower() in (".xlsx", ".xlsm")


def read_workbook(path: Path) -> list[Sheet]:
    """A formula gives its saved value, and a merged cell fills its range."""
    from openpyxl import load_workbook

    with at(path):
        data = read_bytes(path)
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
                has_formulas, stale = _inspect(archive)
                values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
                formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
                return [
                    _sheet(path, archive, own, formulas and formulas[own.title], stale) for own in values.worksheets
                ]
        except InputError:
            raise
        except Exception:  # openpyxl raises whatever its parsers do
            raise InputError(_UNREADABLE) from None


def _inspect(archive: zipfile.ZipFile) -> tuple[bool, bool]:
    """Refuse an inflated workbook before any XML is parsed.

    Returns whether it has formulas, and whether its writer left them for a spreadsheet to compute.
    """
    limits.within(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
    tags, has_formulas, stale = 0, False, False
    for part in archive.infolist():
        with archive.open(part) as file:
            tail = b""
            while chunk := file.read(1 << 20):
                tags += chunk.count(b"<") - chunk.count(b"</")
                limits.within(tags, limits.WORKBOOK_TAGS, "XML elements or more", "use CSV or JSON")
                has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >]", tail + chunk))
                stale = stale or bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", tail + chunk))
                tail = chunk[-24:]
    return has_formulas, stale


def _sheet(path: Path, archive: zipfile.ZipFile, values: Any, formulas: Any, stale: bool) -> Sheet:
    """openpyxl's streaming reader leaves out what is merged or hidden, so that is taken from the XML."""
    from openpyxl.utils import range_boundaries

    xml, merged = archive.read(values._worksheet_path), defaultdict(list)  # noqa: SLF001
    for found in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(found.decode())
        merged[top].append((left, min(right, left + _WIDEST_MERGE), bottom))

    def number(tag: bytes, name: bytes) -> int:
        found = re.search(rb"""\s%s=["'](\d{1,7})""" % name, tag)
        return int(found[1]) if found else 0

    rows, columns = (re.findall(_HIDDEN % tag, xml) if b"hidden=" in xml else [] for tag in (b"row", b"col"))
    spans = [(number(tag, b"min"), number(tag, b"max")) for tag in columns[:1000]]
    hidden = {number(tag, b"r") for tag in rows}, {i for a, b in spans for i in range(a, min(b, a + 100) + 1)}
    lines = _lines(path, values, formulas, stale, merged)
    return Sheet(path, values.title, lines, None, values.sheet_state != "visible", *hidden)


def _lines(path: Path, sheet: Any, formulas: Any, stale: bool, merged: dict[int, list[_Range]]) -> Iterator[Line]:
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # some programs write wrong ones
    sources = formulas.iter_rows(values_only=True) if formulas else None
    cells, filling = 0, list[tuple[_Range, Cell]]()
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = sheet.iter_rows()
        for number, row in enumerate(rows, 1):
            written = next(sources) if sources else [None] * len(row)
            line = [_cell(cell, source, stale) for cell, source in zip(row, written, strict=True)]
            filling = [entry for entry in filling if entry[0][2] >= number]
            filling += [(own, line[own[0] - 1]) for own in merged.get(number, ()) if own[0] <= len(line)]
            for (left, right, _), value in filling:
                line += [""] * (right - len(line))
                line[left - 1 : right] = [value] * (right - left + 1)
            cells += len(line) + len(filling)
            limits.within(number, limits.ROWS, "rows or more")
            limits.within(cells, limits.VALUES, "cells or more", "delete the unused columns")
            yield line
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception:
        raise InputError(f"{path}: {_UNREADABLE}") from None


def _cell(cell: Any, source: object, stale: bool) -> Cell:
    value = cell.value
    formula = source is not None and source != value and (not isinstance(source, str) or source.startswith("="))
    if formula and (cell.data_type != "str" if value is None else stale and _is_zero(value)):
        where, shown = address(cell.row, cell.column), show(getattr(source, "text", source))
        return Fault(f"the formula {shown} in {where} has no saved value; recalculate and save the file, or type it")
    if value is None:
        return ""
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return value
    if isinstance(value, datetime):
        return _dated(value, cell.number_format or "")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text_cell(unicodedata.normalize("NFC", str(value)), address(cell.row, cell.column))
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007
    return Decimal(f"{value:.15g}") if isinstance(value, float) else value  # the digits that a spreadsheet keeps


def _is_zero(value: object) -> bool:
    return value in (0, "0", time(), timedelta())


def _dated(value: datetime, form: str) -> date | timedelta:
    """A day and more, shown as h:mm, is a duration; midnight, shown without a time, is a day."""
    shown = re.sub(r'\[[^\]]*\]|"[^"]*"', "", form.lower())
    if value.year == 1900 and not re.search("[dy]", shown):
        return value - datetime(1899, 12, 31)
    rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    return rounded if "h" in shown or rounded.time() != time() else rounded.date()
