"""Writing .xlsx workbooks that are ready to filter and to print."""

import io
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from lsjsp.files.disk import write_atomically
from lsjsp.files.sheets.cell_formats import EXACT_FORM
from lsjsp.files.sheets.cells import address

_SHEET_NAME, _CELL_TEXT = 31, 32_767  # characters, in Excel
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # in XML
_NO_ROWS = re.compile(rb"<sheetData\s*(?:/>|></sheetData>)")
_COMPRESSION = 3  # nearly as small as the usual 6, in half the time
_PROSE_WIDTH = 130
_ON_PAPER = "ddd d mmm hh:mm"
_FONTS: dict[str, dict[str, Any]] = {
    "header": {"bold": True},
    "marked": {"bold": True, "color": "C00000"},
    "greyed": {"italic": True, "color": "808080"},
}


class Worksheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    printed: int | None = None  # how many of the columns go on paper
    marked: Collection[int] = ()  # rows that stand out, by index
    prose: bool = False  # one wide column, whose text wraps
    greyed: Collection[int] = ()


def write_workbook(path: Path, sheets: Iterable[Worksheet]) -> None:
    """openpyxl writes all but the rows, for which it takes ten times as long."""
    from openpyxl import Workbook

    book, rows, taken = Workbook(write_only=True), [], {"history"}  # a name that Excel reserves
    for given in sheets:
        title = _sheet_name(given.name, taken)
        taken.add(title.casefold())
        sheet = book.create_sheet(title)
        _lay_out(sheet, given)
        rows.append(_rows(sheet, given))
    book.save(empty := io.BytesIO())
    write_atomically(path, _filled(empty, dict(zip((own.path for own in book.worksheets), rows, strict=True))))


def _lay_out(sheet: Any, given: Worksheet) -> None:
    from openpyxl.worksheet.properties import PageSetupProperties

    for i, column in enumerate(zip(given.header, *given.rows[:500], strict=True), 1):
        widest = max(
            len(column[0]) + 2,
            *(len(_ON_PAPER if given.printed and isinstance(cell, datetime) else str(cell)) for cell in column),
        )
        sheet.column_dimensions[address(1, i)[:-1]].width = _PROSE_WIDTH if given.prose else min(50, 3 + widest)
    last = len(given.rows) + 1
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{address(last, len(given.header))}"
    if given.printed:
        sheet.print_area = f"A1:{address(last, given.printed)}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"  # the sheet's name, and the page


def _rows(sheet: Any, given: Worksheet) -> str:
    """As the sheet's XML. Text is stored as text, so that `=1+1` is never a formula."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils.datetime import to_excel

    @cache
    def style(font: str, form: str = "General") -> str:
        cell = WriteOnlyCell(sheet)
        cell.number_format = form
        if font:
            cell.font = Font(name="Calibri", size=11, **_FONTS[font])
        if given.prose:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        return f' s="{cell.style_id}"' if cell.has_style else ""

    @cache
    def content(value: Any, font: str) -> str:
        if value is None:
            return f"{style(font)}/>"
        if isinstance(value, str):
            words = escape(_UNWRITABLE.sub("\ufffd", value[:_CELL_TEXT]), quote=False).replace("\r", "&#13;")
            return f'{style(font)} t="inlineStr"><is><t xml:space="preserve">{words}</t></is></c>'
        if isinstance(value, datetime):
            form = _ON_PAPER if given.printed else EXACT_FORM + ":ss" * bool(value.second)
            return f"{style(font, form)}><v>{to_excel(value):.16g}</v></c>"
        return f"{style(font)}><v>{float(value):.16g}</v></c>"

    fonts = {i + 2: font for font, own in (("greyed", given.greyed), ("marked", given.marked)) for i in own}
    letters, parts = [address(1, i)[:-1] for i in range(1, len(given.header) + 1)], []
    for number, row in enumerate((given.header, *given.rows), 1):
        font = fonts.get(number, "") if number > 1 else "header"
        cells = [f'<c r="{at}{number}"{content(own, font)}' for at, own in zip(letters, row, strict=True)]
        parts.append(f'<row r="{number}">{"".join(cells)}</row>')
    return f"<sheetData>{''.join(parts)}</sheetData>"


def _filled(empty: io.BytesIO, rows: dict[str, str]) -> bytes:
    out = io.BytesIO()
    with ZipFile(empty) as source, ZipFile(out, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as target:
        for name in source.namelist():
            data = source.read(name)
            if own := rows.get(f"/{name}"):
                before, after = _NO_ROWS.split(data)
                data = before + own.encode() + after
            target.writestr(name, data)
    return out.getvalue()


def _sheet_name(name: str, taken: set[str]) -> str:
    base = title = re.sub(r"[\[\]:*?/\\']", "_", name)[:_SHEET_NAME]
    copy = 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[: _SHEET_NAME - 7]} ({copy})"
    return title
