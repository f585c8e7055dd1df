"""What an earlier plan is worth to a problem."""

from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.instance import is_at_work
from lsjsp.model.problem import Problem
from lsjsp.model.schedule import Schedule, exact_task
from lsjsp.model.values import text
from lsjsp.solvers.protocol import Resumable, Solver


def admitted(problem: Problem, solver: Solver | None, initial: object) -> Schedule:
    """With exact numbers. None stands for a solver that runs in another process."""
    if not (isinstance(solver, Resumable) or is_at_work(problem.instance)):
        raise InputError("only ga, milp and cpsat start from a plan; use one of them, give now, or leave out initial")
    if not isinstance(initial, Schedule):
        raise InputError(f"initial must be an lsjsp.Schedule, not {show(initial)}; read one with read_schedule")
    if not {task.job for task in initial} & {job.name for job in problem.instance.jobs}:
        raise InputError("initial has none of this shop's orders; give a plan of this shop, or leave it out")
    with at("initial"):
        return Schedule(map(exact_task, initial))


def described(problem: Problem, initial: Schedule) -> str:
    if not (broken := check(problem, initial)):
        measures = problem.measures(initial)
        values = [f"{name} {text(getattr(measures, name))}" for name in problem.objective.measures]
        values = values or [f"{problem.objective} {text(problem.value(initial))}"]
        return f"The initial plan is valid, with {', '.join(values)}."
    old, now = {task.job for task in initial}, {job.name for job in problem.instance.jobs}
    changes = [f"{len(names)} {how}" for names, how in ((now - old, "added"), (old - now, "removed")) if names]
    cause = f"orders were {' and '.join(changes)}" if changes else broken[0]
    return f"The initial plan is no longer valid ({cause}); what still applies of {len(old & now)} order(s) is used."
