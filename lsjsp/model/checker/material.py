"""The material rule: at no moment have the lots that began a step taken more units than have arrived there.

The rules between jobs, `needs` and `after`, are here too.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, finished_at, in_stock
from lsjsp.model.values import Time, text


def beginning(problem: Problem, task: Task) -> tuple[str, Time]:
    """Return the phase of a task that takes its units, in words for a message, and the time when it starts."""
    return ("the processing", task.start) if problem.detached else ("the setup", task.setup_start)


def shortages(
    problem: Problem, rule: str, tasks: list[Task], per_unit: int, arrivals: list[tuple[Time, int]], source: str
) -> Iterator[Violation]:
    """Yield a violation for each task that begins before enough units have arrived.

    Every unit of the `tasks` takes `per_unit` of the arriving ones. An arrival is a time and a number of units,
    and `source` says in words where they come from.
    """
    arrivals = sorted(arrivals)
    arrival_times = [time for time, _ in arrivals]
    running_totals = list(accumulate((units for _, units in arrivals), initial=0))
    taken = 0
    for task in sorted(tasks, key=lambda task: beginning(problem, task)):
        phase, begins = beginning(problem, task)
        taken += per_unit * task.quantity
        arrived = running_totals[bisect_right(arrival_times, begins)]
        if taken > arrived:
            detail = f"{phase} starts at {text(begins)} and brings the units taken {source} to {taken}"
            yield broken(rule, task, f"{detail}, but only {arrived} have arrived")


def links(
    problem: Problem, job: Job, first_tasks: list[Task], last_tasks: dict[str, tuple[Job, list[Task]]]
) -> Iterator[Violation]:
    """Yield the violations of a job's `needs` and `after`.

    `first_tasks` are the job's tasks at its first step. `last_tasks` has every job, with its tasks at its last step.
    """
    for name, per_unit in job.needs.items():
        supplier, supplier_tasks = last_tasks[name]
        arrivals = [(task.end, task.quantity) for task in supplier_tasks] + in_stock(supplier)
        yield from shortages(problem, "needs", first_tasks, per_unit, arrivals, f"from job {name}")
    for name in job.after:
        predecessor, predecessor_tasks = last_tasks[name]
        completion = max([finished_at(predecessor), *(task.end for task in predecessor_tasks)])
        for task in first_tasks:
            phase, begins = beginning(problem, task)
            if begins < completion:
                detail = f"{phase} starts at {text(begins)}, but job {name} is complete only at {text(completion)}"
                yield broken("after", task, detail)
