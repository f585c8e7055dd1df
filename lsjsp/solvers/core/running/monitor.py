"""Keeping a solver to its budget: the clock and the count of evaluations, and the best schedule so far."""

import math
import threading
import time
from collections.abc import Mapping

from lsjsp.model.objectives.front import Archive
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result, as_metrics
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import Time, highest
from lsjsp.solvers.protocol import Budget, Listener

_UNLIMITED_EVALUATIONS = 2**62


class Meter:
    """A meter says how much of a budget is used. `began` is a reading of `time.perf_counter`."""

    def __init__(self, budget: Budget, began: float) -> None:
        self.budget = budget
        self.began = began
        self.evaluations = 0

    @property
    def seconds(self) -> float:
        """Return the seconds since the run began."""
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        """Return the seconds that remain, which are infinite without a limit."""
        return (self.budget.seconds or math.inf) - self.seconds

    @property
    def evaluations_left(self) -> int:
        """Return the evaluations that remain, which are a huge number without a limit."""
        return (self.budget.evaluations or _UNLIMITED_EVALUATIONS) - self.evaluations

    @property
    def by_clock(self) -> bool:
        """Tell whether only seconds limit the run. Otherwise a seed fixes it, and nothing may depend on timing."""
        return self.budget.evaluations is None and self.budget.seconds is not None

    @property
    def progress(self) -> float:
        """Return the used share of the budget, from 0 to 1. The clock has a say only where no evaluations are set."""
        if self.by_clock:
            return self.seconds / (self.budget.seconds or 1)
        return self.evaluations / (self.budget.evaluations or _UNLIMITED_EVALUATIONS)

    @property
    def expired(self) -> bool:
        """Tell whether the time is up or the run is interrupted, whatever evaluations remain."""
        return self.seconds_left <= 0 or self.budget.interrupted()


class Monitor:
    """A monitor keeps a solver to its budget, and reports its progress. Threads may share one.

    It reads the run's clock, which `progress` carries, so it does not matter when a solver makes it.
    """

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        self._problem = problem
        self._meter = Meter(budget, getattr(progress, "began", time.perf_counter()))
        self._listener = progress
        self._lock = threading.Lock()
        self._best_schedule: Schedule | None = None
        self._best_value: Time | None = None
        self._lower_bound = problem.lower_bound
        self._front = Archive[Schedule]()
        self._metrics: dict[str, float] = {}

    @property
    def seconds(self) -> float:
        """Return the seconds since the run began."""
        return self._meter.seconds

    @property
    def evaluations(self) -> int:
        """Return the evaluations so far."""
        return self._meter.evaluations

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self._meter.evaluations = count

    @property
    def done(self) -> bool:
        """Tell whether the budget is spent, the run is interrupted, or the best schedule meets the lower bound."""
        is_optimal = self._best_value is not None and self._best_value == self._lower_bound
        return self._meter.expired or self._meter.evaluations_left <= 0 or is_optimal

    def offer(self, schedule: Schedule | None) -> None:
        """Count one evaluation, and keep its schedule if it is the best so far, or adds to the front."""
        constraint = self._problem.constraint
        if schedule is not None and constraint and constraint.violation(self._problem.plan(schedule)):
            schedule = None
        if not self._problem.objective.measures:
            self._report(1, schedule=schedule)
            return
        point = () if schedule is None else self._problem.objective.point(self._problem.measures(schedule))
        with self._lock:
            self.evaluations += 1
            if schedule is not None and self._front.add(point, schedule):
                self._best_schedule = schedule
            front = tuple(self._front.members)
            self._listener(Progress(self.seconds, self.evaluations, schedule=self._best_schedule, front=front))

    def log(self, **metrics: float) -> None:
        """Record metrics that the solver defines. Each gets a curve, and its last value is the run's."""
        self._report(metrics=as_metrics(metrics))

    def result(self) -> Result:
        """Return what has been found, for the solver to return in turn."""
        return Result(
            schedule=self._best_schedule,
            lower_bound=self._lower_bound,
            evaluations=self.evaluations,
            seconds=self.seconds,
            front=tuple(map(Result, self._front.members.values())),
            metrics=self._metrics,
        )

    def _report(
        self,
        evaluations: int = 0,
        *,
        value: Time | None = None,
        schedule: Schedule | None = None,
        mean: float | None = None,
        bound: Time | None = None,
        metrics: Mapping[str, float] | None = None,
    ) -> None:
        """Take in what is new, and tell the listener.

        Compiled searches report a bare `value`, and build the schedule only at the end.
        """
        with self._lock:
            self.evaluations += evaluations
            if schedule is not None:
                value = self._problem.value(schedule)
            if value is not None and (self._best_value is None or value < self._best_value):
                self._best_value = value
                self._best_schedule = schedule or self._best_schedule
            self._lower_bound = highest(self._lower_bound, bound) if bound else self._lower_bound
            progress = Progress(
                seconds=self.seconds,
                evaluations=self.evaluations,
                best=self._best_value,
                mean=mean,
                bound=self._lower_bound,
                schedule=self._best_schedule,
                metrics=self._merge_metrics(metrics),
            )
            self._listener(progress)

    def _merge_metrics(self, metrics: Mapping[str, float] | None) -> Mapping[str, float]:
        """Keep new metrics, and return those to report: all that are known if any are new, and otherwise none."""
        if not metrics:
            return {}
        self._metrics = {**self._metrics, **metrics}
        return self._metrics
