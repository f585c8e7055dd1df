"""The prices of overruns. As in guided local search, they rise where an overrun persists, and fall everywhere."""

from collections.abc import Iterable

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.slots import Slots, retime


def polynomial(terms: Iterable[tuple[float, int]], progress: float) -> float:
    return sum(factor * progress**power for factor, power in terms)


@inline
def reprice(shop: Shop, slots: Slots, sore: Array, floor: float, dearest: float, rise: float, fall: float) -> int:
    """Lists the operations that overrun in `sore`, and returns how many they are."""
    windows, count = slots.windows, 0
    for w in range(len(windows)):
        windows[w].price = max(floor, windows[w].price * (1 - fall))
        windows[w].resident, windows[w].fresh = shop.no_operation, 0
    for o in range(shop.operation_count):
        node = slots.nodes[o]
        windows[node.window].resident = o
        if node.charge > 0:
            sore[count], count = o, count + 1
            windows[node.window].price = min(dearest, windows[node.window].price * (1 + rise))
    for w in range(2, len(windows)):
        if windows[w].resident == shop.no_operation:
            windows[w].resident = windows[w - 1].resident
    for i in range(count):
        retime(shop, slots, sore[i])
    return count


@inline
def pick_operation(shop: Shop, slots: Slots, rng: Array, sore: Array, count: int, share: float) -> int:
    """With that chance, one that overran at the last repricing."""
    o = (
        sore[random_below(rng, count)]
        if count and random_fraction(rng) < share
        else random_below(rng, shop.no_operation)
    )
    while slots.nodes[o].window == 0:
        o = random_below(rng, shop.no_operation)
    return o
