"""Lower bounds on the makespan, and on each job's completion.

Each bound keeps one job, one machine, a set of machines or a resource, and replaces the rest of the shop by heads and
tails: the least times before and after a step. Every schedule obeys each of them, so it obeys the largest.
The methods include Jackson's bound for one machine, and Held and Karp's dynamic programme for its changeovers.
A `job` here is the number of a route, unless it is called a job of the instance.
"""

from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.bounds.routes import heads_and_tails, passage, reaches, smallest_lot
from lsjsp.model.bounds.steps import Load, machine_groups, resource_groups, working_time_until
from lsjsp.model.ticks.lots import LotNeeds, ceil_div, lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR, Windows

_EXACT_JOBS = 11  # the most jobs on a machine whose best order is found by dynamic programming
_PAIRED_VISITS = 600  # the most visits for which every pair of head and tail thresholds is tried
_THRESHOLDS = 12  # the most head thresholds that are tried for a set of machines or a calendar

Ints = NDArray[np.int64]


@lru_cache(maxsize=2)
def completion_bounds(ticks: Ticks) -> list[int]:
    """Return a lower bound on each route's end, as if it were alone in the shop with those that it waits for.

    Other jobs can only delay it. Its last lot also passes the whole route after the end of each supplier whose units
    it takes in full, and after the last of its own units has arrived.
    """
    needs = lots_needed(ticks)
    ends = [0] * len(ticks.routes)
    for job in ticks.suppliers_first:
        route = ticks.routes[job]
        through = reaches(ticks)[job].through
        links = [link for link in route.single_supplier_links if ticks.takes_all(job, link)]
        after_suppliers = max((ends[link.supplier] + link.lag + through for link in links), default=0)
        ready = max((ends[link.supplier] for link in links if not link.units), default=0)  # no lot begins earlier
        streaming = _streaming_bound(ticks, job, needs[job], ready)
        ends[job] = max(streaming, _calendar_bound(ticks, job, ready), after_suppliers)
        if route.arrivals:
            last_arrival, _ = route.arrivals[-1]
            _, tails = heads_and_tails(ticks, job, 1)
            ends[job] = max(ends[job], last_arrival + tails[0] - tails[-1])
    return ends


def makespan_bound(ticks: Ticks, completions: list[int]) -> int:
    """Return the largest of the bounds from the routes' `completions`, the resources and the machines."""
    best = max(ticks.past_makespan, *completions)
    for windows, loads in resource_groups(ticks):
        best = _raise_by_working_time(ticks, windows, loads, best)
        if len(windows) == 1:  # a single unit serves one step at a time, like a machine
            best = max(best, _busiest_subset(loads))
    least_times = least_reconfiguring(ticks)
    groups = machine_groups(ticks)
    # The busiest come first, since a high bound lets the others skip their costly parts.
    for machines, loads in sorted(groups.items(), key=lambda group: -_total_work(group[1])):
        if len(machines) > 1 or ticks.calendars[machines[0]]:
            windows = [ticks.windows(machine) for machine in machines]
            best = _raise_by_working_time(ticks, windows, loads, best)
        if len(machines) == 1:
            machine = machines[0]
            best = _raise_by_one_machine(ticks, machine, loads, least_times.get(machine, [0]), best)
    return best


def least_reconfiguring(ticks: Ticks) -> dict[int, list[int]]:
    """Return, for each machine, the quickest change into each configuration that some step cannot do without.

    The machine must enter each of them, from its initial configuration or from another one that it offers.
    """
    table = ticks.reconfiguration
    if table is None:
        return {}
    offered = {(option.machine, option.configuration) for option in ticks.options}
    only_options = (step.options[0] for route in ticks.routes for step in route.steps if len(step.options) == 1)
    required = {(option.machine, option.configuration) for option in only_options}
    changes = defaultdict[int, list[int]](list)
    for machine, target in required:
        sources = [source for other, source in offered if other == machine and source != target]
        times = table[[0, *sources], target]  # row 0 is from the initial configuration
        changes[machine].append(int(times.min()))
    return changes


def _streaming_bound(ticks: Ticks, job: int, need: LotNeeds, ready: int) -> int:
    """Return a bound on a route's end that weighs the size of its lots against their setups.

    Few lots make the largest slow along the route, and many lots add setups. The route has some number of lots,
    so the least bound over all numbers holds.
    """
    route = ticks.routes[job]
    best = FAR
    for lot_count in range(need.fewest_lots or 1, route.max_lots + 1):
        largest_lot = _largest_lot_end(ticks, job, lot_count, ready)
        busiest_step = _busiest_step_end(ticks, job, need, lot_count)
        best = min(best, max(largest_lot, busiest_step))
    return best


def _largest_lot_end(ticks: Ticks, job: int, lot_count: int, ready: int) -> int:
    """Return the earliest end of the largest of so many lots. It has at least the mean size, and passes every step."""
    route = ticks.routes[job]
    size = ceil_div(route.demand, lot_count)
    along_route = sum(
        step.lag + passage(ticks, job, position, size, "least") for position, step in enumerate(route.steps)
    )
    return _wait_after_release(ticks, job, size, ready) + along_route


def _busiest_step_end(ticks: Ticks, job: int, need: LotNeeds, lot_count: int) -> int:
    """Return the earliest end of a route in so many lots, by the work at each step.

    That work begins after the head, is at best shared evenly among parallel lots, and precedes the later steps.
    """
    route = ticks.routes[job]
    heads, tails = heads_and_tails(ticks, job, smallest_lot(ticks, job, need, lot_count))
    end = 0
    for step, setup_ranges, head, tail in zip(route.steps, ticks.setups[job], heads, tails, strict=True):
        first_setup = min(setup.entry for setup in setup_ranges)
        later_setups = (lot_count - 1) * min(setup.least for setup in setup_ranges)
        work = first_setup + later_setups + step.least_work(route.demand)
        parallel_lots = ticks.parallel_lots(step, lot_count)
        later_steps = tail - tails[-1]
        end = max(end, head + ceil_div(work, parallel_lots) + later_steps)
    return end


def _wait_after_release(ticks: Ticks, job: int, size: int, ready: int) -> int:
    """Return how long after its route's release a lot must still wait, for its material and for the time `ready`."""
    supplied = reaches(ticks)[job].ready.of(size)
    release = ticks.routes[job].steps[0].lag
    return max(0, max(ready, supplied) - release)


def _calendar_bound(ticks: Ticks, job: int, ready: int) -> int:
    """Return a bound on a route's end from following three of its lots through the calendars, or 0 without any.

    The largest lot has at least the mean size. The last leaves a step no sooner than the largest, than the step's
    busiest option can do its share after the first arrives, or than a smallest lot that left the step before last.
    All work may pause here, which can only make it end earlier.
    """
    if not any(ticks.calendars):
        return 0
    route = ticks.routes[job]
    departure = partial(_earliest_departure, ticks, job)
    largest_size = ceil_div(route.demand, route.max_lots)
    # These are the earliest times when the first, the last and the largest lot have left the step before.
    first_left = last_left = largest_left = _wait_after_release(ticks, job, 1, ready)
    for s, step in enumerate(route.steps):
        first_arrival = first_left + step.lag
        busiest_share = ceil_div(route.demand, ticks.parallel_lots(step, route.max_lots))
        share_done = departure(s, first_arrival, busiest_share, "least")
        last_passed = departure(s, last_left + step.lag, route.smallest_lot, "least")
        largest_left = departure(s, largest_left + step.lag, largest_size, "least")
        last_left = max(largest_left, share_done, last_passed)
        first_left = departure(s, first_arrival, route.smallest_lot, "entry")
    return min(last_left, ticks.horizon)


def _earliest_departure(ticks: Ticks, job: int, step: int, arrival: int, size: int, kind: str) -> int:
    """Return when a lot can leave a step at the earliest, after that kind of setup, if work may pause."""
    departures = []
    for option, setup_range in zip(ticks.routes[job].steps[step].options, ticks.setups[job][step], strict=True):
        start = max(arrival, ticks.state(option.machine).free)
        setup = 0 if ticks.rules.has_detached_setups else getattr(setup_range, kind)
        departures.append(ticks.windows(option.machine).end_of_work(start, option.work(size) + setup))
    return min(departures)


def _raise_by_working_time(ticks: Ticks, windows: list[Windows], loads: list[Load], best: int) -> int:
    """Raise `best` until machines, or a resource's units, have the working time for all that comes after a head.

    The loads with at least that head all run after it, and end at least their shortest tail before the makespan.
    """
    heads, works, tails = _latest_head_first(loads)
    work_from_head = np.cumsum(works)
    shortest_tail_from_head = np.minimum.accumulate(tails)
    working_time = partial(working_time_until, windows)
    last_of_each_head = np.flatnonzero(np.diff(heads, append=-1))
    stride = ceil_div(len(last_of_each_head), _THRESHOLDS)
    for i in last_of_each_head[::-stride]:
        work = int(work_from_head[i])
        tail = int(shortest_tail_from_head[i])
        needed = working_time(int(heads[i])) + work
        if work and working_time(best - tail) < needed:
            best = bisect_left(range(ticks.horizon), needed, key=working_time) + tail
    return best


def _raise_by_one_machine(ticks: Ticks, machine: int, loads: list[Load], changes: list[int], best: int) -> int:
    """Raise `best` by the loads that have only this machine, and by the `changes` of configuration that they need."""
    has_no_other_visits = len(loads) == len(ticks.visits[machine])
    reconfiguration_time = sum(changes)
    if not has_no_other_visits:
        # A step that has other machines too may come here first, and make one change before the load begins.
        reconfiguration_time -= max(changes)
    best = max(best, _machine_load(loads) + reconfiguration_time, _busiest_subset(loads))
    if ticks.changeover is not None and has_no_other_visits and ticks.changeover[machine].any():
        by_instance_job = [load._replace(job=ticks.routes[load.job].job) for load in loads]
        best = _raise_by_changeovers(by_instance_job, ticks.changeover[machine], best)
    return best


def _machine_load(loads: list[Load]) -> int:
    """Return all of a machine's work, plus the least head of its first visit and tail of its last.

    Either two different steps come first and last, or one step does both.
    """
    two_shortest_heads = sorted(range(len(loads)), key=lambda i: loads[i].paid_head)[:2]
    two_shortest_tails = sorted(range(len(loads)), key=lambda i: loads[i].paid_tail)[:2]
    head_and_tail = min(load.paid_both for load in loads)
    for first in two_shortest_heads:
        for last in two_shortest_tails:
            if first != last:
                head_and_tail = min(head_and_tail, loads[first].paid_head + loads[last].paid_tail)
    return _total_work(loads) + head_and_tail


def _busiest_subset(loads: list[Load]) -> int:
    """Return Jackson's bound for one machine: the largest sum of a head, a subset's work, and a tail.

    The loads whose heads and tails pass two thresholds all run between them, one at a time.
    """
    heads, works, tails = _latest_head_first(loads)
    stride = ceil_div(len(loads), _PAIRED_VISITS) ** 2
    # Each row has one threshold for the tails. Each column takes its load's head as the other threshold.
    tail_thresholds = np.unique(tails)[::stride, None]
    in_subset = tails >= tail_thresholds
    subset_work = np.cumsum(in_subset * works, axis=1)
    return int(np.where(in_subset, heads + subset_work + tail_thresholds, 0).max())


def _latest_head_first(loads: list[Load]) -> Ints:
    """Return three rows, with the heads, the work and the tails of the loads in order of falling head."""
    rows = sorted(((load.head, load.work, load.tail) for load in loads), reverse=True)
    return np.array(rows).T


def _total_work(loads: list[Load]) -> int:
    return sum(load.work for load in loads)


def _raise_by_changeovers(loads: list[Load], changeover: Ints, best: int) -> int:
    """Raise `best` by the cheapest way to bring every job of the instance onto the machine once.

    The machine's sequence is a walk through all these jobs, after the first one's head and before the last one's tail.
    """
    least_setups = {load.job: load.least_setup for load in loads}
    jobs = list(least_setups)
    position = {job: i for i, job in enumerate(jobs)}
    heads = np.full(len(jobs), FAR)
    tails = np.full(len(jobs), FAR)
    for load in loads:
        i = position[load.job]
        heads[i] = min(heads[i], load.head)
        tails[i] = min(tails[i], load.tail)
    # Every lot's least setup is in `work` already; what remains is the surplus over it.
    work = _total_work(loads)
    already_counted = np.array(list(least_setups.values()))
    as_first = heads + changeover[-1, jobs] - already_counted  # the last row has the machine's first setups
    surplus = changeover[np.ix_(jobs, jobs)] - already_counted
    np.fill_diagonal(surplus, 0)
    in_listed_order = work + as_first[0] + np.trace(surplus, 1) + tails[-1]
    if in_listed_order <= best:
        return best  # even the order as listed would not raise it
    return max(best, work + cheapest_walk_bound(as_first, surplus, tails))


def cheapest_walk_bound(first: Ints, between: Ints, last: Ints) -> int:
    """Return a lower bound on the cost of a walk that passes every job at least once. `between` is overwritten.

    A walk pays `first[j]` to begin at job j, `between[i, j]` to go from i to j, and `last[j]` to end at j.
    Once each change costs as little as its cheapest detour, some cheapest walk passes every job just once.
    """
    job_count = len(first)
    np.fill_diagonal(between, 0)
    for via in range(job_count):  # a detour over another job's lot may be cheaper than the direct change
        np.minimum(between, between[:, via, None] + between[via], out=between)
    last_with_detour = (between + last).min(axis=1)
    if job_count <= _EXACT_JOBS:
        return _shortest_path(first, between, last_with_detour)
    return _assignment_bound(first, between, last_with_detour)


def _shortest_path(first: Ints, between: Ints, last: Ints) -> int:
    """Return the cost of the cheapest path through every job once, by the dynamic programme of Held and Karp."""
    job_count = len(first)
    jobs = np.arange(job_count)
    subsets = np.arange(1 << job_count)  # each has one bit for each job
    subset_sizes = np.bitwise_count(subsets)
    cost = np.full((len(subsets), job_count), FAR)  # of the cheapest path through a subset that ends at a job
    cost[1 << jobs, jobs] = first
    for size in range(2, job_count + 1):
        of_this_size = subsets[subset_sizes == size]
        for job in range(job_count):
            job_bit = 1 << job
            with_job = of_this_size[(of_this_size & job_bit) != 0]
            without_job = with_job ^ job_bit
            cost[with_job, job] = (cost[without_job] + between[:, job]).min(axis=1)
    return int((cost[-1] + last).min())


def _assignment_bound(first: Ints, between: Ints, last: Ints) -> int:
    """Return a lower bound on the cheapest path through every job, by allowing subtours.

    One more node stands for both ends. Every path then assigns each node a successor of its own.
    """
    from scipy.optimize import linear_sum_assignment

    cost = np.block([[between, last[:, None]], [first, 0]]).astype(float)
    np.fill_diagonal(cost, np.inf)
    return int(cost[linear_sum_assignment(cost)].sum())
