"""A schedule in which every operation names its shift, and may overrun it at a price.

An operation that overruns is charged and cut off at the shift's end, like the time warp of vehicle routing.
No delay then crosses a shift, so a change is priced by retiming a handful of operations, and a lot that is
one unit too large costs one unit and not a whole shift. Every change is logged, so that it can be undone.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.jit import Array, inline
from lsjsp.solvers.search.shop import INDEX, Shop, record
from lsjsp.solvers.search.solution import Solution

# Each machine's operations form a ring with one anchor, whose shift is -1. `end` counts from the shift's start.
NODE = record("shift end work setup", "previous next before after job machine", "charge toll")
# Of the change in hand: its cost, and the `units` that go from `lot` to `other` if it is accepted.
_TALLY = record("logged pending overruns lot other units", "", "change")
_LOG = 2048


class Slots(NamedTuple):
    nodes: Array  # operations, `none`, then the anchors
    sizes: Array
    price: Array  # of a unit of overrun, by machine and shift
    toll: Array  # for a unit of setup, by machine
    saved: Array
    saved_at: Array
    pending: Array
    tally: Array


def new_slots(shop: Shop, start: Solution, toll: Array) -> Slots:
    """Links and shifts as in `start`. The times are left for the first retiming."""
    nodes = np.zeros(len(shop.ops) + shop.machines, NODE)
    ops, anchors = nodes[: len(shop.ops)], nodes[len(shop.ops) :]
    for name in ("setup", "before", "after", "job", "machine"):
        ops[name] = shop.ops[name]
    ops["work"] = shop.ops["unit"] * start.sizes[shop.ops["lot"]]
    anchors["job"], nodes["shift"] = len(shop.jobs), -1
    ops["shift"][start.order] = start.start[start.order] // shop.shift
    queue = np.concatenate((len(shop.ops) + np.arange(shop.machines), start.order))
    machine = np.concatenate((np.arange(shop.machines), shop.ops["machine"][start.order]))
    for ring in np.split(queue[np.argsort(machine, kind="stable")], np.cumsum(np.bincount(machine))[:-1]):
        nodes["next"][ring], nodes["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    room = _LOG + 64 * int(shop.lots["steps"].max())
    return Slots(
        nodes,
        start.sizes.copy(),
        np.ones((shop.machines, start.makespan // shop.shift + 2)),
        toll,
        np.zeros(room, NODE),
        np.zeros(room, INDEX),
        np.zeros(room, INDEX),
        np.zeros(1, _TALLY),
    )


@inline
def save(slots: Slots, o: int) -> None:
    tally = slots.tally[0]
    slots.saved[tally.logged] = slots.nodes[o]
    slots.saved_at[tally.logged] = o
    tally.logged += 1


@inline
def undo(slots: Slots) -> None:
    for i in range(slots.tally[0].logged - 1, -1, -1):
        slots.nodes[slots.saved_at[i]] = slots.saved[i]


@inline
def disturb(slots: Slots, o: int) -> None:
    """Have `settle` retime an operation."""
    tally = slots.tally[0]
    slots.pending[tally.pending] = o
    tally.pending += 1


@inline
def _charge(slots: Slots, o: int, charge: float, toll: float) -> None:
    node, tally = slots.nodes[o], slots.tally[0]
    tally.change += charge - node.charge + toll - node.toll
    tally.overruns += int(charge > 0) - int(node.charge > 0)
    node.charge, node.toll = charge, toll


@inline
def unlink(slots: Slots, o: int) -> None:
    nodes = slots.nodes
    node = nodes[o]
    save(slots, o)
    save(slots, node.previous)
    save(slots, node.next)
    nodes[node.previous].next, nodes[node.next].previous = node.next, node.previous
    disturb(slots, node.next)
    if nodes[node.after].shift == node.shift:
        disturb(slots, node.after)
    node.shift = -1
    _charge(slots, o, 0.0, 0.0)


@inline
def link(slots: Slots, o: int, previous: int, shift: int) -> None:
    nodes = slots.nodes
    node, following = nodes[o], nodes[previous].next
    save(slots, o)
    save(slots, previous)
    save(slots, following)
    node.previous, node.next, node.shift, node.end = previous, following, shift, -1
    nodes[previous].next = nodes[following].previous = o
    disturb(slots, following)
    disturb(slots, o)


@inline
def retime(shop: Shop, slots: Slots, o: int) -> bool:
    """Whether the operation's end has changed."""
    node = slots.nodes[o]
    previous, before = slots.nodes[node.previous], slots.nodes[node.before]
    start = max(previous.end * (previous.shift == node.shift), before.end * (before.shift == node.shift))
    setup = shop.changeover[node.machine, previous.job, node.job] if shop.seqdep else node.setup
    end = start + setup + node.work
    overrun = max(0, end - shop.shift)
    _charge(slots, o, overrun * slots.price[node.machine, node.shift], setup * slots.toll[node.machine])
    changed = node.end != end - overrun
    node.end = end - overrun
    return changed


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
        if node.shift >= 0:
            save(slots, o)
            if retime(shop, slots, o):
                if nodes[node.after].shift == node.shift:
                    disturb(slots, node.after)
                if nodes[node.next].shift == node.shift:
                    disturb(slots, node.next)
    return True
