"""What a job's rules, the machines' windows and people's hours allow of lot sizes and lot counts."""

from functools import lru_cache
from typing import NamedTuple

from lsjsp.model.ticks.hours import longest_hold
from lsjsp.model.ticks.routes import Option, Route
from lsjsp.model.ticks.splits import fewest_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR


class LotNeeds(NamedTuple):
    """These say how large a job's lots can be, and so how many it needs."""

    largest_lot: int  # no larger lot is allowed, or fits a window
    safe_lot: int  # a lot of this size fits after any changeover
    fewest_lots: int | None  # fewer lots are not allowed, or cannot hold the demand; None if no number of lots can
    enough_lots: int | None  # this many safe lots hold it


@lru_cache(maxsize=2)
def lots_needed(ticks: Ticks) -> list[LotNeeds]:
    """Return the needs of each job."""
    return [_needs_of(ticks, job) for job in range(len(ticks.routes))]


def capacities(ticks: Ticks, job: int, kind: str) -> list[int]:
    """Return, for each step, the largest lot that some machine holds after a setup of a kind.

    The `kind` names a field of `SetupRange`.
    """
    route = ticks.routes[job]
    if not ticks.rules.must_fit_windows and not any(ticks.hours):
        return [route.largest_lot] * len(route.steps)
    by_step = []
    for step, setup_ranges in zip(route.steps, ticks.setups[job], strict=True):
        by_option = [
            _capacity(ticks, route, option, getattr(setup_range, kind))
            for option, setup_range in zip(step.options, setup_ranges, strict=True)
        ]
        by_step.append(max(by_option))
    return by_step


def ceil_div(dividend: int, divisor: int) -> int:
    """Return the quotient, rounded up."""
    return -(-dividend // divisor)


def _needs_of(ticks: Ticks, job: int) -> LotNeeds:
    route = ticks.routes[job]
    largest = min(capacities(ticks, job, "least"))
    largest_first_lot = min(capacities(ticks, job, "entry"))
    safe = min(capacities(ticks, job, "most"))
    fewest = fewest_lots(route.demand, route.lot_multiple, largest) if largest_first_lot else None
    if fewest:
        lots_after_first = ceil_div(route.demand - largest_first_lot, largest)
        fewest = max(fewest, 1 + lots_after_first, route.least_lots)
    return LotNeeds(
        largest_lot=largest,
        safe_lot=safe,
        fewest_lots=fewest,
        enough_lots=fewest_lots(route.demand, route.lot_multiple, safe),
    )


def _capacity(ticks: Ticks, route: Route, option: Option, setup: int) -> int:
    """Return the largest allowed lot that fits an option's longest window and its people's hours, with a setup."""
    room = FAR
    if ticks.must_fit_window(option.machine):
        windows = ticks.windows(option.machine)
        if not windows.spans:
            return 0
        room = windows.longest
    for resource, beyond_setup in option.uses:
        longest = longest_hold(ticks, resource, option.machine)
        if beyond_setup:
            room = min(room, longest)
        elif setup > longest:
            return 0
    if setup > room:
        return 0
    if not option.unit_time:
        return route.largest_lot
    cycles = (room - setup) // option.unit_time
    return min(route.largest_lot, cycles * option.units_per_cycle)
