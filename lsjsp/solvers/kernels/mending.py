"""Without intermingling: turning any order into one where a step's lots follow each other on their machine."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.kernels.jit import Array, inline, kernel
from lsjsp.solvers.kernels.records import INDEX
from lsjsp.solvers.kernels.shop import Shop


class Batches(NamedTuple):
    """Scratch arrays. A batch is the lots of one stage on one machine, so it has the number of their option."""

    given: Array
    waiting: Array
    left: Array  # by option
    holder: Array  # by machine: the option of the batch that has begun
    placed: Array  # by operation


def new_batches(shop: Shop) -> Batches:
    ops = len(shop.ops) if shop.together else 0
    counters = (np.zeros(size, np.int64) for size in (len(shop.options), shop.machines, ops))
    return Batches(np.zeros(ops, INDEX), np.zeros(ops, INDEX), *counters)


@inline
def gather(shop: Shop, order: Array, count: int, batches: Batches) -> None:
    """An operation waits while another batch holds its machine. A valid order stays as it is."""
    for option in range(len(batches.left)):
        batches.left[option] = 0
    for machine in range(shop.machines):
        batches.holder[machine] = -1
    for i in range(count):
        batches.given[i] = order[i]
        batches.placed[order[i]] = 0
        batches.left[shop.ops[order[i]].option] += 1
    batches.placed[shop.none] = 1
    done = held = 0
    for i in range(count):
        batches.waiting[held] = batches.given[i]
        held, first = held + 1, held
        while first < held:  # only a machine that is set free lets earlier ones go
            o = batches.waiting[first]
            op = shop.ops[o]
            holder = batches.holder[op.machine]
            if not batches.placed[op.before] or (holder >= 0 and holder != op.option) or _behind(shop, batches, first):
                first += 1
                continue
            order[done], batches.placed[o] = o, 1
            done, held = done + 1, held - 1
            for k in range(first, held):
                batches.waiting[k] = batches.waiting[k + 1]
            batches.left[op.option] -= 1
            batches.holder[op.machine] = op.option if batches.left[op.option] else -1
            first = first if batches.left[op.option] else 0
    if held:
        _by_stage(shop, order, count, batches)


@inline
def _behind(shop: Shop, batches: Batches, at: int) -> bool:
    """Whether a lot that it may not overtake is waiting."""
    lane = shop.ops[batches.waiting[at]].lane
    for k in range(at):  # noqa: SIM110 (Numba compiles no generators)
        if shop.ops[batches.waiting[k]].lane == lane:
            return True
    return False


@inline
def _by_stage(shop: Shop, order: Array, count: int, batches: Batches) -> None:
    """After a deadlock: each stage whole, where its first lot stood. That is always feasible."""
    size, place = batches.left, batches.placed  # by stage
    for stage in range(len(shop.stages)):
        size[stage], place[stage] = 0, -1
    for i in range(count):
        size[shop.ops[batches.given[i]].stage] += 1
    free = 0
    for i in range(count):
        stage = shop.ops[batches.given[i]].stage
        if place[stage] < 0:
            place[stage], free = free, free + size[stage]
        order[place[stage]] = batches.given[i]
        place[stage] += 1


@kernel
def gather_order(shop: Shop, order: Array, batches: Batches) -> None:
    gather(shop, order, len(order), batches)
