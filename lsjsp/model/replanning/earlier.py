"""The plan that a shop has worked to, and what the shop says that it has done."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lsjsp.model.errors import InputError, show
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, units_at
from lsjsp.model.shop.under_way import UnderWay
from lsjsp.model.values import Time

Step = tuple[str, int]  # of a job


class Tick(NamedTuple):
    """Beside a task on its work list: so many units are done, and perhaps the rest is running."""

    units: int
    running: bool
    cell: str


@dataclass(frozen=True)
class Earlier:
    """`schedule` is what was planned at `now`, after the `kept` tasks, for the `shop` if that is known.

    `demands` has the quantities that were ordered then, where the tasks do not show them.
    """

    schedule: Schedule = field(default_factory=lambda: Schedule([]))
    kept: Schedule = field(default_factory=lambda: Schedule([]))
    now: Time = 0
    shop: Instance | None = None
    demands: Mapping[str, int] = field(default_factory=dict)
    ticks: Mapping[Task, Tick] = field(default_factory=dict)

    @property
    def tasks(self) -> list[Task]:
        return [*self.kept, *self.schedule]

    @property
    def history(self) -> list[Task]:
        return [task for task in self.kept if task.end <= self.now]

    @property
    def pending(self) -> list[Task]:
        return [*(task for task in self.kept if task.end > self.now), *self.schedule]


@dataclass
class Reports:
    """The units that are `done` at each step that has a report, and what each machine is `running`.

    Work on the `started` steps goes on. Steps that are only known to be `unbegun` count where others show progress.
    The quantity of a `net` order is what is left of it.
    """

    done: dict[Step, int] = field(default_factory=dict)
    started: set[Step] = field(default_factory=set)
    unbegun: set[Step] = field(default_factory=set)
    net: set[str] = field(default_factory=set)
    running: dict[str, Step | None] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance) -> "Reports":
        """What its work under way says."""
        steps = ((job, s) for job in instance.jobs if job.under_way for s in range(1, len(job.operations) + 1))
        done = {(job.name, s): job.demand - units_at(job, s) for job, s in steps}
        states = instance.machine_states.items() if done else ()
        return cls(done, running={machine: (own.job, own.step or 0) for machine, own in states if own.job})


def totals(tasks: Iterable[Task]) -> Counter[Step]:
    units = Counter[Step]()
    for task in tasks:
        units[task.job, task.step] += task.quantity
    return units


def as_ordered(instance: Instance, reports: Reports, earlier: Earlier) -> tuple[Instance, Reports]:
    """What a net quantity has fallen by since the earlier plan is finished, and not cancelled."""
    jobs, done = list(instance.jobs), dict(reports.done)
    for i, job in enumerate(jobs):
        if job.name in reports.net and (made := earlier.demands.get(job.name, 0) - job.demand) > 0:
            steps = len(job.operations)
            jobs[i] = replace(job, demand=job.demand + made, under_way=(*job.under_way, UnderWay(steps + 1, made)))
            done |= {
                step: units + made for step, units in ({(job.name, steps): 0} | done).items() if step[0] == job.name
            }
    return replace(instance, jobs=jobs), replace(reports, done=done)


def is_old_news(reports: Reports, instance: Instance, earlier: Earlier) -> bool:
    """Whether they show progress, but only that from which the earlier plan started."""
    jobs, planned = {job.name: job for job in instance.jobs}, {task.job for task in earlier.tasks}
    before = {job.name: job.under_way for job in earlier.shop.jobs} if earlier.shop else {}
    begun = {name for (name, _), units in reports.done.items() if units}
    news = {name for name in begun if not jobs[name].under_way or before.get(name) != jobs[name].under_way}
    for left in map(totals, (earlier.tasks, earlier.pending, list(earlier.schedule))):
        news &= {name for (name, s), units in reports.done.items() if jobs[name].demand - units != left[name, s]}
    return bool(begun and planned) and not news & (planned | before.keys())


def aligned(earlier: Earlier, instance: Instance, reported: Collection[Step], now: Time) -> Earlier:
    """With the steps numbered as the instance has them. A plan may have been made for the rest of a route alone."""
    if earlier.shop and (earlier.shop.start, earlier.shop.time_unit) != (instance.start, instance.time_unit):
        keys = {"start": earlier.shop.start and f"{earlier.shop.start:%Y-%m-%dT%H:%M}"}
        keys["time_unit"] = earlier.shop.time_unit
        fix = " ".join(f"instance.{key}={value}" for key, value in keys.items() if value) or "the same shop"
        raise InputError(f"time 0 and the unit of time must stay those of the earlier plan; give {fix}")
    by_job: dict[str, list[Task]] = {}
    for task in earlier.tasks:
        by_job.setdefault(task.job, []).append(task)
    lengths = {job.name: len(job.operations) for job in earlier.shop.jobs} if earlier.shop else {}
    offsets = {
        job.name: _offset(job, tasks, lengths.get(job.name), reported, now)
        for job in instance.jobs
        if (tasks := by_job.get(job.name))
    }

    def moved(task: Task) -> Task:
        return task._replace(step=task.step + offset) if (offset := offsets.get(task.job)) else task

    def all_moved(tasks: Schedule) -> Schedule:
        return Schedule(moved(task) for task in tasks if offsets.get(task.job, 0) is not None)

    return replace(
        earlier,
        schedule=all_moved(earlier.schedule),
        kept=all_moved(earlier.kept),
        demands={name: units for name, units in earlier.demands.items() if offsets.get(name, 0) is not None},
        ticks={moved(task): tick for task, tick in earlier.ticks.items()},
    )


def _offset(job: Job, tasks: list[Task], length: int | None, reported: Collection[Step], now: Time) -> int | None:
    """None if its route has changed, so that it counts as a new order."""
    steps = len(job.operations)
    offset = steps - (length or max(task.step for task in tasks))
    if not offset:
        return 0
    machines = [{option.machine for option in step.options} for step in job.operations]
    done_before = offset > 0 and any((job.name, s) in reported for s in range(offset, steps + 1))
    if done_before and all(task.machine in machines[task.step + offset - 1] for task in tasks):
        return offset
    begun = [task for task in tasks if task.setup_start < now]
    if begun and any((job.name, s) not in reported for s in range(1, steps + 1)):
        if offset > 0 and all(task.machine in machines[task.step - 1] for task in tasks):
            return 0  # steps were added at its end
        raise InputError(
            f"order {show(job.name)} has begun, and its route has changed from {steps - offset} steps to {steps}; "
            "report what is done at each of its steps"
        )
    return None
