"""The score of a solver's settings on a problem, in percent of its reference value. Lower is better."""

import math
from collections.abc import Mapping
from statistics import fmean
from typing import Any

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.plan import Plan
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.protocol import Budget

NO_SCHEDULE = 1e6  # the score of a run without a schedule; that of a run with one stays far below
_LARGEST_LINEAR_GAP = 1e3


class Scorer:
    """A scorer runs the solver with one choice of settings, and must be closed after use."""

    def __init__(self, plan: Plan, params: Mapping[str, Any], references: Mapping[str, GapBasis]) -> None:
        self._plan = plan
        self._references = references
        self._budget = Budget(**plan.limits, interrupted=interrupts.requested)
        self._solver = SolverRunner(plan.space.solver_with(params))
        self.run_count = 0
        self.runs_without_breeding = 0

    def training_score(self, problem: Problem) -> float:
        """Return the mean score over the seeds that all trials share."""
        return fmean(self.score(problem, seed) for seed in range(self._plan.config.seeds))

    def score(self, problem: Problem, seed: int) -> float:
        """Return the gap of one run, or its primal integral: the mean gap over the evaluations, or else the seconds.

        Where the reference is 0, the gap is the absolute difference. That of a front is in its hypervolume.
        """
        result = self._solve(problem, seed)
        if result.schedule is None:
            return NO_SCHEDULE
        reference = self._references[problem.fingerprint]
        gains = reference.gains(problem, result)
        if self._plan.config.score == "gap":
            value = gains[-1].best or 0
            gap = reference.gap(value)
            return _compressed(float(value) if gap is None else gap)
        clock = "evaluations" if self._budget.evaluations else "seconds"
        limit = self._plan.limits[clock]
        curve = [(getattr(point, clock), float(point.best or 0)) for point in gains]
        return float(100 * reference.integral(curve, limit) / limit)

    def close(self) -> None:
        """End the solver's process, if it has one."""
        self._solver.close()

    def _solve(self, problem: Problem, seed: int) -> Result:
        result = self._solver.solve(problem, self._budget, seed)
        if interrupts.requested():
            raise KeyboardInterrupt
        spent = result.evaluations or 0
        if self._budget.evaluations and spent > self._budget.evaluations:
            raise InputError(f"the solver spent {spent} evaluations, more than its budget; make it stop there")
        self.run_count += 1
        if result.bred_nothing:
            self.runs_without_breeding += 1
        return result


def _compressed(gap: float) -> float:
    """Return a gap that stays below NO_SCHEDULE and keeps its order, though tardiness can be many times its optimum."""
    if gap <= _LARGEST_LINEAR_GAP:
        return gap
    return _LARGEST_LINEAR_GAP + 100 * math.log(gap / _LARGEST_LINEAR_GAP)
