"""The rules for the lots of one job: their release, their sizes, and their way along the route.

Consistent lots keep their size from step to step. Variable lots are formed anew at every step, and only the material
rule ties them to the step before.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from lsjsp.model.checker.material import beginning, shortages
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, arrivals_by_step, units_to_pass
from lsjsp.model.values import Time, text

Lots = dict[int, dict[int, Task]]  # by lot and step


def lot_rules(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    """Yield the violations in the lots of one job."""
    yield from _release_rule(problem, job, lots)
    if problem.lots == "variable":
        yield from _variable_lot_rules(problem, job, lots)
    else:
        yield from _consistent_lot_rules(problem, job, lots)


def at_step(lots: Lots, step: int) -> list[Task]:
    """Return the tasks that the lots have at a step."""
    return [tasks_by_step[step] for tasks_by_step in lots.values() if step in tasks_by_step]


def _first_task(tasks_by_step: dict[int, Task]) -> Task:
    return tasks_by_step[min(tasks_by_step)]


def _in_route_order(tasks_by_step: dict[int, Task]) -> list[Task]:
    return [tasks_by_step[step] for step in sorted(tasks_by_step)]


def _release_rule(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    """Yield a violation for each lot that begins before the job's release."""
    for tasks_by_step in lots.values():
        if job.under_way and 1 not in tasks_by_step:
            continue  # units that are under way have arrival times of their own
        first = _first_task(tasks_by_step)
        phase, begins = beginning(problem, first)
        if job.release and begins < job.release:
            detail = f"{phase} starts at {text(begins)}, but the job is released at {text(job.release)}"
            yield broken("release", first, detail)


def _variable_lot_rules(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    """Yield the violations of the rules of size and of the material rule, step by step."""
    entering_units = arrivals_by_step(job)
    arrivals: list[tuple[Time, int]] = []
    for number, step in enumerate(job.operations, 1):
        tasks = at_step(lots, number)
        sizes = {task.lot: task.quantity for task in tasks}
        yield from _size_rules(problem, job, sizes, units_to_pass(job, number), f"at step {number}, ")
        if number > 1:
            arrivals += entering_units.get(number, [])
            yield from shortages(problem, "material", tasks, 1, arrivals, f"from step {number - 1}")
        arrivals = [(task.end + step.transfer, task.quantity) for task in tasks]


def _consistent_lot_rules(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    """Yield the violations in lots that keep their size.

    The units that enter the route at one step form a group of lots, and the rules hold within each group.
    Without work under way there is one group, which enters at step 1.
    """
    step_count = len(job.operations)
    arrivals_by_entry = {step: arrivals for step, arrivals in arrivals_by_step(job).items() if step <= step_count}
    groups: dict[int, Lots] = {entry: {} for entry in arrivals_by_entry}
    for lot, tasks_by_step in lots.items():
        first_step = min(tasks_by_step)
        possible_entries = [entry for entry in arrivals_by_entry if entry <= first_step]
        if possible_entries:
            groups[possible_entries[-1]][lot] = tasks_by_step
        else:
            yield broken("under_way", tasks_by_step[first_step], f"all the job's units are past step {first_step}")
    for entry, group in groups.items():
        yield from _group_rules(problem, job, group, entry, arrivals_by_entry[entry])


def _group_rules(
    problem: Problem, job: Job, group: Lots, entry: int, arrivals: list[tuple[Time, int]]
) -> Iterator[Violation]:
    """Yield the violations in the lots of the units that arrive at the step `entry`."""
    for lot, tasks_by_step in group.items():
        yield from _missing_steps(job, lot, tasks_by_step, entry)
        yield from _step_to_step_rules(problem, job, _in_route_order(tasks_by_step))
    sizes = {lot: _first_task(tasks_by_step).quantity for lot, tasks_by_step in group.items()}
    demand = sum(units for _, units in arrivals)
    where = f"from step {entry}, " if job.under_way else ""
    yield from _size_rules(problem, job, sizes, demand, where)
    if entry > 1:
        yield from shortages(problem, "under_way", at_step(group, entry), 1, arrivals, f"at step {entry}")
    if not problem.overtaking and all(len(step.options) == 1 for step in job.operations):
        yield from _overtaking(group, len(job.operations) + 1 - entry, problem.instance.outside)


def _missing_steps(job: Job, lot: int, tasks_by_step: dict[int, Task], entry: int) -> Iterator[Violation]:
    """Yield a violation for each step from `entry` on at which a lot has no task."""
    for number, step in enumerate(job.operations[entry - 1 :], entry):
        if number not in tasks_by_step:
            machine = step.options[0].machine if len(step.options) == 1 else None
            yield Violation("missing", job.name, lot, machine, f"step {number} is not scheduled")


def _step_to_step_rules(problem: Problem, job: Job, tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation wherever one lot changes its size, or begins a step before it is there."""
    for previous, task in pairwise(tasks):
        phase, begins = beginning(problem, task)
        arrives = previous.end + job.operations[previous.step - 1].transfer
        if task.quantity != previous.quantity:
            yield broken("lot_size", task, f"the size changes from {previous.quantity} to {task.quantity}")
        if begins < previous.end:
            leaves = f"the lot leaves {previous.machine} at {text(previous.end)}"
            yield broken("precedence", task, f"{phase} starts at {text(begins)}, but {leaves}")
        elif begins < arrives:
            yield broken("transfer", task, f"{phase} starts at {text(begins)}, but the lot arrives at {text(arrives)}")


def _size_rules(problem: Problem, job: Job, sizes: dict[int, int], demand: int, where: str) -> Iterator[Violation]:
    """Yield the violations in a split of `demand` units into `sizes`, by lot. Each message begins with `where`."""

    def violation(rule: str, detail: str, lot: int | None = None) -> Violation:
        return Violation(rule, job.name, lot, None, where + detail)

    total = sum(sizes.values())
    if total != demand:
        yield violation("demand", f"the lots add up to {total}, not {demand}")
    if len(sizes) > job.max_lots:
        yield violation("max_lots", f"{len(sizes)} lots, but at most {job.max_lots} allowed")
    if problem.fixed_lots and not job.under_way:
        required_count = _fixed_count(job)
        if len(sizes) < required_count:
            yield violation("fixed_lots", f"{len(sizes)} lot(s), but there must be {required_count}")
    for lot, size in sizes.items():
        if 1 <= size < min(job.min_lot_size, demand):
            yield violation("min_lot_size", f"{size} units, but the least is {job.min_lot_size}", lot)
        if job.max_lot_size and size > job.max_lot_size:
            yield violation("max_lot_size", f"{size} units, but the most is {job.max_lot_size}", lot)
    if job.lot_multiple > 1:
        odd_count = sum(size % job.lot_multiple > 0 for size in sizes.values())
        if odd_count > 1:
            detail = f"{odd_count} lots are no multiples of {job.lot_multiple}, and only one may be none"
            yield violation("lot_multiple", detail)
    if problem.lots == "equal" and sizes:
        spread = max(sizes.values()) - min(sizes.values())
        if spread > job.lot_multiple:
            detail = f"the lots differ by {spread} units, but by at most {job.lot_multiple} allowed"
            yield violation("equal_lots", detail)


def _fixed_count(job: Job) -> int:
    """Return `max_lots`, or the most lots that the job's demand fills. One of them need not be a multiple."""
    smallest_multiple = -(-job.min_lot_size // job.lot_multiple) * job.lot_multiple
    beyond_one_lot = max(0, job.demand - job.min_lot_size)
    return min(job.max_lots, 1 + beyond_one_lot // smallest_multiple)


def _overtaking(lots: Lots, step_count: int, outside: Sequence[str]) -> Iterator[Violation]:
    """Yield a violation for each lot that passes the one ahead of it, among those that have all their steps.

    Lots may be numbered in any order, as long as one order holds at every step in the house. At an `outside` machine
    they are side by side, in no order.
    """
    routes = [_in_route_order(tasks) for tasks in lots.values() if len(tasks) == step_count]
    complete_lots = [[task for task in tasks if task.machine not in outside] for tasks in routes]
    complete_lots.sort(key=lambda tasks: [(task.setup_start, task.end) for task in tasks])
    for lot_ahead, lot_behind in pairwise(complete_lots):
        for ahead, behind in zip(lot_ahead, lot_behind, strict=True):
            if (behind.setup_start, behind.end) < (ahead.setup_start, ahead.end):
                yield broken("overtaking", behind, f"it passes lot {ahead.lot} at step {behind.step}")
                break
