"""A front as a person reads it."""

from collections.abc import Iterable, Sequence

from lsjsp.model.dates import WallClock
from lsjsp.model.front import Point, roles
from lsjsp.model.orders import orders_of
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.values import Time

FEW = 7  # alternatives that a person can weigh at a glance


def points_of(problem: Problem, front: Sequence[Result]) -> list[Point]:
    return [problem.objective.point(own.measures) for own in front if own.measures]


def front_verdict(problem: Problem, result: Result) -> str:
    *others, last = (name.replace("_", " ") for name in problem.objective.measures)
    between = f"{', '.join(others)} and {last}"
    if len(result.front) == 1:
        return f"One plan is {'best' if result.complete else 'the best found'} in {between} alike."
    proof = "complete: no plan beats any of them, and none is missing" if result.complete else "not proven complete"
    return f"{len(result.front)} plans trade off {between}. The front is {proof}."


def alternatives_table(
    problem: Problem, front: Sequence[Result], shown: Iterable[int]
) -> tuple[list[str], list[list[Time | str]]]:
    """A header, and a row for each point that is `shown`, with its end and its late orders where those exist."""
    instance, points = problem.instance, points_of(problem, front)
    clock = WallClock.of(instance, max(own.makespan or 0 for own in front))
    dated, due = bool(clock.start), any(job.due is not None for job in instance.jobs)
    words, rows = roles(points, problem.objective.measures), list[list[Time | str]]()
    for i in shown:
        schedule = front[i].schedule
        assert schedule
        late = sum(order.late > 0 for order in orders_of(instance, schedule))
        ends = clock.words(schedule.makespan, ending=True)
        rows.append([i + 1, *points[i], *[late] * due, *[ends] * dated, words.get(i, "")])
    return ["point", *problem.objective.measures, *["late orders"] * due, *["all work ends"] * dated, ""], rows
