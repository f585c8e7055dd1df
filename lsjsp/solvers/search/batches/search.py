"""The annealing itself. A move is timed from the last saved state before it, and dropped once it is clearly lost."""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.kernels.jit import Array, apart, inline, kernel, lowest_bit, signed
from lsjsp.solvers.kernels.records import record
from lsjsp.solvers.kernels.rng import below, powers, uniform
from lsjsp.solvers.kernels.shop import Shop, pressure
from lsjsp.solvers.kernels.solution import Solution, mean_length
from lsjsp.solvers.search.batches.model import BATCH, Model, batches_of, new_model, place, solution_of
from lsjsp.solvers.search.batches.moves import NOTHING, Draft, join, relocate, reroute, resize, slide, split

_TALLY = record("accepted gains", "", "cost value best")
_SORTED_EVERY = 16  # accepted moves
_STRETCHES, _SHORTEST = 14, 16  # between saved states: how many, and their least length
_DECODED_EVERY = 16  # strides
_SPARES = 4  # batches of the start for each spare one


_REROUTE, _SLIDE, _SPLIT, _JOIN, _RESIZE = 0.25, 0.1, 0.01, 0.03, 0.04  # of the moves; the rest relocate a batch
# Against a unit of time, the weights of second objectives: the jobs' ends, the machines' ends, and work on busy ones.
_JOB_ENDS, _MACHINE_ENDS, _THRIFT = 0.02, 0.1, 0.1
_TRUST = 0.6  # the share of the cost that a move's delays suggest, which is taken as certain
_COOLING = 10


class _Walk(NamedTuple):
    order: Array
    sizes: Array
    best_order: Array
    best_sizes: Array
    begins: Array  # by position
    states: Array  # before each stretch, and after the last
    costs: Array  # of the batches up to there
    prices: Array  # there: of a unit of delay to each entry of the state
    state: Array
    tally: Array
    stretch: int
    rate: float


class BatchAnnealer:
    """Each stage of `start` becomes one batch. It cools from `heat`, in mean lengths of an operation.

    A unit of time costs about `rate` in the objective.
    """

    def __init__(self, ticks: Ticks, shop: Shop, start: Solution, rng: Array, heat: float, rate: float) -> None:
        self._shop, self._rng, self._best, self._decoded, self._asked = shop, rng, start, 0, 0
        self._hot = heat * mean_length(shop, start) * rate
        self._model = model = new_model(ticks, shop, start, _THRIFT * rate * powers(pressure(shop), 0.25))
        order = batches_of(shop, start)
        order = np.insert(order, np.arange(0, len(order), _SPARES), np.zeros(1, BATCH))
        stretch = max(_SHORTEST, len(order) // _STRETCHES + 1)
        rows = -(-len(order) // stretch) + 1
        self._draft = Draft(order.copy(), start.sizes.copy(), order.copy(), np.zeros(len(order), np.int64))
        self._walk = _Walk(
            order,
            start.sizes.copy(),
            order.copy(),
            start.sizes.copy(),
            np.zeros(len(order), np.int64),
            np.tile(model.first_state, (rows, 1)),
            np.zeros(rows),
            np.zeros((rows, len(model.first_state))),
            model.first_state.copy(),
            np.array([(0, 0, np.inf, np.inf, np.inf)], _TALLY),
            stretch,
            rate,
        )
        self.stride = max(1, 2_000_000 // (len(start.order) + 100))

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        if self._best.rank <= (0, bound):
            return 0
        temperature = self._hot / _COOLING**progress
        _anneal(self._shop, self._model, self._walk, self._draft, self._rng, evaluations, temperature)
        return evaluations

    @property
    def value(self) -> int | None:
        """Decoding takes a while, so this may be that of an earlier best."""
        self._asked += 1
        found = self._best if self._asked % _DECODED_EVERY else self.best()
        return None if found.excess else found.value

    def best(self) -> Solution:
        if (gains := int(self._walk.tally[0]["gains"])) > self._decoded:
            self._decoded, found = gains, solution_of(self._shop, self._walk.best_order, self._walk.best_sizes)
            self._best = min(self._best, found, key=lambda own: own.rank)
        return self._best


@kernel
def _anneal(shop: Shop, model: Model, walk: _Walk, draft: Draft, rng: Array, moves: int, temperature: float) -> None:
    tally, order, count = walk.tally[0], walk.order, len(walk.order)
    for _ in range(moves):
        at, fresh = below(rng, count), tally.cost == np.inf
        while not order[at].lots:
            at = below(rng, count)
        job = shop.jobs[model.options[order[at].option].job]
        first, last = (0, count - 1) if fresh else _propose(shop, model, draft, rng, at)
        if first > last:
            continue
        most = tally.cost - temperature * math.log(uniform(rng))
        taken = fresh or _price(shop, model, walk, draft, first, last, most, False) <= most
        source, target = (draft.order, order) if taken else (order, draft.order)
        for i in range(first, last + 1):
            target[i] = source[i]
        for lot in range(job.first_lot, job.first_lot + job.lots):
            walk.sizes[lot] = draft.sizes[lot] = draft.sizes[lot] if taken else walk.sizes[lot]
        if taken:
            _accept(shop, model, walk, draft, first)


@inline
def _accept(shop: Shop, model: Model, walk: _Walk, draft: Draft, first: int) -> None:
    tally = walk.tally[0]
    sorting = tally.accepted % _SORTED_EVERY == 1
    if sorting:
        _sort(model, walk, draft)
    tally.cost = _price(shop, model, walk, draft, 0 if sorting else first, 0, np.inf, True)
    if sorting or tally.accepted == 0:
        _reprice(shop, model, walk)
    tally.accepted += 1
    if tally.value < tally.best:
        tally.best, tally.gains = tally.value, tally.gains + 1
        for i in range(len(walk.order)):
            walk.best_order[i] = walk.order[i]
        _copy(walk.sizes, walk.best_sizes)


@inline
def _propose(shop: Shop, model: Model, draft: Draft, rng: Array, at: int) -> tuple[int, int]:
    kind = uniform(rng) - _SLIDE
    if kind < 0:
        return slide(model, draft, rng, at)
    if kind < _RESIZE:
        return resize(shop, model, draft, rng, at)
    if kind < _RESIZE + _SPLIT:
        return NOTHING if shop.together else split(shop, model, draft, rng, at)
    if kind < _RESIZE + _SPLIT + _JOIN:
        return join(model, draft, rng, at)
    if kind > 1 - _SLIDE - _REROUTE and shop.stages[model.options[draft.order[at].option].stage].options > 1:
        return reroute(shop, model, draft, rng, at)
    return relocate(shop, model, draft, rng, at)


@apart
def _price(
    shop: Shop, model: Model, walk: _Walk, draft: Draft, first: int, last: int, most: float, saving: bool
) -> float:
    """The draft's cost; or infinity, once its delays behind position `last` suggest that it passes `most`."""
    state, order, row, lots = walk.state, draft.order, first // walk.stretch, len(walk.sizes)
    _copy(walk.states[row], state)
    cost, allowed = walk.costs[row], most - walk.tally[0].cost
    for low in range(row * walk.stretch, len(order), walk.stretch):
        for i in range(low, min(low + walk.stretch, len(order))):
            batch = order[np.uint64(i)]
            if batch.lots:
                cost += place(model, batch.option, signed(batch.lots), draft.sizes, state)
                if saving:
                    walk.begins[i] = state[model.options[batch.option].ready + lowest_bit(signed(batch.lots))]
        row += 1
        if saving:
            _copy(state, walk.states[row])
            walk.costs[row] = cost
        elif last < low + walk.stretch < len(order):
            delays, old, prices = 0.0, walk.states[row], walk.prices[row]
            for k in range(lots, len(state)):
                delays += prices[k] * (state[k] - old[k])
            if _TRUST * (delays + cost - walk.costs[row]) > allowed:
                return np.inf
    makespan, completion, ends, machines, value = float(shop.finished), 0.0, 0.0, 0.0, 0.0
    for j in range(len(model.jobs)):
        own = model.jobs[j]
        completion = max(completion, own.finished, state[lots + j])
        value += own.flow * (completion - own.release) + own.late * max(0.0, completion - own.due)
        makespan, ends, completion = max(makespan, completion), ends + completion, completion * (own.carrier != j)
    for k in range(lots + len(model.jobs), len(state), 3):
        machines += state[k]
    value += model.makespan * makespan
    if saving:
        walk.tally[0].value = value
    second = _JOB_ENDS * ends / len(model.jobs) ** 0.5 + _MACHINE_ENDS * machines / shop.machines
    return cost + value + walk.rate * second


@inline
def _reprice(shop: Shop, model: Model, walk: _Walk) -> None:
    """A job's delay costs its own price. A machine's costs its share of the prices of the unfinished jobs."""
    lots, final = len(walk.sizes), walk.states[-1]
    for row in range(len(walk.states)):
        open_jobs = model.makespan + walk.rate * _MACHINE_ENDS
        for j in range(len(model.jobs)):
            own, end = model.jobs[model.jobs[j].carrier], final[lots + j]
            price = own.flow + own.late * (end > own.due) + walk.rate * _JOB_ENDS / len(model.jobs) ** 0.5
            walk.prices[row, lots + j] = price
            open_jobs += price * (walk.states[row, lots + j] < end)
        for k in range(lots + len(model.jobs), len(final), 3):
            walk.prices[row, k] = open_jobs / shop.machines


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[np.uint64(i)] = source[np.uint64(i)]


@inline
def _sort(model: Model, walk: _Walk, draft: Draft) -> None:
    """By time, so that positions stand for times. No batch passes one that it shares a job or a machine with."""
    order, begins = draft.order, walk.begins
    for i in range(1, len(order)):
        option, lots, k = order[i].option, order[i].lots, i
        own, begin = model.options[option], begins[i] if lots else begins[i - 1]
        while k > 0 and begins[k - 1] > begin:
            other = model.options[order[k - 1].option]
            if order[k - 1].lots and (other.job == own.job or other.machine == own.machine):
                break
            order[k], begins[k], k = order[k - 1], begins[k - 1], k - 1
        order[k].option, order[k].lots, begins[k] = option, lots, begin
    for i in range(len(order)):
        walk.order[i] = order[i]
