"""Adding one operation at a time to a timetable, with the material and the resources that it needs.

These are the steps of placing in a coupled shop, and of the dispatching rules, which choose each operation as they go.
An operation's *excess* is the time by which it fits no shift or window. One that has any holds no resources.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.decoding.material import book_units, empty_stock, material_arrival
from lsjsp.solvers.core.decoding.resources import add_hold, busy_until, free_all, hold_span, remove_hold
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.decoding.timing import lag_of, setup_on, timing
from lsjsp.solvers.core.shop.arrays import Shop, assign, processing_on


@inline
def clear_timetable(shop: Shop, table: Timetable) -> None:
    """Get ready to place the first operation. Only work under way holds resources then."""
    for machine in range(shop.machine_count):
        table.last[machine] = shop.no_operation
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
    previous = table.last[machine]
    setup = setup_on(shop, previous, operation, option)
    work = processing_on(shop, option, size)
    free = table.end[previous]
    start, end, excess, _ = timing_with_resources(shop, option, machine, free, arrival, setup, work, table)
    return start, end, excess, setup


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
    while True:
        start, end, excess = timing(shop, machine, free, arrival, setup, work)
        if excess or not shop.has_resources:
            return start, end, excess, holder
        chosen = shop.options[option]
        wait_until = 0
        for k in range(chosen.first_use, chosen.first_use + chosen.uses):
            use = shop.uses[k]
            hold_begin, hold_end = hold_span(shop, machine, free, end, setup, work, use.whole)
            if hold_begin < hold_end:
                shortage_end, freed_by = busy_until(shop, table.usage, use.resource, hold_begin, hold_end)
                if shortage_end > wait_until:
                    wait_until = shortage_end
                    holder = freed_by
        if wait_until == 0:
            return start, end, excess, holder
        free = wait_until


@inline
def enter_times(shop: Shop, operation: int, size: int, start: int, end: int, setup: int, table: Timetable) -> None:
    """Write an operation down as the next on its machine, and book its units. A `size` of 0 books none."""
    machine = shop.operations[operation].machine
    table.previous[operation] = table.last[machine]
    table.start[operation] = start
    table.end[operation] = end
    table.setup[operation] = setup
    table.last[machine] = operation
    if shop.has_links and size:
        book_units(shop, table.stock, operation, size, table.end)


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
    free = table.end[table.previous[operation]]
    return hold_span(shop, machine, free, table.end[operation], table.setup[operation], work, shop.uses[use].whole)
