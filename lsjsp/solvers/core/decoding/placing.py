"""Giving times to an order of operations: each goes last on its machine, and starts as early as it can.

Most shops take the short way in this file, where an operation waits only for its machine and its lot's step before.
Shops with links between jobs, resources, outside work, a ban on idling or chosen starts are *coupled*, and take the way
in `coupled.py`.
The *excess* is the total time by which operations fit no shift or window.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.decoding.coupled import place_coupled
from lsjsp.solvers.core.decoding.mending import mend
from lsjsp.solvers.core.decoding.objective import Terms, judge
from lsjsp.solvers.core.decoding.timetable import Timetable, makespan_of
from lsjsp.solvers.core.decoding.timing import fit_shift, lag_of, setup_after, setup_with_changeover, timing
from lsjsp.solvers.core.shop.arrays import Shop, processing_of


@kernel
def place_order(shop: Shop, order: Array, sizes: Array, table: Timetable) -> tuple[int, Terms, int, int]:
    """Place a whole order. Return the makespan, the terms, the excess, and what else `judge` finds broken."""
    makespan, excess = place(shop, order, len(order), sizes, table)
    terms, violation = judge(shop, order, len(order), sizes, table, makespan)
    return makespan, terms, excess, violation


@inline
def place(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Place the first `count` operations of an order, and return the makespan and the excess.

    The order is mended in place where a rule forbids it.
    """
    if shop.is_coupled:
        excess = place_coupled(shop, order, count, sizes, table)
    else:
        if shop.forbids_intermingling:
            mend(shop, order, count, sizes, table.mending, table.stock)
        resume_placing(shop, order, 0, table)
        excess = place_range(shop, order, 0, count, sizes, table)
    return makespan_of(shop, table), excess


@inline
def resume_placing(shop: Shop, order: Array, first: int, table: Timetable) -> None:
    """Get ready to place from position `first` on. The table must hold the times of the operations before it."""
    for machine in range(shop.machine_count):
        table.last[machine] = shop.no_operation
    machines_left = shop.machine_count
    position = first
    while position > 0 and machines_left > 0:
        position -= 1
        machine = shop.operations[order[position]].machine
        if table.last[machine] == shop.no_operation:
            table.last[machine] = order[position]
            machines_left -= 1


@inline
def place_range(shop: Shop, order: Array, first: int, stop: int, sizes: Array, table: Timetable) -> int:
    """Place `order[first:stop]` in a shop that is not coupled, and return the excess of those operations."""
    # Each call is compiled with its constants, so that the thesis's variants pay for no rule that they lack.
    if shop.is_plain and shop.shift_length == 0:
        return _place_all(shop, order[first:stop], sizes, table, True, 0)
    if shop.is_plain:
        return _place_all(shop, order[first:stop], sizes, table, True, shop.shift_length)
    return _place_all(shop, order[first:stop], sizes, table, False, 0)


@inline
def _place_all(shop: Shop, order: Array, sizes: Array, table: Timetable, is_plain: bool, shift_length: int) -> int:
    total_excess = 0
    for i in range(len(order)):
        operation = order[i]
        op = shop.operations[operation]
        previous = table.last[op.machine]
        if is_plain:
            setup = setup_with_changeover(shop, previous, operation, op.machine, op.setup)
            length = setup + op.unit_time * sizes[op.lot]
            start = fit_shift(shift_length, max(table.end[previous], table.end[op.before]), length)
            end = start + length
            excess = max(0, length - shift_length) if shift_length else 0
        else:
            setup = setup_after(shop, previous, operation)
            work = processing_of(shop, operation, sizes[op.lot])
            arrival = table.end[op.before] + lag_of(shop, operation, sizes)
            start, end, excess = timing(shop, op.machine, table.end[previous], arrival, setup, work)
        table.start[operation] = start
        table.end[operation] = end
        table.setup[operation] = setup
        table.previous[operation] = previous
        table.last[op.machine] = operation
        total_excess += excess
    return total_excess if shop.must_fit_windows or shop.has_calendars else 0
