"""Moves for lots that feed other lots: variable lots, and assemblies.

A job's lots, in their order, cut its units at some counts. A move takes an old cut away, makes a new one, or both. A
lot waits least where its cuts are its supplier's too, so a move may carry on along the links, to the same units.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction, random_fraction
from lsjsp.solvers.core.decoding.sizing import obeys_size_rules
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.calendars import window_close
from lsjsp.solvers.search.annealing.draft import Draft
from lsjsp.solvers.search.annealing.moves.resizing import add_lot, remove_lot
from lsjsp.solvers.search.annealing.walk import Walk

_NO_CUT = 0
_NO_LOT = -1


@subroutine
def recut(shop: Shop, walk: Walk, draft: Draft, rng: Array, count: int, operation: int) -> int:
    """Change a cut of the operation's lot or of its supplier, and return the new length of the order."""
    job_number, old_cut, new_cut = _draw_cuts(shop, walk, draft, rng, count, operation)
    count = _move_cut(shop, draft, rng, count, job_number, old_cut, new_cut)
    for to_suppliers in (True, False):
        if random_below(rng, 2):
            count = _follow_links(shop, walk, draft, rng, count, job_number, old_cut, new_cut, to_suppliers)
    return count


@inline
def _draw_cuts(shop: Shop, walk: Walk, draft: Draft, rng: Array, count: int, operation: int) -> tuple[int, int, int]:
    """Return the job to recut, the cut that it loses, and the cut that it gets. Either may be `_NO_CUT`."""
    parameters = walk.parameters
    op = shop.operations[operation]
    job_number = signed(op.job)
    job = shop.jobs[job_number]
    size = draft.sizes[op.lot]
    cut_before = _units_before(shop, draft, count, op.lot)
    cut_after = cut_before + size

    merge_share = parameters.tidying_merge_share if walk.mode.prefers_merging else parameters.cut_merge_share
    kind = random_fraction(rng) - merge_share
    supply_share = parameters.cut_supplier_share + parameters.cut_taker_share
    moves_cut_before = cut_after == job.demand or (cut_before > 0 and random_below(rng, 2) == 0)
    cut = cut_before if moves_cut_before else cut_after

    if kind < 0:  # two lots merge
        return job_number, cut, _NO_CUT

    if kind < supply_share and job.links > 0:
        link = shop.links[job.first_link + random_below(rng, job.links)]
        supplier = signed(link.supplier)
        needed = link.units * cut_after
        if kind < parameters.cut_supplier_share:  # a lot of the supplier ends with the units that this one needs
            old_cut = _NO_CUT
            if random_below(rng, 2):
                is_later = random_below(rng, 2) == 1
                old_cut = _cut_near(shop, draft, count, supplier, needed, is_later)
            return supplier, old_cut, needed
        # This lot ends with the units that a lot of the supplier brings.
        is_later = random_below(rng, parameters.later_supply_one_in) == 0
        supplied = _cut_near(shop, draft, count, supplier, needed, is_later)
        old_cut = cut_after if random_below(rng, 2) else _NO_CUT
        return job_number, old_cut, supplied // max(1, link.units)

    if kind < supply_share + parameters.cut_window_share and shop.must_fit_windows and op.unit_time > 0:
        growth = _size_to_fill_window(shop, walk, rng, operation) - size
        old_cut = _NO_CUT if growth < 0 and random_below(rng, 2) else cut
        new_cut = cut - growth if moves_cut_before else cut + growth
        return job_number, old_cut, new_cut

    distance = log_uniform(rng, size)
    direction = random_direction(rng)
    old_cut = _NO_CUT if random_below(rng, parameters.added_cut_one_in) == 0 else cut
    pack_size = job.lot_multiple if random_below(rng, 2) else shop.options[op.option].units_per_cycle
    return job_number, old_cut, cut + direction * distance * pack_size


@inline
def _size_to_fill_window(shop: Shop, walk: Walk, rng: Array, operation: int) -> int:
    """Return the size with which an operation ends with its window; or, if it waited for that, maybe the one before."""
    op = shop.operations[operation]
    accepted = walk.accepted[operation]
    begin = accepted.start
    if shop.has_detached_setups:
        begin -= accepted.setup
    machine_free = walk.accepted[accepted.previous].end
    if random_below(rng, 2) and _window_end(shop, op.machine, machine_free) <= begin:
        begin = machine_free
    working_time = max(0, _window_end(shop, op.machine, begin) - begin - accepted.setup)
    return working_time // op.unit_time * shop.options[op.option].units_per_cycle


@inline
def _window_end(shop: Shop, machine: int, moment: int) -> int:
    if shop.has_calendars:
        return window_close(shop.calendars, machine, moment)
    return (moment // shop.shift_length + 1) * shop.shift_length


@inline
def _follow_links(
    shop: Shop,
    walk: Walk,
    draft: Draft,
    rng: Array,
    count: int,
    job_number: int,
    old_cut: int,
    new_cut: int,
    to_suppliers: bool,
) -> int:
    """Make the same move in a random chain of suppliers, or of takers, and return the new length of the order."""
    while True:
        job = shop.jobs[job_number]
        first_link = job.first_link if to_suppliers else job.first_taker
        link_count = job.links if to_suppliers else job.takers
        if link_count == 0:
            return count
        link = shop.links[first_link + random_below(rng, link_count)]
        if link.units == 0:  # the taker waits for the whole job, however that is cut
            return count
        if to_suppliers:
            job_number = signed(link.supplier)
            old_cut *= link.units
            new_cut *= link.units
        else:
            job_number = signed(link.taker)
            old_cut //= link.units
            new_cut //= link.units
        count = _move_cut(shop, draft, rng, count, job_number, old_cut, new_cut)
        if random_fraction(rng) > walk.parameters.next_link_chance:
            return count


@inline
def _move_cut(shop: Shop, draft: Draft, rng: Array, count: int, job_number: int, old_cut: int, new_cut: int) -> int:
    """Replace a cut if the job has it and its rules allow the result, and return the new length of the order.

    A cut that passes its neighbour is dropped.
    """
    job = shop.jobs[job_number]
    sizes = draft.sizes
    if not 0 < old_cut < job.demand:
        old_cut = _NO_CUT
    if not 0 < new_cut < job.demand:
        new_cut = _NO_CUT
    if old_cut == new_cut:
        return count

    # Find the lot to split, or the lot that ends at the old cut.
    splits = old_cut == _NO_CUT
    sought = new_cut if splits else old_cut
    lot_count = _list_lots(shop, draft, count, job_number)
    rank = 0
    cut_after = sizes[draft.job_lots[0]]
    while rank + 1 < lot_count and cut_after < sought:
        rank += 1
        cut_after += sizes[draft.job_lots[rank]]
    lot = draft.job_lots[rank]
    next_lot = _NO_LOT
    if splits and cut_after != new_cut:
        next_lot = _unused_lot(shop, sizes, job_number)
    elif not splits and cut_after == old_cut:
        next_lot = draft.job_lots[rank + 1]
    if next_lot == _NO_LOT:
        return count

    old_size = sizes[lot]
    joint_size = old_size + sizes[next_lot]
    if new_cut == _NO_CUT:
        sizes[lot] = joint_size if random_below(rng, 2) else 0
    else:
        sizes[lot] = min(joint_size, max(0, old_size + new_cut - cut_after))
    sizes[next_lot] = joint_size - sizes[lot]
    merges = sizes[lot] == 0 or sizes[next_lot] == 0
    obeys_rules = obeys_size_rules(shop, job_number, sizes[job.first_lot : job.first_lot + job.lots], job.largest_lot)
    if not obeys_rules or ((splits or merges) and not shop.may_change_lot_counts):
        sizes[lot] = old_size
        sizes[next_lot] = joint_size - old_size
        return count

    if splits:
        return add_lot(shop, draft, rng, count, next_lot, lot, True)
    if merges:
        return remove_lot(shop, draft, count, lot if sizes[lot] == 0 else next_lot)
    return count


@inline
def _list_lots(shop: Shop, draft: Draft, count: int, job_number: int) -> int:
    """Write a job's used lots to `draft.job_lots` as they begin, and return how many they are."""
    lot_count = 0
    units_left = shop.jobs[job_number].demand
    for i in range(count):
        op = shop.operations[draft.order[i]]
        if op.job == job_number and op.before == shop.no_operation:
            draft.job_lots[lot_count] = op.lot
            lot_count += 1
            units_left -= draft.sizes[op.lot]
            if units_left == 0:
                break
    return lot_count


@inline
def _units_before(shop: Shop, draft: Draft, count: int, lot: int) -> int:
    units = 0
    for k in range(_list_lots(shop, draft, count, shop.lots[lot].job)):
        if draft.job_lots[k] == lot:
            break
        units += draft.sizes[draft.job_lots[k]]
    return units


@inline
def _cut_near(shop: Shop, draft: Draft, count: int, job_number: int, units: int, is_later: bool) -> int:
    """Return the job's first cut after so many units if `is_later`, and else its last cut before them."""
    cut = 0
    for k in range(_list_lots(shop, draft, count, job_number)):
        next_cut = cut + draft.sizes[draft.job_lots[k]]
        if is_later and next_cut > units:
            return next_cut
        if not is_later and next_cut >= units:
            return cut
        cut = next_cut
    return cut


@inline
def _unused_lot(shop: Shop, sizes: Array, job_number: int) -> int:
    job = shop.jobs[job_number]
    for lot in range(job.first_lot, job.first_lot + job.lots):
        if sizes[lot] == 0:
            return signed(lot)
    return _NO_LOT
