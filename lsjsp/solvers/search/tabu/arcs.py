"""The links between jobs as arcs of the disjunctive graph.

A job may need the units of another, or wait until another is complete. Each lot gets an arc from every lot whose units
it takes in the starting solution, and those arcs stay fixed while the search runs.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop

_ARC = record(lag=INTEGER, neighbour=INDEX)  # the neighbour is the operation at the arc's other end


@by_reference
class Arcs(NamedTuple):
    """The arcs of an operation are `arcs[first[operation] : first[operation + 1]]`."""

    first: Array
    arcs: Array


def material_arcs(shop: Shop, start: Solution) -> tuple[Arcs, Arcs]:
    """Return the arcs into each operation from its suppliers, and those out of it to its takers."""
    rows = list(_linked_operations(shop, start)) if shop.has_links else []
    suppliers, takers, lags = np.array(rows, np.int64).reshape(-1, 3).T
    return _group_arcs(shop, takers, suppliers, lags), _group_arcs(shop, suppliers, takers, lags)


def _group_arcs(shop: Shop, operations: Array, neighbours: Array, lags: Array) -> Arcs:
    by_operation = np.argsort(operations, kind="stable")
    arcs = np.zeros(len(operations), _ARC)
    arcs["neighbour"] = neighbours[by_operation]
    arcs["lag"] = lags[by_operation]
    first = np.searchsorted(operations[by_operation], np.arange(len(shop.operations) + 1))
    return Arcs(first=first, arcs=arcs)


def _linked_operations(shop: Shop, start: Solution) -> Iterator[tuple[int, int, int]]:
    """Yield each arc as the last operation of a supplying lot, the first operation of a taking lot, and the lag."""
    sizes = start.sizes.tolist()
    first_operations = shop.lots["first_operation"].tolist()
    last_operations = (shop.lots["first_operation"] + shop.lots["steps"] - 1).tolist()
    ends = start.end.tolist()
    positions = {operation: position for position, operation in enumerate(start.order.tolist())}
    used_lots = [
        [lot for lot in range(first_lot, first_lot + lot_count) if sizes[lot]]
        for first_lot, lot_count in shop.jobs[["first_lot", "lots"]].tolist()
    ]

    def completion(lot: int) -> tuple[int, int]:
        return ends[last_operations[lot]], positions[last_operations[lot]]

    links = shop.links[: len(shop.links) // 2]  # the second half repeats the first
    for units, lag, supplier, taker in links[["units", "lag", "supplier", "taker"]].tolist():
        supplying_lots = sorted(used_lots[supplier], key=completion)
        taking_lots = used_lots[taker]  # these are numbered as they start
        for supplying_lot, taking_lot in _pair_lots(supplying_lots, taking_lots, sizes, units):
            yield last_operations[supplying_lot], first_operations[taking_lot], lag


def _pair_lots(
    supplying_lots: list[int], taking_lots: list[int], sizes: list[int], units: int
) -> Iterator[tuple[int, int]]:
    """Yield each supplying lot with each lot that waits for it. Units are taken first in, first out.

    The taker needs `units` for each unit that it makes. If that is 0, it waits for the whole supplier.
    """
    if units == 0:
        yield from product(supplying_lots, taking_lots)
        return
    untouched_lots = iter(supplying_lots)
    available = 0
    for taking_lot in taking_lots:
        needed = units * sizes[taking_lot]
        while needed:
            if not available:
                supplying_lot = next(untouched_lots)
                available = sizes[supplying_lot]
            yield supplying_lot, taking_lot
            taken = min(needed, available)
            needed -= taken
            available -= taken
