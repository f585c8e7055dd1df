"""The rules that say how late work may be: a step's longest wait, and a job's deadline.

A wait runs from a task's last working moment to the next one's first. So a `setup_start` or an `end` that is written
into a break does not shorten it.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from lsjsp.model.checker.lots import Lots
from lsjsp.model.checker.material import beginning
from lsjsp.model.checker.violation import Violation, broken
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Task, working_span
from lsjsp.model.shop.job import Job, arrival_after, arrivals_by_step, finished_at, has_waits, wait_before
from lsjsp.model.values import Time, text


def waits(problem: Problem, job: Job, lots: Lots) -> Iterator[Violation]:
    """Yield a violation for each task that begins too long after its units have arrived."""
    if not has_waits(job):
        return
    for task, arrival in _arrivals(problem, job, lots):
        longest = wait_before(job, task.step)
        begins, _ = _span_with_lot(problem, task)
        if longest is not None and begins - arrival > longest:
            waited = f"it waits for {text(begins - arrival)} at step {task.step}, from {text(arrival)} on"
            yield broken("max_wait", task, f"{waited}, but at most {text(longest)} is allowed")


def deadline(job: Job, last_tasks: list[Task]) -> Iterator[Violation]:
    """Yield a violation if a job with these tasks at its last step is complete after its deadline."""
    completion = max([finished_at(job), *(task.end for task in last_tasks)])
    if job.deadline is not None and completion > job.deadline:
        late = f"{text(completion - job.deadline)} after its deadline of {text(job.deadline)}"
        yield Violation("deadline", job.name, None, None, f"it is complete at {text(completion)}, {late}")


def _arrivals(problem: Problem, job: Job, lots: Lots) -> Iterator[tuple[Task, Time]]:
    """Yield each task with the time at which its first unit arrived. Units under way are taken as they came."""
    for tasks_by_step in lots.values():
        for step, task in tasks_by_step.items():
            if step - 1 in tasks_by_step:
                _, leaves = _span_with_lot(problem, tasks_by_step[step - 1])
                yield task, arrival_after(job, step - 1, leaves)
    for step, arrivals in arrivals_by_step(job).items():
        arrived_units = list(accumulate(units for _, units in arrivals))
        entering = [tasks_by_step[step] for tasks_by_step in lots.values() if min(tasks_by_step) == step]
        taken = 0
        for task in sorted(entering, key=lambda task: (_span_with_lot(problem, task)[0], task.quantity)):
            if taken < arrived_units[-1]:
                arrival, _ = arrivals[bisect_right(arrived_units, taken)]
                yield task, arrival
            taken += task.quantity


def _span_with_lot(problem: Problem, task: Task) -> tuple[Time, Time]:
    """Return the first and the last working moment at which a task has its lot."""
    _, begins = beginning(problem, task)
    return working_span(problem.instance, task, begins)
