"""The least that each step takes, and the least time before and after it.

A step's head is the least time before any setup for it can begin, and its tail the least time that any lot
still needs after it. Both shrink with the smallest lot, which more lots make smaller at the price of setups.
"""

from functools import lru_cache
from typing import NamedTuple

from lsjsp.model.bounds.routes import heads_and_tails, reaches, smallest_lot
from lsjsp.model.ticks.lots import LotNeeds, ceil_div, lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import ALWAYS, Windows

_MOST_GROUPS = 60


class Load(NamedTuple):
    """One step of one job, over all its lots."""

    job: int
    machines: tuple[int, ...]
    work: int  # processing, and the least setups of the fewest lots
    setups: int  # that part of it
    least: int  # the least setup
    head: int
    tail: int
    paid_head: int  # the head, plus the setups of the lots that it takes to make it so short
    paid_tail: int
    paid_both: int
    rest: int  # the part of the tail until its own job is complete


@lru_cache(maxsize=2)
def step_loads(ticks: Ticks) -> list[list[Load]]:
    """By job and step."""
    return [_route_loads(ticks, job, need) for job, need in enumerate(lots_needed(ticks))]


def _route_loads(ticks: Ticks, job: int, need: LotNeeds) -> list[Load]:
    route, fewest = ticks.routes[job], need.fewest or 1
    # One lot more than the fewest can be as small as any, so no further count needs a look.
    most = min(route.lots, ceil_div(route.demand - 1, max(need.largest, 1)) + 1)
    counts = range(fewest, max(fewest, route.lots if ticks.rules.equal else most) + 1)
    choices = [(n - fewest, *heads_and_tails(ticks, job, smallest_lot(ticks, job, need, n))) for n in counts]
    loads, shortest = [], choices[-1][2]
    for s, (step, ranges) in enumerate(zip(route.steps, ticks.setups[job], strict=True)):
        least = min(setup.least for setup in ranges)
        # A lone machine's first changeover is counted with the order of its jobs.
        first = least if ticks.changeover is not None and len(ranges) == 1 else min(setup.entry for setup in ranges)
        setups = first + (fewest - 1) * least
        ends = [(extra * least, heads[s], tails[s]) for extra, heads, tails in choices]
        loads.append(
            Load(
                job,
                tuple(sorted({option.machine for option in step.options})),
                step.least_work(route.demand) + setups,
                setups,
                least,
                *ends[-1][1:],
                min(paid + head for paid, head, _ in ends),
                min(paid + tail for paid, _, tail in ends),
                min(map(sum, ends)),
                shortest[s] - shortest[-1] + reaches(ticks)[job].rest,
            )
        )
    return loads


def resource_groups(ticks: Ticks) -> list[tuple[list[Windows], list[Load]]]:
    """For each resource, the working time of each of its units, and the steps that hold it on every option."""
    loads, needs = [list[Load]() for _ in ticks.resources], lots_needed(ticks)
    for job, route in enumerate(ticks.routes if ticks.resources else ()):
        for step, ranges, load in zip(route.steps, ticks.setups[job], step_loads(ticks)[job], strict=True):
            setups = min(own.entry for own in ranges) + ((needs[job].fewest or 1) - 1) * load.least
            uses = [dict(option.uses) for option in step.options]
            for resource in set(uses[0]).intersection(*uses):
                whole = all(own[resource] for own in uses)
                after = 0 if whole or any(own[resource] for own in uses) else step.least_work(route.smallest)
                work = setups + whole * step.least_work(route.demand)
                loads[resource].append(load._replace(work=work, tail=load.tail + after, rest=load.rest + after))
    groups = []
    for count, own in zip(ticks.resources, loads, strict=True):
        calendars = {ticks.windows(machine) for load in own for machine in load.machines}
        groups += [([calendars.pop() if len(calendars) == 1 else ALWAYS] * count, own)] * bool(own)
    return groups


def machine_groups(loads: list[Load]) -> dict[tuple[int, ...], list[Load]]:
    """Sets of machines, each with the steps that cannot leave it: every lone machine, the busiest sets, and all."""
    own: dict[tuple[int, ...], list[Load]] = {}
    for load in loads:
        own.setdefault(load.machines, []).append(load)
    sets = sorted((key for key in own if len(key) > 1), key=lambda key: -sum(load.work for load in own[key]) / len(key))
    every = tuple(sorted({machine for key in own for machine in key}))
    groups: dict[tuple[int, ...], list[Load]] = {key: among for key, among in own.items() if len(key) == 1}
    for key in [*sets[:_MOST_GROUPS], every] if sets else []:
        groups[key] = [load for other, among in own.items() if set(other) <= set(key) for load in among]
    return groups
