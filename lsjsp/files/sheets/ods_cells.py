"""From the XML of one cell of an .ods workbook to the cell that its user sees.

The XML has both a typed value and the text that is shown. The text tells what a number format tells in other
workbooks: a unit, leading zeros, and the parts of a time.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

from isodate import parse_duration

from lsjsp.files.sheets.cell_formats import EPOCH_1900, date_cell, number_format, stored_cell, whole_if_possible
from lsjsp.files.sheets.cells import Cell, Fault, address, error_cell
from lsjsp.files.sheets.ods_styles import OFFICE, TABLE, TEXT, Styles
from lsjsp.model import limits
from lsjsp.model.errors import show

_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_NUMBER_WITH_UNIT = re.compile(r"[\d.,\s]++([^\d\"][^\"]*)")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:T(\d\d):(\d\d)(?::([\d.]+))?)?(?:Z|[+-]\d\d:\d\d)?")
_DAY = timedelta(days=1)


class _Run(NamedTuple):
    """A run is a stretch of a cell's text that has one style."""

    text: str
    is_struck: bool


def read_cell(element: Element, styles: Styles, style_name: str | None, row: int, column: int) -> tuple[Cell, bool]:
    """Return a cell that has the style `style_name`, and whether all its text is struck through."""
    style_strikes = styles.strikes("table-cell", style_name)
    runs = []
    for paragraph in element.iterfind(f"{TEXT}p"):
        runs += [*_runs(paragraph, styles, style_strikes), _Run("\n", style_strikes)]
    shown = "".join(run.text for run in runs).strip()
    is_struck = all(run.is_struck for run in runs if run.text.strip()) if shown else style_strikes
    try:
        cell = _cell(element, shown, row, column)
    except (ValueError, OverflowError):
        cell = Fault(f"cell {address(row, column)} shows {show(shown)}, and its value cannot be read; type it again")
    return cell, is_struck and cell != ""


def _runs(element: Element, styles: Styles, is_struck: bool) -> Iterator[_Run]:
    """Yield the text of a paragraph, or of a part of one."""
    if element.tag == f"{TEXT}s":
        space_count = min(int(element.get(f"{TEXT}c", "1")), limits.NAME_LENGTH)
        yield _Run(" " * space_count, is_struck)
    elif element.tag in (f"{TEXT}tab", f"{TEXT}line-break"):
        yield _Run("\n", is_struck)
    elif element.tag.startswith(TEXT):  # and so no comment or picture
        family = "paragraph" if element.tag == f"{TEXT}p" else "text"
        is_struck = styles.strikes(family, element.get(f"{TEXT}style-name"), otherwise=is_struck)
        yield _Run(element.text or "", is_struck)
        for child in element:
            yield from _runs(child, styles, is_struck)
            yield _Run(child.tail or "", is_struck)


def _cell(element: Element, shown: str, row: int, column: int) -> Cell:
    kind = element.get(f"{OFFICE}value-type")
    if "error" in (kind, element.get(_LIBREOFFICE_TYPE)):
        return error_cell(shown[:20], row, column)
    if element.get(f"{TABLE}formula") and not kind and not shown:
        fix = "recalculate and save the file, or type it"
        return Fault(f"the formula in {address(row, column)} has no saved value; {fix}")
    match kind:
        case "float" | "percentage" | "currency":
            number = whole_if_possible(float(element.get(f"{OFFICE}value", "")))
            return stored_cell(number, _form_of_number(kind, shown), row, column)
        case "boolean":
            return str(element.get(f"{OFFICE}boolean-value", "").lower() in ("true", "1"))
        case "time":
            return _duration_cell(_duration(element.get(f"{OFFICE}time-value", "")), shown, row, column)
        case "date":
            moment = _moment(element.get(f"{OFFICE}date-value", ""))
            if moment.date() == EPOCH_1900.date():  # day 0, so a time alone
                return _duration_cell(moment - EPOCH_1900, shown, row, column)
            return date_cell(moment, number_format("yyyy-mm-dd hh:mm" if ":" in shown else "yyyy-mm-dd"))
        case _:
            return stored_cell(element.get(f"{OFFICE}string-value") or shown, "", row, column)


def _form_of_number(kind: str, shown: str) -> str:
    """Return a number format that would show a number as it is shown."""
    if kind == "percentage":
        return "0%"
    if kind == "float" and re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    if kind == "float" and (with_unit := _NUMBER_WITH_UNIT.fullmatch(shown)):
        return f'0"{with_unit[1]}"'
    return ""


def _duration(written: str) -> timedelta:
    """Return a duration in ISO 8601, such as PT90M or P1DT2H."""
    length = parse_duration(written.strip())
    if not isinstance(length, timedelta):
        raise ValueError("months and years have no fixed length")
    return length


def _duration_cell(length: timedelta, shown: str, row: int, column: int) -> Cell:
    minutes, seconds = divmod(length.seconds % 3600, 60)
    if shown.count(":") > 1:
        form = "h:mm:ss"
    elif f":{minutes:02}" in shown and not seconds:
        form = "h:mm"
    else:
        form = "mm:ss"
    return stored_cell(length / _DAY, form, row, column)


def _moment(written: str) -> datetime:
    """Return a date of XML Schema as it is on the clock, whatever its time zone. Its hour may be 24."""
    parts = _DATE.fullmatch(written.strip())
    if not parts:
        raise ValueError("this is no date from the years 1 to 9999")
    day, hours, minutes, seconds = parts.groups(default="0")
    return datetime.fromisoformat(day) + timedelta(hours=int(hours), minutes=int(minutes), seconds=float(seconds))
