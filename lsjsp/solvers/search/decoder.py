"""From lot sizes and an order of operations to times."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.jit import Array, inline, kernel, pick
from lsjsp.solvers.search.shop import INDEX, Shop


class Timetable(NamedTuple):
    """What decoding writes, by operation, and the scratch arrays that it needs."""

    start: Array  # of the setup
    end: Array
    previous: Array  # on the machine
    last: Array  # by machine
    progress: Array  # by lot: its next operation
    arrivals: Array  # by stage
    queue: Array  # by job: the first operations of its used lots, in the order in which they pass every step


def new_timetable(shop: Shop) -> Timetable:
    ops, lots = len(shop.ops), len(shop.lots)
    indices = (np.zeros(size, INDEX) for size in (ops, shop.machines, lots, shop.ops["stage"][-1], lots))
    return Timetable(np.zeros(ops, np.int64), np.zeros(ops, np.int64), *indices)


@inline
def setup_after(shop: Shop, previous: int, o: int) -> int:
    op = shop.ops[o]
    return shop.changeover[op.machine, shop.ops[previous].job, op.job] if shop.seqdep else op.setup


@inline
def fit_shift(shift: int, start: int, length: int) -> int:
    """Wait for the next shift if the rest of this one is too short. What fits no shift does not wait."""
    if shift == 0:
        return start
    room = shift - int(np.int64(np.uint64(start) % np.uint64(shift)))
    return pick(pick(length > shift, 0, length) > room, start + room, start)


@inline
def place(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Start the first `count` operations of `order` as early as they can.

    Returns the makespan, and the total time by which operations are longer than a shift.
    """
    for machine in range(shop.machines):
        table.last[machine] = shop.none
    makespan = excess = 0
    for i in range(count):
        o = order[i]
        op = shop.ops[o]
        previous = table.last[op.machine]
        length = setup_after(shop, previous, o) + op.unit * sizes[op.lot]
        start = fit_shift(shop.shift, max(table.end[previous], table.end[op.before]), length)
        excess += max(0, length - shop.shift)
        table.start[o] = start
        table.end[o] = start + length
        table.previous[o] = previous
        table.last[op.machine] = o
        makespan = max(makespan, start + length)
    return makespan, excess if shop.shift else 0


@inline
def arrange(shop: Shop, genes: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> int:
    """Turn any permutation of operations into a feasible order, in place, and return its length.

    A gene only names a lot: its k-th occurrence is the lot's k-th step, and unused lots drop out. Without
    overtaking, the k-th arrival of a job at a step is its k-th lot, by number or by arrival at the first step.
    """
    for lot in range(len(shop.lots)):
        table.progress[lot] = shop.lots[lot].first_op
    length = 0
    for i in range(count):
        lot = shop.ops[genes[i]].lot
        genes[length] = table.progress[lot]
        table.progress[lot] += 1
        length += sizes[lot] > 0
    if not shop.overtaking:  # a pass of its own: in one loop, each counter would wait for the other
        _keep_lot_order(shop, genes, length, sizes, table, by_number)
    return length


@inline
def _keep_lot_order(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> None:
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        used, first = job.first_lot, shop.lots[job.first_lot]
        for lot in range(job.first_lot, job.first_lot + job.lots):
            table.queue[used] = shop.lots[lot].first_op
            used += sizes[lot] > 0
        for step in range(first.steps):
            table.arrivals[shop.ops[first.first_op].stage + step] = job.first_lot
    for i in range(count):
        o = order[i]
        op = shop.ops[o]
        turn, step = table.arrivals[op.stage], o - shop.lots[op.lot].first_op
        table.arrivals[op.stage] = turn + 1
        if not by_number and step == 0:
            table.queue[turn] = o
        order[i] = table.queue[turn] + step


@inline
def share_demand(shop: Shop, keys: Array, sizes: Array) -> None:
    """The thesis's lot sizes: in proportion to the keys, rounded down, the remainder to the first lots."""
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        first, stop = job.first_lot, job.first_lot + job.lots
        total = 0.0
        for lot in range(first, stop):
            total += keys[lot]
        left = job.demand
        for lot in range(first, stop):
            sizes[lot] = int(keys[lot] / total * job.demand) if total > 0 else job.demand // job.lots
            left -= sizes[lot]
        if total == 0:
            sizes[stop - 1] += left
        else:
            for lot in range(first, first + left):
                sizes[lot] += 1


@kernel
def decode_order(shop: Shop, genes: Array, sizes: Array, table: Timetable, by_number: bool) -> tuple[int, int, int]:
    """Arrange and place `genes`. Returns the number of operations, the makespan and the excess."""
    count = arrange(shop, genes, len(genes), sizes, table, by_number)
    makespan, excess = place(shop, genes, count, sizes, table)
    return count, makespan, excess


@kernel
def decode_population(shop: Shop, keys: Array, genes: Array, sizes: Array, table: Timetable, out: Array) -> None:
    """Decode a chromosome a row: its sizes go to `sizes`, its makespan and excess to `out`."""
    for i in range(len(keys)):
        share_demand(shop, keys[i], sizes[i])
        count = arrange(shop, genes[i], genes.shape[1], sizes[i], table, True)
        out[i, 0], out[i, 1] = place(shop, genes[i], count, sizes[i], table)
