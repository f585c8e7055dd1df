"""The shop's wall clock: showing an instance's times as dates, and reading dates and durations as its times."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import Time, as_time, text

SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600}
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NUMBER = re.compile(r"-?\d{1,20}(\.\d{1,20})?", re.ASCII)
_LENGTH = re.compile(r"(\d{1,12}(?:\.\d{1,6})?) *(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)(?![a-z]) *")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}):([0-5]\d)")
_SECONDS_A_DAY = 86400
_SECONDS_BY_LETTER = {"d": _SECONDS_A_DAY, "h": 3600, "m": 60, "s": 1}  # by the first letter of a unit in _LENGTH
_LAST_DATE = datetime(9000, 1, 1)  # a datetime ends with the year 9999


@dataclass(frozen=True)
class WallClock:
    """A wall clock shows times as dates. Without a `start` it shows plain numbers."""

    start: datetime | None
    unit: int  # in seconds

    @classmethod
    def of(cls, instance: Instance | None, last: Time) -> "WallClock":
        """Return an instance's clock for times up to `last`.

        It shows dates if the instance says what its times mean, and neither `last` nor a due date is too late for one.
        """
        if not (instance and instance.start and instance.time_unit):
            return cls(start=None, unit=1)
        unit = SECONDS_PER_UNIT[instance.time_unit]
        latest = max(last, *(job.due or 0 for job in instance.jobs))
        seconds_left = (_LAST_DATE - instance.start).days * _SECONDS_A_DAY
        return cls(start=instance.start if latest * unit < seconds_left else None, unit=unit)

    def date(self, time: Time) -> datetime:
        """Return a time as a date, rounded to the second. The clock must have a `start`."""
        assert self.start
        return self.start + timedelta(seconds=round(time * self.unit))

    def cell(self, time: Time | None) -> Time | datetime | None:
        """Return a time for a table's cell: as a date if the clock has a `start`, and otherwise as it is."""
        return self.date(time) if self.start and time is not None else time

    def words(self, time: Time, ending: bool = False) -> str:
        """Return a time as text, with a date rounded to the minute. An `ending` at midnight is 24:00 the day before."""
        if not self.start:
            return text(time)
        date = self.date(time) + timedelta(seconds=30)  # so that dropping the seconds rounds
        day = date.date()
        hour = date.hour
        if ending and date.hour == date.minute == 0:
            day -= timedelta(days=1)
            hour = 24
        return f"{WEEKDAYS[day.weekday()]} {day.isoformat()} {hour:02}:{date.minute:02}"

    def span(self, begin: Time, end: Time) -> str:
        """Return the text "begin to end". The end has no day if it is at most 24 hours after the beginning."""
        begin_words = self.words(begin)
        end_words = self.words(end, ending=True)
        if self.start and (end - begin) * self.unit <= _SECONDS_A_DAY:
            end_words = end_words[-len("hh:mm") :]
        return f"{begin_words} to {end_words}"

    def duration(self, time: Time) -> str:
        """Return a length of time as text. With a `start` it is rounded up to the minute, as in "1 d 2 h 5 min"."""
        if not self.start:
            return text(time)
        seconds = round(time * self.unit)
        total_minutes = -(-seconds // 60)
        total_hours, minutes = divmod(total_minutes, 60)
        days, hours = divmod(total_hours, 24)
        parts = ((days, "d"), (hours, "h"), (minutes, "min"))
        return " ".join(f"{count} {unit}" for count, unit in parts if count) or "under a second"


def as_moment(value: object, what: str, instance: Instance) -> Time:
    """Return the time since the shop's start, given either as a number or as a date and time."""
    if not isinstance(value, str | datetime) or _spells_number(value):
        return _number_as_time(value, what)
    date = value if isinstance(value, datetime) else _parse_date(value)
    if not date or date.tzinfo:
        raise InputError(f"{what} must be a number, or a date and time such as '2027-01-05 10:00', not {show(value)}")
    if not instance.start:
        raise InputError(f"{what} is a date, but the shop has none; give a number, or set instance.start")
    if date < instance.start:
        raise InputError(f"{what} is before the shop's start, {instance.start:%Y-%m-%d %H:%M}; give a later time")
    return as_duration(date - instance.start, what, instance)


def as_duration(value: object, what: str, instance: Instance) -> Time:
    """Return a length of time in the shop's unit, given as a number, a timedelta, or text: 8h, 1d 30min or 1:30."""
    if not isinstance(value, str | timedelta) or _spells_number(value):
        return _number_as_time(value, what)
    seconds = Decimal(round(value.total_seconds())) if isinstance(value, timedelta) else _parse_seconds(value)
    if seconds is None:
        raise InputError(f"{what} must be a number, or a length of time such as 8h or 90min, not {show(value)}")
    if not instance.time_unit:
        raise InputError(f"{what} needs the shop's unit of time; give a plain number, or set instance.time_unit")
    time = seconds / SECONDS_PER_UNIT[instance.time_unit]
    return as_time(round(time, limits.DECIMALS), what)


def _spells_number(value: object) -> bool:
    return _NUMBER.fullmatch(str(value).strip()) is not None


def _number_as_time(value: object, what: str) -> Time:
    number = Decimal(value.strip()) if isinstance(value, str) else value
    return as_time(number, what)


def _parse_date(written: str) -> datetime | None:
    try:
        return datetime.fromisoformat(str(written).strip())
    except ValueError:
        return None


def _parse_seconds(written: str) -> Decimal | None:
    """Return the seconds in a text such as 1d 30min or 1:30, or None if it is no length of time."""
    words = str(written).strip().lower()
    clock = _HOURS_AND_MINUTES.fullmatch(words)
    if clock:
        hours, minutes = map(int, clock.groups())
        return Decimal(3600 * hours + 60 * minutes)
    unrecognised = _LENGTH.sub("", words)
    if not words or unrecognised:
        return None
    lengths = (Decimal(number) * _SECONDS_BY_LETTER[unit[0]] for number, unit in _LENGTH.findall(words))
    return sum(lengths, Decimal())
