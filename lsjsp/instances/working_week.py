"""The working week of generated shops, in minutes from a Monday morning."""

from datetime import datetime

MONDAY_MORNING = datetime(2027, 1, 4, 6)
HOUR = 60
SHIFT = 8 * HOUR
DAY = 24 * HOUR
WEEK = 7 * DAY
WORKDAYS = 5


def morning(workday: int) -> int:
    """Return when a workday begins. Workdays count from 0, and leave out the weekends."""
    return WEEK * (workday // WORKDAYS) + DAY * (workday % WORKDAYS)


def working_shifts(shifts_a_day: int, workdays: int = WORKDAYS) -> list[tuple[int, int]]:
    """Return the begin and the end of each shift on the first so many workdays."""
    begins = (morning(day) + SHIFT * shift for day in range(workdays) for shift in range(shifts_a_day))
    return [(begin, begin + SHIFT) for begin in begins]
