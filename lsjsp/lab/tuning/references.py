"""The values that a study's scores are measured against.

They are fixed when the study first needs them, so that every trial on every machine is scored alike.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import Any

import optuna

from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, gathered, working_for
from lsjsp.lab.running.proofs import attempts, is_worth_trying, prove
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.fronts import FrontBasis
from lsjsp.lab.tracking.gaps import WORDS, GapBasis
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.lab.tuning.plan import Plan
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.values import exact
from lsjsp.solvers.api import solve
from lsjsp.solvers.protocol import Budget

REFERENCES = "references"  # the study's attribute that keeps them, by the fingerprints of the problems


def fixed_references(
    plan: Plan, study: optuna.Study, pool: ProcessPoolExecutor, say: Callable[[str], None]
) -> dict[str, GapBasis]:
    """Return the reference of every problem by its fingerprint. Those that the study lacks are found and stored."""
    specs = {spec.problem.fingerprint: spec for spec in (*plan.train, *plan.test)}
    stored = study.user_attrs.get(REFERENCES, {})
    missing = [fingerprint for fingerprint in specs if fingerprint not in stored]
    if missing:
        say(f"Looking up or proving the optima of {len(missing)} problem(s).")
        driver = Process.current()
        futures = [pool.submit(_find_reference, plan, specs[fingerprint], driver) for fingerprint in missing]
        found = dict(zip(missing, map(_as_stored, gathered(futures)), strict=True))
        with plan.storage().turn():
            stored = found | study.user_attrs.get(REFERENCES, {})  # another machine may have been quicker
            study.set_user_attr(REFERENCES, stored)
    references = {fingerprint: _restored(stored[fingerprint]) for fingerprint in specs}
    say(describe_references(references))
    for fingerprint, reference in references.items():
        if reference.against != "optimum":
            say(f"  {specs[fingerprint].problem_label}: not proven; using the {reference} ({reference.by})")
    return references


def describe_references(references: Mapping[str, GapBasis]) -> str:
    """Return sentences that say what the scores are measured against."""
    counts = Counter(reference.against for reference in references.values())
    kinds = " and ".join(f"the {WORDS[kind]} on {count} problem(s)" for kind, count in counts.items())
    sentences = [f"Scores are against {kinds}."]
    zero_count = sum(reference.value == 0 for reference in references.values())
    if zero_count:
        sentences.append(
            f"On {zero_count} that is 0, so a gap there is the absolute difference, with a unit counted as 1 %."
        )
    if any(isinstance(reference, FrontBasis) for reference in references.values()):
        sentences.append("A front's gap is the share of that hypervolume that it lacks.")
    return " ".join(sentences)


def _find_reference(plan: Plan, spec: RunSpec, driver: Process) -> GapBasis:
    """Return the optimum that is planted, stored or now proven, or else the best schedule known.

    This runs in a worker. With no time for a proof, a problem that has no schedule yet gets one from `ga`, within the
    study's budget.
    """
    if spec.planted.proven:
        return GapBasis.of(spec.planted)
    problem = spec.problem
    budget = Budget(**plan.limits, interrupted=interrupts.requested)
    if problem.objective.measures:
        with working_for(driver):
            return _reference_front(plan, problem, budget)
    folder = Path(plan.config.references)
    if is_worth_trying(problem, plan.config.proof_seconds, folder):
        prove(problem, plan.config.proof_seconds, folder, driver)
    store = References(folder)
    known = store.get(problem.fingerprint, problem)
    if known.value is not None:
        return GapBasis.of(known)
    with working_for(driver):
        found = Reference.of(problem, _solved_by_ga(problem, budget), "ga, seed 0")
    return GapBasis.of(store.improve(problem, found).merged(found))


def _reference_front(plan: Plan, problem: Problem, budget: Budget) -> GapBasis:
    """Return the union of several fronts. The tuned solver's joins it, or all its trials might lie out of range."""
    proof_seconds = plan.config.proof_seconds
    results = attempts(problem, proof_seconds) if proof_seconds else {}
    if not any(result.front for result in results.values()):
        results["ga"] = _solved_by_ga(problem, budget)
    with closing(SolverRunner(plan.solver)) as solver:
        with_defaults = solver.solve(problem, budget, 0)
    candidates = [*results.items(), (plan.solver.name, with_defaults)]
    with_front = [(name, result) for name, result in candidates if result.front]
    names = dict.fromkeys(name for name, _ in with_front)
    return FrontBasis.of_results(problem, [result for _, result in with_front], " and ".join(names))


def _solved_by_ga(problem: Problem, budget: Budget) -> Result:
    result = solve(problem, "ga", budget)
    if result.schedule is None:
        raise InputError(f"{problem.instance.name} {problem.variant}: {result.message}")
    return result


def _as_stored(reference: GapBasis) -> list[Any]:
    fields: list[Any] = [str(reference.value), reference.against, reference.by]
    if isinstance(reference, FrontBasis):
        fields += [reference.measures, reference.union, reference.worst]
    return fields


def _restored(fields: list[Any]) -> GapBasis:
    digits, against, by, *front = fields
    value = exact(Decimal(digits), "a reference")
    if not front:
        return GapBasis(value, against, by)
    measures, union, worst = front
    return FrontBasis(value, against, by, measures=measures, union=union, worst=worst)
