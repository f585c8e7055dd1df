"""The cost that the annealing minimises, in units of time, and which solution it keeps as its best.

The cost is the objective and the charges, with penalties for what passes a cap or a deadline or fits no window, and a
small second objective that leads over the first one's plateaus. When tidying, it is the makespan and a tie-break
instead.
"""

from lsjsp.solvers.core.compiled.jit import Array, copy_first, inline
from lsjsp.solvers.core.decoding.objective import judge, sum_of_terms, time_past_deadlines
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop, processing_of
from lsjsp.solvers.search.annealing.archive import ParetoArchive, offer_schedule, over_caps
from lsjsp.solvers.search.annealing.draft import Draft
from lsjsp.solvers.search.annealing.walk import Walk
from lsjsp.solvers.search.charges import operation_charge, total_charge

_FORBIDDEN = 1e300  # finite, since an infinite cost marks a start that has not been decoded
_BROKEN = 1e13  # above the cost of any schedule, while a float still tells small changes apart


@inline
def evaluate_draft(
    shop: Shop,
    walk: Walk,
    draft: Draft,
    table: Timetable,
    archive: ParetoArchive,
    count: int,
    makespan: int,
    excess: int,
) -> float:
    """Return the cost of a draft that has been timed. Keep it if it is the best so far, or adds to the archive."""
    best = walk.best.score[0]
    terms, violation = judge(shop, draft.order, count, draft.sizes, table, makespan)
    value = sum_of_terms(terms)
    unfit_time = excess
    excess += violation
    missed_time = time_past_deadlines(shop, table.completion)
    violation -= missed_time
    over_cap = over_caps(archive, terms)
    if len(archive.points) > 0 and excess == 0:
        offer_schedule(shop, archive, terms, draft.order, count, draft.sizes)
    charge = 0.0
    if walk.charges.is_active:
        charge = total_charge(shop, walk.charges, draft.order, count, draft.sizes, table)

    if walk.mode.is_tidying:
        tie_break = _tie_break(walk, draft, table, count)
        is_allowed = excess == 0 and over_cap == 0
        cost = makespan + tie_break if is_allowed and value <= walk.mode.value_cap else _FORBIDDEN
        is_best = is_allowed and (value, makespan, tie_break) < (best.value, best.makespan, best.tie_break)
    else:
        tie_break = 0.0
        cost = (value + charge + walk.parameters.over_cap_weight * over_cap) / walk.mode.time_price
        cost += _second_objective(shop, walk, draft, table, count)
        cost += walk.current[0].deadline_weight * missed_time
        if violation:  # such a draft is worse than any other, and is judged by that alone
            cost = _BROKEN + walk.mode.violation_price * violation
        if unfit_time:
            penalty = shop.shift_length + walk.parameters.excess_weight * unfit_time
            if shop.has_calendars:
                penalty += makespan
            cost += penalty
        # The values are subtracted as whole numbers, since a float may be too coarse for them.
        is_best = (excess, value - best.value + charge) < (best.excess, best.charge)

    if is_best:
        best.count = count
        best.value = value
        best.makespan = makespan
        best.excess = excess
        best.tie_break = tie_break
        best.charge = charge
        copy_first(draft.order, walk.best.order, count)
        copy_first(draft.sizes, walk.best.sizes, len(draft.sizes))
        if shop.has_alternatives:
            for operation in range(shop.operation_count):
                walk.best.choice[operation] = shop.operations[operation].option
    return cost


@inline
def operation_cost(shop: Shop, walk: Walk, sizes: Array, table: Timetable, operation: int) -> float:
    """Return the part of the cost that an operation causes no matter when it runs."""
    op = shop.operations[operation]
    setup = table.setup[operation]
    value = shop.prices.setup * setup
    value += shop.machines[op.machine].busy_price * (setup + processing_of(shop, operation, sizes[op.lot]))
    if op.before == shop.no_operation:
        value += shop.prices.lot
    charge = operation_charge(shop, walk.charges, operation, sizes, table) if walk.charges.is_active else 0.0
    return (value + charge) / walk.mode.time_price + _bottleneck_penalty(shop, walk, sizes, table, operation)


@inline
def _second_objective(shop: Shop, walk: Walk, draft: Draft, table: Timetable, count: int) -> float:
    """Return a small cost that favours earlier ends of all machines and jobs, and less work on busy machines."""
    parameters = walk.parameters
    end_weight = parameters.machine_end_weight + parameters.machine_end_weight_gain * parameters.bottleneck_bias
    total = 0.0
    for machine in range(shop.machine_count):
        total += end_weight * table.end[table.last[machine]] / shop.machine_count
    if shop.prices.by_job:
        for job in range(len(shop.jobs)):
            total += parameters.job_end_weight * table.completion[job] / len(shop.jobs) ** 0.5
            total += _nearness_to_time(shop, walk, job, table.completion[job])
    if parameters.bottleneck_bias > 0:
        for i in range(count):
            total += _bottleneck_penalty(shop, walk, draft.sizes, table, draft.order[i])
    return total


@inline
def _nearness_to_time(shop: Shop, walk: Walk, number: int, completion: int) -> float:
    """Return a cost that grows with a tardy job's delay, most steeply where a little less would bring it on time."""
    job = shop.jobs[number]
    delay = completion - job.due
    if job.tardy_job_price == 0 or delay <= 0:
        return 0.0
    return (
        walk.parameters.tardy_delay_weight
        * job.tardy_job_price
        / walk.mode.time_price
        * delay
        / (delay + walk.mode.tardy_reach)
    )


@inline
def _bottleneck_penalty(shop: Shop, walk: Walk, sizes: Array, table: Timetable, operation: int) -> float:
    op = shop.operations[operation]
    avoidable_time = float(table.setup[operation])
    if shop.has_alternatives:
        avoidable_time += walk.parameters.bottleneck_work_weight * processing_of(shop, operation, sizes[op.lot])
    return walk.mode.setup_penalties[op.machine] * avoidable_time


@inline
def _tie_break(walk: Walk, draft: Draft, table: Timetable, count: int) -> float:
    """Return the cost of the lots and the setups. A tiny lot counts a little more."""
    total = 0.0
    for size in draft.sizes:
        if size > 0:
            total += walk.mode.lot_cost * (1 + walk.parameters.tiny_lot_surcharge / size)
    for i in range(count):
        total += walk.mode.setup_cost * table.setup[draft.order[i]]
    return total
