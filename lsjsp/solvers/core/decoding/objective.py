"""The objective of a timetable: the sum of its measures, each at its price."""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.decoding.functions import call_functions
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop, processing_of
from lsjsp.solvers.core.shop.calendars import working_time_before

Terms = tuple[int, int, int, int, int, int, int]
"""This is what makespan, tardiness, flow time, setup time, lots, energy and the user's measure each add."""


@inline
def sum_of_terms(terms: Terms) -> int:
    """Return the objective that has these terms."""
    return terms[0] + terms[1] + terms[2] + terms[3] + terms[4] + terms[5] + terms[6]


@inline
def judge(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, makespan: int) -> tuple[Terms, int]:
    """Return the terms of the objective, and how far the user's constraint is broken.

    The first `count` operations of `order` must have been placed.
    """
    prices = shop.prices
    tardiness_cost, flow_cost, lot_count = _price_jobs(shop, sizes, table)

    setup_time = 0
    energy_cost = 0
    if prices.by_machine or prices.setup:
        for i in range(count):
            operation = order[i]
            op = shop.operations[operation]
            setup = table.setup[operation]
            setup_time += setup
            energy_cost += shop.machines[op.machine].busy * (setup + processing_of(shop, operation, sizes[op.lot]))
    if prices.by_machine:
        for machine in range(shop.machine_count):
            open_time = working_time_before(shop.calendars, machine, makespan) if shop.has_calendars else makespan
            energy_cost += shop.machines[machine].idle * open_time

    function_cost = 0
    violation = 0
    if count and (prices.function or shop.functions.constraint):
        function_cost, violation = call_functions(shop, sizes, table)

    makespan_cost = prices.makespan * makespan
    setup_cost = prices.setup * setup_time
    lot_cost = prices.lot * lot_count
    return (makespan_cost, tardiness_cost, flow_cost, setup_cost, lot_cost, energy_cost, function_cost), violation


@inline
def _price_jobs(shop: Shop, sizes: Array, table: Timetable) -> tuple[int, int, int]:
    """Return the cost of tardiness, that of flow time and the number of lots, and write the jobs' completions.

    One job of the instance, an owner, may be several consecutive jobs here. The last of them carries its prices and
    gets the latest of their completions. With variable lots, an owner counts the lots of the step that has the most.
    """
    tardiness_cost = shop.prices.past_late
    flow_cost = shop.prices.past_flow
    lot_count = 0
    if shop.prices.only_makespan and not shop.functions.constraint:
        return tardiness_cost, flow_cost, lot_count

    owner_completion = 0  # the latest among the owner's jobs so far
    owner_lots = 0  # the most among its steps so far
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        completion = max(owner_completion, job.finished)
        used_lots = 0
        for lot in range(job.first_lot, job.first_lot + job.lots):
            if sizes[lot] > 0:
                last_operation = shop.lots[lot].first_operation + shop.lots[lot].steps - 1
                completion = max(completion, table.end[last_operation])
                used_lots += 1
        if job.section == 0:
            owner_lots = 0
        lot_count += max(0, used_lots - owner_lots)
        owner_lots = max(owner_lots, used_lots)
        table.completion[number] = completion
        owner_completion = 0 if job.carrier == number else completion
        flow_cost += job.flow * max(0, completion - job.release)
        tardiness_cost += job.late * max(0, completion - job.due)
    return tardiness_cost, flow_cost, lot_count
