"""Longest waits and deadlines that can no longer be kept. They are eased, so that the rest can still be planned.

Units that are under way towards a step with a longest wait cannot be held back, unlike those that have not begun. Each
such lot is *rushed* through the steps that waits tie together. If the earlier plan's times still hold for it, they show
that its wait can be kept. Otherwise it is placed as early as today's shop allows, and if that is too late, its wait is
counted from a later moment.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from lsjsp.model.checker.machines import Kind, setup_needed
from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.earlier import Step
from lsjsp.model.replanning.ledger import Units
from lsjsp.model.replanning.staffing import Staffing
from lsjsp.model.replanning.timing import Timing
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.schedule import Schedule, Task, working_span
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, arrival_after, arrivals_by_step, wait_before
from lsjsp.model.shop.steps import Operation
from lsjsp.model.shop.under_way import UnderWay
from lsjsp.model.values import Time

_MOST_TRIES = 200  # to place one task, or one lot


class Overrun(NamedTuple):
    """An overrun is a `quantity` of units that begin a step after their longest wait has run out at `limit`."""

    job: str
    step: int
    quantity: int
    limit: Time


class _RushedLot(NamedTuple):
    """A lot's units are there from their `arrivals` on. Its `tasks` are tied by waits, and may be `planned`."""

    job: Job
    arrivals: Units
    tasks: list[Task]
    planned: bool

    @property
    def step(self) -> int:
        """Return the step at which the lot waits."""
        return self.tasks[0].step

    @property
    def limit(self) -> Time:
        """Return when the wait of its first unit runs out."""
        return min(self.arrivals) + (wait_before(self.job, self.step) or 0)


def with_waits_eased(
    problem: Problem, instance: Instance, kept: Schedule, remaining: Schedule, now: Time
) -> tuple[Instance, list[Overrun]]:
    """Return the shop of the work that is left, with the waits eased that cannot be kept, and a list of those.

    The `problem` gives only its rules. `remaining` is what the earlier plan had for the work that is left.
    """
    lots = [lot for job in instance.jobs for lot in _rushed_lots(job, remaining)]
    if not lots:
        return instance, []
    lots.sort(key=attrgetter("limit"))
    today = replace(problem, instance=instance)
    bookings = _Bookings(today, kept, now)
    if all(bookings.book_as_planned(lot) for lot in lots):
        return instance, []
    # The plan cannot be kept to, so no lot can count on another task to have set its machine up.
    bookings = _Bookings(today, kept, now)
    displaced = [lot for lot in lots if not (bookings.has_planned_setups(lot) and bookings.book_as_planned(lot))]
    overruns = []
    delays = defaultdict[Step, list[tuple[Units, Time | None]]](list)
    for lot in displaced:
        begin = bookings.book_earliest(lot)
        if begin is None and not lot.planned and lot.limit >= now:
            continue  # other lot sizes may well fit
        if begin is None or begin > lot.limit:
            overruns.append(Overrun(lot.job.name, lot.step, lot.arrivals.total(), lot.limit))
            delays[lot.job.name, lot.step].append((lot.arrivals, begin))
    jobs = {job.name: job for job in instance.jobs}
    for (name, step), delayed in delays.items():
        jobs[name] = _eased(jobs[name], step, delayed)
    return replace(instance, jobs=list(jobs.values())), overruns


def with_deadlines_eased(instance: Instance, now: Time) -> tuple[Instance, list[Job]]:
    """Return the shop without the deadlines that are missed whatever is planned, and the jobs that had them.

    Such a deadline becomes the order's due date, unless it has an earlier one.
    """
    missed = []
    jobs = []
    for job in instance.jobs:
        if job.deadline is not None and _earliest_completion(instance, job, now) > job.deadline:
            missed.append(job)
            job = replace(job, deadline=None, due=job.deadline if job.due is None else min(job.due, job.deadline))
        jobs.append(job)
    return replace(instance, jobs=jobs) if missed else instance, missed


def _earliest_completion(instance: Instance, job: Job, now: Time) -> Time:
    """Return when a job's last unit is finished if it goes through the shop alone, as soon as kept work lets it."""

    def end_on(option: Operation, ready: Time) -> Time:
        state = instance.machine_states.get(option.machine)
        return max(ready, now, state.free if state else 0) + option.processing(1)

    completion: Time = 0
    for entry_step, arrivals in arrivals_by_step(job).items():
        moment, _ = arrivals[-1]
        for step in range(entry_step, len(job.operations) + 1):
            end = min(end_on(option, moment) for option in job.operations[step - 1].options)
            moment = arrival_after(job, step, end)
        completion = max(completion, moment)
    return completion


def _rushed_lots(job: Job, remaining: Schedule) -> Iterable[_RushedLot]:
    """Yield the lots of a job's units that are under way towards a step with a longest wait."""
    for step, arrivals in arrivals_by_step(job).items():
        if wait_before(job, step) is None:
            continue
        left = Units()
        for time, count in arrivals:
            left[time] += count
        last_step = step
        while wait_before(job, last_step + 1) is not None:
            last_step += 1
        for tasks in _planned_lots(job, step, last_step, remaining):
            if tasks[0].quantity <= left.total():
                yield _RushedLot(job, _take_earliest(left, tasks[0].quantity), tasks, planned=True)
        for time, count in (+left).items():
            tasks = [_unplanned_task(job, number, count) for number in range(step, last_step + 1)]
            yield _RushedLot(job, Units({time: count}), tasks, planned=False)


def _planned_lots(job: Job, step: int, last_step: int, remaining: Schedule) -> list[list[Task]]:
    """Return the tasks up to `last_step` of each lot that enters the rest of the plan at `step`, earliest lot first."""
    tasks_by_lot = defaultdict[int, list[Task]](list)
    for task in sorted((task for task in remaining if task.job == job.name), key=attrgetter("step")):
        if task.step <= last_step and option_of(job, task):
            tasks_by_lot[task.lot].append(task)
    steps = list(range(step, last_step + 1))
    lots = [tasks for tasks in tasks_by_lot.values() if [task.step for task in tasks] == steps]
    return sorted(lots, key=lambda tasks: tasks[0].start)


def _take_earliest(stock: Units, count: int) -> Units:
    """Remove so many of the units that arrive first from a stock, and return them."""
    taken = Units()
    for time in sorted(stock):
        taken[time] = min(stock[time], count - taken.total())
    stock.subtract(taken)
    return +taken


def _unplanned_task(job: Job, step: int, quantity: int) -> Task:
    option = job.operations[step - 1].options[0]
    return Task(job.name, 0, step, option.machine, quantity, 0, 0, 0, option.configuration)


def _eased(job: Job, step: int, delayed: list[tuple[Units, Time | None]]) -> Job:
    """Return a job whose delayed units can begin a step. Each entry has some units, and when they can begin, if known.

    Their wait counts from that moment, so that the limit still binds all other units. If there are no others, or that
    moment is not known, the limit goes.
    """
    waiting = Units()
    for entry in job.under_way:
        if entry.step == step:
            waiting[entry.at] += entry.quantity
    beyond = sum(entry.quantity for entry in job.under_way if entry.step > step)
    binds_others = sum(units.total() for units, _ in delayed) < job.demand - beyond
    if not binds_others or any(begin is None for _, begin in delayed):
        operations = list(job.operations)
        operations[step - 2] = replace(operations[step - 2], max_wait=None)
        return replace(job, operations=operations)
    for units, begin in delayed:
        waiting -= units
        waiting[begin or 0] += units.total()
    entries = [entry for entry in job.under_way if entry.step != step]
    entries += [UnderWay(step, count, time) for time, count in waiting.items()]
    return replace(job, under_way=sorted(entries, key=attrgetter("step", "used", "at")))


class _Bookings:
    """The machines and resources that the kept tasks and the rushed lots take. All other work can give way to them."""

    def __init__(self, problem: Problem, kept: Schedule, now: Time) -> None:
        self._problem = problem
        self._instance = problem.instance
        self._job_numbers = {job.name: number for number, job in enumerate(problem.instance.jobs)}
        self._now = now
        self._timing = Timing(problem)
        at_work = [task for task in kept if task.end > now and task.machine not in problem.instance.outside]
        self._staffing = Staffing(problem.instance, at_work)
        self._booked = defaultdict[str, list[Task]](list)  # by machine

    def book_as_planned(self, lot: _RushedLot) -> bool:
        """Book a lot at the earlier plan's times, and tell whether those still hold."""
        if not lot.planned or beginning(self._problem, lot.tasks[0])[1] < max(lot.arrivals):
            return False
        if self._begin(lot.tasks[0]) > lot.limit or not all(self._still_holds(lot.job, task) for task in lot.tasks):
            return False
        self._book(lot.tasks)
        return True

    def has_planned_setups(self, lot: _RushedLot) -> bool:
        """Tell whether a lot's planned setups are those that it needs behind the booked tasks."""
        return all(self._timing.planned_setup(task) == self._setup(task, task.setup_start) for task in lot.tasks)

    def book_earliest(self, lot: _RushedLot) -> Time | None:
        """Book a lot as early as the waits between its tasks allow, and return when it begins, if it finds a place."""
        not_before = [self._now] * len(lot.tasks)
        for _ in range(_MOST_TRIES):
            placed: list[Task] = []
            arrival = max(lot.arrivals)
            for i, task in enumerate(lot.tasks):
                earliest = self._on_best_machine(lot.job, task, not_before[i], arrival)
                if not earliest:
                    self._cancel(placed)
                    return None
                excess = self._begin(earliest) - arrival - (wait_before(lot.job, task.step) or 0)
                if placed and excess > 0:
                    not_before[i - 1] = placed[-1].setup_start + self._least_delay(placed[-1], excess)
                    self._cancel(placed)
                    break
                self._book([earliest])  # at once, since a detached setup may overlap it
                placed.append(earliest)
                arrival = arrival_after(lot.job, task.step, earliest.end)
            else:
                return self._begin(placed[0])
        return None

    def _least_delay(self, task: Task, excess: Time) -> Time:
        """Return how much later a task must start to end so much later. A break in between does some of that."""
        calendar = self._instance.calendars.get(task.machine)
        working_time = calendar.working_time(task.end, task.end + excess) if calendar else excess
        return working_time or min(excess, 1)

    def _book(self, tasks: list[Task]) -> None:
        for task in tasks:
            self._staffing.book(task)
            if task.machine not in self._instance.outside:
                self._booked[task.machine].append(task)

    def _cancel(self, tasks: list[Task]) -> None:
        for task in tasks:
            self._staffing.cancel(task)
            if task.machine not in self._instance.outside:
                self._booked[task.machine].remove(task)

    def _begin(self, task: Task) -> Time:
        """Return the first working moment at which a task has its lot, which is when the lot's wait ends."""
        _, takes_lot = beginning(self._problem, task)
        return working_span(self._instance, task, takes_lot)[0]

    def _free(self, machine: str) -> Time:
        return self._instance.machine_states[machine].free

    def _still_holds(self, job: Job, task: Task) -> bool:
        """Tell whether a planned task finds its machine free and open, and its resources there."""
        option = option_of(job, task)
        assert option
        setup = self._timing.planned_setup(task)
        meets_closure = self._timing.is_hit(task, setup + option.processing(task.quantity))
        meets_closure |= self._timing.is_hit(
            task._replace(end=task.start), min(option.setup, task.start - task.setup_start)
        )
        is_free = self._free(task.machine) <= task.setup_start and not self._clashes(task)
        return is_free and not meets_closure and not self._staffing.first_lack(task, option.uses)

    def _clashes(self, task: Task) -> list[Task]:
        return [
            other
            for other in self._booked[task.machine]
            if task.setup_start < other.end and other.setup_start < task.end
        ]

    def _on_best_machine(self, job: Job, task: Task, not_before: Time, arrival: Time) -> Task | None:
        """Return a task on the option of its step on which it can begin first, or None if it fits on none."""
        placed = []
        for option in job.operations[task.step - 1].options:
            moved = task._replace(machine=option.machine, configuration=option.configuration, setup_start=not_before)
            placed.append(self._first_gap(moved, option, arrival))
        return min(filter(None, placed), key=self._begin, default=None)

    def _first_gap(self, task: Task, option: Operation, arrival: Time) -> Task | None:
        """Return a task at the first times from its `setup_start` on at which its machine and resources are free."""
        free: Time | None = max(self._free(task.machine), task.setup_start)
        work = option.processing(task.quantity)
        for _ in range(_MOST_TRIES):
            if free is None:
                return None
            setup = self._setup(task, free)
            timed = self._timing.retimed(task, free, arrival, setup, work, has_begun=False)
            if not timed:
                return None
            if clashes := self._clashes(timed):
                free = max(other.end for other in clashes)
            elif lack := self._staffing.first_lack(timed, option.uses):
                free = self._timing.next_chance(*lack, self._staffing)
            elif setup != self._setup(task, timed.setup_start):  # it has come behind another booked task
                free = timed.setup_start
            else:
                return timed
        return None

    def _setup(self, task: Task, moment: Time) -> Time:
        """Return the setup that a task needs behind what its machine has run by a moment."""
        state = self._instance.machine_states[task.machine]
        set_up_for: Kind | None = (state.job, state.step or 0, None) if state.job else None
        earlier = [other for other in self._booked[task.machine] if other.end <= moment]
        if earlier:
            previous = max(earlier, key=attrgetter("end"))
            set_up_for = (previous.job, previous.step, previous.configuration)
        return setup_needed(self._problem, self._job_numbers, set_up_for, task)
