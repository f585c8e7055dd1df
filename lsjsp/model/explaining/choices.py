"""A front as a person reads it: a verdict in words, and a table of the alternatives."""

from collections.abc import Iterable, Sequence

from lsjsp.model.explaining.orders import orders_of
from lsjsp.model.objectives.front import Point, roles, well_spread
from lsjsp.model.objectives.objective import Measures, Objective
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.values import Time, text

MOST_SHOWN_POINTS = 7  # alternatives that a person can weigh at a glance


def measures_in_words(objective: Objective) -> list[str]:
    """Return the measures of a front as a sentence names them."""
    return [objective.word_for(name.replace("_", " ")) for name in objective.measures]


def points_of(problem: Problem, front: Sequence[Result]) -> list[Point]:
    """Return the point of each result of a front that has measures."""
    return [problem.objective.point(result.measures) for result in front if result.measures]


def roles_of(problem: Problem, points: Sequence[Point]) -> dict[int, str]:
    """Return the words that mark the extremes and the chosen or balanced point, by the index of each."""
    objective = problem.objective
    role = "chosen" if objective.decide else "balanced"
    return roles(points, measures_in_words(objective), objective.choice(points), role)


def shown_points(problem: Problem, points: Sequence[Point]) -> list[int]:
    """Return the indices of a few well-spread points, which include the extremes and the objective's choice."""
    return well_spread(points, MOST_SHOWN_POINTS, problem.objective.choice(points))


def choice_in_words(objective: Objective, measures: Measures) -> str:
    """Return a point's values in words, with how far each misses its target if that is above 0."""
    point = objective.point(measures)
    targets = objective.targets or (0,) * len(point)
    phrases = []
    for name, value, target in zip(measures_in_words(objective), point, targets, strict=True):
        phrase = f"{name} {text(value)}"
        if value > target > 0:
            phrase += f" ({text(value - target)} above its target)"
        phrases.append(phrase)
    return ", ".join(phrases)


def front_verdict(problem: Problem, result: Result) -> str:
    """Return what a search for a front has found, and whether that is proven, in a few sentences."""
    objective = problem.objective
    *other_measures, last_measure = measures_in_words(objective)
    measures = f"{', '.join(other_measures)} and {last_measure}"
    if objective.decide:
        chosen = result.pick(objective)
        assert chosen.measures
        proof = "is proven best" if result.complete else "is the best found"
        return f"By the {objective}, this {proof}: {choice_in_words(objective, chosen.measures)}."
    if len(result.front) == 1:
        proof = "best" if result.complete else "the best found"
        return f"One plan is {proof} in {measures} alike."
    proof = "complete: no plan beats any of them, and none is missing" if result.complete else "not proven complete"
    return f"{len(result.front)} plans trade off {measures}. The front is {proof}. {_price_of_balance(problem, result)}"


def _price_of_balance(problem: Problem, result: Result) -> str:
    """Return a sentence that compares the balanced plan with the one that is best in the first measure."""
    points = points_of(problem, result.front)
    names = measures_in_words(problem.objective)
    balanced = points[problem.objective.choice(points)]
    extreme = min(points)
    if balanced == extreme:
        return f"The balanced plan has the least {names[0]}."
    differences = []
    for name, value, extreme_value in zip(names, balanced, extreme, strict=True):
        if value != extreme_value:
            amount = text(max(value, extreme_value) - min(value, extreme_value))
            smaller = "fewer" if name in ("lots", "tardy jobs") else "less"
            direction = "more" if value > extreme_value else smaller
            differences.append(f"{amount} {direction} {name} ({text(value)}, not {text(extreme_value)})")
    return f"Against point {points.index(extreme) + 1}, the balanced plan has {', and '.join(differences)}."


def alternatives_table(
    problem: Problem, front: Sequence[Result], shown: Iterable[int]
) -> tuple[list[str], list[list[Time | str]]]:
    """Return a header, and a row for each point whose index is `shown`.

    Rows count the late orders if any job has a due date, and say when all work ends if the clock has a start date.
    """
    instance = problem.instance
    points = points_of(problem, front)
    clock = WallClock.of(instance, max(result.makespan or 0 for result in front))
    has_due_dates = any(job.due is not None for job in instance.jobs)
    point_roles = roles_of(problem, points)

    header = ["point", *map(problem.objective.word_for, problem.objective.measures)]
    if has_due_dates:
        header.append("late orders")
    if clock.start:
        header.append("all work ends")
    header.append("")  # above the roles

    rows = []
    for i in shown:
        schedule = front[i].schedule
        assert schedule
        row: list[Time | str] = [i + 1, *points[i]]
        if has_due_dates:
            row.append(sum(order.late > 0 for order in orders_of(instance, schedule)))
        if clock.start:
            row.append(clock.words(schedule.makespan, ending=True))
        row.append(point_roles.get(i, ""))
        rows.append(row)
    return header, rows
