"""The makespan's part in the cost of a child's packing: each machine pays for the time that it ends past a deadline."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import FLOAT, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop, is_outside
from lsjsp.solvers.search.packing.regime import Regime
from lsjsp.solvers.search.packing.state import Packing

NO_MAKESPAN = 2**62
_STATUS = record(makespan=INTEGER, best_makespan=INTEGER, deadline=INTEGER, cost=FLOAT)


@by_reference
class MachineEnds(NamedTuple):
    """The deadline, and what each machine pays for a unit past it. `best_makespan` is of a packing without overruns."""

    prices: Array
    status: Array


def new_machine_ends(shop: Shop, makespan: int, price: float) -> MachineEnds:
    """Begin without a deadline."""
    status = np.array([(makespan, NO_MAKESPAN, NO_MAKESPAN, 0.0)], _STATUS)
    return MachineEnds(prices=np.full(shop.machine_count, price), status=status)


@inline
def set_deadline(shop: Shop, packing: Packing, ends: MachineEnds, regime: Regime) -> None:
    """Move the deadline. When squeezing, also raise the prices of the late machines, and lower the others."""
    status = ends.status[0]
    if regime.is_squeezing:
        status.deadline = max(regime.earliest_deadline, min(status.deadline, status.best_makespan - regime.margin))
        for machine in range(shop.machine_count):
            is_late = _end_of(shop, packing, machine) > status.deadline
            price = ends.prices[machine] * (1 + regime.price_rise if is_late else 1 - regime.price_fall)
            ends.prices[machine] = min(regime.highest_price, max(regime.least_price, price))
    else:
        status.deadline = max(regime.earliest_deadline, status.makespan - regime.margin)
    status.makespan, status.cost = price_ends(shop, packing, ends, regime)


@inline
def moves_an_end(shop: Shop, packing: Packing) -> bool:
    """Return whether the move in hand has touched the last operation of some machine."""
    for i in range(packing.move[0].saved_nodes):
        node = packing.saved_nodes[i]
        if node.next > shop.no_operation or (is_outside(shop, node.machine) and node.after == shop.no_operation):
            return True
    return False


@inline
def price_ends(shop: Shop, packing: Packing, ends: MachineEnds, regime: Regime) -> tuple[int, float]:
    """Return the makespan, and what it and the late machines cost."""
    makespan = 0
    cost = 0.0
    for machine in range(shop.machine_count):
        end = _end_of(shop, packing, machine)
        makespan = max(makespan, end)
        cost += ends.prices[machine] * max(0, end - ends.status[0].deadline)
    if not regime.is_squeezing:
        cost += packing.parameters.makespan_price * makespan
    return makespan, cost


@inline
def _end_of(shop: Shop, packing: Packing, machine: int) -> int:
    anchor = packing.nodes[shop.no_operation + 1 + machine]
    end = packing.nodes[anchor.previous].end
    if is_outside(shop, machine):  # any of its operations may end last
        operation = anchor.next
        end = 0
        while operation < shop.no_operation:
            if packing.nodes[operation].after == shop.no_operation:
                end = max(end, packing.nodes[operation].end)
            operation = packing.nodes[operation].next
    return end
