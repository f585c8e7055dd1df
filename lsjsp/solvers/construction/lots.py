"""Constructive schedules: lots sized to fit a window, then dispatched by earliest start."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.kernels.decoder import Timetable, appraise, makespan_of, new_timetable, resume, setup_on, timing
from lsjsp.solvers.kernels.jit import Array, inline, kernel
from lsjsp.solvers.kernels.records import INDEX, record
from lsjsp.solvers.kernels.rng import powers
from lsjsp.solvers.kernels.shop import Shop, assign, assigned
from lsjsp.solvers.kernels.solution import Solution, decode

_STAGE = record("machines fastest", "")  # a bit for each machine, and the least unit time
_CANDIDATE = record("option fresh", "op", "score")  # its score is fresh until one of its machines gets more work
_SETUP_COST = 2.0  # of a unit of changeover, against a unit of waiting
_URGENCY = 0.3  # mean lengths of an operation by which the most urgent one may start later and win
_OPERATION_NOISE = 0.3  # against that of its job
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
    pressing = work if shop.flexible else work * powers(load / max(load.max(), 1), 4)[ops["machine"]]
    lot_end = (shop.lots["first_op"] + shop.lots["steps"])[ops["lot"]]
    done = np.cumsum(pressing, dtype=float)
    behind = done[lot_end - 1] - done
    urgency = behind / max(behind.max(), 1) if rule.priority is None else rule.priority[ops["job"]] / _URGENCY
    urgency += rule.noise * rng.random(len(shop.jobs))[ops["job"]]
    urgency += rule.noise * _OPERATION_NOISE * rng.random(len(ops))
    bonus = urgency * work.sum() / np.count_nonzero(sizes[ops["lot"]]) * _URGENCY
    dispatcher = Dispatcher(shop)
    dispatcher.run(sizes, bonus, rule.thrift, _SETUP_COST)
    return decode(dispatcher.shop, dispatcher.order, sizes)


class Dispatcher:
    """Keeps its arrays from run to run. `shop` and `order` hold the last one's options and order."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self._table = assigned(shop, shop.ops["option"]), new_timetable(shop)
        self._order = self.order = np.zeros(shop.none, INDEX)
        number = np.arange(len(shop.lots)) - shop.jobs["first_lot"][shop.lots["job"]]
        self._lots = np.argsort(number, kind="stable")
        self._stages = np.zeros(len(shop.stages), _STAGE)
        firsts = shop.stages["first_option"]
        self._stages["machines"] = np.bitwise_or.reduceat(1 << (shop.options["machine"].astype(np.int64) % 63), firsts)
        self._stages["fastest"] = np.minimum.reduceat(shop.options["unit"], firsts)

    def run(self, sizes: Array, bonus: Array, thrift: float, setup_cost: float) -> tuple[int, int]:
        """Returns the rank of the result. Used lots must come first in their job."""
        used = self._lots[sizes[self._lots] > 0]
        ready = np.zeros(len(used), _CANDIDATE)
        ready["op"] = self.shop.lots["first_op"][used]
        count, excess, value = _dispatch(
            self.shop, sizes, bonus, (float(thrift), float(setup_cost)), self._stages, ready, self._order, self._table
        )
        self.order = self._order[:count]
        return excess, value


@kernel
def _dispatch(
    shop: Shop,
    sizes: Array,
    bonus: Array,
    costs: tuple[float, float],
    stages: Array,
    ready: Array,
    order: Array,
    table: Timetable,
) -> tuple[int, int, int]:
    """`ready` holds each unfinished lot's next operation. Returns the count, the excess and the objective."""
    resume(shop, order, 0, table)
    for stage in range(len(stages)):
        table.arrivals[stage] = 0
    count = finished = changed = excess = 0
    while finished < len(ready):
        chosen, least = finished, np.inf
        for i in range(finished, min(len(ready), finished + _POOL)):
            own = ready[i]
            op = shop.ops[own.op]
            own.fresh = own.fresh and not stages[op.stage].machines & changed
            if shop.jobs[op.job].first_lot + table.arrivals[op.stage] != op.lot:
                continue  # the lot ahead has not been here yet
            if not own.fresh and table.end[op.before] + op.lag - bonus[own.op] < least:
                own.option, own.score = _best_option(
                    shop, own.op, sizes[op.lot], costs, stages[op.stage].fastest, table
                )
                own.fresh = 1
            if own.fresh and own.score - bonus[own.op] < least:
                chosen, least = i, own.score - bonus[own.op]
        own = ready[chosen]
        op = shop.ops[own.op]
        order[count] = own.op
        count += 1
        excess += _commit(shop, own.op, own.option, sizes[op.lot], table)
        table.arrivals[op.stage] += 1
        own.op, own.fresh, changed = op.after, 0, 1 << int(np.int64(op.machine) % 63)
        if own.op == shop.none:
            ready[chosen] = ready[finished]
            finished += 1
    return count, excess, appraise(shop, order, count, sizes, table, makespan_of(shop, table))


@kernel
def choose_machines(shop: Shop, order: Array, sizes: Array, free: Array, table: Timetable) -> None:
    """Put each operation that is `free` on the machine where it ends first."""
    resume(shop, order, 0, table)
    for o in order:
        size = sizes[shop.ops[o].lot]
        _commit(
            shop,
            o,
            _best_option(shop, o, size, (-1.0, 0.0), 0, table)[0] if free[o] else shop.ops[o].option,
            size,
            table,
        )


@inline
def _commit(shop: Shop, o: int, option: int, size: int, table: Timetable) -> int:
    """Returns its excess."""
    _, table.end[o], excess, table.setup[o] = _try_option(shop, o, option, size, table)
    if shop.flexible:
        assign(shop, o, option)
    table.last[shop.ops[o].machine] = o
    return excess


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
def _best_option(
    shop: Shop, o: int, size: int, costs: tuple[float, float], fastest: int, table: Timetable
) -> tuple[int, float]:
    """With its score: its start, plus what slowness and its setup cost. With a negative cost, the score is its end."""
    stage, (thrift, setup_cost) = shop.stages[shop.ops[o].stage], costs
    best, least = 0, np.inf
    for number in range(stage.first_option, stage.first_option + stage.options):
        start, end, excess, setup = _try_option(shop, o, number, size, table)
        option = shop.options[number]
        waste = thrift * (option.unit - fastest) * size + (setup_cost * setup if shop.seqdep or shop.families else 0)
        if shop.dated and not shop.fits:  # a start in a break is none
            start = max(start, end - setup - option.unit * size)
        score = (end if thrift < 0 else start + waste) + (1e17 if excess else 0)
        if score < least:
            best, least = number, score
    return best, least
