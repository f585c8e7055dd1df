"""Moves of one or two operations to a place nearby. Each returns False if it does not apply, or fails screening."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option
from lsjsp.solvers.search.packing.editing import equip, link, relocate, setup_of, unlink
from lsjsp.solvers.search.packing.log import disturb, save
from lsjsp.solvers.search.packing.places import last_before, leeway, overlaps, route_allows, window_at
from lsjsp.solvers.search.packing.screening import exchange_cost, least_length, possible_saving
from lsjsp.solvers.search.packing.state import Packing


@inline
def move_nearby(shop: Shop, packing: Packing, rng: Array, operation: int, is_swap: bool) -> bool:
    """Send an operation to another machine, swap it with one of the next few, or move it past them."""
    has_other_options = shop.has_alternatives and shop.stages[shop.operations[operation].stage].options > 1
    if has_other_options and random_fraction(rng) < packing.parameters.reroute_chance:
        return _reroute(shop, packing, rng, operation)
    is_forward = random_below(rng, 2) == 0
    distance = random_below(rng, 1 + random_below(rng, packing.parameters.near_reach))
    passed = _furthest_passable(shop, packing, operation, is_forward, distance + 1 if is_swap else distance)
    if is_swap:
        return passed != operation and _swap(shop, packing, operation, passed, is_forward)
    return _move_past(shop, packing, rng, operation, passed, is_forward)


@inline
def _furthest_passable(shop: Shop, packing: Packing, operation: int, is_forward: bool, distance: int) -> int:
    """Return the furthest of so many neighbours on the machine that an operation may pass, or else itself."""
    earliest, latest = leeway(shop, packing, operation)
    reached = operation
    for _ in range(distance):
        other = packing.nodes[reached].next if is_forward else packing.nodes[reached].previous
        if not overlaps(packing, packing.nodes[other].window, earliest, latest) or _keep_order(shop, operation, other):
            break
        reached = other
    return reached


@inline
def _keep_order(shop: Shop, one: int, other: int) -> bool:
    """Return whether two operations may not pass each other."""
    first, second = shop.operations[one], shop.operations[other]
    return first.lot == second.lot or first.lane == second.lane


@inline
def _move_past(shop: Shop, packing: Packing, rng: Array, operation: int, passed: int, is_forward: bool) -> bool:
    """Move an operation just past another, into any window that is possible there."""
    nodes = packing.nodes
    node = nodes[operation]
    home = signed(node.window)
    previous = passed if is_forward and passed != operation else nodes[passed].previous
    following = nodes[passed].next if is_forward or passed == operation else passed

    lowest = max(packing.first_window[node.machine], signed(nodes[previous].window))
    if following < shop.no_operation:
        highest = signed(nodes[following].window)
    else:
        highest = min(packing.first_window[node.machine + 1] - 1, max(lowest, home) + 1)
    earliest, latest = leeway(shop, packing, operation)
    first = last = min(max(home, lowest), highest)
    while first > lowest and packing.windows[first - 1].close > earliest:
        first -= 1
    while last < highest and packing.windows[last + 1].open < latest:
        last += 1
    window = first + random_below(rng, last - first + 1)
    if passed == operation and window == home:
        return False

    neighbour = previous if nodes[previous].window == window else following
    if nodes[neighbour].window == window != home:
        lost = node.work + setup_of(shop, packing, operation)
        cost = exchange_cost(shop, packing, operation, neighbour, lost, least_length(shop, packing, operation))
        if cost - possible_saving(packing, operation) > packing.move[0].limit:
            return False
    unlink(shop, packing, operation)
    link(packing, operation, previous, window)
    return True


@inline
def _swap(shop: Shop, packing: Packing, operation: int, other: int, is_forward: bool) -> bool:
    nodes = packing.nodes
    if not route_allows(shop, packing, other, nodes[operation].window):
        return False
    difference = least_length(shop, packing, operation) - least_length(shop, packing, other)
    cost = exchange_cost(shop, packing, operation, other, difference, difference)
    if cost - possible_saving(packing, operation) - possible_saving(packing, other) > packing.move[0].limit:
        return False
    early, late = (operation, other) if is_forward else (other, operation)
    between = nodes[early].next
    while between != late:
        if _keep_order(shop, other, between):
            return False
        between = nodes[between].next

    early_window, late_window = nodes[early].window, nodes[late].window
    before_early, before_late = nodes[early].previous, nodes[late].previous
    unlink(shop, packing, early)
    unlink(shop, packing, late)
    link(packing, late, before_early, early_window)
    link(packing, early, late if before_late == early else before_late, late_window)
    return True


@inline
def _reroute(shop: Shop, packing: Packing, rng: Array, operation: int) -> bool:
    """Send an operation to a random moment on another machine, perhaps in exchange for the one that is there."""
    nodes = packing.nodes
    node = nodes[operation]
    op = shop.operations[operation]
    option = other_option(shop, rng, op.stage, node.option)
    machine = shop.options[option].machine
    if machine == node.machine:  # in another configuration
        save(packing, operation)
        equip(shop, packing, operation, option, packing.sizes[op.lot])
        disturb(packing, node.next)
        disturb(packing, operation)
        return True

    earliest, latest = leeway(shop, packing, operation)
    reach = (node.work + node.setup + 1) * log_uniform(rng, packing.parameters.near_reach)
    earliest = max(earliest, node.end - reach)
    moment = earliest + int(random_fraction(rng) * (min(latest, node.end + reach) - earliest))
    window = window_at(packing, machine, moment)
    if window == packing.first_window[machine + 1] or packing.windows[window].open >= latest:
        return False
    previous = last_before(shop, packing, window, moment)
    other = nodes[previous].next
    if random_below(rng, 2) and nodes[other].window == window:
        option_back = option_on(shop, shop.operations[other].stage, node.machine)
        if option_back < 0 or shop.operations[other].lot == op.lot:
            return False
        if not route_allows(shop, packing, other, node.window):
            return False
        relocate(shop, packing, other, option_back, operation, node.window)
    relocate(shop, packing, operation, option, previous, window)
    return True
