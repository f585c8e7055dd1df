"""A schedule in which every operation names its window, and may overrun it at a price.

An operation that overruns is charged and cut off at the window's end, like the time warp of vehicle routing.
No delay then crosses a window, so a change is priced by retiming a handful of operations, and a lot that is
one unit too large costs one unit and not a whole shift. Every change is logged, so that it can be undone.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, signed
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, processing_on, processing_times
from lsjsp.solvers.search.packing.windows import WorkingTime, moment_of, new_windows, worked_by

# Each machine's operations form a ring with one anchor. Anchors and unused operations are in window 0, which is empty.
# `kind` is what the next setup depends on: the job, or the family.
NODE = record(
    end=INTEGER,
    work=INTEGER,
    setup=INTEGER,
    lag=INTEGER,
    overrun=INTEGER,
    charge=FLOAT,
    penalty=FLOAT,
    window=INDEX,
    previous=INDEX,
    next=INDEX,
    before=INDEX,
    after=INDEX,
    kind=INDEX,
    machine=INDEX,
    option=INDEX,
)
# Of the change in hand: its cost, the cost past which it is not tried, and the `units` that
# go from `lot` to `other` if it is accepted.
_TALLY = record(
    logged=INTEGER,
    resized=INTEGER,
    pending=INTEGER,
    overrun=INTEGER,
    lot=INTEGER,
    other=INTEGER,
    units=INTEGER,
    change=FLOAT,
    limit=FLOAT,
)
_RESIZED = record(lot=INTEGER, units=INTEGER, through=INTEGER)
_LOG = 2048
SECTIONS = 8  # with variable lots: the most steps to either side that a move carries on to


class Mix(NamedTuple):
    """Shares of the moves. The rest relocate one operation."""

    transfer: float
    swap: float


@by_reference
class Slots(NamedTuple):
    nodes: Array  # operations, `none`, then the anchors
    sizes: Array
    through: Array  # with variable lots, by lot: its job's units up to its own last
    resized: Array  # the log of those two
    windows: Array  # with the price of a unit of overrun
    first_window: Array  # by machine, and one more
    time: WorkingTime
    penalty: Array  # for a unit of setup, and of processing where there are alternatives, by machine
    saved: Array
    saved_at: Array
    pending: Array
    tally: Array
    mix: Mix


def new_slots(
    ticks: Ticks, shop: Shop, start: Solution, penalty: Array, mix: Mix, horizon: int, segment: int = 0
) -> Slots:
    """Links and windows as in `start`, whose options `shop` holds. The times are left for the first retiming.

    Where work may pause, the windows are segments of that length.
    """
    nodes = np.zeros(len(shop.operations) + shop.machine_count, NODE)
    ops, anchors = nodes[: len(shop.operations)], nodes[len(shop.operations) :]
    for name in ("setup", "lag", "before", "after", "machine", "option"):
        ops[name] = shop.operations[name]
    ops["work"], ops["kind"] = (
        processing_times(shop, shop.operations["option"], start.sizes),
        shop.operations["owner" if shop.has_changeovers else "family"],
    )
    anchors["end"] = shop.machines["free"]
    anchors["kind"] = ops["kind"][-1] if shop.has_changeovers else shop.machines["family"]
    windows, first_window, time = new_windows(ticks, horizon, segment)
    middles = (start.start - start.setup * shop.has_detached_setups + start.end) // 2
    for machine, own in enumerate(np.split(windows["open"], first_window)[1:-1]):
        ring = start.order[shop.operations["machine"][start.order] == machine]
        ops["window"][ring] = first_window[machine] + (np.searchsorted(own, middles[ring], "right") - 1).clip(0)
        ring = np.append(len(shop.operations) + machine, ring)
        nodes["next"][ring], nodes["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    lots = (2 * SECTIONS + 1) * (int(shop.jobs["lots"].max()) + 4) * shop.has_links
    room = _LOG + 64 * int(shop.lots["steps"].max()) + 8 * lots
    total, links = start.sizes.cumsum(), shop.links[: len(shop.links) // 2]
    through = total - (total - start.sizes)[shop.jobs["first_lot"][shop.lots["job"]]]
    lags = np.full(len(shop.jobs) + 1, -1)
    lags[links["taker"]] = links["lag"]
    ops["lag"] = np.where(lags[shop.operations["job"]] < 0, ops["lag"], lags[shop.operations["job"]])
    log = np.zeros(room, NODE), np.zeros(room, INDEX), np.zeros(room, INDEX), np.zeros(1, _TALLY)
    return Slots(
        nodes,
        start.sizes.copy(),
        through,
        np.zeros(2 * lots, _RESIZED),
        windows,
        first_window,
        time,
        penalty,
        *log,
        mix,
    )


@inline
def save(slots: Slots, o: int) -> None:
    tally = slots.tally[0]
    slots.saved[tally.logged] = slots.nodes[o]
    slots.saved_at[tally.logged] = o
    tally.logged += 1


@inline
def begin_change(slots: Slots) -> None:
    tally = slots.tally[0]
    tally.logged = tally.resized = tally.pending = tally.units = 0
    tally.change = 0.0


@inline
def undo(slots: Slots) -> None:
    for i in range(slots.tally[0].logged - 1, -1, -1):
        slots.nodes[slots.saved_at[i]] = slots.saved[i]
    for i in range(slots.tally[0].resized - 1, -1, -1):
        old = slots.resized[i]
        slots.sizes[old.lot], slots.through[old.lot] = old.units, old.through


@inline
def accept(slots: Slots) -> None:
    tally = slots.tally[0]
    slots.sizes[tally.lot] -= tally.units
    slots.sizes[tally.other] += tally.units
    for i in range(tally.logged):
        slots.windows[slots.saved[i].window].fresh = slots.windows[slots.nodes[slots.saved_at[i]].window].fresh = 0


@inline
def size_of(slots: Slots, lot: int) -> int:
    """After the change in hand."""
    tally = slots.tally[0]
    return slots.sizes[lot] + tally.units * (signed(lot == tally.other) - signed(lot == tally.lot))


@inline
def disturb(slots: Slots, o: int) -> None:
    """Have `settle` retime an operation."""
    tally = slots.tally[0]
    slots.pending[tally.pending] = o
    tally.pending += 1


@inline
def _disturb_next_step(slots: Slots, o: int, end: int) -> None:
    """If a lot that leaves then is late for the window of its next step."""
    following = slots.nodes[o].after
    after = slots.nodes[following]
    if after.window > 0 and end + after.lag > slots.windows[after.window].open:
        disturb(slots, following)


@inline
def _charge(slots: Slots, o: int, overrun: int, price: float, penalty: float) -> None:
    node, tally, charge = slots.nodes[o], slots.tally[0], overrun * price
    tally.change += charge - node.charge + penalty - node.penalty
    tally.overrun += overrun - node.overrun
    node.overrun, node.charge, node.penalty = overrun, charge, penalty


@inline
def unlink(slots: Slots, o: int) -> None:
    nodes = slots.nodes
    node = nodes[o]
    save(slots, o)
    save(slots, node.previous)
    save(slots, node.next)
    nodes[node.previous].next, nodes[node.next].previous = node.next, node.previous
    disturb(slots, node.next)
    _disturb_next_step(slots, o, node.end)
    node.window = 0
    _charge(slots, o, 0, 0.0, 0.0)


@inline
def link(slots: Slots, o: int, previous: int, window: int) -> None:
    nodes = slots.nodes
    node, following = nodes[o], nodes[previous].next
    save(slots, o)
    save(slots, previous)
    save(slots, following)
    node.previous, node.next, node.window, node.end = previous, following, window, -1
    nodes[previous].next = nodes[following].previous = o
    disturb(slots, following)
    disturb(slots, o)


@inline
def equip(shop: Shop, slots: Slots, o: int, number: int, size: int) -> None:
    """Give an operation, which has been saved, its option and its size."""
    node, option = slots.nodes[o], shop.options[number]
    node.option, node.machine, node.setup, node.work = (
        number,
        option.machine,
        option.setup,
        processing_on(shop, number, size),
    )


@inline
def least_length(shop: Shop, slots: Slots, o: int) -> int:
    return slots.nodes[o].work + (0 if shop.has_setup_families else slots.nodes[o].setup)


@inline
def setup_of(shop: Shop, slots: Slots, o: int) -> int:
    node, change = slots.nodes[o], 0
    if shop.has_configurations:
        source = branchless(
            node.previous > shop.no_operation, 0, shop.options[slots.nodes[node.previous].option].configuration
        )
        change = shop.reconfiguration[source, shop.options[node.option].configuration]
    if shop.has_changeovers:
        spared = shop.has_setup_families and shop.operations[o].family == (
            shop.operations[node.previous].family
            if node.previous < shop.no_operation
            else shop.machines[node.machine].family
        )
        return (
            change
            + branchless(spared, 0, node.setup)
            + shop.changeover[node.machine, slots.nodes[node.previous].kind, node.kind]
        )
    return change + branchless(slots.nodes[node.previous].kind == node.kind, 0, node.setup)


@inline
def retime(shop: Shop, slots: Slots, o: int) -> None:
    node, setup = slots.nodes[o], setup_of(shop, slots, o)
    previous, window = slots.nodes[node.previous], slots.windows[node.window]
    arrival = slots.nodes[node.before].end + node.lag - (setup if shop.has_detached_setups else 0)
    begin, length = max(window.open, previous.end, arrival), setup + node.work
    if slots.time.length:
        high, worked = slots.time.segments[node.window].high, worked_by(slots.time, node.window, begin) + length
        overrun = max(0, worked - high)
        node.end = window.close if overrun else min(window.close, moment_of(slots.time, node.window, worked))
    else:
        overrun = max(0, begin + length - window.close)
        node.end = begin + length - overrun
    _charge(slots, o, overrun, window.price, (setup + node.work * shop.has_alternatives) * slots.penalty[node.machine])


@inline
def settle(shop: Shop, slots: Slots) -> bool:
    """Retime all that was disturbed. False if that does not come to rest, as in a cycle."""
    nodes, tally = slots.nodes, slots.tally[0]
    while tally.pending > 0:
        if max(tally.logged, tally.pending) > len(slots.saved) - 3:
            return False
        tally.pending -= 1
        o = slots.pending[tally.pending]
        node = nodes[o]
        if node.window > 0:
            save(slots, o)
            before = node.end
            retime(shop, slots, o)
            if node.end != before:
                _disturb_next_step(slots, o, max(before, node.end))
                if nodes[node.next].window == node.window:
                    disturb(slots, node.next)
    return True
