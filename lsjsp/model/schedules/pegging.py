"""Pegging says which units go where: from each task to those that take its units, first come, first served."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import Time


class Handover(NamedTuple):
    """The `target` task takes so many of the `units` that the `source` task has made."""

    source: Task
    target: Task
    units: int

    @property
    def is_plain(self) -> bool:
        """Return whether the lot goes on as it is: whole, and with the same job, number and size."""
        source, target, units = self
        return source.job == target.job and source.lot == target.lot and source.quantity == target.quantity == units


def handovers(instance: Instance | None, schedule: Schedule) -> Iterator[Handover]:
    """Yield the handovers between the steps of each job and, given the instance, from components to assemblies."""
    tasks_by_step = defaultdict[tuple[str, int], list[Task]](list)
    for task in schedule:
        tasks_by_step[task.job, task.step].append(task)
    for (job_name, step), tasks in tasks_by_step.items():
        yield from _between_steps(tasks, tasks_by_step.get((job_name, step + 1), []))
    if not instance:
        return
    last_steps = {job.name: len(job.operations) for job in instance.jobs}
    for assembly in instance.jobs:
        for component, units_each in assembly.needs.items():
            sources = tasks_by_step[component, last_steps[component]]
            targets = tasks_by_step[assembly.name, 1]
            yield from _first_come_first_served(sources, targets, units_each)


def _between_steps(tasks: list[Task], next_tasks: list[Task]) -> list[Handover]:
    """Return the handovers from one step of a job to the next. Lots go on as they are if all of them can."""
    next_by_lot = {task.lot: task for task in next_tasks}
    lot_for_lot = [Handover(task, next_by_lot[task.lot], task.quantity) for task in tasks if task.lot in next_by_lot]
    every_lot_goes_on = len(lot_for_lot) == len(tasks)
    if every_lot_goes_on and all(
        handover.is_plain and handover.source.end <= handover.target.start for handover in lot_for_lot
    ):
        return lot_for_lot
    return _first_come_first_served(tasks, list(next_by_lot.values()), units_each=1)


def _first_come_first_served(sources: list[Task], targets: list[Task], units_each: int) -> list[Handover]:
    """Return the handovers that give each unit of the targets `units_each` units of the sources.

    Lots take their units as their setups start. If some units are not made by then, the setups must be detached, and
    lots take their units as their processing starts.
    """
    at_setup = _serve_in_order(sources, targets, units_each, taken_at=attrgetter("setup_start"))
    if all(handover.source.end <= handover.target.setup_start for handover in at_setup):
        return at_setup
    return _serve_in_order(sources, targets, units_each, taken_at=attrgetter("start"))


def _serve_in_order(
    sources: list[Task], targets: list[Task], units_each: int, taken_at: Callable[[Task], Time]
) -> list[Handover]:
    """Return the handovers if the units that are made first go to the target that takes its units first."""
    untouched_sources = sorted(sources, key=lambda task: (task.end, task.lot))
    untouched_sources.reverse()  # so that `pop` gives the earliest
    units_left = 0  # of the current source
    served = []
    for target in sorted(targets, key=lambda task: (taken_at(task), task.lot)):
        units_needed = units_each * target.quantity
        while units_needed > 0 and (units_left > 0 or untouched_sources):
            if units_left <= 0:
                source = untouched_sources.pop()
                units_left = source.quantity
            units = min(units_needed, units_left)
            served.append(Handover(source, target, units))
            units_needed -= units
            units_left -= units
    return served
