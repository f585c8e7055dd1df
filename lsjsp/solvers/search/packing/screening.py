"""A first guess at what a change to `slots` costs, from the room in its windows. Most changes fail it untried."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import inline
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.slots import Slots, setup_of


@inline
def _refresh(shop: Shop, slots: Slots, o: int) -> None:
    """The window of an operation."""
    nodes, number = slots.nodes, slots.nodes[o].window
    window = slots.windows[number]
    if window.fresh:
        return
    while nodes[nodes[o].previous].window == number:
        o = int(nodes[o].previous)
    window.room, window.charged, window.fresh = window.close - window.open, 0.0, 1
    while nodes[o].window == number:
        window.room -= setup_of(shop, slots, o) + nodes[o].work
        window.charged += nodes[o].charge
        o = int(nodes[o].next)
    if o > shop.no_operation:  # any relief to a machine's last window may shorten the makespan
        window.charged = np.inf


@inline
def burden(shop: Shop, slots: Slots, o: int, length: int) -> float:
    """The least that it costs to add so much to an operation's window; or, below 0, the most that taking it gains."""
    _refresh(shop, slots, o)
    window = slots.windows[slots.nodes[o].window]
    if length < 0:
        return max(length * window.price, -window.charged) if window.charged < np.inf else 3.0 * length * window.price
    return max(0.0, window.price * (length - max(0, window.room)) - (window.charged if window.room > 0 else 0.0))


@inline
def hope(shop: Shop, slots: Slots, o: int) -> float:
    """What moving an operation may gain besides: overruns at its next step and its own, and its penalty."""
    node = slots.nodes[o]
    return node.charge + slots.nodes[node.after].charge + node.penalty + slots.nodes[node.next].penalty


@inline
def exchange_cost(shop: Shop, slots: Slots, source: int, target: int, lost: int, gained: int) -> float:
    """The window of one operation loses some time, and that of another gains some."""
    if slots.nodes[source].window == slots.nodes[target].window:
        return burden(shop, slots, source, gained - lost)
    return burden(shop, slots, source, -lost) + burden(shop, slots, target, gained)
