"""The material rule: at no moment have the lots that began a step taken more units than have arrived there."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task
from lsjsp.model.shop.job import Job, finished_at, in_stock
from lsjsp.model.values import Time, text


def beginning(problem: Problem, task: Task) -> tuple[str, Time]:
    """What takes the units, and when."""
    return ("the processing", task.start) if problem.detached else ("the setup", task.setup_start)


def shortages(
    problem: Problem, rule: str, tasks: list[Task], each: int, arrivals: list[tuple[Time, int]], source: str
) -> Iterator[Violation]:
    """Every unit of the `tasks` takes `each` of the units that arrive."""
    arrivals, taken = sorted(arrivals), 0
    times, totals = [time for time, _ in arrivals], list(accumulate((units for _, units in arrivals), initial=0))
    for task in sorted(tasks, key=lambda task: beginning(problem, task)):
        what, begins = beginning(problem, task)
        if (taken := taken + each * task.quantity) > (arrived := totals[bisect_right(times, begins)]):
            detail = f"{what} starts at {text(begins)} and brings the units taken {source} to {taken}"
            yield broken(rule, task, f"{detail}, but only {arrived} have arrived")


def links(
    problem: Problem, job: Job, firsts: list[Task], lasts: dict[str, tuple[Job, list[Task]]]
) -> Iterator[Violation]:
    """Between the job's tasks at its first step, and those of all jobs at their last."""
    for name, each in job.needs.items():
        supplier, tasks = lasts[name]
        made = [(task.end, task.quantity) for task in tasks] + in_stock(supplier)
        yield from shortages(problem, "needs", firsts, each, made, f"from job {name}")
    for name in job.after:
        supplier, tasks = lasts[name]
        complete = max([finished_at(supplier), *(task.end for task in tasks)])
        for task in firsts:
            what, begins = beginning(problem, task)
            if begins < complete:
                detail = f"{what} starts at {text(begins)}, but job {name} is complete only at {text(complete)}"
                yield broken("after", task, detail)
