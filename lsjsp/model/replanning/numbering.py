"""Lot numbers that last from plan to plan, because they are written on the lots in the shop.

A solver numbers each job's lots from 1. Here a lot that goes on gets its old number back, and a lot that is new, split
or merged gets a number that no kept task has.
"""

from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from lsjsp.model.checker.material import beginning
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.matching import take_pairs
from lsjsp.model.schedules.schedule import Schedule, Task, working_span
from lsjsp.model.shop.job import Job, arrival_after, wait_before

Series = tuple[str, int]
"""What lots are numbered within: a job, and with variable lots one of its steps (otherwise 0)."""


class _Lot(NamedTuple):
    number: int
    first: Task  # at the step where it enters the plan
    machines: tuple[str, ...]


def series_of(problem: Problem, task: Task) -> Series:
    """Return the series in which a task's lot is numbered."""
    step = task.step if problem.lots == "variable" else 0
    return task.job, step


def with_lasting_numbers(problem: Problem, schedule: Schedule, earlier: Schedule | None) -> Schedule:
    """Return the schedule with lot numbers that continue those of the kept tasks and of the earlier plan."""
    kept = _by_lot(problem, problem.kept)
    old = _by_lot(problem, earlier or ())
    new = _by_lot(problem, schedule)
    jobs = {job.name: job for job in problem.instance.jobs}
    numbers = {}
    for series, new_lots in new.items():
        numbers[series] = _lasting_numbers(problem, jobs[series[0]], _lots(old[series]), _lots(new_lots), kept[series])
    return Schedule(task._replace(lot=numbers[series_of(problem, task)][task.lot]) for task in schedule)


def _by_lot(problem: Problem, tasks: Iterable[Task]) -> dict[Series, dict[int, list[Task]]]:
    """Return the tasks of each lot, in the order of its route."""
    found = defaultdict[Series, dict[int, list[Task]]](dict)
    for task in sorted(tasks, key=attrgetter("step")):
        found[series_of(problem, task)].setdefault(task.lot, []).append(task)
    return found


def _lots(tasks_by_lot: dict[int, list[Task]]) -> list[_Lot]:
    """Return the lots of one series, in the order in which they start."""
    lots = []
    for number, tasks in tasks_by_lot.items():
        machines = tuple(task.machine for task in tasks)
        lots.append(_Lot(number, first=tasks[0], machines=machines))
    return sorted(lots, key=attrgetter("first.start", "number"))


def _lasting_numbers(
    problem: Problem, job: Job, old: list[_Lot], new: list[_Lot], kept: dict[int, list[Task]]
) -> dict[int, int]:
    """Return the lasting number for each of the solver's numbers in one series."""

    def may_continue(before: _Lot, after: _Lot) -> bool:
        """Tell whether all kept tasks of the old lot come before the new lot, on its route and in time."""
        kept_tasks = kept.get(before.number, ())
        return all(task.step < after.first.step and task.end <= after.first.start for task in kept_tasks)

    def is_unbegun(before: _Lot, _: _Lot) -> bool:
        return before.number not in kept

    def is_only_one_left(before: _Lot, after: _Lot) -> bool:
        """Tell whether one lot has become one lot of another size, as when its order is cut."""
        return entry_steps.count(after.first.step) == 2 and may_continue(before, after)

    highest = max([0, *kept, *(lot.number for lot in old)])
    # Each round pairs what the rounds before it have left, by a looser likeness.
    pairs = take_pairs(old, new, attrgetter("first", "machines"), may_continue)
    pairs += take_pairs(old, new, attrgetter("first.step", "first.quantity", "machines"), may_continue)
    pairs += take_pairs(old, new, attrgetter("first.step", "first.quantity"), may_continue)
    entry_steps = [lot.first.step for lot in (*old, *new)]
    pairs += take_pairs(old, new, attrgetter("first.step"), is_only_one_left)
    pairs += take_pairs(old, new, attrgetter("first.step"), is_unbegun)
    # A plan keeps a longest wait by taking units as they came. Where old lots would not keep it, all are cut anew.
    recut_steps = {
        after.first.step
        for before, after in pairs
        if _waits_too_long(problem, job, kept.get(before.number, []), after.first)
    }
    new += [after for _, after in pairs if after.first.step in recut_steps]
    continued = {after.number: before.number for before, after in pairs}
    fresh = {lot.number: number for number, lot in enumerate(new, highest + 1)}
    return continued | fresh


def _waits_too_long(problem: Problem, job: Job, kept_tasks: list[Task], task: Task) -> bool:
    """Tell whether a lot with these kept tasks would overrun a longest wait that still binds it before a task."""
    longest = wait_before(job, task.step)
    if longest is None or not kept_tasks:
        return False
    arrival = arrival_after(job, task.step - 1, kept_tasks[-1].end)
    is_still_counted = any((entry.step, entry.at) == (task.step, arrival) for entry in job.under_way)
    begin, _ = working_span(problem.instance, task, beginning(problem, task)[1])
    return is_still_counted and begin > arrival + longest
