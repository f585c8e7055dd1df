"""Variable lots in a packing, where every step has one machine.

Each step is then a job of the shop, the steps of one order have consecutive numbers, and a lot is one operation. A
step's lots keep their order. So of all that wait for one lot only the first needs an arc, and of all that it waits for
only the last. A node's `before` and `after` hold those arcs, and are found anew whenever sizes change.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import obeys_size_rules, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, processing_on
from lsjsp.solvers.search.packing.editing import link, resize, setup_of, unlink
from lsjsp.solvers.search.packing.log import begin_move, disturb, save
from lsjsp.solvers.search.packing.material import supply, supply_takers
from lsjsp.solvers.search.packing.screening import exchange_cost, possible_saving, sum_up_window
from lsjsp.solvers.search.packing.state import MOST_STEPS_CARRIED, Packing

_NO_LOT = -1
_NEW_LOT = -1  # in place of a unit of the lot that gains


@kernel
def connect_all_steps(shop: Shop, packing: Packing) -> None:
    """Find the arcs between the lots of all steps."""
    for step in range(len(shop.jobs)):
        begin_move(packing)
        _connect(shop, packing, step)


@subroutine
def regroup(shop: Shop, packing: Packing, rng: Array, operation: int) -> bool:
    """Move units from the operation's lot to another or a new one, and perhaps at the steps beside it too.

    At every step the two lots are those that hold the same two units. Return whether anything changed.
    """
    parameters = packing.parameters
    sizes, through = packing.sizes, packing.through
    step = signed(shop.operations[operation].job)
    giver = signed(shop.operations[operation].lot)
    taker = signed(other_lot(shop, rng, giver))
    is_later = random_below(rng, 2) == 1
    if sizes[taker] and random_fraction(rng) < parameters.neighbour_share:
        taker = _lot_with_unit(shop, packing, step, through[giver] + 1 if is_later else through[giver] - sizes[giver])
    if taker in (_NO_LOT, giver) or (sizes[taker] == 0 and random_fraction(rng) > parameters.variable_split_chance):
        return False
    giving_unit = through[giver] - sizes[giver] // 2
    taking_unit = through[taker] - sizes[taker] // 2 if sizes[taker] else _NEW_LOT
    units = _amount(shop, packing, rng, giver, taker, through[taker] > through[giver] if sizes[taker] else is_later)

    first = last = step
    if random_fraction(rng) > parameters.one_step_share:
        first -= min(signed(shop.jobs[step].first_step), log_uniform(rng, MOST_STEPS_CARRIED + 1) - 1)
        for _ in range(log_uniform(rng, MOST_STEPS_CARRIED + 1) - 1):
            last = _next_step(shop, last)
    if (
        units <= 0
        or _estimated_cost(shop, packing, first, last, giving_unit, taking_unit, units) > packing.move[0].limit
    ):
        return False
    for changed in range(first, last + 1):
        is_done = _transfer_at(shop, packing, rng, changed, giving_unit, taking_unit, units, is_later)
        if changed == step and not is_done:
            return False
    for changed in range(first, _next_step(shop, last) + 1):
        _connect(shop, packing, changed)
    if packing.has_links_between_jobs:
        supply(shop, packing, first)
        supply_takers(shop, packing, last)
    return True


@inline
def _next_step(shop: Shop, step: int) -> int:
    """Return the order's next step, or this one if it is the last."""
    return min(step + 1, signed(shop.jobs[step].carrier))


@inline
def _operation_of(shop: Shop, lot: int) -> int:
    return signed(shop.lots[lot].first_operation)


@inline
def _lot_with_unit(shop: Shop, packing: Packing, step: int, unit: int) -> int:
    """Return the lot that holds a step's unit of that number, counted from 1."""
    job = shop.jobs[step]
    for lot in range(job.first_lot, job.first_lot + job.lots):
        if packing.through[lot] - packing.sizes[lot] < unit <= packing.through[lot]:
            return signed(lot)
    return _NO_LOT


@inline
def _amount(shop: Shop, packing: Packing, rng: Array, giver: int, taker: int, is_later: bool) -> int:
    """Draw how many units move."""
    step = signed(shop.lots[giver].job)
    job = shop.jobs[step]
    node = packing.nodes[_operation_of(shop, giver)]
    unit_time = max(1, shop.operations[_operation_of(shop, giver)].unit_time)
    most = min(packing.sizes[giver], job.largest_lot - packing.sizes[taker])
    kind = random_below(rng, 12)
    if kind == 0 or most <= 0:
        return most
    if kind < 3 and node.charge > 0:  # what overruns its window
        return min(most, int(node.charge / packing.windows[node.window].price - 0.5) // unit_time + 1)
    if kind == 3 and packing.sizes[taker]:  # what fills the taker's window
        sum_up_window(shop, packing, _operation_of(shop, taker))
        return min(most, packing.windows[packing.nodes[_operation_of(shop, taker)].window].room // unit_time)
    beside = step - min(1, signed(job.section)) if random_below(rng, 2) else _next_step(shop, step)
    if kind == 4 and beside != step:  # up to where two lots of the step beside it meet
        cut = packing.through[giver] if is_later else packing.through[giver] - packing.sizes[giver]
        lot = _lot_with_unit(shop, packing, beside, cut if is_later else cut + 1)
        return min(most, cut - packing.through[lot] + packing.sizes[lot] if is_later else packing.through[lot] - cut)
    return log_uniform(rng, log_uniform(rng, most)) * job.lot_multiple


@inline
def _estimated_cost(
    shop: Shop, packing: Packing, first: int, last: int, giving_unit: int, taking_unit: int, units: int
) -> float:
    cost = 0.0
    for step in range(first, last + 1):
        giver = _lot_with_unit(shop, packing, step, giving_unit)
        taker = _lot_with_unit(shop, packing, step, taking_unit)
        operation = _operation_of(shop, giver)
        node = packing.nodes[operation]
        cost -= packing.nodes[node.after].charge + node.charge
        if taker not in (_NO_LOT, giver):
            lost = gained = node.work - processing_on(shop, node.option, max(0, packing.sizes[giver] - units))
            if units >= packing.sizes[giver]:
                lost += setup_of(shop, packing, operation)
                cost -= possible_saving(packing, operation)
            cost += exchange_cost(shop, packing, operation, _operation_of(shop, taker), lost, gained) + node.charge
    return cost


@inline
def _transfer_at(
    shop: Shop, packing: Packing, rng: Array, step: int, giving_unit: int, taking_unit: int, units: int, is_later: bool
) -> bool:
    """Move the units at one step. Return False, with nothing changed, where its rules forbid that."""
    job = shop.jobs[step]
    sizes, through = packing.sizes, packing.through
    lots = range(job.first_lot, job.first_lot + job.lots)
    giver = _lot_with_unit(shop, packing, step, giving_unit)
    taker = _lot_with_unit(shop, packing, step, taking_unit)
    for lot in lots:
        if taking_unit == _NEW_LOT and sizes[lot] == 0:
            taker = signed(lot)
    units = min(units, sizes[giver])
    changes_lot_count = units == sizes[giver] or taking_unit == _NEW_LOT
    if taker in (_NO_LOT, giver) or (changes_lot_count and not shop.may_change_lot_counts):
        return False

    for lot in lots:
        saved = packing.saved_lots[packing.move[0].saved_lots]
        saved.lot = lot
        saved.units = sizes[lot]
        saved.through = through[lot]
        packing.move[0].saved_lots += 1
    sizes[giver] -= units
    sizes[taker] += units
    if not obeys_size_rules(shop, step, sizes[job.first_lot : job.first_lot + job.lots], job.largest_lot):
        sizes[giver] += units
        sizes[taker] -= units
        return False

    giver_through, taker_through = through[giver], through[taker]
    if taking_unit == _NEW_LOT:
        through[giver] = giver_through - units if is_later else giver_through
        through[taker] = giver_through if is_later else giver_through - sizes[giver]
        _link_beside(shop, packing, rng, _operation_of(shop, giver), _operation_of(shop, taker), is_later)
    else:
        for lot in lots:
            gained = units if through[lot] >= taker_through else 0
            given = units if through[lot] >= giver_through else 0
            through[lot] += gained - given
    resize(shop, packing, _operation_of(shop, giver), sizes[giver])
    resize(shop, packing, _operation_of(shop, taker), sizes[taker])
    if sizes[giver] == 0:
        unlink(shop, packing, _operation_of(shop, giver))
    return True


@inline
def _link_beside(shop: Shop, packing: Packing, rng: Array, twin: int, new: int, is_later: bool) -> None:
    """Put a new lot next to its twin, or at the near end of the window beside the twin's."""
    nodes = packing.nodes
    machine = nodes[twin].machine
    window = signed(nodes[twin].window)
    beside = window + 1 if is_later else window - 1
    crosses = random_below(rng, 3) > 0 and packing.first_window[machine] <= beside < packing.first_window[machine + 1]
    edge = twin
    while crosses and nodes[nodes[edge].next if is_later else nodes[edge].previous].window == window:
        edge = signed(nodes[edge].next if is_later else nodes[edge].previous)
        crosses = shop.operations[edge].lane != shop.operations[twin].lane
    neighbour = edge if crosses else twin
    link(packing, new, neighbour if is_later else signed(nodes[neighbour].previous), beside if crosses else window)


@inline
def _connect(shop: Shop, packing: Packing, step: int) -> None:
    """Find the arcs between a step's lots and those of the step before, if it has one."""
    job = shop.jobs[step]
    if job.section == 0:
        return
    nodes, sizes, through = packing.nodes, packing.sizes, packing.through
    for lot in range(job.first_lot, job.first_lot + job.lots):
        source = _lot_with_unit(shop, packing, step - 1, through[lot]) if sizes[lot] else _NO_LOT
        is_first_to_wait = source != _NO_LOT and through[lot] - sizes[lot] <= through[source] - sizes[source]
        before = _operation_of(shop, source) if is_first_to_wait else shop.no_operation
        operation = _operation_of(shop, lot)
        if nodes[operation].before != before:
            save(packing, operation)
            nodes[operation].before = before
            disturb(packing, operation)
    supplier = shop.jobs[step - 1]
    for lot in range(supplier.first_lot, supplier.first_lot + supplier.lots):
        taker = _lot_with_unit(shop, packing, step, through[lot] - sizes[lot] + 1) if sizes[lot] else _NO_LOT
        is_last_awaited = taker != _NO_LOT and through[taker] <= through[lot]
        after = _operation_of(shop, taker) if is_last_awaited else shop.no_operation
        operation = _operation_of(shop, lot)
        if nodes[operation].after != after:
            save(packing, operation)
            nodes[operation].after = after
