"""Random changes to `slots`. Each returns False, having changed nothing, where it does not apply."""

from lsjsp.solvers.search.jit import Array, inline
from lsjsp.solvers.search.moves import other_lot
from lsjsp.solvers.search.rng import any_scale, below, uniform
from lsjsp.solvers.search.shop import Shop
from lsjsp.solvers.search.slots import Slots, disturb, link, save, unlink

_TRANSFER, _SWAP = 0.23, 0.32  # shares of the moves; the rest relocate one operation
_SPLIT = 0.1  # the chance that a transfer to an unused lot is tried
_REACH = 18  # the most operations that a move passes


@inline
def change(shop: Shop, slots: Slots, rng: Array, o: int) -> bool:
    kind = uniform(rng)
    if kind < _TRANSFER:
        return _transfer(shop, slots, rng, shop.ops[o].lot)
    forward, distance = below(rng, 2) == 0, 1 + below(rng, 1 + below(rng, _REACH))
    if kind < _TRANSFER + _SWAP:
        return _swap(shop, slots, o, forward, distance)
    return _relocate(shop, slots, rng, o, forward, distance - 1)


@inline
def _window(shop: Shop, slots: Slots, o: int) -> tuple[int, int]:
    """The first and last shift that an operation's route allows it."""
    node = slots.nodes[o]
    last = slots.price.shape[1] - 1 if node.after == shop.none else slots.nodes[node.after].shift
    return max(0, slots.nodes[node.before].shift), last


@inline
def _reach(shop: Shop, slots: Slots, o: int, forward: bool, distance: int) -> int:
    """The furthest of the next `distance` operations on the machine that `o` may pass; itself if none."""
    first, last = _window(shop, slots, o)
    reached = o
    for _ in range(distance):
        other = slots.nodes[reached].next if forward else slots.nodes[reached].previous
        if not first <= slots.nodes[other].shift <= last or _bars(shop, o, other):
            break
        reached = other
    return reached


@inline
def _bars(shop: Shop, o: int, other: int) -> bool:
    a, b = shop.ops[o], shop.ops[other]
    return a.lot == b.lot or (a.stage == b.stage and not shop.overtaking)


@inline
def _relocate(shop: Shop, slots: Slots, rng: Array, o: int, forward: bool, distance: int) -> bool:
    nodes = slots.nodes
    passed = _reach(shop, slots, o, forward, distance)
    previous = passed if forward and passed != o else nodes[passed].previous
    following = nodes[passed].next if forward or passed == o else passed
    first, last = _window(shop, slots, o)
    first = max(first, nodes[previous].shift)
    last = min(last, nodes[following].shift if following < shop.none else max(first, nodes[o].shift) + 1)
    shift = first + below(rng, last - first + 1)
    if passed == o and shift == nodes[o].shift:
        return False
    unlink(slots, o)
    link(slots, o, previous, shift)
    return True


@inline
def _swap(shop: Shop, slots: Slots, o: int, forward: bool, distance: int) -> bool:
    nodes = slots.nodes
    other = _reach(shop, slots, o, forward, distance)
    first, last = _window(shop, slots, other)
    if other == o or not first <= nodes[o].shift <= last:
        return False
    a, b = (o, other) if forward else (other, o)
    between = nodes[a].next
    while between != b:
        if _bars(shop, other, between):
            return False
        between = nodes[between].next
    early, late, before_a, before_b = nodes[a].shift, nodes[b].shift, nodes[a].previous, nodes[b].previous
    unlink(slots, a)
    unlink(slots, b)
    link(slots, b, before_a, early)
    link(slots, a, b if before_b == a else before_b, late)
    return True


@inline
def _transfer(shop: Shop, slots: Slots, rng: Array, lot: int) -> bool:
    """Move units to another lot. An empty lot leaves the machines, and a new one joins beside its source."""
    nodes, sizes, tally = slots.nodes, slots.sizes, slots.tally[0]
    other = other_lot(shop, rng, lot)
    room = min(sizes[lot], shop.jobs[shop.lots[lot].job].largest - sizes[other])
    if other == lot or room <= 0 or (sizes[other] == 0 and uniform(rng) > _SPLIT):
        return False
    units = room if below(rng, 16) == 0 else any_scale(rng, any_scale(rng, room))
    behind = below(rng, 2)
    for step in range(shop.lots[lot].steps - 1, -1, -1):
        o, twin = shop.lots[lot].first_op + step, shop.lots[other].first_op + step
        if sizes[other] == 0:
            link(slots, twin, o if behind else nodes[o].previous, nodes[o].shift)
        for changed, size in ((o, sizes[lot] - units), (twin, sizes[other] + units)):
            save(slots, changed)
            nodes[changed].work = shop.ops[changed].unit * size
            disturb(slots, changed)
        if units == sizes[lot]:
            unlink(slots, o)
    tally.lot, tally.other, tally.units = lot, other, units
    return True
