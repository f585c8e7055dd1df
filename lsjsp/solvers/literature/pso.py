"""`solver=pso`: a particle swarm (Kennedy and Eberhart, 1995; with the inertia of Shi and Eberhart, 1998)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.genes import from_random_keys
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.evolution.standard import first_population
from lsjsp.solvers.literature.base import PopulationMethod
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class ParticleSwarm(PopulationMethod):
    """Each particle of random keys is pulled to its own best place and to the swarm's, by a random force for each job.

    With the chance `mutation_rate`, one of its keys is drawn anew.
    """

    population_size: int = 152
    diversification_threshold: int = 40
    dispatched: Share = 0.97
    inertia: Share = 0.2
    cognitive: float = 0.45
    social: float = 2.4
    mutation_rate: Share = 0.61

    def search(self, run: Run, seed: int) -> None:
        pool = Pool(run, 2 * self.population_size, seed)
        while True:
            self._fly(pool)

    def _fly(self, pool: Pool) -> None:
        rng, owners, bests = pool.rng, pool.owners, first_population(pool, self.population_size, self.dispatched)
        best_places = pool.random_keys(bests)
        places, velocities, fruitless = best_places.copy(), np.zeros_like(best_places), 0
        while fruitless < self.diversification_threshold:
            leader = int(pool.best(bests, 1)[0])
            goal, record = best_places[leader].copy(), pool.genes.scores[leader].tolist()
            for part in pool.batches(len(bests)):
                place, velocity, rows = places[part], velocities[part], bests[part] + len(bests)
                own, swarm = rng.random((2, len(rows), owners.max() + 1))
                velocity *= self.inertia
                velocity += (self.cognitive * own)[:, owners] * (best_places[part] - place)
                velocity += (self.social * swarm)[:, owners] * (goal - place)
                np.clip(place + velocity, 0, 1, out=place)
                mutants = np.flatnonzero(rng.random(len(rows)) < self.mutation_rate)
                place[mutants, rng.integers(len(owners), size=len(mutants))] = rng.random(len(mutants))
                from_random_keys(pool.genes, place, rows)
                pool.evaluate(rows)
                gained = pool.accept(rows, bests[part])
                best_places[part][gained] = place[gained]
            pool.run.describe(pool.mean(bests))
            fruitless = 0 if pool.genes.scores[pool.best(bests, 1)[0]].tolist() < record else fruitless + 1
