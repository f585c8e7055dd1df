"""The material rule as arcs of the disjunctive graph: each lot waits for those whose units it takes at the start."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop

_ARC = record(lag=INTEGER, op=INDEX)


@by_reference
class Arcs(NamedTuple):
    """Those of operation `o` are `arcs[first[o] : first[o + 1]]`."""

    first: Array
    arcs: Array


def material_arcs(shop: Shop, start: Solution) -> tuple[Arcs, Arcs]:
    """Into each operation, and out of it."""
    supplier, taker, lag = np.array(list(_pegged(shop, start)), np.int64).reshape(-1, 3).T

    def by(own: Array, other: Array) -> Arcs:
        order, arcs = np.argsort(own, kind="stable"), np.zeros(len(own), _ARC)
        arcs["op"], arcs["lag"] = other[order], lag[order]
        return Arcs(np.searchsorted(own[order], np.arange(len(shop.operations) + 1)), arcs)

    return by(taker, supplier), by(supplier, taker)


def _pegged(shop: Shop, start: Solution) -> Iterator[tuple[int, int, int]]:
    if not shop.has_links:
        return
    sizes, firsts = start.sizes.tolist(), shop.lots["first_operation"].tolist()
    ends = {
        o: (end, i)
        for i, (o, end) in enumerate(zip(start.order.tolist(), start.end[start.order].tolist(), strict=True))
    }
    lasts = (shop.lots["first_operation"] + shop.lots["steps"] - 1).tolist()
    spans = shop.jobs[["first_lot", "lots"]].tolist()
    used = [[lot for lot in range(first, first + count) if sizes[lot]] for first, count in spans]
    for units, lag, supplier, taker in shop.links[["units", "lag", "supplier", "taker"]][
        : len(shop.links) // 2
    ].tolist():
        made, spare = sorted(used[supplier], key=lambda lot: ends[lasts[lot]]), 0
        if not units:
            yield from ((lasts[own], firsts[lot], lag) for own in made for lot in used[taker])
        sources = iter(made)
        for lot in used[taker] if units else ():  # they are numbered as they start
            needed = units * sizes[lot]
            while needed:
                if not spare:
                    spare = sizes[source := next(sources)]
                yield lasts[source], firsts[lot], lag
                needed, spare = max(0, needed - spare), max(0, spare - needed)
