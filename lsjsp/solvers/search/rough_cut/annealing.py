"""Pricing a rough-cut plan, and annealing its sequence of orders and its choice of machines.

A machine's load is the sum of the orders up to there, and a step ends when that load is worked off, but no sooner than
one lot after the step before. A move is priced from the checkpoint before the first order that it changes.
"""

import math

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, move_entry, signed, subroutine, unsigned
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction, random_fraction
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.plan import Plan


@kernel
def anneal_plan(
    shop: Shop, plan: Plan, parameters: RoughCutParameters, rng: Array, moves: int, temperature: float
) -> None:
    """Try so many moves at one temperature. A plan that is not yet priced is priced first, even with no moves."""
    state = plan.state[0]
    if state.cost == np.inf:
        _accept(plan, parameters, 0)
    for _ in range(moves):
        # The Metropolis rule is drawn ahead as a limit on the cost, so that pricing can stop early.
        cost_limit = state.cost - temperature * math.log(random_fraction(rng))
        stage = random_below(rng, len(plan.choice))
        if random_fraction(rng) < parameters.resequence_share or not shop.has_alternatives:
            _try_resequencing(plan, parameters, rng, cost_limit)
        elif shop.stages[stage].options > 1:
            _try_other_machine(shop, plan, parameters, rng, stage, cost_limit)


@inline
def _try_resequencing(plan: Plan, parameters: RoughCutParameters, rng: Array, cost_limit: float) -> None:
    count = len(plan.sequence)
    source = random_below(rng, count)
    is_swap = random_fraction(rng) < parameters.swap_share
    direction = random_direction(rng)
    distance = log_uniform(rng, count)
    target = max(0, min(count - 1, source + direction * distance))
    if target == source:
        return
    _resequence(plan.sequence, source, target, is_swap)
    if not _accept_if_below(plan, parameters, min(source, target), cost_limit):
        _resequence(plan.sequence, target, source, is_swap)


@inline
def _resequence(sequence: Array, source: int, target: int, is_swap: bool) -> None:
    """Move the order at `source` to `target`. The one there takes its place, or else those in between close up."""
    if is_swap:
        sequence[source], sequence[target] = sequence[target], sequence[source]
    else:
        move_entry(sequence, source, target)


@inline
def _try_other_machine(
    shop: Shop, plan: Plan, parameters: RoughCutParameters, rng: Array, stage: int, cost_limit: float
) -> None:
    """Send a stage to another machine, and perhaps a partner from there to the machine that it leaves."""
    old_option = plan.choice[stage]
    old_machine = plan.options[old_option].machine
    plan.choice[stage] = other_option(shop, rng, stage, old_option)
    partner = stage
    if random_fraction(rng) < parameters.exchange_share:
        partner = _find_partner(shop, plan, parameters, rng, stage, old_machine)
    old_partner_option = plan.choice[partner]
    if partner != stage:
        plan.choice[partner] = option_on(shop, partner, old_machine)
    first_changed = min(plan.place[plan.order_of_stage[stage]], plan.place[plan.order_of_stage[partner]])
    if not _accept_if_below(plan, parameters, first_changed, cost_limit):
        plan.choice[partner] = old_partner_option
        plan.choice[stage] = old_option


@inline
def _find_partner(
    shop: Shop, plan: Plan, parameters: RoughCutParameters, rng: Array, stage: int, old_machine: int
) -> int:
    """Return a near order's stage that is on the new machine of `stage` and could take its old one, or else `stage`."""
    new_machine = plan.options[plan.choice[stage]].machine
    place = signed(plan.place[plan.order_of_stage[stage]])
    for _ in range(parameters.partner_tries):
        offset = random_below(rng, 2 * parameters.partner_distance + 1) - parameters.partner_distance
        near_place = max(0, min(len(plan.sequence) - 1, place + offset))
        order = plan.orders[plan.sequence[near_place]]
        for partner in range(order.first_stage, order.stop_stage):
            is_on_new_machine = plan.options[plan.choice[partner]].machine == new_machine
            if is_on_new_machine and option_on(shop, partner, old_machine) >= 0:
                return signed(partner)
    return stage


@inline
def _accept_if_below(plan: Plan, parameters: RoughCutParameters, first_changed: int, cost_limit: float) -> bool:
    is_accepted = _price(plan, parameters, first_changed, cost_limit, False) < cost_limit
    if is_accepted:
        _accept(plan, parameters, first_changed)
    return is_accepted


@subroutine
def _accept(plan: Plan, parameters: RoughCutParameters, first_changed: int) -> None:
    state = plan.state[0]
    state.cost = _price(plan, parameters, first_changed, np.inf, True)
    if state.cost < state.best_cost:
        state.best_cost = state.cost
        _copy(plan.sequence, plan.best_sequence)
        _copy(plan.choice, plan.best_choice)


@inline
def _price(plan: Plan, parameters: RoughCutParameters, first_changed: int, cost_limit: float, saves: bool) -> float:
    """Return the plan's cost, or any value above `cost_limit` once that is passed.

    If it `saves`, it writes the stages' ends, the orders' places and the checkpoints.
    """
    totals = plan.running_totals
    machine_count = len(totals) - 2
    _copy(plan.checkpoints[first_changed], totals)
    cost = totals[machine_count]
    makespan = totals[machine_count + 1]
    fillable_wait = parameters.fillable_wait * plan.mean_lot_time
    plan.state[0].pricings += 1
    for place in range(first_changed, len(plan.sequence)):
        number = plan.sequence[unsigned(place)]
        order = plan.orders[number]
        end = _supplied_at(plan, number, first_changed) if order.stop_wait > order.first_wait else 0.0
        for stage in range(order.first_stage, order.stop_stage):
            option = plan.options[plan.choice[unsigned(stage)]]
            end_by_load = max(totals[option.machine] + option.work, option.earliest_end)
            end_by_route = end + option.lot_time
            end = max(end_by_load, end_by_route)
            if not option.is_outside:
                totals[option.machine] = max(end_by_load, end_by_route - fillable_wait)
            if saves:
                plan.stage_ends[stage] = end
        if end == np.inf:  # a machine cannot take the order's lots, or a supplier comes behind it
            return np.inf
        order.new_end = end
        order.priced_in = plan.state[0].pricings
        completion = _true_time(plan, end)
        cost += order.flow_price * completion
        cost += order.late_price * max(0.0, completion - order.due)
        cost += order.deadline_price * max(0.0, completion - order.deadline)
        makespan = max(makespan, end)
        if saves:
            plan.place[number] = place
            totals[machine_count] = cost
            totals[machine_count + 1] = makespan
            _copy(totals, plan.checkpoints[place + 1])
        elif cost > cost_limit:
            break
    for machine in range(machine_count):
        cost += plan.machine_end_price * totals[machine]
    return cost + plan.makespan_price * makespan


@inline
def _supplied_at(plan: Plan, number: int, first_changed: int) -> float:
    """Return when an order's last lot can begin, or infinity if a supplier has not been priced before it."""
    order = plan.orders[number]
    first_step = plan.options[plan.choice[order.first_stage]]
    latest = 0.0
    for k in range(order.first_wait, order.stop_wait):
        wait = plan.waits[k]
        supplier = plan.orders[wait.supplier]
        if supplier.priced_in == plan.state[0].pricings:
            end = supplier.new_end
        elif plan.place[wait.supplier] < first_changed:
            end = plan.stage_ends[supplier.stop_stage - 1]
        else:
            return np.inf
        earlier_lots = max(0.0, first_step.work - first_step.lot_time) if wait.is_for_all else 0.0
        latest = max(latest, end + earlier_lots)
    return latest


@inline
def _true_time(plan: Plan, reading: float) -> float:
    """Return the true time of a reading of the shop's clock. Beyond the table, its last interval is extended."""
    intervals = reading / plan.reading_interval
    row = unsigned(min(intervals, len(plan.true_times) - 2.0))
    earlier = plan.true_times[row]
    later = plan.true_times[row + unsigned(1)]
    return earlier + (intervals - row) * (later - earlier)


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[unsigned(i)] = source[unsigned(i)]
