"""Setters, operators and tools: how many units of each are in use over time.

An operation takes the first time at which they are free, also between holds that were placed before it.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.calendars import work_through, working_time_before

_STRETCH = record(
    begin=INTEGER, used=INDEX, freed_by=INDEX
)  # until the next one begins; `freed_by` is an operation that ends there
_EXTENT = record(first=INTEGER, last=INTEGER, cursor=INTEGER)  # of one resource's stretches
_NEVER = 2**62


@by_reference
class Usage(NamedTuple):
    extents: Array
    stretches: Array


def new_usage(shop: Shop) -> Usage:
    room = 4 * shop.resources["holds"] + 2
    extents = np.zeros(len(room), _EXTENT)
    extents["first"] = room.cumsum() - room
    return Usage(extents, np.zeros(room.sum(), _STRETCH))


@inline
def free_all(usage: Usage) -> None:
    for resource in range(len(usage.extents)):
        own = usage.extents[resource]
        own.cursor, own.last = own.first, own.first + 1
        usage.stretches[own.first].begin, usage.stretches[own.last].begin = -1, _NEVER
        usage.stretches[own.first].used = 0


@inline
def hold_of(shop: Shop, machine: int, free: int, end: int, setup: int, work: int, whole: int) -> tuple[int, int]:
    """Its first and last working moment, for an operation that lies between `free` and `end`."""
    length = setup + work * whole
    if shop.must_fit_windows or not shop.has_calendars or length == 0:
        return end - work - setup, end - work - setup + length
    idle = (
        working_time_before(shop.calendars, machine, end)
        - work
        - setup
        - working_time_before(shop.calendars, machine, free)
    )
    begin = work_through(shop.calendars, machine, free, idle + 1)[0] - 1
    return begin, work_through(shop.calendars, machine, begin, length)[0]


@inline
def busy_until(shop: Shop, usage: Usage, resource: int, begin: int, end: int) -> tuple[int, int]:
    """When the last shortage within this time is over, and the operation that ends it. 0 if there is none."""
    stretches, count = usage.stretches, shop.resources[resource].count
    at, until = _stretch_at(usage, resource, begin), -1
    while stretches[at].begin < end or (until == at and stretches[at].used >= count):
        until, at = at + 1 if stretches[at].used >= count else until, at + 1
    return (0, shop.no_operation) if until < 0 else (stretches[until].begin, signed(stretches[until].freed_by))


@inline
def hold(usage: Usage, resource: int, begin: int, end: int, o: int) -> None:
    first = _cut(usage, resource, begin)
    last = _cut(usage, resource, end)
    usage.stretches[last].freed_by, usage.extents[resource].cursor = o, first
    for at in range(first, last):
        usage.stretches[at].used += 1


@inline
def release(usage: Usage, resource: int, begin: int, end: int) -> None:
    """A hold that was taken. Stretches that no longer differ become one, so that there is always room."""
    own, stretches = usage.extents[resource], usage.stretches
    first = _cut(usage, resource, begin)
    for at in range(first, _cut(usage, resource, end)):
        stretches[at].used -= 1
    kept = first
    for at in range(first, own.last + 1):
        if at == own.last or stretches[at].used != stretches[kept - 1].used:
            stretches[kept] = stretches[at]
            kept += 1
    own.last, own.cursor = kept - 1, first - 1


@inline
def _stretch_at(usage: Usage, resource: int, moment: int) -> int:
    """Orders run forward in time, so the cursor moves little."""
    at = usage.extents[resource].cursor
    while usage.stretches[np.uint64(at)].begin > moment:
        at -= 1
    while usage.stretches[np.uint64(at + 1)].begin <= moment:
        at += 1
    usage.extents[resource].cursor = at
    return at


@inline
def _cut(usage: Usage, resource: int, moment: int) -> int:
    """The stretch that begins then, which is made if there is none."""
    own, stretches, at = usage.extents[resource], usage.stretches, _stretch_at(usage, resource, moment)
    if stretches[at].begin == moment:
        return at
    for i in range(own.last, at - 1, -1):
        stretches[np.uint64(i + 1)] = stretches[np.uint64(i)]
    stretches[at + 1].begin, own.last = moment, own.last + 1
    return at + 1
