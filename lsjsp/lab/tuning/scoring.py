"""Optima to measure against, and the score of one solver on one problem."""

import logging
import math
from collections.abc import Callable, Iterable
from pathlib import Path

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.contestant import Contestant
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.store.yardstick import Yardstick, gains, primal_integral
from lsjsp.lab.tuning.terms import Plan
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.values import Time
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

NO_SCHEDULE = 1e6  # the score of a run without one; the score of a run with one stays far below
_WORST = 1e3


def settle_reference(plan: Plan, problem: Problem, driver: Process) -> Yardstick:
    """In a worker: the proven optimum, from the store or an exact solver; failing that, the best schedule known."""
    store = References(Path(plan.config.references))
    known = store.get(problem.fingerprint, problem)
    if known.proven:
        return Yardstick.of(known)
    logging.getLogger("lsjsp").setLevel(logging.ERROR)  # or each problem would announce its move to HiGHS
    budget, name = Budget(plan.config.proof_seconds, interrupted=interrupts.requested), "milp"
    name = "cpsat" if problem.instance.calendars else name  # which copes far better with them
    with working_for(driver):
        try:
            result = solve(problem, name, budget)
        except InputError:  # too large for it
            result = solve(problem, name := "ga", budget)
    if result.schedule is None and known.value is None:
        raise InputError(f"{problem.instance.name} {problem.variant}: {result.message}")
    found = Reference.of(problem, result, f"{name}, seed 0")
    return Yardstick.of(store.improve(problem, found).merged(found))


def scores(
    plan: Plan, solver: Contestant, problem: Problem, reference: Time, seeds: Iterable[int], stop: Callable[[], bool]
) -> list[float]:
    """In percent, one for each seed. The primal integral is the mean gap over the evaluation budget.

    Where the reference is 0, the gap is the absolute difference.
    """
    budget, found = Budget(evaluations=plan.config.evaluations, interrupted=stop), []
    for seed in seeds:
        result = solver.solve(problem, budget, seed)
        if stop():
            raise KeyboardInterrupt
        if (result.evaluations or 0) > plan.config.evaluations:
            raise InputError(
                f"the solver spent {result.evaluations} evaluations, more than its budget; make it stop there"
            )
        if result.objective is None:
            found.append(NO_SCHEDULE)
        elif plan.config.score == "gap":
            gap = Yardstick(reference, "best_known").gap(result.objective)
            found.append(_capped(float(result.objective) if gap is None else gap))
        else:
            curve = [(point.evaluations, float(point.best or 0)) for point in gains(result.trace)]
            area = primal_integral(curve, reference, plan.config.evaluations)
            found.append(100 * area / plan.config.evaluations)
    return found


def _capped(gap: float) -> float:
    """Tardiness can be many times its optimum, so past `_WORST` a larger gap still scores a little worse."""
    return gap if gap <= _WORST else _WORST + 100 * math.log(gap / _WORST)
