"""Giving times to an order in a coupled shop, which has links, resources, outside work, or a ban on idling.

A pass places the operations one after another, each as early as it can. If a lot comes before its material, the order
is mended and the pass begins again.

Where a machine may not idle within a batch, a gap is closed by moving the batch's earlier lots later. What has been
placed since may depend on them, so passes repeat until none moves. That may never happen, and then the order is
grouped so that each batch is placed whole, which needs one pass.

Where starts are chosen, `waits.py` and `earliness.py` place the order instead.

The *excess* is the total time by which operations fit no shift or window.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.decoding.appending import (
    append,
    arrival_of,
    clear_timetable,
    hold_resources,
    release_resources,
)
from lsjsp.solvers.core.decoding.earliness import put_off_early_jobs
from lsjsp.solvers.core.decoding.material import SHORT, book_units
from lsjsp.solvers.core.decoding.mending import group_by_stage, mend
from lsjsp.solvers.core.decoding.timetable import Timetable, continues_batch, idle_time_before, queue_of
from lsjsp.solvers.core.decoding.waits import place_with_waits
from lsjsp.solvers.core.shop.arrays import Shop, batch_of, processing_of
from lsjsp.solvers.core.shop.calendars import work_through

_RECENT_PER_MACHINE = 3  # so many operations for each machine, before a part, are taken to still hold resources


@subroutine
def place_coupled(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> int:
    """Place the first `count` operations of an order, and return the excess. The order is mended in place."""
    if shop.chooses_starts:
        excess = place_with_waits(shop, order, count, sizes, table)
        if shop.prices.has_earliness and excess == 0:
            put_off_early_jobs(shop, order[:count], sizes, table)
        return excess
    passes_left = shop.gap_closing_passes
    needs_mending = shop.forbids_intermingling
    while True:
        has_whole_batches = shop.forbids_idling and passes_left == 0
        if has_whole_batches:
            _reset_floors(order, count, table)
            group_by_stage(shop, order, count, table.mending, False)
        elif needs_mending:
            mend(shop, order, count, sizes, table.mending, table.stock)
        clear_timetable(shop, table)
        had_material, closed_gaps, excess = _place_once(shop, order[:count], sizes, table, has_whole_batches)
        needs_mending = not had_material
        if had_material:
            if has_whole_batches or not closed_gaps:
                _reset_floors(order, count, table)
                return excess
            passes_left -= 1


@subroutine
def place_part(shop: Shop, order: Array, first: int, stop: int, sizes: Array, table: Timetable) -> bool:
    """Place `order[first:stop]` to price a move, and return whether all those lots have their material and fit.

    This is for shops in which lots may idle and intermingle. The table must hold the times of the operations before
    `first`, of which only the last few count as holding resources.
    """
    clear_timetable(shop, table)
    first_holder = first - _RECENT_PER_MACHINE * shop.machine_count
    for i in range(first):
        operation = order[i]
        op = shop.operations[operation]
        size = sizes[op.lot]
        table.last[queue_of(shop, operation, op.machine)] = operation
        if shop.has_links:
            book_units(shop, table.stock, operation, size, table.end)
        if shop.has_resources and i >= first_holder:
            hold_resources(shop, operation, processing_of(shop, operation, size), table)
    had_material, _, excess = _place_once(shop, order[first:stop], sizes, table, shop.forbids_idling)
    return had_material and excess == 0


@subroutine
def _place_once(
    shop: Shop, order: Array, sizes: Array, table: Timetable, has_whole_batches: bool
) -> tuple[bool, bool, int]:
    """Make one pass, and return whether every lot had its material, whether any gap was closed, and the excess."""
    total_excess = 0
    closed_gaps = False
    position = 0
    booked_until = 0  # operations before this position are being placed again, and have booked their units
    while position < len(order):
        operation = order[position]
        op = shop.operations[operation]
        size = sizes[op.lot]
        is_booked = position < booked_until
        if is_booked:
            arrival = table.start[operation]
            source = shop.no_operation
        else:
            arrival, source = arrival_of(shop, operation, size, sizes, table)
        if arrival == SHORT:
            return False, False, 0

        total_excess += append(shop, operation, size, arrival, source, not is_booked, table)
        position += 1

        if shop.forbids_idling and continues_batch(shop, operation, table):
            gap = idle_time_before(shop, operation, size, table)
            if gap > 0:
                closed_gaps = True
                # The batch's resources may not be free at its new times, and no later pass would notice.
                places_again = has_whole_batches and shop.has_resources and total_excess == 0
                lot_count = _close_gap(shop, operation, gap, sizes, table, places_again)
                if places_again:
                    booked_until = max(booked_until, position)
                    position -= lot_count
                    table.last[op.machine] = table.previous[order[position]]
    return True, closed_gaps, total_excess


@inline
def _reset_floors(order: Array, count: int, table: Timetable) -> None:
    for i in range(count):
        table.floor[order[i]] = 0


@inline
def _close_gap(shop: Shop, operation: int, gap: int, sizes: Array, table: Timetable, releases: bool) -> int:
    """Move the earlier lots of an operation's batch up to it, and return how many lots the batch has so far.

    The first of them gets a floor, so that it is as late in the next pass. With `releases`, all free their resources.
    """
    machine = shop.operations[operation].machine
    batch = batch_of(shop, operation)
    lot_count = 0
    first = current = signed(operation)
    while batch_of(shop, current) == batch:
        if releases:
            release_resources(shop, current, processing_of(shop, current, sizes[shop.operations[current].lot]), table)
        if current != operation:
            table.start[current] = _later_by(shop, machine, table.start[current], gap)
            table.end[current] = _later_by(shop, machine, table.end[current], gap)
        lot_count += 1
        first = current
        current = signed(table.previous[current])
    idle_time = idle_time_before(shop, first, sizes[shop.operations[first].lot], table)
    table.floor[first] = _later_by(shop, machine, table.end[current], idle_time)
    return lot_count


@inline
def _later_by(shop: Shop, machine: int, moment: int, working_time: int) -> int:
    """Return the moment that lies so much of a machine's working time after this one."""
    if shop.has_calendars:
        return work_through(shop.calendars, machine, moment, working_time)[0]
    return moment + working_time
