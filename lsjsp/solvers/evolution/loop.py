"""The loop of a plain genetic algorithm, over a DEAP toolbox."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
from deap.base import Toolbox

from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.settings import EvolutionSettings
from lsjsp.solvers.protocol import BudgetSpent

GENERATIONS = 150  # without a budget
_LATER = 1.03  # how much further into the run than the last one a population must come, to be described


def evolve(
    pool: Pool,
    toolbox: Toolbox,
    settings: EvolutionSettings,
    metrics: Callable[[Rows], Mapping[str, float]] = lambda _: {},
) -> None:
    """The toolbox works on rows: `select(population)`, `breed(children)` and `replace(population, children)`.

    A generation is `population_size` children, however many steps breed them. `metrics` describes a population.
    """
    run, size = pool.run, settings.population_size
    generations = settings.generations if settings.generations is not None or not run.budget.unlimited else GENERATIONS
    most = math.inf if generations is None else generations * size
    bred, stalled, threshold, due = 0, 0, settings.diversification_threshold, 0.0

    def describe(population: Rows) -> None:
        run.describe(pool.mean(population), metrics(population))

    population = None
    with suppress(BudgetSpent):
        population = pool.random(size)
        while bred < most:
            if run.evaluations >= due:
                describe(population)
                due = _LATER * run.evaluations
            gains = pool.gains
            children = pool.offspring(toolbox.select(population), toolbox.breed, keep=population)
            population = toolbox.replace(population, children)
            bred += len(children)
            stalled = stalled + len(children) if pool.gains == gains else 0
            if stalled >= threshold * size:
                fresh = pool.random(size // 2, keep=population)
                population = np.concatenate([pool.best(population, size - len(fresh)), fresh])
                stalled, threshold = 0, threshold + settings.diversification_step
    if population is not None:
        describe(population)
