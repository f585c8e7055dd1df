"""Lower bounds on the makespan.

A step's head is the least time before any lot can reach it, and its tail the least time that any lot
still needs after it. Both shrink with the smallest lot, which more lots make smaller at the price of setups.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.lots import LotNeeds, ceil_div, lots_needed
from lsjsp.model.ticks import Route, SetupRange, Ticks

_EXACT_JOBS = 11  # the most jobs on a machine whose best order is found by dynamic programming
_PAIRED_VISITS = 600  # the most visits for which every pair of head and tail thresholds is tried
_FAR = 2**60

Ints = NDArray[np.int64]


class Visit(NamedTuple):
    """One step of one job, seen from its machine."""

    job: int
    work: int  # processing, and the least setups of the fewest lots
    least: int  # the least setup
    head: int
    tail: int
    paid_head: int  # the head, plus the setups of the lots that it takes to make it so short
    paid_tail: int
    paid_both: int


def lower_bound(ticks: Ticks) -> int:
    needs = lots_needed(ticks)
    if any(need.fewest is None or need.fewest > r.lots for need, r in zip(needs, ticks.routes, strict=True)):
        return 0
    best = max(map(_streaming, ticks.routes, ticks.setups, needs))
    machines = machine_visits(ticks)
    for machine in sorted(range(ticks.machines), key=lambda m: -sum(visit.work for visit in machines[m])):
        visits = machines[machine]
        best = max(best, _load(visits), _busiest_subset(visits))
        if ticks.changeover is not None:
            best = _with_changeovers(visits, ticks.changeover[machine], best)
    return best


def machine_visits(ticks: Ticks) -> list[list[Visit]]:
    """For each machine, in the order of `ticks.visits`."""
    machines: list[list[Visit]] = [[] for _ in range(ticks.machines)]
    for job, (route, setups, need) in enumerate(zip(ticks.routes, ticks.setups, lots_needed(ticks), strict=True)):
        fewest = need.fewest or 1
        # One lot more than the fewest can be a single unit, so no further count needs a look.
        counts = range(fewest, min(route.lots, ceil_div(route.demand - 1, max(need.largest, 1)) + 1) + 1)
        options = [(n - fewest, *_heads_and_tails(route, setups, need, n)) for n in counts or [fewest]]
        for s, (step, setup) in enumerate(zip(route.steps, setups, strict=True)):
            ends = [(extra * setup.least, heads[s], tails[s]) for extra, heads, tails in options]
            machines[step.machine].append(
                Visit(
                    job,
                    step.unit * route.demand + fewest * setup.least,
                    setup.least,
                    *ends[-1][1:],
                    min(paid + head for paid, head, _ in ends),
                    min(paid + tail for paid, _, tail in ends),
                    min(map(sum, ends)),
                )
            )
    return machines


def _heads_and_tails(route: Route, setups: list[SetupRange], need: LotNeeds, lots: int) -> tuple[list[int], list[int]]:
    smallest = max(1, route.demand - (lots - 1) * need.largest)
    pairs = list(zip(route.steps, setups, strict=True))
    heads = accumulate((setup.entry + step.unit * smallest for step, setup in pairs[:-1]), initial=0)
    tails = accumulate((setup.least + step.unit * smallest for step, setup in pairs[:0:-1]), initial=0)
    return list(heads), list(tails)[::-1]


def _streaming(route: Route, setups: list[SetupRange], need: LotNeeds) -> int:
    """A job alone: few lots make its largest lot slow along the route, and many lots add setups."""
    pairs = list(zip(route.steps, setups, strict=True))
    best = _FAR
    for lots in range(need.fewest or 1, route.lots + 1):
        heads, tails = _heads_and_tails(route, setups, need, lots)
        largest = sum(setup.least + step.unit * ceil_div(route.demand, lots) for step, setup in pairs)
        busiest = max(
            head + setup.entry + (lots - 1) * setup.least + step.unit * route.demand + tail
            for (step, setup), head, tail in zip(pairs, heads, tails, strict=True)
        )
        best = min(best, max(largest, busiest))
    return best


def _load(visits: list[Visit]) -> int:
    """All of a machine's work, between the head of its first visit and the tail of its last."""
    firsts = sorted(range(len(visits)), key=lambda i: visits[i].paid_head)[:2]
    lasts = sorted(range(len(visits)), key=lambda i: visits[i].paid_tail)[:2]
    ends = [visits[a].paid_head + visits[b].paid_tail for a in firsts for b in lasts if a != b]
    return sum(visit.work for visit in visits) + min(ends + [visit.paid_both for visit in visits])


def _busiest_subset(visits: list[Visit]) -> int:
    """The visits whose heads and tails pass two thresholds all run between them (Jackson's bound)."""
    head, work, tail = np.array(sorted(((v.head, v.work, v.tail) for v in visits), reverse=True)).T
    thresholds = np.unique(tail)[:, None][:: ceil_div(len(visits), _PAIRED_VISITS) ** 2]
    inside = tail >= thresholds
    return int(np.where(inside, head + np.cumsum(inside * work, axis=1) + thresholds, 0).max())


def _with_changeovers(visits: list[Visit], changeover: Ints, best: int) -> int:
    """Raise `best` by the cheapest way to bring every job onto the machine once."""
    least = {visit.job: visit.least for visit in visits}
    jobs = list(least)
    place = {job: i for i, job in enumerate(jobs)}
    head, tail = np.full((2, len(jobs)), _FAR)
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
    for k in range(len(jobs)):  # a detour over another job's lot may be cheaper than the direct change
        np.minimum(surplus, surplus[:, k, None] + surplus[k], out=surplus)
    last = (surplus + tail).min(axis=1)
    path = _shortest_path if len(jobs) <= _EXACT_JOBS else _assignment
    return max(best, work + path(first, surplus, last))


def _shortest_path(first: Ints, between: Ints, last: Ints) -> int:
    """Through every job once (Held and Karp)."""
    size = len(first)
    sets = np.arange(1 << size)
    cost = np.full((1 << size, size), _FAR)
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
