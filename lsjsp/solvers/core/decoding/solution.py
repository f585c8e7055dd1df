"""A decoded solution, and the schedule that it stands for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule, Task
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.decoder import Terms, arrange_order, new_timetable
from lsjsp.solvers.core.decoding.placing import place_order
from lsjsp.solvers.core.shop.arrays import Shop, is_ordered_by_stage, processing_times, with_options

RELAXED = 2**62


class Solution(NamedTuple):
    """`order` lists the used operations by time. A job's used lots come first, numbered as they start."""

    order: Array
    sizes: Array
    choice: Array  # each operation's option
    start: Array  # when it takes its lot
    end: Array
    setup: Array
    makespan: int
    value: int  # of the objective
    excess: int  # over the windows; a solution is a schedule only if this is 0
    terms: Terms  # of the value

    @property
    def rank(self) -> tuple[int, int]:
        return self.excess, self.value

    @property
    def is_relaxed(self) -> bool:
        """Whose times come from a relaxation, so that it is a start for packing and no schedule."""
        return self.excess == RELAXED


def decode(
    shop: Shop,
    genes: Array,
    sizes: Array,
    choice: Array | None = None,
    by_number: bool = False,
    floors: Array | int = 0,
) -> Solution:
    """`genes` is any permutation of operations that includes those of the used lots. By default `shop` has chosen.

    In a coupled shop, no setup begins before its entry in `floors`.
    """
    shop = shop if choice is None else with_options(shop, choice)
    order, table = genes.astype(INDEX), new_timetable(shop)
    table.floor[:-1] = floors
    order = order[: arrange_order(shop, order, sizes, table, by_number)]
    makespan, terms, excess = place_order(shop, order, sizes, table)
    by_time = order[np.argsort(table.start[order], kind="stable")]
    order = order if is_ordered_by_stage(shop) else by_time

    first_operation = shop.lots["first_operation"].astype(np.int64)
    position = np.full(len(shop.operations), len(order))
    position[by_time] = np.arange(len(order))
    old_lot = np.lexsort((position[first_operation], shop.lots["job"]))
    old_op = np.arange(len(shop.operations))
    old_op[:-1] += np.repeat(first_operation[old_lot] - first_operation, shop.lots["steps"])
    new_op = np.empty(len(shop.operations), INDEX)
    new_op[old_op] = np.arange(len(shop.operations))
    by_op = (values[old_op] for values in (shop.operations["option"], table.start, table.end, table.setup))
    return Solution._make((new_op[order], sizes[old_lot], *by_op, makespan, sum(terms), excess, terms))


def operation_lengths(shop: Shop, solution: Solution) -> Array:
    """Of the operations in order, in working time."""
    return (processing_times(shop, solution.choice, solution.sizes) + solution.setup)[solution.order]


def mean_length(shop: Shop, solution: Solution) -> float:
    return max(1.0, float(operation_lengths(shop, solution).mean()))


def task_times(ticks: Ticks, shop: Shop, solution: Solution) -> Iterator[tuple[int, int, int]]:
    """For each operation in order, its setup's start, its start and its end. Nothing begins in a break."""
    order = solution.order
    options = shop.options[solution.choice[order]]
    processing = processing_times(shop, solution.choice, solution.sizes)[order]
    columns = (options["machine"], solution.setup[order], processing, solution.end[order])
    for machine, setup, work, end in zip(*(column.tolist() for column in columns), strict=True):
        if ticks.rules.fits or solution.excess or not (windows := ticks.calendars[machine]):
            yield end - work - setup, end - work, end
        else:
            worked = windows.worked(end) - work
            start = min(end, windows.when(worked, latest=True))
            yield min(start, windows.when(worked - setup, latest=True)), start, end


def to_schedule(problem: Problem, shop: Shop, solution: Solution) -> Schedule:
    """A job's lots are numbered as they begin; with variable lots, at each step."""
    ticks, jobs, order = ticks_of(problem), problem.instance.jobs, solution.order
    ops, times = shop.operations[order], np.array(list(task_times(ticks, shop, solution)), np.int64)
    routes, firsts = shop.jobs[ops["job"]], np.flatnonzero(ops["before"] == shop.no_operation)
    pools = routes["pool"][firsts]
    turns = np.lexsort((times[firsts, int(shop.has_detached_setups)], pools))
    numbers = np.zeros(len(shop.lots), np.int64)
    numbers[ops["lot"][firsts[turns]]] = 1 + np.arange(len(turns)) - pools[turns].searchsorted(pools[turns])
    columns = (
        ops["owner"],
        numbers[ops["lot"]],
        order - shop.lots["first_operation"][ops["lot"]] + routes["first_step"],
        solution.choice[order] - shop.stages["first_option"][ops["stage"]],
        solution.sizes[ops["lot"]],
        times,
    )
    tasks = []
    for j, lot, s, k, size, moments in zip(*(column.tolist() for column in columns), strict=True):
        option = jobs[j].operations[s].options[k]
        tasks.append(
            Task(jobs[j].name, lot, s + 1, option.machine, size, *map(ticks.to_time, moments), option.configuration)
        )
    return Schedule(tasks)


def best_of(*solutions: Solution) -> Solution:
    """Return the first solution with the least excess, and among those with the least value."""
    return min(solutions, key=lambda solution: solution.rank)
