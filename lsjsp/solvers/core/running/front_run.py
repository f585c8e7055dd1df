"""The run of a built-in solver that seeks a front: the solutions that no other beats in every measure."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lsjsp.model.objectives.front import Archive, Point, balanced, well_spread
from lsjsp.model.objectives.objective import ALL_MEASURES, FUNCTION, Measures
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, to_schedule
from lsjsp.solvers.core.running.front_legs import Extreme
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.running.showing import Showing
from lsjsp.solvers.core.shop.callbacks import forget_failures
from lsjsp.solvers.protocol import Budget, Listener

# A heuristic's front may have as many points as hold these operations, within this range.
_KEPT_OPERATIONS = 100_000
_FEWEST_POINTS = 100
_MOST_POINTS = 1000

# Before the run ends, a point needs so many times the time of building its schedule.
_RESERVE = 2  # for collecting the garbage too
_RESERVE_IF_SHOWN = 5
_EXPECTED_GROWTH = 1.25  # of a front, by what the searches that are under way may still add

_LATER_GOAL_SHARE = 0.1  # of its usual share of the budget, for a measure that a decision does not rank first
_HEAVIEST_WEIGHT = 10**6
_HIGHEST_WEIGHTED_VALUE = 2**56


def new_run(problem: Problem, budget: Budget, progress: Listener) -> Run:
    """Return the kind of run that the problem's objective needs."""
    kind = FrontRun if problem.objective.measures else Run
    run = kind(problem, budget, progress)
    forget_failures(run.shop.functions.measure, run.shop.functions.constraint)
    return run


class FrontRun(Run):
    """A front run keeps an `archive` of solutions by their points, in ticks. `best` is by the measures' plain sum."""

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        super().__init__(problem, budget, progress)
        self.axes = [
            ALL_MEASURES.index(name) for name in self.ticks.front
        ]  # each measure's place in a solution's terms
        self.archive = Archive[Solution]()
        self.floors = [
            NO_BOUND if name == FUNCTION else 0 for name in self.ticks.front
        ]  # a lower bound on each measure
        self.proven = False  # an exact solver has shown that no point is missing
        self.decision = self.ticks.decision and self.ticks.decision.counted_in(self.ticks.goal.tick)
        # Past this many points, the most crowded ones are dropped.
        self.most_points: float = int(
            np.clip(_KEPT_OPERATIONS // self.shop.operation_count, _FEWEST_POINTS, _MOST_POINTS)
        )
        self._was_thinned = False
        self._reported_points: Sequence[Point] = ()  # in the problem's units; empty while they are out of date
        self._shown_points: set[Point] = set()
        self._building_seconds = 0.0  # that building a schedule takes for each operation
        self._most_operations = 0  # in a solution of the front

    @property
    def points(self) -> Array:
        """Return the points of the archive, with a row for each."""
        return np.array(list(self.archive.members), np.int64).reshape(-1, len(self.axes))

    @property
    def complete(self) -> bool:
        """Tell whether the front is known to lack no point, as it is when one point meets all the floors."""
        return self.proven or tuple(self.floors) in self.archive.members

    @property
    def seconds_left(self) -> float:
        """Return the seconds that remain for searching, before the points must be turned into schedules."""
        expected_points = min(self.most_points, _EXPECTED_GROWTH * len(self.archive.members))
        operations = self._most_operations * expected_points
        reserve = _RESERVE_IF_SHOWN if self._showing else _RESERVE
        return self.meter.seconds_left - reserve * self._building_seconds * operations

    @property
    def done(self) -> bool:
        """Tell whether the budget for searching is spent, the run is interrupted, or the front is complete."""
        return super().done or self.seconds_left <= 0 or self.complete

    def point_of(self, solution: Solution) -> tuple[int, ...]:
        """Return a solution's value in each measure of the front."""
        return tuple(solution.terms[axis] for axis in self.axes)

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        """Keep a solution if it adds to the front. It must have been decoded with this run's prices."""
        with self._lock:
            if not solution.excess and self.archive.add(self.point_of(solution), solution):
                self._reported_points = ()
                self._building_seconds = self._building_seconds or self._time_building(solution)
                self._most_operations = max(self._most_operations, len(solution.order))
                if len(self.archive.members) > 2 * self.most_points:
                    self._thin_out()
        super().keep(solution, evaluations)

    def by_measure(self, weights: Sequence[int]) -> Measures:
        """Return weights for all measures, given one for each of the front's. The others get 0."""
        all_weights = dict.fromkeys(ALL_MEASURES, 0)
        all_weights.update(zip(self.ticks.front, map(int, weights), strict=True))
        return Measures(**all_weights)

    def whole_weights(self, weights: Array, finest: int = 10) -> Array:
        """Return whole weights of at least 1 in about this proportion.

        The lightest is `finest`, unless a weighted sum could then overflow.
        """
        highest_value = max(1, self.ticks.ceiling(self.ticks.horizon))
        if self.ticks.goal.function:  # which has no ceiling, but may grow 64-fold before a sum is cut off
            highest_value += 4 * int(np.abs(self.points).max(initial=0))
        heaviest_safe_weight = max(1, _HIGHEST_WEIGHTED_VALUE // highest_value)
        heaviest = min(_HEAVIEST_WEIGHT, heaviest_safe_weight)
        scale = min(heaviest / weights.max(), finest / weights.min())
        return np.maximum(1, np.rint(weights * scale)).astype(np.int64)

    def extremes(self, shares: Sequence[float]) -> Iterator[Extreme]:
        """Yield a leg for each measure alone, for the caller to run in turn, with these shares of the budget.

        The smallest share comes first. What one leg leaves of its share goes to the others.
        """
        if self.decision and self.decision.in_order:  # the later measures count only within the first one's cap
            shares = [shares[0], *(_LATER_GOAL_SHARE * share for share in shares[1:])]
        share_left = 1.0
        for measure in sorted(range(len(shares)), key=shares.__getitem__):
            if not (self.best and self.done):
                budget = self.share_of_rest(min(1.0, shares[measure] / share_left))
                yield Extreme(self, measure, budget)
            share_left -= shares[measure]

    def result(self) -> Result:
        """Return the front, with a schedule for each point."""
        if not self.archive.members:
            return super().result()
        self._thin_out()
        front = []
        for point, solution in self.archive.members.items():
            schedule = to_schedule(self.problem, self.shop, solution)
            front.append(Result(schedule))
            if point not in self._shown_points:
                self._show(schedule)
        message = f"of more points, {len(front)} well-spread ones are kept" if self._was_thinned else self.message
        return Result(
            evaluations=self.evaluations,
            message=self._with_notes(message),
            front=front,
            complete=self.complete,
            metrics=self._metrics,
        )

    def _report(self, evaluations: int = 0, *, metrics: Mapping[str, float] | None = None, **_: Any) -> None:
        """Tell the listener the front's points. A single value, mean or bound says nothing about a front."""
        with self._lock:
            self.evaluations += evaluations
            if not self._reported_points:
                self._reported_points = [self._in_problem_units(point) for point in self.archive.members]
            metrics = self._merge_metrics(metrics)
            self._listener(Progress(self.seconds, self.evaluations, front=self._reported_points, metrics=metrics))

    def _in_problem_units(self, point: Point) -> Point:
        return tuple(self.ticks.to_value(int(value)) for value in point)

    def _show_gains(self, showing: Showing, value: int | None, solution: Callable[[], Solution] | None) -> None:
        """Show the points that have not been shown yet, as far as a turn allows."""
        members = self.archive.members
        if self._shown_points.issuperset(members):
            return
        with showing.turn() as has_turn:
            if not has_turn:
                return
            for point, member in members.items():
                if point not in self._shown_points and showing.affordable:
                    self._shown_points.add(point)
                    self._show(to_schedule(self.problem, self.shop, member))

    def _time_building(self, solution: Solution) -> float:
        """Return the seconds for each operation that building this solution's schedule takes."""
        began = time.perf_counter()
        to_schedule(self.problem, self.shop, solution)
        return (time.perf_counter() - began) / len(solution.order)

    def _thin_out(self) -> None:
        """Cut the archive down to `most_points` well-spread points, among them the one that would be chosen."""
        members = self.archive.members
        points = list(members)
        if len(points) <= self.most_points:
            return
        chosen = self.decision.choice(points) if self.decision else balanced(points)
        kept_points = [points[i] for i in well_spread(points, int(self.most_points), chosen)]
        self.archive.members = {point: members[point] for point in kept_points}
        self._was_thinned = True
