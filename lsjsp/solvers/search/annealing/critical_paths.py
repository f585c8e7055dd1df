"""Finding the operations whose delay would raise the objective, where most moves start.

A critical path ends at the makespan, or at the end of a job whose completion costs. One pass back through the order
hands each operation's price of delay on to the operation that it waits for, and so follows all paths at once.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.objective import price_completions
from lsjsp.solvers.core.decoding.timetable import Timetable, cause_of
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.slopes import price_jobs
from lsjsp.solvers.search.annealing.walk import Walk


@inline
def find_critical_paths(shop: Shop, walk: Walk, table: Timetable, rng: Array, makespan: int) -> None:
    """Write the accepted solution's critical positions, prices of delay and causes to the walk."""
    current = walk.current[0]
    prices_jobs = shop.prices.by_job and not walk.mode.is_tidying
    makespan_price = float(shop.prices.makespan if prices_jobs else max(1, shop.prices.makespan))
    if shop.prices.by_machine:
        for machine in range(shop.machine_count):
            makespan_price += shop.machines[machine].idle_price
    if prices_jobs and shop.prices.function:
        price_jobs(shop, table, walk.mode.function_price, walk.job_prices)
    for operation in range(shop.operation_count):
        walk.accepted[operation].delay_price = 0.0
    worst_cost = price_completions(shop, table.completion)[2] if prices_jobs else 0

    found = 0
    for position in range(current.count - 1, -1, -1):
        operation = walk.order[position]
        op = shop.operations[operation]
        accepted = walk.accepted[operation]
        end = table.end[operation]
        if makespan_price > 0 and end == makespan:
            accepted.delay_price += makespan_price / walk.mode.time_price
            makespan_price = 0.0  # only one path to the makespan is followed
        if (prices_jobs or current.missed_time) and op.after == shop.no_operation:
            carrier = shop.jobs[op.job].carrier  # the job that has the prices of this one's order
            if end == table.completion[carrier]:
                if prices_jobs:
                    job_price = _price_of_delay(shop, walk, carrier, end, worst_cost)
                    if shop.prices.function:
                        job_price += walk.job_prices[op.owner]
                    accepted.delay_price += job_price / walk.mode.time_price
                if end > shop.jobs[carrier].deadline:
                    accepted.delay_price += current.deadline_weight
        if shop.has_waits and table.delays[operation].is_excused:
            accepted.delay_price += walk.parameters.excess_weight
        if accepted.delay_price > 0:
            walk.critical_positions[found] = position
            found += 1
            accepted.cause = cause_of(shop, walk.sizes, table, operation)
            walk.accepted[accepted.cause].delay_price += accepted.delay_price

    if found == 0:  # the moves still need a place to start
        walk.critical_positions[0] = random_below(rng, current.count)
        found = 1
    current.critical_count = found


@inline
def _price_of_delay(shop: Shop, walk: Walk, number: int, completion: int, worst_cost: int) -> float:
    """Return about what a tick costs by which a job's completion moves. `worst_cost` is of the largest tardiness."""
    job = shop.jobs[number]
    delay = completion - job.due
    if delay <= 0:  # an early job is kept from ending later, so moves should start at it too
        return float(job.flow_price + job.earliness_price if delay < 0 else job.flow_price)
    price = float(job.flow_price + job.tardiness_price)
    if job.max_tardiness_price * delay == worst_cost:
        price += job.max_tardiness_price
    reach = walk.mode.tardy_reach
    return price + walk.parameters.tardy_delay_weight * job.tardy_job_price * reach / (delay + reach) ** 2
