"""The kernels of the public `Solution`: timing an order, its heads and tails, and putting lots back into it."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.objective import Terms, judge
from lsjsp.solvers.core.decoding.placing import place
from lsjsp.solvers.core.decoding.timetable import Timetable, blocker_of, cause_of, new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, assign, processing_of, processing_on
from lsjsp.solvers.search.base import tiny_start


class Times(NamedTuple):
    """These are by operation, and in ticks. Those of an operation that is not in the order mean nothing."""

    start: Array
    end: Array
    tail: Array
    cause: Array  # the operation that it waits for


@kernel
def evaluate_order(
    shop: Shop, table: Timetable, genes: Array, sizes: Array, choice: Array, by_start: Array
) -> tuple[int, int, Terms]:
    """Turn the genes into an order in place, time it, and write it to `by_start` sorted by time.

    Return its length, its excess with that of the user's constraint, and the terms of its objective.
    """
    if shop.has_alternatives:
        for operation in range(shop.operation_count):
            assign(shop, operation, choice[operation])
    count = arrange(shop, genes, len(genes), sizes, table, False)
    makespan, excess = place(shop, genes, count, sizes, table)
    terms, violation = judge(shop, genes, count, sizes, table, makespan)
    for i in range(count):  # an insertion sort, since the order is nearly sorted already
        k = i
        while k > 0 and table.start[by_start[k - 1]] > table.start[genes[i]]:
            by_start[k] = by_start[k - 1]
            k -= 1
        by_start[k] = genes[i]
    return count, excess + violation, terms


@kernel
def find_tails(shop: Shop, table: Timetable, order: Array, sizes: Array, tail: Array, cause: Array) -> None:
    """Write the tail and the cause of each operation, once the order has been timed. The tails must begin at 0."""
    for position in range(len(order) - 1, -1, -1):
        operation = order[position]
        op = shop.operations[operation]
        cause[operation] = cause_of(shop, sizes, table, operation)
        previous = blocker_of(shop, op.machine, table.previous[operation])
        from_setup = table.setup[operation] + processing_of(shop, operation, sizes[op.lot]) + tail[operation]
        from_arrival = from_setup - table.setup[operation] if shop.has_detached_setups else from_setup
        tail[previous] = max(tail[previous], from_setup)
        tail[op.before] = max(tail[op.before], op.lag + from_arrival)
        if cause[operation] != previous:  # this may be a supplier, or the holder of a resource
            tail[cause[operation]] = max(tail[cause[operation]], from_arrival)


@kernel
def merge_lots_in(
    shop: Shop,
    lots: Array,
    time: int,
    sizes: Array,
    choice: Array,
    genes: Array,
    count: int,
    start: Array,
    end: Array,
) -> None:
    """Add the operations of these lots to the first `count` genes, which are sorted by `start`.

    From `time` on, each goes ahead of all that have not begun when its lot arrives. Its times are only estimated,
    and are written to `start` and `end`.
    """
    last_job = -1
    first_end = time  # of the first new lot of that job
    ready_from = time
    for lot in lots:
        job = signed(shop.lots[lot].job)
        if job != last_job:  # with variable lots, a step follows the first lot of the step before
            ready_from = first_end if shop.jobs[job].section and job == last_job + 1 else time
        first = signed(shop.lots[lot].first_operation)
        ready = max(ready_from, shop.operations[first].lag)
        for operation in range(first, first + signed(shop.lots[lot].steps)):
            option = shop.options[choice[operation]]
            start[operation], position = _first_turn(shop, option.machine, ready, choice, genes, count, start, end)
            end[operation] = start[operation] + option.setup + processing_on(shop, choice[operation], sizes[lot])
            for i in range(count, position, -1):
                genes[i] = genes[i - 1]
            genes[position] = operation
            count += 1
            ready = end[operation] + shop.operations[shop.operations[operation].after].lag
        if job != last_job:
            first_end = ready
        last_job = job


@inline
def _first_turn(
    shop: Shop, machine: int, ready: int, choice: Array, genes: Array, count: int, start: Array, end: Array
) -> tuple[int, int]:
    """Return when a machine is free of all that it has begun by `ready`, and the place in the genes for then."""
    free = ready
    position = 0
    while position < count and start[genes[position]] <= free:
        operation = genes[position]
        if shop.options[choice[operation]].machine == machine:
            if start[operation] > ready:
                break
            free = max(free, end[operation])
        position += 1
    return free, position


def warm_up_editing() -> None:
    """Compile these kernels."""
    shop, start, _ = tiny_start()
    table = new_timetable(shop)
    genes = np.arange(shop.operation_count)
    choice = start.choice.astype(np.int64)
    evaluate_order(shop, table, genes, start.sizes, choice, genes.copy())
    find_tails(shop, table, genes, start.sizes, start.start, start.end)
    merge_lots_in(shop, genes[:0], 0, start.sizes, choice, genes, 0, start.start, start.end)
