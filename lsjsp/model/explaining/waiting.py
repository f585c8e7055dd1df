"""Where a late order waits, and for what."""

from bisect import bisect_left
from collections import Counter, defaultdict
from operator import attrgetter
from typing import Any, NamedTuple

from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task, completions_of
from lsjsp.model.shop.job import Job, entering
from lsjsp.model.values import Time

CLOSED = "closed hours"


class Wait(NamedTuple):
    """Before a task, and in its pauses. `causes` add up to its length, the longest first."""

    task: Task
    causes: list[tuple[str, Time]]

    @property
    def length(self) -> Time:
        return sum(time for _, time in self.causes)


class Waits:
    """The `kept` tasks hold their machines until those are free."""

    def __init__(self, problem: Problem, schedule: Schedule, kept: Schedule) -> None:
        self._problem, instance = problem, problem.instance
        self._lists, self._ends = Schedule([*kept, *schedule]).by_machine(), completions_of(instance, schedule)
        self._lasts = {task.job: task for task in sorted(schedule, key=lambda own: (own.end, own.step))}
        self._sources = defaultdict[Task, list[Task]](list)
        for source, target, _ in handovers(instance, schedule):
            self._sources[target].append(source)
        states = instance.machine_states
        self._now = min(own.free for own in states.values()) if len(states) == len(instance.machines) else 0

    def longest(self, job: Job) -> Wait | None:
        """On the way of its units that finish last. None if they never wait."""
        task, waits = self._lasts.get(job.name), list[Wait]()
        while task:
            sources = [own for own in self._sources[task] if own.end <= task.start]
            source = max((own for own in sources if own.job == job.name), key=lambda own: own.end, default=None)
            begin, entries = beginning(self._problem, task)[1], entering(job).get(task.step, [])
            arrival = source.end + job.operations[source.step - 1].transfer if source else 0
            arrival = min(begin, max(self._now, arrival, *(time for time, _ in entries if time <= begin)))
            suppliers = {own.job: own.end for own in sorted(sources, key=lambda own: own.end) if own.job != job.name}
            suppliers |= {name: self._ends[name] for name in job.after if task.step == 1}
            causes: Any = Counter()
            for name, end in sorted(suppliers.items(), key=lambda own: own[1])[-1:]:
                causes[f"order {name} to be made"], arrival = max(0, end - arrival), max(arrival, end)
            waits.append(Wait(task, (causes + self._at_machine(job, task, arrival)).most_common()))
            task = source
        return max((own for own in waits if own.causes), key=lambda own: own.length, default=None)

    def _at_machine(self, job: Job, task: Task, arrival: Time) -> Any:
        calendar = self._problem.instance.calendars.get(task.machine)

        def worked(begin: Time, end: Time) -> Time:
            begin, end = max(begin, arrival), min(end, task.end)
            return 0 if end <= begin else calendar.working_time(begin, end) if calendar else end - begin

        busy: Any = Counter()
        queue = self._lists[task.machine]
        for other in queue[: bisect_left(queue, task.setup_start, key=attrgetter("setup_start"))]:
            if arrival < other.end:
                busy[other.job] += worked(other.setup_start, min(other.end, task.setup_start))
        idle = worked(arrival, task.setup_start) - busy.total()
        causes: Any = Counter(
            {CLOSED: task.end - arrival - worked(arrival, task.end), "its own other lots": busy.pop(job.name, 0)}
        )
        if names := [name for name, _ in (+busy).most_common()]:
            more = f" and {len(names) - 2} more" if len(names) > 2 else ""
            causes[f"order{'s' * (len(names) > 1)} {', '.join(names[:2])}{more}"] = busy.total()
        causes[self._idling(job, task, arrival)] = idle
        return +causes

    def _idling(self, job: Job, task: Task, arrival: Time) -> str:
        """What its machine stands still for."""
        option, state = option_of(job, task), self._problem.instance.machine_states.get(task.machine)
        if state and state.free >= task.setup_start > arrival:
            return "the machine to be free"
        if option and option.uses:
            return " or ".join(option.uses)
        return "a shift with room, or its turn" if self._problem.shifts else "its turn"
