"""Where a late order waits, and for what.

The units that finish last are followed back along their route. At each task, the time from their arrival to its end
in which they are not worked on is divided among its causes.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from operator import attrgetter
from typing import Any, NamedTuple

from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task, completions_of
from lsjsp.model.shop.job import Job, arrivals_by_step
from lsjsp.model.values import Time

CLOSED = "closed hours"
_ORDERS_NAMED = 2  # among those that a lot queues behind

_TimesByName = Any  # a `Counter` of times, which type checkers allow to count only in ints


class Wait(NamedTuple):
    """A lot waits before a task and in its pauses. The `causes` add up to the wait's length, the longest first."""

    task: Task
    causes: list[tuple[str, Time]]

    @property
    def length(self) -> Time:
        """Return how long the lot waits in all."""
        return sum(time for _, time in self.causes)


class Waits:
    """The waits in a schedule are traced job by job. The `kept` tasks hold their machines until those are free."""

    def __init__(self, problem: Problem, schedule: Schedule, kept: Schedule) -> None:
        instance = problem.instance
        self._problem = problem
        self._work_lists = Schedule([*kept, *schedule]).by_machine()
        self._completions = completions_of(instance, schedule)
        self._last_tasks = {task.job: task for task in sorted(schedule, key=lambda task: (task.end, task.step))}
        self._sources = defaultdict[Task, list[Task]](list)  # the tasks whose units each task takes
        for source, target, _ in handovers(instance, schedule):
            self._sources[target].append(source)
        states = instance.machine_states
        every_machine_has_a_state = len(states) == len(instance.machines)
        self._plan_start = min(state.free for state in states.values()) if every_machine_has_a_state else 0

    def longest(self, job: Job) -> Wait | None:
        """Return the longest wait on the way of the job's units that finish last, or None if they never wait."""
        waits = []
        task = self._last_tasks.get(job.name)
        while task:
            sources = [source for source in self._sources[task] if source.end <= task.start]
            sources_in_job = [source for source in sources if source.job == job.name]
            previous = max(sources_in_job, key=attrgetter("end"), default=None)
            wait = self._wait_at(job, task, previous, sources)
            if wait.causes:
                waits.append(wait)
            task = previous
        return max(waits, key=attrgetter("length"), default=None)

    def _wait_at(self, job: Job, task: Task, previous: Task | None, sources: list[Task]) -> Wait:
        """Return a lot's wait at a task: first for the orders that it needs, and then at the machine."""
        arrival = self._arrival(job, task, previous)
        causes: _TimesByName = Counter()
        supplier_ends = self._supplier_ends(job, task, sources)
        if supplier_ends:
            last_supplier = sorted(supplier_ends, key=lambda name: supplier_ends[name])[-1]
            supplied_at = supplier_ends[last_supplier]
            causes[f"order {last_supplier} to be made"] = max(0, supplied_at - arrival)
            arrival = max(arrival, supplied_at)
        all_causes = causes + self._causes_at_machine(job, task, arrival)  # a sum of Counters keeps only times above 0
        return Wait(task, all_causes.most_common())

    def _arrival(self, job: Job, task: Task, previous: Task | None) -> Time:
        """Return when a task's units are there, from the `previous` task or by entering the route at this step."""
        _, begin = beginning(self._problem, task)
        entry_times = [time for time, _ in arrivals_by_step(job).get(task.step, []) if time <= begin]
        from_previous = previous.end + job.operations[previous.step - 1].transfer if previous else 0
        return min(begin, max(self._plan_start, from_previous, *entry_times))

    def _supplier_ends(self, job: Job, task: Task, sources: list[Task]) -> dict[str, Time]:
        """Return when each other job has done what a task needs: made its components, or completed before it."""
        sources_by_end = sorted(sources, key=attrgetter("end"))
        ends = {source.job: source.end for source in sources_by_end if source.job != job.name}
        if task.step == 1:
            for name in job.after:
                ends[name] = self._completions[name]
        return ends

    def _causes_at_machine(self, job: Job, task: Task, arrival: Time) -> _TimesByName:
        """Return how long a lot that has arrived waits for each cause: closed hours, other lots, or an idle machine."""
        calendar = self._problem.instance.calendars.get(task.machine)

        def working_time(begin: Time, end: Time) -> Time:
            """Return the machine's working time in the part of a span in which the lot is there."""
            begin = max(begin, arrival)
            end = min(end, task.end)
            if end <= begin:
                return 0
            return calendar.working_time(begin, end) if calendar else end - begin

        work_list = self._work_lists[task.machine]
        position = bisect_left(work_list, task.setup_start, key=attrgetter("setup_start"))
        busy_by_job: _TimesByName = Counter()
        for earlier in work_list[:position]:
            if arrival < earlier.end:
                busy_by_job[earlier.job] += working_time(earlier.setup_start, min(earlier.end, task.setup_start))
        idle_time = working_time(arrival, task.setup_start) - busy_by_job.total()

        causes: _TimesByName = Counter()
        causes[CLOSED] = task.end - arrival - working_time(arrival, task.end)
        causes["its own other lots"] = busy_by_job.pop(job.name, 0)
        other_jobs = [name for name, time in busy_by_job.most_common() if time > 0]
        if other_jobs:
            causes[_orders_in_words(other_jobs)] = busy_by_job.total()
        causes[self._cause_of_idling(job, task, arrival)] = idle_time
        return +causes  # without those that take no time

    def _cause_of_idling(self, job: Job, task: Task, arrival: Time) -> str:
        """Return what a lot waits for while its machine stands still."""
        option = option_of(job, task)
        state = self._problem.instance.machine_states.get(task.machine)
        if state and state.free >= task.setup_start > arrival:
            return "the machine to be free"
        if option and option.uses:
            return " or ".join(option.uses)
        return "a shift with room, or its turn" if self._problem.shifts else "its turn"


def _orders_in_words(names: list[str]) -> str:
    """Return words such as "order A", "orders A, B" or "orders A, B and 3 more"."""
    noun = "orders" if len(names) > 1 else "order"
    words = f"{noun} {', '.join(names[:_ORDERS_NAMED])}"
    unnamed_count = len(names) - _ORDERS_NAMED
    return f"{words} and {unnamed_count} more" if unnamed_count > 0 else words
