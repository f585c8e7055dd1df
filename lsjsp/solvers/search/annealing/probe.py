"""Pricing a move in a large shop without decoding it all.

A move changes a range of the order. That range is decoded, and a little more. Each operation's delay is then priced
by its `flow`: the cost of a unit of delay on all the critical paths that ran through it. Those paths are still
there, so this is nearly a lower bound, and a move that fails it need not be decoded to the end.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.decoder import Timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.moves import Draft

# Of the accepted solution, by operation. `cause` is the one that it waits for, and `charge` its own share of the cost.
_KEPT = record(
    start=INTEGER, end=INTEGER, setup=INTEGER, flow=FLOAT, charge=FLOAT, previous=INDEX, position=INDEX, cause=INDEX
)
_SPREAD = 1.5  # what a unit of delay to all that follows is taken to cost, since other paths may become critical


@by_reference
class Probe(NamedTuple):
    kept: Array
    beyond: int  # the operations that are decoded past a change; 0 switches probing off


def new_probe(shop: Shop, on: bool) -> Probe:
    return Probe(np.zeros(len(shop.operations), _KEPT), (2 * shop.machine_count + 8) * on)


@inline
def changed_range(
    shop: Shop, probe: Probe, draft: Draft, count: int, order: Array, had: int, sizes: Array
) -> tuple[int, int]:
    """The positions of the draft that differ from the accepted `order`, of length `had`, and its `sizes`."""
    first, stop, growth = 0, count, count - had
    while first < min(count, had) and draft.order[first] == order[first]:
        first += 1
    while stop > first and stop - growth > first and draft.order[stop - 1] == order[stop - growth - 1]:
        stop -= 1
    if first == count == had:
        stop = 0
    for i in range(1, draft.changed[0, 0] + 1):
        if sizes[shop.operations[draft.changed[i, 0]].lot] > 0:
            at = int(np.int64(probe.kept[draft.changed[i, 0]].position))
            first, stop = min(first, at), max(stop, at + growth + 1)
    for lot in range(len(sizes)):
        if draft.sizes[lot] != sizes[lot] and sizes[lot] > 0:
            o, job = shop.lots[lot].first_operation, shop.jobs[shop.lots[lot].job]
            for other in range(job.first_lot, job.first_lot + job.lots * (job.arrivals > 0)):  # they take other units
                if sizes[other] > 0:
                    first = min(first, int(np.int64(probe.kept[shop.lots[other].first_operation].position)))
            first = min(first, int(np.int64(probe.kept[o].position)))
            stop = max(stop, probe.kept[o + shop.lots[lot].steps - 1].position + growth + 1)
    return first, stop


@inline
def delay_cost(probe: Probe, order: Array, first: int, stop: int, table: Timetable) -> float:
    """Of a range that has been decoded."""
    kept, cost = probe.kept, 0.0
    for i in range(first, stop):
        own = kept[order[i]]
        if own.flow > 0:
            cost += own.flow * (table.end[order[i]] - own.end - table.end[own.cause] + kept[own.cause].end)
    for i in range(max(first, stop - probe.beyond), stop):
        cost += _SPREAD * (table.end[order[i]] - kept[order[i]].end) / probe.beyond
    return cost


@inline
def restore(probe: Probe, order: Array, first: int, stop: int, table: Timetable) -> None:
    for i in range(first, stop):
        o, own = order[i], probe.kept[order[i]]
        table.start[o], table.end[o], table.setup[o], table.previous[o] = own.start, own.end, own.setup, own.previous
