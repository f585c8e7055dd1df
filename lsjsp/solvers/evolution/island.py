"""A population that evolves in compiled code, and so can evolve beside others on threads of their own."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import INTEGER, record
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.genes import Decoding, Genes, clone, is_better, score
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.standard import Parts, choose_greedily, first_population, mutate, recombine
from lsjsp.solvers.evolution.twister import below, uniform

_GENES_AT_ONCE = 1_500_000  # on all islands, between two looks at the clock
_STATE = record(
    side=INTEGER, born=INTEGER, leader=INTEGER, spare=INTEGER
)  # which of the two sides are the parents, and how many children they have


class Settings(Protocol):
    @property
    def population_size(self) -> int: ...
    @property
    def dispatched(self) -> float: ...
    @property
    def crossover_rate(self) -> float: ...
    @property
    def mutation_rate(self) -> float: ...
    @property
    def tournament_size(self) -> int: ...
    @property
    def diversification_threshold(self) -> int: ...


@by_reference
class _Breeding(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    tournament_size: int
    parts: Parts
    greedy: bool
    sides: Array  # the rows of the parents, and those of the children
    pair: Array
    every: Array
    state: Array


class Island:
    """Tournaments, the standard operators on its `parts`, and generations that keep their best member.

    While it is `greedy`, the decoder picks the machines. The pool has `room` for so many more chromosomes.
    """

    def __init__(
        self, run: Run, settings: Settings, seed: int, parts: Parts | None = None, greedy: bool = False, room: int = 0
    ) -> None:
        size = settings.population_size
        self.pool, self.settings, self.greedy = Pool(run, 2 * size + 1 + room, seed), settings, greedy
        self._parts, self._sides = (parts or Parts()).of(run.shop), np.arange(2 * size).reshape(2, size)
        self._state, self._every = np.array([(0, 0, 0, 2 * size)], _STATE), np.ones(run.shop.operation_count, bool)
        self.restart()

    @property
    def members(self) -> Rows:
        return np.asarray(self._sides[self._state[0]["side"]])

    @property
    def leader(self) -> int:
        return int(self.pool.best(self.members, 1)[0])

    @property
    def stalled(self) -> bool:
        return self._fruitless >= self.settings.diversification_threshold

    def restart(self) -> None:
        self._state["side"], self._fruitless, self._record = 0, 0, [np.inf]
        first_population(self.pool, self.settings.population_size, self.settings.dispatched, greedy=self._is_greedy)

    def copy_from(self, source: "Island", theirs: Rows, own: Rows, names: Iterable[str]) -> None:
        """Those parts of chromosomes, or their scores."""
        for name in names:
            getattr(self.pool.genes, name)[own] = getattr(source.pool.genes, name)[theirs]

    def breed(self, children: int) -> None:
        """It touches nothing but this island, so the caller must count the evaluations."""
        own, parts = self.settings, self._parts._replace(machines=self._parts.machines and not self.greedy)
        rates = float(own.crossover_rate), float(own.mutation_rate), own.tournament_size
        arrays = self._sides, np.zeros((1, 2), np.int64), self._every, self._state
        breeding = _Breeding(*rates, parts, self._is_greedy, *arrays)
        _breed(self.pool.shop, self.pool.genes, self.pool.scratch, breeding, children)

    def report(self, children: int) -> None:
        self.pool.run.count(children)
        self.pool.offer(self.members, int(self._state[0]["leader"]))

    def age(self, generations: int) -> None:
        best = self.pool.genes.scores[self._state[0]["leader"]].tolist()
        self._fruitless, self._record = (
            (0, best) if best < self._record else (self._fruitless + generations, self._record)
        )

    @property
    def _is_greedy(self) -> bool:
        return self.greedy and self.pool.shop.has_alternatives


def rounds(*islands: Island) -> Iterator[None]:
    """Until the budget is spent. Once all of them have stalled, they all start anew."""
    while True:
        for island in islands if all(own.stalled for own in islands) else ():
            island.restart()
        yield


def evolve(islands: Sequence[Island], generations: int, each: Callable[..., Iterable[Any]] = map) -> None:
    """`each` may be the `map` of a pool of threads. The outcome does not depend on it."""
    pool, left = islands[0].pool, generations * islands[0].settings.population_size
    stride = 2 * max(1, _GENES_AT_ONCE // (2 * pool.shop.operation_count * len(islands)))
    while left:
        pool.run.watch()
        count, allowed = min(left, stride), pool.run.meter.evaluations_left
        quotas = [max(0, min(count, allowed - count * number)) for number in range(len(islands))]
        list(each(Island.breed, islands, quotas))
        for island, quota in zip(islands, quotas, strict=True):
            island.report(quota)
        left -= count
    pool.run.watch()
    for island in islands:
        island.age(generations)
    pool.run.describe(pool.mean(islands[0].members))


@kernel
def _breed(shop: Shop, genes: Genes, scratch: Decoding, own: _Breeding, children: int) -> None:
    state, pair, size = own.state[0], own.pair[0], own.sides.shape[1]
    if state.born == 0:
        state.leader = _extreme(genes, own.sides[state.side], True)
    while children > 0:
        parents, offspring = own.sides[state.side], own.sides[1 - state.side]
        count = min(2, size - state.born, children)
        for k in range(2):
            pair[k] = offspring[state.born + k] if k < count else state.spare
            winner = _tournament(genes, parents, own.tournament_size)
            clone(genes, parents[winner : winner + 1], pair[k : k + 1])
        if uniform(genes.twister) < own.crossover_rate:
            recombine(genes, own.pair, own.parts)
        for k in range(count):
            if uniform(genes.twister) < own.mutation_rate:
                mutate(genes, pair[k : k + 1], own.parts)
        if own.greedy:
            choose_greedily(shop, genes, pair[:count], scratch, own.every)
        best = score(shop, genes, pair[:count], scratch)
        state.leader = state.leader if is_better(genes, state.leader, best) else best
        state.born, children = state.born + count, children - count
        if state.born == size:
            if parents[0] <= state.leader <= parents[-1]:
                pair[0], pair[1] = state.leader, _extreme(genes, offspring, False)
                clone(genes, pair[:1], pair[1:])
                state.leader = pair[1]
            state.side, state.born = 1 - state.side, 0


@inline
def _tournament(genes: Genes, rows: Array, size: int) -> int:
    """The winner's place."""
    winner = below(genes.twister, len(rows))
    for _ in range(size - 1):
        rival = below(genes.twister, len(rows))
        winner = rival if is_better(genes, rows[rival], rows[winner]) else winner
    return winner


@inline
def _extreme(genes: Genes, rows: Array, best: bool) -> int:
    """Or the worst."""
    found = rows[0]
    for row in rows:
        found = row if is_better(genes, row, found) == best else found
    return int(found)
