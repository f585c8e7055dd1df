"""Optima to measure against, and the score of one solver on one problem."""

import logging
import math
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.store.fronts import FrontBasis
from lsjsp.lab.store.gaps import GapBasis
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.tuning.terms import Plan
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

NO_SCHEDULE = 1e6  # the score of a run without one; the score of a run with one stays far below
_WORST = 1e3


def find_reference(plan: Plan, problem: Problem, driver: Process) -> GapBasis:
    """In a worker: the proven optimum, from the store or an exact solver; failing that, the best schedule known.

    With no time for a proof, a problem that has no schedule yet gets one from `ga`, within the study's budget.
    """
    store, is_front = References(Path(plan.config.references)), bool(problem.objective.measures)
    known = store.get(problem.fingerprint, problem)
    if known.proven or (known.value is not None and not plan.config.proof_seconds):
        return GapBasis.of(known)
    logging.getLogger("lsjsp").setLevel(logging.ERROR)  # or each problem would announce its move to HiGHS
    name = "cpsat" if problem.instance.calendars or is_front else "milp"  # the first copes far better with calendars
    name, limits = (name, {"seconds": plan.config.proof_seconds}) if plan.config.proof_seconds else ("ga", plan.limits)
    budget = Budget(**limits, interrupted=interrupts.requested)
    with working_for(driver):
        try:
            result = solve(problem, name, budget)
        except InputError:  # too large for it
            result = solve(problem, name := "ga", budget)
        if result.schedule is None and known.value is None:
            raise InputError(f"{problem.instance.name} {problem.variant}: {result.message}")
        if is_front:
            return _front_basis(plan, problem, result, name)
    found = Reference.of(problem, result, f"{name}, seed 0")
    return GapBasis.of(store.improve(problem, found).merged(found))


def _front_basis(plan: Plan, problem: Problem, first: Result, name: str) -> GapBasis:
    """The front of the study's own solver joins it, or all its trials might lie beyond the reference point."""
    budget, results = Budget(**plan.limits, interrupted=interrupts.requested), {name: first}
    if not first.complete and name != "ga":
        results["ga"] = solve(problem, "ga", budget)
    if plan.solver.name not in results:
        with closing(SolverRunner(plan.solver)) as solver:
            results[plan.solver.name] = solver.solve(problem, budget, 0)
    found = {who: result for who, result in results.items() if result.front}
    return FrontBasis.of_results(problem, list(found.values()), f"{' and '.join(found)}, seed 0")


def scores(
    plan: Plan,
    solver: SolverRunner,
    problem: Problem,
    reference: GapBasis,
    seeds: Iterable[int],
    stop: Callable[[], bool],
) -> list[float]:
    """In percent, one for each seed. The primal integral is the mean gap over the evaluations, or else the seconds.

    Where the reference is 0, the gap is the absolute difference. That of a front is in its hypervolume.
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
        gains = reference.gains(problem, result)
        if result.schedule is None:
            found.append(NO_SCHEDULE)
        elif plan.config.score == "gap":
            gap = reference.gap(value := gains[-1].best or 0)
            found.append(_capped(float(value) if gap is None else gap))
        else:
            clock = "evaluations" if budget.evaluations else "seconds"
            curve = [(getattr(point, clock), float(point.best or 0)) for point in gains]
            found.append(100 * reference.integral(curve, plan.limits[clock]) / plan.limits[clock])
    return found


def _capped(gap: float) -> float:
    """Tardiness can be many times its optimum, so past `_WORST` a larger gap still scores a little worse."""
    return gap if gap <= _WORST else _WORST + 100 * math.log(gap / _WORST)
