"""Finding places in a packing, and the windows that an operation's route allows it."""

from lsjsp.model.ticks.windows import FAR
from lsjsp.solvers.core.compiled.jit import inline, signed
from lsjsp.solvers.core.shop.arrays import Shop, is_outside
from lsjsp.solvers.search.packing.state import Packing


@inline
def leeway(shop: Shop, packing: Packing, operation: int) -> tuple[int, int]:
    """Return the earliest end of the step before and the latest start of the next, within their windows."""
    node = packing.nodes[operation]
    before = packing.nodes[node.before]
    after = packing.nodes[node.after]
    earliest = packing.windows[before.window].open + before.work + node.lag
    if is_outside(shop, before.machine) and node.before != shop.no_operation:
        earliest = before.end + node.lag
    if node.after == shop.no_operation:
        return earliest, FAR
    if is_outside(shop, after.machine) and after.after != shop.no_operation:
        back = packing.nodes[after.after]
        away = after.lag + max(after.work, after.end - after.begin) + back.lag
        return earliest, packing.windows[back.window].close - back.work - away
    return earliest, packing.windows[after.window].close - after.work - after.lag


@inline
def overlaps(packing: Packing, window: int, earliest: int, latest: int) -> bool:
    """Return whether a window is open at some time between two moments."""
    return packing.windows[window].close > earliest and packing.windows[window].open < latest


@inline
def route_allows(shop: Shop, packing: Packing, operation: int, window: int) -> bool:
    """Return whether a window lies between an operation's step before and its next one."""
    earliest, latest = leeway(shop, packing, operation)
    return overlaps(packing, window, earliest, latest)


@inline
def window_at(packing: Packing, machine: int, moment: int) -> int:
    """Return the machine's first window to close after the moment."""
    low = packing.first_window[machine]
    high = packing.first_window[machine + 1]
    while low < high:
        middle = (low + high) >> 1
        if packing.windows[middle].close > moment:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def last_before(shop: Shop, packing: Packing, window: int, moment: int) -> int:
    """Return the machine's last operation that is in an earlier window or ends by the moment, or else its anchor."""
    nodes = packing.nodes
    machine = signed(packing.windows[window].machine)
    operation = signed(packing.windows[window].resident)
    if nodes[operation].window == 0 or nodes[operation].machine != machine:
        operation = shop.no_operation + 1 + machine
    while operation < shop.no_operation and (nodes[operation].window, nodes[operation].end) > (window, moment):
        operation = signed(nodes[operation].previous)
    following = signed(nodes[operation].next)
    while following < shop.no_operation and (nodes[following].window, nodes[following].end) <= (window, moment):
        operation = following
        following = signed(nodes[operation].next)
    return operation


@inline
def overtakes(shop: Shop, packing: Packing, operation: int) -> bool:
    """Return whether its lot has another place among its job's lots than at the step before, or at the next."""
    op = shop.operations[operation]
    if is_outside(shop, packing.nodes[operation].machine):
        return False
    job = shop.jobs[op.job]
    steps = signed(shop.lots[op.lot].steps)
    back = _distance_in_house(shop, operation, -1)
    onward = _distance_in_house(shop, operation, 1)
    first_twin = operation - (signed(op.lot) - signed(job.first_lot)) * steps
    for twin in range(first_twin, first_twin + job.lots * steps, steps):
        if twin != operation and packing.nodes[twin].window > 0:
            is_ahead = _is_ahead(packing, operation, twin)
            if back and _is_ahead(packing, operation + back, twin + back) != is_ahead:
                return True
            if onward and _is_ahead(packing, operation + onward, twin + onward) != is_ahead:
                return True
    return False


@inline
def _distance_in_house(shop: Shop, operation: int, direction: int) -> int:
    """Return how many steps away the lot's nearest step in the house is in that direction, or 0 if there is none."""
    distance = 0
    while True:
        op = shop.operations[operation + distance]
        if (op.after if direction > 0 else op.before) == shop.no_operation:
            return 0
        distance += direction
        if not is_outside(shop, shop.operations[operation + distance].machine):
            return distance


@inline
def _is_ahead(packing: Packing, operation: int, other: int) -> bool:
    """Return whether an operation comes before another on their machine."""
    nodes = packing.nodes
    while nodes[operation].window == nodes[other].window and operation != other:
        if nodes[nodes[operation].next].window != nodes[operation].window:
            return False
        operation = signed(nodes[operation].next)
    return nodes[operation].window <= nodes[other].window
