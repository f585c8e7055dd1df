"""The material rule in an exact model: a lot begins only when there are units for it and for the lots before it.

Units either arrive at given times, or come from other jobs over a link. A job's lots are numbered as they begin.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from lsjsp.model.ticks.routes import Link, Route
from lsjsp.solvers.exact.common.operations import Op, always_before, by_step
from lsjsp.solvers.exact.common.sums import Model, Sum, total
from lsjsp.solvers.exact.common.variables import Variables


class _Handover(NamedTuple):
    """Units that a lot takes as it begins its first step, or that are delivered to it."""

    name: str
    size: Sum
    moment: Sum
    rank: Sum | None


class _Supply(NamedTuple):
    """All that is delivered over one link."""

    deliveries: Sequence[_Handover]
    in_order: bool  # they come as they are listed
    largest: int  # no delivery has more units


def add_arrivals(variables: Variables) -> None:
    """Make each lot wait for the units that arrive after its job's first ones, for which its lag stands."""
    model = variables.model
    for op in variables.ops:
        arrivals = variables.ticks.routes[op.job].arrivals
        if op.step > 0 or not arrivals:
            continue
        taken = total(lot.size for lot in variables.lots[op.job][: op.lot + 1])
        running_totals = accumulate(units for _, units in arrivals[:-1])
        for number, ((time, _), arrived_before) in enumerate(zip(arrivals[1:], running_totals, strict=True), 2):
            waits = model.binary(f"waits_{op}_{number}", model.hint_of(taken) > arrived_before)
            model.require(variables.take[op] >= time, waits)
            model.require(taken <= arrived_before, 1 - waits)


def add_links(variables: Variables) -> None:
    """Make each job's lots wait for the jobs that supply them."""
    routes = variables.ticks.routes
    steps = by_step(variables.ops)
    for job, route in enumerate(routes):
        for link in route.links:
            last_ops = [op for supplier in link.suppliers for op in steps[supplier, len(routes[supplier].steps) - 1]]
            supply = _supply(variables, route, link, last_ops)
            takers = [_handover(variables, op, variables.take[op]) for op in steps[job, 0]]
            if link.units:
                _cover_needs(variables, link, supply, takers)
            else:  # the job waits for all of them
                for delivery in supply.deliveries:
                    _wait(variables.model, link, takers[0], delivery)


def _handover(variables: Variables, op: Op, moment: Sum) -> _Handover:
    return _Handover(name=str(op), size=variables.lot_of(op).size, moment=moment, rank=variables.rank.get(op))


def _supply(variables: Variables, route: Route, link: Link, last_ops: list[Op]) -> _Supply:
    """Return the suppliers' lots as they leave their last steps, and then the link's stock."""
    deliveries = [_handover(variables, op, variables.end[op]) for op in last_ops]
    largest = max(variables.lot_of(op).largest for op in last_ops)
    for k, (time, units) in enumerate(link.stock):
        moment = Sum(constant=time - link.lag)  # stock has no lag, which is added to every delivery
        deliveries.append(_Handover(name=f"stock{k}", size=Sum(constant=units), moment=moment, rank=None))
        largest = max(largest, units)
    lots_end_in_order = len(last_ops) == 1 or (always_before(last_ops[0], last_ops[1]) and not last_ops[0].side_by_side)
    return _Supply(
        deliveries=deliveries, in_order=lots_end_in_order and link in route.single_supplier_links, largest=largest
    )


def _cover_needs(variables: Variables, link: Link, supply: _Supply, takers: list[_Handover]) -> None:
    """Add a binary that says whether a delivery has arrived for a taker. The arrived ones cover all taken so far."""
    model = variables.model
    arrived_for_previous: list[Sum] = []
    for taker_count, taker in enumerate(takers, 1):
        needed = link.units * total(lot.size for lot in takers[:taker_count])
        arrived: list[Sum] = []
        supplied: list[Sum] = []
        for k, delivery in enumerate(supply.deliveries):
            variables.watch()
            name = f"{delivery.name}_{taker.name}"
            if supply.in_order and k == 0:
                has_arrived = Sum(constant=1)
            else:
                has_arrived = model.binary(f"arrived_{name}", _arrives_in_hint(model, link, taker, delivery))
            _wait(model, link, taker, delivery, has_arrived)
            if arrived_for_previous:
                model.require(has_arrived >= arrived_for_previous[k])
            if not supply.in_order:
                supplied.append(_add_supplied_units(variables, name, delivery, has_arrived, supply.largest))
            elif k > 0:
                delivered_before = total(earlier.size for earlier in supply.deliveries[:k])
                model.require(has_arrived <= arrived[-1])
                model.require(delivered_before >= needed, 1 - has_arrived)
            arrived.append(has_arrived)
        if not supply.in_order:
            model.require(total(supplied) >= needed)
        arrived_for_previous = arrived


def _add_supplied_units(variables: Variables, name: str, delivery: _Handover, has_arrived: Sum, largest: int) -> Sum:
    """Add a variable that is at most a delivery's size, and 0 unless that has arrived."""
    model = variables.model
    hint = model.hint_of(has_arrived) * model.hint_of(delivery.size)
    units = model.variable(f"supplied_{name}", 0, largest, hint, integer=False, unit=variables.scale.lot_unit(largest))
    model.require(units <= delivery.size)
    model.require(units <= largest * has_arrived)
    return units


def _wait(model: Model, link: Link, taker: _Handover, delivery: _Handover, *conditions: Sum) -> None:
    model.require(taker.moment >= delivery.moment + link.lag, *conditions)
    if taker.rank and delivery.rank:
        model.require(taker.rank >= delivery.rank + 1, *conditions)


def _arrives_in_hint(model: Model, link: Link, taker: _Handover, delivery: _Handover) -> bool:
    if taker.rank and delivery.rank and model.hint_of(taker.rank) <= model.hint_of(delivery.rank):
        return False
    return model.hint_of(taker.moment) >= model.hint_of(delivery.moment) + link.lag
