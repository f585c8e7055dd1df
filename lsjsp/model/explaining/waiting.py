"""Where a late order waits, and for what.

The units that finish last are followed back along their route. At each task, the time from their arrival to its end
in which they are not worked on is divided among its causes. The time at an outside machine counts as a wait too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.duties import plan_start
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.pegging import handovers
from lsjsp.model.schedules.schedule import Schedule, Task, completions_of
from lsjsp.model.schedules.spans import Span, merged, open_spans, total_length, without
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.job import Job, arrival_after, arrivals_by_step, wait_before
from lsjsp.model.shop.resources import hours_of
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
    """The waits in a schedule are traced job by job. The way of a lot goes back through its `kept` tasks."""

    def __init__(self, problem: Problem, schedule: Schedule, kept: Schedule) -> None:
        instance = problem.instance
        self._problem = problem
        self._tasks = Schedule([*kept, *schedule])
        self._begun_jobs = {task.job for task in kept}
        self._clock = WallClock.of(instance, self._tasks.makespan)
        self._work_lists = self._tasks.by_machine()
        self._completions = completions_of(instance, schedule)
        self._last_tasks = {task.job: task for task in sorted(self._tasks, key=lambda task: (task.end, task.step))}
        self._sources = defaultdict[Task, list[Task]](list)  # the tasks whose units each task takes
        for source, target, _ in handovers(instance, self._tasks):
            self._sources[target].append(source)
        self._plan_start = plan_start(instance)
        in_house = [instance.calendars.get(machine) for machine in instance.machines if machine not in instance.outside]
        closures = Counter(closure for calendar in in_house if calendar for closure in set(calendar.closed))
        self._holidays = {closure for closure, count in closures.items() if count > max(1, len(in_house) // 2)}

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

    def hindrances(self, job: Job) -> list[tuple[str, Time]]:
        """Return the breakdowns that any of a job's lots meets, also in kept tasks, and its longest times outside."""
        tasks = [task for task in self._tasks if task.job == job.name]
        ends = {(task.lot, task.step): task.end for task in tasks}
        longest: _TimesByName = Counter()
        for task in tasks:
            if task.machine in self._problem.instance.outside:
                longest |= Counter({_lead_time_in_words(task): task.end - task.setup_start})
                continue
            entered = self._arrival(job, task, None)
            arrival = min(task.setup_start, ends.get((task.lot, task.step - 1), entered))
            longest |= Counter(dict(self._breakdowns(task.machine, arrival, task.end)))
        return list(longest.most_common())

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
        if previous:
            return min(begin, arrival_after(job, previous.step, previous.end))
        if task.step == 1:
            known_since = 0 if job.name in self._begun_jobs else self._plan_start
            return min(begin, max(known_since, job.release))
        entry_times = [time for time, _ in arrivals_by_step(job).get(task.step, []) if time <= begin]
        return min(begin, max([self._plan_start, *entry_times]))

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
        instance = self._problem.instance
        is_outside = task.machine in instance.outside
        waits_until = max(arrival, task.setup_start) if is_outside else task.end
        open_time = open_spans(instance.calendars.get(task.machine), arrival, waits_until)
        causes: _TimesByName = Counter(dict(self._breakdowns(task.machine, arrival, waits_until)))
        causes[CLOSED] = waits_until - arrival - total_length(open_time) - causes.total()
        idle = without(open_time, [(task.setup_start, task.end)])
        if is_outside:
            causes[_lead_time_in_words(task)] = task.end - waits_until
        else:
            ahead = [other for other in self._work_lists[task.machine] if other.end > arrival]
            ahead = [other for other in ahead if other.setup_start < task.setup_start]
            causes.update(_causes_in_queue(job, idle, ahead))
            idle = without(idle, [(other.setup_start, other.end) for other in ahead])
        causes.update(self._causes_of_idling(job, task, arrival, idle))
        return +causes  # without those that take no time

    def _breakdowns(self, machine: str, begin: Time, end: Time) -> Iterator[tuple[str, Time]]:
        """Yield each closure of a machine between two moments, in words, with the working time that it takes there.

        A closure that most machines share is a holiday, and counts among the closed hours.
        """
        calendar = self._problem.instance.calendars.get(machine)
        if not calendar:
            return
        breakdowns = merged(
            (since, until) for since, until in calendar.closed if until and (since, until) not in self._holidays
        )
        for since, until in breakdowns:
            if since < end and until > begin:
                usual = replace(calendar, closed=[closure for closure in calendar.closed if closure in self._holidays])
                lost = usual.working_time(max(since, begin), min(until, end))
                yield f"{machine} down from {self._clock.span(since, until)}", lost

    def _causes_of_idling(self, job: Job, task: Task, arrival: Time, idle: list[Span]) -> _TimesByName:
        """Return what a lot waits for in the spans in which its machine is open and stands still."""
        instance = self._problem.instance
        option = option_of(job, task)
        resources = list(option.uses) if option else []
        causes: _TimesByName = Counter()

        def explain(cause: str, unexplained: list[Span]) -> list[Span]:
            causes[cause] += total_length(idle) - total_length(unexplained)
            return unexplained

        state = instance.machine_states.get(task.machine)
        if state and state.free <= task.setup_start:
            idle = explain("the machine to be free", without(idle, [(self._plan_start, state.free)]))
        for resource in resources:
            if calendars := hours_of(instance.resources[resource]):
                on_duty = [span for hours in set(calendars) for span in open_spans(hours, arrival, task.setup_start)]
                idle = explain(f"the hours of {resource}", without(idle, without(idle, on_duty)))
        reasons = [*resources, *self._reasons_to_put_off(job, task)]
        its_turn = "a shift with room, or its turn" if self._problem.shifts else "its turn"
        explain(" or ".join(reasons) or its_turn, [])
        return causes

    def _reasons_to_put_off(self, job: Job, task: Task) -> Iterator[str]:
        """Yield the reasons for which a plan may start a task later than it could."""
        if wait_before(job, task.step + 1) is not None:
            yield "a start put off to keep the longest wait after it"
        if self._problem.objective.earliness:
            yield "starts put off so that no order is early"


def _causes_in_queue(job: Job, waiting: list[Span], ahead: list[Task]) -> _TimesByName:
    """Return how much of its `waiting` a lot spends behind its own order's tasks, and behind those of others."""
    busy_by_job: _TimesByName = Counter()
    for task in ahead:
        overlaps = (min(end, task.end) - max(begin, task.setup_start) for begin, end in waiting)
        busy_by_job[task.job] += sum(overlap for overlap in overlaps if overlap > 0)
    causes: _TimesByName = Counter({"its own other lots": busy_by_job.pop(job.name, 0)})
    other_jobs = [name for name, time in busy_by_job.most_common() if time > 0]
    if other_jobs:
        causes[_orders_in_words(other_jobs)] = busy_by_job.total()
    return causes


def _lead_time_in_words(task: Task) -> str:
    return f"the lead time of {task.machine}"


def _orders_in_words(names: list[str]) -> str:
    """Return words such as "order A", "orders A, B" or "orders A, B and 3 more"."""
    noun = "orders" if len(names) > 1 else "order"
    words = f"{noun} {', '.join(names[:_ORDERS_NAMED])}"
    unnamed_count = len(names) - _ORDERS_NAMED
    return f"{words} and {unnamed_count} more" if unnamed_count > 0 else words
