"""Taking reported scrap out of an earlier plan, so that replanning makes it again from the first step.

The plan is rewritten as if the scrapped units had never been in it: their lot is smaller at every step, and so is what
the plan counts as ordered. Today's order then lacks those units, just as if its quantity had been raised. A scrapped
assembly takes its components with it.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter

from lsjsp.model.replanning.earlier import Earlier
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job


def without_scrap(earlier: Earlier, instance: Instance) -> tuple[Earlier, dict[str, int]]:
    """Return the earlier plan without its scrapped units, and how many units each order has lost."""
    if not earlier.scrap:
        return earlier, {}
    losses = _Losses(earlier, {job.name: job for job in instance.jobs})
    for task, units in earlier.scrap.items():
        losses.scrap(task, units)

    def shrunk(task: Task) -> Task:
        return task._replace(quantity=task.quantity - losses.by_task[task])

    def all_shrunk(tasks: Schedule) -> Schedule:
        return Schedule(task for task in map(shrunk, tasks) if task.quantity)

    ticks = {}
    for task, tick in earlier.ticks.items():
        ticks[shrunk(task)] = tick._replace(units=min(tick.units, shrunk(task).quantity))
    rewritten = replace(
        earlier,
        schedule=all_shrunk(earlier.schedule),
        kept=all_shrunk(earlier.kept),
        demands={name: units - losses.by_job[name] for name, units in earlier.demands.items()},
        ticks=ticks,
        scrap={},
        shrunk=frozenset(shrunk(task) for task in earlier.tasks if losses.by_task[task]),
    )
    return rewritten, dict(losses.by_job)


class _Losses:
    """The units that each task and each order of a plan loses."""

    def __init__(self, earlier: Earlier, jobs: Mapping[str, Job]) -> None:
        self._tasks = earlier.tasks
        self._jobs = jobs
        self.by_task = Counter[Task]()
        self.by_job = Counter[str]()

    def scrap(self, task: Task, units: int) -> None:
        """Take units out of a task, out of one task or more at each other step of its order, and out of components."""
        units = min(units, task.quantity - self.by_task[task])
        if task.job not in self._jobs or not units:
            return
        self.by_task[task] += units
        self.by_job[task.job] += units
        order_tasks = [other for other in self._tasks if other.job == task.job]
        for step in {other.step for other in order_tasks} - {task.step}:
            at_step = [other for other in order_tasks if other.step == step]
            # Those of another lot are taken from what was made first, and from what is to be made last.
            at_step.sort(key=attrgetter("end"), reverse=step > task.step)
            at_step.sort(key=lambda other: other.lot != task.lot)
            for other, share in self._shares(at_step, units):
                self.by_task[other] += share
        for component, per_unit in self._jobs[task.job].needs.items():
            last_step = (component, len(self._jobs[component].operations))
            finishing = sorted(
                (other for other in self._tasks if (other.job, other.step) == last_step), key=attrgetter("end")
            )
            for other, share in self._shares(finishing, per_unit * units):
                self.scrap(other, share)

    def _shares(self, tasks: list[Task], units: int) -> list[tuple[Task, int]]:
        """Return how many of so many units each task loses, if the first ones lose all that they have left."""
        shares = []
        for task in tasks:
            share = min(units, task.quantity - self.by_task[task])
            shares.append((task, share))
            units -= share
        return shares
