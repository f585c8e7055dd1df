"""Optima to measure against, and the score of one solver on one problem."""

import math
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.running.proofs import attempts, is_worth_trying, prove
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.fronts import FrontBasis
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.lab.tuning.terms import Plan
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

NO_SCHEDULE = 1e6  # the score of a run without one; the score of a run with one stays far below
_WORST = 1e3


def find_reference(plan: Plan, spec: RunSpec, driver: Process) -> GapBasis:
    """Return the optimum that is planted, stored or now proven, or else the best schedule known.

    This runs in a worker. With no time for a proof, a problem that has no schedule yet gets one from `ga`, within the
    study's budget.
    """
    if spec.planted.proven:
        return GapBasis.of(spec.planted)
    problem = spec.problem
    folder, seconds = Path(plan.config.references), plan.config.proof_seconds
    budget = Budget(**plan.limits, interrupted=interrupts.requested)
    if problem.objective.measures:
        with working_for(driver):
            return _front_basis(plan, problem, attempts(problem, seconds) if seconds else {}, budget)
    if is_worth_trying(problem, seconds, folder):
        prove(problem, seconds, folder, driver)
    store = References(folder)
    if (known := store.get(problem.fingerprint, problem)).value is not None:
        return GapBasis.of(known)
    with working_for(driver):
        found = Reference.of(problem, _solved(problem, budget), "ga, seed 0")
    return GapBasis.of(store.improve(problem, found).merged(found))


def _solved(problem: Problem, budget: Budget) -> Result:
    if (result := solve(problem, "ga", budget)).schedule is None:
        raise InputError(f"{problem.instance.name} {problem.variant}: {result.message}")
    return result


def _front_basis(plan: Plan, problem: Problem, results: dict[str, Result], budget: Budget) -> GapBasis:
    """The front of the study's own solver joins it, or all its trials might lie beyond the reference point."""
    if not any(result.front for result in results.values()):
        results["ga"] = _solved(problem, budget)
    with closing(SolverRunner(plan.solver)) as solver:
        own = solver.solve(problem, budget, 0)
    found = [(who, result) for who, result in (*results.items(), (plan.solver.name, own)) if result.front]
    return FrontBasis.of_results(problem, [result for _, result in found], " and ".join(dict(found)))


def scores(
    plan: Plan,
    solver: SolverRunner,
    problem: Problem,
    reference: GapBasis,
    seeds: Iterable[int],
    stop: Callable[[], bool],
    seen: Callable[[Result], object] = lambda result: None,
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
        seen(result)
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
