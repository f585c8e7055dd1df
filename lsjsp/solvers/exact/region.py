"""The complete front, by searching every box in which a point may still lie.

The boxes are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015). With two measures this is the
epsilon-constraint method. Each box is shown empty by a proof in whole numbers, never by a search that gave up.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsjsp.model.objectives.front import covers
from lsjsp.model.objectives.objective import MEASURES
from lsjsp.solvers.core.running.front_legs import FrontLeg
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.search.annealing.archive import NO_CAP

Box = tuple[int, ...]  # the highest value of each measure in it

_EXTREME_SHARE = 0.2  # of the budget that is left, for each measure alone
_FIRST_TRY_SHARE = 0.35  # of the budget that is left, for a box; each further try gets that much more


class _Proof(NamedTuple):
    """No schedule in the `box` has a weighted sum below the `bound`."""

    box: Box
    weights: Sequence[int]
    bound: float

    def empties(self, box: Box) -> bool:
        """Return whether it follows that no schedule lies in this box."""
        highest_sum = sum(weight * cap for weight, cap in zip(self.weights, box, strict=True))
        return covers(box, self.box) and highest_sum < self.bound


class Region:
    """The boxes that hold all that no known point covers and no proof rules out. No measure lies below its floor."""

    def __init__(self, floors: Sequence[int]) -> None:
        self.boxes: list[Box] = [(NO_CAP,) * len(floors)]
        self._floors = floors
        self._proofs: list[_Proof] = []

    def cut(self, point: Sequence[int]) -> None:
        """Replace each box that holds a new point by its parts in which one measure is better than the point's."""
        untouched = []
        parts = set()
        for box in self.boxes:
            if not covers(point, box):
                untouched.append(box)
                continue
            for axis, value in enumerate(point):
                if value > self._floors[axis]:
                    parts.add((*box[:axis], value - 1, *box[axis + 1 :]))

        def lies_in_another(part: Box) -> bool:
            return any(other != part and covers(part, other) for other in (*untouched, *parts))

        new_boxes = [part for part in sorted(parts) if not lies_in_another(part) and not self._is_proven_empty(part)]
        self.boxes = untouched + new_boxes

    def rule_out(self, proof: _Proof) -> None:
        """Drop the boxes that a proof shows to be empty, now and later."""
        self._proofs.append(proof)
        self.boxes = [box for box in self.boxes if not proof.empties(box)]

    def within(self, cap_sets: Iterable[Sequence[float]]) -> list[Box]:
        """Return the boxes, cut down to each set of caps."""
        parts = set()
        for caps in cap_sets:
            for box in self.boxes:
                parts.add(tuple(int(min(highest, cap)) for highest, cap in zip(box, caps, strict=True)))
        return [part for part in sorted(parts) if covers(self._floors, part) and not self._is_proven_empty(part)]

    def _is_proven_empty(self, box: Box) -> bool:
        return any(proof.empties(box) for proof in self._proofs)


def complete_front(run: FrontRun, prove: Callable[[Run], bool]) -> bool:
    """Add points to the run's front until no box is left, and return whether the problem was proven infeasible.

    `prove` minimises the goal of a run, and returns whether that has no schedule.
    """
    run.most_points = math.inf
    for extreme in run.extremes([_EXTREME_SHARE] * len(run.axes)):
        if prove(extreme) and not extreme.valid:
            return True

    region = Region(run.floors)
    tries = Counter[Box]()
    seen: set[Sequence[int]] = set()
    while True:
        for point in map(tuple, run.points.tolist()):
            if point not in seen:
                seen.add(point)
                region.cut(point)
        boxes = _boxes_that_matter(run, region)
        if not boxes or run.done:
            break
        # The largest first, so that a run that is cut short has points all along the front.
        box = min(boxes, key=lambda candidate: (tries[candidate], -_volume(run, candidate)))
        tries[box] += 1
        region.rule_out(_search_box(run, box, prove, share=min(1.0, _FIRST_TRY_SHARE * tries[box])))

    run.proven = bool(seen) and not boxes
    if seen and not run.complete:
        run.message = f"{len(boxes)} gap(s) may hold more points; raise the budget, or use solver=ga"
    return not seen and not boxes


def _boxes_that_matter(run: FrontRun, region: Region) -> list[Box]:
    """Return all boxes, or for a decision only those that could change it."""
    points = list(run.archive.members)
    if run.decision and points:
        return region.within(run.decision.rivals(points))
    return region.boxes


def _search_box(run: FrontRun, box: Box, prove: Callable[[Run], bool], share: float) -> _Proof:
    """Minimise a weighted sum within a box, for a share of the budget that is left, and return what that proved."""
    weights = _lexicographic_weights(run, box)
    goal = run.ticks.goal.weighted(run.by_measure(weights))
    leg = FrontLeg(run, replace(run.ticks, goal=goal), run.share_of_rest(share))
    caps = {axis: cap * weight for axis, cap, weight in zip(run.axes, box, weights, strict=True) if cap < NO_CAP}
    leg.caps = [caps.get(axis) for axis in range(len(MEASURES))]
    is_empty = prove(leg)
    proof = _Proof(box=box, weights=weights, bound=math.inf if is_empty else leg.bound)
    leg.count(0 if leg.evaluations else 1)  # every try costs something, so that a budget of evaluations ends
    return proof


def _lexicographic_weights(run: FrontRun, box: Box) -> list[int]:
    """Return weights under which each measure outweighs all later ones, so that a proof also empties a box nearby."""
    highest = np.minimum(box, run.points.max(axis=0)) if run.archive.members else np.array(run.floors)
    ranges = (highest - run.floors + 2.0).clip(1)
    products_of_later_ranges = np.cumprod(ranges[:0:-1])[::-1]
    return list(run.whole_weights(np.append(products_of_later_ranges, 1.0), finest=1).tolist())


def _volume(run: FrontRun, box: Box) -> float:
    """Return the volume of a box, counted in each measure from the next better value on the front."""
    points = run.points
    if not len(points):
        return 0.0
    highest = np.minimum(box, points.max(axis=0))
    next_better = np.where(points <= highest - 1, points, np.array(run.floors)).max(axis=0)
    return float(np.prod(highest - next_better + 1.0))
