"""Checking an earlier plan that a user gives a run to start from, and telling the user what it is worth."""

from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule, exact_task
from lsjsp.model.shop.instance import is_at_work
from lsjsp.model.values import text
from lsjsp.solvers.protocol import Resumable, Solver


def admit_initial(problem: Problem, solver: Solver | None, initial: object) -> Schedule:
    """Return the plan with exact numbers, or raise an InputError. A `solver` of None runs in another process."""
    if not (isinstance(solver, Resumable) or is_at_work(problem.instance)):
        raise InputError("only ga, milp and cpsat start from a plan; use one of them, give now, or leave out initial")
    if not isinstance(initial, Schedule):
        raise InputError(f"initial must be an lsjsp.Schedule, not {show(initial)}; read one with read_schedule")
    planned_jobs = {task.job for task in initial}
    if planned_jobs.isdisjoint(job.name for job in problem.instance.jobs):
        raise InputError("initial has none of this shop's orders; give a plan of this shop, or leave it out")
    with at("initial"):
        return Schedule(map(exact_task, initial))


def describe_initial(problem: Problem, initial: Schedule) -> str:
    """Return a sentence that gives the plan's value, or says why it is no longer valid."""
    violations = check(problem, initial)
    if not violations:
        measures = problem.measures(initial)
        values = [f"{name} {text(getattr(measures, name))}" for name in problem.objective.measures]
        if not values:
            values = [f"{problem.objective} {text(problem.value(initial))}"]
        return f"The initial plan is valid, with {', '.join(values)}."

    planned_jobs = {task.job for task in initial}
    current_jobs = {job.name for job in problem.instance.jobs}
    changed_jobs = {"added": current_jobs - planned_jobs, "removed": planned_jobs - current_jobs}
    changes = [f"{len(jobs)} {change}" for change, jobs in changed_jobs.items() if jobs]
    cause = f"orders were {' and '.join(changes)}" if changes else violations[0]
    kept_count = len(planned_jobs & current_jobs)
    return f"The initial plan is no longer valid ({cause}); what still applies of {kept_count} order(s) is used."
