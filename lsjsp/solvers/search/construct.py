"""Constructive schedules: lots sized to fit a shift, then dispatched by earliest start."""

import numpy as np

from lsjsp.solvers.search.decoder import Timetable, fit_shift, new_timetable, setup_after
from lsjsp.solvers.search.jit import Array, kernel
from lsjsp.solvers.search.shop import INDEX, Shop
from lsjsp.solvers.search.solution import Solution, decode

_POOL = 600  # lots that compete at a time; more would make huge shops quadratic


def lot_counts(shop: Shop, extra: Array | int) -> Array:
    """For each job, `extra` more lots than it takes to fit a shift after any changeover."""
    jobs = shop.jobs
    return np.clip(-(-jobs["demand"] // np.maximum(jobs["safe"], 1)) + extra, jobs["fewest"], jobs["lots"])


def even_sizes(shop: Shop, counts: Array) -> Array:
    """Equal lots. Where those are too large to be safe, the first, which pays the changeover, is smaller."""
    job = shop.jobs[shop.lots["job"]]
    number, count = np.arange(len(shop.lots)) - job["first_lot"], counts[shop.lots["job"]]
    first = np.minimum(job["demand"] // count, np.maximum(job["safe"], 1))
    first = np.maximum(first, job["demand"] - (count - 1) * job["largest"])
    share, remainder = np.divmod(job["demand"] - first, np.maximum(count - 1, 1))
    return np.where(number == 0, first, (share + (number >= count - remainder)) * (number < count))


def construct(shop: Shop, sizes: Array, noise: float, rng: np.random.Generator) -> Solution:
    """Dispatch `sizes`. Of operations that can start about as early, the one with more work behind it wins."""
    ops = shop.ops[:-1]
    work = (ops["unit"] * sizes[ops["lot"]] + ops["setup"]) * (sizes[ops["lot"]] > 0)
    load = np.bincount(ops["machine"], work)
    pressing = work * (load[ops["machine"]] / max(load.max(), 1)) ** 4  # work on busy machines counts most
    lot_end = (shop.lots["first_op"] + shop.lots["steps"])[ops["lot"]]
    done = np.cumsum(pressing)
    behind = done[lot_end - 1] - done
    urgency = behind / max(behind.max(), 1) + noise * rng.random(len(shop.jobs))[ops["job"]]
    urgency += noise * 0.3 * rng.random(len(ops))
    bonus = urgency * work.sum() / np.count_nonzero(sizes[ops["lot"]]) * 0.3

    used = np.flatnonzero(sizes)
    number = used - shop.jobs["first_lot"][shop.lots["job"][used]]
    waiting = shop.lots["first_op"][used[np.argsort(number, kind="stable")]]
    order = np.zeros(len(ops), INDEX)
    count = _dispatch(shop, sizes, bonus, waiting, order, new_timetable(shop))
    return decode(shop, order[:count], sizes)


@kernel
def _dispatch(shop: Shop, sizes: Array, bonus: Array, ready: Array, order: Array, table: Timetable) -> int:
    """`ready` holds each unfinished lot's next operation. Used lots must come first in their job."""
    for machine in range(shop.machines):
        table.last[machine] = shop.none
    count = finished = 0
    while finished < len(ready):
        chosen, chosen_end, least = finished, 0, np.inf
        for i in range(finished, min(len(ready), finished + _POOL)):
            o = ready[i]
            op = shop.ops[o]
            if shop.jobs[op.job].first_lot + table.arrivals[op.stage] != op.lot:
                continue  # the lot ahead has not been here yet
            previous = table.last[op.machine]
            setup = setup_after(shop, previous, o)
            length = setup + op.unit * sizes[op.lot]
            start = fit_shift(shop.shift, max(table.end[previous], table.end[op.before]), length)
            score = start - bonus[o] + (2 * setup if shop.seqdep else 0) + (1e17 if length > shop.shift > 0 else 0)
            if score < least:
                chosen, chosen_end, least = i, start + length, score
        o = ready[chosen]
        op = shop.ops[o]
        order[count] = table.last[op.machine] = o
        count += 1
        table.end[o] = chosen_end
        table.arrivals[op.stage] += 1
        ready[chosen] = op.after
        if op.after == shop.none:
            ready[chosen] = ready[finished]
            finished += 1
    return count
