"""`solver=jaya`: after Xie, Li, Li, Huang and He (2023), on the rule of Rao (2016)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.genes import clone, from_random_keys
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.standard import Parts, first_population, mutate
from lsjsp.solvers.literature.base import PopulationMethod
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class Jaya(PopulationMethod):
    """Every member moves `job_share` of its jobs toward the best and away from the worst, and stays if it is no worse.

    For a front each member has weights of its own, by which it tells the best and the worst.
    """

    finds_fronts = True
    population_size: int = 163
    diversification_threshold: int = 35
    dispatched: Share = 0.96
    job_share: Share = 0.033
    mutation_rate: Share = 0.35

    def search(self, run: Run, seed: int) -> None:
        pool = Pool(run, 2 * self.population_size, seed)
        while True:
            members, fruitless = first_population(pool, self.population_size, self.dispatched), 0
            weights = pool.rng.dirichlet(np.ones(pool.genes.scores.shape[1] - 1), len(members))
            while fruitless < self.diversification_threshold:
                fruitless = 0 if self._move(pool, members, weights) else fruitless + 1
                run.describe(pool.mean(members))

    def _move(self, pool: Pool, members: Rows, weights: Array) -> bool:
        """Returns whether any member improved."""
        rng, owners, values = pool.rng, pool.owners, pool.values(members)
        ideal, scale = values.min(axis=0), weights / np.maximum(np.ptp(values, axis=0), 1e-9)
        costs = (scale[:, None] * (values - ideal)).max(axis=2)  # Tchebycheff's, of each member in the eyes of each
        places, trials = pool.random_keys(members), members + len(members)
        for part in pool.batches(len(members)):
            place, rows = places[part], trials[part]
            best, worst = places[costs[part].argmin(axis=1)], places[costs[part].argmax(axis=1)]
            toward, away, draw = rng.random((3, len(rows), owners.max() + 1))
            moving = draw <= np.maximum(self.job_share, draw.min(axis=1, keepdims=True))  # one job at least
            step = (toward * moving)[:, owners] * (best - place) - (away * moving)[:, owners] * (worst - place)
            from_random_keys(pool.genes, np.clip(place + step, 0, 1), rows)
            mutate(pool.genes, rows[rng.random(len(rows)) < self.mutation_rate], Parts().of(pool.shop))
            pool.evaluate(rows)
        new, old = (scale * (pool.values(trials) - ideal)).max(axis=1), costs.diagonal()
        clone(pool.genes, trials[new <= old], members[new <= old])
        return bool((new < old).any())
