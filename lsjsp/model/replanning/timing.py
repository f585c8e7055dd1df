"""Finding when a task of an earlier plan runs after all, if it starts late or meets a closure or an absence."""

from collections.abc import Mapping
from functools import cache, partial

from lsjsp.model.checker.tasks import may_pause
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.open_hours import to_ticks, to_time, windows_of_machine, windows_of_person
from lsjsp.model.replanning.staffing import Staffing
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.instance import spans_at_work
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import ALL
from lsjsp.model.ticks.windows import FAR, Windows
from lsjsp.model.values import Time

_MOST_PAUSES = 1000  # a task that has to wait for people more often than this counts as never done


class Timing:
    """This fits tasks into the working time that their machines and people have in today's shop."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._windows = cache(partial(windows_of_machine, problem))
        self._hours = cache(windows_of_person)

    def is_hit(self, task: Task, length: Time) -> bool:
        """Tell whether a closure leaves a task less working time than the `length` that it needs."""
        calendar = self._problem.instance.calendars.get(task.machine)
        if not calendar:
            return False
        meets_closure = any(
            closes < task.end and (reopens is None or reopens > task.setup_start) for closes, reopens in calendar.closed
        )
        return meets_closure and calendar.working_time(task.setup_start, task.end) < length

    def planned_setup(self, task: Task) -> Time:
        """Return the working time that the earlier plan gave to a task's setup."""
        calendar = self._problem.instance.calendars.get(task.machine)
        return calendar.working_time(task.setup_start, task.start) if calendar else task.start - task.setup_start

    def retimed(
        self, task: Task, free: Time, arrival: Time, setup: Time, work: Time, *, has_begun: bool = True
    ) -> Task | None:
        """Return a task with the times that it gets if its machine is `free` and its units come at `arrival`.

        If it `has_begun` on time, it pauses for any closure, in every variant. The answer is None if it never ends.
        """
        windows = self._windows(task.machine)
        setup_ticks = to_ticks(setup)
        length = to_ticks(setup + work)
        lead = setup_ticks if self._problem.detached else 0  # a detached setup need not wait for the units
        worked_until_free = windows.worked_before(to_ticks(max(free, task.setup_start)))
        worked_until_arrival = windows.worked_before(to_ticks(arrival))
        setup_start = windows.moment_of(max(worked_until_free, worked_until_arrival - lead), latest=True)
        is_begun_on_time = has_begun and setup_start <= to_ticks(task.setup_start)
        if not (is_begun_on_time or may_pause(self._problem, task.machine)):
            setup_start = _first_fit_in_one_shift(windows, setup_start, length)
        start = windows.end_of_work(setup_start, setup_ticks)
        end = windows.end_of_work(setup_start, length)
        if end >= FAR:
            return None
        return task._replace(setup_start=to_time(setup_start), start=to_time(start), end=to_time(end))

    def staffed(self, task: Task, uses: Mapping[str, str], setup: Time, work: Time, staffing: Staffing) -> Task | None:
        """Return a task with the times that it gets if it stands still while one of the resources it `uses` is lacking.

        The answer is None if it never ends.
        """
        for_processing = [resource for resource, held_for in uses.items() if held_for == ALL]
        setting_up = self._worked_through(task.machine, task.setup_start, setup, list(uses), staffing)
        if not setting_up:
            return None
        processing = self._worked_through(task.machine, setting_up[1], work, for_processing, staffing)
        if not processing:
            return None
        setup_start, start = setting_up if setup else (processing[0], processing[0])
        return task._replace(setup_start=setup_start, start=start, end=processing[1])

    def next_chance(self, resource: str, moment: Time, staffing: Staffing) -> Time | None:
        """Return the next moment at which a unit of a resource comes on duty or is let go, or None if none ever is."""
        chances = staffing.releases_after(resource, moment)
        for calendar in filter(None, hours_of(self._problem.instance.resources[resource])):
            comes = _next_opening(self._hours(calendar), to_ticks(moment))
            if comes < FAR:
                chances.append(to_time(comes))
        return min(chances, default=None)

    def _worked_through(
        self, machine: str, moment: Time, work: Time, resources: list[str], staffing: Staffing
    ) -> tuple[Time, Time] | None:
        """Return the first and last moment of work that goes on only while its machine and its resources are there."""
        instance = self._problem.instance
        windows = self._windows(machine)
        begin = None
        for _ in range(_MOST_PAUSES):
            end = windows.end_of_work(to_ticks(moment), to_ticks(work))
            if end >= FAR:
                return None
            for since, until in spans_at_work(instance, machine, moment, to_time(end)):
                lacks = [(staffing.first_moment_without(name, (since, until)), name) for name in resources]
                stops = [(first_lack, name) for first_lack, name in lacks if first_lack is not None]
                stop, lacking = min(stops, default=(until, None))
                if begin is None and stop > since:
                    begin = since
                work -= stop - since
                if lacking:
                    break
            else:
                return moment if begin is None else begin, to_time(end)
            resumed = self.next_chance(lacking, stop, staffing)
            if resumed is None:
                return None
            moment = resumed
        return None


def _next_opening(windows: Windows, moment: int) -> int:
    """Return when the first window opens after a moment, or else `FAR`."""
    horizon = max(moment, windows.regular_from) + windows.period
    return next((opens for opens, _ in windows.until(horizon) if opens > moment), FAR)


def _first_fit_in_one_shift(windows: Windows, earliest: int, length: int) -> int:
    """Return the first start, from `earliest` on, at which work of this length fits into one shift, or else `FAR`."""
    if earliest >= FAR:
        return FAR
    for opens, closes in windows.until(max(earliest, windows.regular_from) + windows.period):
        start = max(opens, earliest)
        if start + length <= closes:
            return start
    return FAR
