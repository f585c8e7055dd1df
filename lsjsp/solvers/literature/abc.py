"""`solver=abc`: an artificial bee colony, after Lei and Guo (2013)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.catalogue import built_in
from lsjsp.solvers.evolution.genes import clone
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.standard import Parts, cross_with, first_population, mutate
from lsjsp.solvers.literature.base import PopulationMethod
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class BeeColony(PopulationMethod):
    """An employed bee visits each source, and `onlookers` visit the winners of tournaments.

    A scout replaces a source that has not improved in `diversification_threshold` cycles.
    """

    population_size: int = 10
    diversification_threshold: int = 32
    dispatched: Share = 0.89
    crossover_rate: Share = 0.5
    tournament_size: int = 16
    onlookers: int = 222

    def search(self, run: Run, seed: int) -> None:
        pool = Pool(run, self.population_size + max(self.population_size, self.onlookers) + 1, seed)
        sources = first_population(pool, self.population_size, self.dispatched)
        tournament, fruitless = built_in(pool, "tournament", size=self.tournament_size), np.zeros(len(sources), int)
        while True:
            fruitless += 1
            fruitless[self._visit(pool, sources, sources)] = 0
            fruitless[self._visit(pool, sources, tournament.apply(sources, self.onlookers))] = 0
            if len(exhausted := sources[fruitless >= self.diversification_threshold]):
                clone(pool.genes, first_population(pool, len(exhausted), self.dispatched, keep=sources), exhausted)
                fruitless[exhausted] = 0
            run.describe(pool.mean(sources))

    def _visit(self, pool: Pool, sources: Rows, visited: Rows) -> Array:
        """A bee tries a neighbour of its source, or a cross with another source. Returns the sources that improved."""
        parts, spare = Parts().of(pool.shop), np.array([[0, len(pool.genes.keys) - 1]])

        def vary(rows: Rows) -> None:
            crossing = pool.rng.random(len(rows)) < self.crossover_rate
            cross_with(pool.genes, rows[crossing], pool.rng.integers(len(sources), size=crossing.sum()), spare, parts)
            mutate(pool.genes, rows[~crossing], parts)
            pool.evaluate(rows)

        return visited[pool.accept(pool.offspring(visited, vary, keep=sources), visited)]
