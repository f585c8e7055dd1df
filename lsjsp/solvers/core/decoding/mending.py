"""Turning any order into one in which no lot comes before its units, and no batch is broken that may not be."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.material import Stock, count_units, covers, empty
from lsjsp.solvers.core.shop.arrays import Shop, batch_of

_MOST_WAITING = 2000  # operations; with more, looking through them would take too long


@by_reference
class Mending(NamedTuple):
    """Scratch arrays. A batch is the lots of one stage on one machine, as `batch_of` numbers it."""

    given: Array
    waiting: Array
    left: Array  # by option
    holder: Array  # by machine: the option of the batch that has begun
    placed: Array  # by operation


def new_mending(shop: Shop) -> Mending:
    ops = len(shop.operations) if shop.forbids_intermingling or shop.has_links else 0
    counters = (np.zeros(size, np.int64) for size in (len(shop.options), shop.machine_count, ops))
    return Mending(np.zeros(ops, INDEX), np.zeros(ops, INDEX), *counters)


@subroutine
def mend(shop: Shop, order: Array, count: int, sizes: Array, own: Mending, stock: Stock) -> None:
    """An operation waits for its units, and while another batch holds its machine. A valid order stays as it is."""
    _take_in(shop, order, count, own)
    empty(stock)
    done = held = 0
    for i in range(count):
        own.waiting[held] = own.given[i]
        held, first = held + 1, held
        while first < held:  # only a machine that is set free, or units that others need, let earlier ones go
            o = own.waiting[first]
            op = shop.operations[o]
            if _must_wait(shop, own, stock, first, sizes[op.lot]):
                first += 1
                continue
            order[done], own.placed[o] = o, 1
            done, held = done + 1, held - 1
            for k in range(first, held):
                own.waiting[k] = own.waiting[k + 1]
            if shop.forbids_intermingling:
                batch = batch_of(shop, o)
                own.left[batch] -= 1
                own.holder[op.machine] = batch if own.left[batch] else -1
                first = first if own.left[batch] else 0
            if shop.has_links:
                count_units(shop, stock, o, sizes[op.lot])
                first = 0 if op.after == shop.no_operation and shop.jobs[op.job].takers else first
        if held > _MOST_WAITING:
            break
    if held:
        for i in range(count):
            order[i] = own.given[i]
        group_by_stage(shop, order, count, own)


@inline
def _take_in(shop: Shop, order: Array, count: int, own: Mending) -> None:
    for option in range(len(own.left)):
        own.left[option] = 0
    for machine in range(shop.machine_count):
        own.holder[machine] = -1
    for i in range(count):
        own.given[i] = order[i]
        own.placed[order[i]] = 0
        own.left[batch_of(shop, order[i])] += 1
    own.placed[shop.no_operation] = 1


@inline
def _must_wait(shop: Shop, own: Mending, stock: Stock, at: int, size: int) -> bool:
    op = shop.operations[own.waiting[at]]
    holder = own.holder[op.machine]
    if not own.placed[op.before] or (holder >= 0 and holder != batch_of(shop, own.waiting[at])):
        return True
    if (
        shop.has_links
        and op.before == shop.no_operation
        and not covers(shop, stock, op.job, stock.accounts[op.job].taken + size)
    ):
        return True
    for k in range(at):  # noqa: SIM110 (Numba compiles no generators)
        if shop.operations[own.waiting[k]].lane == op.lane:  # a lot that it may not overtake
            return True
    return False


@subroutine
def group_by_stage(shop: Shop, order: Array, count: int, own: Mending) -> None:
    """Each stage whole, batch by batch, where its first lot stood, but behind its suppliers. Always feasible."""
    _take_in(shop, order, count, own)
    grouped, stack, free = own.placed, own.waiting, 0  # by stage; and the stages that wait for others
    for stage in range(len(shop.stages)):
        grouped[stage] = 0
    for i in range(count):
        stack[0] = _lead(shop, own.given[i])
        depth = 1 - grouped[shop.operations[stack[0]].stage]
        while depth > 0:
            earlier = _ungrouped_before(shop, stack[depth - 1], grouped)
            if earlier != shop.no_operation:
                stack[depth], depth = earlier, depth + 1
                continue
            depth -= 1
            stage = shop.operations[stack[depth]].stage
            grouped[stage], first = 1, shop.stages[stage].first_option
            for option in range(first, first + shop.stages[stage].options):  # from its size to its place
                own.left[option], free = free, free + own.left[option]
    for i in range(count):
        option = batch_of(shop, own.given[i])
        order[own.left[option]] = own.given[i]
        own.left[option] += 1


@inline
def _lead(shop: Shop, o: int) -> int:
    return signed(shop.stages[shop.operations[o].stage].lead)


@inline
def _ungrouped_before(shop: Shop, o: int, grouped: Array) -> int:
    """Of a leading operation: one of a stage that must go first, and has not; or `none`."""
    op = shop.operations[o]
    if op.before != shop.no_operation:
        return shop.no_operation if grouped[op.stage - 1] else int(op.before)
    for k in range(shop.jobs[op.job].first_link, shop.jobs[op.job].first_link + shop.jobs[op.job].links):
        lot = shop.lots[shop.jobs[shop.links[k].supplier].first_lot]
        if not grouped[shop.operations[lot.first_operation + lot.steps - 1].stage]:
            return signed(lot.first_operation + lot.steps - 1)
    return shop.no_operation
