"""Lower bounds on the makespan, and on each job's completion."""

from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.bounds.routes import heads_and_tails, passage, reaches, smallest_lot
from lsjsp.model.bounds.steps import Load, machine_groups, resource_groups, step_loads
from lsjsp.model.ticks.lots import LotNeeds, ceil_div, lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR, Windows

_EXACT_JOBS = 11  # the most jobs on a machine whose best order is found by dynamic programming
_PAIRED_VISITS = 600  # the most visits for which every pair of head and tail thresholds is tried
_THRESHOLDS = 12  # of heads, for a set of machines or a calendar

Ints = NDArray[np.int64]


@lru_cache(maxsize=2)
def completion_bounds(ticks: Ticks) -> list[int]:
    """Of each job, alone in the shop with those that it waits for."""
    needs, ends = lots_needed(ticks), [0] * len(ticks.routes)
    for j in ticks.suppliers_first:
        links = [link for link in ticks.routes[j].lone_links if ticks.takes_all(j, link)]
        last = max((ends[link.supplier] + link.lag + reaches(ticks)[j].through for link in links), default=0)
        ready = max((ends[link.supplier] for link in links if not link.units), default=0)
        ends[j] = max(_streaming(ticks, j, needs[j], ready), _dated(ticks, j, ready), last)
        for time, _ in ticks.routes[j].arrivals[-1:]:
            tails = heads_and_tails(ticks, j, 1)[1]
            ends[j] = max(ends[j], time + tails[0] - tails[-1])
    return ends


def makespan_bound(ticks: Ticks, completions: list[int]) -> int:
    best = max(ticks.finished, *completions)
    for windows, holds in resource_groups(ticks):
        best = max(_pooled(ticks, windows, holds, best), _busiest_subset(holds) if len(windows) == 1 else 0)
    reconfiguring = least_reconfiguring(ticks)
    groups = machine_groups([load for route in step_loads(ticks) for load in route])
    for machines, visits in sorted(groups.items(), key=lambda pair: -sum(visit.work for visit in pair[1])):
        if len(machines) > 1 or ticks.calendars[machines[0]]:
            best = _pooled(ticks, list(map(ticks.windows, machines)), visits, best)
        if len(machines) == 1:
            alone = len(visits) == len(ticks.visits[machines[0]])
            changes = reconfiguring.get(machines[0], [0])
            # A step that has other machines too may come here first, and make one change before the load begins.
            changing = sum(changes) if alone else sum(changes) - max(changes)
            best = max(best, _load(visits) + changing, _busiest_subset(visits))
            if ticks.changeover is not None and alone and ticks.changeover[machines[0]].any():
                by_owner = [visit._replace(job=ticks.routes[visit.job].job) for visit in visits]
                best = _with_changeovers(by_owner, ticks.changeover[machines[0]], best)
    return best


def least_reconfiguring(ticks: Ticks) -> dict[int, list[int]]:
    """Return, for each machine, the quickest change into each configuration that some step cannot do without."""
    table = ticks.reconfiguration
    if table is None:
        return {}
    offered = {(option.machine, option.configuration) for option in ticks.options}
    forced = (step.options[0] for route in ticks.routes for step in route.steps if len(step.options) == 1)
    changes = defaultdict[int, list[int]](list)
    for machine, target in {(option.machine, option.configuration) for option in forced}:
        sources = [source for other, source in offered if other == machine and source != target]
        changes[machine].append(int(table[[0, *sources], target].min()))
    return changes


def _streaming(ticks: Ticks, job: int, need: LotNeeds, ready: int) -> int:
    """Few lots make the largest slow along the route, and many lots add setups."""
    route, best, supplied = ticks.routes[job], FAR, reaches(ticks)[job].ready
    for lots in range(need.fewest or 1, route.lots + 1):
        heads, tails = heads_and_tails(ticks, job, smallest_lot(ticks, job, need, lots))
        largest, busiest = ceil_div(route.demand, lots), 0
        alone = sum(step.lag + passage(ticks, job, s, largest, "least") for s, step in enumerate(route.steps))
        alone += max(0, max(ready, supplied.of(largest)) - route.steps[0].lag)
        for step, setups, head, tail in zip(route.steps, ticks.setups[job], heads, tails, strict=True):
            work = min(setup.entry for setup in setups) + (lots - 1) * min(setup.least for setup in setups)
            work += step.least_work(route.demand)
            busiest = max(busiest, head + ceil_div(work, min(lots, len(step.options))) + tail - tails[-1])
        best = min(best, max(alone, busiest))
    return best


def _dated(ticks: Ticks, job: int, ready: int) -> int:
    """Its largest lot through the calendars, and its smallest behind all the work of one step, if all may pause."""
    if not any(ticks.calendars):
        return 0
    route = ticks.routes[job]

    def leaves(s: int, arrival: int, size: int, kind: str) -> int:
        return min(
            ticks.windows(o.machine).after(
                max(arrival, ticks.state(o.machine).free),
                o.work(size) + (0 if ticks.rules.detached else getattr(setup, kind)),
            )
            for o, setup in zip(route.steps[s].options, ticks.setups[job][s], strict=True)
        )

    first = last = largest = max(0, max(ready, reaches(ticks)[job].ready.of(1)) - route.steps[0].lag)
    for s, step in enumerate(route.steps):
        first += step.lag
        share = ceil_div(route.demand, min(route.lots, len(step.options)))
        largest = leaves(s, largest + step.lag, ceil_div(route.demand, route.lots), "least")
        last = max(largest, leaves(s, first, share, "least"), leaves(s, last + step.lag, route.smallest, "least"))
        first = leaves(s, first, route.smallest, "entry")
    return min(last, ticks.horizon)


def _pooled(ticks: Ticks, windows: list[Windows], visits: list[Load], best: int) -> int:
    """Raise `best` until machines, or a resource's units, have the working time for all that comes after a head."""
    heads, work, tails = np.array(sorted(((v.head, v.work, v.tail) for v in visits), reverse=True)).T
    works, tails = np.cumsum(work), np.minimum.accumulate(tails)

    def room(end: int) -> int:
        return sum(own.worked(end) for own in windows)

    ends = np.flatnonzero(np.diff(heads, append=-1))
    for i in ends[:: -ceil_div(len(ends), _THRESHOLDS)]:
        needed = int(works[i]) + room(int(heads[i]))
        if works[i] and room(best - int(tails[i])) < needed:
            best = bisect_left(range(ticks.horizon), needed, key=room) + int(tails[i])
    return best


def _load(visits: list[Load]) -> int:
    """All of a machine's work, between the head of its first visit and the tail of its last."""
    firsts = sorted(range(len(visits)), key=lambda i: visits[i].paid_head)[:2]
    lasts = sorted(range(len(visits)), key=lambda i: visits[i].paid_tail)[:2]
    ends = [visits[a].paid_head + visits[b].paid_tail for a in firsts for b in lasts if a != b]
    return sum(visit.work for visit in visits) + min(ends + [visit.paid_both for visit in visits])


def _busiest_subset(visits: list[Load]) -> int:
    """The visits whose heads and tails pass two thresholds all run between them (Jackson's bound)."""
    head, work, tail = np.array(sorted(((v.head, v.work, v.tail) for v in visits), reverse=True)).T
    thresholds = np.unique(tail)[:, None][:: ceil_div(len(visits), _PAIRED_VISITS) ** 2]
    inside = tail >= thresholds
    return int(np.where(inside, head + np.cumsum(inside * work, axis=1) + thresholds, 0).max())


def _with_changeovers(visits: list[Load], changeover: Ints, best: int) -> int:
    """Raise `best` by the cheapest way to bring every job onto the machine once."""
    least = {visit.job: visit.least for visit in visits}
    jobs = list(least)
    place = {job: i for i, job in enumerate(jobs)}
    head, tail = np.full((2, len(jobs)), FAR)
    for visit in visits:
        i = place[visit.job]
        head[i], tail[i] = min(head[i], visit.head), min(tail[i], visit.tail)
    # Every lot's least setup is in `work` already; what remains is the surplus over it.
    paid = np.array(list(least.values()))
    first = head + changeover[-1, jobs] - paid
    surplus = changeover[np.ix_(jobs, jobs)] - paid
    np.fill_diagonal(surplus, 0)
    work = sum(visit.work for visit in visits)
    if work + first[0] + np.trace(surplus, 1) + tail[-1] <= best:
        return best  # even the order as listed would not raise it
    return max(best, work + cheapest_tour(first, surplus, tail))


def cheapest_tour(first: Ints, between: Ints, last: Ints) -> int:
    """At the least, of a walk that passes every job. `between` is overwritten."""
    np.fill_diagonal(between, 0)
    for k in range(len(first)):  # a detour over another job's lot may be cheaper than the direct change
        np.minimum(between, between[:, k, None] + between[k], out=between)
    path = _shortest_path if len(first) <= _EXACT_JOBS else _assignment
    return path(first, between, (between + last).min(axis=1))


def _shortest_path(first: Ints, between: Ints, last: Ints) -> int:
    """Through every job once (Held and Karp)."""
    size = len(first)
    sets = np.arange(1 << size)
    cost = np.full((1 << size, size), FAR)
    cost[1 << np.arange(size), np.arange(size)] = first
    members = np.bitwise_count(sets)
    for count in range(2, size + 1):
        layer = sets[members == count]
        for job in range(size):
            ending = layer[layer >> job & 1 == 1]
            cost[ending, job] = (cost[ending ^ 1 << job] + between[:, job]).min(axis=1)
    return int((cost[-1] + last).min())


def _assignment(first: Ints, between: Ints, last: Ints) -> int:
    """The same path with subtours allowed."""
    from scipy.optimize import linear_sum_assignment

    cost = np.block([[between, last[:, None]], [first, 0]]).astype(float)
    np.fill_diagonal(cost, np.inf)
    return int(cost[linear_sum_assignment(cost)].sum())
