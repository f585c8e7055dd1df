"""Constructive schedules: lots sized to fit a window, then dispatched by earliest start."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.decoder import Timetable, makespan_of, new_timetable, objective_of
from lsjsp.solvers.core.decoding.material import covers
from lsjsp.solvers.core.decoding.mending import mend
from lsjsp.solvers.core.decoding.placing import arrival_of, clear, commit, try_option
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop, processing_on, processing_times, unit_rates, with_options
from lsjsp.solvers.core.shop.narrowing import lots_used

_STAGE = record(machines=INTEGER, fastest=FLOAT)  # a bit for each machine, and the least unit time
_OPENED = record(units=INTEGER, lots=INDEX)  # of a job that waits for others: those that compete or have been placed
_CANDIDATE = record(
    option=INTEGER, fresh=INTEGER, score=FLOAT, op=INDEX
)  # its score is fresh until one of its machines gets more work
SETUP_COST = 2.0  # of a unit of changeover, against a unit of waiting
_URGENCY = 0.3  # mean lengths of an operation by which the most urgent one may start later and win
_OPERATION_NOISE = 0.3  # against that of its job
_NOISE, _THRIFT, _PRIORITY = (0.3, 3), (0.5, 4), (1, 8)  # the ranges of a random dispatching rule
_POOL = 600  # lots that compete at a time; more would make huge shops quadratic


class DispatchRule(NamedTuple):
    """How to dispatch. A job's `priority` is in mean lengths of an operation, by which it may start later and win."""

    noise: float = 0.0
    priority: Array | None = None
    added_work_penalty: float = 1.0  # what a unit of extra time on a slower machine costs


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
    grain = _grains(shop, counts)[shop.lots["job"]] if shop.has_cycles else job["multiple"]
    packs, odd = np.divmod(job["demand"], grain)
    even = (packs // count + (number >= count - packs % count)) * grain + odd * (number == 0)
    return np.where(shop.has_equal_lots | (grain > 1), even, free) * (number < count)


def _grains(shop: Shop, counts: Array) -> Array:
    """By job: its multiple; or, where its rules allow lots of such, the cycle that wastes most when it is not full."""
    jobs, options = shop.jobs, shop.options[shop.operations["option"][:-1]]
    dearest = np.argsort(options["unit"] * (options["cycle"] > 1), kind="stable")
    cycle = np.ones(len(jobs), np.int64)
    cycle[shop.operations["job"][dearest]] = options["cycle"][dearest]
    packs, odd = np.divmod(jobs["demand"], cycle)
    small = packs // counts * cycle
    allowed = (small >= jobs["smallest"]) & (small + np.where(packs % counts, cycle, odd) <= jobs["safe"])
    return np.where(allowed & (jobs["multiple"] == 1) & (not shop.has_equal_lots), cycle, jobs["multiple"])


def due_date_rules(shop: Shop) -> list[Array]:
    """Each job's rank, from 0 to 1 for the most urgent: by due date, by slack, by weight over work, and by both.

    All that feeds one job ranks together, by the earliest due date among it.
    """
    jobs, ops = shop.jobs, shop.operations[:-1]
    work = np.bincount(
        ops["job"], unit_rates(shop) * jobs["demand"][ops["job"]] / jobs["lots"][ops["job"]] + ops["setup"]
    )
    release, weight = jobs["release"], jobs["flow"] + jobs["late"]
    due = np.where(jobs["flow"] > 0, release, np.where(jobs["late"] > 0, jobs["due"], np.inf))
    if shop.has_links or shop.has_work_under_way:
        root, earliest = jobs["root"], np.full(len(jobs), np.inf)
        np.minimum.at(earliest, root, due)
        due, work, weight = earliest[root], np.bincount(root, work)[root], np.bincount(root, weight)[root]
    keys = (due, due - work, (work + 1) / (weight + 1e-9))
    ranks = [np.argsort(np.argsort(-key, kind="stable")) / len(jobs) for key in keys]
    return [*ranks, (ranks[0] + ranks[2]) / 2]


def dispatch_lots(shop: Shop, sizes: Array, rule: DispatchRule, rng: np.random.Generator) -> Solution:
    """Dispatch `sizes`. Of operations that can start about as early, the one with more work behind it wins."""
    ops = shop.operations[:-1]
    work = (processing_times(shop, shop.operations["option"], sizes)[:-1] + ops["setup"]) * (sizes[ops["lot"]] > 0)
    load = np.bincount(ops["machine"], work)
    # Work on busy machines counts most.
    pressing = work if shop.has_alternatives else work * portable_power(load / max(load.max(), 1), 4)[ops["machine"]]
    lot_end = (shop.lots["first_operation"] + shop.lots["steps"])[ops["lot"]]
    done = np.cumsum(pressing, dtype=float)
    behind = done[lot_end - 1] - done + (_onward(shop, pressing, sizes)[ops["job"]] if shop.has_links else 0)
    urgency = behind / max(behind.max(), 1) if rule.priority is None else rule.priority[ops["job"]] / _URGENCY
    urgency += rule.noise * rng.random(len(shop.jobs))[shop.jobs["root"][ops["job"]]]
    urgency += rule.noise * _OPERATION_NOISE * rng.random(len(ops))
    bonus = urgency * work.sum() / np.count_nonzero(sizes[ops["lot"]]) * _URGENCY
    dispatcher = Dispatcher(shop)
    dispatcher.run(sizes, bonus, rule.added_work_penalty, SETUP_COST)
    return decode(dispatcher.shop, dispatcher.order, sizes)


def random_dispatch(shop: Shop, rng: np.random.Generator, many: int = 4) -> Solution:
    """A randomised dispatch of few lots, or, where only changes of job price them, sometimes of `many` more."""
    free = shop.has_changeovers or shop.has_setup_families
    most = rng.choice([0, 1, 1, many] if free else [0, 1])
    extra = most if rng.random() < 0.5 else rng.integers(most + 1, size=len(shop.jobs))
    rule = DispatchRule(rng.uniform(*_NOISE))
    if shop.has_alternatives:
        rule = rule._replace(added_work_penalty=rng.uniform(*_THRIFT))
    if shop.prices.by_job:
        ranks = due_date_rules(shop)
        rule = rule._replace(priority=rng.uniform(*_PRIORITY) * np.average(ranks, 0, rng.dirichlet([0.5] * len(ranks))))
    return dispatch_lots(shop, even_sizes(shop, lot_counts(shop, extra)), rule, rng)


def _onward(shop: Shop, work: Array, sizes: Array) -> Array:
    """By job: the work of a mean lot on the longest chain of those that wait for it."""
    own, onward = np.bincount(shop.operations["job"][:-1], work) / lots_used(shop, sizes), np.zeros(len(shop.jobs))
    suppliers, takers = shop.links["supplier"], shop.links["taker"]
    while (onward[suppliers] < (through := own[takers] + onward[takers])).any():
        np.maximum.at(onward, suppliers, through)
    return onward


class Dispatcher:
    """Keeps its arrays from run to run. `shop` and `order` hold the last one's options and order."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self._table = with_options(shop, shop.operations["option"]), new_timetable(shop)
        self._order = self.order = np.zeros(shop.operation_count, INDEX)
        number = np.arange(len(shop.lots)) - shop.jobs["first_lot"][shop.lots["job"]]
        self._lots, self._opened = np.argsort(number, kind="stable"), np.zeros(len(shop.jobs), _OPENED)
        self._lots = self._lots[shop.jobs["links"][shop.lots["job"][self._lots]] == 0]
        self._stages = np.zeros(len(shop.stages), _STAGE)
        firsts = shop.stages["first_option"]
        self._stages["machines"] = np.bitwise_or.reduceat(1 << (shop.options["machine"].astype(np.int64) % 63), firsts)
        self._stages["fastest"] = np.minimum.reduceat(shop.options["rate"], firsts)

    def run(self, sizes: Array, bonus: Array, added_work_penalty: float, setup_cost: float) -> tuple[int, int]:
        """Returns the rank of the result. Used lots must come first in their job."""
        used = self._lots[sizes[self._lots] > 0]
        if len(used) > _POOL and self.shop.prices.by_job:  # or an urgent job's lots would wait for all first lots
            job = self.shop.lots["job"][used]
            urgency = bonus[self.shop.lots["first_operation"][self.shop.jobs["first_lot"][job]]]
            used = used[np.lexsort((job, -urgency))]
        ready, costs = np.zeros(np.count_nonzero(sizes), _CANDIDATE), (float(added_work_penalty), float(setup_cost))
        ready["op"][: len(used)] = self.shop.lots["first_operation"][used]
        count, excess, value = _dispatch(
            self.shop, sizes, bonus, costs, self._stages, ready, len(used), self._opened, self._order, self._table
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
    known: int,
    opened: Array,
    order: Array,
    table: Timetable,
) -> tuple[int, int, int]:
    """`ready` holds each lot's next operation: the `known` ones, and others once their units have been placed.

    Returns the count, the excess and the objective.
    """
    clear(shop, table)
    for j in range(len(opened)):
        opened[j].units = opened[j].lots = 0
    for stage in range(len(stages)):
        table.arrivals[stage] = 0
    count = finished = changed = excess = 0
    while finished < len(ready):
        chosen, least = finished, np.inf
        for i in range(finished, min(known, finished + _POOL)):
            own = ready[i]
            op = shop.operations[own.op]
            own.fresh = own.fresh and not stages[op.stage].machines & changed
            if shop.jobs[op.job].first_lot + table.arrivals[op.stage] != op.lot:
                continue  # the lot ahead has not been here yet
            own.fresh = own.fresh and not (
                shop.has_resources and own.score - bonus[own.op] < least
            )  # it may only have risen
            arrival = 0 if own.fresh else arrival_of(shop, own.op, sizes[op.lot], sizes, table)[0]
            if not own.fresh and arrival - bonus[own.op] < least:
                own.option, own.score = _best_option(
                    shop, own.op, sizes[op.lot], arrival, costs, stages[op.stage].fastest, table
                )
                own.fresh = 1
            if own.fresh and own.score - bonus[own.op] < least:
                chosen, least = i, own.score - bonus[own.op]
        own = ready[chosen]
        op = shop.operations[own.op]
        order[count] = own.op
        count += 1
        arrival = arrival_of(shop, own.op, sizes[op.lot], sizes, table)[0]
        excess += commit(shop, own.op, own.option, sizes[op.lot], arrival, table)
        table.arrivals[op.stage] += 1
        own.op, own.fresh, changed = op.after, 0, 1 << int(np.int64(op.machine) % 63)
        if own.op == shop.no_operation:
            ready[chosen] = ready[finished]
            finished, known = finished + 1, _open_takers(shop, op.job, sizes, opened, ready, known, table)
    return count, excess, objective_of(shop, order, count, sizes, table, makespan_of(shop, table))


@inline
def _open_takers(shop: Shop, j: int, sizes: Array, opened: Array, ready: Array, known: int, table: Timetable) -> int:
    """Let the lots compete that a job's finished ones now cover. Returns how many are known then."""
    for k in range(shop.jobs[j].first_taker, shop.jobs[j].first_taker + shop.jobs[j].takers):
        taker = shop.links[k].taker
        job, own = shop.jobs[taker], opened[taker]
        while own.units < job.demand and covers(shop, table.stock, taker, own.units + sizes[job.first_lot + own.lots]):
            ready[known].op, known = shop.lots[job.first_lot + own.lots].first_operation, known + 1
            own.units, own.lots = own.units + sizes[job.first_lot + own.lots], own.lots + 1
    return known


@kernel
def choose_machines(shop: Shop, order: Array, sizes: Array, free: Array, table: Timetable) -> None:
    """Put each operation that is `free` on the machine where it ends first."""
    if shop.has_links:
        mend(shop, order, len(order), sizes, table.mending, table.stock)
    clear(shop, table)
    for o in order:
        size = sizes[shop.operations[o].lot]
        arrival = arrival_of(shop, o, size, sizes, table)[0]
        option = (
            _best_option(shop, o, size, arrival, (-1.0, 0.0), 0.0, table)[0] if free[o] else shop.operations[o].option
        )
        commit(shop, o, option, size, arrival, table)


@inline
def _best_option(
    shop: Shop, o: int, size: int, arrival: int, costs: tuple[float, float], fastest: float, table: Timetable
) -> tuple[int, float]:
    """With its score: its start, plus what slowness and its setup cost. With a negative cost, the score is its end."""
    stage, (added_work_penalty, setup_cost) = shop.stages[shop.operations[o].stage], costs
    best, least = 0, np.inf
    for number in range(stage.first_option, stage.first_option + stage.options):
        start, end, excess, setup = try_option(shop, o, number, size, arrival, table)
        work = processing_on(shop, number, size)
        waste = added_work_penalty * (work - fastest * size) + (
            setup_cost * setup if shop.has_changeovers or shop.has_setup_families else 0
        )
        if shop.has_calendars and not shop.must_fit_windows:  # a start in a break is none
            start = max(start, end - setup - work)
        score = (end if added_work_penalty < 0 else start + waste) + (1e17 if excess else 0)
        if score < least:
            best, least = number, score
    return best, least
