"""Replacements. Each makes the next population from this one and its children."""

import numpy as np

from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.search.settings import Share


def generational(pool: Pool, population: Rows, children: Rows) -> Rows:
    """The children replace everyone."""
    return children


def elitist(pool: Pool, population: Rows, children: Rows, elite: int = 2) -> Rows:
    """The `elite` best members stay, in place of the worst children."""
    stay = min(elite, len(population) - 1)
    return np.concatenate([pool.best(children, len(population) - stay), pool.best(population, stay)])


def steady_state(pool: Pool, population: Rows, children: Rows, generation_gap: Share = 0.5) -> Rows:
    """A step breeds only that share of the population, and at least two. They replace members that are no better."""
    return pool.best(np.concatenate([children, population]), len(population))
