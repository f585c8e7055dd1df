"""The rules, checked on a finished schedule.

This module reads the instance as the user gave it, and shares no code with any decoder or model.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from lsjsp.model.errors import InputError
from lsjsp.model.instance import Changeovers, Job
from lsjsp.model.problem import Problem
from lsjsp.model.schedule import Schedule, Task, exact_task
from lsjsp.model.values import Time, text

_TIE_STATES = 20_000  # how many partial orders of simultaneous, instant tasks are tried


@dataclass(frozen=True)
class Violation:
    """One broken rule. `lot` and `machine` are None where the rule concerns a whole job or lot."""

    rule: str
    job: str
    lot: int | None
    machine: str | None
    detail: str

    def __str__(self) -> str:
        place = {"job": self.job, "lot": self.lot, "machine": self.machine}
        where = ", ".join(f"{key} {value}" for key, value in place.items() if value is not None)
        return f"{self.rule}: {where}: {self.detail}"


def check(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Every rule that the schedule breaks. An empty list means that it is valid."""
    jobs = {job.name: job for job in problem.instance.jobs}
    found: list[Violation] = []
    lots: dict[str, dict[int, dict[int, Task]]] = {name: defaultdict(dict) for name in jobs}
    placed = []
    for given in schedule:
        task = _identify(given, jobs)
        if isinstance(task, Violation):
            found.append(task)
        elif task.step in lots[task.job][task.lot]:
            found.append(_broken("duplicate", task, f"step {task.step} is listed twice"))
        else:
            lots[task.job][task.lot][task.step] = task
            placed.append(task)
            found += _task_rules(problem, jobs[task.job], task)
    for name, job in jobs.items():
        found += _lot_rules(job, lots[name])
        if not problem.overtaking:
            found += _lot_order(job, lots[name])
    numbers = {name: i for i, name in enumerate(jobs)}
    for machine, tasks in Schedule(placed).by_machine().items():
        found += _overlaps(tasks)
        if problem.seqdep:
            found += _changeovers(tasks, problem.instance.changeovers[machine], numbers)
    return found


def _broken(rule: str, task: Task, detail: str) -> Violation:
    return Violation(rule, task.job, task.lot, task.machine, detail)


def _identify(task: Task, jobs: dict[str, Job]) -> Task | Violation:
    """The task with exact numbers, if it is a step of some job's route."""
    try:
        task = exact_task(task)
    except InputError as error:
        return _broken("number", task, str(error))
    if task.job not in jobs:
        return _broken("unknown_job", task, "the instance has no such job")
    route = jobs[task.job].operations
    if not isinstance(task.lot, int) or task.lot < 1:
        return _broken("lot_number", task, "lots count from 1")
    if not isinstance(task.step, int) or not 1 <= task.step <= len(route):
        return _broken("route", task, f"there is no step {task.step}; the route has steps 1 to {len(route)}")
    if task.machine != route[task.step - 1].machine:
        return _broken("route", task, f"step {task.step} belongs on machine {route[task.step - 1].machine}")
    return task


def _task_rules(problem: Problem, job: Job, task: Task) -> Iterator[Violation]:
    operation = job.operations[task.step - 1]
    if not isinstance(task.quantity, int) or task.quantity < 1:
        yield _broken("quantity", task, f"a lot is a whole number of units, at least 1, not {task.quantity}")
    if task.setup_start < 0:
        yield _broken("negative_time", task, f"the setup starts at {text(task.setup_start)}")
    if (took := task.end - task.start) != (needs := operation.unit_time * task.quantity):
        yield _broken("processing", task, f"{task.quantity} units take {text(needs)}, not {text(took)}")
    if not problem.seqdep and (took := task.start - task.setup_start) != operation.setup:
        yield _broken("setup", task, f"the setup takes {text(operation.setup)}, not {text(took)}")
    if problem.shifts and (length := problem.instance.shift_length):
        boundary = (task.setup_start // length + 1) * length
        if task.end > boundary:
            span = f"{text(task.setup_start)} to {text(task.end)}"
            yield _broken("shift", task, f"{span} crosses the end of a shift at {text(boundary)}")


def _lot_rules(job: Job, lots: dict[int, dict[int, Task]]) -> Iterator[Violation]:
    total = 0
    for lot, steps in lots.items():
        tasks = [steps[step] for step in sorted(steps)]
        total += tasks[0].quantity
        for step, operation in enumerate(job.operations, 1):
            if step not in steps:
                yield Violation("missing", job.name, lot, operation.machine, f"step {step} is not scheduled")
        for before, task in pairwise(tasks):
            if task.quantity != before.quantity:
                yield _broken("lot_size", task, f"the size changes from {before.quantity} to {task.quantity}")
            if task.setup_start < before.end:
                leaves = f"the lot leaves {before.machine} at {text(before.end)}"
                yield _broken("precedence", task, f"the setup starts at {text(task.setup_start)}, but {leaves}")
    if total != job.demand:
        yield Violation("demand", job.name, None, None, f"the lots add up to {total}, not {job.demand}")
    if len(lots) > job.max_lots:
        yield Violation("max_lots", job.name, None, None, f"{len(lots)} lots, but at most {job.max_lots} allowed")


def _lot_order(job: Job, lots: dict[int, dict[int, Task]]) -> Iterator[Violation]:
    """Lots may be numbered in any order, as long as one order holds at every step."""
    whole = [[steps[s] for s in sorted(steps)] for steps in lots.values() if len(steps) == len(job.operations)]
    whole.sort(key=lambda tasks: [(task.setup_start, task.end) for task in tasks])
    for ahead, behind in pairwise(whole):
        for first, second in zip(ahead, behind, strict=True):
            if (second.setup_start, second.end) < (first.setup_start, first.end):
                yield _broken("overtaking", second, f"it passes lot {first.lot} at step {second.step}")
                break


def _overlaps(tasks: list[Task]) -> Iterator[Violation]:
    busy = tasks[0]
    for task in tasks[1:]:
        if task.setup_start < busy.end:
            other = f"job {busy.job}, lot {busy.lot} holds the machine until {text(busy.end)}"
            yield _broken("overlap", task, f"the setup starts at {text(task.setup_start)}, but {other}")
        busy = max(busy, task, key=lambda task: task.end)


def _changeovers(tasks: list[Task], table: Changeovers, numbers: dict[str, int]) -> Iterator[Violation]:
    """Tasks that take no time can tie. They pass if some order among them explains their setups."""

    def needed(previous: str | None, job: str) -> Time:
        return (table.initial if previous is None else table.matrix[numbers[previous]])[numbers[job]]

    def walk(previous: str | None, tied: list[Task]) -> Iterator[Violation]:
        for task in tied:
            if (took := task.start - task.setup_start) != (needs := needed(previous, task.job)):
                after = "as the machine's first" if previous is None else f"after job {previous}"
                yield _broken("changeover", task, f"the setup {after} takes {text(needs)}, not {text(took)}")
            previous = task.job

    def free_endings(starts: list[str | None], tied: list[Task]) -> set[str | None]:
        counts = Counter(task.job for task in tied)
        states = {(start, tuple(counts.values())) for start in starts}
        for _ in tied:
            states = {
                (job, (*left[:i], left[i] - 1, *left[i + 1 :]))
                for previous, left in states
                for i, job in enumerate(counts)
                if left[i] and needed(previous, job) == 0
            }
            if len(states) * len(counts) > _TIE_STATES:
                return set()
        return {job for job, _ in states}

    possible: list[str | None] = [None]  # the jobs that the machine may have run last
    for (begin, end), group in groupby(tasks, key=lambda task: (task.setup_start, task.end)):
        tied = list(group)
        faults = min((list(walk(previous, tied)) for previous in possible), key=len)
        instant = len(tied) > 1 and begin == end and all(task.start == begin for task in tied)
        endings = free_endings(possible, tied) if instant else set()
        if not endings:
            yield from faults
        possible = sorted(endings, key=str) or [tied[-1].job]
