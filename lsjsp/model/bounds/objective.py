"""A lower bound on the objective: the sum of one for each of its parts.

The parts are the makespan, the lots, the jobs' tardiness and flow time, the three measures of `dates`, and the
machines' setups and energy. No schedule beats the bound of any part, so none beats their sum. Jobs that queue are
bounded by Smith's rule, and by the work that is due by a date. A `job` here is the number of a route; the last route of
a job carries that job's prices.
"""

from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from functools import partial

from lsjsp.model.bounds.dates import date_cost_bound
from lsjsp.model.bounds.makespan import completion_bounds, least_reconfiguring, makespan_bound
from lsjsp.model.bounds.steps import Queue, job_queues, working_time_until
from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.ticks import Ticks

_DATES = 12  # about how many due dates are tried, and the most late jobs that are counted for each


def lower_bound(ticks: Ticks, of_jobs: int = 0) -> int:
    """Return a value of the objective that no schedule can beat, or `NO_BOUND` if it has a user's measure.

    `of_jobs` is a bound on tardiness and flow time alone, if one is known.
    """
    goal = ticks.goal
    if goal.function:
        return NO_BOUND
    needs = lots_needed(ticks)
    if not ticks.routes:
        finished_jobs_cost = goal.past_cost + goal.past_max_tardiness
        return goal.makespan * ticks.past_makespan + finished_jobs_cost + _idling_cost(ticks, ticks.past_makespan)
    if any(
        need.fewest_lots is None or need.fewest_lots > route.max_lots
        for need, route in zip(needs, ticks.routes, strict=True)
    ):
        return 0  # some route has no valid lots, so there is no schedule
    makespan = makespan_bound(ticks, completion_bounds(ticks))
    if goal.only_makespan:
        return makespan
    fewest_lots = [need.fewest_lots or 1 for need in needs]
    lots_cost = goal.lot * _lot_count_bound(ticks, fewest_lots)
    completions = job_completion_bounds(ticks)
    jobs_cost = goal.past_cost + max(of_jobs, _job_cost_bound(ticks, completions, makespan))
    dates_cost = date_cost_bound(ticks, completions, makespan)
    machines_cost = _machine_cost_bound(ticks, fewest_lots, makespan)
    return goal.makespan * makespan + lots_cost + jobs_cost + dates_cost + machines_cost


def job_completion_bounds(ticks: Ticks) -> list[int]:
    """Return a lower bound on each route's end. The last route of a job gets the bound for that whole job."""
    route_ends = completion_bounds(ticks)
    completions = list(route_ends)
    for route, end in zip(ticks.routes, route_ends, strict=True):
        last_route = ticks.last_routes[route.job]
        completions[last_route] = max(completions[last_route], end, route.finished)
    return completions


def _lot_count_bound(ticks: Ticks, fewest_lots: list[int]) -> int:
    """Return a bound on the number of lots, of which each job of the instance counts its most at any step.

    The routes that end at one step of a job all have their lots there, so their fewest add up.
    """
    lots_at_step = Counter[tuple[int, int]]()  # by job of the instance and step
    for job, (route, lot_count) in enumerate(zip(ticks.routes, fewest_lots, strict=True)):
        last_step = ticks.step_of(job, len(route.steps) - 1)
        lots_at_step[last_step] += lot_count
    most_lots = Counter[int]()  # by job of the instance
    for (instance_job, _), lot_count in lots_at_step.items():
        most_lots[instance_job] = max(most_lots[instance_job], lot_count)
    return sum(most_lots.values())


def _job_cost_bound(ticks: Ticks, completions: list[int], makespan: int) -> int:
    """Return a bound on the cost of tardiness and flow time.

    Each job ends no sooner than it would alone, one of them at the makespan, and they queue for the machines and
    the resources. A job's cost never falls as it ends later, so each of these gives a bound.
    """
    costs_alone = [_job_cost(ticks, job, end) for job, end in enumerate(completions)]
    best = sum(costs_alone)
    if makespan > ticks.past_makespan:  # otherwise units that are finished already may be the last
        best += min(_job_cost(ticks, job, makespan) - costs_alone[job] for job in ticks.last_routes.values())
    for queue in job_queues(ticks):
        best = max(best, _cost_with_queue(ticks, queue, costs_alone))
    return best


def _job_cost(ticks: Ticks, job: int, end: int) -> int:
    """Return what a job's flow time and tardiness cost if it ends then."""
    goal = ticks.goal
    flow_time = max(0, end - ticks.routes[job].release)
    tardiness = max(0, end - goal.due[job])
    return goal.flow_time[job] * flow_time + goal.tardiness[job] * tardiness


def _cost_with_queue(ticks: Ticks, queue: Queue, costs_alone: list[int]) -> int:
    """Return a bound in which the jobs of a queue count together, and every other job costs what it would alone."""
    goal = ticks.goal
    queued_jobs = {load.job for load in queue.loads}
    other_jobs_cost = sum(cost for job, cost in enumerate(costs_alone) if job not in queued_jobs)
    # Tardiness is at least the lateness, which is linear in the completion like the flow time.
    weighted_dates = sum(
        goal.flow_time[job] * ticks.routes[job].release + goal.tardiness[job] * goal.due[job] for job in queued_jobs
    )
    linear_cost = _weighted_completions(ticks, queue) - weighted_dates
    return other_jobs_cost + max(linear_cost, _overdue_cost(ticks, queue))


def _weighted_completions(ticks: Ticks, queue: Queue) -> int:
    """Return a bound on the weighted sum of the completions of the jobs in a queue.

    One machine that is as fast as all of them and never closes could end each job's work no later. There Smith's
    rule gives the best order: by rising work per weight.
    """
    machine_count = len(queue.windows)
    work: dict[int, int] = {}
    tail: dict[int, int] = {}
    for load in queue.loads:
        work[load.job] = work.get(load.job, 0) + load.work
        tail[load.job] = min(tail.get(load.job, load.tail), load.tail)
    weight = {job: ticks.goal.flow_time[job] + ticks.goal.tardiness[job] for job in work}
    weighted_jobs = [job for job in work if weight[job]]
    work_done = 0
    scaled_total = 0  # times `machine_count`, to stay in whole numbers
    for job in sorted(weighted_jobs, key=lambda job: Fraction(work[job], weight[job])):
        work_done += work[job]
        scaled_total += weight[job] * (work_done + machine_count * (queue.head + tail[job]))
    return scaled_total // machine_count


def _overdue_cost(ticks: Ticks, queue: Queue) -> int:
    """Return a bound on the cost of tardiness in a queue, by the work that is due by a date.

    Among the jobs due by some date, the last ends after all their work, the next after all but the largest's, and so
    on. The cost is least if the latest of these ends has the lowest weight.
    """
    goal = ticks.goal
    work = Counter[int]()
    for load in queue.loads:
        work[load.job] += load.work
    working_time = partial(working_time_until, queue.windows)
    by_due_date = sorted((job for job in work if goal.tardiness[job] and work[job]), key=lambda job: goal.due[job])
    stride = max(1, len(by_due_date) // _DATES)
    best = 0
    for count in range(len(by_due_date), 0, -stride):
        due_jobs = by_due_date[:count]
        due_date = goal.due[due_jobs[-1]]
        largest_works = sorted((work[job] for job in due_jobs), reverse=True)
        lowest_weights = sorted(goal.tardiness[job] for job in due_jobs)
        needed = working_time(queue.head) + sum(largest_works)
        available = working_time(max(due_date, queue.head))
        cost = 0
        for job_work, weight in zip(largest_works[:_DATES], lowest_weights, strict=False):
            if needed <= available:
                break
            end = bisect_left(range(ticks.horizon), needed, key=working_time)
            cost += weight * (end - due_date)
            needed -= job_work
        best = max(best, cost)
    return best


def _machine_cost_bound(ticks: Ticks, fewest_lots: list[int], makespan: int) -> int:
    """Return a bound on the cost of energy and setups.

    Each step pays at least its cheapest processing, and the cheapest setups of its fewest lots. The machines make
    the changes of configuration that they cannot avoid, and pay for idling up to the makespan.
    """
    goal = ticks.goal
    if min(goal.busy) >= 0:
        work_prices = list(goal.busy)  # what working costs more than idling
        total = _idling_cost(ticks, makespan)
    else:
        # Where idling costs more than work, a long schedule may be a cheap one, so idling is left out.
        work_prices = [busy + idle for busy, idle in zip(goal.busy, goal.idle, strict=True)]
        total = 0
    setup_prices = [price + goal.setup for price in work_prices]
    for machine, changes in least_reconfiguring(ticks).items():
        total += setup_prices[machine] * sum(changes)
    for route, lot_count, route_setups in zip(ticks.routes, fewest_lots, ticks.setups, strict=True):
        for step, setup_ranges in zip(route.steps, route_setups, strict=True):
            processing = min(
                work_prices[option.machine] * option.unit_time * route.demand // option.units_per_cycle
                for option in step.options
            )
            options = list(zip(step.options, setup_ranges, strict=True))
            first_setup = min(setup_prices[option.machine] * setup.entry for option, setup in options)
            later_setup = min(setup_prices[option.machine] * setup.least for option, setup in options)
            total += processing + first_setup + (lot_count - 1) * later_setup
    return total


def _idling_cost(ticks: Ticks, end: int) -> int:
    """Return what all machines cost if they idle through their working time until then."""
    return sum(price * ticks.windows(machine).worked_before(end) for machine, price in enumerate(ticks.goal.idle))
