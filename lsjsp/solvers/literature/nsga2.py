"""`solver=nsga2`: after Deb, Pratap, Agarwal and Meyarivan (2002)."""

import numpy as np

from lsjsp.solvers.literature.fronts import Baseline, Breeder


class NSGA2(Baseline):
    """Survivors go by their rank of dominance, and then by how uncrowded they are. Parents go by both too."""

    def evolve(self, breeder: Breeder) -> None:
        size, best = self.population_size, breeder.pool.best
        population = best(breeder.first_population(size), size)
        for _ in breeder.generations():
            children = breeder.children(breeder.winners(population, size), keep=population)
            population = best(
                breeder.pool.rng.permutation(breeder.distinct(np.append(population, children), size)), size
            )
