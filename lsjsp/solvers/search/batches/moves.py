"""Random changes to an order of batches. Each returns the first and the last position that may differ, or `NOTHING`."""

from typing import NamedTuple

from lsjsp.solvers.kernels.jit import Array, inline, lowest_bit, signed
from lsjsp.solvers.kernels.rng import any_scale, below, uniform
from lsjsp.solvers.kernels.shop import Shop, option_on, other_option
from lsjsp.solvers.kernels.sizing import allowed_units, even_size, other_lot
from lsjsp.solvers.search.batches.model import Model

NOTHING = (1, 0)
_EXCHANGE = 0.4  # of the changes of machine: a batch goes the other way
_NEAR = 3  # batches on its machine, that three moves in four pass at the most
_MERGED, _EVEN = 0.15, 0.25  # of the changes of size: a lot is emptied; all become equal


class Draft(NamedTuple):
    order: Array
    sizes: Array
    held: Array
    spots: Array


@inline
def _job(model: Model, order: Array, at: int) -> int:
    """-1 for a spare."""
    return signed(model.options[order[at].option].job) if order[at].lots else -1


@inline
def _neighbour(model: Model, order: Array, at: int, way: int, distance: int) -> int:
    """The position of the `distance`-th batch on the same machine, or of the furthest that there is."""
    machine, found, i = model.options[order[at].option].machine, at, at + way
    while 0 <= i < len(order) and distance > 0:
        if model.options[order[i].option].machine == machine and order[i].lots:
            found, distance = i, distance - 1
        i += way
    return found


@inline
def _drag(shop: Shop, model: Model, draft: Draft, at: int, target: int) -> tuple[int, int]:
    """With the batches between that have its lots, or that it may not overtake."""
    order, way, job, held, free = draft.order, 1 if target > at else -1, _job(model, draft.order, at), 0, at
    lots = -1 if shop.jobs[job].ordered else signed(order[at].lots)
    for i in range(at, target + way, way):
        if order[i].lots & lots and model.options[order[i].option].job == job:
            draft.held[held], held, lots = order[i], held + 1, lots | order[i].lots
        else:
            order[free], free = order[i], free + way
    for k in range(held):
        order[free + k * way] = draft.held[k]
    return min(at, target), max(at, target)


@inline
def relocate(shop: Shop, model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    distance = any_scale(rng, _NEAR if below(rng, 4) else 2 * len(draft.order) // shop.machines + 1)
    target = _neighbour(model, draft.order, at, 2 * below(rng, 2) - 1, distance)
    return NOTHING if target == at else _drag(shop, model, draft, at, target)


@inline
def reroute(shop: Shop, model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    order, way = draft.order, 2 * below(rng, 2) - 1
    own = model.options[order[at].option]
    order[at].option = other_option(shop, rng, own.stage, order[at].option)
    if uniform(rng) > _EXCHANGE:
        return _drag(shop, model, draft, at, _neighbour(model, order, at, way, below(rng, _NEAR)))
    target = _neighbour(model, order, at, way, 1 + (below(rng, 4) == 0))
    back = option_on(shop, model.options[order[target].option].stage, own.machine)
    if target != at and back >= 0:
        order[target].option = back
    return min(at, target), max(at, target)


@inline
def slide(model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    """A job by some positions: all of it; or later from this batch on, or earlier up to it."""
    order, job, whole = draft.order, _job(model, draft.order, at), below(rng, 2)
    offset = (2 * below(rng, 2) - 1) * (2 + any_scale(rng, len(order) // 2))
    first, last, held = len(order), 0, 0
    for i in range(len(order)):
        if _job(model, order, i) == job and (whole or (i - at) * offset >= 0):
            first, last = min(first, i), i
    first, last = max(0, first + min(0, offset)), min(len(order) - 1, last + max(0, offset))
    kept = first
    for i in range(first, last + 1):
        if _job(model, order, i) == job and (whole or (i - at) * offset >= 0):
            draft.held[held], draft.spots[held], held = order[i], kept + offset, held + 1
        else:
            order[kept], kept = order[i], kept + 1
    while held > 0:
        if kept > first and draft.spots[held - 1] < kept:
            order[kept + held - 1], kept = order[kept - 1], kept - 1
        else:
            order[kept + held - 1], held = draft.held[held - 1], held - 1
    return first, last


@inline
def split(shop: Shop, model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    """Its first or its last lots become a batch of their own, at another time or on another machine."""
    order, lots, spare = draft.order, signed(draft.order[at].lots), -1
    early = lots & ((2 << lowest_bit(lots) + below(rng, shop.jobs[_job(model, order, at)].lots)) - 1)
    for distance in range(1, len(order) if early != lots else 0):
        for i in (at - distance, at + distance):
            spare = i if 0 <= i < len(order) and not order[i].lots else spare
        if spare >= 0:
            break
    if spare < 0:
        return NOTHING
    way, second = 1 if spare > at else -1, at + (spare > at)
    for i in range(spare, at, -way):
        order[i] = order[i - way]
    order[second - 1].lots, order[second].lots = early, lots - early
    way, own = 2 * below(rng, 2) - 1, model.options[order[second].option]
    moved = second - (way < 0)
    rerouted = shop.stages[own.stage].options > 1 and below(rng, 3) > 0
    if rerouted:
        order[moved].option = other_option(shop, rng, own.stage, order[moved].option)
    first, last = _drag(shop, model, draft, moved, _neighbour(model, order, moved, way, below(rng, 2) + (not rerouted)))
    return min(first, spare, at), max(last, spare, at)


@inline
def join(model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    """Its lots go to the nearest batch of their stage, if none of their other steps lies between."""
    order, way = draft.order, 2 * below(rng, 2) - 1
    own, i = model.options[order[at].option], at + way
    while 0 <= i < len(order):
        other = model.options[order[i].option]
        if order[i].lots and other.stage == own.stage:
            order[i].lots, order[at].lots = order[i].lots | order[at].lots, 0
            return min(at, i), max(at, i)
        if other.job == own.job and order[i].lots & order[at].lots:
            break
        i += way
    return NOTHING


@inline
def resize(shop: Shop, model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    """Move units between two of its job's lots, which may empty one or open one; or make the lots equal after that."""
    order, sizes, j = draft.order, draft.sizes, _job(model, draft.order, at)
    job, kind, used, highest = shop.jobs[j], uniform(rng), 0, 0
    lot = job.first_lot + below(rng, job.lots)
    other = other_lot(shop, rng, lot)
    lot, other = (lot, other) if sizes[lot] else (other, lot)
    room = min(sizes[lot], job.largest - sizes[other])
    for each in range(job.first_lot, job.first_lot + job.lots):
        used, highest = used + (sizes[each] > 0), each if sizes[each] else highest
    if other == lot or room <= 0 or job.arrivals or (job.ordered and not sizes[other] and not lot == highest < other):
        return NOTHING
    was = sizes[other]
    if kind > 1 - _EVEN and (not was or used > job.fewest):
        sizes[lot], sizes[other] = (0, was) if was else (1, 1)
        used, number = used + (-1 if was else 1), 0
        for each in range(job.first_lot, job.first_lot + job.lots):
            if sizes[each]:
                sizes[each], number = even_size(job.demand, job.multiple, used, number), number + 1
    else:
        units = allowed_units(shop, rng, j, sizes[lot], was, room if kind < _MERGED else any_scale(rng, room))
        if units == 0 or (units == sizes[lot] and not was):
            return NOTHING
        sizes[lot], sizes[other] = sizes[lot] - units, was + units
    first, last, bit = len(order), 0, 1 << (lot - job.first_lot)
    for i in range(len(order)):
        if _job(model, order, i) == j:
            first, last = min(first, i), i
            if order[i].lots & bit:
                order[i].lots += (0 if was else 1 << (other - job.first_lot)) - (0 if sizes[lot] else bit)
    return first, last
