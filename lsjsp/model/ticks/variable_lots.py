"""Variable lots as the material rule: each step of a job is a route of its own, which needs the one before it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from lsjsp.model.ticks.goal import Goal
from lsjsp.model.ticks.routes import Link, Route
from lsjsp.model.ticks.ticks import Ticks


def may_vary(route: Route) -> bool:
    return route.lots > 1 and len(route.steps) > 1


def with_variable_lots(ticks: Ticks) -> Ticks:
    """Every section keeps the job's release, and the last has its prices."""
    stops = list(accumulate(len(route.steps) if may_vary(route) else 1 for route in ticks.routes))
    if stops[-1] == len(ticks.routes):
        return ticks

    def sections(route: Route) -> Iterator[Route]:
        links = tuple(link._replace(supplier=stops[link.supplier] - 1) for link in route.links)
        yield route._replace(steps=route.steps[:1] if may_vary(route) else route.steps, links=links)
        for s, step in enumerate(route.steps[1:] if may_vary(route) else (), 1):
            link = Link(stops[route.job] - len(route.steps) + s - 1, 1, step.lag)
            yield route._replace(steps=(step._replace(lag=route.steps[0].lag),), first_step=s, links=(link,), section=s)

    routes = tuple(section for route in ticks.routes for section in sections(route))
    goal = repriced(ticks.goal, [route.job if i + 1 == stops[route.job] else None for i, route in enumerate(routes)])
    return replace(ticks, routes=routes, goal=goal, whole_routes=ticks.routes)


def with_consistent_lots(ticks: Ticks) -> Ticks:
    """A restriction of the problem: each of its schedules is one with variable lots too."""
    if not ticks.whole_routes:
        return ticks
    return replace(
        ticks, routes=ticks.whole_routes, goal=repriced(ticks.goal, [*ticks.last_routes.values()]), whole_routes=()
    )


def repriced(goal: Goal, sources: list[int | None]) -> Goal:
    flow, late, due = (tuple(0 if j is None else row[j] for j in sources) for row in (goal.flow, goal.late, goal.due))
    return goal._replace(flow=flow, late=late, due=due)
