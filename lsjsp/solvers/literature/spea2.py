"""`solver=spea2`: after Zitzler, Laumanns and Thiele (2001)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree, distance

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.literature.fronts import FrontGA, refusal_without_front, scaled_points, without_twins


@Declaration(refusal=refusal_without_front)
def strength(pool: Pool, population: Rows, children: Rows) -> Rows:
    """List the survivors by the strength of those that dominate them, and by the distance to their neighbours."""
    rivals = without_twins(pool, np.append(population, children), len(population))
    return rivals[survivors(scaled_points(pool, rivals), len(population), pool.run.stop_if_done)]


@dataclass(frozen=True, kw_only=True)
class SPEA2(FrontGA):
    """The population is the method's archive, from which the parents are drawn."""

    name = "spea2"

    replacement: Any = "strength"


def survivors(points: Array, count: int, watch: Callable[[], object] = bool) -> Array:
    """Return the places of so many points, from the fittest on. `watch` is called often, and may raise to end it."""
    is_no_worse = np.logical_and.reduce([values[:, None] <= values for values in points.T])
    dominates = is_no_worse & ~is_no_worse.T
    raw_fitness = np.einsum("i,ij->j", dominates.sum(axis=1), dominates)
    watch()
    k = min(math.isqrt(len(points)) + 1, len(points))
    distance_to_kth = KDTree(points).query(points, [k])[0][:, 0]
    order = np.argsort(raw_fitness + 1 / (distance_to_kth + 2), kind="stable")
    undominated = order[raw_fitness[order] == 0]
    if len(undominated) > count:
        return undominated[_truncated(points[undominated], count, watch)]
    return order[:count]


def _truncated(points: Array, count: int, watch: Callable[[], object]) -> Array:
    """Return which points stay, if the one with the nearest neighbour always goes; of equals, by the next nearest."""
    distances = distance.cdist(points, points)
    np.fill_diagonal(distances, np.inf)
    stays = np.ones(len(points), bool)
    nearest = distances.min(axis=1)
    for _ in range(len(points) - count):
        watch()
        tied = (nearest == nearest.min()).nonzero()[0]
        sorted_distances = np.sort(distances[tied], axis=1).tolist()
        gone = tied[sorted_distances.index(min(sorted_distances))]
        stays[gone] = False
        nearest[gone] = np.inf
        its_neighbours = (stays & (distances[:, gone] == nearest)).nonzero()[0]
        distances[:, gone] = np.inf
        nearest[its_neighbours] = distances[its_neighbours].min(axis=1)
    return stays
