"""The run of a solver from outside, as our own parts see it when that solver is built on them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from time import perf_counter

from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result, as_metrics
from lsjsp.solvers.core.running.trace import Trace
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener, Solver

_CURRENT: ContextVar["OutsideRun | None"] = ContextVar("the outside solver's run", default=None)
_MOMENT = 1e-6  # seconds; a budget cannot be 0


class OutsideRun:
    """The solver's `progress`. Evaluations never fall, and each metric keeps its last value."""

    needs_schedules = True  # nobody believes this solver's bare values

    def __init__(self, problem: Problem, budget: Budget, listener: Listener) -> None:
        self.problem, self.budget, self.listener = problem, budget, listener
        self.evaluations, self.metrics, self._lock = 0, dict[str, float](), threading.RLock()

    @staticmethod
    def around(progress: Listener | None = None) -> "OutsideRun | None":
        """That of the solver which is calling."""
        return progress if isinstance(progress, OutsideRun) else _CURRENT.get()

    @property
    def began(self) -> float:
        return float(self.listener.began)  # type: ignore[attr-defined]

    def solve(self, solver: Solver, seed: int) -> object:
        """What the solver returns. `BudgetSpent` if it was stopped, and is to be scored on what it has shown."""
        token = _CURRENT.set(self)
        try:
            result = solver.solve(self.problem, self.budget, seed, self)
        except BudgetSpent as spent:
            return spent
        finally:
            _CURRENT.reset(token)
        if not isinstance(result, Result):
            return result
        evaluations = max(result.evaluations or 0, self.evaluations) or result.evaluations
        return replace(
            result, evaluations=evaluations, metrics=as_metrics({**self.metrics, **as_metrics(result.metrics)})
        )

    def __call__(self, point: Progress) -> None:
        with self._lock:
            self.evaluations = max(self.evaluations, point.evaluations or 0)
            if point.metrics:
                self.metrics = as_metrics({**self.metrics, **as_metrics(point.metrics)})
            self.listener(replace(point, evaluations=self.evaluations, metrics=self.metrics if point.metrics else {}))

    def within(self, budget: Budget) -> Budget:
        """For a run inside this one: each of its limits, as far as this run still has it."""
        whole, seconds, evaluations = self.budget, budget.seconds, budget.evaluations
        if seconds and whole.seconds:
            seconds = min(seconds, max(_MOMENT, whole.seconds - (perf_counter() - self.began)))
        if evaluations and whole.evaluations:
            evaluations = min(evaluations, max(1, whole.evaluations - self.evaluations))
        return replace(budget, seconds=seconds, evaluations=evaluations)

    def relaying(self, problem: Problem, progress: Listener) -> Listener:
        """For a run inside this one, whose evaluations add to those so far."""
        counted = 0

        def relay(point: Progress) -> None:
            nonlocal counted
            with self._lock:
                more, counted = point.evaluations - counted, point.evaluations
                progress(replace(point, evaluations=self.evaluations + more) if progress is self else point)

        relay.needs_schedules = problem == self.problem  # type: ignore[attr-defined]
        return relay

    @staticmethod
    @contextmanager
    def loading(run: "OutsideRun | None") -> Iterator[None]:
        """Our kernels load off the clock. In a process of the solver's own they were loaded before it started."""
        began = perf_counter()
        yield
        if run and isinstance(run.listener, Trace):
            run.listener.began += perf_counter() - began
