"""Which units go where: from each task to those that take its units, first come, first served."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Instance


class Handover(NamedTuple):
    source: Task
    target: Task
    units: int  # of the source's

    @property
    def is_plain(self) -> bool:
        """Whether the lot goes on as it is."""
        return self.source[:2] == self.target[:2] and self.source.quantity == self.target.quantity == self.units


def handovers(instance: Instance | None, schedule: Schedule) -> Iterator[Handover]:
    """Between the steps of a job, and from components to their assemblies."""
    steps = defaultdict[tuple[str, int], list[Task]](list)
    for task in schedule:
        steps[task.job, task.step].append(task)
    for (name, step), tasks in steps.items():
        onward = {task.lot: task for task in steps.get((name, step + 1), ())}
        same = [Handover(task, onward[task.lot], task.quantity) for task in tasks if task.lot in onward]
        if len(same) == len(tasks) and all(own.is_plain and own.source.end <= own.target.start for own in same):
            yield from same
        else:
            yield from _in_turn(tasks, list(onward.values()), 1)
    lengths = {job.name: len(job.operations) for job in instance.jobs} if instance else {}
    for job in instance.jobs if instance else ():
        for name, each in job.needs.items():
            yield from _in_turn(steps[name, lengths[name]], steps[job.name, 1], each)


def _in_turn(sources: list[Task], targets: list[Task], each: int) -> list[Handover]:
    """Lots take their units as their setups start. If those cannot wait for them, they are detached."""
    for begin in ("setup_start", "start"):
        found, waiting, spare = list[Handover](), sorted(sources, key=lambda task: (task.end, task.lot))[::-1], 0
        for target in sorted(targets, key=lambda task: (getattr(task, begin), task.lot)):
            needed = each * target.quantity
            while needed > 0 and (spare > 0 or waiting):
                if spare <= 0:
                    spare = (source := waiting.pop()).quantity
                found.append(Handover(source, target, units := min(needed, spare)))
                needed, spare = needed - units, spare - units
        if all(own.source.end <= getattr(own.target, begin) for own in found):
            break
    return found
