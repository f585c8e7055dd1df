"""Schedules, in the instance's own names and time units."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import finished_at
from lsjsp.model.values import Time, exact, plain

if TYPE_CHECKING:
    import pandas as pd


class Task(NamedTuple):
    """One lot at one step of its route. Lots and steps count from 1."""

    job: str
    lot: int
    step: int
    machine: str
    quantity: int
    setup_start: Time
    start: Time
    end: Time
    configuration: str | None = None  # of the machine, if it has several


REQUIRED_COLUMNS = ("job", "lot", "step", "machine", "quantity", "setup_start", "start", "end")
NAME_COLUMNS = ("job", "machine", "configuration")


def exact_task(task: Task) -> Task:
    """Return the task with ints and Decimals in place of floats and NumPy's numbers."""
    numbers: dict[str, Any] = {
        name: exact(value, name)
        for name, value in zip(task._fields, task, strict=True)
        if type(value) is not int and name not in NAME_COLUMNS
    }
    return task._replace(**numbers) if numbers else task


class MachineLoad(NamedTuple):
    tasks: int
    setup: Time
    processing: Time

    def percent_of(self, makespan: Time) -> float:
        return round(100 * float(self.setup + self.processing) / float(makespan or 1), 1)


@dataclass(frozen=True, init=False)
class Schedule:
    """Tasks as they were given. Only the checker says whether they obey the rules."""

    tasks: tuple[Task, ...]

    def __init__(self, tasks: Iterable[Task]) -> None:
        object.__setattr__(self, "tasks", tuple(tasks))

    def __iter__(self) -> Iterator[Task]:
        return iter(self.tasks)

    def __repr__(self) -> str:
        jobs, machines = len({task.job for task in self}), len({task.machine for task in self})
        counts = f"{jobs} jobs, {self.lots} lots, {len(self.tasks)} tasks, {machines} machines"
        return f"<Schedule: makespan {self.makespan}; {counts}>"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each task, with the columns of schedule.csv. Decimal times become floats."""
        import pandas as pd

        rows = [
            task._asdict() | {name: plain(getattr(task, name)) for name in ("setup_start", "start", "end")}
            for task in map(exact_task, self)
        ]
        return pd.DataFrame(rows, columns=list(self.columns))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Return the columns of its table, which has `configuration` only if a task has one."""
        return Task._fields if any(task.configuration for task in self) else REQUIRED_COLUMNS

    @cached_property
    def makespan(self) -> Time:
        return max((task.end for task in self), default=0)

    @property
    def lots(self) -> int:
        """Each job's most at any step, summed."""
        counts = Counter((task.job, task.step) for task in self)
        return sum({job: count for (job, _), count in reversed(counts.most_common())}.values())

    def by_machine(self) -> dict[str, list[Task]]:
        """Each machine's work list, earliest first."""
        lists: dict[str, list[Task]] = {}
        for task in sorted(self, key=lambda task: (task.setup_start, task.end)):
            lists.setdefault(task.machine, []).append(task)
        return lists

    def lot_sizes(self, step: int = 1) -> dict[str, list[int]]:
        """For each job, by lot number. Only variable lots differ from step to step."""
        sizes: dict[str, list[int]] = {}
        for task in sorted((task for task in self if task.step == step), key=lambda task: task.lot):
            sizes.setdefault(task.job, []).append(task.quantity)
        return sizes

    def completions(self) -> dict[str, Time]:
        """When each job's last lot ends."""
        return {task.job: task.end for task in sorted(self, key=lambda task: task.end)}

    def loads(self, instance: Instance | None = None) -> dict[str, MachineLoad]:
        """With the instance, the times leave out the breaks of its calendars."""
        loads = {}
        for machine, tasks in self.by_machine().items():
            calendar = instance.calendars.get(machine) if instance else None
            took = calendar.working_time if calendar else lambda begin, end: end - begin
            setup, processing = (
                sum(took(t.setup_start, t.start) for t in tasks),
                sum(took(t.start, t.end) for t in tasks),
            )
            loads[machine] = MachineLoad(len(tasks), setup, processing)
        return loads

    def utilisation(self, instance: Instance | None = None) -> dict[str, float]:
        """Each machine's load, in percent of its working time from when it is free up to the makespan."""
        calendars, states = (instance.calendars, instance.machine_states) if instance else ({}, {})

        def working(machine: str) -> Time:
            begin, end = states[machine].free if machine in states else 0, self.makespan
            return calendars[machine].working_time(begin, end) if machine in calendars else end - begin

        return {machine: load.percent_of(working(machine)) for machine, load in self.loads(instance).items()}


def completions_of(instance: Instance, schedule: Schedule) -> dict[str, Time]:
    """In the order of the jobs, and with the units that were finished without a task."""
    ends = schedule.completions()
    return {
        job.name: max(ends.get(job.name, 0), finished_at(job)) if job.under_way else ends[job.name]
        for job in instance.jobs
    }
