"""The run of a solver from outside the package, which may be built on the package's solvers and decoder.

Such a solver may call `lsjsp.solve` many times. Those inner runs must keep within its budget, add their evaluations to
its count, and load their kernels off its clock. They find its run through `OutsideRun.around`.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from time import perf_counter

from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result, as_metrics
from lsjsp.solvers.core.running.trace import Trace
from lsjsp.solvers.protocol import LEAST_SECONDS, Budget, BudgetSpent, Listener, Solver

_CURRENT_RUN: ContextVar["OutsideRun | None"] = ContextVar("the outside solver's run", default=None)


class OutsideRun:
    """The outside solver gets this as `progress`. Its evaluations never fall, and each metric keeps its last value."""

    needs_schedules = True  # nobody believes this solver's bare values

    def __init__(self, problem: Problem, budget: Budget, listener: Listener) -> None:
        self.problem = problem
        self.budget = budget
        self.listener = listener
        self.evaluations = 0
        self.metrics: dict[str, float] = {}
        self._lock = threading.RLock()

    @staticmethod
    def around(progress: Listener | None = None) -> "OutsideRun | None":
        """Return the run of the outside solver that is calling, or None if none is."""
        return progress if isinstance(progress, OutsideRun) else _CURRENT_RUN.get()

    @property
    def began(self) -> float:
        """Return the reading of `time.perf_counter` at which the run's clock started."""
        return float(self.listener.began)  # type: ignore[attr-defined]

    def solve(self, solver: Solver, seed: int) -> object:
        """Return what the solver returns, or `BudgetSpent` if it was stopped and is scored on what it has shown."""
        token = _CURRENT_RUN.set(self)
        try:
            result = solver.solve(self.problem, self.budget, seed, self)
        except BudgetSpent as spent:
            return spent
        finally:
            _CURRENT_RUN.reset(token)
        if not isinstance(result, Result):
            return result
        evaluations = max(result.evaluations or 0, self.evaluations) or result.evaluations
        return replace(result, evaluations=evaluations, metrics=self._metrics_with(result.metrics))

    def __call__(self, progress: Progress) -> None:
        """Pass a report on to the listener."""
        with self._lock:
            self.evaluations = max(self.evaluations, progress.evaluations or 0)
            if progress.metrics:
                self.metrics = self._metrics_with(progress.metrics)
            metrics = self.metrics if progress.metrics else {}
            self.listener(replace(progress, evaluations=self.evaluations, metrics=metrics))

    def within(self, budget: Budget) -> Budget:
        """Return an inner run's budget, with each of its limits cut to what this run has left."""
        seconds = budget.seconds
        if seconds and self.budget.seconds:
            seconds_left = self.budget.seconds - (perf_counter() - self.began)
            seconds = min(seconds, max(LEAST_SECONDS, seconds_left))
        evaluations = budget.evaluations
        if evaluations and self.budget.evaluations:
            evaluations_left = self.budget.evaluations - self.evaluations
            evaluations = min(evaluations, max(1, evaluations_left))
        return replace(budget, seconds=seconds, evaluations=evaluations)

    def relaying(self, problem: Problem, progress: Listener) -> Listener:
        """Return a listener for an inner run on `problem`. If `progress` is this run, their evaluations add up."""
        relayed_evaluations = 0

        def relay(report: Progress) -> None:
            nonlocal relayed_evaluations
            with self._lock:
                new_evaluations = report.evaluations - relayed_evaluations
                relayed_evaluations = report.evaluations
                if progress is self:
                    report = replace(report, evaluations=self.evaluations + new_evaluations)
                progress(report)

        relay.needs_schedules = problem == self.problem  # type: ignore[attr-defined]
        return relay

    @staticmethod
    @contextmanager
    def loading(run: "OutsideRun | None") -> Iterator[None]:
        """Take the time in which kernels load off the run's clock.

        A solver in a separate process needs no such care, since they were loaded before it started.
        """
        began = perf_counter()
        yield
        if run and isinstance(run.listener, Trace):
            run.listener.began += perf_counter() - began

    def _metrics_with(self, newer: Mapping[str, float]) -> dict[str, float]:
        return as_metrics({**self.metrics, **as_metrics(newer)})
