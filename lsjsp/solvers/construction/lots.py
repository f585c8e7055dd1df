"""The lots that a construction begins with: how many each job has, and their sizes.

A lot is safe if it fits a window after any changeover.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.arrays import Shop


def lot_counts(shop: Shop, extra: Array | int) -> Array:
    """Return for each job `extra` more lots than it takes to make them all safe, as far as its rules allow."""
    jobs = shop.jobs
    safe_counts = -(-jobs["demand"] // np.maximum(jobs["safe_lot"], 1))  # rounded up
    return np.clip(safe_counts + extra, jobs["fewest_lots"], jobs["lots"])


def even_sizes(shop: Shop, counts: Array) -> Array:
    """Return every lot's size if each job is split into so many nearly equal lots. Its other lots get the size 0.

    Where equal lots are too large to be safe, the first, which pays the changeover, is smaller.
    """
    job_of_lot = shop.lots["job"]
    job = shop.jobs[job_of_lot]  # by lot, as is all that follows
    count = counts[job_of_lot]
    number = np.arange(len(shop.lots)) - job["first_lot"]

    first_size = np.minimum(job["demand"] // count, np.maximum(job["safe_lot"], job["smallest_lot"]))
    first_size = np.maximum(first_size, job["demand"] - (count - 1) * job["largest_lot"])
    later_size = _even_share(job["demand"] - first_size, np.maximum(count - 1, 1), number - 1)
    free_size = np.where(number == 0, first_size, later_size)

    pack_size = _pack_sizes(shop, counts)[job_of_lot] if shop.has_cycles else job["lot_multiple"]
    packs, odd_units = np.divmod(job["demand"], pack_size)
    packed_size = _even_share(packs, count, number) * pack_size + np.where(number == 0, odd_units, 0)

    size = np.where(shop.has_equal_lots | (pack_size > 1), packed_size, free_size)
    return np.where(number < count, size, 0)


def _even_share(total: Array, count: Array, number: Array) -> Array:
    """Return one of `count` whole shares of a total, by its number from 0. The last ones take the remainder."""
    share, remainder = np.divmod(total, count)
    return np.where(number >= count - remainder, share + 1, share)


def _pack_sizes(shop: Shop, counts: Array) -> Array:
    """Return for each job the number of units of which its lots should be multiples.

    That is the cycle that wastes most time when it is not full, if the job's rules allow lots of whole cycles.
    """
    jobs = shop.jobs
    if shop.has_equal_lots:
        return jobs["lot_multiple"]
    options = shop.options[shop.operations["option"][:-1]]
    by_waste = np.argsort(np.where(options["units_per_cycle"] > 1, options["unit_time"], 0), kind="stable")
    cycle = np.ones(len(jobs), np.int64)
    cycle[shop.operations["job"][by_waste]] = options["units_per_cycle"][by_waste]  # a job's last entry stays
    packs, odd_units = np.divmod(jobs["demand"], cycle)
    smallest = packs // counts * cycle
    largest = smallest + np.where(packs % counts, cycle, odd_units)
    is_allowed = (smallest >= jobs["smallest_lot"]) & (largest <= jobs["safe_lot"]) & (jobs["lot_multiple"] == 1)
    return np.where(is_allowed, cycle, jobs["lot_multiple"])
