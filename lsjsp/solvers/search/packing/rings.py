"""From a solution's order to the times in `slots`, and from those back to a solution."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.slots import Slots, retime


@kernel
def retime_all(shop: Shop, slots: Slots, order: Array) -> None:
    for i in range(len(order)):
        retime(shop, slots, order[i])


def solution_of(shop: Shop, slots: Slots, nodes: Array, sizes: Array) -> Solution:
    order = _listed(shop, nodes)
    order = order[np.lexsort((slots.windows["open"][nodes["window"][order]], nodes["end"][order]))]
    return decode(shop, order, sizes, nodes["option"][: len(shop.operations)])


@inline
def keep(slots: Slots, nodes: Array, sizes: Array) -> None:
    for o in range(len(slots.nodes)):
        nodes[o] = slots.nodes[o]
    for lot in range(len(slots.sizes)):
        sizes[lot] = slots.sizes[lot]


def _listed(shop: Shop, nodes: Array) -> Array:
    """The used operations, each machine's in order."""
    following, order = nodes["next"].tolist(), []
    for anchor in range(shop.operation_count + 1, len(nodes)):
        o = following[anchor]
        while o != anchor:
            order.append(o)
            o = following[o]
    return np.array(order, INDEX)
