"""A schedule and its tasks, in the instance's own names and time units, with the figures that follow from them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import finished_at
from lsjsp.model.values import Time, exact, plain

if TYPE_CHECKING:
    import pandas as pd


class Task(NamedTuple):
    """A task is one lot at one step of its route. Lots and steps count from 1."""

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
_TIME_COLUMNS = ("setup_start", "start", "end")


def exact_task(task: Task) -> Task:
    """Return the task with ints and Decimals in place of floats and NumPy's numbers."""
    numbers: dict[str, Any] = {
        name: exact(value, name)
        for name, value in zip(task._fields, task, strict=True)
        if type(value) is not int and name not in NAME_COLUMNS
    }
    return task._replace(**numbers) if numbers else task


class MachineLoad(NamedTuple):
    """A machine's load is its number of tasks, and the time that it spends on setups and on processing."""

    tasks: int
    setup: Time
    processing: Time

    def percent_of(self, makespan: Time) -> float:
        """Return the setups and the processing in percent of a length of time, to one decimal."""
        return round(100 * float(self.setup + self.processing) / float(makespan or 1), 1)


@dataclass(frozen=True, init=False)
class Schedule:
    """A schedule holds tasks as they were given. Only the checker says whether they obey the rules."""

    tasks: tuple[Task, ...]

    def __init__(self, tasks: Iterable[Task]) -> None:
        object.__setattr__(self, "tasks", tuple(tasks))

    def __iter__(self) -> Iterator[Task]:
        return iter(self.tasks)

    def __repr__(self) -> str:
        job_count = len({task.job for task in self})
        machine_count = len({task.machine for task in self})
        counts = f"{job_count} jobs, {self.lots} lots, {len(self.tasks)} tasks, {machine_count} machines"
        return f"<Schedule: makespan {self.makespan}; {counts}>"

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each task and the columns of schedule.csv. Decimal times become floats."""
        import pandas as pd

        rows = []
        for task in map(exact_task, self):
            plain_times = {name: plain(getattr(task, name)) for name in _TIME_COLUMNS}
            rows.append(task._asdict() | plain_times)
        return pd.DataFrame(rows, columns=list(self.columns))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Return the columns of its table, which has `configuration` only if a task has one."""
        return Task._fields if any(task.configuration for task in self) else REQUIRED_COLUMNS

    @cached_property
    def makespan(self) -> Time:
        """Return when the last task ends, or 0 if there is none."""
        return max((task.end for task in self), default=0)

    @property
    def lots(self) -> int:
        """Return the number of lots. Each job counts with the most that it has at any step."""
        lots_by_step = Counter((task.job, task.step) for task in self)
        most_lots: dict[str, int] = {}
        for (job, _), count in lots_by_step.items():
            if count > most_lots.get(job, 0):
                most_lots[job] = count
        return sum(most_lots.values())

    def by_machine(self) -> dict[str, list[Task]]:
        """Return each machine's work list, earliest task first."""
        work_lists: dict[str, list[Task]] = {}
        for task in sorted(self, key=lambda task: (task.setup_start, task.end)):
            work_lists.setdefault(task.machine, []).append(task)
        return work_lists

    def lot_sizes(self, step: int = 1) -> dict[str, list[int]]:
        """Return each job's lot sizes at a step, by lot number. Only variable lots differ from step to step."""
        tasks_at_step = [task for task in self if task.step == step]
        sizes: dict[str, list[int]] = {}
        for task in sorted(tasks_at_step, key=lambda task: task.lot):
            sizes.setdefault(task.job, []).append(task.quantity)
        return sizes

    def completions(self) -> dict[str, Time]:
        """Return when each job's last lot ends."""
        return {task.job: task.end for task in sorted(self, key=lambda task: task.end)}

    def loads(self, instance: Instance | None = None) -> dict[str, MachineLoad]:
        """Return the load of each machine with work. Given the instance, the times leave out its calendars' breaks."""
        loads = {}
        for machine, tasks in self.by_machine().items():
            calendar = instance.calendars.get(machine) if instance else None
            loads[machine] = _machine_load(tasks, calendar)
        return loads

    def utilisation(self, instance: Instance | None = None) -> dict[str, float | None]:
        """Return each machine's load, in percent of its working time from when it is free up to the makespan.

        An outside machine takes any number of lots at once, so it has None.
        """
        calendars = instance.calendars if instance else {}
        states = instance.machine_states if instance else {}
        outside = instance.outside if instance else ()
        percents: dict[str, float | None] = {}
        for machine, load in self.loads(instance).items():
            free = states[machine].free if machine in states else 0
            if machine in calendars:
                working_time = calendars[machine].working_time(free, self.makespan)
            else:
                working_time = self.makespan - free
            percents[machine] = None if machine in outside else load.percent_of(working_time)
        return percents


def completions_of(instance: Instance, schedule: Schedule) -> dict[str, Time]:
    """Return when each job is complete, in the order of the jobs. Units that were finished without a task count too."""
    last_ends = schedule.completions()
    completions = {}
    for job in instance.jobs:
        if job.under_way:
            completions[job.name] = max(last_ends.get(job.name, 0), finished_at(job))
        else:
            completions[job.name] = last_ends[job.name]
    return completions


def working_span(instance: Instance, task: Task, begin: Time) -> tuple[Time, Time]:
    """Return a task's first working moment from `begin` on, and its last. Without any, both are its end."""
    calendar = instance.calendars.get(task.machine)
    if calendar and begin < task.end:
        return calendar.without_outer_breaks(begin, task.end)
    return begin, task.end


def _machine_load(tasks: list[Task], calendar: Calendar | None) -> MachineLoad:
    if calendar:
        setup = sum(calendar.working_time(task.setup_start, task.start) for task in tasks)
        processing = sum(calendar.working_time(task.start, task.end) for task in tasks)
    else:
        setup = sum(task.start - task.setup_start for task in tasks)
        processing = sum(task.end - task.start for task in tasks)
    return MachineLoad(len(tasks), setup, processing)
