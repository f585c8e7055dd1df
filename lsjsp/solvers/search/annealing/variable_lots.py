"""Moves for lots that feed other lots: variable lots, and assemblies.

A job's lots, in their order, cut its units at some counts. A move takes one cut away, makes one, or both. A lot
waits least where its cuts are its supplier's too, so a move may carry on along the links, to the same units.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import obeys_size_rules
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.calendars import window_close
from lsjsp.solvers.search.annealing.moves import Draft, drop, shadow

# Shares of the moves. The rest shift a cut at random.
_MERGE, _FEED, _TAKE, _FILL = 0.12, 0.15, 0.15, 0.25
_MERGE_WHEN_TIDYING = 0.6
_ONWARD = 0.7  # the chance that a move that carries on at all passes one more link
_NO_CUT = 0


@subroutine
def recut(shop: Shop, draft: Draft, kept: Array, rng: Array, count: int, o: int, merging: bool) -> int:
    """Change a cut of the operation's lot. `kept` has the accepted times. Returns the new length of the order."""
    op = shop.operations[o]
    j, size, ahead = signed(op.job), draft.sizes[op.lot], _units_ahead(shop, draft, count, o)
    job, kind = shop.jobs[j], random_fraction(rng) - (_MERGE_WHEN_TIDYING if merging else _MERGE)
    first = ahead + size == job.demand or (
        ahead > 0 and random_below(rng, 2) == 0
    )  # the cut is at the lot's first unit
    old = ahead if first else ahead + size
    if kind < 0:  # one setup less
        new = _NO_CUT
    elif kind < _FEED and job.links:  # the supplier's lot is split, so that a waiting lot has its units sooner
        link = shop.links[job.first_link + random_below(rng, job.links)]
        j, new = int(link.supplier), link.units * (ahead + size)
        old = _cut_near(shop, draft, count, j, new, random_below(rng, 2)) if random_below(rng, 2) else _NO_CUT
    elif kind < _FEED + _TAKE and job.links:  # the lot takes what has arrived, and waits for no more
        link = shop.links[job.first_link + random_below(rng, job.links)]
        new = _cut_near(shop, draft, count, link.supplier, link.units * (ahead + size), random_below(rng, 4) == 0)
        old, new = ahead + size if random_below(rng, 2) else _NO_CUT, new // max(1, link.units)
    elif kind < _FEED + _TAKE + _FILL and shop.must_fit_windows and op.unit:
        units = _filling(shop, kept, rng, o) - size
        old, new = _NO_CUT if units < 0 and random_below(rng, 2) else old, old - units if first else old + units
    else:
        units = log_uniform(rng, size) * (2 * random_below(rng, 2) - 1)
        old, new = (
            _NO_CUT if random_below(rng, 4) == 0 else old,
            old + units * (job.multiple if random_below(rng, 2) else shop.options[op.option].cycle),
        )
    count = _move_cut(shop, draft, rng, count, j, old, new)
    for backward in (True, False):
        if random_below(rng, 2):
            count = _carry_on(shop, draft, rng, count, j, old, new, backward)
    return count


@inline
def _filling(shop: Shop, kept: Array, rng: Array, o: int) -> int:
    """The size with which an operation ends with its window; or, if it waited for that window, with the one before."""
    op, own = shop.operations[o], kept[o]
    begin, free = own.start - own.setup * shop.has_detached_setups, kept[own.previous].end
    begin = free if random_below(rng, 2) and _close(shop, op.machine, free) <= begin else begin
    return max(0, _close(shop, op.machine, begin) - begin - own.setup) // op.unit * shop.options[op.option].cycle


@inline
def _close(shop: Shop, machine: int, moment: int) -> int:
    return (
        window_close(shop.calendars, machine, moment)
        if shop.has_calendars
        else (moment // shop.shift_length + 1) * shop.shift_length
    )


@inline
def _carry_on(shop: Shop, draft: Draft, rng: Array, count: int, j: int, old: int, new: int, backward: bool) -> int:
    """The same move in a chain of suppliers, or of takers."""
    while True:
        job = shop.jobs[j]
        first, links = (job.first_link, job.links) if backward else (job.first_taker, job.takers)
        if links == 0:
            return count
        link = shop.links[first + random_below(rng, links)]
        if link.units == 0:
            return count
        if backward:
            j, old, new = int(link.supplier), old * link.units, new * link.units
        else:
            j, old, new = int(link.taker), old // link.units, new // link.units
        count = _move_cut(shop, draft, rng, count, j, old, new)
        if random_fraction(rng) > _ONWARD:
            return count


@inline
def _lots_in_order(shop: Shop, draft: Draft, count: int, j: int) -> int:
    """Write a job's used lots to `draft.spots` as they begin, and return how many they are."""
    found, left = 0, shop.jobs[j].demand
    for i in range(count):
        op = shop.operations[draft.order[i]]
        if op.job == j and op.before == shop.no_operation:
            draft.spots[found], found, left = op.lot, found + 1, left - draft.sizes[op.lot]
            if left == 0:
                break
    return found


@inline
def _units_ahead(shop: Shop, draft: Draft, count: int, o: int) -> int:
    units = 0
    for k in range(_lots_in_order(shop, draft, count, shop.operations[o].job)):
        if draft.spots[k] == shop.operations[o].lot:
            break
        units += draft.sizes[draft.spots[k]]
    return units


@inline
def _cut_near(shop: Shop, draft: Draft, count: int, j: int, units: int, later: int) -> int:
    """The job's last cut before so many units, or its first one after them."""
    cut = 0
    for k in range(_lots_in_order(shop, draft, count, j)):
        following = cut + draft.sizes[draft.spots[k]]
        if following > units or (following == units and not later):
            return following if later else cut
        cut = following
    return cut


@inline
def _move_cut(shop: Shop, draft: Draft, rng: Array, count: int, j: int, old: int, new: int) -> int:
    """If the job has the `old` cut, and its rules allow the result. A cut that passes its neighbour is dropped."""
    job, sizes, lots = shop.jobs[j], draft.sizes, _lots_in_order(shop, draft, count, j)
    old, new = old if 0 < old < job.demand else _NO_CUT, new if 0 < new < job.demand else _NO_CUT
    k, cut = 0, sizes[draft.spots[0]]
    while k + 1 < lots and cut < (old or new):
        k, cut = k + 1, cut + sizes[draft.spots[k + 1]]
    if old == new or (cut != old if old else cut == new):
        return count
    lot, other = draft.spots[k], draft.spots[k + 1] if old else _unused_lot(shop, sizes, j)
    if other < 0:
        return count
    both, had = sizes[lot] + sizes[other], sizes[lot]
    sizes[lot] = min(both, max(0, had + new - cut)) if new else both * random_below(rng, 2)
    sizes[other] = both - sizes[lot]
    recounted = not old or sizes[lot] == 0 or sizes[other] == 0
    if not obeys_size_rules(shop, j, sizes[job.first_lot : job.first_lot + job.lots], job.largest) or (
        recounted and not shop.may_change_lot_counts
    ):
        sizes[lot], sizes[other] = had, both - had
        return count
    if not old:
        return shadow(shop, draft, rng, count, lot, other, 1)
    return drop(shop, draft.order, count, other if sizes[lot] else lot) if recounted else count


@inline
def _unused_lot(shop: Shop, sizes: Array, j: int) -> int:
    for lot in range(shop.jobs[j].first_lot, shop.jobs[j].first_lot + shop.jobs[j].lots):
        if sizes[lot] == 0:
            return signed(lot)
    return -1
