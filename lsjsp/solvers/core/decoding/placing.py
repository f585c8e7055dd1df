"""Placing operations under every rule. `decoder.place_range` is the short way for shops that are not coupled."""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed, subroutine
from lsjsp.solvers.core.decoding.decoder import (
    Terms,
    Timetable,
    lag_of,
    makespan_of,
    objective_terms,
    place_range,
    resume,
    setup_after,
    setup_on,
    timing,
)
from lsjsp.solvers.core.decoding.material import SHORT, book, empty, supplied
from lsjsp.solvers.core.decoding.mending import group_by_stage, mend
from lsjsp.solvers.core.decoding.resources import busy_until, free_all, hold, hold_of, release
from lsjsp.solvers.core.shop.arrays import Shop, assign, batch_of, processing_of, processing_on
from lsjsp.solvers.core.shop.calendars import work_through, working_time_before

_STILL_HOLDING = 3  # operations for each machine


@inline
def place(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Start the first `count` operations of `order` as early as they can. It is mended where a rule forbids it.

    Returns the makespan, and the total time by which operations fit no window.
    """
    if shop.is_coupled:
        excess = place_coupled(shop, order, count, sizes, table)
    else:
        if shop.forbids_intermingling:
            mend(shop, order, count, sizes, table.mending, table.stock)
        resume(shop, order, 0, table)
        excess = place_range(shop, order, 0, count, sizes, table)
    return makespan_of(shop, table), excess


@kernel
def place_order(shop: Shop, order: Array, sizes: Array, table: Timetable) -> tuple[int, Terms, int]:
    """Returns the makespan, the terms and the excess."""
    makespan, excess = place(shop, order, len(order), sizes, table)
    return makespan, objective_terms(shop, order, len(order), sizes, table, makespan), excess


@subroutine
def place_coupled(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> int:
    """Returns the excess.

    To close a gap, the batch's earlier lots go later. What was placed since may depend on them, so passes repeat
    until none moves. That may never happen, and then the batches go whole, which needs one pass.
    """
    passes, mended = shop.gap_closing_passes, not shop.forbids_intermingling
    while True:
        whole = shop.forbids_idling and passes == 0
        if whole:
            _lower_floors(order, count, table)
            group_by_stage(shop, order, count, table.mending)
        elif not mended:
            mend(shop, order, count, sizes, table.mending, table.stock)
        clear(shop, table)
        mended, moved, excess = _pass(shop, order[:count], sizes, table, whole)
        if mended and (whole or not moved):
            _lower_floors(order, count, table)
            return excess
        passes -= mended


@subroutine
def place_part(shop: Shop, order: Array, first: int, stop: int, sizes: Array, table: Timetable) -> bool:
    """To price a move, where lots may idle and intermingle. Returns whether they have their units and fit.

    The table holds the times of those before `first`. Only the last of them count as holding resources.
    """
    clear(shop, table)
    for i in range(first):
        o = order[i]
        table.last[shop.operations[o].machine], size = o, sizes[shop.operations[o].lot]
        if shop.has_links:
            book(shop, table.stock, o, size, table.end)
        if shop.has_resources and i >= first - _STILL_HOLDING * shop.machine_count:
            _book_resources(shop, o, processing_of(shop, o, size), table, True)
    mended, _, excess = _pass(shop, order[first:stop], sizes, table, shop.forbids_idling)
    return mended and excess == 0


@subroutine
def _pass(shop: Shop, order: Array, sizes: Array, table: Timetable, whole: bool) -> tuple[bool, bool, int]:
    """Returns whether every lot had its units, whether any was moved to close a gap, and the excess."""
    excess, moved, reached, i = 0, False, 0, 0
    while i < len(order):
        o = order[i]
        op, again = shop.operations[o], i < reached
        size, previous = sizes[op.lot], table.last[op.machine]
        arrival, source = (table.start[o], shop.no_operation) if again else arrival_of(shop, o, size, sizes, table)
        if arrival == SHORT:
            return False, False, 0
        setup, work = setup_after(shop, previous, o), processing_of(shop, o, size)
        free = max(table.end[previous], table.floor[o])
        start, end, over, holder = _first_time(shop, op.option, op.machine, free, arrival, setup, work, table)
        cause = previous if table.end[previous] >= arrival - setup * shop.has_detached_setups else source
        table.cause[o] = cause if holder == shop.no_operation else holder
        enter(shop, o, 0 if again else size, start, end, setup, table)
        if shop.has_resources and over == 0:
            _book_resources(shop, o, work, table, True)
        excess, i = excess + over, i + 1
        gap = (
            _gap(shop, o, setup + work, table)
            if shop.forbids_idling and batch_of(shop, previous) == batch_of(shop, o)
            else 0
        )
        if gap > 0:
            retry, moved = whole and shop.has_resources and excess == 0, True
            lots = _close_gap(shop, o, gap, sizes, table, retry)
            if retry:  # its resources may not be free then, so the batch is placed anew
                reached, i = max(reached, i), i - lots
                table.last[op.machine] = table.previous[order[i]]
    return True, moved, excess


@inline
def _lower_floors(order: Array, count: int, table: Timetable) -> None:
    for i in range(count):
        table.floor[order[i]] = 0


@inline
def _first_time(
    shop: Shop, number: int, machine: int, free: int, arrival: int, setup: int, work: int, table: Timetable
) -> tuple[int, int, int, int]:
    """As `timing`, once the option's resources are free; and the operation that held one last, or `none`."""
    holder = shop.no_operation
    while True:
        start, end, excess = timing(shop, machine, free, arrival, setup, work)
        if excess or not shop.has_resources:
            return start, end, excess, holder
        option, until = shop.options[number], 0
        for k in range(option.first_use, option.first_use + option.uses):
            begin, stop = hold_of(shop, machine, free, end, setup, work, shop.uses[k].whole)
            if begin < stop:
                busy, other = busy_until(shop, table.usage, shop.uses[k].resource, begin, stop)
                until, holder = (busy, other) if busy > until else (until, holder)
        if until == 0:
            return start, end, excess, holder
        free = until


@inline
def _book_resources(shop: Shop, o: int, work: int, table: Timetable, taking: bool) -> None:
    """Or give them back."""
    option, free = shop.options[shop.operations[o].option], table.end[table.previous[o]]
    for k in range(option.first_use, option.first_use + option.uses):
        begin, end = hold_of(shop, option.machine, free, table.end[o], table.setup[o], work, shop.uses[k].whole)
        if begin < end and taking:
            hold(table.usage, shop.uses[k].resource, begin, end, o)
        elif begin < end:
            release(table.usage, shop.uses[k].resource, begin, end)


@inline
def clear(shop: Shop, table: Timetable) -> None:
    """Get ready to place the first operation."""
    for machine in range(shop.machine_count):
        table.last[machine] = shop.no_operation
    empty(table.stock)
    free_all(table.usage)
    for k in range(len(shop.held)):
        hold(table.usage, shop.held[k].resource, shop.held[k].begin, shop.held[k].end, shop.no_operation)


@inline
def arrival_of(shop: Shop, o: int, units: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """When an operation's lot is there, or `SHORT`; and what it comes from. A first step needs so many more units."""
    op, lag = shop.operations[o], lag_of(shop, o, sizes)
    if shop.has_links and op.before == shop.no_operation:
        arrival, cause = supplied(shop, table.stock, op.job, units, sizes, table.end)
        return (arrival, cause) if arrival >= lag else (lag, shop.no_operation)
    return table.end[op.before] + lag, int(op.before)


@inline
def enter(shop: Shop, o: int, size: int, start: int, end: int, setup: int, table: Timetable) -> None:
    """Write down the times of the next operation on its machine. With a `size` of 0, its units are booked already."""
    machine = shop.operations[o].machine
    table.start[o], table.end[o], table.setup[o], table.previous[o] = start, end, setup, table.last[machine]
    table.last[machine] = o
    if shop.has_links and size:
        book(shop, table.stock, o, size, table.end)


@inline
def try_option(shop: Shop, o: int, number: int, size: int, arrival: int, table: Timetable) -> tuple[int, int, int, int]:
    """The start, the end, the excess and the setup, if the operation came next on that option. For dispatching."""
    option = shop.options[number]
    previous = table.last[option.machine]
    setup, work = setup_on(shop, previous, o, number), processing_on(shop, number, size)
    start, end, excess, _ = _first_time(shop, number, option.machine, table.end[previous], arrival, setup, work, table)
    return start, end, excess, setup


@inline
def commit(shop: Shop, o: int, number: int, size: int, arrival: int, table: Timetable) -> int:
    """Place it on that option. Returns its excess."""
    start, end, excess, setup = try_option(shop, o, number, size, arrival, table)
    if shop.has_alternatives:
        assign(shop, o, number)
    enter(shop, o, size, start, end, setup, table)
    if shop.has_resources and excess == 0:
        _book_resources(shop, o, processing_on(shop, number, size), table, True)
    return excess


@inline
def _gap(shop: Shop, o: int, length: int, table: Timetable) -> int:
    """The working time between an operation of that length and the one before it."""
    machine = shop.operations[o].machine
    return _worked(shop, machine, table.end[o]) - length - _worked(shop, machine, table.end[table.previous[o]])


@inline
def _close_gap(shop: Shop, o: int, gap: int, sizes: Array, table: Timetable, releasing: bool) -> int:
    """Move the earlier lots of the operation's batch up to it. Returns how many lots the batch has so far."""
    machine, batch, lots, head, own = shop.operations[o].machine, batch_of(shop, o), 0, signed(o), signed(o)
    while batch_of(shop, own) == batch:
        if releasing:
            _book_resources(shop, own, processing_of(shop, own, sizes[shop.operations[own].lot]), table, False)
        if own != o:
            table.start[own] = _later(shop, machine, table.start[own], gap)
            table.end[own] = _later(shop, machine, table.end[own], gap)
        lots, head, own = lots + 1, own, signed(table.previous[own])
    lost = _gap(shop, head, table.setup[head] + processing_of(shop, head, sizes[shop.operations[head].lot]), table)
    table.floor[head] = _later(shop, machine, table.end[own], lost)
    return lots


@inline
def _worked(shop: Shop, machine: int, moment: int) -> int:
    return working_time_before(shop.calendars, machine, moment) if shop.has_calendars else moment


@inline
def _later(shop: Shop, machine: int, moment: int, work: int) -> int:
    return work_through(shop.calendars, machine, moment, work)[0] if shop.has_calendars else moment + work
