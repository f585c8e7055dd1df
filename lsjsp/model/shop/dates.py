"""The shop's wall clock: what an instance's times are as dates."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import Time, as_time, text

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NUMBER = re.compile(r"-?\d{1,20}(\.\d{1,20})?", re.ASCII)
_LENGTH = re.compile(r"(\d{1,12}(?:\.\d{1,6})?) *(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)(?![a-z]) *")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)")
_LETTERS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


@dataclass(frozen=True)
class WallClock:
    """Without a `start` it shows plain numbers."""

    start: datetime | None
    unit: int  # in seconds

    @classmethod
    def of(cls, instance: Instance | None, last: Time) -> "WallClock":
        """Dated if the instance says what its times mean, and `last` and all due dates are within the calendar."""
        if not (instance and instance.start and instance.time_unit):
            return cls(None, 1)
        unit, last = SECONDS[instance.time_unit], max(last, *(job.due or 0 for job in instance.jobs))
        return cls(instance.start if last * unit < (datetime(9000, 1, 1) - instance.start).days * 86400 else None, unit)

    def date(self, time: Time) -> datetime:
        """To the second."""
        assert self.start
        return self.start + timedelta(seconds=round(time * self.unit))

    def cell(self, time: Time | None) -> Time | datetime | None:
        return self.date(time) if self.start and time is not None else time

    def words(self, time: Time, ending: bool = False) -> str:
        """To the minute. What ends at midnight ends at 24:00 of the day before."""
        if not self.start:
            return text(time)
        date = self.date(time) + timedelta(seconds=30)
        midnight = ending and date.hour == date.minute == 0
        day = date.date() - timedelta(days=1) if midnight else date.date()
        return f"{WEEKDAYS[day.weekday()]} {day.isoformat()} {24 if midnight else date.hour:02}:{date.minute:02}"

    def span(self, begin: Time, end: Time) -> str:
        first, last = self.words(begin), self.words(end, ending=True)
        return f"{first} to {last[-5:] if self.start and (end - begin) * self.unit <= 86400 else last}"

    def duration(self, time: Time) -> str:
        if not self.start:
            return text(time)
        minutes = -(-round(time * self.unit) // 60)
        parts = ((minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"))
        return " ".join(f"{count} {unit}" for count, unit in parts if count) or "under a second"


def as_moment(value: object, what: str, instance: Instance) -> Time:
    """From a time since the start, or a date and time."""
    if not isinstance(value, str | datetime) or _NUMBER.fullmatch(str(value).strip()):
        return as_time(Decimal(value.strip()) if isinstance(value, str) else value, what)
    date = value if isinstance(value, datetime) else None
    with suppress(ValueError):
        date = date or datetime.fromisoformat(str(value).strip())
    if not date or date.tzinfo:
        raise InputError(f"{what} must be a number, or a date and time such as '2027-01-05 10:00', not {show(value)}")
    if not instance.start:
        raise InputError(f"{what} is a date, but the shop has none; give a number, or set instance.start")
    if date < instance.start:
        raise InputError(f"{what} is before the shop's start, {instance.start:%Y-%m-%d %H:%M}; give a later time")
    return as_duration(date - instance.start, what, instance)


def as_duration(value: object, what: str, instance: Instance) -> Time:
    """From a number in the shop's unit, or from such as 8h, 1d 30min or 1:30."""
    if not isinstance(value, str | timedelta) or _NUMBER.fullmatch(str(value).strip()):
        return as_time(Decimal(value.strip()) if isinstance(value, str) else value, what)
    words = str(value).strip().lower()
    if isinstance(value, timedelta):
        seconds = Decimal(round(value.total_seconds()))
    elif clock := _CLOCK.fullmatch(words):
        seconds = Decimal(3600 * int(clock[1]) + 60 * int(clock[2]))
    elif words and not _LENGTH.sub("", words):
        seconds = sum((Decimal(number) * _LETTERS[unit[0]] for number, unit in _LENGTH.findall(words)), Decimal())
    else:
        raise InputError(f"{what} must be a number, or a length of time such as 8h or 90min, not {show(value)}")
    if not instance.time_unit:
        raise InputError(f"{what} needs the shop's unit of time; give a plain number, or set instance.time_unit")
    return as_time(round(seconds / SECONDS[instance.time_unit], limits.DECIMALS), what)
