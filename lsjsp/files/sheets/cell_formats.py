"""From the value that a workbook stores, and its number format, to the cell that its user sees.

Workbooks store dates and durations as numbers of days, and only the format tells them from other numbers.
"""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from lsjsp.files.headers import unit_alone
from lsjsp.files.sheets.cells import Cell, ClockTime, ExactTime, Fault, Measured, address, text_cell

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
EXACT_FORM = "ddd yyyy-mm-dd hh:mm"  # of the dates that we write, in which midnight is meant
FALSE_LEAP_DAY = 60  # 29 February 1900, which spreadsheets count
_LONGEST_DURATION = 3650  # days; a larger number that is shown as h:mm is a date
_LONGEST_FORMAT = 255  # characters
_MILLISECONDS_IN_A_DAY = 86_400_000
_SEMICOLON_OUTSIDE_QUOTES = re.compile(r';(?=(?:[^"]*"[^"]*")*[^"]*$)')
# Text in quotes, an escaped character, padding, and brackets other than those of elapsed time.
_NO_CODE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


class NumberFormat(NamedTuple):
    """A number format says how a positive number is shown."""

    codes: str  # in small letters, such as [h]:mm or 0.0%
    literal: str  # the text that is added to the number, such as min
    is_date: bool  # or a time of day, or a duration
    is_elapsed: bool  # as in [h]:mm, which goes on past 24
    is_exact: bool  # it is EXACT_FORM, as we write it or as a spreadsheet saves it again


@lru_cache(maxsize=1024)
def number_format(written: str) -> NumberFormat:
    """Return the parts of a number format, in whichever letter case it is written."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    for_positive_numbers = _SEMICOLON_OUTSIDE_QUOTES.split(written[:_LONGEST_FORMAT])[0]
    literal = "".join(quoted or escaped for quoted, escaped in _NO_CODE.findall(for_positive_numbers))
    codes = _NO_CODE.sub("", for_positive_numbers).lower()
    return NumberFormat(
        codes=codes,
        literal=literal.strip(),
        is_date=is_date_format(codes),
        is_elapsed=is_timedelta_format(codes),
        is_exact=written.replace("\\", "").lower().startswith(EXACT_FORM),
    )


def stored_cell(value: object, form: str, row: int, column: int, epoch: datetime = EPOCH_1900) -> Cell:
    """Return the cell for a text, a truth value or a number that is shown in the number format `form`."""
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text_cell(unicodedata.normalize("NFC", str(value)), row, column)
    shown_as = number_format(form)
    if not shown_as.is_date:
        return _number_cell(value, shown_as)
    try:
        return _date_or_duration(value, shown_as, epoch)
    except (OverflowError, ValueError):
        return Fault(f"cell {address(row, column)} is formatted as a date, and {value} is none; check its format")


def whole_if_possible(number: float) -> int | float:
    """Return a number as an int if it is whole, for the workbooks that store every number as a float."""
    return int(number) if number.is_integer() else number


def _number_cell(value: int | float, shown_as: NumberFormat) -> Cell:
    number = Decimal(f"{value:.15g}") if isinstance(value, float) else value  # the digits that a spreadsheet keeps
    if isinstance(value, int) and not shown_as.literal and re.fullmatch("00+", shown_as.codes):
        return str(value).zfill(len(shown_as.codes))  # a name such as 007
    if "%" in shown_as.codes:
        return Measured.of(number, "%")
    if shown_as.literal == "%":
        return Measured.of(Decimal(number) / 100, "%")
    if shown_as.literal and unit_alone(shown_as.literal):
        return Measured.of(number, shown_as.literal)
    return number


def _date_or_duration(days: int | float, shown_as: NumberFormat, epoch: datetime) -> date | timedelta:
    length = timedelta(milliseconds=round(days * _MILLISECONDS_IN_A_DAY))
    if is_duration(days, shown_as):
        return ClockTime.of(length, shown_as.codes)
    if epoch == EPOCH_1900 and days < FALSE_LEAP_DAY:
        length += timedelta(days=1)
    return date_cell(epoch + length, shown_as)


def is_duration(days: int | float, shown_as: NumberFormat) -> bool:
    """Tell whether a number of days in a format of dates and times is a length of time, and no date."""
    if shown_as.is_elapsed or 0 <= days < 1:
        return True
    shows_clock = "h" in shown_as.codes or "s" in shown_as.codes
    if "y" in shown_as.codes or not shows_clock:
        return False
    return days < (FALSE_LEAP_DAY if "d" in shown_as.codes else _LONGEST_DURATION)


def date_cell(moment: datetime, shown_as: NumberFormat) -> date:
    """Return a moment rounded to the second, or its day if it is a midnight that is shown without a time."""
    rounded = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    if shown_as.is_exact:
        return ExactTime.combine(rounded.date(), rounded.time())
    if "h" in shown_as.codes or rounded.time() != time():
        return rounded
    return rounded.date()
