"""Work under way as routes: the units that enter a job's route at one step are a route of their own.

With variable lots each step is a route, called a section, and those units join it. Finished units are a stock for the
job that needs them.
"""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.model.shop.job import Job, arrivals_by_step, finished_at, in_stock
from lsjsp.model.ticks.goal import Goal
from lsjsp.model.ticks.routes import Arrivals, Link, Route
from lsjsp.model.ticks.splits import most_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.units import Count
from lsjsp.model.ticks.variable_lots import may_vary, repriced
from lsjsp.model.values import Time


def with_demand(route: Route, job: Job, demand: int) -> Route:
    """Return a route with so many units, and with the limits on lots that its job's rules give that many."""
    smallest = min(job.min_lot_size, demand)
    largest = min(job.max_lot_size or demand, demand)
    lots = min(job.max_lots, most_lots(demand, job.lot_multiple, smallest))
    return route._replace(
        demand=demand, max_lots=lots, smallest_lot=smallest, largest_lot=largest, lot_multiple=job.lot_multiple
    )


def with_work_under_way(ticks: Ticks, jobs: Sequence[Job], count: Count, variable: bool) -> Ticks:
    """Return the problem with routes for only the work that is left. `ticks` must have a whole route for each job."""
    finished = [count(finished_at(job)) for job in jobs]
    routes: list[Route] = []
    suppliers: list[range] = []  # by job: the routes from which its finished units come
    for job, whole_route, finished_time in zip(jobs, ticks.routes, finished, strict=True):
        whole = whole_route._replace(finished=finished_time)
        entries = _entries(job, count)
        first_number = len(routes)
        if variable and _needs_sections(job, whole, entries):
            routes += _sections(job, whole, entries, first_number)
            suppliers.append(range(len(routes) - 1, len(routes)))
        else:
            routes += [_route_from(job, whole, step, arrivals) for step, arrivals in entries.items()]
            suppliers.append(range(first_number, len(routes)))
    stocks = [_in_ticks(in_stock(job), count) for job in jobs]
    routes = [route if route.first_step else _linked(route, suppliers, stocks, finished) for route in routes]
    goal = _goal_for(routes, ticks, finished)
    return replace(ticks, routes=tuple(routes), goal=goal, past_makespan=max(finished), has_begun_jobs=True)


def _entries(job: Job, count: Count) -> dict[int, Arrivals]:
    """Return the unfinished units that enter a job's route, by step from 0."""
    last_step = len(job.operations)
    return {
        step - 1: _in_ticks(arrivals, count) for step, arrivals in arrivals_by_step(job).items() if step <= last_step
    }


def _in_ticks(arrivals: Sequence[tuple[Time, int]], count: Count) -> Arrivals:
    return tuple((count(time), units) for time, units in arrivals)


def _total_units(arrivals: Arrivals) -> int:
    return sum(units for _, units in arrivals)


def _needs_sections(job: Job, whole: Route, entries: dict[int, Arrivals]) -> bool:
    """Tell whether variable lots let the job's remaining units change their lots between steps."""
    if len(entries) != 1:
        return len(entries) > 1
    [(step, arrivals)] = entries.items()
    return may_vary(_route_from(job, whole, step, arrivals))


def _route_from(job: Job, whole: Route, step: int, arrivals: Arrivals) -> Route:
    """Return the route of the units that enter a job's whole route at a step."""
    route = whole._replace(steps=whole.steps[step:], first_step=step, links=() if step else whole.links)
    route = route._replace(is_unordered=whole.is_flexible and not route.is_flexible)
    route = with_demand(route, job, _total_units(arrivals))
    return _with_arrivals(route, [arrivals])


def _sections(job: Job, whole: Route, entries: dict[int, Arrivals], first_number: int) -> list[Route]:
    """Return a route for each step that has work left. The first one will have that number among all routes."""
    first_step = min(entries)
    route = _route_from(job, whole, first_step, entries[first_step])
    route = route._replace(steps=route.steps[:1], is_unordered=False)
    sections = [route]
    for section, step in enumerate(whole.steps[first_step + 1 :], 1):
        joining = entries.get(first_step + section, ())
        link = Link(supplier=first_number + section - 1, units=1, lag=step.lag, stock=joining)
        route = route._replace(
            steps=(step._replace(lag=0),), first_step=first_step + section, links=(link,), arrivals=(), section=section
        )
        route = with_demand(route, job, route.demand + _total_units(joining))
        sections.append(route)
    return sections


def _linked(route: Route, suppliers: list[range], stocks: list[Arrivals], finished: list[int]) -> Route:
    """Return a route whose links name routes, from one whose links name jobs. The three lists are by job.

    A job that has no work left gets no link. It only says when the route's units can begin.
    """
    links = []
    released: Arrivals = ((route.steps[0].lag, route.demand),)
    sources = [released]
    for link in route.links:
        supplying_routes = suppliers[link.supplier]
        stock = stocks[link.supplier] if link.units else ()
        if supplying_routes:
            links.append(link._replace(supplier=supplying_routes.start, routes=len(supplying_routes), stock=stock))
        if not link.units:
            sources.append(((finished[link.supplier], route.demand),))
        elif not supplying_routes:
            sources.append(_covered_by(stock, link.units))
    return _with_arrivals(route._replace(links=tuple(links)), sources)


def _covered_by(stock: Arrivals, parts_per_unit: int) -> Arrivals:
    """Return how many more units can be assembled at each time when parts come into stock."""
    covered = []
    parts = 0
    for time, new_parts in stock:
        units_before = parts // parts_per_unit
        parts += new_parts
        covered.append((time, parts // parts_per_unit - units_before))
    return tuple(covered)


def _with_arrivals(route: Route, sources: list[Arrivals]) -> Route:
    """Return a route each of whose units waits for one unit from every source."""
    moments = {time for source in sources for time, _ in source}
    arrivals = []
    ready_before = 0
    for moment in sorted(moments):
        ready = min(route.demand, *(_units_by(source, moment) for source in sources))
        if ready > ready_before:
            arrivals.append((moment, ready - ready_before))
        ready_before = ready
    first_arrival, _ = arrivals[0]
    steps = (route.steps[0]._replace(lag=first_arrival), *route.steps[1:])
    return route._replace(steps=steps, arrivals=tuple(arrivals) if len(arrivals) > 1 else ())


def _units_by(arrivals: Arrivals, moment: int) -> int:
    return sum(units for time, units in arrivals if time <= moment)


def _goal_for(routes: list[Route], ticks: Ticks, finished: list[int]) -> Goal:
    """Return the goal with each job's prices on its last route, and with the costs of the jobs that have no route."""
    goal = ticks.goal
    last_routes = {route.job: number for number, route in enumerate(routes)}
    ends = {job: end for job, end in enumerate(finished) if job not in last_routes}
    delays = {job: max(0, end - goal.due[job]) for job, end in ends.items()}
    goal = goal._replace(
        past_tardiness=sum(goal.tardiness[job] * delay for job, delay in delays.items()),
        past_flow_time=sum(goal.flow_time[job] * max(0, end - ticks.routes[job].release) for job, end in ends.items()),
        past_max_tardiness=max((goal.max_tardiness[job] * delay for job, delay in delays.items()), default=0),
        past_tardy_jobs=sum(goal.tardy_jobs[job] for job, delay in delays.items() if delay),
        past_earliness=sum(goal.earliness[job] * max(0, goal.due[job] - end) for job, end in ends.items()),
    )
    price_sources = [route.job if last_routes[route.job] == number else None for number, route in enumerate(routes)]
    return repriced(goal, price_sources)
