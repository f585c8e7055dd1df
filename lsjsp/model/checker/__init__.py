"""The checker, which decides whether a finished schedule obeys all the rules of a problem.

This package reads the instance as the user gave it, and shares no code with any decoder or model.
Each task is checked alone first. Then come the jobs, the machines, the resources, and the user's constraint.
"""

from collections import defaultdict
from collections.abc import Iterator

from lsjsp.model.checker.lots import Lots, at_step, lot_rules
from lsjsp.model.checker.machines import changeovers, idling, intermingling, overlaps
from lsjsp.model.checker.material import links
from lsjsp.model.checker.resources import shortfalls
from lsjsp.model.checker.tasks import depends_on_order, identify, task_rules
from lsjsp.model.checker.time_limits import deadline, waits
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.job import Job

__all__ = ["Violation", "check"]


def check(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Return every violation of the rules in a schedule. An empty list means that it is valid."""
    jobs = {job.name: job for job in problem.instance.jobs}
    violations: list[Violation] = []
    lots_by_job: dict[str, Lots] = {name: defaultdict(dict) for name in jobs}
    placed: list[Task] = []  # an unidentified or duplicate task is reported once, and no later rule sees it
    for given in schedule:
        task = identify(given, jobs)
        if isinstance(task, Violation):
            violations.append(task)
        elif task.step in lots_by_job[task.job][task.lot]:
            violations.append(broken("duplicate", task, f"step {task.step} is listed twice"))
        else:
            lots_by_job[task.job][task.lot][task.step] = task
            placed.append(task)
            violations += task_rules(problem, jobs[task.job], task)
    violations += _job_rules(problem, jobs, lots_by_job)
    violations += _machine_rules(problem, jobs, placed)
    violations += shortfalls(problem.instance, placed)
    return violations or _users_constraint(problem, schedule)


def _job_rules(problem: Problem, jobs: dict[str, Job], lots_by_job: dict[str, Lots]) -> Iterator[Violation]:
    """Yield the violations in each job's lots and times, and in its links to the jobs that it waits for."""
    last_tasks = {name: (job, at_step(lots_by_job[name], len(job.operations))) for name, job in jobs.items()}
    for name, job in jobs.items():
        lots = lots_by_job[name]
        yield from lot_rules(problem, job, lots)
        yield from links(problem, job, at_step(lots, 1), last_tasks)
        yield from waits(problem, job, lots)
        yield from deadline(*last_tasks[name])


def _machine_rules(problem: Problem, jobs: dict[str, Job], placed: list[Task]) -> Iterator[Violation]:
    """Yield the violations in each machine's sequence of tasks. An outside machine has no sequence."""
    job_numbers = {name: number for number, name in enumerate(jobs)}
    may_intermingle = problem.intermingling and problem.idling  # the rule against idling includes this one
    in_house = Schedule(task for task in placed if task.machine not in problem.instance.outside)
    for tasks in in_house.by_machine().values():
        yield from overlaps(tasks)
        if depends_on_order(problem, tasks[0].machine):
            yield from changeovers(problem, tasks, job_numbers)
        if not may_intermingle:
            yield from intermingling(tasks)
        if not problem.idling:
            yield from idling(problem, tasks)


def _users_constraint(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Call the user's constraint, which only ever sees schedules that obey the other rules."""
    amount = problem.constraint.violation(problem.plan(schedule)) if problem.constraint else 0
    if not amount:
        return []
    return [Violation("constraint", "", None, None, f"{problem.constraint} is broken by {amount:g}")]
