"""What a job's rules and the machines' windows allow of lot sizes and lot counts."""

from functools import lru_cache
from typing import NamedTuple

from lsjsp.model.ticks.routes import Option, Route
from lsjsp.model.ticks.splits import fewest_lots
from lsjsp.model.ticks.ticks import Ticks


class LotNeeds(NamedTuple):
    largest: int  # no larger lot is allowed, or fits a window
    safe: int  # a lot of this size fits after any changeover
    fewest: int | None  # fewer lots are not allowed, or cannot hold the demand; None if no number of lots can
    enough: int | None  # this many safe lots hold it


@lru_cache(maxsize=2)
def lots_needed(ticks: Ticks) -> list[LotNeeds]:
    """For each job."""
    needs = []
    for job, route in enumerate(ticks.routes):
        largest, first, safe = (min(capacities(ticks, job, kind)) for kind in ("least", "entry", "most"))
        fewest = fewest_lots(route.demand, route.multiple, largest) if first else None
        fewest = fewest and max(fewest, 1 + ceil_div(route.demand - first, largest), route.least_lots)
        needs.append(LotNeeds(largest, safe, fewest, fewest_lots(route.demand, route.multiple, safe)))
    return needs


def capacities(ticks: Ticks, job: int, kind: str) -> list[int]:
    """For each step, the largest lot that some machine holds after that kind of setup."""
    route = ticks.routes[job]
    if not ticks.rules.fits:
        return [route.largest] * len(route.steps)
    return [
        max(
            _capacity(ticks, route, option, getattr(setup, kind))
            for option, setup in zip(step.options, setups, strict=True)
        )
        for step, setups in zip(route.steps, ticks.setups[job], strict=True)
    ]


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def _capacity(ticks: Ticks, route: Route, option: Option, setup: int) -> int:
    windows = ticks.windows(option.machine)
    if not windows.spans or setup > windows.longest:
        return 0
    return min(route.largest, (windows.longest - setup) // option.unit * option.cycle) if option.unit else route.largest
