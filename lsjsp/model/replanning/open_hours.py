"""The windows of any machine or person, for working with the times of a finished schedule.

They are counted in the finest ticks that an input can have, so that they fit any schedule of any problem.
"""

from decimal import Decimal

from lsjsp.model import limits
from lsjsp.model.checker.tasks import may_pause
from lsjsp.model.problem import Problem
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.ticks.windows import ALWAYS, Windows, shifts_of, to_windows
from lsjsp.model.values import Time, tidy

_TICKS_PER_UNIT = 10**limits.DECIMALS


def windows_of_machine(problem: Problem, machine: str) -> Windows:
    """Return a machine's windows. Those that touch are one, unless work must fit into one of them."""
    instance = problem.instance
    has_shifts = not may_pause(problem, machine)
    if calendar := instance.calendars.get(machine):
        return to_windows(calendar, to_ticks, join=not has_shifts)
    if has_shifts and instance.shift_length:
        return shifts_of(to_ticks(instance.shift_length))
    return ALWAYS


def windows_of_person(calendar: Calendar) -> Windows:
    """Return a person's hours."""
    return to_windows(calendar, to_ticks, join=True)


def to_ticks(time: Time) -> int:
    """Return a time in the finest ticks."""
    return int(time * _TICKS_PER_UNIT)


def to_time(ticks: int) -> Time:
    """Return so many of the finest ticks as a time."""
    return tidy(Decimal(ticks) / _TICKS_PER_UNIT)
