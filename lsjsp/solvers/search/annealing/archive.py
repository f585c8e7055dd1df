"""An archive of the schedules that a search passes through, and that add to a Pareto front.

A point is a schedule's value in three terms of the objective. It covers another point if it is nowhere worse.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.objective import Terms
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop

NO_CAP = 2**62
_AXIS_COUNT = 3


@by_reference
class ParetoArchive(NamedTuple):
    """Each point has a row. A free row, such as one whose point was dominated, holds `NO_CAP` on every axis."""

    axes: Array  # the three terms that count; a front of two repeats its last
    caps: Array  # that the search should keep those terms under
    points: Array
    counts: Array  # of the operations in a row's order; 0 for a free row, and for a point that was known before
    orders: Array
    sizes: Array
    choices: Array
    used_rows: Array  # one number: all rows from there on are free
    last_cover: Array  # one number: the row that last covered a schedule, and will most likely cover the next


def new_archive(
    shop: Shop, axes: Sequence[int] = (), caps: Sequence[int] = (), known: Array | None = None, room: int = 0
) -> ParetoArchive:
    """Return an archive with `room` for points beside the `known` ones. By default it keeps and caps nothing."""
    columns = np.minimum(np.arange(_AXIS_COUNT), len(axes) - 1)
    known_points = np.zeros((0, _AXIS_COUNT), np.int64) if known is None else known[:, columns]
    points = np.vstack([known_points, np.full((room, _AXIS_COUNT), NO_CAP)])
    return ParetoArchive(
        axes=np.array(axes or [0])[columns],
        caps=np.array(caps or [NO_CAP] * _AXIS_COUNT)[columns],
        points=np.ascontiguousarray(points),
        counts=np.zeros(len(points), np.int64),
        orders=np.empty((len(points), len(shop.operations)), INDEX),
        sizes=np.empty((len(points), len(shop.lots)), np.int64),
        choices=np.empty((len(points), len(shop.operations)), np.int64),
        used_rows=np.array([len(known_points)]),
        last_cover=np.zeros(1, np.int64),
    )


def archived(shop: Shop, archive: ParetoArchive) -> Iterator[Solution]:
    """Decode the solutions that the search has added to the archive."""
    for row in np.flatnonzero(archive.counts):
        order = archive.orders[row, : archive.counts[row]]
        yield decode(shop, order, archive.sizes[row], archive.choices[row])


@inline
def over_caps(archive: ParetoArchive, terms: Terms) -> int:
    """Return by how much the terms pass their caps, in all."""
    axes = archive.axes
    caps = archive.caps
    total = max(0, terms[axes[0]] - caps[0]) + max(0, terms[axes[1]] - caps[1])
    if axes[2] != axes[1]:
        total += max(0, terms[axes[2]] - caps[2])
    return total


@inline
def offer_schedule(shop: Shop, archive: ParetoArchive, terms: Terms, order: Array, count: int, sizes: Array) -> None:
    """Keep a valid schedule and drop the points that it dominates, unless a point covers it or there is no room."""
    points = archive.points
    x, y, z = terms[archive.axes[0]], terms[archive.axes[1]], terms[archive.axes[2]]
    last = archive.last_cover[0]
    if points[last, 0] <= x and points[last, 1] <= y and points[last, 2] <= z:
        return

    used_rows = archive.used_rows[0]
    free_row = used_rows
    for row in range(used_rows):
        if points[row, 0] <= x and points[row, 1] <= y and points[row, 2] <= z:
            archive.last_cover[0] = row
            return
        if x <= points[row, 0] and y <= points[row, 1] and z <= points[row, 2]:
            points[row, 0] = points[row, 1] = points[row, 2] = NO_CAP
            archive.counts[row] = 0
            free_row = min(free_row, row)
    if free_row == len(points):
        return

    archive.used_rows[0] = max(used_rows, free_row + 1)
    points[free_row, 0], points[free_row, 1], points[free_row, 2] = x, y, z
    archive.counts[free_row] = count
    for i in range(count):
        archive.orders[free_row, i] = order[i]
    for lot in range(len(sizes)):
        archive.sizes[free_row, lot] = sizes[lot]
    for operation in range(len(shop.operations)):
        archive.choices[free_row, operation] = shop.operations[operation].option
