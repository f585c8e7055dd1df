"""Turning any order into one in which no lot comes before its material, and no batch is broken that may not be.

A batch is the lots that do one step of a job of the instance on one machine. `mend` changes little: it holds each
operation back until it may go. If that ends in a deadlock, `group_by_stage` gives an order that is always feasible.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.material import Stock, count_units, empty_stock, has_material_for
from lsjsp.solvers.core.shop.arrays import Shop, batch_of

_MOST_WAITING = 2000  # operations; with more, looking through them would take too long
_NO_BATCH = -1


@by_reference
class Mending(NamedTuple):
    """These are the scratch arrays for mending. Those by operation are empty in a shop that never needs it."""

    given: Array  # the order as it was
    waiting: Array  # the operations that are held back, in that order
    lots_left: Array  # by batch: its lots that are not yet in the new order
    open_batch: Array  # by machine: the batch that has begun and is not complete
    is_taken: Array  # by operation: 1 once it is in the new order


def new_mending(shop: Shop) -> Mending:
    """Return the scratch arrays for a shop."""
    size = len(shop.operations) if shop.forbids_intermingling or shop.has_links else 0
    return Mending(
        given=np.zeros(size, INDEX),
        waiting=np.zeros(size, INDEX),
        lots_left=np.zeros(len(shop.options), np.int64),
        open_batch=np.zeros(shop.machine_count, np.int64),
        is_taken=np.zeros(size, np.int64),
    )


@subroutine
def mend(shop: Shop, order: Array, count: int, sizes: Array, mending: Mending, stock: Stock) -> None:
    """Make the first `count` operations of an order feasible, in place. A feasible order stays as it is.

    An operation is held back until it has its material, and while another batch has its machine.
    """
    _prepare(shop, order, count, mending)
    empty_stock(stock)
    taken_count = 0
    waiting_count = 0
    for i in range(count):
        # Only the newcomer is tried. The others are tried again once a machine is set free, or material is finished.
        candidate = waiting_count
        mending.waiting[candidate] = mending.given[i]
        waiting_count += 1
        while candidate < waiting_count:
            operation = mending.waiting[candidate]
            op = shop.operations[operation]
            if _must_wait(shop, mending, stock, candidate, sizes[op.lot]):
                candidate += 1
                continue
            order[taken_count] = operation
            taken_count += 1
            mending.is_taken[operation] = 1
            waiting_count -= 1
            for k in range(candidate, waiting_count):
                mending.waiting[k] = mending.waiting[k + 1]
            if shop.forbids_intermingling:
                batch = batch_of(shop, operation)
                mending.lots_left[batch] -= 1
                is_complete = mending.lots_left[batch] == 0
                mending.open_batch[op.machine] = _NO_BATCH if is_complete else batch
                if is_complete:
                    candidate = 0
            if shop.has_links:
                count_units(shop, stock, operation, sizes[op.lot])
                if op.after == shop.no_operation and shop.jobs[op.job].takers:
                    candidate = 0
        if waiting_count > _MOST_WAITING:
            break
    if waiting_count > 0:
        for i in range(count):
            order[i] = mending.given[i]
        group_by_stage(shop, order, count, mending)


@inline
def _prepare(shop: Shop, order: Array, count: int, mending: Mending) -> None:
    """Copy the order, count the lots of each batch, and mark no operation as taken."""
    for batch in range(len(mending.lots_left)):
        mending.lots_left[batch] = 0
    for machine in range(shop.machine_count):
        mending.open_batch[machine] = _NO_BATCH
    for i in range(count):
        mending.given[i] = order[i]
        mending.is_taken[order[i]] = 0
        mending.lots_left[batch_of(shop, order[i])] += 1
    mending.is_taken[shop.no_operation] = 1


@inline
def _must_wait(shop: Shop, mending: Mending, stock: Stock, place: int, size: int) -> bool:
    """Return whether the operation at this place among the waiting ones may not go yet."""
    operation = mending.waiting[place]
    op = shop.operations[operation]
    open_batch = mending.open_batch[op.machine]
    if not mending.is_taken[op.before]:
        return True
    if open_batch != _NO_BATCH and open_batch != batch_of(shop, operation):
        return True
    if shop.has_links and op.before == shop.no_operation:
        units = stock.accounts[op.job].begun_units + size
        if not has_material_for(shop, stock, op.job, units):
            return True
    for k in range(place):  # noqa: SIM110 (Numba compiles no generators)
        if shop.operations[mending.waiting[k]].lane == op.lane:  # a lot that it may not overtake
            return True
    return False


@subroutine
def group_by_stage(shop: Shop, order: Array, count: int, mending: Mending) -> None:
    """Reorder so that each stage comes whole, batch by batch, which is always feasible.

    A stage goes where its first lot stood, but behind the step before it and its suppliers.
    """
    _prepare(shop, order, count, mending)
    is_grouped = mending.is_taken  # by stage
    stack = mending.waiting  # the leading operations of stages, each of which waits for the next
    next_place = mending.lots_left  # by batch: its size until it is grouped, and then the place of its next lot
    for stage in range(len(shop.stages)):
        is_grouped[stage] = 0
    grouped_count = 0
    for i in range(count):
        stack[0] = shop.stages[shop.operations[mending.given[i]].stage].lead
        depth = 0 if is_grouped[shop.operations[stack[0]].stage] else 1
        while depth > 0:
            predecessor = _ungrouped_predecessor(shop, stack[depth - 1], is_grouped)
            if predecessor != shop.no_operation:
                stack[depth] = predecessor
                depth += 1
                continue
            depth -= 1
            stage = shop.operations[stack[depth]].stage
            is_grouped[stage] = 1
            first_option = shop.stages[stage].first_option
            for batch in range(first_option, first_option + shop.stages[stage].options):
                batch_size = next_place[batch]
                next_place[batch] = grouped_count
                grouped_count += batch_size
    for i in range(count):
        batch = batch_of(shop, mending.given[i])
        order[next_place[batch]] = mending.given[i]
        next_place[batch] += 1


@inline
def _ungrouped_predecessor(shop: Shop, lead: int, is_grouped: Array) -> int:
    """Return an operation of an ungrouped stage that must go before a leading operation's, or `no_operation`."""
    op = shop.operations[lead]
    if op.before != shop.no_operation:
        return shop.no_operation if is_grouped[op.stage - 1] else signed(op.before)
    job = shop.jobs[op.job]
    for k in range(job.first_link, job.first_link + job.links):
        supplier_lot = shop.lots[shop.jobs[shop.links[k].supplier].first_lot]
        last_operation = signed(supplier_lot.first_operation + supplier_lot.steps - 1)
        if not is_grouped[shop.operations[last_operation].stage]:
            return last_operation
    return shop.no_operation
