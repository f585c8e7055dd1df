"""The heuristics around an exact solver: a first schedule before it, and a choice among equal ones after it."""

from dataclasses import replace

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.ga.solver import MemeticGA
from lsjsp.solvers.ga.tidying import TIDYING, tidy
from lsjsp.solvers.protocol import Budget

STARTS = ("ga", "dispatch", "none")
SHARE_BEFORE_TIDYING = 1 - TIDYING  # of the budget
_GA_EVALUATIONS = 1_500_000
_GA_EVALUATIONS_WITH_SHIFTS = 7_000_000  # moves are cheap there, and a good start pays most
_BOUNDING_FROM = 50  # operations, from which a proof is unlikely and the slower lower bounds are worth their time
_BOUNDING_SHARE = 0.1  # of the budget


def load_heuristics(problem: Problem | None = None) -> None:
    """Compile the kernels that the heuristics need for a problem, or for any problem."""
    ga = MemeticGA()
    if problem is None:
        ga.load()
    else:
        ga.load_for(problem)


def find_start(run: Run, start: str, seed: int) -> None:
    """Give the run a schedule by the heuristic that `start` names, and in a larger shop a tighter bound."""
    should_tighten = run.shop.operation_count >= _BOUNDING_FROM and not isinstance(run, FrontRun)
    if start == "dispatch":
        dispatch(run, np.random.default_rng(seed))
    elif start == "ga":
        with run.limited_to(_ga_budget(run)):
            MemeticGA(search={"bounding": 0} if should_tighten else {}).evolve(run, seed)
    if should_tighten:
        tighten(run, _BOUNDING_SHARE)


def seek_few_changes(run: Run, changing: ChangeCosts, seed: int, rushed: Solution | None) -> None:
    """Let `ga` improve the plan that the run has resumed, where each change has a cost."""
    with run.limited_to(_ga_budget(run)):
        MemeticGA().steady(run, changing, seed, rushed)


def tidy_without_counting(run: Run, seed: int) -> None:
    """Let annealing choose among the schedules that are as good as the best, and count none of its evaluations."""
    evaluations = run.evaluations
    tidy(run, seed)
    run.evaluations = evaluations


def _ga_budget(run: Run) -> Budget:
    """Return a quarter of the run's seconds and at most about half of its evaluations."""
    budget = run.budget
    evaluations = _GA_EVALUATIONS_WITH_SHIFTS if run.problem.shifts else _GA_EVALUATIONS
    if budget.evaluations:
        evaluations = min(evaluations, budget.evaluations // 2 + 1)
    return replace(budget, seconds=budget.seconds and budget.seconds / 4, evaluations=evaluations)
