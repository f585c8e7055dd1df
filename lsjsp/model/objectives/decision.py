"""Three ways of deciding between the points of a front: a scaled sum, goals, and a compromise.

A decision is a front with a way of choosing, because its scales need the front's extremes. So every solver of fronts
can make decisions too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from lsjsp.model.objectives.front import Point, extremes
from lsjsp.model.values import Time, text

WAYS = {"scaled": "scaled sum", "goals": "goals", "compromise": "compromise"}  # each with its name in a sentence
_COST_DECIMALS = 9  # of a scaled cost; beyond them two points tie
_LEAST_SPAN = 1e-12  # the span of a measure in which all extremes agree, so that it has to stay there
_SLOPE_FLOOR = 0.1  # of a compromise, as a share of the largest distance, so that a measure at its best still counts


@dataclass(frozen=True)
class Decision:
    """A decision chooses one point of a front, in one of the `WAYS`.

    A scaled measure runs from 0 at its best to 1 at its worst among the extremes of the front. `scaled` takes the least
    sum of the scaled measures times their `importance`, and `compromise` the least length of that vector. `goals`
    counts what a measure has above its target: in the measures' order, or, given an `importance`, in a weighted sum.
    A tie goes to the least of the first measure, and so on.
    """

    way: str
    targets: tuple[Any, ...]  # one for each measure: a `Time`, or perhaps a `Fraction` after `counted_in`
    importance: tuple[Time, ...] = ()

    @property
    def in_order(self) -> bool:
        """Return whether it pursues goals one after the other, in the measures' order."""
        return self.way == "goals" and not self.importance

    def words(self, measures: Sequence[str]) -> str:
        """Return the decision in words, such as "goals of tardiness, then setup_time at most 900"."""
        weights = self.importance or [1] * len(measures)
        terms = [
            measure if weight == 1 else f"{text(weight)} {measure}"
            for weight, measure in zip(weights, measures, strict=True)
        ]
        if self.way != "goals":
            return f"{WAYS[self.way]} of {', '.join(terms[:-1])} and {terms[-1]}"
        goals = [
            f"{term} at most {text(target)}" if target else term
            for term, target in zip(terms, self.targets, strict=True)
        ]
        separator = ", then " if self.in_order else " + "
        return f"goals of {separator.join(goals)}"

    def counted_in(self, unit: Time) -> "Decision":
        """Return the same decision for points whose values count in this unit."""
        fractions = [Fraction(target) / Fraction(unit) for target in self.targets]
        targets = tuple(int(fraction) if fraction.denominator == 1 else fraction for fraction in fractions)
        return replace(self, targets=targets)

    def choice(self, points: Sequence[Point]) -> int:
        """Return the index of the point that it chooses."""
        costs = self._costs(points)
        return min(range(len(points)), key=lambda i: (costs[i], points[i]))

    def rivals(self, points: Sequence[Point]) -> list[list[float]]:
        """Return where a rival of the chosen point may lie, as lists with a cap on each measure.

        Any new point of whole numbers that would change the choice keeps within all the caps of one list.
        """
        choice = self.choice(points)
        if self.in_order:
            return self._rivals_of_ordered_goals(points[choice])
        cost = self._costs(points)[choice]
        if self.way == "goals":
            return self._rivals_of_weighted_goals(cost)
        return self._rivals_of_scaled_measures(points, cost)

    def slopes(self, points: Sequence[Point]) -> np.ndarray:
        """Return what a unit of each measure costs at the chosen point, for a scaled sum or a compromise."""
        best, unit_costs = self._best_and_unit_costs(points)
        if self.way != "compromise":
            return unit_costs
        chosen = np.array(points[self.choice(points)], float)
        distances = (chosen - best) * unit_costs
        return np.asarray(unit_costs * (distances + _SLOPE_FLOOR * distances.max() + _LEAST_SPAN))

    def _rivals_of_ordered_goals(self, chosen: Point) -> list[list[float]]:
        """A rival does better in one missed goal and as well in those before it, or it ties in all and wins the tie."""
        measure_count = len(self.targets)
        as_good = [math.floor(max(value, target)) for value, target in zip(chosen, self.targets, strict=True)]
        rivals: list[list[float]] = []
        for k in range(measure_count):
            if chosen[k] > self.targets[k]:
                uncapped = [math.inf] * (measure_count - k - 1)
                rivals.append([*as_good[:k], as_good[k] - 1, *uncapped])
        rivals.append([int(chosen[0]), *as_good[1:]])
        return rivals

    def _rivals_of_weighted_goals(self, cost: Fraction) -> list[list[float]]:
        """A rival has no excess that alone costs more than the chosen point does."""
        caps: list[float] = [
            math.floor(target + cost / Fraction(weight))
            for target, weight in zip(self.targets, self.importance, strict=True)
        ]
        return [caps]

    def _rivals_of_scaled_measures(self, points: Sequence[Point], cost: float) -> list[list[float]]:
        """A rival has no measure that alone costs more than the chosen point, or it is a new extreme and rescales."""
        measure_count = len(self.targets)
        best, unit_costs = self._best_and_unit_costs(points)
        tying_cost = cost + 10**-_COST_DECIMALS
        rivals = [np.floor(best + tying_cost / unit_costs).tolist()]
        for k in range(measure_count):
            caps = [math.inf] * measure_count
            caps[k] = best[k]
            rivals.append(caps)
        return rivals

    def _costs(self, points: Sequence[Point]) -> list[Any]:
        """Return each point's cost, of which the least is chosen. For goals in order, that is a list of excesses."""
        if self.way == "goals":
            return self._goal_costs(points)
        best, unit_costs = self._best_and_unit_costs(points)
        distances = (np.array(points, float) - best) * unit_costs
        norm_order = 1 if self.way == "scaled" else 2
        costs = np.linalg.norm(distances, norm_order, axis=1)
        return list(costs.round(_COST_DECIMALS).tolist())

    def _goal_costs(self, points: Sequence[Point]) -> list[Any]:
        excesses_by_point = [self._excesses(point) for point in points]
        if self.in_order:
            return excesses_by_point
        weights = [Fraction(weight) for weight in self.importance]
        costs = []
        for excesses in excesses_by_point:
            costs.append(sum(weight * Fraction(excess) for weight, excess in zip(weights, excesses, strict=True)))
        return costs

    def _excesses(self, point: Point) -> list[Any]:
        """Return what each measure of a point has above its target."""
        return [max(0, value - target) for value, target in zip(point, self.targets, strict=True)]

    def _best_and_unit_costs(self, points: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
        """Return the best value of each measure, and what a unit above that counts when it is scaled and weighted."""
        extreme_points = np.array([points[i] for i in extremes(points)], float)
        weights = np.array(self.importance or [1], float)
        spans = np.ptp(extreme_points, axis=0).clip(_LEAST_SPAN)
        return extreme_points.min(axis=0), weights / weights.max() / spans
