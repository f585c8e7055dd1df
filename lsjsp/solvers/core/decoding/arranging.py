"""Turning any permutation of operations into an order that keeps to the routes, so that no operator has to.

The permutation is read as one with repetition (Bierwirth, 1995): a gene only names a lot, and a lot's k-th occurrence
stands for its k-th step.
"""

from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, kernel
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop


@kernel
def arrange_order(shop: Shop, genes: Array, sizes: Array, table: Timetable, by_number: bool) -> int:
    """Arrange all the genes, and return the length of the order. This is `arrange` for callers in Python."""
    return arrange(shop, genes, len(genes), sizes, table, by_number)


@inline
def arrange(shop: Shop, genes: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> int:
    """Turn the first `count` genes into an order of the used lots' operations, in place, and return its length.

    Lots that may not overtake pass every step `by_number`, or else in the order in which they reach the first step.
    """
    for lot in range(len(shop.lots)):
        table.progress[lot] = shop.lots[lot].first_operation
    length = 0
    for i in range(count):
        lot = shop.operations[genes[i]].lot
        genes[length] = table.progress[lot]
        table.progress[lot] += 1
        length += sizes[lot] > 0  # without a branch, for speed: the next gene overwrites that of an unused lot
    if not shop.allows_overtaking:  # a separate pass, since in one loop each counter would wait for the other
        _keep_lot_order(shop, genes, length, sizes, table, by_number)
    return length


@inline
def _keep_lot_order(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> None:
    """Make the k-th arrival at each stage the k-th lot in its job's queue, if the job's lots keep their order."""
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        queue_end = job.first_lot
        for lot in range(job.first_lot, job.first_lot + job.lots):
            table.queue[queue_end] = shop.lots[lot].first_operation
            queue_end += sizes[lot] > 0  # without a branch, for speed: the next lot overwrites an unused one
        first_lot = shop.lots[job.first_lot]
        for step in range(first_lot.steps):
            table.arrivals[shop.operations[first_lot.first_operation].stage + step] = job.first_lot

    for i in range(count):
        operation = order[i]
        op = shop.operations[operation]
        step = operation - shop.lots[op.lot].first_operation
        turn = table.arrivals[op.stage]
        table.arrivals[op.stage] = turn + 1
        if not by_number and step == 0:
            table.queue[turn] = operation
        keeps_order = op.lane == op.stage
        order[i] = branchless(keeps_order, table.queue[turn] + step, operation)
