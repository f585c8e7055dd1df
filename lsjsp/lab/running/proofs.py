"""An exact solver, and then `ga`, give references that do not come from the runs that are measured against them."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from lsjsp.files.disk import write_atomically
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, cores, gathered, worker_pool, working_for
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.api import make_solver, solve
from lsjsp.solvers.protocol import Budget

_SEED = 2_000_000  # that no run of a suite or a study has
_GA_SHARE = 0.5  # of the proof's seconds, on top of them


def prove_all(problems: Iterable[Problem], seconds: float, folder: Path, say: Callable[[str], object]) -> None:
    """Improve the references in the folder, on all cores, for those problems that are worth trying."""
    distinct = {
        problem.fingerprint: problem
        for problem in problems
        if not problem.objective.measures and not problem.why_infeasible  # a front has no stored reference
    }
    open_problems = [problem for problem in distinct.values() if is_worth_trying(problem, seconds, folder)]
    if not open_problems:
        return
    say(f"Finding references for {len(open_problems)} problem(s), in up to {(1 + _GA_SHARE) * seconds:g} s each.")
    with worker_pool(min(cores(), len(open_problems))) as pool:
        gathered([pool.submit(prove, problem, seconds, folder, Process.current()) for problem in open_problems])


def is_worth_trying(problem: Problem, seconds: float, folder: Path) -> bool:
    """Tell whether the problem has no optimum yet, and has not been tried for as long."""
    if not seconds:
        return False
    known = References(folder).get(problem.fingerprint, problem)
    if known.proven:
        return False
    if known.value is None:
        return True
    try:
        return float(_tried_seconds_file(problem, folder).read_text()) < seconds
    except (OSError, ValueError):
        return True


def prove(problem: Problem, seconds: float, folder: Path, driver: Process) -> None:
    """Improve the stored reference, as a worker's job, and note for how long that was tried."""
    with working_for(driver):
        for solver_name, result in attempts(problem, seconds).items():
            found = Reference.of(problem, result, f"{solver_name}, with proof_seconds={seconds:g}")
            References(folder).improve(problem, found)
        if not interrupts.requested():
            write_atomically(_tried_seconds_file(problem, folder), str(seconds))


def attempts(problem: Problem, seconds: float) -> dict[str, Result]:
    """Return an exact solver's result, and that of `ga` unless the first is a proof, by the solvers' names."""
    logging.getLogger("lsjsp").setLevel(logging.ERROR)  # or each problem would announce its move to HiGHS
    suits_cpsat = problem.instance.calendars or problem.objective.measures
    exact_name = "cpsat" if suits_cpsat else "milp"
    results = {}
    with suppress(InputError):  # the problem is too large for it
        solver = make_solver(exact_name, start="ga")  # a reference is no race, so the model gets the best start
        results[exact_name] = solve(problem, solver, Budget(seconds, interrupted=interrupts.requested))
    if all(result.status in ("feasible", "unknown") for result in results.values()):
        results["ga"] = solve(problem, "ga", Budget(_GA_SHARE * seconds, interrupted=interrupts.requested), _SEED)
    return results


def _tried_seconds_file(problem: Problem, folder: Path) -> Path:
    return folder / f"{problem.fingerprint}.tried"
