"""The least that each step takes, the least time before and after it, and the steps that compete with each other.

A step's head is the least time before any setup for it can begin, and its tail the least time that any lot
still needs after it. Both shrink with the smallest lot, which more lots make smaller at the price of setups.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from lsjsp.model.bounds.routes import heads_and_tails, reaches, smallest_lot
from lsjsp.model.ticks.lots import LotNeeds, ceil_div, lots_needed
from lsjsp.model.ticks.routes import Route, Step
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import ALWAYS, Windows

_MOST_GROUPS = 60  # sets of several machines that are looked at, besides the set of all


class Load(NamedTuple):
    """A load is the least that one step of one route asks of its machines, over all its lots."""

    job: int  # the number of the route
    machines: tuple[int, ...]
    work: int  # processing, and the least setups of the fewest lots
    setups: int  # the part of `work` that is setups
    least_setup: int  # the least setup of one lot
    head: int
    tail: int
    paid_head: int  # the head, plus the setups of the lots that it takes to make it so short
    paid_tail: int  # the same for the tail
    paid_both: int  # the same for head and tail together, which pay for those setups only once
    rest: int  # the part of the tail until its job of the instance is complete


class Queue(NamedTuple):
    """The loads of a queue compete for a set of machines or a resource, and none begins before the `head`.

    Each load's `job` is the route that carries its job's prices, and its tail ends with that job.
    """

    windows: list[Windows]  # of each machine or unit
    head: int
    loads: list[Load]


class _Split(NamedTuple):
    """A split has the heads and tails, by step, that a route gets from one number of lots."""

    extra_lots: int  # beyond the fewest
    heads: list[int]
    tails: list[int]


@lru_cache(maxsize=2)
def step_loads(ticks: Ticks) -> list[list[Load]]:
    """Return the loads, by route and step."""
    return [_route_loads(ticks, job, need) for job, need in enumerate(lots_needed(ticks))]


def _route_loads(ticks: Ticks, job: int, need: LotNeeds) -> list[Load]:
    """Return the load of each step of a route. Each time is the least over all numbers of lots, so it holds for any."""
    route = ticks.routes[job]
    fewest = need.fewest_lots or 1
    splits = _splits(ticks, job, need)
    finest = splits[-1]  # the most lots give the shortest heads and tails
    after_route = reaches(ticks)[job].rest
    loads = []
    for position, (step, setup_ranges) in enumerate(zip(route.steps, ticks.setups[job], strict=True)):
        least_setup = min(setup.least for setup in setup_ranges)
        if ticks.changeover is not None and len(setup_ranges) == 1:
            first_setup = least_setup  # a lone machine's first changeover is counted with the order of its jobs
        else:
            first_setup = min(setup.entry for setup in setup_ranges)
        setups = first_setup + (fewest - 1) * least_setup
        choices = [(extra_lots * least_setup, heads[position], tails[position]) for extra_lots, heads, tails in splits]
        load = Load(
            job=job,
            machines=tuple(sorted({option.machine for option in step.options})),
            work=step.least_work(route.demand) + setups,
            setups=setups,
            least_setup=least_setup,
            head=finest.heads[position],
            tail=finest.tails[position],
            paid_head=min(extra_setups + head for extra_setups, head, _ in choices),
            paid_tail=min(extra_setups + tail for extra_setups, _, tail in choices),
            paid_both=min(extra_setups + head + tail for extra_setups, head, tail in choices),
            rest=finest.tails[position] - finest.tails[-1] + after_route,
        )
        loads.append(load)
    return loads


def _splits(ticks: Ticks, job: int, need: LotNeeds) -> list[_Split]:
    """Return a split for each number of lots that can matter, from the fewest up."""
    route = ticks.routes[job]
    fewest = need.fewest_lots or 1
    most = route.max_lots
    if not ticks.rules.has_equal_lots:
        # One lot more than the fewest can be as small as any, so no further count needs a look.
        most = min(most, ceil_div(route.demand - 1, max(need.largest_lot, 1)) + 1)
    splits = []
    for lot_count in range(fewest, max(fewest, most) + 1):
        heads, tails = heads_and_tails(ticks, job, smallest_lot(ticks, job, need, lot_count))
        splits.append(_Split(lot_count - fewest, heads, tails))
    return splits


def resource_groups(ticks: Ticks) -> list[tuple[list[Windows], list[Load]]]:
    """Return the working time of each unit of a resource, and the steps that hold it on every option, by resource.

    A resource that no step must hold is left out. The units work only when their machines do, so they take the
    machines' calendar if all have the same one. Otherwise they count as always open, which can only lower a bound.
    A resource with hours is listed a second time, with those.
    """
    groups = []
    for unit_count, hours, loads in zip(ticks.resource_counts, ticks.hours, resource_loads(ticks), strict=True):
        if loads:
            calendars = {ticks.windows(machine) for load in loads for machine in load.machines}
            windows = calendars.pop() if len(calendars) == 1 else ALWAYS
            groups.append(([windows] * unit_count, loads))
            if hours:
                groups.append((list(hours), loads))
    return groups


def resource_loads(ticks: Ticks) -> list[list[Load]]:
    """Return, for each resource, the loads of the steps that hold it whichever option they choose."""
    if not ticks.resource_counts:
        return []
    loads: list[list[Load]] = [[] for _ in ticks.resource_counts]
    needs = lots_needed(ticks)
    for job, route in enumerate(ticks.routes):
        fewest = needs[job].fewest_lots or 1
        for step, setup_ranges, load in zip(route.steps, ticks.setups[job], step_loads(ticks)[job], strict=True):
            setups = min(setup.entry for setup in setup_ranges) + (fewest - 1) * load.least_setup
            uses_by_option = [dict(option.uses) for option in step.options]
            for resource in set(uses_by_option[0]).intersection(*uses_by_option):
                held_beyond_setup = [uses[resource] for uses in uses_by_option]
                loads[resource].append(_load_on_resource(route, step, load, setups, held_beyond_setup))
    return loads


def _load_on_resource(route: Route, step: Step, load: Load, setups: int, held_beyond_setup: list[bool]) -> Load:
    """Return a step's load on a resource. `held_beyond_setup` tells for each option whether processing holds it too."""
    if all(held_beyond_setup):
        return load._replace(work=setups + step.least_work(route.demand))
    if any(held_beyond_setup):
        return load._replace(work=setups)
    # The resource is free again after each setup, so that lot's processing lengthens the tail.
    processing = step.least_work(route.smallest_lot)
    return load._replace(work=setups, tail=load.tail + processing, rest=load.rest + processing)


def machine_groups(ticks: Ticks) -> dict[tuple[int, ...], list[Load]]:
    """Return sets of machines, each with the loads that cannot leave it.

    The sets are every machine that is some step's only one. If steps have alternatives, the busiest sets of those
    and the set of all machines follow. A load that may go outside is in no set, since lots do not compete there.
    """
    loads_by_machines: dict[tuple[int, ...], list[Load]] = {}
    for load in chain.from_iterable(step_loads(ticks)):
        if ticks.outside_machines.isdisjoint(load.machines):
            loads_by_machines.setdefault(load.machines, []).append(load)

    def work_per_machine(machines: tuple[int, ...]) -> float:
        return sum(load.work for load in loads_by_machines[machines]) / len(machines)

    groups: dict[tuple[int, ...], list[Load]] = {
        machines: confined for machines, confined in loads_by_machines.items() if len(machines) == 1
    }
    alternatives = [machines for machines in loads_by_machines if len(machines) > 1]
    if not alternatives:
        return groups
    busiest = sorted(alternatives, key=work_per_machine, reverse=True)[:_MOST_GROUPS]
    all_machines = tuple(sorted({machine for machines in loads_by_machines for machine in machines}))
    for group in [*busiest, all_machines]:
        members = set(group)
        groups[group] = []
        for machines, confined in loads_by_machines.items():
            if members.issuperset(machines):
                groups[group] += confined
    return groups


def job_queues(ticks: Ticks) -> Iterator[Queue]:
    """Yield the queues for each set of machines and for each resource, from each of a few heads on."""
    groups = [(list(map(ticks.windows, machines)), loads) for machines, loads in machine_groups(ticks).items()]
    for windows, loads in groups + resource_groups(ticks):
        job_loads = [load._replace(job=ticks.last_routes[ticks.routes[load.job].job], tail=load.rest) for load in loads]
        heads = sorted({load.head for load in job_loads})
        stride = max(1, len(job_loads) // 4)
        for head in heads[::stride]:
            yield Queue(windows, head, [load for load in job_loads if load.head >= head])


def working_time_until(windows: list[Windows], moment: int) -> int:
    """Return the working time that several machines, or the units of a resource, have together before a moment."""
    return sum(calendar.worked_before(moment) for calendar in windows)
