"""The material rule, by which a job's first step waits for the finished units of its suppliers.

A job's lots take units in the order in which they are placed. Each waits until the supplier's lots that have been
placed cover it and all before it. That is valid in any order, and in the order of time it loses nothing.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop

_ACCOUNT = record(
    begun_units=INTEGER,  # those whose first step has been placed
    finished_units=INTEGER,  # those whose last step has been placed, of all jobs that have this one as their pool
    finished_lots=INDEX,  # the lots that those came in
)
SHORT = 2**62  # the arrival time of material that has not been placed


@by_reference
class Stock(NamedTuple):
    """This is what the placed operations have taken and made. It is empty in a shop without links."""

    accounts: Array  # by job
    finished: Array  # from each job's first lot on: the last operations of its finished lots, sorted by their ends


def new_stock(shop: Shop) -> Stock:
    """Return an empty stock for a shop."""
    job_count = len(shop.jobs) if shop.has_links else 0
    lot_count = len(shop.lots) if shop.has_links else 0
    return Stock(accounts=np.zeros(job_count, _ACCOUNT), finished=np.zeros(lot_count, INDEX))


@inline
def empty_stock(stock: Stock) -> None:
    """Forget all units."""
    for job in range(len(stock.accounts)):
        account = stock.accounts[job]
        account.begun_units = 0
        account.finished_units = 0
        account.finished_lots = 0


@inline
def count_units(shop: Shop, stock: Stock, operation: int, size: int) -> None:
    """Count the units that an operation begins or finishes, without their times."""
    op = shop.operations[operation]
    pool = shop.jobs[op.job].pool
    stock.accounts[op.job].begun_units += branchless(op.before == shop.no_operation, size, 0)
    stock.accounts[pool].finished_units += branchless(op.after == shop.no_operation, size, 0)


@inline
def book_units(shop: Shop, stock: Stock, operation: int, size: int, ends: Array) -> None:
    """Count the units of an operation that has been placed. A last step is sorted in among the finished lots."""
    op = shop.operations[operation]
    count_units(shop, stock, operation, size)
    if op.after == shop.no_operation:
        pool = shop.jobs[op.job].pool
        first = signed(shop.jobs[pool].first_lot)
        place = first + signed(stock.accounts[pool].finished_lots)
        while place > first and ends[stock.finished[place - 1]] > ends[operation]:
            stock.finished[place] = stock.finished[place - 1]
            place -= 1
        stock.finished[place] = operation
        stock.accounts[pool].finished_lots += 1


@inline
def cancel_units(shop: Shop, stock: Stock, operation: int, size: int) -> None:
    """Undo `book_units`."""
    op = shop.operations[operation]
    count_units(shop, stock, operation, -size)
    if op.after == shop.no_operation:
        pool = shop.jobs[op.job].pool
        stock.accounts[pool].finished_lots -= 1
        last = signed(shop.jobs[pool].first_lot) + signed(stock.accounts[pool].finished_lots)
        place = last
        while stock.finished[place] != operation:
            place -= 1
        for i in range(place, last):
            stock.finished[i] = stock.finished[i + 1]


@inline
def has_material_for(shop: Shop, stock: Stock, job: int, units: int) -> bool:
    """Return whether enough has been placed for so many units of a job, in all, to begin."""
    taker = shop.jobs[job]
    for k in range(taker.first_link, taker.first_link + taker.links):
        link = shop.links[k]
        if stock.accounts[link.supplier].finished_units + link.stock < link.fixed + link.units * units:
            return False
    return True


@inline
def material_arrival(shop: Shop, stock: Stock, job: int, units: int, sizes: Array, ends: Array) -> tuple[int, int]:
    """Return when so many more units of a job can begin, or `SHORT`, and the last operation that they wait for."""
    taker = shop.jobs[job]
    arrival = 0
    cause = shop.no_operation
    for k in range(taker.first_link, taker.first_link + taker.links):
        link = shop.links[k]
        supply = stock.accounts[link.supplier]
        needed = link.fixed + link.units * (stock.accounts[job].begun_units + units)
        if supply.finished_units + link.stock < needed:
            return SHORT, cause

        # Units come in the supplier's finished lots and in deliveries from the link's stock. Both are sorted by time.
        next_lot = signed(shop.jobs[link.supplier].first_lot)
        lots_end = next_lot + signed(supply.finished_lots)
        delivery = signed(link.first_arrival)
        deliveries_end = delivery + signed(link.arrivals)
        while needed > 0:
            if delivery < deliveries_end and (
                next_lot == lots_end or shop.arrivals[delivery].time <= ends[stock.finished[next_lot]] + link.lag
            ):
                source = shop.no_operation
                time = shop.arrivals[delivery].time
                needed -= shop.arrivals[delivery].units
                delivery += 1
            else:
                source = signed(stock.finished[next_lot])
                time = ends[source] + link.lag
                needed -= sizes[shop.operations[source].lot]
                next_lot += 1
            if time >= arrival:
                arrival = time
                cause = source
    return arrival, cause
