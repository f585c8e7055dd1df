"""Writing .xlsx workbooks that are ready to filter and to print."""

import io
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.cell_formats import EXACT_FORM
from lsjsp.files.cells import address
from lsjsp.files.disk import write_atomically

_SHEET_NAME = 31  # characters, in Excel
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
    from openpyxl import Workbook

    book, taken = Workbook(write_only=True), {"history"}  # a name that Excel reserves
    for given in sheets:
        title = _sheet_name(given.name, taken)
        taken.add(title.casefold())
        sheet = book.create_sheet(title)
        _lay_out(sheet, given)
        _fill(sheet, given)
    out = io.BytesIO()
    book.save(out)
    write_atomically(path, out.getvalue())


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


def _fill(sheet: Any, given: Worksheet) -> None:
    """Text is stored as text, so that `=1+1` is never a formula."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    @cache
    def styled(column: int, font: str, form: str) -> Any:
        """A row is written at once, so the next can use the same cells. Styling one takes long."""
        cell = WriteOnlyCell(sheet)
        cell.number_format = form
        if font:
            cell.font = Font(name="Calibri", size=11, **_FONTS[font])
        if given.prose:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        return cell

    def literal(column: int, value: object, font: str) -> object:
        special = isinstance(value, str) and (given.prose or value.startswith(("=", "#")))
        if not (font or special or isinstance(value, datetime)):
            return value
        form = "General"
        if isinstance(value, datetime):
            form = _ON_PAPER if given.printed else EXACT_FORM + ":ss" * bool(value.second)
        cell = styled(column, font, form) if font or given.prose or form != "General" else WriteOnlyCell(sheet)
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"
        return cell

    sheet.append([literal(column, cell, "header") for column, cell in enumerate(given.header)])
    for i, row in enumerate(given.rows):
        font = "marked" if i in given.marked else "greyed" if i in given.greyed else ""
        sheet.append([literal(column, cell, font) for column, cell in enumerate(row)])


def _sheet_name(name: str, taken: set[str]) -> str:
    base = title = re.sub(r"[\[\]:*?/\\']", "_", name)[:_SHEET_NAME]
    copy = 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[: _SHEET_NAME - 7]} ({copy})"
    return title
