"""Three ways of deciding between the points of a front."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from lsjsp.model.objectives.front import Point, extremes
from lsjsp.model.values import Time, text

WAYS = {"scaled": "scaled sum", "goals": "goals", "compromise": "compromise"}
_DIGITS = 9  # of a scaled cost; beyond them two points tie
_NO_SPAN = 1e-12  # of a measure in which all extremes agree: it has to stay there


@dataclass(frozen=True)
class Decision:
    """A scaled measure runs from 0 at its best to 1 at its worst among the extremes of the front.

    `scaled` takes the least sum of the scaled measures times their `importance`, and `compromise` the least length of
    that vector. `goals` counts what a measure has above its target: in the measures' order, or, given an `importance`,
    in a weighted sum. A tie goes to the least of the first measure, and so on.
    """

    way: str
    targets: tuple[Any, ...]
    importance: tuple[Time, ...] = ()

    @property
    def in_order(self) -> bool:
        return self.way == "goals" and not self.importance

    def words(self, measures: Sequence[str]) -> str:
        weights = [f"{text(own)} " * (own != 1) for own in self.importance or [1] * len(measures)]
        names = [weight + name for weight, name in zip(weights, measures, strict=True)]
        if self.way == "goals":
            names = [name + f" at most {text(own)}" * bool(own) for name, own in zip(names, self.targets, strict=True)]
            return f"goals of {(', then ' if self.in_order else ' + ').join(names)}"
        return f"{WAYS[self.way]} of {', '.join(names[:-1])} and {names[-1]}"

    def counted_in(self, unit: Time) -> "Decision":
        """For points that count in this unit."""
        targets = (Fraction(own) / Fraction(unit) for own in self.targets)
        return replace(self, targets=tuple(int(own) if own.denominator == 1 else own for own in targets))

    def choice(self, points: Sequence[Point]) -> int:
        costs = self._costs(points)
        return min(range(len(points)), key=lambda i: (costs[i], points[i]))

    def rivals(self, points: Sequence[Point]) -> list[list[float]]:
        """Caps on the measures. Any new point of whole numbers that would change the choice keeps one set of them."""
        chosen, count = points[i := self.choice(points)], len(self.targets)
        if self.in_order:
            kept = [math.floor(max(pair)) for pair in zip(chosen, self.targets, strict=True)]
            missed = (k for k in range(count) if chosen[k] > self.targets[k])
            sooner = [[*kept[:k], kept[k] - 1, *[math.inf] * (count - k - 1)] for k in missed]
            return [*sooner, [int(chosen[0]), *kept[1:]]]
        cost = self._costs(points)[i]
        if self.way == "goals":
            return [[math.floor(a + cost / Fraction(b)) for a, b in zip(self.targets, self.importance, strict=True)]]
        best, scale = self._scale(points)
        reach = np.floor(best + (cost + 10**-_DIGITS) / scale).tolist()
        return [reach, *([best[k] if own == k else math.inf for own in range(count)] for k in range(count))]

    def slopes(self, points: Sequence[Point]) -> np.ndarray:
        """What a unit of each measure costs at the choice, of a scaled sum or a compromise."""
        best, scale = self._scale(points)
        distances = (np.array(points[self.choice(points)], float) - best) * scale
        return np.asarray(scale * (distances + 0.1 * distances.max() + _NO_SPAN if self.way == "compromise" else 1))

    def _costs(self, points: Sequence[Point]) -> list[Any]:
        if self.way == "goals":
            excesses = [[max(0, own - goal) for own, goal in zip(point, self.targets, strict=True)] for point in points]
            weights = list(map(Fraction, self.importance))
            return [
                own if self.in_order else sum(map(math.prod, zip(weights, map(Fraction, own), strict=True)))
                for own in excesses
            ]
        best, scale = self._scale(points)
        distances = (np.array(points, float) - best) * scale
        return list(np.linalg.norm(distances, 1 if self.way == "scaled" else 2, axis=1).round(_DIGITS).tolist())

    def _scale(self, points: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
        """The best of each measure, and what a unit above that counts."""
        corners, weights = (
            np.array([points[i] for i in extremes(points)], float),
            np.array(self.importance or [1], float),
        )
        return corners.min(axis=0), weights / weights.max() / np.ptp(corners, axis=0).clip(_NO_SPAN)
