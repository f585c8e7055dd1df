"""Replacements. Each makes the next population from this one and its children."""

import numpy as np

from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.settings import Share


def generational(pool: Pool, population: Rows, children: Rows) -> Rows:
    """Replace everyone by the children."""
    return children


def elitist(pool: Pool, population: Rows, children: Rows, elite: int = 2) -> Rows:
    """Keep the `elite` best members, in place of the worst children."""
    kept = min(elite, len(population) - 1)
    return np.concatenate([pool.best(children, len(population) - kept), pool.best(population, kept)])


@Declaration(children=lambda pool, size, settings: max(2, round(settings["generation_gap"] * size)))
def steady_state(pool: Pool, population: Rows, children: Rows, generation_gap: Share = 0.5) -> Rows:
    """Breed only that share of the population in a step, and let the children replace members that are no better."""
    return pool.best(np.concatenate([children, population]), len(population))


@Declaration(children=lambda pool, size, settings: pool.run.budget.threads)
def distinct(pool: Pool, population: Rows, children: Rows) -> Rows:
    """Breed a child for each thread. It replaces the members with its value, nearly always its twins, or the worst."""
    rows = np.concatenate([children, population])
    _, first_of_each = np.unique(pool.genes.scores[rows], axis=0, return_index=True)
    return pool.best(rows[first_of_each], len(population))
