"""Turning any order into one in which no lot comes before its material, and no batch is broken that may not be.

A batch is the lots that do one step of a job of the instance on one machine. `mend` changes little: it holds each
operation back until it may go. If that ends in a deadlock, `group_by_stage` gives an order that is always feasible.

Under a longest wait, an order can be one that no start times keep. `jump_ahead` and `gather_chains` mend that.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.records import INDEX, record
from lsjsp.solvers.core.decoding.material import Stock, count_units, empty_stock, has_material_for
from lsjsp.solvers.core.shop.arrays import Shop, batch_of, is_outside
from lsjsp.solvers.core.shop.record_types import NO_LIMIT

_NO_BATCH = -1
_NOTHING = -1
_LIST = record(first=INDEX, last=INDEX)  # of operations, which are chained by `next_in_list`


@by_reference
class Mending(NamedTuple):
    """These are the scratch arrays for mending. Those by operation are empty in a shop that never needs it."""

    given: Array  # the order as it was
    lane_previous: Array  # by operation: the one before it there that it may not overtake
    last_of_stage: Array
    # The operations that wait for each operation, then for each machine, then for each job's material.
    # The list of `no_operation` holds those that are to be tried.
    lists: Array
    next_in_list: Array
    lots_left: Array  # by batch: its lots that are not yet in the new order
    open_batch: Array  # by machine: the batch that has begun and is not complete
    is_taken: Array  # by operation: 1 once it is in the new order


def new_mending(shop: Shop) -> Mending:
    """Return the scratch arrays for a shop."""
    size = len(shop.operations) if shop.forbids_intermingling or shop.has_links or shop.chooses_starts else 0
    return Mending(
        given=np.zeros(size, INDEX),
        lane_previous=np.zeros(size, INDEX),
        last_of_stage=np.zeros(len(shop.stages), INDEX),
        lists=np.zeros(size + shop.machine_count + len(shop.jobs), _LIST),
        next_in_list=np.zeros(size, INDEX),
        lots_left=np.zeros(len(shop.options), np.int64),
        open_batch=np.zeros(shop.machine_count, np.int64),
        is_taken=np.zeros(size, np.int64),
    )


@subroutine
def mend(shop: Shop, order: Array, count: int, sizes: Array, mending: Mending, stock: Stock) -> None:
    """Make the first `count` operations of an order feasible, in place. A feasible order stays as it is.

    An operation that may not go joins the list of what it waits for, and is tried again when that has changed.
    """
    _prepare(shop, order, count, mending)
    empty_stock(stock)
    to_try = mending.lists[shop.no_operation]
    taken_count = 0
    for i in range(count):
        operation = mending.given[i]
        while operation != shop.no_operation:
            size = sizes[shop.operations[operation].lot]
            awaited = _awaited_by(shop, mending, stock, operation, size)
            if awaited == _NOTHING:
                order[taken_count] = operation
                taken_count += 1
                _take(shop, mending, stock, operation, size)
            else:
                mending.next_in_list[operation] = shop.no_operation
                _append(shop, mending, awaited, operation, operation)
            operation = to_try.first
            to_try.first = mending.next_in_list[operation]
    if taken_count < count:
        for i in range(count):
            order[i] = mending.given[i]
        group_by_stage(shop, order, count, mending, False)


@inline
def _prepare(shop: Shop, order: Array, count: int, mending: Mending) -> None:
    """Copy the order, count the lots of each batch, and mark no operation as taken or waiting."""
    for batch in range(len(mending.lots_left)):
        mending.lots_left[batch] = 0
    for machine in range(shop.machine_count):
        mending.open_batch[machine] = _NO_BATCH
    for stage in range(len(shop.stages)):
        mending.last_of_stage[stage] = shop.no_operation
    for number in range(len(mending.lists)):
        mending.lists[number].first = shop.no_operation
    for i in range(count):
        operation = order[i]
        op = shop.operations[operation]
        mending.given[i] = operation
        mending.is_taken[operation] = 0
        mending.lots_left[batch_of(shop, operation)] += 1
        mending.lane_previous[operation] = mending.last_of_stage[op.stage]
        if op.lane == op.stage:
            mending.last_of_stage[op.stage] = operation
    mending.is_taken[shop.no_operation] = 1
    mending.next_in_list[shop.no_operation] = shop.no_operation


@inline
def _awaited_by(shop: Shop, mending: Mending, stock: Stock, operation: int, size: int) -> int:
    """Return the list in which an operation has to wait, or `_NOTHING` if it may go."""
    op = shop.operations[operation]
    if not mending.is_taken[op.before]:
        return signed(op.before)
    if not mending.is_taken[mending.lane_previous[operation]]:
        return signed(mending.lane_previous[operation])
    open_batch = mending.open_batch[op.machine]
    if open_batch != _NO_BATCH and open_batch != batch_of(shop, operation):
        return _list_of_machine(shop, op.machine)
    if shop.has_links and op.before == shop.no_operation:
        units = stock.accounts[op.job].begun_units + size
        if not has_material_for(shop, stock, op.job, units):
            return _list_of_job(shop, op.job)
    return _NOTHING


@inline
def _take(shop: Shop, mending: Mending, stock: Stock, operation: int, size: int) -> None:
    """Note that an operation is in the new order, and wake those that may have waited for that."""
    op = shop.operations[operation]
    mending.is_taken[operation] = 1
    _wake(shop, mending, signed(operation))
    if shop.forbids_intermingling and not is_outside(shop, op.machine):
        batch = batch_of(shop, operation)
        mending.lots_left[batch] -= 1
        is_complete = mending.lots_left[batch] == 0
        mending.open_batch[op.machine] = _NO_BATCH if is_complete else batch
        if is_complete:
            _wake(shop, mending, _list_of_machine(shop, op.machine))
    if shop.has_links:
        count_units(shop, stock, operation, size)
        if op.after == shop.no_operation:
            job = shop.jobs[op.job]
            for link in range(job.first_taker, job.first_taker + job.takers):
                _wake(shop, mending, _list_of_job(shop, shop.links[link].taker))


@inline
def _list_of_machine(shop: Shop, machine: int) -> int:
    return len(shop.operations) + signed(machine)


@inline
def _list_of_job(shop: Shop, job: int) -> int:
    return len(shop.operations) + shop.machine_count + signed(job)


@inline
def _wake(shop: Shop, mending: Mending, number: int) -> None:
    """Empty a list into that of the operations to be tried."""
    waiting = mending.lists[number]
    if waiting.first != shop.no_operation:
        _append(shop, mending, shop.no_operation, waiting.first, waiting.last)
        waiting.first = shop.no_operation


@inline
def _append(shop: Shop, mending: Mending, number: int, first: int, last: int) -> None:
    """Add a chain of operations to the end of a list."""
    target = mending.lists[number]
    if target.first == shop.no_operation:
        target.first = first
    else:
        mending.next_in_list[target.last] = first
    target.last = last


@subroutine
def group_by_stage(shop: Shop, order: Array, count: int, mending: Mending, whole_jobs: bool) -> None:
    """Reorder so that each stage comes whole, batch by batch, which is always feasible.

    A stage goes where its first lot stood, but behind the step before it and its suppliers. With `whole_jobs`, all
    the later stages of its job follow at once.
    """
    _prepare(shop, order, count, mending)
    is_grouped = mending.is_taken  # by stage
    stack = mending.lane_previous  # the leading operations of stages, each of which waits for the next
    next_place = mending.lots_left  # by batch: its size until it is grouped, and then the place of its next lot
    for stage in range(len(shop.stages)):
        is_grouped[stage] = 0
    grouped_count = 0
    for i in range(count):
        op = shop.operations[mending.given[i]]
        last_step = shop.lots[op.lot].first_operation + shop.lots[op.lot].steps - 1
        stack[0] = shop.stages[shop.operations[last_step].stage if whole_jobs else op.stage].lead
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


@subroutine
def gather_chains(shop: Shop, order: Array, count: int, mending: Mending) -> None:
    """Reorder so that each operation with a longest wait comes right behind its lot's step before."""
    for i in range(count):
        mending.given[i] = order[i]
    length = 0
    for operation in mending.given[:count]:
        if is_chained(shop, operation):
            continue
        while True:
            order[length] = operation
            length += 1
            operation = shop.operations[operation].after
            if not is_chained(shop, operation):
                break


@inline
def is_chained(shop: Shop, operation: int) -> bool:
    """Return whether an operation may wait only so long after its lot's step before."""
    op = shop.operations[operation]
    return op.before != shop.no_operation and shop.stages[op.stage].longest_wait < NO_LIMIT


@subroutine
def jump_ahead(shop: Shop, order: Array, position: int, target: int, mending: Mending) -> bool:
    """Move an operation to an earlier position, with those in between that it must follow. Return whether it moved."""
    moved = mending.given  # the latest first
    moved_count = 0
    free_position = position
    for i in range(position, target - 1, -1):
        operation = order[i]
        is_tied = i == position
        for later in moved[:moved_count]:
            is_tied |= must_follow(shop, later, operation)
        if is_tied:
            moved[moved_count] = operation
            moved_count += 1
        else:
            order[free_position] = operation
            free_position -= 1
    for k in range(moved_count):
        order[free_position - k] = moved[k]
    return free_position < position


@inline
def must_follow(shop: Shop, later: int, earlier: int) -> bool:
    """Return whether an operation may not pass an earlier one: its lot's step before, or a lot ahead in its lane."""
    op = shop.operations[later]
    return bool(op.before == earlier or op.lane == shop.operations[earlier].lane)
