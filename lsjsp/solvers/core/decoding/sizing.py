"""Lot sizes under a job's rules, for the kernels. `model.splits` says why the even split matters."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below
from lsjsp.solvers.core.shop.arrays import Shop

_UNUSED = 0.1  # a lot gets a share by what its key has above this, so that random keys leave some lots out
_BOLD = 0.999  # lots fit after any changeover, unless one of their job's keys passes this: then after the cheapest


@inline
def other_lot(shop: Shop, rng: Array, lot: int) -> int:
    """Another lot of the same job, used or not; the lot itself if it is the only one."""
    job = shop.jobs[shop.lots[lot].job]
    return job.first_lot + (lot - job.first_lot + 1 + random_below(rng, job.lots - 1)) % job.lots


@inline
def has_rules(shop: Shop, j: int) -> bool:
    return shop.has_equal_lots or shop.jobs[j].multiple > 1 or shop.jobs[j].smallest > 1


@inline
def allowed_units(shop: Shop, rng: Array, j: int, source: int, target: int, wanted: int) -> int:
    """About `wanted` units that the rules let go from one lot to another, of these sizes; 0 if there are none."""
    job = shop.jobs[j]
    if job.fewest >= job.lots:  # it needs all its lots, so none may be emptied
        wanted = min(wanted, source - job.smallest)
        if wanted <= 0 and not shop.has_equal_lots:
            return 0
    if not has_rules(shop, j):
        return wanted
    if shop.has_equal_lots:  # two lots can only trade sizes
        return source - target if 0 < target < source else 0
    if wanted < source:
        odd = source % job.multiple if random_below(rng, 2) else 0
        least = max(1, job.smallest - target)
        packs = max(log_uniform(rng, 2) - 1, (wanted - odd) // job.multiple, -((odd - least) // job.multiple))
        wanted = odd + packs * job.multiple
    left = source - wanted
    may_empty = job.fewest < job.lots
    return (
        wanted
        if ((left == 0 and may_empty) or left >= job.smallest) and job.smallest <= target + wanted <= job.largest
        else 0
    )


@inline
def even_size(demand: int, multiple: int, count: int, number: int) -> int:
    """Of the even split: the odd lot comes first, and the larger ones last."""
    packs = demand // multiple
    return (packs // count + (number >= count - packs % count)) * multiple + (demand % multiple if number == 0 else 0)


@inline
def sizes_by_keys(shop: Shop, keys: Array, wanted: Array, sizes: Array) -> None:
    """In proportion to the keys, which goes to `wanted`; or as near to that as a job's rules and the windows allow."""
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        first, stop = int(job.first_lot), int(job.first_lot + job.lots)
        highest = _in_proportion(keys[first:stop], job.demand, wanted[first:stop])
        most = job.largest if highest > _BOLD else min(job.largest, max(job.safe, job.smallest))
        if obeys_size_rules(shop, j, wanted[first:stop], most):
            for lot in range(first, stop):
                sizes[lot] = wanted[lot]
        else:
            _mend(shop, j, wanted[first:stop], sizes[first:stop], max(1, most))


def keys_for(shop: Shop, sizes: Array) -> Array:
    """From which `sizes_by_keys` makes these sizes, or sizes in this proportion. Also for a row of each of many."""
    largest = np.maximum.reduceat(sizes, shop.jobs["first_lot"].astype(np.int64), axis=-1)[..., shop.lots["job"]]
    return np.where(sizes > 0, 1 - (1 - _UNUSED) * (1 - sizes / largest), 0.0)


@inline
def _in_proportion(keys: Array, demand: int, sizes: Array) -> float:
    """Rounded by their running total, so that they add up. Returns the highest key."""
    total = highest = running = 0.0
    for key in keys:
        total, highest = total + max(0.0, key - _UNUSED), max(highest, key)
    given, scale = 0, demand / total if total > 0 else 0.0
    for lot in range(len(keys)):
        running += max(0.0, keys[lot] - _UNUSED)
        sizes[lot] = int(running * scale + 0.5) - given
        given += sizes[lot]
    return highest


@inline
def obeys_size_rules(shop: Shop, j: int, sizes: Array, most: int) -> bool:
    job, low, high, odd, used = shop.jobs[j], shop.jobs[j].demand, 0, 0, 0
    for size in sizes:
        low, high = min(low, size if size else low), max(high, size)
        odd += job.multiple > 1 and size % job.multiple > 0
        used += size > 0
    is_even_enough = high - low <= job.multiple or not shop.has_equal_lots
    return bool(job.smallest <= low <= high <= most and odd <= 1 and is_even_enough and used >= job.fewest)


@inline
def _mend(shop: Shop, j: int, wanted: Array, sizes: Array, most: int) -> None:
    """Split evenly among the lots that are wanted, and others if need be. Then move whole multiples toward the wish."""
    job, asked, number, taker = shop.jobs[j], 0, 0, 0
    for size in wanted:
        asked += size >= job.smallest
    count = min(len(sizes), max(asked, job.fewest, (job.demand + most - 1) // most))
    others = count - asked
    for lot in range(len(sizes)):
        used = wanted[lot] >= job.smallest or others > 0
        others -= used and wanted[lot] < job.smallest
        sizes[lot] = even_size(job.demand, job.multiple, count, number) if used else 0
        number += used
    for giver in range(0 if shop.has_equal_lots else len(sizes)):
        spare = (sizes[giver] - max(min(wanted[giver], most), job.smallest)) // job.multiple
        while spare > 0 and taker < len(sizes):
            room = (min(wanted[taker], most) - sizes[taker]) // job.multiple if sizes[taker] else 0
            packs = max(0, min(spare, room))
            sizes[giver] -= packs * job.multiple
            sizes[taker] += packs * job.multiple
            spare -= packs
            taker += spare > 0
