"""The rules, checked on a finished schedule.

This module reads the instance as the user gave it, and shares no code with any decoder or model.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from lsjsp.model.errors import InputError
from lsjsp.model.instance import Job, Operation
from lsjsp.model.problem import Problem
from lsjsp.model.schedule import Schedule, Task, exact_task
from lsjsp.model.values import Time, text

_Kind = tuple[str, int]  # all that a setup depends on: the job, and perhaps the step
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
        found += _lot_rules(problem, job, lots[name])
        found += _lot_sizes(problem, job, lots[name])
        if not problem.overtaking and all(len(step.options) == 1 for step in job.operations):
            found += _lot_order(job, lots[name])
    numbers = {name: i for i, name in enumerate(jobs)}
    for tasks in Schedule(placed).by_machine().values():
        found += _overlaps(tasks)
        if _depends_on_order(problem, tasks[0].machine):
            found += _changeovers(problem, tasks, numbers)
        if not problem.intermingling:
            found += _intermingling(tasks)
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
    if task.machine not in (machines := [option.machine for option in route[task.step - 1].options]):
        return _broken("route", task, f"step {task.step} belongs on machine {' or '.join(machines)}")
    return task


def _option(job: Job, task: Task) -> Operation:
    return next(option for option in job.operations[task.step - 1].options if option.machine == task.machine)


def _depends_on_order(problem: Problem, machine: str) -> bool:
    return machine in problem.instance.changeovers if problem.seqdep else problem.setups != "every_lot"


def _took(problem: Problem, task: Task, begin: Time, end: Time) -> Time:
    """Work that may pause counts only while its machine is open."""
    calendar = problem.instance.calendars.get(task.machine)
    return calendar.working_time(begin, end) if calendar and not problem.shifts and begin <= end else end - begin


def _task_rules(problem: Problem, job: Job, task: Task) -> Iterator[Violation]:
    operation, calendar = _option(job, task), problem.instance.calendars.get(task.machine)
    if not isinstance(task.quantity, int) or task.quantity < 1:
        yield _broken("quantity", task, f"a lot is a whole number of units, at least 1, not {task.quantity}")
    if task.setup_start < 0:
        yield _broken("negative_time", task, f"the setup starts at {text(task.setup_start)}")
    if (took := _took(problem, task, task.start, task.end)) != (needs := operation.unit_time * task.quantity):
        yield _broken("processing", task, f"{task.quantity} units take {text(needs)}, not {text(took)}")
    fixed = not _depends_on_order(problem, task.machine)
    if fixed and (took := _took(problem, task, task.setup_start, task.start)) != operation.setup:
        yield _broken("setup", task, f"the setup takes {text(operation.setup)}, not {text(took)}")
    if problem.shifts and calendar:
        if not calendar.holds(task.setup_start, task.end):
            yield _broken("window", task, f"{_span(task)} does not lie within one window of the calendar")
    elif problem.shifts and (length := problem.instance.shift_length):
        boundary = (task.setup_start // length + 1) * length
        if task.end > boundary:
            yield _broken("shift", task, f"{_span(task)} crosses the end of a shift at {text(boundary)}")


def _span(task: Task) -> str:
    return f"{text(task.setup_start)} to {text(task.end)}"


def _lot_rules(problem: Problem, job: Job, lots: dict[int, dict[int, Task]]) -> Iterator[Violation]:
    what, field = ("the processing", "start") if problem.detached else ("the setup", "setup_start")
    for lot, steps in lots.items():
        tasks = [steps[step] for step in sorted(steps)]
        for number, step in enumerate(job.operations, 1):
            if number not in steps:
                machine = step.options[0].machine if len(step.options) == 1 else None
                yield Violation("missing", job.name, lot, machine, f"step {number} is not scheduled")
        if job.release and (begins := getattr(tasks[0], field)) < job.release:
            detail = f"{what} starts at {text(begins)}, but the job is released at {text(job.release)}"
            yield _broken("release", tasks[0], detail)
        for before, task in pairwise(tasks):
            begins, arrives = getattr(task, field), before.end + job.operations[before.step - 1].transfer
            if task.quantity != before.quantity:
                yield _broken("lot_size", task, f"the size changes from {before.quantity} to {task.quantity}")
            if begins < before.end:
                leaves = f"the lot leaves {before.machine} at {text(before.end)}"
                yield _broken("precedence", task, f"{what} starts at {text(begins)}, but {leaves}")
            elif begins < arrives:
                yield _broken(
                    "transfer", task, f"{what} starts at {text(begins)}, but the lot arrives at {text(arrives)}"
                )


def _lot_sizes(problem: Problem, job: Job, lots: dict[int, dict[int, Task]]) -> Iterator[Violation]:
    def broken(rule: str, detail: str, lot: int | None = None) -> Violation:
        return Violation(rule, job.name, lot, None, detail)

    sizes = {lot: steps[min(steps)].quantity for lot, steps in lots.items()}
    if (total := sum(sizes.values())) != job.demand:
        yield broken("demand", f"the lots add up to {total}, not {job.demand}")
    if len(lots) > job.max_lots:
        yield broken("max_lots", f"{len(lots)} lots, but at most {job.max_lots} allowed")
    for lot, size in sizes.items():
        if 1 <= size < min(job.min_lot_size, job.demand):
            yield broken("min_lot_size", f"{size} units, but the least is {job.min_lot_size}", lot)
        if job.max_lot_size and size > job.max_lot_size:
            yield broken("max_lot_size", f"{size} units, but the most is {job.max_lot_size}", lot)
    if job.lot_multiple > 1 and (odd := sum(size % job.lot_multiple > 0 for size in sizes.values())) > 1:
        yield broken("lot_multiple", f"{odd} lots are no multiples of {job.lot_multiple}, and only one may be none")
    if problem.lots == "equal" and sizes and (spread := max(sizes.values()) - min(sizes.values())) > job.lot_multiple:
        yield broken("equal_lots", f"the lots differ by {spread} units, but by at most {job.lot_multiple} allowed")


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


def _intermingling(tasks: list[Task]) -> Iterator[Violation]:
    batches: dict[tuple[str, int], list[Task]] = defaultdict(list)
    for task in tasks:
        batches[task.job, task.step].append(task)
    spans = sorted(batches.values(), key=lambda batch: (batch[0].setup_start, batch[-1].end))
    for ahead, behind in pairwise(spans):
        if behind[0].setup_start < ahead[-1].end and len(ahead) > 1:
            detail = f"it comes between the lots of job {ahead[0].job} at step {ahead[0].step}"
            yield _broken("intermingling", behind[0], detail)


def _changeovers(problem: Problem, tasks: list[Task], numbers: dict[str, int]) -> Iterator[Violation]:
    """One machine's setups, where they depend on the lot before.

    Tasks that take no time can tie. They pass if some order among them explains their setups.
    """
    table = problem.instance.changeovers[tasks[0].machine] if problem.seqdep else None

    def kind(task: Task) -> _Kind:
        return task.job, 0 if table else task.step

    def needed(previous: _Kind | None, task: Task) -> Time:
        if table:
            return (table.initial if previous is None else table.matrix[numbers[previous[0]]])[numbers[task.job]]
        same = (
            previous is not None and previous[0] == task.job and (problem.setups == "new_job" or previous == kind(task))
        )
        return 0 if same else _option(problem.instance.jobs[numbers[task.job]], task).setup

    def walk(previous: _Kind | None, tied: list[Task]) -> Iterator[Violation]:
        for task in tied:
            if (took := _took(problem, task, task.setup_start, task.start)) != (needs := needed(previous, task)):
                after = "as the machine's first" if previous is None else f"after job {previous[0]}"
                detail = f"the setup {after} takes {text(needs)}, not {text(took)}"
                yield _broken("changeover" if table else "setup", task, detail)
            previous = kind(task)

    def free_endings(starts: list[_Kind | None], tied: list[Task]) -> set[_Kind | None]:
        counts, samples = Counter(map(kind, tied)), {kind(task): task for task in tied}
        states = {(start, tuple(counts.values())) for start in starts}
        for _ in tied:
            states = {
                (own, (*left[:i], left[i] - 1, *left[i + 1 :]))
                for previous, left in states
                for i, own in enumerate(counts)
                if left[i] and needed(previous, samples[own]) == 0
            }
            if len(states) * len(counts) > _TIE_STATES:
                return set()
        return {own for own, _ in states}

    possible: list[_Kind | None] = [None]  # what the machine may have run last
    for (begin, end), group in groupby(tasks, key=lambda task: (task.setup_start, task.end)):
        tied = list(group)
        faults = min((list(walk(previous, tied)) for previous in possible), key=len)
        instant = len(tied) > 1 and begin == end and all(task.start == begin for task in tied)
        endings = free_endings(possible, tied) if instant else set()
        if not endings:
            yield from faults
        possible = sorted(endings, key=str) or [kind(tied[-1])]
