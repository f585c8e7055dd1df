"""Selections. Each picks `count` parents from a population, with repetition."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.twister import below
from lsjsp.solvers.search.settings import Share

_DRAWS_AT_ONCE = 500_000  # between two looks at the clock


def tournament(pool: Pool, population: Rows, count: int, size: int = 3) -> Rows:
    """The best of `size` random members."""
    ranks, winners, step = pool.ranks(population), np.zeros(count, np.int64), _DRAWS_AT_ONCE // size
    for first in range(0, count, step):
        pool.run.watch()
        _hold_tournaments(pool.genes.twister, ranks, size, winners[first : first + step])
    return population[winners]


def roulette(pool: Pool, population: Rows, count: int) -> Rows:
    """With a chance in proportion to a member's lead over the worst valid one. For a front, the lead is in ranks."""
    scores = pool.genes.scores[population]
    valid = scores[:, 0] == 0
    costs = (scores[:, 1] if scores.shape[1] == 2 else pool.ranks(population)) if valid.any() else scores[:, 0]
    spinning = valid | ~valid.any()
    leads = np.where(spinning, costs[spinning].max() - costs, 0.0)
    return _spin(pool, population, count, leads if leads.any() else spinning)


def rank(pool: Pool, population: Rows, count: int, pressure: Share = 1.0) -> Rows:
    """Linear ranking (Baker, 1985): the best is picked 1 + `pressure` times as often as the middle one."""
    chances = np.linspace(1 + pressure, 1 - pressure, len(population))
    return _spin(pool, pool.best(population, len(population)), count, chances)


def _spin(pool: Pool, population: Rows, count: int, weights: Array) -> Rows:
    wheel = weights.cumsum()
    return population[wheel.searchsorted(pool.rng.random(count) * wheel[-1], side="right")]


@kernel
def _hold_tournaments(twister: Array, ranks: Array, size: int, winners: Array) -> None:
    """As DEAP's `selTournament`, which would take as long as decoding the winners."""
    for i in range(len(winners)):
        winners[i] = below(twister, len(ranks))
        for _ in range(size - 1):
            rival = below(twister, len(ranks))
            winners[i] = rival if ranks[rival] < ranks[winners[i]] else winners[i]
