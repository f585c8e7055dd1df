"""Constructive schedules: lots sized to fit a window, then dispatched by earliest start."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.decoder import Timetable, new_timetable, setup_on, timing
from lsjsp.solvers.search.jit import Array, inline, kernel
from lsjsp.solvers.search.records import INDEX
from lsjsp.solvers.search.shop import Shop, assign, assigned
from lsjsp.solvers.search.solution import Solution, decode

_POOL = 600  # lots that compete at a time; more would make huge shops quadratic


class Rule(NamedTuple):
    """How to dispatch. A job's `priority` is in mean lengths of an operation, by which it may start later and win."""

    noise: float = 0.0
    priority: Array | None = None
    thrift: float = 1.0  # what a unit of extra time on a slower machine costs


def lot_counts(shop: Shop, extra: Array | int) -> Array:
    """For each job, `extra` more lots than it takes to fit a window after any changeover."""
    jobs = shop.jobs
    return np.clip(-(-jobs["demand"] // np.maximum(jobs["safe"], 1)) + extra, jobs["fewest"], jobs["lots"])


def even_sizes(shop: Shop, counts: Array) -> Array:
    """Equal lots. Where those are too large to be safe, the first, which pays the changeover, is smaller."""
    job = shop.jobs[shop.lots["job"]]
    number, count = np.arange(len(shop.lots)) - job["first_lot"], counts[shop.lots["job"]]
    first = np.minimum(job["demand"] // count, np.maximum(job["safe"], job["smallest"]))
    first = np.maximum(first, job["demand"] - (count - 1) * job["largest"])
    share, remainder = np.divmod(job["demand"] - first, np.maximum(count - 1, 1))
    free = np.where(number == 0, first, share + (number >= count - remainder))
    packs, odd = np.divmod(job["demand"], job["multiple"])
    even = (packs // count + (number >= count - packs % count)) * job["multiple"] + odd * (number == 0)
    return np.where(shop.equal | (job["multiple"] > 1), even, free) * (number < count)


def due_date_rules(shop: Shop) -> list[Array]:
    """Each job's rank, from 0 to 1 for the most urgent: by due date, by slack, by weight over work, and by both."""
    jobs, ops = shop.jobs, shop.ops[:-1]
    work = np.bincount(ops["job"], ops["unit"] * jobs["demand"][ops["job"]] / jobs["lots"][ops["job"]] + ops["setup"])
    release, weight = ops["lag"][shop.lots["first_op"][jobs["first_lot"]]], jobs["flow"] + jobs["late"]
    due = np.where(jobs["flow"] > 0, release, np.where(jobs["late"] > 0, jobs["due"], np.inf))
    keys = (due, due - work, (work + 1) / (weight + 1e-9))
    ranks = [np.argsort(np.argsort(-key, kind="stable")) / len(jobs) for key in keys]
    return [*ranks, (ranks[0] + ranks[2]) / 2]


def construct(shop: Shop, sizes: Array, rule: Rule, rng: np.random.Generator) -> Solution:
    """Dispatch `sizes`. Of operations that can start about as early, the one with more work behind it wins."""
    ops = shop.ops[:-1]
    work = (ops["unit"] * sizes[ops["lot"]] + ops["setup"]) * (sizes[ops["lot"]] > 0)
    load = np.bincount(ops["machine"], work)
    # Work on busy machines counts most.
    pressing = work if shop.flexible else work * (load[ops["machine"]] / max(load.max(), 1)) ** 4
    lot_end = (shop.lots["first_op"] + shop.lots["steps"])[ops["lot"]]
    done = np.cumsum(pressing, dtype=float)
    behind = done[lot_end - 1] - done
    urgency = behind / max(behind.max(), 1) if rule.priority is None else rule.priority[ops["job"]] / 0.3
    urgency += rule.noise * rng.random(len(shop.jobs))[ops["job"]]
    urgency += rule.noise * 0.3 * rng.random(len(ops))
    bonus = urgency * work.sum() / np.count_nonzero(sizes[ops["lot"]]) * 0.3

    used = np.flatnonzero(sizes)
    number = used - shop.jobs["first_lot"][shop.lots["job"][used]]
    waiting = shop.lots["first_op"][used[np.argsort(number, kind="stable")]]
    order, own = np.zeros(len(ops), INDEX), assigned(shop, shop.ops["option"])
    count = _dispatch(own, sizes, bonus, rule.thrift, waiting, order, new_timetable(shop))
    return decode(own, order[:count], sizes)


@kernel
def _dispatch(
    shop: Shop, sizes: Array, bonus: Array, thrift: float, ready: Array, order: Array, table: Timetable
) -> int:
    """`ready` holds each unfinished lot's next operation. Used lots must come first in their job."""
    for machine in range(shop.machines):
        table.last[machine] = shop.none
    count = finished = 0
    while finished < len(ready):
        chosen, chosen_option, chosen_end, least = finished, 0, 0, np.inf
        for i in range(finished, min(len(ready), finished + _POOL)):
            op = shop.ops[ready[i]]
            if shop.jobs[op.job].first_lot + table.arrivals[op.stage] != op.lot:
                continue  # the lot ahead has not been here yet
            option, end, score = _best_option(shop, ready[i], sizes[op.lot], thrift, table)
            if score - bonus[ready[i]] < least:
                chosen, chosen_option, chosen_end, least = i, option, end, score - bonus[ready[i]]
        o = order[count] = ready[chosen]
        count += 1
        _commit(shop, o, chosen_option, chosen_end, table)
        table.arrivals[shop.ops[o].stage] += 1
        ready[chosen] = shop.ops[o].after
        if ready[chosen] == shop.none:
            ready[chosen] = ready[finished]
            finished += 1
    return count


@kernel
def choose_machines(shop: Shop, order: Array, sizes: Array, free: Array, table: Timetable) -> None:
    """Put each operation that is `free` on the machine where it ends first."""
    for machine in range(shop.machines):
        table.last[machine] = shop.none
    for o in order:
        size = sizes[shop.ops[o].lot]
        option = _best_option(shop, o, size, -1.0, table)[0] if free[o] else shop.ops[o].option
        _commit(shop, o, option, _try_option(shop, o, option, size, table)[1], table)


@inline
def _commit(shop: Shop, o: int, option: int, end: int, table: Timetable) -> None:
    if shop.flexible:
        assign(shop, o, option)
    table.last[shop.ops[o].machine], table.end[o] = o, end


@inline
def _try_option(shop: Shop, o: int, number: int, size: int, table: Timetable) -> tuple[int, int, int, int]:
    """The start, the end, the excess and the setup."""
    op, option = shop.ops[o], shop.options[number]
    previous = table.last[option.machine]
    setup = setup_on(shop, previous, o, option.machine, option.setup)
    arrival = table.end[op.before] + op.lag
    start, end, excess = timing(shop, option.machine, table.end[previous], arrival, setup, option.unit * size)
    return start, end, excess, setup


@inline
def _best_option(shop: Shop, o: int, size: int, thrift: float, table: Timetable) -> tuple[int, int, float]:
    """With its end and its score: its start, plus what it wastes. Without `thrift`, the score is its end."""
    op, stage = shop.ops[o], shop.stages[shop.ops[o].stage]
    best, best_end, least = 0, 0, np.inf
    for number in range(stage.first_option, stage.first_option + stage.options):
        start, end, excess, setup = _try_option(shop, o, number, size, table)
        option = shop.options[number]
        waste = thrift * (option.unit - op.unit) * size + (2 * setup if shop.seqdep or shop.families else 0)
        if shop.dated and not shop.fits:  # a start in a break is none
            start = max(start, end - setup - option.unit * size)
        score = (end if thrift < 0 else start + waste) + (1e17 if excess else 0)
        if score < least:
            best, best_end, least = number, end, score
    return best, best_end, least
