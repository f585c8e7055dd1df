"""A front as a person reads it."""

from collections.abc import Iterable, Sequence

from lsjsp.model.explaining.orders import orders_of
from lsjsp.model.objectives.front import Point, roles, well_spread
from lsjsp.model.objectives.objective import Measures, Objective
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.values import Time, text

FEW = 7  # alternatives that a person can weigh at a glance


def measures_in_words(objective: Objective) -> list[str]:
    """Return the measures of a front as a sentence names them."""
    return [objective.word_for(name.replace("_", " ")) for name in objective.measures]


def points_of(problem: Problem, front: Sequence[Result]) -> list[Point]:
    return [problem.objective.point(own.measures) for own in front if own.measures]


def roles_of(problem: Problem, points: Sequence[Point]) -> dict[int, str]:
    objective = problem.objective
    return roles(
        points, measures_in_words(objective), objective.choice(points), "chosen" if objective.decide else "balanced"
    )


def few_of(problem: Problem, points: Sequence[Point]) -> list[int]:
    return well_spread(points, FEW, problem.objective.choice(points))


def choice_in_words(objective: Objective, measures: Measures) -> str:
    """A point's values, and the goals that it misses."""
    values = zip(measures_in_words(objective), objective.point(measures), objective.targets or (0, 0, 0), strict=False)
    return ", ".join(
        f"{name} {text(own)}" + f" ({text(own - target)} above its target)" * (own > target > 0)
        for name, own, target in values
    )


def front_verdict(problem: Problem, result: Result) -> str:
    *others, last = measures_in_words(problem.objective)
    between = f"{', '.join(others)} and {last}"
    if problem.objective.decide:
        chosen, proof = result.pick(problem.objective), "is proven best" if result.complete else "is the best found"
        assert chosen.measures
        return f"By the {problem.objective}, this {proof}: {choice_in_words(problem.objective, chosen.measures)}."
    if len(result.front) == 1:
        return f"One plan is {'best' if result.complete else 'the best found'} in {between} alike."
    proof = "complete: no plan beats any of them, and none is missing" if result.complete else "not proven complete"
    return f"{len(result.front)} plans trade off {between}. The front is {proof}. {_price_of_balance(problem, result)}"


def _price_of_balance(problem: Problem, result: Result) -> str:
    """Against the plan that is best in the first measure."""
    points, names = points_of(problem, result.front), measures_in_words(problem.objective)
    chosen, first = points[problem.objective.choice(points)], min(points)
    if chosen == first:
        return f"The balanced plan has the least {names[0]}."
    shifts = [
        f"{text(max(own - other, other - own))} {'more' if own > other else 'less'} {name} "
        f"({text(own)}, not {text(other)})"
        for name, own, other in zip(names, chosen, first, strict=True)
        if own != other
    ]
    return f"Against point {points.index(first) + 1}, the balanced plan has {', and '.join(shifts)}."


def alternatives_table(
    problem: Problem, front: Sequence[Result], shown: Iterable[int]
) -> tuple[list[str], list[list[Time | str]]]:
    """A header, and a row for each point that is `shown`, with its end and its late orders where those exist."""
    instance, points = problem.instance, points_of(problem, front)
    clock = WallClock.of(instance, max(own.makespan or 0 for own in front))
    dated, due = bool(clock.start), any(job.due is not None for job in instance.jobs)
    words, rows = roles_of(problem, points), list[list[Time | str]]()
    for i in shown:
        schedule = front[i].schedule
        assert schedule
        late = sum(order.late > 0 for order in orders_of(instance, schedule))
        ends = clock.words(schedule.makespan, ending=True)
        rows.append([i + 1, *points[i], *[late] * due, *[ends] * dated, words.get(i, "")])
    measures = map(problem.objective.word_for, problem.objective.measures)
    return ["point", *measures, *["late orders"] * due, *["all work ends"] * dated, ""], rows
