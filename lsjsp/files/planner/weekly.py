"""A calendar's ordinary week, in days and times of day."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from itertools import groupby

from lsjsp.files.headers import DAY, WEEK
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.dates import WEEKDAYS, WallClock

_SHORTEST_PERIOD = 4 * 3600


def shifts_of_week(calendar: Calendar, clock: WallClock) -> dict[tuple[int, int], set[int]]:
    """The weekdays of each shift, which is in seconds from its midnight. None if it has no such week."""
    period = int((calendar.period or 0) * clock.unit)
    if not clock.start or period < _SHORTEST_PERIOD or WEEK % period:
        return {}
    days: dict[tuple[int, int], set[int]] = defaultdict(set)
    for begin, end in calendar.windows:
        length = round(((end or 0) - begin) * clock.unit)
        for opens in (clock.date(begin) + timedelta(seconds=later) for later in range(0, WEEK, period)):
            if length > DAY or opens.second or length % 60:
                return {}
            since = 3600 * opens.hour + 60 * opens.minute
            days[since, since + length].add(opens.weekday())
    return dict(sorted(days.items()))


def hours_in_words(since: int, until: int) -> tuple[str, str]:
    begin, end = (f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}" for seconds in (since, until))
    return begin, "24:00" if until == DAY else end


def days_in_words(numbers: Iterable[int]) -> str:
    """Such as Mon-Wed, Fri."""
    runs = [[day for _, day in run] for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])]
    return ", ".join("-".join(WEEKDAYS[day] for day in dict.fromkeys((run[0], run[-1]))) for run in runs)
