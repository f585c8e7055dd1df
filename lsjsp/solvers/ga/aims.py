"""Where on a front a child searches: from which point, under which weights, and under which caps on the measures.

Weights alone would miss the points in the front's hollows.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.objectives.decision import Decision
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.ga.sizes import BySize
from lsjsp.solvers.search.annealing.archive import NO_CAP

_AT_THE_CHOICE = BySize(large=0.95, tiny=0.5)  # of a decision's aims
_AT_ENDS = BySize(large=0.25, tiny=0.0)  # of the other aims
_AT_GAPS = BySize(large=0.25, tiny=0.6)  # of those that are left then
_LEAST_SPAN = 0.01  # of a measure's value: a front that is narrower may yet widen
_KEPT_WEIGHT = 10  # of the measure that an end of the front is best in, against the others
_CAPPED_WEIGHT = 0.4  # of the measures that are capped, against the one that is free
_EVENNESS = 0.7  # of random weights; under 1 it favours the front's ends
_LEAST_WEIGHT = 0.003
_SLOPE_SPREAD = 0.3  # of the logarithms of a decision's weights


class Aim(NamedTuple):
    """The weights are whole numbers, and the caps are on the weighted measures."""

    parent: Solution
    weights: Array
    caps: list[int]


def draw_aim(run: FrontRun, rng: np.random.Generator) -> Aim:
    """Return a random aim."""
    measure_count = len(run.axes)
    if not run.archive.members:
        assert run.best
        return _aim(run.best, np.ones(measure_count, np.int64))
    points, members = run.points, list(run.archive.members.values())
    spans = np.maximum(np.ptp(points, axis=0), _LEAST_SPAN * points.max(axis=0)).clip(1)
    if run.decision and rng.random() < _AT_THE_CHOICE.of(run.shop):
        return _at_the_choice(run, run.decision, spans, rng)

    if rng.random() < _AT_ENDS.of(run.shop):  # an end was found for one measure alone, and is poor in the others
        measure = rng.integers(measure_count)
        is_kept = np.arange(measure_count) == measure
        end = int(points[:, measure].argmin())
        weights = run.whole_weights(np.where(is_kept, _KEPT_WEIGHT, 1.0) / spans)
        return _aim(members[end], weights, np.where(is_kept, points[end], NO_CAP))

    if len(points) > 1 and rng.random() < _AT_GAPS.of(run.shop):  # into the gap between two neighbours
        neighbours = points[:, rng.integers(measure_count)].argsort()[rng.integers(len(points) - 1) :][:2]
        gap = np.ptp(points[neighbours], axis=0)
        weights = run.whole_weights(1 / np.maximum(gap, _LEAST_SPAN * spans))
        caps = points[neighbours].min(axis=0) + gap * rng.uniform(0.4, 0.9, measure_count)
        return _aim(members[rng.choice(neighbours)], weights, caps.astype(np.int64))

    if rng.random() < 0.5:  # in any direction
        weights = run.whole_weights((rng.dirichlet([_EVENNESS] * measure_count) + _LEAST_WEIGHT) / spans)
        return _aim(members[int((points @ weights).argmin())], weights)

    # Past a point in one measure, at the least cost in another.
    point = int(rng.integers(len(points)))
    free, pressed = rng.permutation(measure_count)[:2]
    weights = run.whole_weights(np.where(np.arange(measure_count) == free, 1.0, _CAPPED_WEIGHT) / spans)
    caps = points[point].copy()
    caps[pressed] -= 1 + int(rng.random() ** 2 * spans[pressed] / len(points))
    caps[free] = NO_CAP
    return _aim(members[point], weights, caps)


def _at_the_choice(run: FrontRun, decision: Decision, spans: Array, rng: np.random.Generator) -> Aim:
    """Aim from the point that is chosen now: down the slope of its cost, or at a goal that it misses."""
    points = list(run.archive.members)
    measure_count = len(run.axes)
    chosen = points[decision.choice(points)]
    parent = run.archive.members[chosen]
    noise = np.exp(_SLOPE_SPREAD * rng.normal(size=measure_count))
    if decision.way != "goals":
        return _aim(parent, run.whole_weights(decision.slopes(points) * noise))
    targets = np.array([min(NO_CAP, math.floor(target)) for target in decision.targets])
    if not decision.in_order:
        return _aim(parent, run.whole_weights(np.array(decision.importance, float) * noise), targets)

    # The earlier goals are kept, and the later ones hardly count.
    missed = np.flatnonzero(np.array(chosen) > np.maximum(targets, run.floors)).tolist()
    pressed = rng.choice(missed or range(measure_count))
    is_earlier = np.arange(measure_count) < pressed
    shares = np.where(is_earlier, 10 ** rng.uniform(-1.5, 0.5, measure_count), _LEAST_WEIGHT)
    shares[pressed] = 1.0
    return _aim(
        parent, run.whole_weights(shares / spans), np.where(is_earlier, np.maximum(targets, np.array(chosen)), NO_CAP)
    )


def _aim(parent: Solution, weights: Array, caps: Array | None = None) -> Aim:
    """Return an aim from caps on the measures themselves."""
    plain_caps = [NO_CAP] * len(weights) if caps is None else caps.tolist()
    weighted_caps = [min(NO_CAP, cap * weight) for cap, weight in zip(plain_caps, weights.tolist(), strict=True)]
    return Aim(parent, weights, weighted_caps)
