"""When a task of an earlier plan runs after all, if it starts late or a closure comes in its way."""

from decimal import Decimal
from functools import cache

from lsjsp.model import limits
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.ticks.windows import ALWAYS, FAR, Windows, shifts_of, to_windows
from lsjsp.model.values import Time, tidy

_GRID = 10**limits.DECIMALS


class Timing:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._windows = problem, cache(self._windows_of)

    def is_hit(self, task: Task, length: Time) -> bool:
        """Whether a closure leaves it less working time than it needs."""
        calendar = self._problem.instance.calendars.get(task.machine)
        if not calendar or not any(a < task.end and (b is None or b > task.setup_start) for a, b in calendar.closed):
            return False
        return calendar.working_time(task.setup_start, task.end) < length

    def retimed(self, task: Task, free: Time, arrival: Time, setup: Time, work: Time) -> Task | None:
        """Once it has begun it pauses for any closure, in every variant. None if its machine never gets it done."""
        windows, lead = self._windows(task.machine), _ticks(setup) * self._problem.detached
        before = max(windows.worked(_ticks(max(free, task.setup_start))), windows.worked(_ticks(arrival)) - lead)
        begin, length = windows.when(before, latest=True), _ticks(setup + work)
        if self._problem.shifts and begin > _ticks(task.setup_start):
            spans = windows.until(max(begin, windows.regular_from) + windows.period)
            begin = next((max(a, begin) for a, b in spans if max(a, begin) + length <= b), FAR)
        moments = begin, windows.after(begin, _ticks(setup)), windows.after(begin, length)
        if moments[2] >= FAR:
            return None
        times = (tidy(Decimal(moment) / _GRID) for moment in moments)
        setup_start, start, end = times
        return task._replace(setup_start=setup_start, start=start, end=end)

    def _windows_of(self, machine: str) -> Windows:
        instance, shifts = self._problem.instance, self._problem.shifts
        if calendar := instance.calendars.get(machine):
            return to_windows(calendar, _ticks, join=not shifts)
        return shifts_of(_ticks(instance.shift_length)) if shifts and instance.shift_length else ALWAYS


def _ticks(time: Time) -> int:
    return int(time * _GRID)
