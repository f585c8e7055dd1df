"""The course of an exact solver's run: a heuristic start, an attempt at a proof, and an account of both."""

import logging
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.objectives.front import Point
from lsjsp.model.problem import Problem, functions_of, ticks_of
from lsjsp.model.result import IMPROVED_ON_START, START_OBJECTIVE, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.running.front_run import FrontRun, new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.heuristics import (
    SHARE_BEFORE_TIDYING,
    STARTS,
    find_start,
    load_heuristics,
    seek_few_changes,
    tidy_without_counting,
)
from lsjsp.solvers.exact.infeasibility import why_no_schedule
from lsjsp.solvers.exact.region import complete_front
from lsjsp.solvers.exact.scaling import scale_of
from lsjsp.solvers.protocol import Budget, Listener

DEFAULT_SECONDS = 120.0  # a proof may never end, so a run without a budget gets this one
_EXPLAINING_SHARE = 0.25  # of the budget that is left, for the schedule that comes nearest to the deadlines


class _OutOfTimeError(Exception):
    """The run ended while a model was being built."""


def give_up_if_done(run: Run) -> None:
    """End an exact solver's attempt at a proof if its run is done."""
    if run.done:
        raise _OutOfTimeError


def is_proven(run: Run) -> bool:
    """Return whether the run's best schedule is optimal, or its front complete."""
    if isinstance(run, FrontRun):
        return run.complete
    return run.valid is not None and run.valid.value == run.bound


@dataclass(frozen=True, kw_only=True)
class ExactSolver(ABC):
    """A solver that proves. `start` names the heuristic whose schedule sets the horizon and is the first incumbent."""

    start: str = "dispatch"
    most_pairs: ClassVar[int]  # of two operations on a machine, or of an operation and a window

    def __post_init__(self) -> None:
        if self.start not in STARTS:
            raise InputError(f"unknown start {show(self.start)}; {suggest(self.start, STARTS)}")

    def admit(self, problem: Problem) -> None:
        """Refuse a problem with a function of the user's, and one whose model would be too large."""
        for function in functions_of(problem).values():
            raise InputError(f"an exact solver cannot see into the function {function.name}; use solver=ga")
        pairs = sum(count * (count - 1) // 2 for count in _operation_counts(ticks_of(problem)))
        self._refuse_too_many(pairs, "pairs of operations share a machine")

    def load(self) -> None:
        """Load all that a run may need, before any clock starts."""
        load_heuristics()

    def load_for(self, problem: Problem) -> None:
        """Load what a run on this problem needs, before its clock starts."""
        load_heuristics(problem)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        """Search until the best schedule is proven optimal, or the budget ends."""
        return self.solve_from(None, problem, budget, seed, progress)

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result:
        """Solve a problem from an earlier plan, if there is one.

        The model has no cost of changes. So its answer has to beat a plan with few changes, which `ga` seeks.
        """
        self.admit(problem)
        self.load_for(problem)
        if budget.unlimited:
            budget = replace(budget, seconds=DEFAULT_SECONDS)
        run = new_run(problem, budget, progress)
        rushed = resume_from(run, initial) if initial else None
        steady_plan = None
        if changing and not changing.is_free:
            seek_few_changes(run, changing, seed, rushed)
            steady_plan = run.result().schedule

        with run.limited_to(run.share_of_budget(SHARE_BEFORE_TIDYING)):
            find_start(run, self.start, seed)
            start_points = _best_points(run)
            prove = partial(self._try_to_prove, seed=seed)
            infeasible = complete_front(run, prove) if isinstance(run, FrontRun) else prove(run)
        if infeasible and not run.valid:
            message = why_no_schedule(run, partial(self._solve_aside, run, seed))
            return replace(run.result(), infeasible=True, message=message)
        self._compare_with_start(run, start_points, "the earlier plan" if initial else self.start)
        if is_proven(run):  # short of a proof, the gains of tidying would pass for the model's
            tidy_without_counting(run, seed)

        if infeasible or (run.valid and run.bound > run.valid.value):
            logging.getLogger("lsjsp").warning("The solver's bound contradicts a valid schedule, and is dropped.")
            return replace(run.result(), lower_bound=None, complete=False)
        result = run.result()
        if changing and steady_plan and result.schedule:
            return replace(result, schedule=changing.cheapest([steady_plan, result.schedule]))
        return result

    @abstractmethod
    def _prove(self, run: Run, seed: int) -> bool:
        """Give the run better schedules and bounds, and return whether its problem was proven infeasible."""

    def _solve_aside(self, run: Run, seed: int, problem: Problem) -> Result:
        """Solve a related problem within a part of the run's budget, without a word to the run's listener."""
        try:
            result = self.solve(problem, run.share_of_rest(_EXPLAINING_SHARE), seed, lambda _: None)
        except InputError:  # its horizon is longer, and so its model may be too large
            return Result()
        run.count(min(result.evaluations or 0, run.meter.evaluations_left))
        return result

    def _try_to_prove(self, run: Run, seed: int) -> bool:
        if not run.done:
            self._refuse_too_many(_window_pairs(run), "pairs of an operation and a window are possible")
        try:
            return self._prove(run, seed)
        except _OutOfTimeError:
            return False

    def _refuse_too_many(self, pairs: int, description: str) -> None:
        if pairs > self.most_pairs:
            raise InputError(
                f"this problem is too large for {type(self).__name__}: {pairs:,} {description}, and the limit is "
                f"{self.most_pairs:,}; use solver=ga"
            )

    def _compare_with_start(self, run: Run, start_points: set[Point], source: str) -> None:
        """Record whether the model found anything better than what it was given."""
        improved = _best_points(run) != start_points
        metrics = {IMPROVED_ON_START: float(improved)}
        if start_points and not isinstance(run, FrontRun):
            (start_value,) = min(start_points)
            metrics[START_OBJECTIVE] = float(run.ticks.to_value(int(start_value)))
        run.log(**metrics)
        if start_points and not improved and not is_proven(run):
            notice = f"{type(self).__name__.lower()} did not improve on its start, which came from {source}"
            run.message = f"{notice}; {run.message}" if run.message else notice


def _operation_counts(ticks: Ticks) -> list[int]:
    """Return how many operations may use each machine."""
    return [sum(ticks.routes[job].max_lots for job, _, _ in visits) for visits in ticks.visits]


def _window_pairs(run: Run) -> int:
    """Return about how many pairs there are of an operation and a window that opens before the horizon."""
    horizon = scale_of(run).horizon
    machines = zip(run.ticks.calendars, _operation_counts(run.ticks), strict=True)
    absences = sum(windows.count_until(horizon) for hours in run.ticks.hours for windows in hours)
    return absences + sum(windows.count_until(horizon) * count for windows, count in machines if windows)


def _best_points(run: Run) -> set[Point]:
    """Return the points of the run's front, or its best objective, in ticks."""
    if isinstance(run, FrontRun):
        return set(run.archive.members)
    return {(run.valid.value,)} if run.valid else set()
