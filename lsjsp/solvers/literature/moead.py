"""`solver=moead`: Zhang and Li (2007), with the limit on replacements of Li and Zhang (2009)."""

import random
from itertools import count

import numpy as np
from deap import tools

from lsjsp.solvers.literature.fronts import Baseline, Breeder

_NEIGHBOURS, _REPLACEMENTS = 10, 2
_LOCAL = 0.9  # the chance that parents are neighbours


class MOEAD(Baseline):
    """Each member minimises a Tchebycheff distance with weights of its own, and breeds with those of similar ones.

    With three measures the population is the next size that spreads the weights evenly.
    """

    def evolve(self, breeder: Breeder) -> None:
        grids = (tools.uniform_reference_points(breeder.measures, divisions) for divisions in count(1))
        weights = next(grid for grid in grids if len(grid) >= self.population_size).clip(1e-3)
        neighbours = np.linalg.norm(weights[:, None] - weights, axis=2).argsort(kind="stable")[:, :_NEIGHBOURS]
        population = breeder.first_population(len(weights))
        values = np.array([member.fitness.values for member in population])
        ideal = values.min(axis=0)
        for _ in breeder.generations():
            for own in neighbours.tolist():
                mates = own if random.random() < _LOCAL else list(range(len(weights)))
                child = breeder.child(*(population[i] for i in random.sample(mates, 2)))
                ideal = np.minimum(ideal, new := np.array(child.fitness.values))
                before, after = ((weights[mates] * (own - ideal)).max(axis=1) for own in (values[mates], new))
                beaten = [i for i, better in zip(mates, after <= before, strict=True) if better]
                for i in random.sample(beaten, min(len(beaten), _REPLACEMENTS)):
                    population[i], values[i] = child, new
