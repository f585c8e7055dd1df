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

from lsjsp.model.front import covers
from lsjsp.solvers.core.running.front_run import FrontLeg, FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.search.annealing.archive import NO_CAP

Box = tuple[int, ...]
"""The highest value of each measure in it."""

_EXTREME_SHARE, _FIRST_SHARE = 0.2, 0.35  # of what is left: for each measure alone, and for the first try at a box


class _Proof(NamedTuple):
    """No schedule in the box has a lower weighted sum."""

    box: Box
    weights: Sequence[int]
    bound: float

    def empties(self, box: Box) -> bool:
        return covers(box, self.box) and sum(map(math.prod, zip(self.weights, box, strict=True))) < self.bound


class Region:
    """All that no known point covers, and no proof rules out."""

    def __init__(self, floors: Sequence[int]) -> None:
        self.boxes, self._floors = [(NO_CAP,) * len(floors)], floors
        self._proofs: list[_Proof] = []

    def cut(self, points: Iterable[Sequence[int]]) -> None:
        for point in points:
            whole = [box for box in self.boxes if not covers(point, box)]
            parts = {
                (*box[:k], value - 1, *box[k + 1 :])
                for box in self.boxes
                if covers(point, box)
                for k, value in enumerate(point)
                if value > self._floors[k]
            }
            self.boxes = whole + [
                part
                for part in sorted(parts)
                if not any(other != part and covers(part, other) for other in (*whole, *parts))
                and not any(proof.empties(part) for proof in self._proofs)
            ]

    def rule_out(self, box: Box, weights: Sequence[int], bound: float) -> None:
        self._proofs.append(proof := _Proof(box, weights, bound))
        self.boxes = [own for own in self.boxes if not proof.empties(own)]

    def within(self, caps: Iterable[Sequence[float]]) -> list[Box]:
        """Its boxes, cut down to each set of caps."""
        parts = {tuple(int(min(pair)) for pair in zip(box, own, strict=True)) for own in caps for box in self.boxes}
        return [
            part
            for part in sorted(parts)
            if covers(self._floors, part) and not any(proof.empties(part) for proof in self._proofs)
        ]


def complete_front(run: FrontRun, prove: Callable[[Run], bool]) -> bool:
    """`prove` minimises a leg's goal, and says whether it has no schedule. Returns whether the problem has none.

    For a decision, only the boxes count that could change it.
    """
    run.most = math.inf
    for extreme in run.extremes([_EXTREME_SHARE] * len(run.axes)):
        if prove(extreme) and not extreme.valid:
            return True
    region, tries, seen = Region(run.floors), Counter[Box](), set[Sequence[int]]()
    while True:
        new = [point for point in map(tuple, run.points.tolist()) if point not in seen]
        seen.update(new)
        region.cut(new)
        points = list(run.archive.members)
        boxes = region.within(run.decision.rivals(points)) if run.decision and points else region.boxes
        if not boxes or run.done:
            break
        # The largest first, so that a run that is cut short has points all along the front.
        box = min(boxes, key=lambda own: (tries[own], -_size(run, own)))
        weights, share = _in_turn(run, box), min(1.0, _FIRST_SHARE * (1 + tries[box]))
        leg = FrontLeg(run, replace(run.ticks, goal=run.ticks.goal.weighted(run.by_measure(weights))), run.part(share))
        caps = {axis: cap * weight for axis, cap, weight in zip(run.axes, box, weights, strict=True) if cap < NO_CAP}
        leg.caps = [caps.get(axis) for axis in range(6)]
        region.rule_out(box, weights, math.inf if prove(leg) else leg.bound)
        leg.count(int(not leg.evaluations))
        tries[box] += 1
    run.proven = bool(seen) and not boxes
    if seen and not run.complete:
        run.message = f"{len(boxes)} gap(s) may hold more points; raise the budget, or use solver=ga"
    return not seen and not boxes


def _in_turn(run: FrontRun, box: Box) -> list[int]:
    """Weights under which each measure outweighs all later ones, so that one proof also empties a box beside it."""
    top = np.minimum(box, run.points.max(axis=0)) if run.archive.members else np.array(run.floors)
    ranges = (top - run.floors + 2.0).clip(1)
    return list(run.whole(np.append(np.cumprod(ranges[:0:-1])[::-1], 1.0), finest=1).tolist())


def _size(run: FrontRun, box: Box) -> float:
    """Of its part that lies above no better point of the front."""
    if not len(points := run.points):
        return 0.0
    top = np.minimum(box, points.max(axis=0))
    below = np.where(points <= top - 1, points, np.array(run.floors)).max(axis=0)
    return float(np.prod(top - below + 1.0))
