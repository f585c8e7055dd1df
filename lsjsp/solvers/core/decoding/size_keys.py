"""Lot sizes from random keys: each lot has a key between 0 and 1, and gets a share of its job's demand by it."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.decoding.sizing import even_size, obeys_size_rules
from lsjsp.solvers.core.shop.arrays import Shop

_UNUSED_UP_TO = 0.1  # a lot gets a share by what its key has above this, so that random keys leave some lots out
_RISKY_ABOVE = 0.999  # lots fit after any changeover, unless a key of their job passes this: then after the cheapest


@inline
def sizes_by_keys(shop: Shop, keys: Array, wanted: Array, sizes: Array) -> None:
    """Write sizes in proportion to the keys to `wanted`, and the nearest that rules and windows allow to `sizes`."""
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        first = job.first_lot
        stop = job.first_lot + job.lots
        highest_key = _share_out(keys[first:stop], job.demand, wanted[first:stop])
        largest = (
            job.largest_lot if highest_key > _RISKY_ABOVE else min(job.largest_lot, max(job.safe_lot, job.smallest_lot))
        )
        if obeys_size_rules(shop, number, wanted[first:stop], largest):
            for lot in range(first, stop):
                sizes[lot] = wanted[lot]
        else:
            _repair_sizes(shop, number, wanted[first:stop], sizes[first:stop], max(1, largest))


def keys_for(shop: Shop, sizes: Array) -> Array:
    """Return keys from which `sizes_by_keys` makes sizes in this proportion, for one solution or for rows of many."""
    first_lots = shop.jobs["first_lot"].astype(np.int64)
    largest_of_job = np.maximum.reduceat(sizes, first_lots, axis=-1)
    shares = sizes / largest_of_job[..., shop.lots["job"]]
    return np.where(sizes > 0, 1 - (1 - _UNUSED_UP_TO) * (1 - shares), 0.0)


@inline
def thesis_sizes(shop: Shop, keys: Array, sizes: Array) -> None:
    """Write the thesis's sizes: in proportion to the keys, rounded down, with the remainder in the first lots.

    If all keys of a job are 0, its lots are equal and the last takes the remainder.
    """
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        first = job.first_lot
        stop = job.first_lot + job.lots
        total = 0.0
        for lot in range(first, stop):
            total += keys[lot]
        remainder = job.demand
        for lot in range(first, stop):
            sizes[lot] = int(keys[lot] / total * job.demand) if total > 0 else job.demand // job.lots
            remainder -= sizes[lot]
        if total == 0:
            sizes[stop - 1] += remainder
        else:
            for lot in range(first, first + remainder):
                sizes[lot] += 1


@inline
def _share_out(keys: Array, demand: int, sizes: Array) -> float:
    """Write one job's sizes, and return its highest key. The running total is rounded, so that they add up."""
    total = 0.0
    highest_key = 0.0
    for key in keys:
        total += max(0.0, key - _UNUSED_UP_TO)
        highest_key = max(highest_key, key)
    scale = demand / total if total > 0 else 0.0
    running_total = 0.0
    given = 0
    for lot in range(len(keys)):
        running_total += max(0.0, keys[lot] - _UNUSED_UP_TO)
        sizes[lot] = int(running_total * scale + 0.5) - given
        given += sizes[lot]
    return highest_key


@inline
def _repair_sizes(shop: Shop, job: int, wanted: Array, sizes: Array, largest: int) -> None:
    """Split a job evenly among the wanted lots, and others if need be. Then move multiples toward `wanted`."""
    rules = shop.jobs[job]
    wanted_count = 0
    for size in wanted:
        if size >= rules.smallest_lot:
            wanted_count += 1
    needed_count = (rules.demand + largest - 1) // largest
    count = min(len(sizes), max(wanted_count, rules.fewest_lots, needed_count))

    extra_lots = count - wanted_count
    used_count = 0
    for lot in range(len(sizes)):
        if wanted[lot] < rules.smallest_lot:
            if extra_lots <= 0:
                sizes[lot] = 0
                continue
            extra_lots -= 1
        sizes[lot] = even_size(rules.demand, rules.lot_multiple, count, used_count)
        used_count += 1
    if shop.has_equal_lots:
        return

    taker = 0
    for giver in range(len(sizes)):
        kept = max(min(wanted[giver], largest), rules.smallest_lot)
        spare = (sizes[giver] - kept) // rules.lot_multiple
        while spare > 0 and taker < len(sizes):
            room = (min(wanted[taker], largest) - sizes[taker]) // rules.lot_multiple if sizes[taker] else 0
            moved = max(0, min(spare, room))
            sizes[giver] -= moved * rules.lot_multiple
            sizes[taker] += moved * rules.lot_multiple
            spare -= moved
            if spare > 0:
                taker += 1
