"""When the tasks of a schedule hold setters, operators and tools."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from math import ceil, floor
from typing import NamedTuple

from lsjsp.model import limits
from lsjsp.model.schedules.schedule import MachineLoad, Schedule, Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import SETUP, Operation
from lsjsp.model.values import Time, tidy

_GRID = 10**limits.DECIMALS  # calendars open and close on it


class Hold(NamedTuple):
    """From its first working moment to its last. `unit` counts from 1, and passes the count if too few are free."""

    task: Task
    begin: Time
    end: Time
    whole: bool  # and not only for the setup
    unit: int = 0


def option_of(job: Job, task: Task) -> Operation | None:
    """A task need not name its configuration where its machine leaves no choice."""
    fitting = [
        option
        for option in job.operations[task.step - 1].options
        if option.machine == task.machine and task.configuration in (None, option.configuration)
    ]
    return fitting[0] if len(fitting) == 1 else None


def holds_of(instance: Instance, tasks: Iterable[Task]) -> dict[str, list[Hold]]:
    """By resource, earliest first."""
    jobs, found = {job.name: job for job in instance.jobs}, {name: list[Hold]() for name in instance.resources}
    for task in tasks if found else ():
        option = option_of(jobs[task.job], task)
        for name, hold in option.uses.items() if option else ():
            begin, end = task.setup_start, task.start if hold == SETUP else task.end
            if (calendar := instance.calendars.get(task.machine)) and begin < end:
                begin, end = _trimmed(calendar, begin, end)
            found[name] += [Hold(task, begin, end, hold != SETUP)] * (begin < end)
    return {name: _with_units(holds) for name, holds in found.items() if holds}


def unit_name(instance: Instance, resource: str, hold: Hold) -> str:
    return resource if instance.resources[resource] == 1 else f"{resource} {hold.unit}"


def lane_name(instance: Instance, resource: str) -> str:
    return resource + f" ({instance.resources[resource]})" * (instance.resources[resource] > 1)


def resource_loads(instance: Instance, schedule: Schedule) -> dict[str, tuple[int, Time, Time, float]]:
    """By lane: the tasks, their setups and processing, and those in percent of its units' working time.

    That is the working time of the longest open of the machines that it serves.
    """
    loads, end = {}, schedule.makespan
    for name, holds in holds_of(instance, schedule).items():
        own = Schedule(hold.task if hold.whole else hold.task._replace(end=hold.task.start) for hold in holds)
        machines = own.loads(instance)
        calendars = (instance.calendars.get(machine) for machine in machines)
        working = max(calendar.working_time(0, end) if calendar else end for calendar in calendars)
        load = MachineLoad._make(map(sum, zip(*machines.values(), strict=True)))
        loads[lane_name(instance, name)] = (*load, load.percent_of(instance.resources[name] * working))
    return loads


def _trimmed(calendar: Calendar, begin: Time, end: Time) -> tuple[Time, Time]:
    """Without the breaks at its two ends."""
    if (worked := calendar.working_time(begin, end)) in (0, end - begin):
        return begin, end if worked else begin
    marks = range(floor(begin * _GRID), ceil(end * _GRID) + 1)

    def before(mark: int) -> Time:
        return calendar.working_time(begin, max(begin, min(end, Decimal(mark) / _GRID)))

    first = 0 if before(marks[1]) else bisect_left(marks, True, key=lambda mark: before(mark) > 0) - 1
    last = -1 if before(marks[-2]) < worked else bisect_left(marks, worked, key=before)
    return max(begin, tidy(Decimal(marks[first]) / _GRID)), min(end, tidy(Decimal(marks[last]) / _GRID))


def _with_units(holds: list[Hold]) -> list[Hold]:
    """Of the units that are free, the one that was at that machine last stays there."""
    last, numbered = list[Hold](), []
    for hold in sorted(holds, key=lambda own: (own.begin, own.end)):
        free = [i for i, own in enumerate(last) if own.end <= hold.begin]
        i = min(free, key=lambda i: last[i].task.machine != hold.task.machine, default=len(last))
        numbered.append(hold._replace(unit=i + 1))
        last[i : i + 1] = [hold]
    return numbered
