"""The sheets of an .ods workbook. calamine reads the values, and how they are shown is taken from the XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from lsjsp.files.sheets.cell_formats import stored_cell
from lsjsp.files.sheets.cells import Cell, Fault, Line, Merge, Sheet, address, filled_in
from lsjsp.model import limits

_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_WIDEST_HIDDEN = 1024  # rows or columns of one run; the empty rest of a sheet may be hidden as one


@dataclass
class _Looks:
    """Of one sheet. `forms` has a number format that would show a cell as it is shown, or the cell's fault."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)
    merged: list[Merge] = field(default_factory=list)
    forms: dict[tuple[int, int], str | Fault] = field(default_factory=dict)


def read_ods(path: Path, data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    from defusedxml.ElementTree import fromstring
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    content = fromstring(archive.read("content.xml"))
    styles = content.iterfind(".//{*}style")
    struck = {
        _get(own, "name") for own in styles for part in own if _get(part, "text-line-through-style", "none") != "none"
    }
    looks = [_looks(table, struck) for table in content.iterfind(".//{*}spreadsheet/{*}table")]
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about, own in zip(book.sheets_metadata, looks, strict=True):
        rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        lines = list(filled_in(_lines(rows, own), own.merged))
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(
            Sheet(path, about.name, iter(lines), None, hidden, own.hidden_rows, own.hidden_columns, own.struck)
        )
    return sheets


def _get(element: Any, name: str, default: str = "") -> str:
    """An attribute, in whichever namespace."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), default)


def _numbered(elements: Any, repeats: str) -> Iterator[tuple[range, Any]]:
    first = 1
    for element in elements:
        count = int(_get(element, f"number-{repeats}-repeated", "1"))
        yield range(first, first + count), element
        first += count


def _looks(table: Any, struck: set[str]) -> _Looks:
    """It also refuses a sheet that would unfold past the limits, before calamine unfolds it."""
    looks, widest = _Looks(), 0
    for hidden, kind in ((looks.hidden_rows, "row"), (looks.hidden_columns, "column")):
        for span, element in _numbered(table.iterfind(f".//{{*}}table-{kind}"), f"{kind}s"):
            hidden.update(span[:_WIDEST_HIDDEN] if _get(element, "visibility", "visible") != "visible" else ())
    for rows, line in _numbered(table.iterfind(".//{*}table-row"), "rows"):
        for columns, cell in (own for own in _numbered(line, "columns") if len(own[1]) or _get(own[1], "value-type")):
            widest = max(widest, columns[-1])
            limits.within(rows[-1] * widest, limits.VALUES, "cells or more", "delete the unused columns")
            down, across = (int(_get(cell, f"number-{kind}-spanned", "1")) for kind in ("rows", "columns"))
            if down * across > 1:
                looks.merged.append(Merge(rows[0], rows[0] + down - 1, columns[0], columns[0] + across - 1))
            for row in rows if _get(cell, "style-name") in struck else ():
                looks.struck.setdefault(row, set()).update(columns)
            if form := _form(cell, address(rows[0], columns[0])):
                looks.forms |= {(row, column): form for row in rows for column in columns}
    return looks


def _form(cell: Any, where: str) -> str | Fault:
    kind, shown = _get(cell, "value-type"), "".join(text for own in cell.iterfind("{*}p") for text in own.itertext())
    if "error" in (value for key, value in cell.items() if key.endswith("}value-type")):
        return Fault(f"cell {where} holds the error {shown[:20]}; mend its formula, or type the value")
    if _get(cell, "formula") and not kind and not shown:
        return Fault(f"the formula in {where} has no saved value; recalculate and save the file, or type it")
    if kind == "float" and re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    if kind == "float" and (unit := re.fullmatch(r"[\d.,\s]+([^\d\"][^\"]*)", shown)):
        return f'0"{unit[1]}"'
    if kind == "time":
        return "h:mm:ss" if shown.count(":") > 1 else "h:mm" if _is_hours(cell, shown) else "mm:ss"
    return "0%" if kind == "percentage" else "h" if kind == "date" and ":" in shown else ""


def _is_hours(cell: Any, shown: str) -> bool:
    found = _DURATION.fullmatch(_get(cell, "time-value"))
    return bool(found and shown.endswith(f":{int(found[2]):02}") and not float(found[3]))


def _lines(rows: list[list[Any]], looks: _Looks) -> Iterator[Line]:
    def cell(value: Any, row: int, column: int) -> Cell:
        if isinstance(form := looks.forms.get((row, column), ""), Fault):
            return form
        if isinstance(value, str) and (found := _DURATION.fullmatch(value)):  # of a day or more
            return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
        if form == "h" and not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day)
        whole = isinstance(value, float) and value.is_integer()
        return stored_cell(int(value) if whole else value, form, False, address(row, column))

    for row, values in enumerate(rows, 1):
        yield [cell(value, row, column) for column, value in enumerate(values, 1)]
