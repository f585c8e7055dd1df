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
    """In a worker: the proven optimum, from the store or an exact solver; failing that, the best schedule known.

    With no time for a proof, a problem that has no schedule yet gets one from `ga`, within the study's budget.
    """
    store = References(Path(plan.config.references))
    known = store.get(problem.fingerprint, problem)
    if known.proven or (known.value is not None and not plan.config.proof_seconds):
        return Yardstick.of(known)
    logging.getLogger("lsjsp").setLevel(logging.ERROR)  # or each problem would announce its move to HiGHS
    name = "cpsat" if problem.instance.calendars else "milp"  # the first copes far better with calendars
    name, limits = (name, {"seconds": plan.config.proof_seconds}) if plan.config.proof_seconds else ("ga", plan.limits)
    budget = Budget(**limits, interrupted=interrupts.requested)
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
    """In percent, one for each seed. The primal integral is the mean gap over the evaluations, or else the seconds.

    Where the reference is 0, the gap is the absolute difference.
    """
    budget, found = Budget(**plan.limits, interrupted=stop), []
    for seed in seeds:
        result = solver.solve(problem, budget, seed)
        if stop():
            raise KeyboardInterrupt
        if budget.evaluations and (result.evaluations or 0) > budget.evaluations:
            raise InputError(
                f"the solver spent {result.evaluations} evaluations, more than its budget; make it stop there"
            )
        if result.objective is None:
            found.append(NO_SCHEDULE)
        elif plan.config.score == "gap":
            gap = Yardstick(reference, "best_known").gap(result.objective)
            found.append(_capped(float(result.objective) if gap is None else gap))
        else:
            clock = "evaluations" if budget.evaluations else "seconds"
            curve = [(getattr(point, clock), float(point.best or 0)) for point in gains(result.trace)]
            found.append(100 * primal_integral(curve, reference, plan.limits[clock]) / plan.limits[clock])
    return found


def _capped(gap: float) -> float:
    """Tardiness can be many times its optimum, so past `_WORST` a larger gap still scores a little worse."""
    return gap if gap <= _WORST else _WORST + 100 * math.log(gap / _WORST)
