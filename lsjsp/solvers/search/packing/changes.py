"""Counting the tasks of an earlier plan that a packing has changed. Two equal lots may both count as one task."""

from lsjsp.solvers.core.compiled.jit import Array, signed, subroutine
from lsjsp.solvers.core.compiled.records import INTEGER, record
from lsjsp.solvers.core.decoding.timetable import blocker_of
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.charges import Charges, earlier_task
from lsjsp.solvers.search.packing.log import size_after_move
from lsjsp.solvers.search.packing.state import Packing

MARK = record(kept_tasks=INTEGER, stamp=INTEGER)  # by operation; the stamp says when it was last counted


@subroutine
def count_changes(shop: Shop, packing: Packing, charges: Charges, marks: Array) -> int:
    """Return how many tasks have changed, and mark the operations that keep one."""
    changed = len(charges.tasks)
    for operation in range(shop.operation_count):
        marks[operation].kept_tasks = _kept_tasks(shop, packing, charges, operation)
        changed -= marks[operation].kept_tasks
    return changed


@subroutine
def further_changes(shop: Shop, packing: Packing, charges: Charges, marks: Array, updates_marks: bool) -> int:
    """Return how many more tasks the move in hand changes."""
    charges.stamp[0] += 1
    nodes = packing.nodes
    further = 0
    for i in range(packing.move[0].saved_nodes):
        operation = signed(packing.saved_operations[i])
        old, new = packing.saved_nodes[i], nodes[operation]
        is_same = old.previous == new.previous and old.option == new.option and old.work == new.work
        if is_same and (old.window > 0) == (new.window > 0):
            continue
        # A new job does not count as a predecessor, so the change is to the first old task behind it.
        while operation < shop.no_operation and nodes[operation].window > 0:
            if not charges.is_new[shop.operations[operation].job]:
                break
            operation = signed(nodes[operation].next)
        if operation < shop.no_operation and marks[operation].stamp != charges.stamp[0]:
            mark = marks[operation]
            mark.stamp = charges.stamp[0]
            kept = _kept_tasks(shop, packing, charges, operation)
            further += mark.kept_tasks - kept
            if updates_marks:
                mark.kept_tasks = kept
    return further


@subroutine
def _kept_tasks(shop: Shop, packing: Packing, charges: Charges, operation: int) -> int:
    """Return 1 if the earlier plan has a task of this batch and size behind the same batch, and otherwise 0."""
    nodes = packing.nodes
    if nodes[operation].window == 0:
        return 0
    previous = blocker_of(shop, nodes[operation].machine, nodes[operation].previous)
    while previous < shop.no_operation and charges.is_new[shop.operations[previous].job]:
        previous = signed(nodes[previous].previous)
    batch = signed(shop.options[nodes[operation].option].batch)
    batch_before = signed(shop.options[nodes[previous].option].batch) if previous < shop.no_operation else -1
    size = size_after_move(packing, shop.operations[operation].lot)
    return 1 if earlier_task(charges, batch, size, batch_before, -1) >= 0 else 0
