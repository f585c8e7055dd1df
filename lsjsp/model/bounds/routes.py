"""The least time before a route's lots can begin a step, and after they end it.

These are the *heads* and *tails* of the steps. They count the rest of the route, and reach on through the routes that
it is linked to. They are lower bounds because every lot gets its quickest option and least setup, and meets no other
job. A `job` here is the number of a route, and a kind of setup is the name of a field of `SetupRange`.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from lsjsp.model.ticks.lots import LotNeeds, lots_needed
from lsjsp.model.ticks.splits import even_split_extremes
from lsjsp.model.ticks.ticks import Ticks


class Delay(NamedTuple):
    """A delay bounds a time that grows with a number of units: it is at least `least`, and `base` + `rate` × units."""

    least: int = 0
    base: int = 0
    rate: Fraction = Fraction()

    def of(self, units: int) -> int:
        """Return the least time for so many units, rounded down."""
        return max(self.least, self.base + units * self.rate.numerator // self.rate.denominator)

    def plus(self, time: int, scale: Fraction | int = 1) -> "Delay":
        """Return a delay that is longer by `time`, and in which each unit stands for `scale` of the present units."""
        return Delay(self.least + time, self.base + time, self.rate * scale)


class Reach(NamedTuple):
    """A reach holds the least times that a route's links put before and after it."""

    ready: Delay  # from time 0 until so many units can begin
    onward: Delay  # from the moment when so many are finished until the makespan
    rest: int  # from any lot's end until its job of the instance is complete
    through: int  # from any lot's beginning until its end


@lru_cache(maxsize=2)
def reaches(ticks: Ticks) -> list[Reach]:
    """Return the reach of each route. In a shop without links, all its times are 0."""
    if not ticks.has_links:
        return [Reach(ready=Delay(), onward=Delay(), rest=0, through=0)] * len(ticks.routes)
    needs = lots_needed(ticks)
    smallest_sizes = [smallest_lot(ticks, job, need, ticks.routes[job].max_lots) for job, need in enumerate(needs)]
    route_delays = [_route_delay(ticks, job, size) for job, size in enumerate(smallest_sizes)]
    ready = _ready_delays(ticks, route_delays, smallest_sizes)
    onward, rest = _onward_delays(ticks, route_delays, smallest_sizes)
    return [
        Reach(ready=ready[job], onward=onward[job], rest=rest[job], through=route_delay.least)
        for job, route_delay in enumerate(route_delays)
    ]


def _ready_delays(ticks: Ticks, route_delays: list[Delay], smallest_sizes: list[int]) -> list[Delay]:
    """Return each route's delay until its units can begin: they wait for its release, and for each supplier."""
    ready = [Delay()] * len(ticks.routes)
    for job in ticks.suppliers_first:
        route = ticks.routes[job]
        release = route.steps[0].lag
        delays = [Delay(least=release, base=release)]
        for link in route.single_supplier_links:
            supplier = link.supplier
            made = _in_series(ready[supplier], route_delays[supplier], smallest_sizes[supplier])
            delivered = made.plus(link.lag)
            if link.units:
                delays.append(delivered.plus(0, scale=link.units))
            else:  # it waits for all the supplier's units
                delays.append(Delay(least=delivered.of(ticks.routes[supplier].demand)))
        ready[job] = _longest(delays)
    return ready


def _onward_delays(ticks: Ticks, route_delays: list[Delay], smallest_sizes: list[int]) -> tuple[list[Delay], list[int]]:
    """Return the `onward` and the `rest` of each route's reach.

    A supplier's last units must still pass a route that takes them all. Any other link is left out, since that route
    can end without them.
    """
    onward = [Delay()] * len(ticks.routes)
    rest = [0] * len(ticks.routes)
    for job in reversed(ticks.suppliers_first):
        route = ticks.routes[job]
        until_makespan = _in_series(onward[job], route_delays[job], smallest_sizes[job])
        for link in route.single_supplier_links:
            if not ticks.takes_all(job, link):
                continue
            if link.units:
                delay = until_makespan.plus(link.lag, scale=Fraction(1, link.units))
            else:  # the whole route waits for the supplier's end
                delay = Delay(least=until_makespan.of(route.demand))
            onward[link.supplier] = _longest([onward[link.supplier], delay])
            if route.section:  # the supplier is an earlier part of the same job
                rest[link.supplier] = link.lag + route_delays[job].least + rest[job]
    return onward, rest


def _in_series(outer: Delay, route_delay: Delay, smallest_size: int) -> Delay:
    """Return the delay of units that pass both a route and an `outer` delay before or after it.

    All of them pass one of the two, and at least a smallest lot adds its time in the other.
    """
    all_in_outer = outer.plus(route_delay.least)
    all_in_route = route_delay.plus(outer.of(smallest_size))
    return _longest([all_in_outer, all_in_route])


def _route_delay(ticks: Ticks, job: int, smallest_size: int) -> Delay:
    """Return the delay of units along one route: all of them pass the slowest step, and a smallest lot the others."""
    route = ticks.routes[job]
    passages = [passage(ticks, job, position, smallest_size, "least") for position in range(len(route.steps))]
    through = sum(passages) + sum(step.lag for step in route.steps[1:])
    delays = []
    for position, step in enumerate(route.steps):
        other_steps = through - passages[position]
        setup = passage(ticks, job, position, 0, "least")  # a lot of no units takes only its setup
        time_per_unit = min(Fraction(option.unit_time, option.units_per_cycle) for option in step.options)
        parallel_lots = ticks.parallel_lots(step, route.max_lots)
        delays.append(Delay(least=through, base=other_steps + setup, rate=time_per_unit / parallel_lots))
    return _longest(delays)


def _longest(delays: list[Delay]) -> Delay:
    """Return a delay that holds, for one unit or more, wherever all of these do.

    Only the steepest line is kept, so that a long chain costs no more.
    """
    steepest = max(delays, key=lambda delay: (delay.rate, delay.base))
    return steepest._replace(least=max(delay.of(1) for delay in delays))


def smallest_lot(ticks: Ticks, job: int, need: LotNeeds, lots: int) -> int:
    """Return a size that no lot can be below if a route is split into so many lots.

    Equal lots have only the even split. Any other lot obeys the least size, is a multiple or carries the demand's
    remainder, and holds what the other lots cannot.
    """
    route = ticks.routes[job]
    if ticks.rules.has_equal_lots:
        return even_split_extremes(route.demand, route.lot_multiple, lots)[0]
    remainder_or_multiple = route.demand % route.lot_multiple or route.lot_multiple
    left_by_other_lots = route.demand - (lots - 1) * need.largest_lot
    return max(route.smallest_lot, remainder_or_multiple, left_by_other_lots)


def passage(ticks: Ticks, job: int, step: int, size: int, kind: str) -> int:
    """Return the least time from a lot's arrival at a step until it leaves, after that kind of setup.

    A detached setup does not count, since it may be done before the lot arrives.
    """
    options = ticks.routes[job].steps[step].options
    return min(
        option.work(size) + (0 if ticks.rules.has_detached_setups else getattr(setup, kind))
        for option, setup in zip(options, ticks.setups[job][step], strict=True)
    )


def heads_and_tails(ticks: Ticks, job: int, size: int) -> tuple[list[int], list[int]]:
    """Return the head and the tail of each step of a route, for lots that have at least this size.

    No setup for a step begins before its head. Each lot that ends a step still needs its tail before the makespan.
    """
    reach = reaches(ticks)[job]
    return _heads(ticks, job, size, reach.ready), _tails(ticks, job, size, reach.onward)


def _heads(ticks: Ticks, job: int, size: int, ready: Delay) -> list[int]:
    """Follow the first lot along the route, and return the earliest start of a setup at each step."""
    steps = ticks.routes[job].steps
    heads = []
    arrival = max(0, ready.of(size) - steps[0].lag)  # the loop adds the release back
    for s, step in enumerate(steps):
        machine_free = min(ticks.state(option.machine).free for option in step.options)
        arrival = max(arrival + step.lag, machine_free)
        setup_lead = max(setup.most for setup in ticks.setups[job][s]) if ticks.rules.has_detached_setups else 0
        may_pause = any(
            ticks.calendars[option.machine] and not ticks.must_fit_window(option.machine) for option in step.options
        )
        if setup_lead and may_pause:
            heads.append(machine_free)  # a setup may be done before a long break
        else:
            heads.append(max(machine_free, arrival - setup_lead))
        arrival += passage(ticks, job, s, size, "entry")
    return heads


def _tails(ticks: Ticks, job: int, size: int, onward: Delay) -> list[int]:
    """Add up the route from its end, and return the least time after each step."""
    steps = ticks.routes[job].steps
    times_backwards = (steps[s].lag + passage(ticks, job, s, size, "least") for s in range(len(steps) - 1, 0, -1))
    tails_backwards = list(accumulate(times_backwards, initial=onward.of(size)))
    return tails_backwards[::-1]
