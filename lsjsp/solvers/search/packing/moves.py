"""Random changes to `slots`. Each returns False, having changed nothing, where it does not apply."""

from lsjsp.model.windows import FAR
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import allowed_units, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option, processing_on
from lsjsp.solvers.search.packing.places import last_before, move_units, window_at
from lsjsp.solvers.search.packing.screening import burden, exchange_cost, hope
from lsjsp.solvers.search.packing.slots import Slots, disturb, equip, least_length, link, save, setup_of, unlink
from lsjsp.solvers.search.packing.variable_lots import regroup

_REROUTE = 0.45  # the chance that an operation with other machines goes to one
_SPLIT = 0.15  # the chance that a transfer to an unused lot is tried
_REACH = 18  # the most operations that a move passes


@inline
def change(shop: Shop, slots: Slots, rng: Array, o: int) -> bool:
    kind = random_fraction(rng)
    if kind < slots.mix.transfer:
        return regroup(shop, slots, rng, o) if shop.has_links else _transfer(shop, slots, rng, shop.operations[o].lot)
    if shop.has_alternatives and shop.stages[shop.operations[o].stage].options > 1 and random_fraction(rng) < _REROUTE:
        return _reroute(shop, slots, rng, o)
    forward, distance = random_below(rng, 2) == 0, 1 + random_below(rng, 1 + random_below(rng, _REACH))
    if kind < slots.mix.transfer + slots.mix.swap:
        return _swap(shop, slots, o, forward, distance)
    return _relocate(shop, slots, rng, o, forward, distance - 1)


@inline
def _leeway(shop: Shop, slots: Slots, o: int) -> tuple[int, int]:
    """The route allows an operation the windows that close after the first moment and open before the second."""
    node, windows = slots.nodes[o], slots.windows
    after = slots.nodes[node.after]
    latest = FAR if node.after == shop.no_operation else windows[after.window].close - after.lag
    return windows[slots.nodes[node.before].window].open + node.lag, latest


@inline
def _within(slots: Slots, window: int, earliest: int, latest: int) -> bool:
    return slots.windows[window].close > earliest and slots.windows[window].open < latest


@inline
def _reach(shop: Shop, slots: Slots, o: int, forward: bool, distance: int) -> int:
    """The furthest of the next `distance` operations on the machine that `o` may pass; itself if none."""
    earliest, latest = _leeway(shop, slots, o)
    reached = o
    for _ in range(distance):
        other = slots.nodes[reached].next if forward else slots.nodes[reached].previous
        if not _within(slots, slots.nodes[other].window, earliest, latest) or _bars(shop, o, other):
            break
        reached = other
    return reached


@inline
def _bars(shop: Shop, o: int, other: int) -> bool:
    a, b = shop.operations[o], shop.operations[other]
    return a.lot == b.lot or a.lane == b.lane


@inline
def _relocate(shop: Shop, slots: Slots, rng: Array, o: int, forward: bool, distance: int) -> bool:
    nodes, machine = slots.nodes, slots.nodes[o].machine
    passed = _reach(shop, slots, o, forward, distance)
    previous = passed if forward and passed != o else nodes[passed].previous
    following = nodes[passed].next if forward or passed == o else passed
    earliest, latest = _leeway(shop, slots, o)
    low = max(slots.first_window[machine], int(nodes[previous].window))
    high = min(slots.first_window[machine + 1] - 1, max(low, int(nodes[o].window)) + 1)
    high = int(nodes[following].window) if following < shop.no_operation else high
    first = last = min(max(int(nodes[o].window), low), high)
    while first > low and slots.windows[first - 1].close > earliest:
        first -= 1
    while last < high and slots.windows[last + 1].open < latest:
        last += 1
    window = first + random_below(rng, last - first + 1)
    if passed == o and window == nodes[o].window:
        return False
    mate, length = previous if nodes[previous].window == window else following, least_length(shop, slots, o)
    if nodes[mate].window == window != nodes[o].window:
        cost = exchange_cost(shop, slots, o, mate, nodes[o].work + setup_of(shop, slots, o), length)
        if cost - hope(shop, slots, o) > slots.tally[0].limit:
            return False
    unlink(slots, o)
    link(slots, o, previous, window)
    return True


@inline
def _swap(shop: Shop, slots: Slots, o: int, forward: bool, distance: int) -> bool:
    nodes = slots.nodes
    other = _reach(shop, slots, o, forward, distance)
    earliest, latest = _leeway(shop, slots, other)
    if other == o or not _within(slots, nodes[o].window, earliest, latest):
        return False
    more = least_length(shop, slots, o) - least_length(shop, slots, other)
    cost = exchange_cost(shop, slots, o, other, more, more)
    if cost - hope(shop, slots, o) - hope(shop, slots, other) > slots.tally[0].limit:
        return False
    a, b = (o, other) if forward else (other, o)
    between = nodes[a].next
    while between != b:
        if _bars(shop, other, between):
            return False
        between = nodes[between].next
    early, late, before_a, before_b = nodes[a].window, nodes[b].window, nodes[a].previous, nodes[b].previous
    unlink(slots, a)
    unlink(slots, b)
    link(slots, b, before_a, early)
    link(slots, a, b if before_b == a else before_b, late)
    return True


@inline
def _reroute(shop: Shop, slots: Slots, rng: Array, o: int) -> bool:
    """To a moment on another machine, or in exchange for the operation that is there."""
    nodes, op = slots.nodes, shop.operations[o]
    node, number = nodes[o], other_option(shop, rng, op.stage, nodes[o].option)
    machine, (earliest, latest) = shop.options[number].machine, _leeway(shop, slots, o)
    if machine == node.machine:  # in another configuration
        save(slots, o)
        equip(shop, slots, o, number, slots.sizes[op.lot])
        disturb(slots, node.next)
        disturb(slots, o)
        return True
    reach = (node.work + node.setup + 1) * log_uniform(rng, _REACH)
    earliest = max(earliest, node.end - reach)
    moment = earliest + int(random_fraction(rng) * (min(latest, node.end + reach) - earliest))
    window = window_at(slots, machine, moment)
    if window == slots.first_window[machine + 1] or slots.windows[window].open >= latest:
        return False
    previous = last_before(shop, slots, window, moment)
    other = nodes[previous].next
    if random_below(rng, 2) and nodes[other].window == window:
        back, (earliest, latest) = (
            option_on(shop, shop.operations[other].stage, node.machine),
            _leeway(shop, slots, other),
        )
        if back < 0 or shop.operations[other].lot == op.lot or not _within(slots, node.window, earliest, latest):
            return False
        unlink(slots, other)
        equip(shop, slots, other, back, slots.sizes[shop.operations[other].lot])
        link(slots, other, o, node.window)
    unlink(slots, o)
    equip(shop, slots, o, number, slots.sizes[op.lot])
    link(slots, o, previous, window)
    return True


@inline
def _transfer_cost(shop: Shop, slots: Slots, lot: int, other: int, host: int, units: int) -> float:
    cost = 0.0
    for step in range(shop.lots[lot].steps):
        o, twin = shop.lots[lot].first_operation + step, shop.lots[host].first_operation + step
        node = slots.nodes[o]
        if host == lot:
            cost += burden(shop, slots, o, least_length(shop, slots, o) - node.work) - node.charge
            cost -= slots.nodes[node.after].charge
            continue
        option, had = slots.nodes[twin].option, slots.sizes[other]
        lost = node.work - processing_on(shop, node.option, slots.sizes[lot] - units)
        gained = processing_on(shop, option, had + units) - processing_on(shop, option, had)
        gained += least_length(shop, slots, twin) - slots.nodes[twin].work if host != other else 0
        if units == slots.sizes[lot]:
            lost, cost = lost + setup_of(shop, slots, o), cost - hope(shop, slots, o)
        cost += exchange_cost(shop, slots, o, twin, lost, gained)
    return cost


@inline
def _transfer(shop: Shop, slots: Slots, rng: Array, lot: int) -> bool:
    sizes, tally = slots.sizes, slots.tally[0]
    other = other_lot(shop, rng, lot)
    room = min(sizes[lot], shop.jobs[shop.lots[lot].job].largest - sizes[other])
    if other == lot or room <= 0 or (sizes[other] == 0 and random_fraction(rng) > _SPLIT):
        return False
    kind, trade = random_below(rng, 16), sizes[lot] - sizes[other]
    units = (
        room if kind == 0 else trade if kind == 1 and 0 < trade <= room else log_uniform(rng, log_uniform(rng, room))
    )
    units = allowed_units(shop, rng, shop.lots[lot].job, sizes[lot], sizes[other], units)
    host = other if sizes[other] else other_lot(shop, rng, lot) if random_below(rng, 3) else lot
    host = host if sizes[host] else lot
    if not shop.may_change_lot_counts and (units == sizes[lot]) != (sizes[other] == 0):
        return False
    if units == 0 or _transfer_cost(shop, slots, lot, other, host, units) > tally.limit:
        return False
    move_units(shop, slots, lot, other, host, units, random_below(rng, 2) == 1)
    return True
