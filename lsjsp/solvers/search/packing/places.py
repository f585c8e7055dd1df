"""Finding a place in `slots`, and moving units between lots: what near moves and far ones share."""

from lsjsp.solvers.core.compiled.jit import inline
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.slots import Slots, disturb, equip, link, save, unlink


@inline
def window_at(slots: Slots, machine: int, moment: int) -> int:
    """The machine's first to close after the moment."""
    low, high = slots.first_window[machine], slots.first_window[machine + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if slots.windows[middle].close > moment else (middle + 1, high)
    return low


@inline
def last_before(shop: Shop, slots: Slots, window: int, moment: int) -> int:
    """The last operation on the window's machine that is in an earlier one, or ends by the moment; or its anchor."""
    nodes, machine, o = slots.nodes, slots.windows[window].machine, int(slots.windows[window].resident)
    if nodes[o].window == 0 or nodes[o].machine != machine:
        o = shop.no_operation + 1 + machine
    while o < shop.no_operation and (nodes[o].window, nodes[o].end) > (window, moment):
        o = int(nodes[o].previous)
    while nodes[o].next < shop.no_operation and (nodes[nodes[o].next].window, nodes[nodes[o].next].end) <= (
        window,
        moment,
    ):
        o = int(nodes[o].next)
    return o


@inline
def move_units(shop: Shop, slots: Slots, lot: int, other: int, host: int, units: int, behind: bool) -> None:
    """To another lot. An empty lot leaves the machines, and a new one joins beside its `host`."""
    nodes, sizes, tally = slots.nodes, slots.sizes, slots.tally[0]
    for step in range(shop.lots[lot].steps - 1, -1, -1):
        o, twin = shop.lots[lot].first_operation + step, shop.lots[other].first_operation + step
        if sizes[other] == 0:
            mate = shop.lots[host].first_operation + step
            link(slots, twin, mate if behind else nodes[mate].previous, nodes[mate].window)
            nodes[twin].option = nodes[mate].option
        for changed, size in ((o, sizes[lot] - units), (twin, sizes[other] + units)):
            save(slots, changed)
            equip(shop, slots, changed, nodes[changed].option, size)
            disturb(slots, changed)
        if units == sizes[lot]:
            unlink(slots, o)
    tally.lot, tally.other, tally.units = lot, other, units
