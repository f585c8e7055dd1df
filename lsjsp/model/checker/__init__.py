"""The rules, checked on a finished schedule.

This package reads the instance as the user gave it, and shares no code with any decoder or model.
"""

from collections import defaultdict

from lsjsp.model.checker.lots import Lots, at_step, lot_rules
from lsjsp.model.checker.machines import changeovers, idling, intermingling, overlaps
from lsjsp.model.checker.material import links
from lsjsp.model.checker.resources import shortfalls
from lsjsp.model.checker.tasks import depends_on_order, identify, task_rules
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule

__all__ = ["Violation", "check"]


def check(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Every rule that the schedule breaks. An empty list means that it is valid."""
    jobs = {job.name: job for job in problem.instance.jobs}
    found: list[Violation] = []
    lots: dict[str, Lots] = {name: defaultdict(dict) for name in jobs}
    placed = []
    for given in schedule:
        task = identify(given, jobs)
        if isinstance(task, Violation):
            found.append(task)
        elif task.step in lots[task.job][task.lot]:
            found.append(broken("duplicate", task, f"step {task.step} is listed twice"))
        else:
            lots[task.job][task.lot][task.step] = task
            placed.append(task)
            found += task_rules(problem, jobs[task.job], task)
    lasts = {name: (job, at_step(lots[name], len(job.operations))) for name, job in jobs.items()}
    for name, job in jobs.items():
        found += lot_rules(problem, job, lots[name])
        found += links(problem, job, at_step(lots[name], 1), lasts)
    numbers = {name: i for i, name in enumerate(jobs)}
    for tasks in Schedule(placed).by_machine().values():
        found += overlaps(tasks)
        if depends_on_order(problem, tasks[0].machine):
            found += changeovers(problem, tasks, numbers)
        if not (problem.intermingling and problem.idling):
            found += intermingling(tasks)
        if not problem.idling:
            found += idling(problem, tasks)
    found += shortfalls(problem.instance, placed)
    return found or _users_constraint(problem, schedule)


def _users_constraint(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Call the user's constraint, which only ever sees schedules that obey the other rules."""
    amount = problem.constraint.violation(problem.plan(schedule)) if problem.constraint else 0
    if not amount:
        return []
    return [Violation("constraint", "", None, None, f"{problem.constraint} is broken by {amount:g}")]
