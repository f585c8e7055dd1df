"""`solver=moead`: after Zhang and Li (2007), with the limit on replacements of Li and Zhang (2009).

Each place in the population is a subproblem: to minimise a Tchebycheff distance with weights of its own.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from deap import tools

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.rng import new_rng, take_any
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.literature.fronts import FrontGA, refusal_without_front, scaled_points

_NEIGHBOURS = 10
_MOST_REPLACED = 2  # by one child
_LOCAL_CHANCE = 0.9  # that parents are neighbours
_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True, kw_only=True)
class MOEAD(FrontGA):
    """With three measures, the population has the next size that spreads the weights evenly."""

    name = "moead"

    selection: Any = "neighbours"
    replacement: Any = "decomposition"

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        return replace(super().loop_settings(ticks), population_size=len(_grid(len(ticks.front), self.population_size)))


@Declaration(refusal=refusal_without_front)
def neighbours(pool: Pool, population: Rows, count: int) -> Rows:
    """Pick each pair for a random subproblem, mostly from the members with similar weights."""
    rng, size = pool.rng, len(population)
    subproblems = np.resize(rng.permutation(size), -(-count // 2))
    reaches = np.where(rng.random(len(subproblems)) < _LOCAL_CHANCE, min(_NEIGHBOURS, size), size)
    mothers = rng.integers(reaches)
    fathers = (mothers + rng.integers(1, reaches.clip(2))) % reaches
    nearest = _subproblems(len(pool.axes), size)[1][subproblems]
    pool.memories[neighbours] = (nearest.repeat(2, axis=0), reaches.repeat(2))
    return population[np.take_along_axis(nearest, np.column_stack([mothers, fathers]), axis=1).ravel()[:count]]


def _warm_up() -> None:
    rows, points = np.zeros(1, np.int64), np.zeros((1, 2))
    _replace(rows, points, points, points[0], rows, points, rows[None], rows, new_rng(np.random.default_rng(0)))


@Declaration(refusal=refusal_without_front, warm_ups=lambda ticks: [_warm_up])
def decomposition(pool: Pool, population: Rows, children: Rows) -> Rows:
    """Let each child replace up to two members that it beats on their own subproblems, among those it was bred for."""
    size = len(population)
    everyone = (np.tile(np.arange(size), (len(children), 1)), np.full(len(children), size))
    nearest, reaches = pool.memories.pop(neighbours, everyone)
    points = scaled_points(pool, population)
    ideal = pool.memories.setdefault(decomposition, points.min(axis=0))
    weights = _subproblems(len(pool.axes), size)[0]
    survivors = population.copy()
    _replace(
        survivors, points, weights, ideal, children, scaled_points(pool, children), nearest, reaches, pool.genes.rng
    )
    return survivors


@cache
def _grid(measure_count: int, fewest: int) -> Array:
    """Return the smallest even grid of weights that has so many."""
    grids = (tools.uniform_reference_points(measure_count, divisions) for divisions in count(1))
    return np.asarray(next(grid for grid in grids if len(grid) >= fewest))


@cache
def _subproblems(measure_count: int, size: int) -> tuple[Array, Array]:
    """Return the weights of so many subproblems, and for each all the others from the nearest on."""
    grid = _grid(measure_count, size)
    weights = grid[np.linspace(0, len(grid) - 1, size).round().astype(int)].clip(_LEAST_WEIGHT)
    return np.ascontiguousarray(weights), np.linalg.norm(weights[:, None] - weights, axis=2).argsort(kind="stable")


@kernel
def _replace(
    population: Array,
    points: Array,
    weights: Array,
    ideal: Array,
    children: Array,
    child_points: Array,
    nearest: Array,
    reaches: Array,
    rng: Array,
) -> None:
    """Let each child in turn try as many of its `nearest` members as it reaches, in a random order."""
    for i, child in enumerate(children):
        point = child_points[i]
        for k in range(len(ideal)):
            ideal[k] = min(ideal[k], point[k])
        replaced = 0
        for untried in range(reaches[i], 0, -1):
            member = take_any(rng, nearest[i], untried)
            if _distance(point, ideal, weights[member]) <= _distance(points[member], ideal, weights[member]):
                population[member] = child
                for k in range(len(ideal)):
                    points[member, k] = point[k]
                replaced += 1
                if replaced == _MOST_REPLACED:
                    break


@inline
def _distance(point: Array, ideal: Array, weights: Array) -> float:
    largest = 0.0
    for k in range(len(point)):
        largest = max(largest, weights[k] * (point[k] - ideal[k]))
    return largest
