"""The clock and the counters of one run."""

import math
import threading
import time
from collections.abc import Mapping

from lsjsp.model.front import Archive
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result, as_metrics
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time
from lsjsp.solvers.protocol import Budget, Listener


class Meter:
    """What is left of a budget."""

    def __init__(self, budget: Budget, began: float) -> None:
        self.budget, self.began, self.evaluations = budget, began, 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        return (self.budget.seconds or math.inf) - self.seconds

    @property
    def evaluations_left(self) -> int:
        return (self.budget.evaluations or 2**62) - self.evaluations

    @property
    def by_clock(self) -> bool:
        """Otherwise a seed fixes the run, and nothing may depend on timing."""
        return self.budget.evaluations is None and self.budget.seconds is not None

    @property
    def progress(self) -> float:
        """From 0 to 1. The clock has a say only where no evaluations are set."""
        return (
            self.seconds / (self.budget.seconds or 1)
            if self.by_clock
            else self.evaluations / (self.budget.evaluations or 2**62)
        )

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0 or self.budget.interrupted()


class Monitor:
    """Keeps a solver to its budget and reports its progress.

    It reads the run's clock, which `progress` carries, so it does not matter when a solver makes it.
    """

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        self._meter = Meter(budget, getattr(progress, "began", time.perf_counter()))
        self._progress, self._lock = progress, threading.Lock()
        self._schedule: Schedule | None = None
        self._best: Time | None = None
        self._problem, self._bound, self._front = problem, problem.lower_bound, Archive[Schedule]()
        self._metrics: dict[str, float] = {}

    @property
    def seconds(self) -> float:
        return self._meter.seconds

    @property
    def evaluations(self) -> int:
        return self._meter.evaluations

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self._meter.evaluations = count

    @property
    def done(self) -> bool:
        """The budget is spent, the run is interrupted, or the best schedule meets the lower bound."""
        return self._meter.expired or self._meter.evaluations_left <= 0 or self._best == self._bound

    def offer(self, schedule: Schedule | None) -> None:
        """Count one evaluation, and keep its schedule if it is the best so far, or adds to the front."""
        if not self._problem.objective.measures:
            self._report(1, schedule=schedule)
            return
        point = () if schedule is None else self._problem.objective.point(self._problem.measures(schedule))
        with self._lock:
            self.evaluations += 1
            if schedule is not None and self._front.add(point, schedule):
                self._schedule = schedule
            front = tuple(self._front.members)
            self._progress(Progress(self.seconds, self.evaluations, schedule=self._schedule, front=front))

    def log(self, **metrics: float) -> None:
        """Metrics of the solver's own. Each gets a curve, and its last value is the run's."""
        self._report(metrics=as_metrics(metrics))

    def result(self) -> Result:
        front = tuple(map(Result, self._front.members.values()))
        return Result(self._schedule, self._bound, self.evaluations, self.seconds, front=front, metrics=self._metrics)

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
        """Compiled searches report a bare `value`, and build the schedule only at the end."""
        with self._lock:
            self.evaluations += evaluations
            if schedule is not None:
                value = self._problem.value(schedule)
            if value is not None and (self._best is None or value < self._best):
                self._best, self._schedule = value, schedule or self._schedule
            self._bound = max(self._bound, bound or 0)
            now = (self.seconds, self.evaluations, self._best, mean, self._bound, self._schedule)
            self._progress(Progress(*now, metrics=self._logged(metrics)))

    def _logged(self, metrics: Mapping[str, float] | None) -> Mapping[str, float]:
        """All of them, at a moment that has any."""
        if metrics:
            self._metrics = {**self._metrics, **metrics}
        return self._metrics if metrics else {}
