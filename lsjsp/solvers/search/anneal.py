"""Simulated annealing on the order, the lot sizes and the machines, decoding every move exactly. For every problem."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.batches import Batches, gather, new_batches
from lsjsp.solvers.search.decoder import Timetable, appraise, new_timetable, place
from lsjsp.solvers.search.jit import Array, inline, kernel
from lsjsp.solvers.search.moves import (
    Draft,
    drag,
    machine_neighbour,
    move_batches,
    new_draft,
    resize,
    slide_lots,
    undo_choices,
)
from lsjsp.solvers.search.records import INDEX, record
from lsjsp.solvers.search.rng import accepts, any_scale, below, uniform
from lsjsp.solvers.search.routing import reroute
from lsjsp.solvers.search.shop import Shop, assigned, pressure
from lsjsp.solvers.search.solution import Solution, decode, mean_length

_RESIZE, _SLIDE = 0.3, 0.15  # shares of the moves; the rest reorder one machine
_REROUTE = 0.35  # the chance that an operation with other machines goes to one
_ANOTHER = 0.2  # the chance of one more move before decoding
_WORK_TOLL = 0.5  # for processing on a machine that has alternatives, against its toll for setups
_TALLY = record("count critical best_count best_value best_makespan best_excess", "", "cost best_clutter")


class _Aims(NamedTuple):
    """The cost of a solution counts in units of time."""

    rate: float  # about what one costs in the objective
    focus: float
    lot: float  # only when tidying: what a lot costs, where the objective and the makespan are equal
    setup: float
    cap: int  # only when tidying: the objective may not pass it


class _Walk(NamedTuple):
    order: Array
    sizes: Array
    critical: Array  # positions of the critical paths
    wanted: Array  # scratch, by operation
    best_order: Array
    best_sizes: Array
    best_choice: Array
    toll: Array  # for a unit of setup, by machine
    aims: _Aims
    tally: Array


class Annealer:
    """Cools from `hot` to `cold` as the caller's progress goes from 0 to 1.

    `focus`, from 0 to 1, turns the search to the bottleneck: its setups cost a toll, and more moves start on the
    critical path or move whole batches. That pays in large shops, and misleads in small ones. When `tidying`, it
    keeps the objective of its start, and looks for a shorter makespan, then for fewer setups and lots.
    """

    def __init__(
        self, shop: Shop, start: Solution, rng: Array, hot: float, cold: float, focus: float, tidying: bool = False
    ) -> None:
        self._shop = shop = assigned(shop, start.choice)
        self._rng, self._hot, self._cold = rng, hot, cold
        order, count, length = np.resize(start.order, len(shop.ops)), len(start.order), mean_length(shop, start)
        aims = _Aims(_rate(shop, length), focus, 0.0, 0.0, -1)
        if tidying:
            setups = max(1.0, start.setup[start.order].sum() / np.count_nonzero(start.sizes))
            aims = aims._replace(lot=0.1 * length, setup=0.1 * length / setups, cap=start.value)
        tally = np.array([(count, 0, count, start.value, start.makespan, start.excess, np.inf, np.inf)], _TALLY)
        scratch = np.zeros((2, len(shop.ops)), INDEX)
        best = order.copy(), start.sizes.copy(), start.choice.copy()
        self._walk = _Walk._make((order, start.sizes.copy(), *scratch, *best, focus * pressure(shop), aims, tally))
        self._scratch = new_draft(shop), new_timetable(shop), new_batches(shop)
        self.stride = max(1, 1_000_000 // (count + 30))

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        temperature = self._hot * (self._cold / self._hot) ** progress
        return _anneal(self._shop, self._walk, *self._scratch, self._rng, evaluations, temperature, bound)

    @property
    def value(self) -> int | None:
        tally = self._walk.tally[0]
        return None if tally["best_excess"] else int(tally["best_value"])

    def best(self) -> Solution:
        walk = self._walk
        return decode(self._shop, walk.best_order[: walk.tally[0]["best_count"]], walk.best_sizes, walk.best_choice)


def _rate(shop: Shop, length: float) -> float:
    """A delay reaches about the square root of the jobs."""
    prices, jobs, power = shop.prices, shop.jobs, shop.power
    of_jobs = (jobs["flow"] + jobs["late"]).mean() * len(jobs) ** 0.5
    of_machines = power["idle"].sum() + np.abs(power["busy"]).mean()
    return float(prices.makespan + prices.setup + prices.lot / length + of_jobs + of_machines) or 1.0


@kernel
def _anneal(
    shop: Shop,
    walk: _Walk,
    draft: Draft,
    table: Timetable,
    batches: Batches,
    rng: Array,
    moves: int,
    temperature: float,
    bound: int,
) -> int:
    tally, aims = walk.tally[0], walk.aims
    for done in range(moves):
        if tally.best_excess == 0 and tally.best_value <= bound:
            return done
        _copy(walk.order, draft.order, tally.count)
        _copy(walk.sizes, draft.sizes, len(walk.sizes))
        draft.changed[0, 0] = 0
        count = tally.count if tally.cost == np.inf else _propose(shop, walk, draft, table, rng)
        if shop.together:
            gather(shop, draft.order, count, batches)
        makespan, excess = place(shop, draft.order, count, draft.sizes, table)
        value = appraise(shop, draft.order, count, draft.sizes, table, makespan)
        if aims.cap < 0:
            cost = value / aims.rate + _slope(shop, walk, draft, table, count)
            cost += shop.shift + 20.0 * excess + (makespan if shop.dated else 0) if excess else 0
            better, clutter = (excess, value) < (tally.best_excess, tally.best_value), 0.0
        else:
            clutter = _clutter(walk, draft, table, count)
            cost = makespan + clutter if excess == 0 and value <= aims.cap else 1e300
            better = excess == 0 and (value, makespan, clutter) < (
                tally.best_value,
                tally.best_makespan,
                tally.best_clutter,
            )
        if better:
            tally.best_count, tally.best_value, tally.best_makespan = count, value, makespan
            tally.best_excess, tally.best_clutter = excess, clutter
            _keep(shop, walk, draft, count)
        if accepts(rng, cost - tally.cost, temperature):
            refresh = cost != tally.cost or below(rng, 8) == 0
            tally.count, tally.cost = count, cost
            _copy(draft.order, walk.order, count)
            _copy(draft.sizes, walk.sizes, len(walk.sizes))
            if refresh:
                _sort_by_start(walk.order, count, table)
                tally.critical = _critical_paths(shop, walk, table, rng, makespan)
        else:
            undo_choices(shop, draft)
    return moves


@inline
def _copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _keep(shop: Shop, walk: _Walk, draft: Draft, count: int) -> None:
    _copy(draft.order, walk.best_order, count)
    _copy(draft.sizes, walk.best_sizes, len(walk.sizes))
    for o in range(shop.none if shop.flexible else 0):
        walk.best_choice[o] = shop.ops[o].option


@inline
def _slope(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, count: int) -> float:
    """A second objective, for the first one's plateaus: less work on busy machines, and earlier ends on all."""
    total, focus = 0.0, walk.aims.focus
    for machine in range(shop.machines):
        total += (0.1 - 0.08 * focus) * table.end[table.last[machine]] / shop.machines
    for j in range(len(shop.jobs) if shop.prices.by_job else 0):
        total += 0.02 * table.completion[j] / len(shop.jobs) ** 0.5
    for i in range(count if focus > 0 else 0):
        op = shop.ops[draft.order[i]]
        total += walk.toll[op.machine] * table.setup[draft.order[i]]
        if shop.flexible:
            total += _WORK_TOLL * walk.toll[op.machine] * op.unit * draft.sizes[op.lot]
    return total


@inline
def _clutter(walk: _Walk, draft: Draft, table: Timetable, count: int) -> float:
    """Lots and setups. A tiny lot counts a little more."""
    total = 0.0
    for size in draft.sizes:
        total += walk.aims.lot * (1 + 0.3 / size) if size > 0 else 0.0
    for i in range(count):
        total += walk.aims.setup * table.setup[draft.order[i]]
    return total


@inline
def _propose(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, rng: Array) -> int:
    """Change the draft by one move, or now and then by several. Returns its length."""
    tally, focus, tidying = walk.tally[0], walk.aims.focus, walk.aims.cap >= 0
    count = tally.count
    at = walk.critical[below(rng, tally.critical)] if uniform(rng) < 0.5 + 0.25 * focus else below(rng, count)
    while True:
        at = min(at, count - 1)
        op = shop.ops[draft.order[at]]
        kind = uniform(rng)
        if shop.stages[op.stage].options > 1 and uniform(rng) < _REROUTE:
            reroute(shop, draft, table, rng, count, at)
        elif kind < (2 * _RESIZE if tidying else _RESIZE) and shop.jobs[op.job].lots > 1:
            count = resize(shop, draft, rng, count, op.lot, tidying)
        elif (shop.seqdep or shop.families or shop.together) and uniform(rng) < 0.15 + 0.5 * focus:
            move_batches(shop, draft, rng, count, op.machine)
        else:
            distance = any_scale(rng, 3 if below(rng, 2) else 2 * count // shop.machines + 1)
            target = machine_neighbour(shop, draft.order, count, at, 2 * below(rng, 2) - 1, distance)
            if kind > 1 - _SLIDE:
                slide_lots(shop, draft, table, count, op.lot, below(rng, 4) - 1, target - at)
            else:
                drag(shop, draft, at, at, target, below(rng, 2) == 0)
        if uniform(rng) > _ANOTHER:
            return count
        at = at if below(rng, 2) else below(rng, count)


@inline
def _sort_by_start(order: Array, count: int, table: Timetable) -> None:
    """Positions then stand for times, which sliding lots relies on. The order is nearly sorted already."""
    for i in range(1, count):
        o, k = order[i], i
        while k > 0 and table.start[order[k - 1]] > table.start[o]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = o


@inline
def _critical_paths(shop: Shop, walk: _Walk, table: Timetable, rng: Array, makespan: int) -> int:
    """To the makespan, and to the end of each job whose completion costs."""
    found, by_job = 0, shop.prices.by_job and walk.aims.cap < 0
    for i in range(walk.tally[0].count - 1, -1, -1):
        o = walk.order[i]
        op, end = shop.ops[o], table.end[o]
        critical = walk.wanted[o] > 0 or (found == 0 and end == makespan and not by_job)
        if by_job and op.after == shop.none and end == table.completion[op.job]:
            job = shop.jobs[op.job]
            critical |= (
                job.flow > 0 or (job.late > 0 and end > job.due) or (end == makespan and shop.prices.makespan > 0)
            )
        if critical:
            walk.critical[found], walk.wanted[o] = i, 0
            found += 1
            previous = table.previous[o]
            arrival = table.end[op.before] + op.lag - (table.setup[o] if shop.detached else 0)
            walk.wanted[previous if table.end[previous] >= arrival else op.before] = 1
    if found == 0:
        walk.critical[0] = below(rng, walk.tally[0].count)
    return max(1, found)
