"""Dates, clock times and weekdays, as people type them in each language."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from lsjsp.files.sheets.cells import Cell, Measured, folded
from lsjsp.files.vocabulary import Language, any_of, remembered, says, vocabulary
from lsjsp.model.errors import InputError, show

_DATE_ORDERS = ("dmy", "mdy")
_WEEKDAYS_BY_TERM = {"every_day": range(7), "working_days": range(5), "weekend": range(5, 7)}
_UNTELLING_LETTERS = {"m", "s"}  # Monday or martes, Saturday or Sunday
_LONGEST_SINGULAR = 6  # letters; a longer name of a day may have an s for its plural
_WHOLE_DAY = timedelta(days=1)
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)? ?(?:([ap])\.? ?m\.?|h|hrs|uhr)?", re.ASCII
)
_PART = r"(\d{1,4}|[a-z]{3,10})"
_BETWEEN_PARTS = r"(?:st|nd|rd|th)?(?:\.?,? (?:de |of )?|[./-] ?)"
_DATE = re.compile(
    rf"(?:[a-z]{{2,9}}\.?,? )??{_PART}{_BETWEEN_PARTS}{_PART}{_BETWEEN_PARTS}(\d{{1,4}})"
    r"(?:(?:,? |t)(?:at |a las |um |a |as |alle )?(.+))?"
)


def clock_time(cell: Cell) -> timedelta | None:
    """Return the length of time in a time cell, or in a text such as 1:30 or 0:00:45."""
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        hours, minutes, seconds = found.groups("0")
        return timedelta(hours=int(hours), minutes=int(minutes), seconds=float(seconds.replace(",", ".")))
    return cell if isinstance(cell, timedelta) else None


def time_of_day(cell: Cell) -> timedelta | None:
    """Return the time since midnight in a cell such as 06:00, 6, 0600, 6.30 as text, 2 pm or 24:00."""
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds())) if timedelta() <= cell <= _WHOLE_DAY else None
    found = _TIME_OF_DAY.fullmatch(folded(cell)) if isinstance(cell, str | int | Measured) else None
    if not found:
        return None
    hour, minute, second, half_of_day = found.groups("0")
    hours = {"a": int(hour) % 12, "p": int(hour) % 12 + 12}.get(half_of_day, int(hour))
    since_midnight = timedelta(hours=hours, minutes=int(minute), seconds=int(second))
    return since_midnight if since_midnight <= _WHOLE_DAY else None


def seconds_of_day(cell: Cell) -> int:
    """Return the seconds since midnight in a cell that must have a time of day."""
    since_midnight = time_of_day(cell)
    if since_midnight is None:
        raise InputError(f"{show(cell)} is no time of day; write it as 06:00")
    return int(since_midnight.total_seconds())


def readings(cell: Cell) -> Mapping[str, date]:
    """Return the date in a cell by each order, dmy and mdy, that gives one. A day without a time is no datetime."""
    if isinstance(cell, date):
        return dict.fromkeys(_DATE_ORDERS, cell)
    return _readings_of_text(cell) if isinstance(cell, str) else {}


@remembered
def _readings_of_text(cell: str) -> Mapping[str, date]:
    found = _DATE.fullmatch(" ".join(folded(cell).split()))
    if not found:
        return {}
    first, second, third, clock = found.groups()
    since_midnight = time_of_day(clock) if clock else None
    if clock and since_midnight is None:
        return {}
    if len(first) == 4 and first.isdigit():
        parts = dict.fromkeys(_DATE_ORDERS, (first, second, third))
    elif first.isdigit() and second.isdigit():
        parts = {"dmy": (third, second, first), "mdy": (third, first, second)}
    else:  # the name of the month tells the order
        parts = dict.fromkeys(_DATE_ORDERS, (third, second, first) if first.isdigit() else (third, first, second))
    days = {order: day for order, year_month_day in parts.items() if (day := _day(*year_month_day))}
    return {order: day.date() if since_midnight is None else day + since_midnight for order, day in days.items()}


def _day(year: str, month: str, day: str) -> datetime | None:
    index = (
        int(month) - 1 if month.isdigit() else _index_of_name(month, "month_names", vocabulary().languages, shortest=3)
    )
    if index is not None and len(year) in (2, 4):
        with suppress(ValueError):
            return datetime(int(year) + 2000 if len(year) == 2 else int(year), index + 1, int(day))
    return None


def _index_of_name(word: str, term: str, languages: Iterable[Language], shortest: int) -> int | None:
    """Return the index of the one day or month that begins with a word. Usual names go first: So is not Sonnabend."""
    entries = [
        (index, folded(names).split()) for language in languages for index, names in enumerate(language.get(term, ()))
    ]
    found = {index for index, names in entries if names[0].startswith(word)}
    found = found or {index for index, names in entries if any(name.startswith(word) for name in names)}
    return found.pop() if len(found) == 1 and len(word) >= shortest else None


@remembered
def week_of(cell: Cell) -> tuple[int | None, int] | None:
    """Return the year, if it is given, and the number of a calendar week such as W10, KW 10/2027 or 2027-W10."""
    word = rf"(?:{any_of('calendar_week')})\W{{0,2}}"
    text = folded(cell) if isinstance(cell, str) else ""
    if found := re.fullmatch(rf"(20\d\d)\W?{word}(\d\d?)", text) or re.fullmatch(rf"{word}(20\d\d)\W?(\d\d?)", text):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(rf"{word}(\d\d?)(?:\W{{1,2}}(?:20)?(\d\d))?", text):
        return 2000 + int(found[2]) if found[2] else None, int(found[1])
    return None


def compact_date(cell: Cell) -> date | None:
    """Return the date in a cell such as 20270115, as ERP systems write it."""
    if isinstance(cell, str | int | Decimal) and re.fullmatch(r"20\d{6}|99991231", str(cell)):
        with suppress(ValueError):
            return date.fromisoformat(str(cell))
    return None


def date_of(cell: Cell, order: str | None) -> date | None:
    """Return the date in a cell, or None if it has none. `order` is the file's, if that is known."""
    dates = readings(cell)
    if order and dates and order not in dates:
        raise InputError(f"{show(cell)} is no date in the order {order} of the others; write it as YYYY-MM-DD")
    if not order and len(set(dates.values())) > 1:
        months = vocabulary().languages[0]["month_names"]
        first, second = (f"{day.day} {months[day.month - 1].title()}" for day in dates.values())
        raise InputError(f"is {show(cell)} {first} or {second}? Set instance.dates=dmy or instance.dates=mdy")
    return dates[order] if order and dates else next(iter(dates.values()), None)


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Yield all the ways to read a text as from and to."""
    text = re.sub(rf"^(?:{any_of('from')})\s+", "", folded(text))
    for found in re.finditer(rf"\s*(?:[-–—~]|\.\.+|\s/\s|\s(?:{any_of('range')})\s)\s*", text):
        yield text[: found.start()], text[found.end() :]


def date_range(cell: Cell) -> tuple[str, str] | None:
    """Return both ends of a range such as 2027-03-02 - 2027-03-03."""
    halves = _halves(cell) if isinstance(cell, str) else ()
    return next((ends for ends in halves if all(map(readings, ends))), None)


def time_ranges(cell: Cell) -> list[tuple[str, str]] | None:
    """Return both ends of each range in a cell such as `06:00-14:00` or `8-12, 13-17`."""
    if not isinstance(cell, str):
        return None
    ranges = []
    for part in re.split(rf"\s*(?:[,;+&/]|\s(?:{any_of('and')})\s)\s*|(?<=\d\d) (?=\d\d?[:.]\d\d ?[-–])", cell):
        ends = next((ends for ends in _halves(part) if None not in map(time_of_day, ends)), None)
        if not ends:
            return None
        ranges.append(ends)
    return ranges


@remembered
def weekdays(cell: Cell) -> Mapping[int, tuple[int, ...]]:
    """Return the days of Mon-Fri, Sat+Sun, lunes a viernes or L-V, from Monday as 0, by each language that has them."""
    languages = vocabulary().languages
    for term, days in _WEEKDAYS_BY_TERM.items():
        if says(term, cell):
            return dict.fromkeys(range(len(languages)), tuple(days))
    words = re.sub(rf"-?\b(?:{any_of('beside_days')})\b", "", folded(cell)).strip(". ")
    dashed = re.sub(rf"\.? *(?:[-–—]|\.\.|\b(?:{any_of('range')})\b) *", "-", words)
    ranges = [part.split("-") for part in re.split(r"[,;/+&. ]+", dashed) if part and not says("and", part)]
    letters = {word for ends in ranges for word in ends if len(word) == 1}
    if not ranges or (letters and letters <= _UNTELLING_LETTERS) or any(len(ends) > 2 for ends in ranges):
        return {}
    return {index: found for index, language in enumerate(languages) if (found := _weekdays_in(ranges, language))}


def _weekdays_in(ranges: Sequence[Sequence[str]], language: Language) -> tuple[int, ...]:
    def weekday(word: str) -> int | None:
        if len(word) == 1:
            return _index_of_name(word, "weekday_letters", [language], shortest=1)
        singular = word.removesuffix("s") if len(word) > _LONGEST_SINGULAR else word
        return _index_of_name(singular, "weekday_names", [language], shortest=2)

    days: set[int] = set()
    for ends in ranges:
        first, last = weekday(ends[0]), weekday(ends[-1])
        if first is None or last is None:
            return ()
        days.update((first + i) % 7 for i in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def weekdays_among(cell: Cell, others: Iterable[Cell]) -> tuple[int, ...]:
    """Return the weekdays in a cell. Do is Thursday or domingo, so then the language of the other cells counts."""
    by_language = weekdays(cell)
    if not by_language:
        raise InputError(f"{show(cell)} is neither days of the week nor a date; write Mon-Fri, Sat or 2027-01-06")
    choices = set(by_language.values())
    if len(choices) > 1:
        languages = set(by_language).intersection(*filter(None, map(weekdays, others)))
        choices = {by_language[language] for language in languages}
    if len(choices) != 1:
        raise InputError(f"{show(cell)} is another day in another language; write its name in full")
    return choices.pop()


def is_day_or_time(cell: Cell) -> bool:
    """Tell whether a cell has a date, a clock time, weekdays, or a range of dates."""
    return bool(readings(cell) or clock_time(cell) is not None or weekdays(cell) or date_range(cell))
