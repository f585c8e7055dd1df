"""`solver=pso`: a particle swarm (Kennedy and Eberhart, 1995; with the inertia of Shi and Eberhart, 1998)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.evolution.random_keys import from_candidates, jobs_of_numbers, to_candidates
from lsjsp.solvers.literature.swarms import SwarmMethod
from lsjsp.solvers.settings import Share


@dataclass(frozen=True, kw_only=True)
class ParticleSwarm(SwarmMethod):
    """Each particle of random keys is pulled to its own best place and to the swarm's, by a random force for each job.

    With the chance `mutation_rate`, one of its keys is drawn anew.
    """

    name = "pso"

    population_size: int = 152
    diversification_threshold: int = 40
    dispatched: Share = 0.97
    inertia: Share = 0.2
    cognitive: float = 0.45
    social: float = 2.4
    mutation_rate: Share = 0.61

    def optimise(self, run: Run, seed: int) -> None:
        """Let one swarm after another fly."""
        pool = Pool(run, 2 * self.population_size, seed)
        while True:
            self._fly_until_stalled(pool)

    def _fly_until_stalled(self, pool: Pool) -> None:
        rng, jobs = pool.rng, jobs_of_numbers(pool)
        bests = np.arange(self.population_size)
        self.renew(pool, bests)
        best_places = to_candidates(pool, bests)
        places = best_places.copy()
        velocities = np.zeros_like(places)
        fruitless = 0
        while fruitless < self.diversification_threshold:
            leader = int(pool.best(bests, 1)[0])
            leaders_place = best_places[leader].copy()
            record = pool.genes.scores[leader].tolist()
            for batch in pool.batches(len(bests)):
                place, velocity, rows = places[batch], velocities[batch], bests[batch] + len(bests)
                cognitive_force, social_force = rng.random((2, len(rows), jobs.max() + 1))
                velocity *= self.inertia
                velocity += (self.cognitive * cognitive_force)[:, jobs] * (best_places[batch] - place)
                velocity += (self.social * social_force)[:, jobs] * (leaders_place - place)
                np.clip(place + velocity, 0, 1, out=place)
                mutants = np.flatnonzero(rng.random(len(rows)) < self.mutation_rate)
                place[mutants, rng.integers(len(jobs), size=len(mutants))] = rng.random(len(mutants))
                from_candidates(pool.genes, place, rows)
                pool.evaluate(rows)
                is_gain = pool.accept(rows, bests[batch])
                best_places[batch][is_gain] = place[is_gain]
            pool.run.describe(pool.mean(bests))
            has_gained = pool.genes.scores[pool.best(bests, 1)[0]].tolist() < record
            fruitless = 0 if has_gained else fruitless + 1
