"""From what a workbook stores, and its number format, to the cell that its user sees."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from lsjsp.files.headers import unit_alone
from lsjsp.files.sheets.cells import Cell, ClockTime, ExactTime, Fault, Measured, text_cell

EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}  # by whether the workbook counts from 1904
EXACT_FORM = "ddd yyyy-mm-dd hh:mm"  # of the dates that we write, in which midnight is meant
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')
_FALSE_LEAP_DAY = 60  # 29 February 1900, which spreadsheets count
_LONGEST_DURATION = 3650  # days; a larger number that is shown as h:mm is a date


def stored_cell(value: object, form: str, from_1904: bool, where: str) -> Cell:
    """`where` is the cell's address."""
    if isinstance(value, time):
        return ClockTime.of(datetime.combine(date.min, value) - datetime.min, form)
    if isinstance(value, datetime):
        return _dated(value, form)
    if isinstance(value, date | timedelta):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else text_cell(unicodedata.normalize("NFC", str(value)), where)
    if form in ("", "General"):
        return _digits(value)
    codes, literal = _parts(form)
    if re.search("[dmhys]", codes.replace("general", "")):
        try:
            return _from_serial(value, form, from_1904)
        except (OverflowError, ValueError):
            return Fault(f"cell {where} is formatted as a date, and {value} is none; check its format")
    if isinstance(value, int) and re.fullmatch("00+", form):
        return str(value).zfill(len(form))  # shown as 007
    if "%" in codes or literal == "%":
        return Measured.of(Decimal(_digits(value)) / (1 if "%" in codes else 100), "%")
    return Measured.of(_digits(value), literal) if unit_alone(literal) else _digits(value)


@lru_cache(maxsize=1024)
def _parts(form: str) -> tuple[str, str]:
    """Of the format for positive numbers: its codes, and the text that it adds."""
    first = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', form[:255])[0]
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first))
    return _LITERAL.sub("", first).lower(), literal.strip()


def _digits(value: int | float) -> int | Decimal:
    """Those that a spreadsheet keeps."""
    return Decimal(f"{value:.15g}") if isinstance(value, float) else value


def _from_serial(days: int | float, form: str, from_1904: bool) -> date | timedelta:
    """Shown without a day, it is a duration, however long."""
    codes, length = _parts(form)[0], timedelta(milliseconds=round(days * 86_400_000))
    clock_only = "y" not in codes and bool(re.search("[hs]", codes))
    if (
        "[" in codes
        or 0 <= days < 1
        or (clock_only and days < (_FALSE_LEAP_DAY if "d" in codes else _LONGEST_DURATION))
    ):
        return ClockTime.of(length, codes)
    return _dated(EPOCHS[from_1904] + length + timedelta(not from_1904 and days < _FALSE_LEAP_DAY), form)


def _dated(value: datetime, form: str) -> date:
    """Midnight, shown without a time, is a day."""
    rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if form.startswith(EXACT_FORM):
        return ExactTime.combine(rounded.date(), rounded.time())
    return rounded if "h" in _parts(form)[0] or rounded.time() != time() else rounded.date()
