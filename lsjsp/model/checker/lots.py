"""The rules for the lots of one job."""

from collections.abc import Iterator
from itertools import pairwise

from lsjsp.model.checker.material import beginning, shortages
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, entering, units_at
from lsjsp.model.values import Time, text

Lots = dict[int, dict[int, Task]]  # by lot and step


def lot_rules(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    for first in (steps[min(steps)] for steps in lots.values() if 1 in steps or not job.under_way):
        what, begins = beginning(problem, first)
        if job.release and begins < job.release:
            detail = f"{what} starts at {text(begins)}, but the job is released at {text(job.release)}"
            yield broken("release", first, detail)
    if problem.lots == "variable":
        yield from _variable(problem, job, lots)
        return
    entries = {step: own for step, own in entering(job).items() if step <= len(job.operations)}
    groups: dict[int, Lots] = {step: {} for step in entries}
    for lot, steps in lots.items():
        if earlier := [step for step in entries if step <= min(steps)]:
            groups[earlier[-1]][lot] = steps
        else:
            yield broken("under_way", steps[min(steps)], f"all the job's units are past step {min(steps)}")
    for entry, group in groups.items():
        where, demand = f"from step {entry}, " * bool(job.under_way), sum(units for _, units in entries[entry])
        yield from _consistent(problem, job, group, entry)
        yield from _sizes(problem, job, {lot: own[min(own)].quantity for lot, own in group.items()}, demand, where)
        if entry > 1:
            yield from shortages(problem, "under_way", at_step(group, entry), 1, entries[entry], f"at step {entry}")
        if not problem.overtaking and all(len(step.options) == 1 for step in job.operations):
            yield from _lot_order(group, len(job.operations) + 1 - entry)


def at_step(lots: Lots, step: int) -> list[Task]:
    return [steps[step] for steps in lots.values() if step in steps]


def _variable(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    arrivals, entries = list[tuple[Time, int]](), entering(job)
    for number, step in enumerate(job.operations, 1):
        tasks, where = at_step(lots, number), f"at step {number}, "
        yield from _sizes(problem, job, {task.lot: task.quantity for task in tasks}, units_at(job, number), where)
        if number > 1:
            arrivals += entries.get(number, [])
            yield from shortages(problem, "material", tasks, 1, arrivals, f"from step {number - 1}")
        arrivals = [(task.end + step.transfer, task.quantity) for task in tasks]


def _consistent(problem: Problem, job: Job, lots: Lots, entry: int) -> Iterator[Violation]:
    for lot, steps in lots.items():
        tasks = [steps[step] for step in sorted(steps)]
        for number, step in enumerate(job.operations[entry - 1 :], entry):
            if number not in steps:
                machine = step.options[0].machine if len(step.options) == 1 else None
                yield Violation("missing", job.name, lot, machine, f"step {number} is not scheduled")
        for before, task in pairwise(tasks):
            what, begins = beginning(problem, task)
            arrives = before.end + job.operations[before.step - 1].transfer
            if task.quantity != before.quantity:
                yield broken("lot_size", task, f"the size changes from {before.quantity} to {task.quantity}")
            if begins < before.end:
                leaves = f"the lot leaves {before.machine} at {text(before.end)}"
                yield broken("precedence", task, f"{what} starts at {text(begins)}, but {leaves}")
            elif begins < arrives:
                yield broken(
                    "transfer", task, f"{what} starts at {text(begins)}, but the lot arrives at {text(arrives)}"
                )


def _sizes(problem: Problem, job: Job, sizes: dict[int, int], demand: int, where: str) -> Iterator[Violation]:
    def broken(rule: str, detail: str, lot: int | None = None) -> Violation:
        return Violation(rule, job.name, lot, None, where + detail)

    if (total := sum(sizes.values())) != demand:
        yield broken("demand", f"the lots add up to {total}, not {demand}")
    if len(sizes) > job.max_lots:
        yield broken("max_lots", f"{len(sizes)} lots, but at most {job.max_lots} allowed")
    if problem.fixed_lots and not job.under_way and len(sizes) < (count := _fixed_count(job)):
        yield broken("fixed_lots", f"{len(sizes)} lot(s), but there must be {count}")
    for lot, size in sizes.items():
        if 1 <= size < min(job.min_lot_size, demand):
            yield broken("min_lot_size", f"{size} units, but the least is {job.min_lot_size}", lot)
        if job.max_lot_size and size > job.max_lot_size:
            yield broken("max_lot_size", f"{size} units, but the most is {job.max_lot_size}", lot)
    if job.lot_multiple > 1 and (odd := sum(size % job.lot_multiple > 0 for size in sizes.values())) > 1:
        yield broken("lot_multiple", f"{odd} lots are no multiples of {job.lot_multiple}, and only one may be none")
    if problem.lots == "equal" and sizes and (spread := max(sizes.values()) - min(sizes.values())) > job.lot_multiple:
        yield broken("equal_lots", f"the lots differ by {spread} units, but by at most {job.lot_multiple} allowed")


def _fixed_count(job: Job) -> int:
    """Return `max_lots`, or the most lots that the job's demand fills. One of them need not be a multiple."""
    smallest_multiple = -(-job.min_lot_size // job.lot_multiple) * job.lot_multiple
    beyond_one_lot = max(0, job.demand - job.min_lot_size)
    return min(job.max_lots, 1 + beyond_one_lot // smallest_multiple)


def _lot_order(lots: Lots, count: int) -> Iterator[Violation]:
    """Lots may be numbered in any order, as long as one order holds at every step."""
    whole = [[steps[s] for s in sorted(steps)] for steps in lots.values() if len(steps) == count]
    whole.sort(key=lambda tasks: [(task.setup_start, task.end) for task in tasks])
    for ahead, behind in pairwise(whole):
        for first, second in zip(ahead, behind, strict=True):
            if (second.setup_start, second.end) < (first.setup_start, first.end):
                yield broken("overtaking", second, f"it passes lot {first.lot} at step {second.step}")
                break
