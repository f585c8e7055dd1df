"""The objective of a timetable: the sum of its measures, each at its price."""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.decoding.functions import call_functions
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop, processing_of
from lsjsp.solvers.core.shop.calendars import working_time_before

Terms = tuple[int, int, int, int, int, int, int, int, int, int]
"""This is what each measure adds to the objective, in the order of `Measures`."""


def makespan_terms(makespan: int) -> Terms:
    """Return the terms of an objective that is the plain makespan."""
    return makespan, 0, 0, 0, 0, 0, 0, 0, 0, 0


@inline
def sum_of_terms(terms: Terms) -> int:
    """Return the objective that has these terms."""
    total = 0
    for term in terms:
        total += term
    return total


@inline
def judge(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, makespan: int) -> tuple[Terms, int]:
    """Return the terms of the objective, and how far the deadlines and the user's constraint are broken.

    The first `count` operations of `order` must have been placed.
    """
    prices = shop.prices
    lot_count = 0
    late, flow, worst_late, tardy, early = 0, 0, 0, 0, 0
    if not prices.only_makespan or shop.functions.constraint or shop.has_deadlines:
        lot_count = write_completions(shop, sizes, table)
        late, flow, worst_late, tardy, early = price_completions(shop, table.completion)

    setup_time = 0
    energy_cost = 0
    if prices.by_machine or prices.setup:
        for i in range(count):
            operation = order[i]
            op = shop.operations[operation]
            setup = table.setup[operation]
            setup_time += setup
            energy_cost += shop.machines[op.machine].busy_price * (
                setup + processing_of(shop, operation, sizes[op.lot])
            )
    if prices.by_machine:
        for machine in range(shop.machine_count):
            open_time = working_time_before(shop.calendars, machine, makespan) if shop.has_calendars else makespan
            energy_cost += shop.machines[machine].idle_price * open_time

    function_cost = 0
    violation = 0
    if count and (prices.function or shop.functions.constraint):
        function_cost, violation = call_functions(shop, sizes, table)

    makespan_cost = prices.makespan * makespan
    setup_cost = prices.setup * setup_time
    lot_cost = prices.lot * lot_count
    terms = (makespan_cost, late, flow, setup_cost, lot_cost, energy_cost, worst_late, tardy, early, function_cost)
    return terms, violation + time_past_deadlines(shop, table.completion)


@inline
def time_past_deadlines(shop: Shop, completions: Array) -> int:
    """Return the total time by which jobs miss their deadlines."""
    total = 0
    if shop.has_deadlines:
        for number in range(len(shop.jobs)):
            if shop.jobs[number].carrier == number:
                total += max(0, completions[number] - shop.jobs[number].deadline)
    return total


@inline
def price_completions(shop: Shop, completions: Array) -> tuple[int, int, int, int, int]:
    """Return the costs of tardiness, flow time, the largest tardiness, tardy jobs and earliness."""
    prices = shop.prices
    late, flow, tardy, early = (
        prices.past_tardiness,
        prices.past_flow_time,
        prices.past_tardy_jobs,
        prices.past_earliness,
    )
    worst_late = prices.past_max_tardiness
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        completion = completions[number]
        delay = max(0, completion - job.due)
        late += job.tardiness_price * delay
        flow += job.flow_price * max(0, completion - job.release)
        worst_late = max(worst_late, job.max_tardiness_price * delay)
        tardy += job.tardy_job_price if delay > 0 else 0
        early += job.earliness_price * max(0, job.due - completion)
    return late, flow, worst_late, tardy, early


@inline
def write_completions(shop: Shop, sizes: Array, table: Timetable) -> int:
    """Write the jobs' completions into the table, and return the number of lots.

    One job of the instance, an owner, may be several consecutive jobs here. The last of them carries its prices and
    gets the latest of their completions. With variable lots, an owner counts the lots of the step that has the most.
    """
    lot_count = 0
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
    return lot_count
