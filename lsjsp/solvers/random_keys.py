"""A problem as a function of numbers between 0 and 1, for any black-box optimiser."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.api import settled_at_sight
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.protocol import BudgetSpent

_ROUNDING = 1e-9  # by which an optimiser may miss its own bounds


class RandomKeys:
    """A candidate is `size` numbers: a key for each lot, a priority for each operation, and a key for each choice of
    a machine.

    Made inside a solver, it joins that solver's run: it counts evaluations, shows gains, and ends the run when the
    budget is spent.
    """

    def __init__(self, problem: Problem) -> None:
        # Imported here, so that `import lsjsp` loads no Numba.
        from lsjsp.solvers.core.running.joining import JoinedRun
        from lsjsp.solvers.evolution.pool import Pool, batch_size, warm_up_copying, warm_up_decoding
        from lsjsp.solvers.evolution.random_keys import jobs_of_numbers, warm_up_candidates

        if not isinstance(problem, Problem):
            raise InputError("RandomKeys takes a Problem, as in RandomKeys(Problem(instance))")
        self._problem = problem
        self._lock = threading.Lock()
        self._evaluations = 0
        self.size: int = 0
        self._outer: OutsideRun | None = None
        # This is the result, if no work is left to plan.
        self._finished = None if problem.why_infeasible else settled_at_sight(problem)
        if self._finished:
            return
        joined = JoinedRun(problem, warm_up_copying, warm_up_candidates, warm_up_decoding)
        self._outer = joined.outer
        self._pool = Pool(joined.run, batch_size(joined.run), 0)
        self.size = len(jobs_of_numbers(self._pool))

    @property
    def evaluations(self) -> int:
        """Return the number of candidates that have been evaluated."""
        return self._evaluations

    def evaluate(self, X: ArrayLike) -> Any:
        """Return each row's objective, or for a front its measures. An invalid row's are higher than any valid one's.

        One candidate alone gives its value alone.
        """
        candidates = self._checked(X)
        values = self._values(np.atleast_2d(candidates))
        values = values[:, 0] if values.shape[1] == 1 else values
        return values if candidates.ndim == 2 else values[0]

    def schedule(self, x: ArrayLike) -> Schedule | None:
        """Return a candidate's schedule, or None if it is invalid. This counts as no evaluation."""
        from lsjsp.solvers.core.decoding.solution import to_schedule

        candidate = np.atleast_2d(self._checked(x))
        if len(candidate) != 1:
            raise InputError(f"schedule takes one candidate, not {len(candidate)}")
        if self._finished:
            return self._finished.schedule
        with self._lock:
            solution = self._pool.solution(self._written(candidate)[0])
        run = self._pool.run
        return None if solution.excess else to_schedule(run.problem, run.shop, solution)

    def result(self) -> Result:
        """Return the best of all that was evaluated, or their front, as a solver's result."""
        with self._lock:
            return self._finished or self._pool.run.result()

    def __deepcopy__(self, _: object) -> "RandomKeys":
        """Optimisers copy their problems, and a copy must count for the same run."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self._outer:
            raise InputError("RandomKeys cannot count evaluations in other processes; give evaluate many rows at once")
        return RandomKeys, (self._problem,)

    def _values(self, rows: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return a column for the objective, or one for each measure of a front."""
        objective = self._problem.objective
        values = np.empty((len(rows), len(objective.measures) or 1))
        with self._lock:
            if self._finished and (measures := self._finished.measures):
                values[:] = objective.point(measures) or objective.value(measures)
                self._evaluations += len(rows)
                return values
            for part in self._pool.batches(len(rows)):
                values[part] = self._pool.values(self._evaluated(rows[part]))
        return values

    def _evaluated(self, candidates: NDArray[np.float64]) -> NDArray[np.int64]:
        pool = self._pool
        rows = self._written(candidates)
        before = pool.run.evaluations = self._outer.evaluations if self._outer else self._evaluations
        try:
            if self._outer:
                pool.evaluate(rows)
            else:
                pool.score_and_keep(rows)
        except BudgetSpent:
            pool.run.result()  # which shows the best
            raise
        finally:
            self._evaluations += pool.run.evaluations - before
        return rows

    def _written(self, candidates: NDArray[np.float64]) -> NDArray[np.int64]:
        from lsjsp.solvers.evolution.random_keys import from_candidates

        rows = np.arange(len(candidates))
        from_candidates(self._pool.genes, np.ascontiguousarray(candidates.clip(0, 1)), rows)
        return rows

    def _checked(self, given: ArrayLike) -> NDArray[np.float64]:
        try:
            candidates = np.asarray(given, float)
        except (TypeError, ValueError):
            raise InputError(f"a candidate must be {self.size} numbers") from None
        if candidates.ndim not in (1, 2) or candidates.shape[-1] != self.size:
            fix = "; transpose it" if candidates.ndim == 2 and len(candidates) == self.size else ""
            raise InputError(
                f"each candidate must be a row of {self.size} numbers, but the shape is {candidates.shape}{fix}"
            )
        for end in (candidates.min(initial=0), candidates.max(initial=1)):
            if not -_ROUNDING <= end <= 1 + _ROUNDING:
                raise InputError(f"a candidate holds {end}; keep its numbers between 0 and 1, as np.clip does")
        return candidates
