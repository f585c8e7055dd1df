"""Timetabling: placing one lot's whole route at a time, in the first gaps that the lots before it have left.

This is the usual way to schedule no-wait shops, since no lot can hold up one that
has been placed. A lot may also *skip* its first few places, without which some optimal schedules cannot be reached.

A lot for which the windows have no place that keeps its waits goes where it first fits, and `waits.py` excuses it.

The times are exact unless a setup depends on the operation before it. So they only serve to sort the operations into
an order, which is then decoded.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine, unsigned
from lsjsp.solvers.core.decoding.appending import arrival_of, clear_timetable, hold_resources, timing_with_resources
from lsjsp.solvers.core.decoding.material import SHORT, book_units
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.decoding.timing import first_working_moment, setup_after, taking_for_end, timing
from lsjsp.solvers.core.shop.arrays import Shop, is_outside, processing_of
from lsjsp.solvers.core.shop.record_types import NO_LIMIT

NO_TIMETABLE = -1


@subroutine
def timetable_order(shop: Shop, order: Array, sizes: Array, table: Timetable) -> None:
    """Timetable the lots of an order as they begin in it, and sort it by those times if that succeeds."""
    lots = table.progress
    lot_count = 0
    for operation in order:
        if shop.operations[operation].before == shop.no_operation:
            lots[lot_count] = shop.operations[operation].lot
            lot_count += 1
    makespan, _ = timetable_lots(shop, lots[:lot_count], sizes[:0], sizes, table, NO_LIMIT)
    if makespan != NO_TIMETABLE:
        write_order(shop, lots[:lot_count], order, table)


@subroutine
def timetable_lots(
    shop: Shop, lots: Array, skips: Array, sizes: Array, table: Timetable, longest: int
) -> tuple[int, int]:
    """Timetable all the used lots in this sequence. Return the makespan, and the time that they wait too long.

    `skips` is by lot, or empty. The makespan is `NO_TIMETABLE` if some lot finds no place, or once it passes `longest`.
    """
    _clear(shop, lots, table)
    makespan = shop.past_makespan
    total_overdue = 0
    for lot in lots:
        first = signed(shop.lots[lot].first_operation)
        stop = first + signed(shop.lots[lot].steps)
        arrival, _ = arrival_of(shop, first, sizes[lot], sizes, table)
        if arrival == SHORT:
            return NO_TIMETABLE, 0
        _forget_delays(first, stop, table)
        skips_left = skips[lot] if len(skips) else 0
        while True:
            overdue = _fit_route(shop, first, stop, arrival, sizes[lot], table, makespan)
            if overdue or skips_left == 0 or not _skip_place(shop, first, stop, table):
                break
            skips_left -= 1
        makespan = max(makespan, table.end[stop - 1])
        if overdue == NO_TIMETABLE or makespan > longest:
            return NO_TIMETABLE, 0
        total_overdue += overdue
        for operation in range(first, stop):
            _book(shop, operation, sizes[lot], table)
    return makespan, total_overdue


@subroutine
def write_order(shop: Shop, lots: Array, order: Array, table: Timetable) -> None:
    """Write the operations of timetabled lots to `order`, sorted by their times. Ties keep the sequence of the lots."""
    count = 0
    for lot in lots:
        first = signed(shop.lots[lot].first_operation)
        for operation in range(first, first + signed(shop.lots[lot].steps)):
            position = count
            while position > 0 and _goes_before(shop, table, operation, order[position - 1]):
                order[position] = order[position - 1]
                position -= 1
            order[position] = operation
            count += 1


@inline
def _goes_before(shop: Shop, table: Timetable, operation: int, earlier_placed: int) -> bool:
    """Return whether an operation starts before another, or else takes no time and so fits in front of it."""
    start, other_start = table.start[operation], table.start[earlier_placed]
    if start != other_start:
        return bool(start < other_start)
    is_other_lane = shop.operations[operation].lane != shop.operations[earlier_placed].lane
    return bool(is_other_lane and table.end[operation] == start < table.end[earlier_placed])


@inline
def _clear(shop: Shop, lots: Array, table: Timetable) -> None:
    """Empty the table, and give each machine room in `bookings` for its operations."""
    clear_timetable(shop, table)
    for machine in table.booked:
        machine.first = machine.stop = 0
    for lot in lots:
        first = signed(shop.lots[lot].first_operation)
        for operation in range(first, first + signed(shop.lots[lot].steps)):
            table.booked[shop.operations[operation].machine].stop += 1
            table.arrivals[shop.operations[operation].stage] = shop.no_operation
    room_before = 0
    for machine in table.booked:
        room = machine.stop
        machine.first = machine.stop = room_before
        room_before += room


@inline
def _forget_delays(first: int, stop: int, table: Timetable) -> None:
    for operation in range(first, stop):
        table.delays[operation].least_end = 0


@inline
def _fit_route(shop: Shop, first: int, stop: int, arrival: int, size: int, table: Timetable, makespan: int) -> int:
    """Give a lot's operations the earliest times that keep their waits, or else the earliest of all.

    Return the time that they wait too long, or `NO_TIMETABLE` if one of them fits nowhere.
    """
    last_chance = NO_LIMIT
    is_excused = False
    total_overdue = 0
    operation = first
    while operation < stop:
        op = shop.operations[operation]
        ready = arrival if operation == first else table.end[operation - 1] + op.lag
        if not _fit_gap(shop, operation, ready, size, table):
            return NO_TIMETABLE
        begin = first_working_moment(shop, op.machine, table.start[operation], table.end[operation])
        overdue = max(0, begin - ready - shop.stages[op.stage].longest_wait)
        if overdue == 0 or is_excused or operation == first:
            total_overdue += overdue if is_excused else 0
            operation += 1
        elif begin > last_chance:
            is_excused = True
            _forget_delays(first, stop, table)
            operation = first
        else:
            if shop.patience and begin > max(makespan, shop.regular_from):  # from here on, the shop only repeats itself
                last_chance = min(last_chance, begin + (stop - first + 2) * shop.patience)
            operation -= 1
            table.delays[operation].least_end = table.end[operation] + overdue
    return total_overdue


@inline
def _fit_gap(shop: Shop, operation: int, ready: int, size: int, table: Timetable) -> bool:
    """Give an operation its times in the first gap of its machine that takes it, and return whether it fits at all."""
    op = shop.operations[operation]
    delay = table.delays[operation]
    work = processing_of(shop, operation, size)
    booked = table.booked[op.machine]
    lot_ahead = table.arrivals[op.stage] if op.lane == op.stage else shop.no_operation
    ready = max(ready, table.start[lot_ahead] if is_outside(shop, op.machine) else 0)
    place = _first_to_end_after(table, op.machine, max(ready, delay.least_end - 1, table.end[lot_ahead]))
    while True:
        previous = table.bookings[unsigned(place - 1)].operation if place > booked.first else shop.no_operation
        setup = setup_after(shop, previous, operation)
        length = work if shop.has_detached_setups else setup + work
        taking = max(ready, taking_for_end(shop, op.machine, delay.least_end, length)) if delay.least_end else ready
        free = table.end[previous]
        if shop.has_resources:
            start, end, excess, _ = timing_with_resources(shop, op.option, op.machine, free, taking, setup, work, table)
        else:
            start, end, excess = timing(shop, op.machine, free, taking, setup, work)
        gap_end = NO_LIMIT if place == booked.stop else _gap_end(shop, operation, place, table)
        if end <= gap_end and not excess:
            table.start[operation], table.end[operation], table.setup[operation] = start, end, setup
            table.previous[operation] = previous
            delay.latest_end = gap_end
            return True
        if place == booked.stop:
            return False
        place += 1


@inline
def _gap_end(shop: Shop, operation: int, place: int, table: Timetable) -> int:
    """Return by when an operation must end if it goes before a booking, whose setup it may lengthen."""
    booking = table.bookings[unsigned(place)]
    if not shop.has_batch_setups:
        return int(booking.begin)
    added_setup = setup_after(shop, operation, booking.operation) - table.setup[booking.operation]
    return int(booking.begin - max(0, added_setup))


@inline
def _first_to_end_after(table: Timetable, machine: int, moment: int) -> int:
    """Return the place of a machine's first booking that ends after a moment."""
    low, high = table.booked[machine].first, table.booked[machine].stop
    while low < high:
        middle = (low + high) >> 1
        if table.bookings[unsigned(middle)].end > moment:
            high = middle
        else:
            low = middle + 1
    return int(low)


@inline
def _skip_place(shop: Shop, first: int, stop: int, table: Timetable) -> bool:
    """Make the operation of a fitted lot that has the least room leave its gap. Return False if nothing is behind."""
    tightest = first
    for operation in range(first, stop):
        room = table.delays[operation].latest_end - table.end[operation]
        if room < table.delays[tightest].latest_end - table.end[tightest]:
            tightest = operation
    delay = table.delays[tightest]
    delay.least_end = delay.latest_end + 1
    return bool(delay.latest_end < NO_LIMIT)


@inline
def _book(shop: Shop, operation: int, size: int, table: Timetable) -> None:
    """Let a fitted operation take its machine, its resources and its units."""
    op = shop.operations[operation]
    table.arrivals[op.stage] = operation
    if shop.has_resources:
        hold_resources(shop, operation, processing_of(shop, operation, size), table)
    if shop.has_links:
        book_units(shop, table.stock, operation, size, table.end)
    if is_outside(shop, op.machine):
        return
    booked = table.booked[op.machine]
    place = booked.stop
    while place > booked.first and table.bookings[unsigned(place - 1)].end > table.end[operation]:
        table.bookings[unsigned(place)] = table.bookings[unsigned(place - 1)]
        place -= 1
    booking = table.bookings[unsigned(place)]
    booking.begin = table.start[operation] - (table.setup[operation] if shop.has_detached_setups else 0)
    booking.end = table.end[operation]
    booking.operation = operation
    booked.stop += 1
