"""`solver=moead`: after Zhang and Li (2007), with the limit on replacements of Li and Zhang (2009)."""

from itertools import count

import numpy as np
from deap import tools

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.evolution.twister import new_twister, take
from lsjsp.solvers.literature.fronts import Baseline, Breeder

_NEIGHBOURS, _REPLACEMENTS = 10, 2
_LOCAL = 0.9  # the chance that parents are neighbours
_LEAST_WEIGHT = 1e-3


class MOEAD(Baseline):
    """Each member minimises a Tchebycheff distance with weights of its own, and breeds with those of similar ones.

    A step breeds a pair of children for a random half of them. With three measures the population is the next size
    that spreads the weights evenly.
    """

    def load(self) -> None:
        super().load()
        warm_up(_exercise)

    def evolve(self, breeder: Breeder) -> None:
        grids = (tools.uniform_reference_points(breeder.measures, divisions) for divisions in count(1))
        weights = np.ascontiguousarray(
            next(own for own in grids if len(own) >= self.population_size).clip(_LEAST_WEIGHT)
        )
        size, rng = len(weights), breeder.pool.rng
        nearest = np.linalg.norm(weights[:, None] - weights, axis=2).argsort(kind="stable")
        population = breeder.first_population(size)
        points = breeder.points(population)
        ideal = points.min(axis=0)
        for _ in breeder.generations():
            own = rng.permutation(size)[: size // 2]
            reach = np.where(rng.random(len(own)) < _LOCAL, min(_NEIGHBOURS, size), size)
            mother = rng.integers(reach)
            mates = nearest[own[:, None], np.column_stack([mother, (mother + rng.integers(1, reach)) % reach])]
            children = breeder.children(population[mates.ravel()], keep=population)
            new = children, breeder.points(children), nearest[own.repeat(2)], reach.repeat(2)
            _replace(population, points, weights, ideal, *new, breeder.pool.genes.twister)


@kernel
def _replace(
    population: Array,
    points: Array,
    weights: Array,
    ideal: Array,
    children: Array,
    new: Array,
    nearest: Array,
    reach: Array,
    twister: Array,
) -> None:
    """In turn, each child tries the first `reach` of its `nearest` members, in a random order."""
    for i, child in enumerate(children):
        for k in range(len(ideal)):
            ideal[k] = min(ideal[k], new[i, k])
        replaced, left = 0, reach[i]
        while left > 0 and replaced < _REPLACEMENTS:
            member, left = take(twister, nearest[i], left), left - 1
            if _distance(new[i], ideal, weights[member]) <= _distance(points[member], ideal, weights[member]):
                population[member], replaced = child, replaced + 1
                for k in range(len(ideal)):
                    points[member, k] = new[i, k]


@inline
def _distance(point: Array, ideal: Array, weights: Array) -> float:
    largest = 0.0
    for k in range(len(point)):
        largest = max(largest, weights[k] * (point[k] - ideal[k]))
    return largest


def _exercise() -> None:
    rows, points = np.zeros(1, np.int64), np.zeros((1, 2))
    _replace(rows, points, points, points[0], rows, points, rows[None], rows, new_twister(0))
