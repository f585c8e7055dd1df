"""What shifts allow of lot sizes and lot counts."""

from collections.abc import Iterable
from typing import NamedTuple

from lsjsp.model.ticks import Route, Ticks


class LotNeeds(NamedTuple):
    largest: int  # no larger lot fits a shift
    safe: int  # a lot of this size fits after any changeover
    fewest: int | None  # fewer lots cannot hold the demand; None if no number of lots can
    enough: int | None  # this many safe lots hold it


def lots_needed(ticks: Ticks) -> list[LotNeeds]:
    """For each job."""
    needs = []
    for route, setups in zip(ticks.routes, ticks.setups, strict=True):
        largest, first, safe = (_capacity(route, ticks.shift, column) for column in zip(*setups, strict=True))
        fewest = 1 + ceil_div(route.demand - first, largest) if first else None
        needs.append(LotNeeds(largest, safe, fewest, ceil_div(route.demand, safe) if safe else None))
    return needs


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def _capacity(route: Route, shift: int, setups: Iterable[int]) -> int:
    size = route.demand
    for step, setup in zip(route.steps, setups, strict=True):
        if shift and setup + step.unit * size > shift:
            size = max(0, (shift - setup) // step.unit) if step.unit else 0
    return size
