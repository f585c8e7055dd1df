"""Points of which none dominates another, and the few among them that a person should see first."""

from collections.abc import Iterable, Sequence
from operator import le
from typing import Generic, TypeVar

import numpy as np

from lsjsp.model.values import Time

Point = tuple[Time, ...]
"""A value for each measure of a front. Lower is better."""

_T = TypeVar("_T")


def covers(a: Sequence[Time | float], b: Sequence[Time | float]) -> bool:
    """Whether the first is at least as good in every measure."""
    return all(map(le, a, b))


class Archive(Generic[_T]):
    """`members` holds the first item to reach each point that no other covers."""

    def __init__(self, entries: Iterable[tuple[Point, _T]] = ()) -> None:
        self.members: dict[Point, _T] = {}
        for point, item in entries:
            self.add(point, item)

    def covers(self, point: Point) -> bool:
        return any(covers(member, point) for member in self.members)

    def add(self, point: Point, item: _T) -> bool:
        """Returns whether it is new."""
        if self.covers(point):
            return False
        self.members = {old: own for old, own in self.members.items() if not covers(point, old)} | {point: item}
        return True


def extremes(points: Sequence[Point]) -> list[int]:
    """For each measure, the point with the least of it."""
    return [min(range(len(points)), key=lambda i: (points[i][k], points[i])) for k in range(len(points[0]))]


def balanced(points: Sequence[Point]) -> int:
    """The point nearest to the best of every measure, when each runs from 0 to 1 over the front."""
    return int(np.linalg.norm(_scaled(points), axis=1).round(9).argmin())


def well_spread(points: Sequence[Point], most: int, choice: int) -> list[int]:
    """The extremes and the choice, and then always the one that is furthest from those before. In order."""
    if len(points) <= most:
        return list(range(len(points)))
    scaled, chosen = _scaled(points), {*extremes(points), choice}
    distance = np.min([np.linalg.norm(scaled - scaled[i], axis=1) for i in chosen], axis=0)
    while len(chosen) < most and distance.any():
        chosen.add(furthest := int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[furthest], axis=1))
    return sorted(chosen)


def roles(points: Sequence[Point], measures: Sequence[str], middle: int, role: str) -> dict[int, str]:
    """What sets the extremes apart, in words, and the `role` of one more point."""
    least = extremes(points)
    words = {}
    for i in sorted({*least, middle}):
        best = " and ".join(name for name, own in zip(measures, least, strict=True) if own == i)
        best = best and ("fewest " if best == "lots" else "least ") + best
        words[i] = ", ".join([best] * bool(best) + [role] * (i == middle and len(points) > 1))
    return words


def _scaled(points: Sequence[Point]) -> np.ndarray:
    values = np.array(points, float)
    spans = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(spans > 0, spans, 1)
