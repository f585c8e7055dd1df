"""`solver=abc`: an artificial bee colony, after Lei and Guo (2013)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.operators.crossover import any_crossover
from lsjsp.solvers.evolution.operators.mutation import small_change
from lsjsp.solvers.evolution.operators.selection import tournament
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.literature.swarms import SwarmMethod
from lsjsp.solvers.settings import Share


@dataclass(frozen=True, kw_only=True)
class BeeColony(SwarmMethod):
    """An employed bee visits each source, and `onlookers` visit the winners of tournaments.

    A scout replaces a source that has not improved in `diversification_threshold` cycles.
    """

    name = "abc"

    population_size: int = 10
    diversification_threshold: int = 32
    dispatched: Share = 0.89
    crossover_rate: Share = 0.5
    tournament_size: int = 16
    onlookers: int = 222

    def optimise(self, run: Run, seed: int) -> None:
        """Send the bees out, cycle after cycle."""
        pool = Pool(run, self.population_size, seed)
        sources = np.arange(self.population_size)
        self.renew(pool, sources)
        fruitless_cycles = np.zeros(len(sources), int)
        while True:
            fruitless_cycles += 1
            fruitless_cycles[self._visit(pool, sources)] = 0
            fruitless_cycles[self._visit(pool, tournament(pool, sources, self.onlookers, self.tournament_size))] = 0
            exhausted = sources[fruitless_cycles >= self.diversification_threshold]
            self.renew(pool, exhausted)
            fruitless_cycles[exhausted] = 0
            run.describe(pool.mean(sources))

    def _visit(self, pool: Pool, visited: Rows) -> Rows:
        """Let each bee try a neighbour of its source, or a cross with any source. Return the sources that improved."""
        trials = pool.spare_rows("trials", len(visited))
        mates = pool.spare_rows("mates", min(len(visited), pool.batch))
        for batch in pool.batches(len(visited)):
            rows = trials[batch]
            pool.copy(visited[batch], rows)
            is_crossed = pool.rng.random(len(rows)) < self.crossover_rate
            crossed = rows[is_crossed]
            pool.copy(pool.rng.integers(self.population_size, size=len(crossed)), mates[: len(crossed)])
            any_crossover(pool.genes, np.column_stack([crossed, mates[: len(crossed)]]))
            small_change(pool.genes, rows[~is_crossed])
            pool.evaluate(rows)
        return visited[pool.accept(trials, visited)]
