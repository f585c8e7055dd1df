"""Setters, operators and tools in a packing.

An operation that is retimed takes the first time at which the others leave its resources free. Nobody is told when a
hold is given up, so an operation may wait for longer than it must, until a move retimes it.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.bookings import buckets_of, release, shortage_end, take
from lsjsp.solvers.search.packing.log import disturb
from lsjsp.solvers.search.packing.places import last_before, window_at
from lsjsp.solvers.search.packing.state import Packing
from lsjsp.solvers.search.packing.windows import moment_of, worked_by

_MACHINES_ASKED = 8  # for one whose operation holds a resource at the wanted time


@subroutine
def begin_with_resources(shop: Shop, packing: Packing, operation: int, earliest: int, setup: int) -> int:
    """Let an operation hold its resources from the first possible time on, and return that time.

    If its window is over by then, it holds nothing.
    """
    bookings = packing.bookings
    node = packing.nodes[operation]
    hold = bookings.holds[operation]
    first, setup_stop, stop = _buckets_from(packing, operation, earliest, setup)
    if hold.option == node.option and (hold.first, hold.setup_stop, hold.stop) == (first, setup_stop, stop):
        return earliest
    release(shop, bookings, operation)

    begin = earliest
    while begin < packing.windows[node.window].close:
        free_from = shortage_end(shop, bookings, node.option, first, setup_stop, stop)
        if free_from == 0:
            take(shop, bookings, operation, node.option, first, setup_stop, stop)
            break
        if not _oust_successor(shop, packing, operation, stop):
            begin = free_from
            first, setup_stop, stop = _buckets_from(packing, operation, begin, setup)
    return begin


@inline
def _buckets_from(packing: Packing, operation: int, begin: int, setup: int) -> tuple[int, int, int]:
    """Return the buckets of an operation's hold if it begins then. They reach from its first working moment on."""
    node = packing.nodes[operation]
    time = packing.time
    if not time.segment_length:
        return buckets_of(packing.bookings, begin, begin + setup, begin + setup + node.work)
    worked = worked_by(time, node.window, begin)
    first_moment = moment_of(time, node.window, worked + 1) - 1
    setup_end = moment_of(time, node.window, worked + setup)
    return buckets_of(
        packing.bookings, first_moment, setup_end, moment_of(time, node.window, worked + setup + node.work)
    )


@inline
def _oust_successor(shop: Shop, packing: Packing, operation: int, stop: int) -> bool:
    """Release the hold of the next operation in the window, if that has to move anyway. Return whether it did."""
    following = packing.nodes[operation].next
    if packing.nodes[following].window != packing.nodes[operation].window:
        return False
    hold = packing.bookings.holds[following]
    if hold.stop == 0 or hold.first >= stop:
        return False
    release(shop, packing.bookings, following)
    disturb(packing, following)
    return True


@subroutine
def jump_queue(shop: Shop, packing: Packing, rng: Array, operation: int) -> bool:
    """Retime an operation that waits for a resource, perhaps ahead of a holder. Return False if it does not wait."""
    nodes = packing.nodes
    node = nodes[operation]
    ready = max(packing.windows[node.window].open, nodes[node.previous].end, nodes[node.before].end + node.lag)
    if node.begin <= ready:
        return False
    moment = ready + random_below(rng, node.begin - ready)
    bucket = moment >> packing.bookings.bucket_bits
    for _ in range(_MACHINES_ASKED):
        machine = random_below(rng, shop.machine_count)
        window = window_at(packing, machine, moment)
        if window == packing.first_window[machine + 1]:
            continue
        other = signed(nodes[last_before(shop, packing, window, moment)].next)
        if other < shop.no_operation and other != operation and _holds_in(shop, packing, other, bucket):
            release(shop, packing.bookings, other)
            disturb(packing, other)
            break
    disturb(packing, operation)  # the last to be disturbed is retimed first
    return True


@inline
def _holds_in(shop: Shop, packing: Packing, operation: int, bucket: int) -> bool:
    hold = packing.bookings.holds[operation]
    option = shop.options[hold.option]
    for k in range(option.first_use, option.first_use + option.uses):
        if hold.first <= bucket < (hold.stop if shop.uses[k].beyond_setup else hold.setup_stop):
            return True
    return False
