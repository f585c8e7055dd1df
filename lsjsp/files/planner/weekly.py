"""A calendar's ordinary week, in days and times of day."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from itertools import groupby

from lsjsp.files.headers import DAY, HOUR, WEEK
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.dates import WEEKDAYS, WallClock

Week = dict[tuple[int, int], set[int]]
"""A week has the weekdays of each shift. A shift begins and ends so many seconds after the midnight of its day."""

_SHORTEST_PERIOD = 4 * HOUR


def shifts_of_week(calendar: Calendar, clock: WallClock) -> Week:
    """Return a calendar's week, which is empty unless the calendar repeats every week in shifts of whole minutes."""
    period = int((calendar.period or 0) * clock.unit)
    if not clock.start or period < _SHORTEST_PERIOD or WEEK % period:
        return {}
    week = defaultdict[tuple[int, int], set[int]](set)
    for begin, end in calendar.windows:
        length = round(((end or 0) - begin) * clock.unit)
        for later in range(0, WEEK, period):
            opens = clock.date(begin) + timedelta(seconds=later)
            if length > DAY or opens.second or length % 60:
                return {}
            since = HOUR * opens.hour + 60 * opens.minute
            week[since, since + length].add(opens.weekday())
    return dict(sorted(week.items()))


def hours_in_words(since: int, until: int) -> tuple[str, str]:
    """Return the beginning and the end of a shift, such as 06:00 and 14:00."""
    begin, end = (f"{seconds // HOUR % 24:02}:{seconds // 60 % 60:02}" for seconds in (since, until))
    return begin, "24:00" if until == DAY else end


def days_in_words(weekdays: Iterable[int]) -> str:
    """Return some weekdays as a text such as `Mon-Wed, Fri`."""
    ranges = []
    for _, run in groupby(enumerate(sorted(weekdays)), key=lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day] for _, day in run]
        ranges.append(f"{names[0]}-{names[-1]}" if len(names) > 1 else names[0])
    return ", ".join(ranges)
