"""Dates, clock times and weekdays, as people type them in each language."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from lsjsp.files.sheets.cells import Cell, Measured, folded
from lsjsp.files.vocabulary import Language, any_of, remembered, says, vocabulary
from lsjsp.model.errors import InputError, show

ORDERS = ("dmy", "mdy")
_SETS = {"every_day": range(7), "working_days": range(5), "weekend": range(5, 7)}
_UNTELLING_LETTERS = {"m", "s"}  # Monday or martes, Saturday or Sunday
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)? ?(?:([ap])\.? ?m\.?|h|hrs|uhr)?", re.ASCII
)
_PART = r"(\d{1,4}|[a-z]{3,10})"
_APART = r"(?:st|nd|rd|th)?(?:\.?,? (?:de |of )?|[./-] ?)"
_DATE = re.compile(
    rf"(?:[a-z]{{2,9}}\.?,? )??{_PART}{_APART}{_PART}{_APART}(\d{{1,4}})"
    r"(?:(?:,? |t)(?:at |a las |um |a |as |alle )?(.+))?"
)


def _named(word: str, term: str, languages: Iterable[Language], least: int) -> int | None:
    """The number of the one day or month that begins with this word. Usual names go first: So is not Sonnabend."""
    entries = [(i, folded(names).split()) for own in languages for i, names in enumerate(own.get(term, ()))]
    found = {i for i, names in entries if names[0].startswith(word)}
    found = found or {i for i, names in entries if any(name.startswith(word) for name in names)}
    return found.pop() if len(found) == 1 and len(word) >= least else None


def clock_time(cell: Cell) -> timedelta | None:
    """Of a time cell, or of text such as 1:30 or 0:00:45."""
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float((found[3] or "0").replace(",", ".")))
    return cell if isinstance(cell, timedelta) else None


def time_of_day(cell: Cell) -> timedelta | None:
    """06:00, 6, 0600, 6.30 as text, 2 pm or 24:00."""
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds())) if timedelta() <= cell <= timedelta(1) else None
    if not isinstance(cell, str | int | Measured) or not (found := _TIME_OF_DAY.fullmatch(folded(cell))):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    time = timedelta(hours=hour, minutes=int(found[2] or 0), seconds=int(found[3] or 0))
    return time if time <= timedelta(1) else None


def readings(cell: Cell) -> dict[str, date]:
    """The date that a cell is, with the day first and with the month first. A day without a time is no datetime."""
    return dict.fromkeys(ORDERS, cell) if isinstance(cell, date) else _readings(cell) if isinstance(cell, str) else {}


@remembered
def _readings(cell: str) -> dict[str, date]:
    if not (found := _DATE.fullmatch(" ".join(folded(cell).split()))):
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
            number = int(month) if month.isdigit() else _month(month)
            if len(year) in (2, 4):
                midnight = datetime(int(year) + 2000 * (len(year) == 2), number, int(day))
                dates[order] = midnight + time if isinstance(time, timedelta) else midnight.date()
    return dates


def _month(word: str) -> int:
    """0 for no month."""
    found = _named(word, "month_names", vocabulary().languages, 3)
    return 0 if found is None else found + 1


@remembered
def week_of(cell: Cell) -> tuple[int | None, int] | None:
    """The year, if it is given, and the number of a calendar week: W10, KW 10/2027 or 2027-W10."""
    word = f"(?:{any_of('calendar_week')})\\W{{0,2}}"
    text = folded(cell) if isinstance(cell, str) else ""
    if found := re.fullmatch(rf"(20\d\d)\W?{word}(\d\d?)", text) or re.fullmatch(rf"{word}(20\d\d)\W?(\d\d?)", text):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(rf"{word}(\d\d?)(?:\W{{1,2}}(?:20)?(\d\d))?", text):
        return 2000 + int(found[2]) if found[2] else None, int(found[1])
    return None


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
        months = vocabulary().languages[0]["month_names"]
        first, second = (f"{found[own].day} {months[found[own].month - 1].title()}" for own in ORDERS)
        raise InputError(f"is {show(cell)} {first} or {second}? Set instance.dates=dmy or instance.dates=mdy")
    return found.get(order or "") or next(iter(found.values()), None)


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """All ways to read it as from and to."""
    text = re.sub(rf"^(?:{any_of('from')})\s+", "", folded(text))
    for found in re.finditer(rf"\s*(?:[-–—~]|\.\.+|\s/\s|\s(?:{any_of('range')})\s)\s*", text):
        yield text[: found.start()], text[found.end() :]


def date_range(cell: Cell) -> tuple[str, str] | None:
    """Both ends of 2027-03-02 - 2027-03-03."""
    halves = _halves(cell) if isinstance(cell, str) else ()
    return next((pair for pair in halves if all(map(readings, pair))), None)


def time_ranges(cell: Cell) -> list[tuple[str, str]] | None:
    """Those of 06:00-14:00, or of 8-12, 13-17."""
    if not isinstance(cell, str):
        return None
    parts = re.split(rf"\s*(?:[,;+&/]|\s(?:{any_of('and')})\s)\s*|(?<=\d\d) (?=\d\d?[:.]\d\d ?[-–])", cell)
    ends = [next((own for own in _halves(part) if None not in map(time_of_day, own)), None) for part in parts]
    return None if None in ends else [own for own in ends if own]


@remembered
def weekdays(cell: Cell) -> dict[int, tuple[int, ...]]:
    """Mon-Fri, Sat+Sun, lunes a viernes or L-V, with Monday as 0: by the number of each language that has a reading."""
    languages = vocabulary().languages
    for named in (named for term, named in _SETS.items() if says(term, cell)):
        return dict.fromkeys(range(len(languages)), tuple(named))
    words = re.sub(rf"-?\b(?:{any_of('beside_days')})\b", "", folded(cell)).strip(". ")
    spans = re.sub(rf"\.? *(?:[-–—]|\.\.|\b(?:{any_of('range')})\b) *", "-", words)
    parts = [part.split("-") for part in re.split(r"[,;/+&. ]+", spans) if part and not says("and", part)]
    singles = {word for part in parts for word in part if len(word) == 1}
    if not parts or (singles and singles <= _UNTELLING_LETTERS) or any(len(part) > 2 for part in parts):
        return {}
    return {i: days for i, language in enumerate(languages) if (days := _days(parts, language))}


def _days(parts: list[list[str]], language: Language) -> tuple[int, ...]:
    def number(word: str) -> int | None:
        if len(word) == 1:
            return _named(word, "weekday_letters", [language], 1)
        return _named(word.removesuffix("s") if len(word) > 6 else word, "weekday_names", [language], 2)

    found: set[int] = set()
    for part in parts:
        if (first := number(part[0])) is None or (last := number(part[-1])) is None:
            return ()
        found.update((first + i) % 7 for i in range((last - first) % 7 + 1))
    return tuple(sorted(found))


def weekdays_among(cell: Cell, others: Iterable[Cell]) -> tuple[int, ...]:
    """Do is Thursday or domingo, so then the language of the other cells counts."""
    found = weekdays(cell)
    if not found:
        raise InputError(f"{show(cell)} is neither days of the week nor a date; write Mon-Fri, Sat or 2027-01-06")
    if len(set(found.values())) > 1:
        telling = [own for own in map(weekdays, others) if own]
        found = {language: days for language, days in found.items() if all(language in own for own in telling)}
    if len(set(found.values())) != 1:
        raise InputError(f"{show(cell)} is another day in another language; write its name in full")
    return next(iter(found.values()))


def is_day_or_time(cell: Cell) -> bool:
    return bool(readings(cell) or clock_time(cell) is not None or weekdays(cell) or date_range(cell))
