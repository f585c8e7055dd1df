"""Placing operations under every rule. `decoder.place_range` is the short way for shops that are not coupled."""

from lsjsp.solvers.kernels.calendars import work_through, worked
from lsjsp.solvers.kernels.decoder import (
    Terms,
    Timetable,
    itemise,
    makespan_of,
    place_range,
    resume,
    setup_after,
    setup_on,
    timing,
)
from lsjsp.solvers.kernels.jit import Array, apart, inline, kernel
from lsjsp.solvers.kernels.material import SHORT, book, empty, supplied
from lsjsp.solvers.kernels.mending import group_by_stage, mend
from lsjsp.solvers.kernels.shop import Shop, assign


@inline
def place(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Start the first `count` operations of `order` as early as they can. It is mended where a rule forbids it.

    Returns the makespan, and the total time by which operations fit no window.
    """
    if shop.coupled:
        excess = place_coupled(shop, order, count, sizes, table)
    else:
        if shop.together:
            mend(shop, order, count, sizes, table.mending, table.stock)
        resume(shop, order, 0, table)
        excess = place_range(shop, order, 0, count, sizes, table)
    return makespan_of(shop, table), excess


@kernel
def place_order(shop: Shop, order: Array, sizes: Array, table: Timetable) -> tuple[int, Terms, int]:
    """Returns the makespan, the terms and the excess."""
    makespan, excess = place(shop, order, len(order), sizes, table)
    return makespan, itemise(shop, order, len(order), sizes, table, makespan), excess


@apart
def place_coupled(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> int:
    """Returns the excess.

    To close a gap, the batch's earlier lots go later. What was placed since may depend on them, so passes repeat
    until none moves. That may never happen, and then the batches go whole, which needs one pass.
    """
    passes, excess, mended = shop.passes, 0, not shop.together
    for i in range(count if shop.gapless else 0):
        table.floor[order[i]] = 0
    while True:
        if shop.gapless and passes == 0:
            group_by_stage(shop, order, count, table.mending)
        elif not mended:
            mend(shop, order, count, sizes, table.mending, table.stock)
        clear(shop, table)
        excess, moved, mended = 0, False, True
        for i in range(count):
            o = order[i]
            op = shop.ops[o]
            arrival, cause = arrival_of(shop, o, sizes[op.lot], sizes, table)
            if arrival == SHORT:
                mended = False
                break
            previous, setup = table.last[op.machine], setup_after(shop, table.last[op.machine], o)
            free = max(table.end[previous], table.floor[o] if passes else 0)
            start, end, over = timing(shop, op.machine, free, arrival, setup, op.unit * sizes[op.lot])
            table.cause[o] = previous if table.end[previous] >= arrival - setup * shop.detached else cause
            enter(shop, o, sizes[op.lot], start, end, setup, table)
            excess += over
            if shop.gapless and shop.ops[previous].stage == op.stage:
                moved |= _close_gap(shop, o, setup + op.unit * sizes[op.lot], sizes, table)
        if mended and not (moved and passes):
            return excess
        passes -= mended


@inline
def clear(shop: Shop, table: Timetable) -> None:
    """Get ready to place the first operation."""
    for machine in range(shop.machines):
        table.last[machine] = shop.none
    empty(table.stock)


@inline
def arrival_of(shop: Shop, o: int, units: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """When an operation's lot is there, or `SHORT`; and what it comes from. A first step needs so many more units."""
    op = shop.ops[o]
    if shop.linked and op.before == shop.none:
        arrival, cause = supplied(shop, table.stock, op.job, units, sizes, table.end)
        return (arrival, cause) if arrival >= op.lag else (op.lag, shop.none)
    return table.end[op.before] + op.lag, int(op.before)


@inline
def enter(shop: Shop, o: int, size: int, start: int, end: int, setup: int, table: Timetable) -> None:
    """Write down the times of the next operation on its machine."""
    machine = shop.ops[o].machine
    table.start[o], table.end[o], table.setup[o], table.previous[o] = start, end, setup, table.last[machine]
    table.last[machine] = o
    if shop.linked:
        book(shop, table.stock, o, size, table.end)


@inline
def try_option(shop: Shop, o: int, number: int, size: int, arrival: int, table: Timetable) -> tuple[int, int, int, int]:
    """The start, the end, the excess and the setup, if the operation came next on that option. For dispatching."""
    option = shop.options[number]
    previous = table.last[option.machine]
    setup = setup_on(shop, previous, o, option.machine, option.setup)
    start, end, excess = timing(shop, option.machine, table.end[previous], arrival, setup, option.unit * size)
    return start, end, excess, setup


@inline
def commit(shop: Shop, o: int, number: int, size: int, arrival: int, table: Timetable) -> int:
    """Place it on that option. Returns its excess."""
    start, end, excess, setup = try_option(shop, o, number, size, arrival, table)
    if shop.flexible:
        assign(shop, o, number)
    enter(shop, o, size, start, end, setup, table)
    return excess


@inline
def _close_gap(shop: Shop, o: int, length: int, sizes: Array, table: Timetable) -> bool:
    """Move the earlier lots of the operation's batch up to it. Returns whether they had to."""
    machine, stage, earlier = shop.ops[o].machine, shop.ops[o].stage, table.previous[o]
    gap = _worked(shop, machine, table.end[o]) - length - _worked(shop, machine, table.end[earlier])
    while gap > 0 and shop.ops[earlier].stage == stage:
        table.start[earlier] = _later(shop, machine, table.start[earlier], gap)
        table.end[earlier] = _later(shop, machine, table.end[earlier], gap)
        head, earlier = earlier, table.previous[earlier]
        if shop.ops[earlier].stage != stage:
            free, own = table.end[earlier], table.setup[head] + shop.ops[head].unit * sizes[shop.ops[head].lot]
            lost = _worked(shop, machine, table.end[head]) - own - _worked(shop, machine, free)
            table.floor[head] = _later(shop, machine, free, lost)
    return gap > 0


@inline
def _worked(shop: Shop, machine: int, moment: int) -> int:
    return worked(shop.calendars, machine, moment) if shop.dated else moment


@inline
def _later(shop: Shop, machine: int, moment: int, work: int) -> int:
    return work_through(shop.calendars, machine, moment, work)[0] if shop.dated else moment + work
