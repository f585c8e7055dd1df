"""An archive of the schedules that a search passes through, and that add to a front."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.decoder import Terms
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop

NO_CAP = 2**62


@by_reference
class ParetoArchive(NamedTuple):
    """A row for each point. One that has been dominated holds `NO_CAP`, and is free again."""

    axes: Array  # the three terms that count; a front of two repeats its last
    caps: Array  # that the search should keep them under
    points: Array
    counts: Array  # of the operations in an order; 0 for a point that was known before
    orders: Array
    sizes: Array
    choices: Array
    tally: Array  # the rows in use, and the one that covered the last schedule


def new_archive(
    shop: Shop, axes: Sequence[int] = (), caps: Sequence[int] = (), known: Array | None = None, room: int = 0
) -> ParetoArchive:
    """With `room` for so many points beside the `known` ones. By default it keeps and caps nothing."""
    three = np.minimum(np.arange(3), len(axes) - 1)
    old = np.zeros((0, 3), np.int64) if known is None else known[:, three]
    rows = len(old) + room
    return ParetoArchive(
        np.array(axes or [0])[three],
        np.array(caps or [NO_CAP] * 3)[three],
        np.ascontiguousarray(np.vstack([old, np.full((room, 3), NO_CAP)])),
        np.zeros(rows, np.int64),
        np.empty((rows, len(shop.operations)), INDEX),
        np.empty((rows, len(shop.lots)), np.int64),
        np.empty((rows, len(shop.operations)), np.int64),
        np.array([len(old), 0]),
    )


def archived(shop: Shop, archive: ParetoArchive) -> Iterator[Solution]:
    for row in np.flatnonzero(archive.counts):
        yield decode(shop, archive.orders[row, : archive.counts[row]], archive.sizes[row], archive.choices[row])


@inline
def over_caps(archive: ParetoArchive, terms: Terms) -> int:
    axes, caps = archive.axes, archive.caps
    third = max(0, terms[axes[2]] - caps[2]) if axes[2] != axes[1] else 0
    return max(0, terms[axes[0]] - caps[0]) + max(0, terms[axes[1]] - caps[1]) + third


@inline
def offer(shop: Shop, archive: ParetoArchive, terms: Terms, order: Array, count: int, sizes: Array) -> None:
    """Keep a valid schedule, unless a point covers it or there is no room."""
    points, used, last = archive.points, archive.tally[0], archive.tally[1]
    a, b, c = terms[archive.axes[0]], terms[archive.axes[1]], terms[archive.axes[2]]
    if points[last, 0] <= a and points[last, 1] <= b and points[last, 2] <= c:
        return
    row = used
    for i in range(used):
        if points[i, 0] <= a and points[i, 1] <= b and points[i, 2] <= c:
            archive.tally[1] = i
            return
        if a <= points[i, 0] and b <= points[i, 1] and c <= points[i, 2]:
            points[i, 0] = points[i, 1] = points[i, 2] = NO_CAP
            archive.counts[i], row = 0, min(row, i)
    if row < len(points):
        points[row, 0], points[row, 1], points[row, 2] = a, b, c
        archive.counts[row], archive.tally[0] = count, max(used, row + 1)
        for i in range(count):
            archive.orders[row, i] = order[i]
        for lot in range(len(sizes)):
            archive.sizes[row, lot] = sizes[lot]
        for o in range(len(shop.operations)):
            archive.choices[row, o] = shop.operations[o].option
