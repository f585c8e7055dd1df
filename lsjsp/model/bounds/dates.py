"""Lower bounds on the largest tardiness, on the tardy jobs and on earliness.

The first two never fall as a job ends later, so the earliest completions bound them, and so does the work that is due
by a date. Earliness falls, so only a deadline bounds it. A `job` here is the number of the route that carries the
prices of a job of the instance.
"""

from bisect import bisect_left
from collections import Counter
from functools import partial
from itertools import accumulate

from lsjsp.model.bounds.steps import Queue, job_queues, working_time_until
from lsjsp.model.ticks.ticks import Ticks

_DATES = 12  # about how many due dates are tried in each queue


def date_cost_bound(ticks: Ticks, completions: list[int], makespan: int) -> int:
    """Return a bound on what the three measures cost, given bounds on the jobs' completions and on the makespan."""
    worst_late = _worst_late_bound(ticks, completions, makespan)
    return worst_late + _tardy_bound(ticks, completions) + _early_bound(ticks)


def _worst_late_bound(ticks: Ticks, completions: list[int], makespan: int) -> int:
    """Return a bound on the cost of the largest tardiness, in which the finished jobs count too."""
    goal = ticks.goal
    if not any(goal.max_tardiness):
        return goal.past_max_tardiness
    jobs = ticks.last_routes.values()
    costs = [goal.past_max_tardiness]
    costs += [goal.max_tardiness[job] * (completions[job] - goal.due[job]) for job in jobs]
    if makespan > ticks.past_makespan:  # otherwise units that are finished already may be the last
        costs.append(min(goal.max_tardiness[job] * (makespan - goal.due[job]) for job in jobs))
    costs += [_worst_late_in_queue(ticks, queue) for queue in job_queues(ticks)]
    return max(costs)


def _worst_late_in_queue(ticks: Ticks, queue: Queue) -> int:
    """Return Jackson's bound: of the loads that must end by some date, the last one ends after all their work."""
    goal = ticks.goal
    price = max(goal.max_tardiness)  # which is the same for all jobs that have a due date
    working_time = partial(working_time_until, queue.windows)
    priced_loads = [load for load in queue.loads if goal.max_tardiness[load.job] and load.work]
    by_date = sorted((goal.due[load.job] - load.tail, load.work) for load in priced_loads)
    work_by_date = list(accumulate(work for _, work in by_date))
    worst_delay = 0
    for i in _sampled_places(len(by_date)):
        date, _ = by_date[i]
        needed = working_time(queue.head) + work_by_date[i]
        if working_time(date + worst_delay) < needed:
            end = bisect_left(range(ticks.horizon), needed, key=working_time)
            worst_delay = max(worst_delay, end - date)
    return price * worst_delay


def _tardy_bound(ticks: Ticks, completions: list[int]) -> int:
    """Return a bound on the cost of the tardy jobs: those that are late even alone, and more in the fullest queue."""
    goal = ticks.goal
    priced_jobs = {job for job in ticks.last_routes.values() if goal.tardy_jobs[job]}
    if not priced_jobs:
        return 0
    late_alone = {job for job in priced_jobs if completions[job] > goal.due[job]}
    others = priced_jobs - late_alone
    in_queue = max((_tardy_in_queue(ticks, queue, others) for queue in job_queues(ticks)), default=0)
    return sum(goal.tardy_jobs[job] for job in late_alone) + in_queue


def _tardy_in_queue(ticks: Ticks, queue: Queue, jobs: set[int]) -> int:
    """Return a bound on what the tardy ones of these jobs cost, by the work that is due by a date.

    If that work exceeds the time until then, the fewest jobs are late when the largest are. They cost at least the
    lowest prices.
    """
    goal = ticks.goal
    work = Counter[int]()
    dates: dict[int, int] = {}  # by which all of a job's loads must end
    for load in queue.loads:
        if load.job in jobs:
            work[load.job] += load.work
            dates[load.job] = max(dates.get(load.job, queue.head), goal.due[load.job] - load.tail)
    working_time = partial(working_time_until, queue.windows)
    by_date = sorted(dates, key=dates.__getitem__)
    best = 0
    for i in _sampled_places(len(by_date)):
        due_jobs = by_date[: i + 1]
        available = working_time(dates[by_date[i]]) - working_time(queue.head)
        work_of_smallest = accumulate(sorted(work[job] for job in due_jobs))
        late_count = sum(total > available for total in work_of_smallest)
        lowest_prices = sorted(goal.tardy_jobs[job] for job in due_jobs)
        best = max(best, sum(lowest_prices[:late_count]))
    return best


def _early_bound(ticks: Ticks) -> int:
    """Return what the jobs cost whose deadline makes them early."""
    goal = ticks.goal
    cost = 0
    for job in ticks.last_routes.values():
        deadline = ticks.routes[job].deadline
        if deadline is not None:
            cost += goal.earliness[job] * max(0, goal.due[job] - deadline)
    return cost


def _sampled_places(count: int) -> range:
    """Return a few evenly spaced places in a list of this length, from the last one backwards."""
    return range(count - 1, -1, -max(1, count // _DATES))
