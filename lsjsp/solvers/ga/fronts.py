"""Filling in a front between its extremes.

The archive is the population. Each child is annealed under weights and caps of its own, and every schedule that it
passes through is tried against the front. Weights alone would miss the points in the front's hollows.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsjsp.model.decision import Decision
from lsjsp.solvers.construction.lots import random_dispatch
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.running.front_run import Extreme, FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import with_weights
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.breeding import Breeder, random_restart, smallness
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.ga.stages import LIGHT_BIAS, bottleneck_bias
from lsjsp.solvers.search.annealing.archive import NO_CAP, archived, new_archive
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.effort import drive
from lsjsp.solvers.search.settings import annealing as tuned

# How long each measure takes to settle when it is minimised alone.
_SLOWNESS = {"makespan": 1.5, "tardiness": 3.0, "flow_time": 3.0, "setup_time": 0.5, "lots": 0.2, "energy": 1.5}
_FEWEST_CHILDREN = 16  # for each thread
_STRIDES = (60, 1.8)  # a child needs (operations / the first) ** the second
_OPEN_STRIDES = 20  # the most, in a run without a budget
_PATIENCE, _LONGEST = 400, 5  # strides without a new point that end such a run; so many times as many do in any case
_NEW_POINTS = 200  # the most that one child adds
_INTO_GAP = (0.4, 0.9)  # how far across a gap its caps lie
_EVENNESS, _LEAST_WEIGHT = 0.7, 0.003  # of random weights; an evenness under 1 favours the front's ends
_CAPPED_WEIGHT = 0.4  # of the measures that are capped, against the one that is free
_KEPT_WEIGHT = 10  # of the measure that an end of the front is best in, against the others
_LEAST_SPAN = 0.01  # of a measure's value: a front that is narrower may yet widen

# In a large shop and in a tiny one, whose last points lie in narrow traps that only many hot, fresh starts reach.
_FRESH = (0.0, 0.7)  # of the children
_AT_ENDS, _AT_GAPS = (0.25, 0.0), (0.25, 0.6)  # of the aims
_HEAT, _HEAT_RANGE, _COOLING = (1, 30), (10, 2.5), (12, 4)  # factors
_TINY_EXTREMES = 0.05  # of the budget
_MORE_RESIZING = 0.25  # of a tiny shop's moves under windows, where a point may need one exact split
_EXTREMES_OF_A_DECISION = 0.7  # of their usual share
_AT_THE_CHOICE = (0.95, 0.5)  # of a decision's aims
_SLOPE_SPREAD = 0.3  # of the logarithms of weights
_GOAL_WEIGHTS = (-1.5, 0.5)  # of goals that are kept, as powers of 10


class _Aim(NamedTuple):
    parent: Solution
    weights: Array
    caps: list[int]  # on the weighted measures


def find_extremes(run: FrontRun, improver: Improver, evolve: Callable[[Run], None]) -> None:
    """Side by side where there are threads for that, since a search gains more from time than from further threads."""
    most, count = improver.settings.extreme_share, len(run.axes)
    most *= _EXTREMES_OF_A_DECISION if run.decision else 1
    total = _between((most, min(most, _TINY_EXTREMES)), smallness(run.shop.operation_count))
    if run.meter.by_clock and run.budget.threads >= count and not (run.decision and run.decision.in_order):
        each = replace(run.part(total), threads=run.budget.threads // count, interrupted=improver.halted)
        list(improver.pool.map(evolve, [Extreme(run, k, each) for k in range(count)]))
        return
    slowness = [_SLOWNESS[name] for name in run.ticks.front]
    for leg in run.extremes([total * own / sum(slowness) for own in slowness]):
        evolve(leg)


def trade_off(run: FrontRun, improver: Improver, breeder: Breeder, rng: np.random.Generator) -> None:
    assert run.best
    shop, size, search = run.shop, len(run.best.order), improver.settings
    each, tiny = run.part(1 / _FEWEST_CHILDREN), smallness(shop.operation_count)
    strides = min(max(1.0, (size / _STRIDES[0]) ** _STRIDES[1]), _OPEN_STRIDES if run.budget.unlimited else math.inf)
    search = replace(search, resize_share=min(1.0, search.resize_share + _MORE_RESIZING * breeder.ruggedness))

    def halted() -> bool:
        return improver.halt.is_set() or run.done

    def make_child(own: np.random.Generator, evaluations: int) -> list[Solution]:
        aim, members = _aim(run, own, tiny), list(run.archive.members.values())
        if own.random() < _between(_FRESH, tiny):
            child = random_restart(shop, own) if shop.must_fit_windows else random_dispatch(shop, own)
        else:
            child = breeder.crossed(aim.parent, members, own)
        child = breeder.mutated(child, own)
        narrowed = NarrowedShop(shop, with_spare_lots(lots_used(shop, child.sizes)), True)
        priced, start = with_weights(narrowed.shop, run.by_measure(aim.weights.tolist())), narrowed.narrow(child)
        priced = priced._replace(may_change_lot_counts=breeder.recounts(own))
        archive = new_archive(priced, run.axes, aim.caps, run.points * aim.weights, int(min(run.most, _NEW_POINTS)))
        heat = search.trade_heat * _between(_HEAT, tiny) * _between(_HEAT_RANGE, tiny) ** own.uniform(-1, 1)
        hot, start = heat * mean_length(priced, start), decode(priced, start.order, start.sizes, start.choice)
        cold, bias = hot / _between(_COOLING, tiny), LIGHT_BIAS * bottleneck_bias(size)
        annealer = Annealer(priced, start, new_rng(own), tuned(heat, heat * cold / hot, bias, search), archive=archive)
        quota = min(evaluations, math.ceil(strides * annealer.stride))
        drive(run, annealer, quota, min(each.seconds or math.inf, run.seconds_left), halted, bound=-1)
        best = annealer.best()
        found = [decode(narrowed.shop, best.order, best.sizes, best.choice), *archived(narrowed.shop, archive)]
        return list(map(narrowed.widen, found))

    spent = gained_at = 0.0
    while not run.done and not (run.budget.unlimited and max(spent - gained_at, spent / _LONGEST) >= _PATIENCE):
        count, before = min(run.budget.threads, run.meter.evaluations_left), run.archive.members
        evaluations = min(run.meter.evaluations_left, each.evaluations or 2**62) // count or 1
        for found in improver.side_by_side(make_child, rng, count, [evaluations] * count):
            for solution in found:
                run.keep(solution)
        spent += strides
        gained_at = gained_at if run.archive.members is before else spent


def _between(large_and_tiny: tuple[float, float], tiny: float) -> float:
    large, own = large_and_tiny
    return large + (own - large) * tiny


def _aim(run: FrontRun, rng: np.random.Generator, tiny: float) -> _Aim:
    """At an end of the front, which was found for one measure alone, and is poor in the others; into the gap between
    two points; in any direction; or past a point in one measure, at least cost in another.
    """
    points, members, count = run.points, list(run.archive.members.values()), len(run.axes)
    if not members:
        assert run.best
        return _Aim(run.best, np.ones(count, np.int64), [NO_CAP] * count)
    spans = np.maximum(np.ptp(points, axis=0), _LEAST_SPAN * points.max(axis=0)).clip(1)
    if run.decision and rng.random() < _between(_AT_THE_CHOICE, tiny):
        return _at_decision(run, run.decision, spans, rng)
    if rng.random() < _between(_AT_ENDS, tiny):
        kept = np.arange(count) == (k := rng.integers(count))
        own, weights = int(points[:, k].argmin()), run.whole(np.where(kept, _KEPT_WEIGHT, 1.0) / spans)
        return _Aim(members[own], weights, np.where(kept, points[own] * weights, NO_CAP).tolist())
    if len(points) > 1 and rng.random() < _between(_AT_GAPS, tiny):
        pair = points[:, rng.integers(count)].argsort()[rng.integers(len(points) - 1) :][:2]
        low, sides = points[pair].min(axis=0), np.ptp(points[pair], axis=0)
        weights = run.whole(1 / np.maximum(sides, _LEAST_SPAN * spans))
        caps = (low + sides * rng.uniform(*_INTO_GAP, count)).astype(np.int64)
        return _Aim(members[rng.choice(pair)], weights, (caps * weights).tolist())
    if rng.random() < 0.5:
        weights = run.whole((rng.dirichlet([_EVENNESS] * count) + _LEAST_WEIGHT) / spans)
        return _Aim(members[int((points @ weights).argmin())], weights, [NO_CAP] * count)
    own, (free, pressed) = int(rng.integers(len(points))), rng.permutation(count)[:2]
    weights = run.whole(np.where(np.arange(count) == free, 1.0, _CAPPED_WEIGHT) / spans)
    caps = points[own].copy()
    caps[pressed] -= 1 + int(rng.random() ** 2 * spans[pressed] / len(points))
    return _Aim(members[own], weights, np.where(np.arange(count) == free, NO_CAP, caps * weights).tolist())


def _at_decision(run: FrontRun, decision: Decision, spans: Array, rng: np.random.Generator) -> _Aim:
    """From the point chosen now: down the slope of its cost, or at a goal that it misses, keeping the others."""
    points, count = list(run.archive.members), len(run.axes)
    chosen = points[decision.choice(points)]
    parent, noise = run.archive.members[chosen], np.exp(_SLOPE_SPREAD * rng.normal(size=count))
    if decision.way != "goals":
        return _Aim(parent, run.whole(decision.slopes(points) * noise), [NO_CAP] * count)
    targets = np.array([min(NO_CAP, math.floor(own)) for own in decision.targets])
    if not decision.in_order:
        weights = run.whole(np.array(decision.importance, float) * noise)
        return _Aim(parent, weights, _weighted_caps(targets, weights))
    pressed = rng.choice(np.flatnonzero(np.array(chosen) > np.maximum(targets, run.floors)).tolist() or range(count))
    later = np.arange(count) - pressed
    shares = np.where(later < 0, 10 ** rng.uniform(*_GOAL_WEIGHTS, count), np.where(later > 0, _LEAST_WEIGHT, 1.0))
    weights = run.whole(shares / spans)
    return _Aim(
        parent, weights, _weighted_caps(np.where(later < 0, np.maximum(targets, np.array(chosen)), NO_CAP), weights)
    )


def _weighted_caps(caps: Array, weights: Array) -> list[int]:
    return [min(NO_CAP, cap * weight) for cap, weight in zip(caps.tolist(), weights.tolist(), strict=True)]
