"""`solver=jaya`: after Xie, Li, Li, Huang and He (2023), on the rule of Rao (2016)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.operators.mutation import small_change
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.random_keys import from_candidates, jobs_of_numbers, to_candidates
from lsjsp.solvers.literature.swarms import SwarmMethod
from lsjsp.solvers.settings import Share


@dataclass(frozen=True, kw_only=True)
class Jaya(SwarmMethod):
    """Every member moves `job_share` of its jobs toward the best and away from the worst, and stays if it is no worse.

    For a front each member has weights of its own, by which it tells the best and the worst.
    """

    name = "jaya"
    finds_fronts = True

    population_size: int = 163
    diversification_threshold: int = 35
    dispatched: Share = 0.96
    job_share: Share = 0.033
    mutation_rate: Share = 0.35

    def optimise(self, run: Run, seed: int) -> None:
        """Move the members, and start anew whenever they have stalled."""
        pool = Pool(run, 2 * self.population_size, seed)
        members = np.arange(self.population_size)
        while True:
            self.renew(pool, members)
            weights = pool.rng.dirichlet(np.ones(len(pool.axes) or 1), len(members))
            fruitless = 0
            while fruitless < self.diversification_threshold:
                fruitless = 0 if self._move(pool, members, weights) else fruitless + 1
                run.describe(pool.mean(members))

    def _move(self, pool: Pool, members: Rows, weights: Array) -> bool:
        """Move every member once, and return whether any improved."""
        rng, jobs = pool.rng, jobs_of_numbers(pool)
        values = pool.values(members)
        ideal = values.min(axis=0)
        scale = weights / np.maximum(np.ptp(values, axis=0), 1e-9)
        costs = (scale[:, None] * (values - ideal)).max(axis=2)  # Tchebycheff's, of each member in the eyes of each
        places = to_candidates(pool, members)
        trials = members + len(members)
        for batch in pool.batches(len(members)):
            place, rows = places[batch], trials[batch]
            best, worst = places[costs[batch].argmin(axis=1)], places[costs[batch].argmax(axis=1)]
            toward, away, draw = rng.random((3, len(rows), jobs.max() + 1))
            is_moving = draw <= np.maximum(self.job_share, draw.min(axis=1, keepdims=True))  # one job at least
            step = (toward * is_moving)[:, jobs] * (best - place) - (away * is_moving)[:, jobs] * (worst - place)
            from_candidates(pool.genes, np.ascontiguousarray(np.clip(place + step, 0, 1)), rows)
            small_change(pool.genes, rows[rng.random(len(rows)) < self.mutation_rate])
            pool.evaluate(rows)
        new_costs = (scale * (pool.values(trials) - ideal)).max(axis=1)
        is_accepted = new_costs <= costs.diagonal()
        pool.copy(trials[is_accepted], members[is_accepted])
        return bool((new_costs < costs.diagonal()).any())
