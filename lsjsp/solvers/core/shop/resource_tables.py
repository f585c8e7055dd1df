"""Making the arrays of a `Shop` that concern resources. `record_types.py` explains tallies and crews."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.routes import Option
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import ALWAYS, Windows
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.record_types import CREW, HOLD, RESOURCE, USE

_Tallies = dict[tuple[int, Windows], int]  # the number of each, by its resource and its calendar


class ResourceTables(NamedTuple):
    """These are the arrays, with what the other tables of a shop need to refer to them."""

    resources: Array
    crews: Array
    uses: Array
    held: Array
    use_counts: list[int]  # by option
    calendars: list[Windows]  # of tallies and crews. They are numbered after those of the machines


def resource_tables(ticks: Ticks) -> ResourceTables:
    """Return the resources of a problem, with their tallies behind them."""
    tallies = _number_tallies(ticks)
    tally_calendars = [windows for _, windows in tallies]
    unit_calendars = [windows for hours in ticks.hours for windows in hours]
    calendars = list(dict.fromkeys(tally_calendars + unit_calendars))
    calendar_numbers = {windows: number for number, windows in enumerate(calendars, ticks.machine_count)}
    held = [*ticks.held, *((tallies[resource, ALWAYS], begin, end) for resource, begin, end in ticks.held_at_work)]

    resources = np.zeros(len(ticks.resource_counts) + len(tallies), RESOURCE)
    resources["count"] = [*ticks.resource_counts, *(ticks.resource_counts[resource] for resource, _ in tallies)]
    hold_counts = _most_holds(ticks, tallies) + Counter(resource for resource, _, _ in held)
    resources["holds"] = [hold_counts[number] for number in range(len(resources))]
    resources["calendar"][len(ticks.resource_counts) :] = [calendar_numbers[windows] for _, windows in tallies]

    crews: list[tuple[int, int]] = []
    for resource, hours in enumerate(ticks.hours):
        numbers = [number for (tallied, _), number in tallies.items() if tallied == resource]
        crew_sizes = Counter(hours)
        resources["first_tally"][numbers] = min(numbers, default=0)
        resources["tallies"][numbers] = len(numbers)
        resources["first_crew"][numbers] = len(crews)
        resources["crews"][numbers] = len(crew_sizes)
        crews += [(size, calendar_numbers[windows]) for windows, size in crew_sizes.items()]

    uses_by_option = [_uses_of(ticks, tallies, option) for option in ticks.options]
    return ResourceTables(
        resources=resources,
        crews=np.array(crews, CREW),
        uses=np.array([use for uses in uses_by_option for use in uses], USE),
        held=np.array(held, HOLD),
        use_counts=[len(uses) for uses in uses_by_option],
        calendars=calendars,
    )


def tallies_of(ticks: Ticks) -> list[tuple[int, Windows]]:
    """Return the resource and the calendar of each tally, in the order of their records."""
    pairs = [(resource, ALWAYS) for resource, _, _ in ticks.held_at_work]
    for option in ticks.options:
        pairs += [(resource, _at_work(ticks, option)) for resource, _ in option.uses if ticks.hours[resource]]
    return sorted(dict.fromkeys(pairs), key=lambda pair: pair[0])


def _number_tallies(ticks: Ticks) -> _Tallies:
    return {pair: number for number, pair in enumerate(tallies_of(ticks), len(ticks.resource_counts))}


def _at_work(ticks: Ticks, option: Option) -> Windows:
    """Return when the holds of an option are at work. What must fit a window never pauses."""
    return ALWAYS if ticks.must_fit_window(option.machine) else ticks.windows(option.machine)


def _uses_of(ticks: Ticks, tallies: _Tallies, option: Option) -> list[tuple[int, bool]]:
    """Return an option's uses of resources and of their tallies. A tally alone does where no hold ever pauses."""
    uses = []
    for resource, whole in option.uses:
        if ticks.hours[resource]:
            uses.append((tallies[resource, _at_work(ticks, option)], whole))
        if not ticks.hours[resource] or resource in _resources_that_pause(ticks):
            uses.append((resource, whole))
    return uses


@lru_cache(maxsize=2)
def _resources_that_pause(ticks: Ticks) -> set[int]:
    """Return the resources of which a unit may be held without being at work."""
    on_machines_that_close = {resource for resource, calendar in tallies_of(ticks) if calendar != ALWAYS}
    return on_machines_that_close | {resource for resource, _, _ in ticks.held}


def _most_holds(ticks: Ticks, tallies: _Tallies) -> Counter[int]:
    """Return how many operations may hold each resource and tally."""
    counts = Counter[int]()
    for route in ticks.routes if ticks.resource_counts else ():
        for step in route.steps:
            for resource in {resource for option in step.options for resource, _ in _uses_of(ticks, tallies, option)}:
                counts[resource] += route.max_lots
    return counts
