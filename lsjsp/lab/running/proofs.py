"""References that do not come from the runs that are measured against them."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from lsjsp.files.disk import write_atomically
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, cores, gathered, worker_pool, working_for
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.api import make_solver, solve
from lsjsp.solvers.protocol import Budget

_SEED = 2_000_000  # that no run of a suite or a study has
_GA_SHARE = 0.5  # of the proof's seconds, on top of them


def attempts(problem: Problem, seconds: float) -> dict[str, Result]:
    """By solver: an exact one's result, and that of `ga` unless the first is a proof."""
    logging.getLogger("lsjsp").setLevel(logging.ERROR)  # or each problem would announce its move to HiGHS
    exact = "cpsat" if problem.instance.calendars or problem.objective.measures else "milp"  # each where it copes best
    found = {}
    with suppress(InputError):  # too large for it
        solver = make_solver(exact, start="ga")  # a reference is no race, so the model gets the best start
        found[exact] = solve(problem, solver, Budget(seconds, interrupted=interrupts.requested))
    if all(result.status in ("feasible", "unknown") for result in found.values()):
        found["ga"] = solve(problem, "ga", Budget(_GA_SHARE * seconds, interrupted=interrupts.requested), _SEED)
    return found


def prove(problem: Problem, seconds: float, folder: Path, driver: Process) -> None:
    """In a worker: improve the stored reference, and note for how long that was tried."""
    with working_for(driver):
        for name, result in attempts(problem, seconds).items():
            References(folder).improve(
                problem, Reference.of(problem, result, f"{name}, with proof_seconds={seconds:g}")
            )
        if not interrupts.requested():
            write_atomically(_tried(problem, folder), str(seconds))


def prove_all(problems: Iterable[Problem], seconds: float, folder: Path, say: Callable[[str], object]) -> None:
    """Those that have no optimum yet, and have not been tried for as long. A front has no stored reference."""
    distinct = {own.fingerprint: own for own in problems if not (own.objective.measures or own.why_infeasible)}
    todo = [own for own in distinct.values() if is_worth_trying(own, seconds, folder)]
    if todo:
        say(f"Finding references for {len(todo)} problem(s), in up to {(1 + _GA_SHARE) * seconds:g} s each.")
        with worker_pool(min(cores(), len(todo))) as pool:
            gathered([pool.submit(prove, problem, seconds, folder, Process.current()) for problem in todo])


def is_worth_trying(problem: Problem, seconds: float, folder: Path) -> bool:
    if not seconds or (known := References(folder).get(problem.fingerprint, problem)).proven:
        return False
    with suppress(OSError, ValueError):
        return known.value is None or float(_tried(problem, folder).read_text()) < seconds
    return True


def _tried(problem: Problem, folder: Path) -> Path:
    return folder / f"{problem.fingerprint}.tried"
