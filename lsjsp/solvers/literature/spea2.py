"""`solver=spea2`: after Zitzler, Laumanns and Thiele (2001)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree, distance

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.literature.fronts import Baseline, Breeder


class SPEA2(Baseline):
    """An elite survives by the strength of those that dominate it, and by the distance to its neighbours."""

    def evolve(self, breeder: Breeder) -> None:
        size, pool = self.population_size, breeder.pool
        rivals = breeder.first_population(size)
        for _ in breeder.generations():
            rivals = pool.rng.permutation(breeder.distinct(rivals, size))
            elite = rivals[survivors(breeder.points(rivals), size, pool.run.watch)]
            rivals = np.append(elite, breeder.children(breeder.winners(elite, size), keep=elite))


def survivors(points: Array, count: int, watch: Callable[[], object] = bool) -> Array:
    """Their places, from the fittest on. `watch` is called often, and may end it."""
    no_worse = np.logical_and.reduce([values[:, None] <= values for values in points.T])
    dominates = no_worse & ~no_worse.T
    raw = np.einsum("i,ij->j", dominates.sum(axis=1), dominates)
    watch()
    kth = KDTree(points).query(points, [min(math.isqrt(len(points)) + 1, len(points))])[0][:, 0]
    order = np.argsort(raw + 1 / (kth + 2), kind="stable")
    undominated = order[raw[order] == 0]
    return undominated[_truncated(points[undominated], count, watch)] if len(undominated) > count else order[:count]


def _truncated(points: Array, count: int, watch: Callable[[], object]) -> Array:
    """Which stay, if the one with the nearest neighbour always goes; of equals, by the next nearest."""
    distances, stays = distance.cdist(points, points), np.ones(len(points), bool)
    np.fill_diagonal(distances, np.inf)
    nearest = distances.min(axis=1)
    for _ in range(len(points) - count):
        watch()
        tied = (nearest == nearest.min()).nonzero()[0]
        rows = np.sort(distances[tied], axis=1).tolist()
        gone = tied[rows.index(min(rows))]
        stays[gone], nearest[gone] = False, np.inf
        bereft = (stays & (distances[:, gone] == nearest)).nonzero()[0]
        distances[:, gone] = np.inf
        nearest[bereft] = distances[bereft].min(axis=1)
    return stays
