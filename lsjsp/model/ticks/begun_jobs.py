"""Work under way as routes: the units that enter a job's route at one step are a route of their own.

With variable lots each step is one, and those units join it. Finished units are a stock for the job that needs them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from lsjsp.model.shop.job import Job, entering, finished_at, in_stock
from lsjsp.model.ticks.routes import Arrivals, Link, Route
from lsjsp.model.ticks.splits import most_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.variable_lots import may_vary, repriced
from lsjsp.model.values import Time


def sized(job: Job, demand: int) -> dict[str, int]:
    """The fields of a route that its job's rules give so many units."""
    smallest, largest = min(job.min_lot_size, demand), min(job.max_lot_size or demand, demand)
    lots = min(job.max_lots, most_lots(demand, job.lot_multiple, smallest))
    return {"demand": demand, "lots": lots, "smallest": smallest, "largest": largest, "multiple": job.lot_multiple}


def with_work_under_way(ticks: Ticks, jobs: Sequence[Job], count: Callable[[Time], int], variable: bool) -> Ticks:
    """`ticks` has a whole route for each job."""
    goal, finished = ticks.goal, [count(finished_at(job)) for job in jobs]
    routes, suppliers = list[Route](), list[range]()
    for job, whole, end in zip(jobs, ticks.routes, finished, strict=True):
        steps = {step - 1: _counted(own, count) for step, own in entering(job).items() if step <= len(whole.steps)}
        first, whole = len(routes), whole._replace(finished=end)
        if variable and steps and (len(steps) > 1 or may_vary(_group(job, whole, *min(steps.items())))):
            routes += _sections(job, whole, steps, first)
            suppliers.append(range(len(routes) - 1, len(routes)))
        else:
            routes += [_group(job, whole, step, own) for step, own in steps.items()]
            suppliers.append(range(first, len(routes)))
    stocks = [_counted(in_stock(job), count) for job in jobs]
    routes = [route if route.first_step else _linked(route, suppliers, stocks, finished) for route in routes]
    lasts = {route.job: number for number, route in enumerate(routes)}
    past = [(j, end, ticks.routes[j].release) for j, end in enumerate(finished) if j not in lasts]
    goal = goal._replace(
        past_late=sum(goal.late[j] * max(0, end - goal.due[j]) for j, end, _ in past),
        past_flow=sum(goal.flow[j] * max(0, end - release) for j, end, release in past),
    )
    goal = repriced(goal, [route.job if lasts[route.job] == number else None for number, route in enumerate(routes)])
    return replace(ticks, routes=tuple(routes), goal=goal, finished=max(finished), under_way=True)


def _counted(arrivals: Sequence[tuple[Time, int]], count: Callable[[Time], int]) -> Arrivals:
    return tuple((count(time), units) for time, units in arrivals)


def _group(job: Job, whole: Route, step: int, arrivals: Arrivals) -> Route:
    route = whole._replace(steps=whole.steps[step:], first_step=step, links=() if step else whole.links)
    route = route._replace(unordered=whole.flexible and not route.flexible)
    return _arriving(route._replace(**sized(job, sum(units for _, units in arrivals))), [arrivals])  # type: ignore[arg-type]


def _sections(job: Job, whole: Route, entries: dict[int, Arrivals], first: int) -> Iterator[Route]:
    begin, arrivals = min(entries.items())
    route = _group(job, whole, begin, arrivals)
    yield (route := route._replace(steps=route.steps[:1], unordered=False))
    for section, step in enumerate(whole.steps[begin + 1 :], 1):
        stock = entries.get(begin + section, ())
        link = Link(first + section - 1, 1, step.lag, stock=stock)
        route = route._replace(steps=(step._replace(lag=0),), first_step=begin + section, links=(link,), arrivals=())
        yield (route := route._replace(section=section, **sized(job, route.demand + sum(n for _, n in stock))))  # type: ignore[arg-type]


def _linked(route: Route, suppliers: list[range], stocks: list[Arrivals], finished: list[int]) -> Route:
    """Its links name jobs so far. A job that has no work left only says when the route's units can begin."""
    links, waits = [], list[Arrivals]([((route.steps[0].lag, route.demand),)])
    for link in route.links:
        routes, stock = suppliers[link.supplier], stocks[link.supplier] if link.units else ()
        if routes:
            links.append(link._replace(supplier=routes.start, routes=len(routes), stock=stock))
        if not link.units:
            waits.append(((finished[link.supplier], route.demand),))
        elif not routes:
            covered = [0, *(total // link.units for total in accumulate(units for _, units in stock))]
            waits.append(tuple((time, covered[i + 1] - covered[i]) for i, (time, _) in enumerate(stock)))
    return _arriving(route._replace(links=tuple(links)), waits)


def _arriving(route: Route, sources: list[Arrivals]) -> Route:
    """Each of its units waits for one from every source."""
    arrivals, ready = list[tuple[int, int]](), 0
    for moment in sorted({time for own in sources for time, _ in own}):
        there = min(route.demand, *(sum(units for time, units in own if time <= moment) for own in sources))
        arrivals += [(moment, there - ready)] * (there > ready)
        ready = there
    steps = (route.steps[0]._replace(lag=arrivals[0][0]), *route.steps[1:])
    return route._replace(steps=steps, arrivals=tuple(arrivals) if len(arrivals) > 1 else ())
