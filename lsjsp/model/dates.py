"""The shop's wall clock: what an instance's times are as dates."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from lsjsp.model.instance import Instance
from lsjsp.model.values import Time, text

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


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
        day = date - timedelta(minutes=ending)
        clock = "24:00" if day.date() != date.date() else f"{date:%H:%M}"
        return f"{WEEKDAYS[day.weekday()]} {day:%Y-%m-%d} {clock}"

    def span(self, begin: Time, end: Time) -> str:
        first, last = self.words(begin), self.words(end, ending=True)
        return f"{first} to {last[-5:] if self.start and (end - begin) * self.unit <= 86400 else last}"

    def duration(self, time: Time) -> str:
        if not self.start:
            return text(time)
        minutes = -(-round(time * self.unit) // 60)
        parts = ((minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"))
        return " ".join(f"{count} {unit}" for count, unit in parts if count) or "under a second"
