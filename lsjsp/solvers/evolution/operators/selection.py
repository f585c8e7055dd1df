"""Selections. Each picks `count` parents from a population, with repetition."""

import numpy as np
from deap import tools

from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.twister import lent
from lsjsp.solvers.kernels.jit import Array
from lsjsp.solvers.search.settings import Share

_DRAWS_AT_ONCE = 20_000  # between two looks at the clock


def tournament(pool: Pool, population: Rows, count: int, size: int = 3) -> Rows:
    """The best of `size` random members."""
    # DEAP wants objects with a fitness. Complex numbers are the cheapest: a fitness, and a row beside it.
    members, winners = (1j * population - pool.ranks(population)).tolist(), list[complex]()
    with lent(pool.genes.twister):
        while len(winners) < count:
            pool.watch()
            winners += tools.selTournament(members, min(count - len(winners), _DRAWS_AT_ONCE // size), size, "real")
    return np.array(winners).imag.astype(np.int64)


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
