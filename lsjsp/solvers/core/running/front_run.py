"""A run that keeps a front, and its legs, each of which minimises one weighted sum."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lsjsp.model.front import Archive, Point, balanced, well_spread
from lsjsp.model.objective import MEASURES, Measures
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.ticks import Goal
from lsjsp.model.values import tidy
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode, to_schedule
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.running.showing import Showing
from lsjsp.solvers.core.running.sub_run import SubRun
from lsjsp.solvers.protocol import Budget, Listener

_POINTS, _OPERATIONS = (100, 1000), 100_000  # a heuristic's front has the points that hold these, within this range
# Before the end, a point needs so many times the writing of its schedule: for the garbage, and for being shown too.
_RESERVE = {False: 2, True: 5}
_GROWTH = 1.25  # of a front, by what the searches that are under way may still add
_LATER_GOALS = 0.1  # of their usual share
_HEAVIEST = 10**6  # weight


def new_run(problem: Problem, budget: Budget, progress: Listener) -> Run:
    return (FrontRun if problem.objective.measures else Run)(problem, budget, progress)


class FrontRun(Run):
    """Points count in ticks. Its `best` is by the plain sum of the measures.

    Past `most` points, the most crowded are dropped. `floors` are lower bounds on each measure.
    """

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        super().__init__(problem, budget, progress)
        self.axes = [MEASURES.index(name) for name in self.ticks.front]
        self.archive, self.floors, self.proven = Archive[Solution](), [0] * len(self.axes), False
        self.most: float = int(np.clip(_OPERATIONS // self.shop.operation_count, *_POINTS))
        self._values: Sequence[Point] = ()
        self._shown: set[Point] = set()
        self._writing, self._longest = 0.0, 0  # the seconds that a schedule takes for each operation, and their most
        self._thinned = False
        self.decision = self.ticks.decision and self.ticks.decision.counted_in(self.ticks.goal.tick)

    @property
    def points(self) -> Array:
        return np.array(list(self.archive.members), np.int64).reshape(-1, len(self.axes))

    @property
    def complete(self) -> bool:
        return self.proven or tuple(self.floors) in self.archive.members

    @property
    def seconds_left(self) -> float:
        """Before it must turn its points into schedules."""
        operations = self._longest * min(self.most, _GROWTH * len(self.archive.members))
        return self.meter.seconds_left - _RESERVE[bool(self._showing)] * self._writing * operations

    @property
    def done(self) -> bool:
        return super().done or self.seconds_left <= 0 or self.complete

    def point_of(self, solution: Solution) -> tuple[int, ...]:
        return tuple(solution.terms[axis] for axis in self.axes)

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        """It must have been decoded with this run's prices."""
        with self._lock:
            if not solution.excess and self.archive.add(self.point_of(solution), solution):
                self._writing, self._values = self._writing or self._time_writing(solution), ()
                self._longest = max(self._longest, len(solution.order))
                if len(self.archive.members) > 2 * self.most:
                    self._thin()
        super().keep(solution, evaluations)

    def _report(self, evaluations: int = 0, *, metrics: Mapping[str, float] | None = None, **_: Any) -> None:
        with self._lock:
            self.evaluations += evaluations
            self._values = self._values or [tuple(map(self.ticks.to_value, own)) for own in self.archive.members]  # type: ignore[arg-type]
            self._progress(Progress(self.seconds, self.evaluations, front=self._values, metrics=self._logged(metrics)))

    def _show_gains(self, showing: Showing, value: int | None, solution: Callable[[], Solution] | None) -> None:
        if not self._shown.issuperset(members := self.archive.members):
            with showing.turn() as due:
                for point in [point for point in members if point not in self._shown] if due else ():
                    if showing.affordable:
                        self._shown.add(point)
                        self._show(to_schedule(self.problem, self.shop, members[point]))

    def by_measure(self, weights: Sequence[int]) -> Measures:
        """From a weight for each of the front's own."""
        return Measures(**dict.fromkeys(MEASURES, 0) | dict(zip(self.ticks.front, map(int, weights), strict=True)))

    def whole(self, weights: Array, finest: int = 10) -> Array:
        """Whole numbers in about this proportion, from `finest` on where that lets no sum overflow, and at least 1."""
        room = max(1, 2**56 // max(1, self.ticks.ceiling(self.ticks.horizon)))
        scale = min(_HEAVIEST / weights.max(), room / weights.max(), finest / weights.min())
        return np.maximum(1, np.rint(weights * scale)).astype(np.int64)

    def part(self, share: float) -> Budget:
        """Of what is left."""
        seconds = self.budget.seconds and max(1e-6, share * self.seconds_left)
        evaluations = self.budget.evaluations and max(1, math.ceil(share * self.meter.evaluations_left))
        return replace(self.budget, seconds=seconds, evaluations=evaluations)

    def extremes(self, shares: Sequence[float]) -> Iterator["Extreme"]:
        """In turn, for the caller to run. What one leaves of its share of the budget goes to the others."""
        left = 1.0
        if self.decision and self.decision.in_order:  # the later measures count only within the first one's cap
            shares = [shares[0], *(_LATER_GOALS * own for own in shares[1:])]
        for k in sorted(range(len(shares)), key=shares.__getitem__):
            if not (self.best and self.done):
                yield Extreme(self, k, self.part(min(1.0, shares[k] / left)))
            left -= shares[k]

    def result(self) -> Result:
        if not self.archive.members:
            return super().result()
        self._thin()
        front = []
        for point, own in self.archive.members.items():
            front.append(Result(schedule := to_schedule(self.problem, self.shop, own)))
            if point not in self._shown:
                self._show(schedule)
        message = f"of more points, {len(front)} well-spread ones are kept" if self._thinned else self.message
        return Result(
            None, None, self.evaluations, message=message, front=front, complete=self.complete, metrics=self._metrics
        )

    def _time_writing(self, solution: Solution) -> float:
        began = time.perf_counter()
        to_schedule(self.problem, self.shop, solution)
        return (time.perf_counter() - began) / len(solution.order)

    def _thin(self) -> None:
        if len(points := list(members := self.archive.members)) > self.most:
            choice = self.decision.choice(points) if self.decision else balanced(points)
            self.archive.members = {points[i]: members[points[i]] for i in well_spread(points, int(self.most), choice)}
            self._thinned = True


class FrontLeg(SubRun):
    """A run that minimises one weighted sum of a front's measures."""

    whole: FrontRun

    def hand_on(self, solution: Solution) -> None:
        """Offer a solution to the front."""
        self.whole.keep(decode(self.whole.shop, solution.order, solution.sizes, solution.choice))


class Extreme(FrontLeg):
    """Of the front's `k`-th measure alone. It begins from the best point so far, and its bounds become floors."""

    def __init__(self, front: FrontRun, k: int, budget: Budget) -> None:
        alone = front.by_measure([own == k for own in range(len(front.axes))])
        goal, self._unit = _reduced(front.ticks.goal.weighted(alone))
        super().__init__(front, replace(front.ticks, goal=goal), budget)
        self._k = k
        self.raise_bound(self.bound)
        if members := front.archive.members:
            best = members[min(members, key=lambda point: point[k])]
            self.keep(decode(self.shop, best.order, best.sizes, best.choice))

    def raise_bound(self, bound: int) -> None:
        super().raise_bound(bound)
        self.whole.floors[self._k] = max(self.whole.floors[self._k], self.bound * self._unit)


def _reduced(goal: Goal) -> tuple[Goal, int]:
    """As it would be if the problem had asked for it, so that searches know a plain makespan. With its new unit."""
    unit = math.gcd(*goal.prices) or 1
    single = {name: getattr(goal, name) // unit for name in ("makespan", "setup", "lot", "past_late", "past_flow")}
    rows = {name: tuple(price // unit for price in getattr(goal, name)) for name in ("flow", "late", "busy", "idle")}
    return goal._replace(tick=tidy(goal.tick * unit), **single, **rows), unit  # type: ignore[arg-type]
