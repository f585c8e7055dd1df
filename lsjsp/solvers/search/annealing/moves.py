"""Random changes to an order and its lot sizes. Each leaves the order feasible."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.decoder import setup_after
from lsjsp.solvers.core.decoding.sizing import allowed_units, even_size, has_rules, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, assign

_PLACES = 200  # the most that are priced for a move of batches
_MERGE, _TRADE = 0.15, 0.1  # shares of the resizing moves that fill a lot up, or let two trade sizes
_MERGE_WHEN_TIDYING = 0.6


@by_reference
class Draft(NamedTuple):
    """The solution being changed, and scratch arrays. A mark is set when it equals `stamp[0]`."""

    order: Array
    sizes: Array
    held: Array
    spots: Array
    ends: Array
    lot_mark: Array
    lane_mark: Array
    machine_mark: Array
    stamp: Array
    changed: Array  # [operation, its option before]; the first entry counts them


def new_draft(shop: Shop) -> Draft:
    ops, lots = len(shop.operations), len(shop.lots)
    return Draft(
        np.zeros(ops, INDEX),
        np.zeros(lots, np.int64),
        np.zeros(ops, INDEX),
        *(np.zeros(size, np.int64) for size in (ops, ops, lots, 2 * ops, shop.machine_count, 1, (4 * ops, 2))),
    )


@inline
def choose(shop: Shop, draft: Draft, o: int, option: int) -> None:
    """Put an operation on another option, so that it can be undone."""
    count = draft.changed[0, 0] + 1
    if count < len(draft.changed) and option != shop.operations[o].option:
        draft.changed[0, 0], draft.changed[count, 0], draft.changed[count, 1] = count, o, shop.operations[o].option
        assign(shop, o, option)


@inline
def undo_choices(shop: Shop, draft: Draft) -> None:
    for i in range(draft.changed[0, 0], 0, -1):
        assign(shop, draft.changed[i, 0], draft.changed[i, 1])


@inline
def machine_neighbour(shop: Shop, order: Array, count: int, at: int, way: int, distance: int) -> int:
    """The position of the `distance`-th operation on the same machine, or of the furthest that there is."""
    machine, found = shop.operations[order[at]].machine, at
    i = at + way
    while 0 <= i < count and distance > 0:
        if shop.operations[order[i]].machine == machine:
            found = i
            distance -= 1
        i += way
    return found


@inline
def drag(shop: Shop, draft: Draft, at: int, through: int, target: int, rigid: bool) -> None:
    """Move a machine's operations from `at` to `through` past `target`, with all that must stay on that side.

    That is their lots' other steps, their suppliers, and the lots that they may not overtake; if `rigid`, also
    whatever it takes to leave the order on other machines as it is.
    """
    way = 1 if target > at else -1
    draft.stamp[0] += 1
    stamp, own = draft.stamp[0], shop.operations[draft.order[at]].machine
    held, free = 0, at
    for i in range(at, target + way, way):
        o = draft.order[i]
        op = shop.operations[o]
        tied = draft.lot_mark[op.lot] == stamp or draft.lane_mark[op.lane] == stamp
        chosen = op.machine == own and (through - i) * way >= 0
        if chosen or tied or draft.machine_mark[op.machine] == stamp:
            draft.lot_mark[op.lot] = draft.lane_mark[op.lane] = stamp
            if (
                shop.has_links and way < 0 and op.before == shop.no_operation
            ):  # going later, mending makes the takers follow
                _mark_suppliers(shop, draft, op.job)
            if rigid and op.machine != own:
                draft.machine_mark[op.machine] = stamp
            draft.held[held] = o
            held += 1
        else:
            draft.order[free] = o
            free += way
    for k in range(held):
        draft.order[free + k * way] = draft.held[k]


@inline
def _mark_suppliers(shop: Shop, draft: Draft, j: int) -> None:
    for k in range(shop.jobs[j].first_link, shop.jobs[j].first_link + shop.jobs[j].links):
        supplier = shop.jobs[shop.links[k].supplier]
        for lot in range(supplier.first_lot, supplier.first_lot + supplier.lots):
            draft.lot_mark[lot] = draft.stamp[0]


@inline
def requeue(shop: Shop, draft: Draft, kept: Array, rng: Array, count: int, at: int) -> None:
    """Put an operation ahead of the one that it waits for, or that one behind it; or move it in the order at random."""
    own, kind = kept[draft.order[at]], random_below(rng, 4)
    target = min(count - 1, signed(kept[own.cause].position))
    if kind >= 2 or own.flow == 0 or own.cause == shop.no_operation:
        target = min(count - 1, max(0, at + (2 * random_below(rng, 2) - 1) * log_uniform(rng, 4 * shop.machine_count)))
    elif kind == 1:
        at, target = target, at
    drag(shop, draft, at, at, target, False)


@inline
def move_batches(shop: Shop, draft: Draft, rng: Array, count: int, machine: int) -> None:
    """Move up to three batches, each a job's consecutive lots on the machine, to a place with cheap changeovers.

    Changeovers are priced in constant time, so many places are sampled for each that is decoded.
    """
    batches, firsts, lasts = 0, draft.spots, draft.held
    for i in range(count):
        op = shop.operations[draft.order[i]]
        if op.machine == machine:
            if batches == 0 or shop.operations[draft.order[firsts[batches - 1]]].job != op.job:
                firsts[batches] = i
                batches += 1
            lasts[batches - 1] = i
    least, low, cut, high = 2**62, 0, 0, 0
    for _ in range(log_uniform(rng, min(_PLACES, batches * batches))):  # exchange the batches [a, b) and [b, c)
        b, short, far = random_below(rng, batches), log_uniform(rng, 3), log_uniform(rng, batches)
        a, c = (b - short, b + far) if random_below(rng, 2) else (b - far, b + short)
        if a >= 0 and c <= batches:
            change = _link(shop, draft, batches, a - 1, b) + _link(shop, draft, batches, c - 1, a)
            change += _link(shop, draft, batches, b - 1, c) - _link(shop, draft, batches, a - 1, a)
            change -= _link(shop, draft, batches, b - 1, b) + _link(shop, draft, batches, c - 1, c)
            if change < least:
                least, low, cut, high = change, a, b, c
    if high > 0 and cut - low < high - cut:
        drag(shop, draft, firsts[low], int(lasts[cut - 1]), int(lasts[high - 1]), random_below(rng, 2) == 0)
    elif high > 0:
        drag(shop, draft, int(lasts[high - 1]), firsts[cut], firsts[low], random_below(rng, 2) == 0)


@inline
def _link(shop: Shop, draft: Draft, batches: int, before: int, after: int) -> int:
    """The changeover between two batches; there is none before the first or after the last."""
    if after == batches:
        return 0
    return setup_after(
        shop, draft.order[draft.spots[before]] if before >= 0 else shop.no_operation, draft.order[draft.spots[after]]
    )


@inline
def sort_held(draft: Draft, held: int) -> None:
    """By their spots, and stable."""
    for k in range(1, held):
        o, spot, i = draft.held[k], draft.spots[k], k
        while i > 0 and draft.spots[i - 1] > spot:
            draft.held[i], draft.spots[i], i = draft.held[i - 1], draft.spots[i - 1], i - 1
        draft.held[i], draft.spots[i] = o, spot


@inline
def merge_held(draft: Draft, kept: int, held: int) -> None:
    """Into the first `kept` operations of the order, each before the position in its spot. Those must be sorted."""
    while held > 0:
        if kept > 0 and draft.spots[held - 1] < kept:
            draft.order[kept + held - 1] = draft.order[kept - 1]
            kept -= 1
        else:
            draft.order[kept + held - 1] = draft.held[held - 1]
            held -= 1


@inline
def resize(shop: Shop, draft: Draft, rng: Array, count: int, lot: int, merging: bool) -> int:
    """Move units between two lots, which may split or merge them. Returns the new length of the order."""
    sizes, other, j = draft.sizes, other_lot(shop, rng, lot), shop.lots[lot].job
    for _ in range(8 if merging else 0):
        other = other if sizes[other] else other_lot(shop, rng, lot)
    if (
        shop.may_change_lot_counts
        and (has_rules(shop, j) or shop.has_alternatives)
        and random_below(rng, 2 if shop.has_equal_lots else 10) == 0
    ):
        return _recount(shop, draft, rng, count, lot, other)
    if sizes[other] > 0 and random_below(rng, 2):
        lot, other = other, lot
    room = min(sizes[lot], shop.jobs[j].largest - sizes[other])
    if other == lot or room <= 0:
        return count
    kind = random_fraction(rng)
    if kind < (_MERGE_WHEN_TIDYING if merging else _MERGE):
        units = room
    elif kind < _MERGE + _TRADE and sizes[lot] > sizes[other]:
        units = sizes[lot] - sizes[other]  # the two trade sizes
    else:
        units = log_uniform(rng, room)
        if shop.has_cycles and random_below(rng, 2):  # so that one of the two has only full cycles at some step
            step = random_below(rng, shop.lots[lot].steps)
            cycle = shop.options[shop.operations[shop.lots[lot].first_operation + step].option].cycle
            units += (sizes[lot] - units if random_below(rng, 2) else -sizes[other] - units) % cycle
            units = min(room, units)
    units = allowed_units(shop, rng, j, sizes[lot], sizes[other], units)
    if units == 0 or (not shop.may_change_lot_counts and (units == sizes[lot] or sizes[other] == 0)):
        return count
    if sizes[other] == 0:
        count = shadow(shop, draft, rng, count, lot, other, random_below(rng, 2))
    sizes[lot] -= units
    sizes[other] += units
    return count if sizes[lot] else drop(shop, draft.order, count, lot)


@inline
def _recount(shop: Shop, draft: Draft, rng: Array, count: int, lot: int, other: int) -> int:
    """Split a job evenly, with the `other` lot added if it is unused, and otherwise mostly without it."""
    sizes, job = draft.sizes, shop.jobs[shop.lots[lot].job]
    used = 0
    for each in range(job.first_lot, job.first_lot + job.lots):
        used += sizes[each] > 0
    if sizes[lot] == 0:
        return count
    if sizes[other] == 0:
        count, sizes[other], used = shadow(shop, draft, rng, count, lot, other, random_below(rng, 2)), 1, used + 1
    elif used > job.fewest and random_below(rng, 4):
        count, sizes[other], used = drop(shop, draft.order, count, other), 0, used - 1
    number = random_below(rng, used)
    for each in range(job.first_lot, job.first_lot + job.lots):
        if sizes[each] > 0:
            sizes[each] = even_size(job.demand, job.multiple, used, number % used)
            number += 1
    return count


@inline
def shadow(shop: Shop, draft: Draft, rng: Array, count: int, lot: int, new: int, behind: int) -> int:
    """Put each operation of lot `new` ahead of its twin in `lot` or `behind` it, and mostly on the same machine."""
    order, missing = draft.order, int(shop.lots[lot].steps)
    for step in range(missing if shop.has_alternatives else 0):
        twin = shop.operations[shop.lots[lot].first_operation + step]
        stage = shop.stages[twin.stage]
        elsewhere = stage.first_option + random_below(rng, stage.options)
        choose(
            shop,
            draft,
            shop.lots[new].first_operation + step,
            twin.option if random_below(rng, missing + 1) else elsewhere,
        )
    total, i = count + missing, count - 1
    while missing > 0:
        o = order[i]
        if shop.operations[o].lot == lot:
            missing -= 1
            order[i + missing + behind] = shop.lots[new].first_operation + missing
            order[i + missing + 1 - behind] = o
        else:
            order[i + missing] = o
        i -= 1
    return total


@inline
def drop(shop: Shop, order: Array, count: int, lot: int) -> int:
    kept = 0
    for i in range(count):
        order[kept] = order[i]
        kept += shop.operations[order[i]].lot != lot
    return kept
