"""The material rule in an exact model. A job's lots are numbered as they begin."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from lsjsp.model.ticks import Arrivals, Link
from lsjsp.solvers.exact.sums import Model, Sum, total


class End(NamedTuple):
    """A lot as it begins its first step, or as it leaves its last."""

    name: str
    size: Sum
    moment: Sum
    rank: Sum | None


class Supply(NamedTuple):
    lots: Sequence[End]
    in_order: bool  # they end as they are numbered
    largest: int
    unit: float  # that a solver in floating point counts their sizes in


def add_arrivals(model: Model, name: str, arrivals: Arrivals, taken: Sum, moment: Sum) -> None:
    """Of a lot that brings the units `taken` to so many at that `moment`. The first arrival is its lag."""
    totals = accumulate(units for _, units in arrivals)
    for k, ((time, _), before) in enumerate(zip(arrivals[1:], totals, strict=False)):
        waits = model.variable(f"waits_{name}_{k + 2}", 0, 1, taken.value(model.hints) > before)
        model.require(moment >= time, waits)
        model.require(taken <= before, 1 - waits)


def add_link(model: Model, link: Link, supply: Supply, takers: Sequence[End], watch: Callable[[], None]) -> None:
    def wait(taker: End, lot: End, *conditions: Sum) -> None:
        model.require(taker.moment >= lot.moment + link.lag, *conditions)
        if taker.rank and lot.rank:
            model.require(taker.rank >= lot.rank + 1, *conditions)

    def has_arrived(taker: End, lot: End) -> bool:
        earlier = not (taker.rank and lot.rank) or (taker.rank - lot.rank).value(model.hints) > 0
        return earlier and (taker.moment - lot.moment).value(model.hints) >= link.lag

    if not link.units:
        for lot in supply.lots:
            wait(takers[0], lot)
        return
    earlier: list[Sum] = []  # whether each lot had arrived for the taker before
    for k, taker in enumerate(takers):
        needed, arrived, amounts = link.units * total(own.size for own in takers[: k + 1]), list[Sum](), []
        for i, lot in enumerate(supply.lots):
            watch()
            name, hint = f"{lot.name}_{taker.name}", has_arrived(taker, lot)
            sure = supply.in_order and i == 0
            arrived.append(there := Sum(constant=1) if sure else model.variable(f"arrived_{name}", 0, 1, hint))
            wait(taker, lot, there)
            if earlier:
                model.require(there >= earlier[i])
            if not supply.in_order:
                size = hint * int(lot.size.value(model.hints))
                amounts.append(model.variable(f"supplied_{name}", 0, supply.largest, size, False, supply.unit))
                model.require(amounts[-1] <= lot.size)
                model.require(amounts[-1] <= supply.largest * there)
            elif i:
                model.require(there <= arrived[i - 1])
                model.require(total(own.size for own in supply.lots[:i]) >= needed, 1 - there)
        if amounts:
            model.require(total(amounts) >= needed)
        earlier = arrived
