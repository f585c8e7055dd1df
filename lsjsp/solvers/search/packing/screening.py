"""A first guess at what a move costs, from the room in its windows. Most moves fail it, and are never tried."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import inline, signed
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.editing import setup_of
from lsjsp.solvers.search.packing.state import Packing


@inline
def sum_up_window(shop: Shop, packing: Packing, operation: int) -> None:
    """Bring the room and the charges of an operation's window up to date."""
    nodes = packing.nodes
    number = nodes[operation].window
    window = packing.windows[number]
    if window.is_summed:
        return
    while nodes[nodes[operation].previous].window == number:
        operation = signed(nodes[operation].previous)
    window.room = window.close - window.open
    window.charged = 0.0
    window.is_summed = 1
    while nodes[operation].window == number:
        window.room -= setup_of(shop, packing, operation) + nodes[operation].work
        window.charged += nodes[operation].charge
        operation = signed(nodes[operation].next)
    if operation > shop.no_operation:  # any relief to a machine's last window may shorten the makespan
        window.charged = np.inf


@inline
def load_cost(shop: Shop, packing: Packing, operation: int, added: int) -> float:
    """Return the least that so much more work in an operation's window costs, or the most that less of it gains."""
    sum_up_window(shop, packing, operation)
    window = packing.windows[packing.nodes[operation].window]
    if added < 0:
        is_last_window = window.charged == np.inf
        return 3.0 * added * window.price if is_last_window else max(added * window.price, -window.charged)
    if window.room > 0:
        return max(0.0, window.price * (added - window.room) - window.charged)
    return window.price * added


@inline
def exchange_cost(shop: Shop, packing: Packing, source: int, target: int, lost: int, gained: int) -> float:
    """Return the cost if the window of one operation loses some work, and that of another gains some."""
    if packing.nodes[source].window == packing.nodes[target].window:
        return load_cost(shop, packing, source, gained - lost)
    return load_cost(shop, packing, source, -lost) + load_cost(shop, packing, target, gained)


@inline
def possible_saving(packing: Packing, operation: int) -> float:
    """Return what moving an operation may gain besides: overruns at this step and the next, and penalties."""
    node = packing.nodes[operation]
    return node.charge + packing.nodes[node.after].charge + node.penalty + packing.nodes[node.next].penalty


@inline
def least_length(shop: Shop, packing: Packing, operation: int) -> int:
    """Return how long an operation takes behind the most favourable other one."""
    node = packing.nodes[operation]
    return node.work if shop.has_setup_families else node.work + node.setup
