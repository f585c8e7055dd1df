"""Setters, operators and tools: how many units of each are in use over time.

The use of a resource is a step function, kept as a sorted list of stretches of time. An operation takes the first
time at which its resources are free, also between holds that were placed before it. Where units have
hours, one must also be there for as long as the operation's machine is open.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine, unsigned
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop, pauses_on
from lsjsp.solvers.core.shop.calendars import state_at, work_through, working_time_before

_STRETCH = record(
    begin=INTEGER,  # it lasts until the next one begins
    used=INDEX,  # the units that are held during it
    freed_by=INDEX,  # an operation whose hold ends at `begin`
)
# The stretches of one resource. The first begins before all times, and the last is a sentinel that never begins.
_EXTENT = record(
    first=INTEGER,
    last=INTEGER,
    cursor=INTEGER,  # the stretch from which the next search starts
)
_NEVER = 2**62


@by_reference
class Usage(NamedTuple):
    """This is the use of all resources over time."""

    extents: Array  # by resource
    stretches: Array


def new_usage(shop: Shop) -> Usage:
    """Return a usage with room for every hold that a shop can have. `free_all` makes it ready."""
    room = 4 * shop.resources["holds"] + 2
    extents = np.zeros(len(room), _EXTENT)
    extents["first"] = room.cumsum() - room
    return Usage(extents=extents, stretches=np.zeros(room.sum(), _STRETCH))


@inline
def free_all(usage: Usage) -> None:
    """Remove all holds."""
    for resource in range(len(usage.extents)):
        extent = usage.extents[resource]
        extent.cursor = extent.first
        extent.last = extent.first + 1
        usage.stretches[extent.first].begin = -1
        usage.stretches[extent.first].used = 0
        usage.stretches[extent.last].begin = _NEVER


@inline
def hold_span(
    shop: Shop, machine: int, free: int, end: int, setup: int, work: int, beyond_setup: int
) -> tuple[int, int]:
    """Return from when until when a resource is held, by an operation that begins after `free` and ends at `end`.

    It is held for the setup, or `beyond_setup` for the whole operation, from the first working moment to the last.
    """
    length = setup + work if beyond_setup else setup
    if not pauses_on(shop, machine) or length == 0:
        begin = end - work - setup
        return begin, begin + length
    calendars = shop.calendars
    open_time = working_time_before(calendars, machine, end) - working_time_before(calendars, machine, free)
    idle_time = open_time - work - setup
    first_tick_end = work_through(calendars, machine, free, idle_time + 1)[0]  # so that it does not begin in a break
    begin = first_tick_end - 1
    return begin, work_through(calendars, machine, begin, length)[0]


@inline
def busy_until(shop: Shop, usage: Usage, resource: int, begin: int, end: int) -> tuple[int, int]:
    """Return when the last shortage of a resource between `begin` and `end` is over, and the operation that ends it.

    They are 0 and `no_operation` if a unit is free all the time.
    """
    stretches = usage.stretches
    count = shop.resources[resource].count
    index = _stretch_at(usage, resource, begin)
    after_shortage = -1
    while stretches[index].begin < end or (after_shortage == index and stretches[index].used >= count):
        if stretches[index].used >= count:
            after_shortage = index + 1
        index += 1
    if after_shortage < 0:
        return 0, shop.no_operation
    return stretches[after_shortage].begin, signed(stretches[after_shortage].freed_by)


@subroutine
def unattended_until(shop: Shop, usage: Usage, tally: int, begin: int, end: int) -> tuple[int, int]:
    """Return when the last stretch between `begin` and `end` is over in which a hold of a tally finds nobody there.

    The second number is an operation that gives a unit back then. They are 0 and `no_operation` without such a stretch.
    """
    record = shop.resources[tally]
    shortage_end = 0
    holder = shop.no_operation
    moment = begin
    while moment < end:
        is_at_work, next_change = state_at(shop.calendars, record.calendar, moment)
        if is_at_work:
            busy, holds_change, freed_by = _units_at_work(shop, usage, tally, moment)
            present, hours_change = _units_present(shop, tally, moment, busy + 1)
            next_change = min(next_change, hours_change, holds_change)
            if busy >= present:
                shortage_end = next_change
                holder = freed_by if holds_change == next_change else shop.no_operation
        moment = next_change
    return shortage_end, holder


@inline
def _units_present(shop: Shop, tally: int, moment: int, enough: int) -> tuple[int, int]:
    """Count the units of a tally's resource that are there until they are `enough`, and say when that may change."""
    record = shop.resources[tally]
    present = 0
    next_change = _NEVER
    for crew in shop.crews[record.first_crew : record.first_crew + record.crews]:
        is_there, change = state_at(shop.calendars, crew.calendar, moment)
        present += crew.count if is_there else 0
        next_change = min(next_change, change)
        if present >= enough:
            break
    return present, next_change


@inline
def _units_at_work(shop: Shop, usage: Usage, tally: int, moment: int) -> tuple[int, int, int]:
    """Return how many holds of a tally's resource are at work, when that may change, and who frees a unit then."""
    first = signed(shop.resources[tally].first_tally)
    busy = 0
    next_change = _NEVER
    freed_by = shop.no_operation
    for sibling in range(first, first + signed(shop.resources[tally].tallies)):
        index = _stretch_at(usage, sibling, moment)
        used = signed(usage.stretches[index].used)
        following = usage.stretches[index + 1]
        if following.begin < next_change:
            next_change = following.begin
            freed_by = signed(following.freed_by) if following.used < used else shop.no_operation
        if used:
            is_at_work, change = state_at(shop.calendars, shop.resources[sibling].calendar, moment)
            busy += used if is_at_work else 0
            if change < next_change:
                next_change = change
                freed_by = shop.no_operation
    return busy, next_change, freed_by


@inline
def last_hold_end(usage: Usage, resource: int) -> int:
    """Return the time from which nothing holds a resource."""
    return int(usage.stretches[usage.extents[resource].last - 1].begin)


@inline
def add_hold(usage: Usage, resource: int, begin: int, end: int, operation: int) -> None:
    """Let an operation hold one unit of a resource from `begin` until `end`."""
    first = _cut_at(usage, resource, begin)
    stop = _cut_at(usage, resource, end)
    usage.stretches[stop].freed_by = operation
    usage.extents[resource].cursor = first
    for index in range(first, stop):
        usage.stretches[index].used += 1


@inline
def remove_hold(usage: Usage, resource: int, begin: int, end: int) -> None:
    """Remove a hold that was added. Stretches that no longer differ become one, so that there is always room."""
    extent = usage.extents[resource]
    stretches = usage.stretches
    first = _cut_at(usage, resource, begin)
    stop = _cut_at(usage, resource, end)
    for index in range(first, stop):
        stretches[index].used -= 1
    kept_end = first
    for index in range(first, extent.last + 1):
        if index == extent.last or stretches[index].used != stretches[kept_end - 1].used:
            stretches[kept_end] = stretches[index]
            kept_end += 1
    extent.last = kept_end - 1
    extent.cursor = first - 1


@inline
def _stretch_at(usage: Usage, resource: int, moment: int) -> int:
    """Return the stretch in which a moment lies. Orders run forward in time, so the cursor moves little."""
    index = usage.extents[resource].cursor
    while usage.stretches[unsigned(index)].begin > moment:
        index -= 1
    while usage.stretches[unsigned(index + 1)].begin <= moment:
        index += 1
    usage.extents[resource].cursor = index
    return index


@inline
def _cut_at(usage: Usage, resource: int, moment: int) -> int:
    """Return the stretch that begins at a moment. If there is none, cut one in two."""
    extent = usage.extents[resource]
    stretches = usage.stretches
    index = _stretch_at(usage, resource, moment)
    if stretches[index].begin == moment:
        return index
    for i in range(extent.last, index - 1, -1):
        stretches[unsigned(i + 1)] = stretches[unsigned(i)]
    stretches[index + 1].begin = moment
    extent.last += 1
    return index + 1
