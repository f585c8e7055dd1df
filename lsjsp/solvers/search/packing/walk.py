"""The kernel of packing: simulated annealing on a packing, under prices that change as in guided local search.

The price of a window rises while it is overrun, and all prices fall slowly.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import metropolis_accepts, random_below, random_fraction
from lsjsp.solvers.core.shop.arrays import Shop, is_outside
from lsjsp.solvers.search.charges import Charges, cost_of_changes
from lsjsp.solvers.search.packing.boundaries import move_boundary
from lsjsp.solvers.search.packing.changes import MARK, count_changes, further_changes
from lsjsp.solvers.search.packing.editing import recharge, settle
from lsjsp.solvers.search.packing.far_moves import LONGEST_BATCH, move_batch, reinsert
from lsjsp.solvers.search.packing.log import accept, begin_move, undo
from lsjsp.solvers.search.packing.machine_ends import MachineEnds, moves_an_end, price_ends, set_deadline
from lsjsp.solvers.search.packing.near_moves import move_nearby
from lsjsp.solvers.search.packing.orders import (
    Orders,
    accept_orders,
    objective_in_time,
    price_all_orders,
    price_touched_orders,
)
from lsjsp.solvers.search.packing.places import overtakes
from lsjsp.solvers.search.packing.regime import Regime
from lsjsp.solvers.search.packing.resources import jump_queue
from lsjsp.solvers.search.packing.state import Packing
from lsjsp.solvers.search.packing.transfers import transfer
from lsjsp.solvers.search.packing.variable_lots import regroup
from lsjsp.solvers.search.packing.windows import set_boundary

_STATUS = record(
    moves=INTEGER,
    next_repricing=INTEGER,  # in moves
    overrun_count=INTEGER,  # of the operations that overran at the last repricing
    changed_tasks=INTEGER,  # of an earlier plan
    gains=INTEGER,  # how often the best packing without overruns has been replaced
    best_cost=FLOAT,
)


@by_reference
class Walk(NamedTuple):
    """What the kernel keeps beside the packing."""

    machine_ends: MachineEnds
    orders: Orders
    charges: Charges
    marks: Array
    best_nodes: Array  # of the best packing without overruns
    best_sizes: Array
    overrunning: Array
    moved: Array  # scratch
    status: Array
    mean_length: int


def new_walk(shop: Shop, packing: Packing, ends: MachineEnds, orders: Orders, charges: Charges, length: float) -> Walk:
    """Begin a walk that has seen no packing without overruns yet."""
    status = np.zeros(1, _STATUS)
    status["best_cost"] = np.inf
    return Walk(
        machine_ends=ends,
        orders=orders,
        charges=charges,
        marks=np.zeros(shop.operation_count, MARK),
        best_nodes=packing.nodes.copy(),
        best_sizes=packing.sizes.copy(),
        overrunning=np.zeros(shop.operation_count, INDEX),
        moved=np.zeros(2 * LONGEST_BATCH + 2, np.int64),
        status=status,
        mean_length=int(length),
    )


@kernel
def walk_on(shop: Shop, packing: Packing, walk: Walk, rng: Array, moves: int, regime: Regime, bound: int) -> int:
    """Try so many moves, and return how many were tried: fewer if a child's makespan meets the bound."""
    status = walk.status[0]
    move = packing.move[0]
    is_whole_shop = packing.parameters.plans_whole_shop
    begin_move(packing)
    if is_whole_shop:
        price_all_orders(shop, packing, walk.orders, regime)
    if walk.charges.is_active:
        status.changed_tasks = count_changes(shop, packing, walk.charges, walk.marks)

    for done in range(moves):
        if status.moves >= status.next_repricing:
            status.next_repricing = status.moves + regime.moves_between_repricings
            status.overrun_count = _reprice(shop, packing, walk.overrunning, regime)
            if not is_whole_shop:
                set_deadline(shop, packing, walk.machine_ends, regime)
                _keep_if_shortest(packing, walk)
        if walk.machine_ends.status[0].best_makespan <= bound:
            return done
        status.moves += 1

        begin_move(packing)
        old_overrun = move.overrun
        operation = _pick_operation(shop, packing, walk, rng, regime)
        segment = old_boundary = 0
        if packing.time.segment_length and random_fraction(rng) < packing.parameters.boundary_share:
            segment, old_boundary = move_boundary(shop, packing, rng, operation)
            is_changed = segment > 0
        else:
            is_changed = _propose(shop, packing, walk, rng, regime, operation)

        if is_changed and settle(shop, packing):
            if is_whole_shop:
                is_accepted = _judge_by_orders(shop, packing, walk, rng, regime, old_overrun)
            else:
                is_accepted = _judge_by_machine_ends(shop, packing, walk, rng, regime)
            if is_accepted:
                continue
        undo(shop, packing)
        move.overrun = old_overrun
        if segment:
            set_boundary(packing.windows, packing.time, segment, old_boundary)
    return moves


@inline
def _reprice(shop: Shop, packing: Packing, overrunning: Array, regime: Regime) -> int:
    """Update the windows' prices and residents. List the operations that overrun, and return how many they are."""
    windows = packing.windows
    for window in windows:
        window.price = max(regime.least_price, window.price * (1 - regime.price_fall))
        window.resident = shop.no_operation
        window.is_summed = 0
    count = 0
    for operation in range(shop.operation_count):
        window = windows[packing.nodes[operation].window]
        window.resident = operation
        if packing.nodes[operation].charge > 0:
            window.price = min(regime.highest_price, window.price * (1 + regime.price_rise))
            overrunning[count] = operation
            count += 1
    for i in range(2, len(windows)):
        if windows[i].resident == shop.no_operation:
            windows[i].resident = windows[i - 1].resident
    for operation in overrunning[:count]:
        recharge(packing, operation)
    return count


@inline
def _pick_operation(shop: Shop, packing: Packing, walk: Walk, rng: Array, regime: Regime) -> int:
    """Return a random used operation, and more often one that overran at the last repricing."""
    overrun_count = walk.status[0].overrun_count
    if overrun_count and random_fraction(rng) < regime.overrun_share:
        operation = walk.overrunning[random_below(rng, overrun_count)]
    else:
        operation = random_below(rng, shop.operation_count)
    while packing.nodes[operation].window == 0:
        operation = random_below(rng, shop.operation_count)
    return operation


@inline
def _propose(shop: Shop, packing: Packing, walk: Walk, rng: Array, regime: Regime, operation: int) -> bool:
    """Make a random move that starts at the operation. Return whether that gave a change which the rules allow."""
    parameters = packing.parameters
    kind = random_fraction(rng) - parameters.transfer_share
    if (
        shop.has_resources
        and random_fraction(rng) < parameters.queue_share
        and jump_queue(shop, packing, rng, operation)
    ):
        return True
    if kind < 0 and packing.has_variable_lots:
        return regroup(shop, packing, rng, operation)
    if kind < 0:
        is_changed = transfer(shop, packing, rng, shop.operations[operation].lot)
    elif (
        is_outside(shop, packing.nodes[operation].machine)
        and shop.stages[shop.operations[operation].stage].options == 1
    ):
        return False  # its place follows from the step before
    elif not parameters.plans_whole_shop:
        return move_nearby(shop, packing, rng, operation, kind < parameters.swap_share)
    elif kind < parameters.reinsertion_share:
        is_changed = reinsert(shop, packing, rng, operation, walk.mean_length, regime.windows_tried)
    else:
        swaps = 0
        if kind < parameters.reinsertion_share + parameters.swap_share:
            swaps = 2 if random_fraction(rng) < parameters.one_for_two_share else 1
        is_changed = move_batch(shop, packing, rng, operation, swaps, walk.moved, walk.mean_length)
    return is_changed and (not parameters.plans_whole_shop or _keeps_lot_order(shop, packing))


@inline
def _keeps_lot_order(shop: Shop, packing: Packing) -> bool:
    """Return whether the lots that have just been linked still pass all steps in one order, where they have to."""
    for operation in packing.pending[: packing.move[0].pending]:
        node = packing.nodes[operation]
        is_linked_anew = operation < shop.no_operation and node.end < 0 and node.window > 0
        if (
            is_linked_anew
            and shop.jobs[shop.operations[operation].job].is_ordered
            and overtakes(shop, packing, operation)
        ):
            return False
    return True


@inline
def _judge_by_machine_ends(shop: Shop, packing: Packing, walk: Walk, rng: Array, regime: Regime) -> bool:
    """Accept the move or not, by its overruns and the makespan. Return whether it was accepted."""
    ends = walk.machine_ends.status[0]
    makespan, cost = ends.makespan, ends.cost
    if moves_an_end(shop, packing):
        makespan, cost = price_ends(shop, packing, walk.machine_ends, regime)
    if not metropolis_accepts(rng, packing.move[0].cost + cost - ends.cost, regime.temperature):
        return False
    ends.makespan = makespan
    ends.cost = cost
    accept(packing)
    _keep_if_shortest(packing, walk)
    return True


@inline
def _judge_by_orders(shop: Shop, packing: Packing, walk: Walk, rng: Array, regime: Regime, old_overrun: int) -> bool:
    """Accept the move or not, by its overruns, the orders and any changed tasks. Return whether it was accepted."""
    status = walk.status[0]
    move = packing.move[0]
    touched_count, harm = price_touched_orders(shop, packing, walk.orders, regime, status.moves)
    # Only less overrun pays for harm to the orders. If the same overrun in a cheaper window did, it would wander from
    # shift to shift, and push an order over a weekend at each step.
    unpaid_harm = harm - regime.overrun_worth * max(0, old_overrun - move.overrun)
    changes = further_changes(shop, packing, walk.charges, walk.marks, False) if walk.charges.is_active else 0
    worsening = max(move.cost + harm, unpaid_harm) + changes * regime.change_price
    if not metropolis_accepts(rng, worsening, regime.temperature):
        return False
    if walk.charges.is_active:
        status.changed_tasks += further_changes(shop, packing, walk.charges, walk.marks, True)
    accept(packing)
    accept_orders(walk.orders, touched_count)
    if move.overrun == 0 and (old_overrun or touched_count or changes):
        cost = objective_in_time(shop, walk.orders)
        cost += cost_of_changes(walk.charges, status.changed_tasks) / walk.orders.rate
        if cost < status.best_cost:
            status.best_cost = cost
            _keep(packing, walk)
    return True


@inline
def _keep_if_shortest(packing: Packing, walk: Walk) -> None:
    ends = walk.machine_ends.status[0]
    if packing.move[0].overrun == 0 and ends.makespan < ends.best_makespan:
        ends.best_makespan = ends.makespan
        _keep(packing, walk)


@inline
def _keep(packing: Packing, walk: Walk) -> None:
    walk.status[0].gains += 1
    for i in range(len(packing.nodes)):
        walk.best_nodes[i] = packing.nodes[i]
    for lot in range(len(packing.sizes)):
        walk.best_sizes[lot] = packing.sizes[lot]
