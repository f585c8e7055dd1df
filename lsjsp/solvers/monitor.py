"""The clock and the counters of one run."""

import math
import threading
import time

from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time
from lsjsp.solvers.protocol import Budget, Listener


class Monitor:
    """Keeps a solver to its budget and reports its progress. The clock starts when it is made."""

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        self._began = time.perf_counter()
        self._budget, self._progress, self._lock = budget, progress, threading.Lock()
        self._schedule: Schedule | None = None
        self._best: Time | None = None
        self._bound = problem.lower_bound
        self.evaluations = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def done(self) -> bool:
        """The budget is spent, the run is interrupted, or the best schedule meets the lower bound."""
        return self._expired or self._evaluations_left <= 0 or self._best == self._bound

    def offer(self, schedule: Schedule | None) -> None:
        """Count one evaluation, and keep its schedule if it is the best so far."""
        self._report(1, schedule=schedule)

    def result(self) -> Result:
        return Result(self._schedule, self._bound, self.evaluations, self.seconds)

    @property
    def _seconds_left(self) -> float:
        return (self._budget.seconds or math.inf) - self.seconds

    @property
    def _evaluations_left(self) -> int:
        return (self._budget.evaluations or 2**62) - self.evaluations

    @property
    def _expired(self) -> bool:
        return self._seconds_left <= 0 or self._budget.interrupted()

    def _report(
        self,
        evaluations: int = 0,
        *,
        makespan: Time | None = None,
        schedule: Schedule | None = None,
        mean: float | None = None,
        bound: Time | None = None,
    ) -> None:
        """Compiled searches report a bare `makespan`, and build the schedule only at the end."""
        with self._lock:
            self.evaluations += evaluations
            if schedule is not None:
                makespan = schedule.makespan
                if self._schedule is None or makespan < self._schedule.makespan:
                    self._schedule = schedule
            if makespan is not None and (self._best is None or makespan < self._best):
                self._best = makespan
            self._bound = max(self._bound, bound or 0)
            self._progress(Progress(self.seconds, self.evaluations, self._best, mean, self._bound, self._schedule))
