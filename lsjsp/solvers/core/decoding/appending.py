"""Adding one operation at a time to a timetable, with the material and the resources that it needs.

These are the steps of placing in a coupled shop, and of the dispatching rules, which choose each operation as they go.
An operation's *excess* is the time by which it fits no shift, window or hours. One that has any holds no resources.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.decoding.material import book_units, cancel_units, empty_stock, material_arrival
from lsjsp.solvers.core.decoding.resources import (
    add_hold,
    busy_until,
    free_all,
    hold_span,
    last_hold_end,
    remove_hold,
    unattended_until,
)
from lsjsp.solvers.core.decoding.timetable import Timetable, blocker_of, queue_of
from lsjsp.solvers.core.decoding.timing import lag_of, setup_after, setup_on, timing
from lsjsp.solvers.core.shop.arrays import Shop, assign, is_outside, processing_of, processing_on


@inline
def clear_timetable(shop: Shop, table: Timetable) -> None:
    """Get ready to place the first operation. Only work under way holds resources then."""
    for queue in range(len(table.last)):
        table.last[queue] = shop.no_operation
    empty_stock(table.stock)
    free_all(table.usage)
    for k in range(len(shop.held)):
        hold = shop.held[k]
        add_hold(table.usage, hold.resource, hold.begin, hold.end, shop.no_operation)


@inline
def arrival_of(shop: Shop, operation: int, units: int, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Return when an operation's lot is there, and the operation that it comes from, or `no_operation`.

    A first step needs the material for so many more `units`. The time is `SHORT` if that has not been placed.
    """
    op = shop.operations[operation]
    lag = lag_of(shop, operation, sizes)
    if shop.has_links and op.before == shop.no_operation:
        arrival, source = material_arrival(shop, table.stock, op.job, units, sizes, table.end)
        if arrival < lag:
            return lag, shop.no_operation
        return arrival, source
    return table.end[op.before] + lag, signed(op.before)


@inline
def try_option(
    shop: Shop, operation: int, option: int, size: int, arrival: int, table: Timetable
) -> tuple[int, int, int, int]:
    """Return the start, the end, the excess and the setup that an operation would have if it came next on an option."""
    machine = shop.options[option].machine
    previous = table.last[queue_of(shop, operation, machine)]
    blocker = blocker_of(shop, machine, previous)
    setup = setup_on(shop, blocker, operation, option)
    work = processing_on(shop, option, size)
    ready = ready_in_turn(shop, operation, machine, previous, arrival, table)
    start, end, excess, _ = timing_with_resources(shop, option, machine, table.end[blocker], ready, setup, work, table)
    return start, end, excess, setup


@inline
def ready_in_turn(shop: Shop, operation: int, machine: int, previous: int, arrival: int, table: Timetable) -> int:
    """Return when a lot may be taken. Lots that keep their order are also sent outside in that order."""
    op = shop.operations[operation]
    if is_outside(shop, machine) and op.lane == op.stage:
        return max(arrival, table.start[previous])
    return arrival


@inline
def append(shop: Shop, operation: int, size: int, arrival: int, source: int, books: bool, table: Timetable) -> int:
    """Place an operation next in its queue, no sooner than its floor, and return its excess.

    Its lot is there at `arrival`, from the operation `source`. Its units are booked only if it `books`.
    """
    op = shop.operations[operation]
    previous = table.last[queue_of(shop, operation, op.machine)]
    blocker = blocker_of(shop, op.machine, previous)
    setup = setup_after(shop, blocker, operation)
    work = processing_of(shop, operation, size)
    free = max(table.end[blocker], table.floor[operation])
    ready = ready_in_turn(shop, operation, op.machine, previous, arrival, table)
    start, end, excess, holder = timing_with_resources(shop, op.option, op.machine, free, ready, setup, work, table)

    earliest_setup = arrival - setup if shop.has_detached_setups else arrival
    cause = blocker if table.end[blocker] >= earliest_setup else source
    table.cause[operation] = cause if holder == shop.no_operation else holder
    enter_times(shop, operation, size if books else 0, start, end, setup, table)
    if shop.has_resources and excess == 0:
        hold_resources(shop, operation, work, table)
    return excess


@inline
def place_on_option(shop: Shop, operation: int, option: int, size: int, arrival: int, table: Timetable) -> int:
    """Assign an operation to an option, place it next on that machine, and return its excess."""
    start, end, excess, setup = try_option(shop, operation, option, size, arrival, table)
    if shop.has_alternatives:
        assign(shop, operation, option)
    enter_times(shop, operation, size, start, end, setup, table)
    if shop.has_resources and excess == 0:
        hold_resources(shop, operation, processing_on(shop, option, size), table)
    return excess


@inline
def timing_with_resources(
    shop: Shop, option: int, machine: int, free: int, arrival: int, setup: int, work: int, table: Timetable
) -> tuple[int, int, int, int]:
    """Return the earliest start, the end and the excess on an option, at a time when its resources are free.

    The fourth number is the last operation that had to give back a resource, or `no_operation`.
    """
    holder = shop.no_operation
    earliest = max(free, arrival, shop.machines[machine].free)
    while True:
        start, end, excess = timing(shop, machine, free, arrival, setup, work)
        if excess or not shop.has_resources:
            return start, end, excess, holder
        chosen = shop.options[option]
        wait_until = 0
        for k in range(chosen.first_use, chosen.first_use + chosen.uses):
            use = shop.uses[k]
            hold_begin, hold_end = hold_span(shop, machine, free, end, setup, work, use.beyond_setup)
            if hold_begin < hold_end:
                if shop.has_hours and shop.resources[use.resource].tallies:
                    shortage_end, freed_by = unattended_until(shop, table.usage, use.resource, hold_begin, hold_end)
                else:
                    shortage_end, freed_by = busy_until(shop, table.usage, use.resource, hold_begin, hold_end)
                if shortage_end > wait_until:
                    wait_until = shortage_end
                    holder = freed_by
        if wait_until == 0:
            return start, end, excess, holder
        if shop.has_hours and wait_until > _last_chance(shop, option, earliest, table):
            return start, end, max(1, setup + work), holder
        free = wait_until


@inline
def _last_chance(shop: Shop, option: int, earliest: int, table: Timetable) -> int:
    """Return the time by which an option's resources have shown all the hours that they will ever have free."""
    chosen = shop.options[option]
    settled = max(earliest, shop.regular_from)
    for k in range(chosen.first_use, chosen.first_use + chosen.uses):
        settled = max(settled, last_hold_end(table.usage, shop.uses[k].resource))
    return settled + 2 * shop.patience


@inline
def enter_times(shop: Shop, operation: int, size: int, start: int, end: int, setup: int, table: Timetable) -> None:
    """Write an operation down as the next in its queue, and book its units. A `size` of 0 books none."""
    queue = queue_of(shop, operation, shop.operations[operation].machine)
    table.previous[operation] = table.last[queue]
    table.start[operation] = start
    table.end[operation] = end
    table.setup[operation] = setup
    table.last[queue] = operation
    if shop.has_links and size:
        book_units(shop, table.stock, operation, size, table.end)


@inline
def take_back(shop: Shop, operation: int, size: int, holds: bool, table: Timetable) -> None:
    """Undo the placing of the last operation that was appended. It frees its resources if it `holds` them."""
    if shop.has_resources and holds:
        release_resources(shop, operation, processing_of(shop, operation, size), table)
    if shop.has_links:
        cancel_units(shop, table.stock, operation, size)
    table.last[queue_of(shop, operation, shop.operations[operation].machine)] = table.previous[operation]


@inline
def hold_resources(shop: Shop, operation: int, work: int, table: Timetable) -> None:
    """Take the resources of an operation whose times have been entered, and whose processing time is `work`."""
    option = shop.options[shop.operations[operation].option]
    for use in range(option.first_use, option.first_use + option.uses):
        begin, end = _placed_span(shop, operation, option.machine, work, use, table)
        if begin < end:
            add_hold(table.usage, shop.uses[use].resource, begin, end, operation)


@inline
def release_resources(shop: Shop, operation: int, work: int, table: Timetable) -> None:
    """Give back what `hold_resources` took. The operation must still have the same times."""
    option = shop.options[shop.operations[operation].option]
    for use in range(option.first_use, option.first_use + option.uses):
        begin, end = _placed_span(shop, operation, option.machine, work, use, table)
        if begin < end:
            remove_hold(table.usage, shop.uses[use].resource, begin, end)


@inline
def _placed_span(shop: Shop, operation: int, machine: int, work: int, use: int, table: Timetable) -> tuple[int, int]:
    free = table.end[blocker_of(shop, machine, table.previous[operation])]
    return hold_span(
        shop, machine, free, table.end[operation], table.setup[operation], work, shop.uses[use].beyond_setup
    )
