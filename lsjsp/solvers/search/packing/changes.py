"""Counting the tasks of an earlier plan that `slots` has changed. Two equal lots may both count as one task."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.records import INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.charges import Charges, earlier_task
from lsjsp.solvers.search.packing.slots import Slots, size_of

MARK = record(kept=INTEGER, stamp=INTEGER)  # by operation


@subroutine
def count_changes(shop: Shop, slots: Slots, own: Charges, marks: Array) -> int:
    changed = len(own.tasks)
    for o in range(shop.operation_count):
        marks[o].kept = _is_kept(shop, slots, own, o)
        changed -= marks[o].kept
    return changed


@subroutine
def further_changes(shop: Shop, slots: Slots, own: Charges, marks: Array, accepting: bool) -> int:
    """That the move in hand makes."""
    own.stamp[0] += 1
    nodes, further = slots.nodes, 0
    for i in range(slots.tally[0].logged):
        o, was = signed(slots.saved_at[i]), slots.saved[i]
        moved = (was.previous, was.option, was.window > 0) != (nodes[o].previous, nodes[o].option, nodes[o].window > 0)
        if moved or was.work != nodes[o].work:
            while o < shop.no_operation and nodes[o].window > 0 and own.is_new[shop.operations[o].job]:
                o = signed(nodes[o].next)
            if o < shop.no_operation and marks[o].stamp != own.stamp[0]:
                kept, marks[o].stamp = _is_kept(shop, slots, own, o), own.stamp[0]
                further += marks[o].kept - kept
                marks[o].kept = kept if accepting else marks[o].kept
    return further


@subroutine
def _is_kept(shop: Shop, slots: Slots, own: Charges, o: int) -> int:
    nodes, previous = slots.nodes, signed(slots.nodes[o].previous)
    if nodes[o].window == 0:
        return 0
    while previous < shop.no_operation and own.is_new[shop.operations[previous].job]:
        previous = signed(nodes[previous].previous)
    follows = _batch(shop, slots, previous) if previous < shop.no_operation else -1
    return signed(earlier_task(own, _batch(shop, slots, o), size_of(slots, shop.operations[o].lot), follows, -1) >= 0)


@inline
def _batch(shop: Shop, slots: Slots, o: int) -> int:
    return signed(shop.options[slots.nodes[o].option].batch)
