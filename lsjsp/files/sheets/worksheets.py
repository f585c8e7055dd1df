"""Writing .xlsx workbooks that are ready to filter and to print.

openpyxl writes everything but the rows, for which it takes ten times as long as writing their XML directly.
"""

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
from lsjsp.files.sheets.cells import address, column_letters

_LONGEST_SHEET_NAME = 31  # characters, in Excel
_LONGEST_CELL_TEXT = 32_767
_RESERVED_SHEET_NAME = "history"
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\']")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_ROWS = re.compile(rb"<sheetData\s*(?:/>|></sheetData>)")
_COMPRESSION = 3  # nearly as small as the usual 6, in half the time
_MEASURED_ROWS = 500  # the first rows decide the width of a column
_WIDEST_COLUMN = 50  # characters
_PROSE_WIDTH = 130
_DATE_ON_PAPER = "ddd d mmm hh:mm"
_FONTS: dict[str, dict[str, Any]] = {
    "header": {"bold": True},
    "marked": {"bold": True, "color": "C00000"},
    "greyed": {"italic": True, "color": "808080"},
}


class Worksheet(NamedTuple):
    """A worksheet is a table to be written, with a header in its first row."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    printed: int | None = None  # how many of the columns go on paper
    marked: Collection[int] = ()  # rows that stand out, by index
    prose: bool = False  # one wide column, whose text wraps
    greyed: Collection[int] = ()


def write_workbook(path: Path, sheets: Iterable[Worksheet]) -> None:
    """Write tables as the sheets of one workbook."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    rows_of_sheets = []
    for table in sheets:
        sheet = book.create_sheet(_sheet_name(table.name, book.sheetnames))
        _set_up_screen(sheet, table)
        _set_up_paper(sheet, table)
        rows_of_sheets.append(_rows_as_xml(sheet, table))
    without_rows = io.BytesIO()
    book.save(without_rows)
    part_names = [sheet.path.removeprefix("/") for sheet in book.worksheets]
    write_atomically(path, _with_rows(without_rows, dict(zip(part_names, rows_of_sheets, strict=True))))


def _sheet_name(wanted: str, earlier_names: Iterable[str]) -> str:
    """Return a name that Excel allows, and that no earlier sheet has in any letter case."""
    taken = {_RESERVED_SHEET_NAME, *(name.casefold() for name in earlier_names)}
    allowed = _NOT_IN_SHEET_NAMES.sub("_", wanted)[:_LONGEST_SHEET_NAME]
    stem = allowed[: _LONGEST_SHEET_NAME - len(" (9999)")]
    name = allowed
    copy = 1
    while name.casefold() in taken:
        copy += 1
        name = f"{stem} ({copy})"
    return name


def _set_up_screen(sheet: Any, table: Worksheet) -> None:
    """Fit the columns to their content, and give the header filters and a fixed place."""
    columns = zip(table.header, *table.rows[:_MEASURED_ROWS], strict=True)
    for number, (header, *cells) in enumerate(columns, 1):
        sheet.column_dimensions[column_letters(number)].width = _column_width(table, header, cells)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{address(len(table.rows) + 1, len(table.header))}"


def _column_width(table: Worksheet, header: str, cells: Iterable[object]) -> int:
    if table.prose:
        return _PROSE_WIDTH
    lengths = [len(header) + 2]  # with the button of its filter
    for cell in cells:
        shown = _DATE_ON_PAPER if table.printed and isinstance(cell, datetime) else str(cell)
        lengths.append(len(shown))
    return min(_WIDEST_COLUMN, max(lengths) + 3)


def _set_up_paper(sheet: Any, table: Worksheet) -> None:
    """Make a sheet print one page wide, with its name, its header and the page number on every page."""
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.print_title_rows = "1:1"
    if table.printed:
        sheet.print_area = f"A1:{address(len(table.rows) + 1, table.printed)}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text = "&A"
    sheet.oddHeader.right.text = "&P / &N"


def _rows_as_xml(sheet: Any, table: Worksheet) -> str:
    """Return the XML of a table's rows. Text is stored as text, so that `=1+1` is never a formula."""
    from openpyxl.utils.datetime import to_excel

    @cache
    def style(font: str, form: str = "General") -> str:
        return _style_attribute(sheet, font, form, wraps=table.prose)

    @cache
    def after_address(value: Any, font: str) -> str:
        """Return the XML of a cell from its address on."""
        if value is None:
            return f"{style(font)}/>"
        if isinstance(value, str):
            return f'{style(font)} t="inlineStr"><is><t xml:space="preserve">{_escaped(value)}</t></is></c>'
        if isinstance(value, datetime):
            return f"{style(font, _date_form(table, value))}><v>{to_excel(value):.16g}</v></c>"
        return f"{style(font)}><v>{float(value):.16g}</v></c>"

    fonts_by_row = {1: "header"}
    fonts_by_row |= {index + 2: "greyed" for index in table.greyed}
    fonts_by_row |= {index + 2: "marked" for index in table.marked}
    columns = [column_letters(number) for number in range(1, len(table.header) + 1)]
    rows = []
    for row, values in enumerate((table.header, *table.rows), 1):
        font = fonts_by_row.get(row, "")
        cells = [
            f'<c r="{column}{row}"{after_address(value, font)}' for column, value in zip(columns, values, strict=True)
        ]
        rows.append(f'<row r="{row}">{"".join(cells)}</row>')
    return f"<sheetData>{''.join(rows)}</sheetData>"


def _style_attribute(sheet: Any, font: str, form: str, wraps: bool) -> str:
    """Add a style to the sheet's workbook, and return the attribute by which a cell gets it."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    cell = WriteOnlyCell(sheet)
    cell.number_format = form
    if font:
        cell.font = Font(name="Calibri", size=11, **_FONTS[font])
    if wraps:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return f' s="{cell.style_id}"' if cell.has_style else ""


def _date_form(table: Worksheet, moment: datetime) -> str:
    if table.printed:
        return _DATE_ON_PAPER
    return f"{EXACT_FORM}:ss" if moment.second else EXACT_FORM


def _escaped(text: str) -> str:
    writable = _NOT_IN_XML.sub("\ufffd", text[:_LONGEST_CELL_TEXT])
    return escape(writable, quote=False).replace("\r", "&#13;")


def _with_rows(workbook: io.BytesIO, rows_by_part: dict[str, str]) -> bytes:
    """Return a saved workbook with the XML of the rows put into its empty sheets."""
    output = io.BytesIO()
    with ZipFile(workbook) as source, ZipFile(output, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as target:
        for name in source.namelist():
            content = source.read(name)
            if name in rows_by_part:
                before, after = _NO_ROWS.split(content)
                content = before + rows_by_part[name].encode() + after
            target.writestr(name, content)
    return output.getvalue()
