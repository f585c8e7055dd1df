"""Dates, clock times and weekdays, as people type them in English and Spanish."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from lsjsp.files.cells import Cell, folded
from lsjsp.model.errors import InputError, show

ORDERS = ("dmy", "mdy")
_MONTHS = (
    "january enero;february febrero;march marzo;april abril;may mayo;june junio;july julio;august agosto;"
    "september septiembre setiembre;october octubre;november noviembre;december diciembre"
)
_DAYS = (
    "monday lunes;tuesday martes;wednesday miercoles weds;thursday jueves;friday viernes;saturday sabado;sunday domingo"
)
_SETS = {
    "daily|every ?day|all( days| week)?|todos( los dias)?|diario|24/7": range(7),
    "week ?days|work(ing)? ?days|(dias )?laborables|entre semana": range(5),
    "week ?ends?|fin(es)? de semana": range(5, 7),
}
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)? ?(?:([ap])\.? ?m\.?|h|hrs)?", re.ASCII
)
_PART = r"(\d{1,4}|[a-z]{3,10})"
_APART = r"(?:st|nd|rd|th)?(?:\.?,? (?:de |of )?|[./-] ?)"
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}}\.?,? )??{_PART}{_APART}{_PART}{_APART}(\d{{1,4}})(?:(?:,? |t)(?:at |a las )?(.+))?"
)


def _named(word: str, names: str, least: int) -> int | None:
    """The number of the one that begins with this word."""
    found = [i for i, own in enumerate(names.split(";")) if any(name.startswith(word) for name in own.split())]
    return found[0] if len(found) == 1 and len(word) >= least else None


def clock_time(cell: Cell) -> timedelta | None:
    """Of a time cell, or of text such as 1:30 or 0:00:45."""
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float((found[3] or "0").replace(",", ".")))
    return cell if isinstance(cell, timedelta) else None


def time_of_day(cell: Cell) -> timedelta | None:
    """06:00, 6, 0600, 6.30 as text, 2 pm or 24:00."""
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds())) if timedelta() <= cell <= timedelta(1) else None
    if not isinstance(cell, str | int) or not (found := _TIME_OF_DAY.fullmatch(folded(cell))):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    time = timedelta(hours=hour, minutes=int(found[2] or 0), seconds=int(found[3] or 0))
    return time if time <= timedelta(1) else None


@lru_cache(maxsize=4096)
def readings(cell: Cell) -> dict[str, date]:
    """The date that a cell is, with the day first and with the month first. A day without a time is no datetime."""
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, cell)
    if not isinstance(cell, str) or not (found := _DATE.fullmatch(" ".join(folded(cell).split()))):
        return {}
    a, b, c, clock = found.groups()
    if len(a) == 4 and a.isdigit():
        ways = dict.fromkeys(ORDERS, (a, b, c))
    else:
        ways = {"dmy": (c, b, a), "mdy": (c, a, b)}
        ways = ways if (a + b).isdigit() else dict.fromkeys(ORDERS, ways["dmy" if a.isdigit() else "mdy"])
    time, dates = clock and time_of_day(clock), {}
    for order, (year, month, day) in ways.items() if time is not None or not clock else ():
        with suppress(ValueError, TypeError):
            number = int(month) if month.isdigit() else _named(month, _MONTHS, 3) + 1  # type: ignore[operator]
            if len(year) in (2, 4):
                midnight = datetime(int(year) + 2000 * (len(year) == 2), number, int(day))
                dates[order] = midnight + time if isinstance(time, timedelta) else midnight.date()
    return dates


def compact_date(cell: Cell) -> date | None:
    """20270115, as ERP systems write it."""
    with suppress(ValueError):
        if isinstance(cell, str | int | Decimal) and re.fullmatch(r"20\d{6}", str(cell)):
            return date.fromisoformat(str(cell))
    return None


def date_of(cell: Cell, order: str | None) -> date | None:
    """`order` is the file's, if it is known."""
    found = readings(cell)
    if order and found and order not in found:
        raise InputError(f"{show(cell)} is no date in the order {order} of the others; write it as YYYY-MM-DD")
    if not order and len(set(found.values())) > 1:
        first, second = (
            f"{found[own].day} {_MONTHS.split(';')[found[own].month - 1].split()[0].title()}" for own in ORDERS
        )
        raise InputError(f"is {show(cell)} {first} or {second}? Set instance.dates=dmy or instance.dates=mdy")
    return found.get(order or "") or next(iter(found.values()), None)


@lru_cache(maxsize=4096)
def weekdays(cell: Cell) -> tuple[int, ...] | None:
    """Mon-Fri, Sat+Sun, lunes a viernes or L-V, with Monday as 0."""
    words = folded(cell).strip(". ")
    for pattern, days in _SETS.items():
        if re.fullmatch(pattern, words):
            return tuple(days)
    spans = re.sub(r"\.? *(?:[-–—]|\.\.|\b(?:to|thru|through|a|al)\b) *", "-", words.removeprefix("de "))
    parts = [part.split("-") for part in re.split(r"[,;/+&. ]+", spans) if part not in ("", "and", "y")]
    # M is Monday or martes, so single letters count only beside one that tells the language.
    singles = {word for part in parts for word in part if len(word) == 1}
    letters = "lmxjvsd" if singles & set("lxjvd") else "m_w_f__" if singles & set("wf") else ""
    found: list[int] = []
    for part in parts:
        ends = [
            letters.find(word)
            if len(word) == 1
            else _named(word.removesuffix("s") if len(word) > 6 else word, _DAYS, 2)
            for word in part
        ]
        if len(ends) > 2 or ends[0] in (None, -1) or ends[-1] in (None, -1):
            return None
        first, last = ends[0] or 0, ends[-1] or 0
        found += [(first + i) % 7 for i in range((last - first) % 7 + 1)]
    return tuple(sorted(set(found))) or None


def is_day_or_time(cell: Cell) -> bool:
    return bool(readings(cell) or clock_time(cell) is not None or weekdays(cell))
