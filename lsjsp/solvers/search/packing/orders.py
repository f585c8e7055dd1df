"""The orders' part in the cost of a whole shop's packing: tardiness, flow time, and ending last under the makespan."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, subroutine
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.log import size_after_move
from lsjsp.solvers.search.packing.parameters import PackingParameters
from lsjsp.solvers.search.packing.regime import Regime
from lsjsp.solvers.search.packing.state import Packing

_ORDER = record(
    due=INTEGER,
    end=INTEGER,
    new_end=INTEGER,  # after the move in hand
    priced_at=INTEGER,  # the number of the last move that touched it
    flow_price=FLOAT,  # in units of time
    late_price=FLOAT,
    cost=FLOAT,
    new_cost=FLOAT,
    first_lot=INDEX,
    stop_lot=INDEX,
)


@by_reference
class Orders(NamedTuple):
    """Each order's record stands at the place of the job that carries its prices."""

    records: Array
    touched: Array  # the orders whose ends the move in hand changes
    rate: float  # what a unit of time costs in the objective


def new_orders(shop: Shop, start: Solution, rate: float, parameters: PackingParameters) -> Orders:
    """Count the orders' prices in units of time, of which one costs at least `rate`."""
    jobs = shop.jobs
    ends = np.zeros(len(jobs), np.int64)
    np.maximum.at(ends, shop.operations["job"][start.order], start.end[start.order])
    queueing_rate = (
        jobs["flow_price"] + parameters.queueing_share * jobs["tardiness_price"] * (ends > jobs["due"])
    ).sum()
    rate = float(max(rate, queueing_rate) / parameters.objective_weight)

    records = np.zeros(len(jobs), _ORDER)
    records["first_lot"] = len(shop.lots)
    np.minimum.at(records["first_lot"], jobs["carrier"], jobs["first_lot"])
    records["stop_lot"] = jobs["first_lot"] + jobs["lots"]
    records["flow_price"] = jobs["flow_price"] / rate
    records["late_price"] = jobs["tardiness_price"] / rate
    records["due"] = jobs["due"]
    records["end"] = start.makespan
    return Orders(records=records, touched=np.zeros(len(jobs), INDEX), rate=rate)


@inline
def price_all_orders(shop: Shop, packing: Packing, orders: Orders, regime: Regime) -> None:
    """Bring every order's cost and end up to date."""
    for job in range(len(orders.records)):
        orders.records[job].cost, orders.records[job].end = _cost_and_end(shop, packing, orders, regime, job)


@inline
def price_touched_orders(
    shop: Shop, packing: Packing, orders: Orders, regime: Regime, number: int
) -> tuple[int, float]:
    """Return how many orders the move of this number touches, and what it adds to their costs."""
    move = packing.move[0]
    count = 0
    added_cost = 0.0
    for i in range(move.saved_nodes):
        operation = packing.saved_operations[i]
        old = packing.saved_nodes[i]
        is_last_step = operation < shop.no_operation and old.after == shop.no_operation
        if is_last_step and (move.units or packing.nodes[operation].end != old.end):
            job = shop.jobs[shop.operations[operation].job].carrier
            order = orders.records[job]
            if order.priced_at != number:
                order.priced_at = number
                order.new_cost, order.new_end = _cost_and_end(shop, packing, orders, regime, job)
                added_cost += order.new_cost - order.cost
                orders.touched[count] = job
                count += 1
    return count, added_cost


@inline
def accept_orders(orders: Orders, touched_count: int) -> None:
    """Make the new costs and ends of the touched orders final."""
    for job in orders.touched[:touched_count]:
        order = orders.records[job]
        order.cost = order.new_cost
        order.end = order.new_end


@inline
def objective_in_time(shop: Shop, orders: Orders) -> float:
    """Return what the orders' ends and the makespan cost, in units of time."""
    cost = 0.0
    makespan = 0
    for order in orders.records:
        cost += order.flow_price * order.end + order.late_price * max(0, order.end - order.due)
        makespan = max(makespan, order.end)
    return cost + shop.prices.makespan * makespan / orders.rate


@subroutine
def _cost_and_end(shop: Shop, packing: Packing, orders: Orders, regime: Regime, job: int) -> tuple[float, int]:
    """Return an order's end, after its cost: mostly that of its last lot, and in part that of its mean unit."""
    order = orders.records[job]
    deadline_price = packing.parameters.last_orders_price * shop.prices.makespan / orders.rate
    end = units = 0
    cost_of_units = highest_cost = 0.0
    for lot in range(order.first_lot, order.stop_lot):
        node = packing.nodes[shop.lots[lot].first_operation + shop.lots[lot].steps - 1]
        if node.window > 0:
            size = size_after_move(packing, lot)
            cost = order.flow_price * node.end + order.late_price * max(0, node.end - order.due)
            cost += deadline_price * max(0, node.end - regime.order_deadline)
            end = max(end, node.end)
            units += size
            cost_of_units += size * cost
            highest_cost = max(highest_cost, cost)
    mean_cost = cost_of_units / max(1, units)
    return highest_cost + packing.parameters.each_unit_share * (mean_cost - highest_cost), end
