"""The inputs of replanning: the plan that a shop has worked to, and what the shop says that it has done."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lsjsp.model.errors import InputError, show
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, units_to_pass
from lsjsp.model.shop.under_way import UnderWay
from lsjsp.model.values import Time

Step = tuple[str, int]  # a job's name, and the number of one of its steps


class Tick(NamedTuple):
    """A mark beside a task on its work list, which says that so many units are done, and if the rest is running."""

    units: int
    running: bool
    cell: str


@dataclass(frozen=True)
class Earlier:
    """An earlier plan. Its `schedule` was planned at `now`, after the `kept` tasks, for the `shop` if that is known.

    `demands` has the quantities that were ordered then, where the tasks do not show them. `scrap` has the units that
    are reported lost in each task. Once those are taken out of the plan, the tasks that have lost any are `shrunk`.
    """

    schedule: Schedule = field(default_factory=lambda: Schedule([]))
    kept: Schedule = field(default_factory=lambda: Schedule([]))
    now: Time = 0
    shop: Instance | None = None
    demands: Mapping[str, int] = field(default_factory=dict)
    ticks: Mapping[Task, Tick] = field(default_factory=dict)
    scrap: Mapping[Task, int] = field(default_factory=dict)
    shrunk: Collection[Task] = frozenset()

    @property
    def tasks(self) -> list[Task]:
        """Return the kept tasks, and then the planned ones."""
        return [*self.kept, *self.schedule]

    @property
    def history(self) -> list[Task]:
        """Return the tasks that had ended when the plan was made."""
        return [task for task in self.kept if task.end <= self.now]

    @property
    def pending(self) -> list[Task]:
        """Return the kept tasks that had not ended when the plan was made, and then the planned ones."""
        unfinished = [task for task in self.kept if task.end > self.now]
        return [*unfinished, *self.schedule]


@dataclass
class Reports:
    """What a shop reports: the units that are `done` at each step with a report, and what each machine is `running`.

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
        """Return the reports that an instance's work under way amounts to."""
        done: dict[Step, int] = {}
        for job in instance.jobs:
            if job.under_way:
                for step in range(1, len(job.operations) + 1):
                    done[job.name, step] = job.demand - units_to_pass(job, step)
        if not done:
            return cls()
        states = instance.machine_states
        return cls(done, running={name: (state.job, state.step or 0) for name, state in states.items() if state.job})


def totals(tasks: Iterable[Task]) -> Counter[Step]:
    """Return how many units the tasks have at each step of each job."""
    units = Counter[Step]()
    for task in tasks:
        units[task.job, task.step] += task.quantity
    return units


def as_ordered(instance: Instance, reports: Reports, earlier: Earlier) -> tuple[Instance, Reports]:
    """Return the instance and the reports with each net quantity raised again to what was ordered.

    What a net quantity has fallen by since the earlier plan is finished, and not cancelled.
    """
    jobs = list(instance.jobs)
    done = dict(reports.done)
    for i, job in enumerate(jobs):
        finished = earlier.demands.get(job.name, 0) - job.demand
        if job.name not in reports.net or finished <= 0:
            continue
        last_step = len(job.operations)
        under_way = (*job.under_way, UnderWay(last_step + 1, finished))
        jobs[i] = replace(job, demand=job.demand + finished, under_way=under_way)
        done.setdefault((job.name, last_step), 0)
        for name, step in done:
            if name == job.name:
                done[name, step] += finished
    return replace(instance, jobs=jobs), replace(reports, done=done)


def is_old_news(reports: Reports, instance: Instance, earlier: Earlier) -> bool:
    """Tell whether the reports show progress, but only that from which the earlier plan started."""
    jobs = {job.name: job for job in instance.jobs}
    planned = {task.job for task in earlier.tasks}
    under_way_then = {job.name: job.under_way for job in earlier.shop.jobs} if earlier.shop else {}
    begun = {name for (name, _), units in reports.done.items() if units}
    with_news = {name for name in begun if not jobs[name].under_way or under_way_then.get(name) != jobs[name].under_way}
    # An order has no news either if what its reports leave to do is just what the plan had left to do.
    for tasks in (earlier.tasks, earlier.pending, list(earlier.schedule)):
        left = totals(tasks)
        with_news &= {
            name for (name, step), units in reports.done.items() if jobs[name].demand - units != left[name, step]
        }
    known_then = planned | under_way_then.keys()
    return bool(begun and planned) and with_news.isdisjoint(known_then)


def aligned(earlier: Earlier, instance: Instance, reported: Collection[Step], now: Time) -> Earlier:
    """Return the earlier plan with its steps numbered as the instance has them, less the orders that count as new.

    The numbers can differ because a plan may have been made for the rest of a route alone.
    """
    if earlier.shop:
        _require_same_clock(earlier.shop, instance)
    offsets = _step_offsets(earlier, instance, reported, now)
    rerouted = {name for name, offset in offsets.items() if offset is None}

    def renumbered(task: Task) -> Task:
        offset = offsets.get(task.job)
        return task._replace(step=task.step + offset) if offset else task

    def all_renumbered(tasks: Schedule) -> Schedule:
        return Schedule(renumbered(task) for task in tasks if task.job not in rerouted)

    return replace(
        earlier,
        schedule=all_renumbered(earlier.schedule),
        kept=all_renumbered(earlier.kept),
        demands={name: units for name, units in earlier.demands.items() if name not in rerouted},
        ticks={renumbered(task): tick for task, tick in earlier.ticks.items()},
        scrap={renumbered(task): units for task, units in earlier.scrap.items() if task.job not in rerouted},
    )


def _require_same_clock(earlier_shop: Instance, instance: Instance) -> None:
    if (earlier_shop.start, earlier_shop.time_unit) == (instance.start, instance.time_unit):
        return
    keys = []
    if earlier_shop.start:
        keys.append(f"instance.start={earlier_shop.start:%Y-%m-%dT%H:%M}")
    if earlier_shop.time_unit:
        keys.append(f"instance.time_unit={earlier_shop.time_unit}")
    fix = " ".join(keys) or "the same shop"
    raise InputError(f"time 0 and the unit of time must stay those of the earlier plan; give {fix}")


def _step_offsets(earlier: Earlier, instance: Instance, reported: Collection[Step], now: Time) -> dict[str, int | None]:
    """Return the `_step_offset` of each order that has tasks in the earlier plan."""
    tasks_by_job: dict[str, list[Task]] = {}
    for task in earlier.tasks:
        tasks_by_job.setdefault(task.job, []).append(task)
    steps_then = {job.name: len(job.operations) for job in earlier.shop.jobs} if earlier.shop else {}
    return {
        job.name: _step_offset(job, tasks_by_job[job.name], steps_then.get(job.name), reported, now)
        for job in instance.jobs
        if job.name in tasks_by_job
    }


def _step_offset(
    job: Job, tasks: list[Task], steps_then: int | None, reported: Collection[Step], now: Time
) -> int | None:
    """Return what to add to the steps of a job's tasks, or None if its route has changed and it counts as new."""
    steps = len(job.operations)
    offset = steps - (steps_then or max(task.step for task in tasks))
    if not offset:
        return 0
    machines = [{option.machine for option in operation.options} for operation in job.operations]

    def tasks_fit_route(shift: int) -> bool:
        return all(task.machine in machines[task.step + shift - 1] for task in tasks)

    first_steps_were_done = offset > 0 and any((job.name, step) in reported for step in range(offset, steps + 1))
    if first_steps_were_done and tasks_fit_route(offset):
        return offset
    has_begun = any(task.setup_start < now for task in tasks)
    is_fully_reported = all((job.name, step) in reported for step in range(1, steps + 1))
    if not has_begun or is_fully_reported:
        return None
    if offset > 0 and tasks_fit_route(0):
        return 0  # steps were added at its end
    raise InputError(
        f"order {show(job.name)} has begun, and its route has changed from {steps - offset} steps to {steps}; "
        "report what is done at each of its steps"
    )
