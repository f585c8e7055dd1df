"""Finding when a task of an earlier plan runs after all, if it starts late or a closure comes in its way."""

from decimal import Decimal
from functools import cache

from lsjsp.model import limits
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.ticks.windows import ALWAYS, FAR, Windows, shifts_of, to_windows
from lsjsp.model.values import Time, tidy

_TICKS_PER_UNIT = 10**limits.DECIMALS


class Timing:
    """This fits tasks into the working time that their machines have in today's shop."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._windows = cache(self._windows_of)

    def is_hit(self, task: Task, length: Time) -> bool:
        """Tell whether a closure leaves a task less working time than the `length` that it needs."""
        calendar = self._problem.instance.calendars.get(task.machine)
        if not calendar:
            return False
        meets_closure = any(
            closes < task.end and (reopens is None or reopens > task.setup_start) for closes, reopens in calendar.closed
        )
        return meets_closure and calendar.working_time(task.setup_start, task.end) < length

    def retimed(self, task: Task, free: Time, arrival: Time, setup: Time, work: Time) -> Task | None:
        """Return a task with the times that it gets if its machine is `free` and its units come at `arrival`.

        Once it has begun it pauses for any closure, in every variant. The answer is None if it never gets done.
        """
        windows = self._windows(task.machine)
        setup_ticks = _to_ticks(setup)
        length = _to_ticks(setup + work)
        lead = setup_ticks if self._problem.detached else 0  # a detached setup need not wait for the units
        worked_until_free = windows.worked(_to_ticks(max(free, task.setup_start)))
        worked_until_arrival = windows.worked(_to_ticks(arrival))
        setup_start = windows.when(max(worked_until_free, worked_until_arrival - lead), latest=True)
        if self._problem.shifts and setup_start > _to_ticks(task.setup_start):
            setup_start = _first_fit_in_one_shift(windows, setup_start, length)
        start = windows.after(setup_start, setup_ticks)
        end = windows.after(setup_start, length)
        if end >= FAR:
            return None
        return task._replace(setup_start=_to_time(setup_start), start=_to_time(start), end=_to_time(end))

    def _windows_of(self, machine: str) -> Windows:
        instance = self._problem.instance
        has_shifts = self._problem.shifts
        if calendar := instance.calendars.get(machine):
            return to_windows(calendar, _to_ticks, join=not has_shifts)
        if has_shifts and instance.shift_length:
            return shifts_of(_to_ticks(instance.shift_length))
        return ALWAYS


def _first_fit_in_one_shift(windows: Windows, earliest: int, length: int) -> int:
    """Return the first start, from `earliest` on, at which work of this length fits into one shift, or else `FAR`."""
    for opens, closes in windows.until(max(earliest, windows.regular_from) + windows.period):
        start = max(opens, earliest)
        if start + length <= closes:
            return start
    return FAR


def _to_ticks(time: Time) -> int:
    return int(time * _TICKS_PER_UNIT)


def _to_time(ticks: int) -> Time:
    return tidy(Decimal(ticks) / _TICKS_PER_UNIT)
