"""Simulated annealing on the order and the lot sizes, decoding every move exactly. For every variant."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.decoder import Timetable, new_timetable, place
from lsjsp.solvers.search.jit import Array, inline, kernel
from lsjsp.solvers.search.moves import Draft, drag, machine_neighbour, move_batches, new_draft, resize, slide_lots
from lsjsp.solvers.search.rng import accepts, any_scale, below, uniform
from lsjsp.solvers.search.shop import INDEX, Shop, pressure, record
from lsjsp.solvers.search.solution import Solution, decode

_RESIZE, _SLIDE = 0.3, 0.15  # shares of the moves; the rest reorder one machine
_ANOTHER = 0.2  # the chance of one more move before decoding
_TALLY = record("count critical best_count best_makespan best_excess", "", "cost")


class _Walk(NamedTuple):
    order: Array
    sizes: Array
    critical: Array  # positions of a critical path
    best_order: Array
    best_sizes: Array
    toll: Array  # for a unit of setup, by machine
    focus: float
    tally: Array


class Annealer:
    """Cools from `hot` to `cold` as the caller's progress goes from 0 to 1.

    `focus`, from 0 to 1, turns the search to the bottleneck: its setups cost a toll, and more moves start on the
    critical path or move whole batches. That pays in large shops, and misleads in small ones.
    """

    def __init__(self, shop: Shop, start: Solution, rng: Array, hot: float, cold: float, focus: float) -> None:
        self._shop, self._rng, self._hot, self._cold = shop, rng, hot, cold
        order = np.resize(start.order, len(shop.ops))
        count = len(start.order)
        tally = np.array([(count, 0, count, start.makespan, start.excess, np.inf)], _TALLY)
        critical = np.zeros(len(shop.ops), INDEX)
        self._walk = _Walk(
            order, start.sizes.copy(), critical, order.copy(), start.sizes.copy(), focus * pressure(shop), focus, tally
        )
        self._draft, self._table = new_draft(shop), new_timetable(shop)
        self.stride = max(1, 1_000_000 // (count + 30))

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        temperature = self._hot * (self._cold / self._hot) ** progress
        return _anneal(self._shop, self._walk, self._draft, self._table, self._rng, evaluations, temperature, bound)

    @property
    def makespan(self) -> int | None:
        tally = self._walk.tally[0]
        return None if tally["best_excess"] else int(tally["best_makespan"])

    def best(self) -> Solution:
        walk = self._walk
        return decode(self._shop, walk.best_order[: walk.tally[0]["best_count"]], walk.best_sizes)


@kernel
def _anneal(
    shop: Shop, walk: _Walk, draft: Draft, table: Timetable, rng: Array, moves: int, temperature: float, bound: int
) -> int:
    tally = walk.tally[0]
    for done in range(moves):
        if tally.best_excess == 0 and tally.best_makespan <= bound:
            return done
        _copy(walk.order, draft.order, tally.count)
        _copy(walk.sizes, draft.sizes, len(walk.sizes))
        count = tally.count if tally.cost == np.inf else _propose(shop, walk, draft, table, rng)
        makespan, excess = place(shop, draft.order, count, draft.sizes, table)
        cost = makespan + _slope(shop, walk, draft, table, count) + (shop.shift + 20.0 * excess if excess else 0)
        if (excess, makespan) < (tally.best_excess, tally.best_makespan):
            tally.best_count, tally.best_makespan, tally.best_excess = count, makespan, excess
            _copy(draft.order, walk.best_order, count)
            _copy(draft.sizes, walk.best_sizes, len(walk.sizes))
        if accepts(rng, cost - tally.cost, temperature):
            refresh = cost != tally.cost or below(rng, 8) == 0
            tally.count, tally.cost = count, cost
            _copy(draft.order, walk.order, count)
            _copy(draft.sizes, walk.sizes, len(walk.sizes))
            if refresh:
                _sort_by_start(walk.order, count, table)
                tally.critical = _critical_path(shop, walk, table, makespan)
    return moves


@inline
def _copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _slope(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, count: int) -> float:
    """A second objective, for the makespan's plateaus: less setup on busy machines, and earlier ends on all."""
    total = 0.0
    for machine in range(shop.machines):
        total += (0.1 - 0.08 * walk.focus) * table.end[table.last[machine]] / shop.machines
    for i in range(count):
        o = draft.order[i]
        op = shop.ops[o]
        total += walk.toll[op.machine] * (table.end[o] - table.start[o] - op.unit * draft.sizes[op.lot])
    return total


@inline
def _propose(shop: Shop, walk: _Walk, draft: Draft, table: Timetable, rng: Array) -> int:
    """Change the draft by one move, or now and then by several. Returns its length."""
    tally = walk.tally[0]
    count = tally.count
    at = walk.critical[below(rng, tally.critical)] if uniform(rng) < 0.5 + 0.25 * walk.focus else below(rng, count)
    while True:
        at = min(at, count - 1)
        lot = shop.ops[draft.order[at]].lot
        kind = uniform(rng)
        if kind < _RESIZE and shop.jobs[shop.lots[lot].job].lots > 1:
            count = resize(shop, draft, rng, count, lot)
        elif shop.seqdep and uniform(rng) < 0.15 + 0.5 * walk.focus:
            move_batches(shop, draft, rng, count, shop.ops[draft.order[at]].machine)
        else:
            distance = any_scale(rng, 3 if below(rng, 2) else 2 * count // shop.machines + 1)
            target = machine_neighbour(shop, draft.order, count, at, 2 * below(rng, 2) - 1, distance)
            if kind > 1 - _SLIDE:
                slide_lots(shop, draft, table, count, lot, below(rng, 4) - 1, target - at)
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
def _critical_path(shop: Shop, walk: _Walk, table: Timetable, makespan: int) -> int:
    found, wanted = 0, -1
    for i in range(walk.tally[0].count - 1, -1, -1):
        o = walk.order[i]
        if o == wanted or (found == 0 and table.end[o] == makespan):
            walk.critical[found] = i
            found += 1
            previous, before = table.previous[o], shop.ops[o].before
            wanted = previous if table.end[previous] >= table.end[before] else before
    return found
