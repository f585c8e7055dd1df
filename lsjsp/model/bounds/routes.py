"""The least time before a route's lots can begin, and after they end, because of the routes that it is linked to."""

from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from lsjsp.model.ticks.lots import LotNeeds, lots_needed
from lsjsp.model.ticks.splits import extremes
from lsjsp.model.ticks.ticks import Ticks


class Delay(NamedTuple):
    """So many units take `least`, and also `base` plus `rate` for each."""

    least: int = 0
    base: int = 0
    rate: Fraction = Fraction()

    def of(self, units: int) -> int:
        return max(self.least, self.base + units * self.rate.numerator // self.rate.denominator)

    def plus(self, time: int, scale: Fraction | int = 1) -> "Delay":
        """Longer by that time, and for units of which each stands for `scale` of its own."""
        return Delay(self.least + time, self.base + time, self.rate * scale)


class Reach(NamedTuple):
    ready: Delay  # from time 0 until so many units can begin
    onward: Delay  # from the moment when so many are finished until the makespan
    rest: int  # from any lot's end until its job of the instance is complete
    through: int  # from any lot's beginning until its end


@lru_cache(maxsize=2)
def reaches(ticks: Ticks) -> list[Reach]:
    """By route."""
    if not ticks.linked:
        return [Reach(Delay(), Delay(), 0, 0)] * len(ticks.routes)
    routes, count = ticks.routes, len(ticks.routes)
    least = [smallest_lot(ticks, j, need, routes[j].lots) for j, need in enumerate(lots_needed(ticks))]
    own = [_own_delay(ticks, j, size) for j, size in enumerate(least)]
    ready, onward, rest = [Delay()] * count, [Delay()] * count, [0] * count

    def with_own(outer: Delay, j: int) -> Delay:
        """The units that wait for that, and pass the route."""
        return _longest([outer.plus(own[j].least), own[j].plus(outer.of(least[j]))])

    for j in ticks.suppliers_first:
        release = routes[j].steps[0].lag
        delays = [Delay(release, release)]
        for supplier, units, lag, *_ in routes[j].lone_links:
            made = with_own(ready[supplier], supplier).plus(lag)
            delays.append(made.plus(0, units) if units else Delay(made.of(routes[supplier].demand)))
        ready[j] = _longest(delays)
    for j in reversed(ticks.suppliers_first):
        left = with_own(onward[j], j)
        for link in (link for link in routes[j].lone_links if ticks.takes_all(j, link)):
            delay = left.plus(link.lag, Fraction(1, link.units)) if link.units else Delay(left.of(routes[j].demand))
            onward[link.supplier] = _longest([onward[link.supplier], delay])
            if routes[j].section:
                rest[link.supplier] = link.lag + own[j].least + rest[j]
    return list(map(Reach, ready, onward, rest, (delay.least for delay in own)))


def _own_delay(ticks: Ticks, job: int, smallest: int) -> Delay:
    """All the units pass the slowest step, and a smallest lot the others."""
    route = ticks.routes[job]
    passages = [passage(ticks, job, s, smallest, "least") for s in range(len(route.steps))]
    through = sum(passages) + sum(step.lag for step in route.steps[1:])
    return _longest(
        [
            Delay(
                through,
                through - own + passage(ticks, job, s, 0, "least"),
                min(Fraction(own.unit, own.cycle) for own in step.options) / min(route.lots, len(step.options)),
            )
            for s, (step, own) in enumerate(zip(route.steps, passages, strict=True))
        ]
    )


def _longest(delays: list[Delay]) -> Delay:
    """Only the steepest line is kept, so that a long chain costs no more."""
    steepest = max(delays, key=lambda delay: (delay.rate, delay.base))
    return steepest._replace(least=max(delay.of(1) for delay in delays))


def smallest_lot(ticks: Ticks, job: int, need: LotNeeds, lots: int) -> int:
    route = ticks.routes[job]
    if ticks.rules.equal:
        return extremes(route.demand, route.multiple, lots)[0]
    return max(
        route.smallest, route.demand % route.multiple or route.multiple, route.demand - (lots - 1) * need.largest
    )


def passage(ticks: Ticks, job: int, step: int, size: int, kind: str) -> int:
    """The least time from a lot's arrival at a step until it leaves, after that kind of setup."""
    pairs = zip(ticks.routes[job].steps[step].options, ticks.setups[job][step], strict=True)
    return min(option.work(size) + (0 if ticks.rules.detached else getattr(setup, kind)) for option, setup in pairs)


def heads_and_tails(ticks: Ticks, job: int, size: int) -> tuple[list[int], list[int]]:
    """Of lots that have at least this size. The tails reach to the makespan."""
    steps, reach = ticks.routes[job].steps, reaches(ticks)[job]
    heads, arrival = [], max(0, reach.ready.of(size) - steps[0].lag)
    for s, step in enumerate(steps):
        free = min(ticks.state(option.machine).free for option in step.options)
        arrival = max(arrival + step.lag, free)
        lead = max(setup.most for setup in ticks.setups[job][s]) if ticks.rules.detached else 0
        paused = any(ticks.calendars[option.machine] for option in step.options) and not ticks.rules.fits
        heads.append(free if lead and paused else max(free, arrival - lead))  # a setup may be done before a long break
        arrival += passage(ticks, job, s, size, "entry")
    later = (steps[s].lag + passage(ticks, job, s, size, "least") for s in range(len(steps) - 1, 0, -1))
    return heads, list(accumulate(later, initial=reach.onward.of(size)))[::-1]
