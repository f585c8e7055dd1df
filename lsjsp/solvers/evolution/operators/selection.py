"""Selections. Each picks `count` parents from a population, with repetition."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows, tiny_pool
from lsjsp.solvers.evolution.ranking import dense_ranks
from lsjsp.solvers.settings import Share

_DRAWS_AT_ONCE = 500_000  # between two looks at the clock


def warm_up_tournament() -> None:
    """Compile the kernel."""
    tournament(*tiny_pool(), count=1)


@Declaration(warm_ups=lambda ticks: [warm_up_tournament])
def tournament(pool: Pool, population: Rows, count: int, size: int = 3) -> Rows:
    """Pick the best of `size` random members."""
    criteria = pool.criteria(population)
    winners = np.zeros(count, np.int64)
    step = _DRAWS_AT_ONCE // size
    for first in range(0, count, step):
        if first:
            pool.run.stop_if_done()
        _hold_tournaments(pool.genes.rng, criteria, size, winners[first : first + step])
    return population[winners]


def roulette(pool: Pool, population: Rows, count: int) -> Rows:
    """Pick with a chance in proportion to a member's lead over the worst valid one. A front's lead is in ranks."""
    scores = pool.genes.scores[population]
    competes = scores[:, 0] == 0
    if competes.any():
        costs = dense_ranks(pool.criteria(population)) if pool.axes else scores[:, 1]
    else:
        competes = ~competes
        costs = scores[:, 0]
    leads = np.where(competes, costs[competes].max() - costs, 0.0)
    return _spin(pool, population, count, leads if leads.any() else competes)


def rank(pool: Pool, population: Rows, count: int, pressure: Share = 1.0) -> Rows:
    """Pick by linear ranking (Baker, 1985): the best member 1 + `pressure` times as often as the middle one."""
    chances = np.linspace(1 + pressure, 1 - pressure, len(population))
    return _spin(pool, pool.best(population, len(population)), count, chances)


def by_place(pool: Pool, population: Rows, count: int) -> Rows:
    """Pick the earlier of two random members. This suits a replacement that lists its survivors from the best on."""
    return population[pool.rng.integers(len(population), size=(2, count)).min(axis=0)]


def _spin(pool: Pool, population: Rows, count: int, weights: Array) -> Rows:
    wheel = weights.cumsum()
    return population[wheel.searchsorted(pool.rng.random(count) * wheel[-1], side="right")]


@kernel
def _hold_tournaments(rng: Array, criteria: Array, size: int, winners: Array) -> None:
    """Do what DEAP's `selTournament` does, which would take as long as decoding the winners."""
    for i in range(len(winners)):
        winners[i] = random_below(rng, len(criteria))
        for _ in range(size - 1):
            rival = random_below(rng, len(criteria))
            if _comes_first(criteria[rival], criteria[winners[i]]):
                winners[i] = rival


@inline
def _comes_first(criteria: Array, others: Array) -> bool:
    for k in range(len(criteria)):
        if criteria[k] != others[k]:
            return bool(criteria[k] < others[k])
    return False
