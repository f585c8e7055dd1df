"""What a route pays for its work at given prices, with the cheapest sizes and machines for its lots."""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.passages import Passages
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel

PARTS = 2**12  # work and counts of lots are in so many parts of one
_MOST = 2**62


@by_reference
class Payments(NamedTuple):
    """An edge is the smallest or the largest size of a class. A mix is so many lots at each of two edges."""

    cells: Array  # by option, class and completion: its place in the table of prices
    work: Array  # by option and edge
    first_options: Array  # by step, and one more; as are the next two by route
    first_steps: Array
    first_mixes: Array
    mixes: Array  # an edge and its count, twice
    lots: Array  # scratch, by edge and completion: what one lot pays on its way
    step: Array  # scratch, by completion
    paid: Array  # by route and completion
    cheapest: Array  # likewise, the mix


def new_payments(ticks: Ticks, own: Passages, cells: Array) -> Payments:
    work, mixes, periods = _work(ticks, own.sizes), _mixes(ticks, own.sizes), cells.shape[2]
    return Payments(
        cells.astype(np.uint32),
        work,
        np.append(own.first_options, len(work)),
        np.cumsum([0, *(len(route.steps) for route in ticks.routes)]),
        np.cumsum([0, *map(len, mixes)]),
        np.concatenate(mixes),
        np.zeros((work.shape[1], periods), np.int64),
        np.zeros(periods, np.int64),
        *np.zeros((2, len(mixes), periods), np.int64),
    )


def _work(ticks: Ticks, sizes: Array) -> Array:
    """A lot pays its share of what the first one's setup adds."""
    rows = []
    visits = Counter((ticks.routes[j].job, machine) for machine, own in enumerate(ticks.visits) for j, _, _ in own)
    for j, (route, edges) in enumerate(zip(ticks.routes, _edges(sizes), strict=True)):
        for step, setups in zip(route.steps, ticks.setups[j], strict=True):
            for own, setup in zip(step.options, setups, strict=True):
                added = (setup.entry - setup.least) * (visits[route.job, own.machine] == 1)
                rate, of = PARTS * (own.unit * route.demand + added * own.cycle), route.demand * own.cycle
                rows.append([min(_MOST, PARTS * setup.least + rate * size // of) for size in edges])
    return np.array(rows, np.int64)


def _edges(sizes: Array) -> list[list[int]]:
    return [own[1:-1] for own in sizes.repeat(2, axis=1).tolist()]


def _mixes(ticks: Ticks, sizes: Array) -> list[Array]:
    """By route. What a lot pays is concave within a class, so no choice of sizes is cheaper than all of these."""
    routes = []
    for route, need, edges in zip(ticks.routes, lots_needed(ticks), _edges(sizes), strict=True):
        demand, fewest, most = route.demand, need.fewest or 1, route.lots
        mixes = [
            (e, PARTS * demand // size, e, 0) for e, size in enumerate(edges) if fewest * size <= demand <= most * size
        ]
        for count, (a, small), (b, large) in product({fewest, most}, enumerate(edges), enumerate(edges)):
            if count * small < demand < count * large:
                of_small, of_large = (PARTS * abs(count * size - demand) // (large - small) for size in (large, small))
                mixes.append((a, of_small, b, of_large))
        routes.append(np.array(mixes or [(0, 0, 0, 0)], np.int64))
    return routes


@kernel
def pay(own: Payments, table: Array) -> None:
    periods = len(own.step)
    for route in range(len(own.paid)):
        for edge in range(len(own.lots)):
            for t in range(periods):
                own.lots[edge, t] = 0
            for step in range(own.first_steps[route], own.first_steps[route + 1]):
                _add_step(own, table, step, edge)
        for mix in range(own.first_mixes[route], own.first_mixes[route + 1]):
            row = own.mixes[mix]
            first, second, paid, cheapest = own.lots[row[0]], own.lots[row[2]], own.paid[route], own.cheapest[route]
            for t in range(periods):
                total = row[1] * first[t] + row[3] * second[t]
                if total < paid[t] or mix == own.first_mixes[route]:
                    paid[t], cheapest[t] = total, mix


@inline
def _add_step(own: Payments, table: Array, step: int, edge: int) -> None:
    least, lots = own.step, own.lots[edge]
    for t in range(len(least)):
        least[t] = _MOST
    for option in range(own.first_options[step], own.first_options[step + 1]):
        cells, work = own.cells[option, edge >> 1], own.work[option, edge]
        for t in range(len(least)):
            least[t] = min(least[t], table[cells[t]] * work)
    for t in range(len(least)):
        lots[t] += least[t]


@kernel
def place_work(own: Payments, table: Array, completions: Array, placed: Array) -> None:
    """Adds to each cell the work that `pay` chose for those completions. Options that tie share it."""
    for route in range(len(own.paid)):
        t = completions[route]
        for part in range(2 * (t < len(own.step))):
            mix = own.mixes[own.cheapest[route, t]]
            edge, count = mix[2 * part], mix[2 * part + 1]
            for step in range(own.first_steps[route], own.first_steps[route + 1]):
                least, ties = _MOST, 0
                for option in range(own.first_options[step], own.first_options[step + 1]):
                    price = table[own.cells[option, edge >> 1, t]] * own.work[option, edge]
                    least, ties = min(least, price), 1 if price < least else ties + (price == least)
                for option in range(own.first_options[step], own.first_options[step + 1]):
                    cell, work = own.cells[option, edge >> 1, t], own.work[option, edge]
                    placed[cell] += (table[cell] * work == least) * (work / ties * count / PARTS**2)
