"""Pareto fronts: points of which none dominates another, and the few among them that a person should see first."""

from collections.abc import Iterable, Sequence
from operator import le
from typing import Generic, TypeVar

import numpy as np

from lsjsp.model.values import Time

Point = tuple[Time, ...]
"""A point has a value for each measure of a front. Lower is better."""

_Item = TypeVar("_Item")
_DISTANCE_DECIMALS = 9  # beyond them two points tie


def covers(first: Sequence[Time | float], second: Sequence[Time | float]) -> bool:
    """Return whether the first point is at least as good as the second in every measure."""
    return all(map(le, first, second))


class Archive(Generic[_Item]):
    """An archive keeps the points that no other covers. `members` holds the first item to reach each of them."""

    def __init__(self, entries: Iterable[tuple[Point, _Item]] = ()) -> None:
        self.members: dict[Point, _Item] = {}
        for point, item in entries:
            self.add(point, item)

    def covers(self, point: Point) -> bool:
        """Return whether some member is at least as good as a point in every measure."""
        return any(covers(member, point) for member in self.members)

    def add(self, point: Point, item: _Item) -> bool:
        """Add a point unless a member covers it, and drop the members that it covers. Return whether it was added."""
        if self.covers(point):
            return False
        members = {member: its_item for member, its_item in self.members.items() if not covers(point, member)}
        members[point] = item
        self.members = members
        return True


def extremes(points: Sequence[Point]) -> list[int]:
    """Return, for each measure, the index of the point with the least of it."""
    return [_index_of_least(points, measure) for measure in range(len(points[0]))]


def balanced(points: Sequence[Point]) -> int:
    """Return the index of the point nearest to the best of every measure, when each runs from 0 to 1 over the front."""
    distances = np.linalg.norm(_scaled(points), axis=1)
    return int(distances.round(_DISTANCE_DECIMALS).argmin())


def well_spread(points: Sequence[Point], most: int, choice: int) -> list[int]:
    """Return the sorted indices of some points that are spread over the front.

    The extremes and the `choice` are always among them. Until there are `most`, the point that is furthest from those
    taken so far is added.
    """
    if len(points) <= most:
        return list(range(len(points)))
    scaled = _scaled(points)
    taken = {*extremes(points), choice}

    def distances_to(i: int) -> np.ndarray:
        return np.linalg.norm(scaled - scaled[i], axis=1)

    to_nearest_taken = np.min([distances_to(i) for i in taken], axis=0)
    while len(taken) < most and to_nearest_taken.any():
        furthest = int(to_nearest_taken.argmax())
        taken.add(furthest)
        to_nearest_taken = np.minimum(to_nearest_taken, distances_to(furthest))
    return sorted(taken)


def roles(points: Sequence[Point], measures: Sequence[str], middle: int, role: str) -> dict[int, str]:
    """Return what sets each extreme apart, such as "least makespan", by its index. Point `middle` gets the `role`."""
    extreme_indices = extremes(points)
    words = {}
    for i in sorted({*extreme_indices, middle}):
        best_in = " and ".join(name for name, extreme in zip(measures, extreme_indices, strict=True) if extreme == i)
        phrases = []
        if best_in:
            phrases.append("fewest lots" if best_in == "lots" else f"least {best_in}")
        if i == middle and len(points) > 1:
            phrases.append(role)
        words[i] = ", ".join(phrases)
    return words


def _index_of_least(points: Sequence[Point], measure: int) -> int:
    """Return the index of the point with the least of a measure. Ties go by the measures in their order."""
    return min(range(len(points)), key=lambda i: (points[i][measure], points[i]))


def _scaled(points: Sequence[Point]) -> np.ndarray:
    """Return the points with each measure running from 0 to 1. A measure in which all agree is 0."""
    values = np.array(points, float)
    spans = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(spans > 0, spans, 1)
