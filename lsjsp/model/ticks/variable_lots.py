"""Variable lots as the material rule: each step of a job is a route of its own, which needs the one before it.

Such a route is called a section.
"""

from dataclasses import replace
from itertools import accumulate
from typing import Any

from lsjsp.model.ticks.goal import BY_ROUTE, Goal
from lsjsp.model.ticks.routes import Link, Route
from lsjsp.model.ticks.ticks import Ticks


def may_vary(route: Route) -> bool:
    """Tell whether a route's lots could differ from one step to the next."""
    return route.max_lots > 1 and len(route.steps) > 1


def with_variable_lots(ticks: Ticks) -> Ticks:
    """Return the problem with each route whose lots may vary cut into sections.

    Every section keeps the job's release, and the last has its prices.
    """
    section_counts = [len(route.steps) if may_vary(route) else 1 for route in ticks.routes]
    if sum(section_counts) == len(ticks.routes):
        return ticks
    last_sections = [total - 1 for total in accumulate(section_counts)]
    routes = tuple(section for route in ticks.routes for section in _sections(route, last_sections))
    price_sources = [route.job if number == last_sections[route.job] else None for number, route in enumerate(routes)]
    return replace(ticks, routes=routes, goal=repriced(ticks.goal, price_sources), whole_routes=ticks.routes)


def with_consistent_lots(ticks: Ticks) -> Ticks:
    """Return the problem with its whole routes again, so that lots keep their sizes.

    That is a restriction of the problem: each of its schedules is one with variable lots too.
    """
    if not ticks.whole_routes:
        return ticks
    goal = repriced(ticks.goal, [*ticks.last_routes.values()])
    return replace(ticks, routes=ticks.whole_routes, goal=goal, whole_routes=())


def repriced(goal: Goal, sources: list[int | None]) -> Goal:
    """Return the goal for new routes. Each takes the prices and the due date of its source, an old route, if any."""

    def moved(by_route: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(0 if source is None else by_route[source] for source in sources)

    moved_fields: dict[str, Any] = {name: moved(getattr(goal, name)) for name in BY_ROUTE}
    return goal._replace(**moved_fields)


def _sections(route: Route, last_sections: list[int]) -> list[Route]:
    """Return the routes that take the place of a whole one. `last_sections` has the number of each job's last."""
    links = tuple(link._replace(supplier=last_sections[link.supplier]) for link in route.links)
    if not may_vary(route):
        return [route._replace(links=links)]
    first_number = last_sections[route.job] + 1 - len(route.steps)
    release = route.steps[0].lag
    sections = [route._replace(steps=route.steps[:1], links=links)]
    for section, step in enumerate(route.steps[1:], 1):
        link = Link(supplier=first_number + section - 1, units=1, lag=step.lag)
        steps = (step._replace(lag=release),)
        sections.append(route._replace(steps=steps, first_step=section, links=(link,), section=section))
    return sections
