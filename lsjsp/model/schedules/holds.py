"""When the tasks of a schedule hold resources (setters, operators and tools), and which unit of each they hold."""

from collections.abc import Iterable
from typing import NamedTuple

from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import SETUP, Operation
from lsjsp.model.values import Time


class Hold(NamedTuple):
    """A task holds one unit of a resource, from the first working moment at which it needs it to the last.

    `unit` counts from 1, and exceeds the resource's count if too few units are free.
    """

    task: Task
    begin: Time
    end: Time
    beyond_setup: bool  # whether it is held for the processing too, and not only for the setup
    unit: int = 0


def option_of(job: Job, task: Task) -> Operation | None:
    """Return the option of its step that a task runs on, or None unless exactly one fits.

    A task need not name its configuration where its machine leaves no choice.
    """
    fitting = [
        option
        for option in job.operations[task.step - 1].options
        if option.machine == task.machine and task.configuration in (None, option.configuration)
    ]
    return fitting[0] if len(fitting) == 1 else None


def holds_of(instance: Instance, tasks: Iterable[Task]) -> dict[str, list[Hold]]:
    """Return the holds of each resource that has any, earliest first. What takes no time holds nothing."""
    if not instance.resources:
        return {}
    jobs = {job.name: job for job in instance.jobs}
    holds_by_resource: dict[str, list[Hold]] = {resource: [] for resource in instance.resources}
    for task in tasks:
        option = option_of(jobs[task.job], task)
        if option is None:
            continue
        for resource, held_for in option.uses.items():
            whole = held_for != SETUP
            begin = task.setup_start
            end = task.end if whole else task.start
            calendar = instance.calendars.get(task.machine)
            if calendar and begin < end:
                begin, end = calendar.without_outer_breaks(begin, end)
            if begin < end:
                holds_by_resource[resource].append(Hold(task, begin, end, whole))
    return {resource: _assign_units(holds) for resource, holds in holds_by_resource.items() if holds}


def _assign_units(holds: list[Hold]) -> list[Hold]:
    """Return the holds with their units, earliest first. A free unit that was last at the same machine is preferred."""
    last_holds: list[Hold] = []  # of each unit
    assigned = []
    for hold in sorted(holds, key=lambda hold: (hold.begin, hold.end)):
        free_units = [unit for unit, last_hold in enumerate(last_holds) if last_hold.end <= hold.begin]
        if free_units:
            unit = min(free_units, key=lambda unit: last_holds[unit].task.machine != hold.task.machine)
            last_holds[unit] = hold
        else:
            unit = len(last_holds)
            last_holds.append(hold)
        assigned.append(hold._replace(unit=unit + 1))
    return assigned
