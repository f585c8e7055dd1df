"""The material rule, for operations that are placed one after another.

A job's first steps take units in the order in which they are placed. Each waits until the supplier's lots that
have been placed cover it and all before it. That is valid in any order, and in the order of time it loses nothing.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop

_ACCOUNT = record(
    taken=INTEGER, made=INTEGER, lots=INDEX
)  # the units that have begun a job and that have left it, and the latter's lots
SHORT = 2**62  # the arrival of what has not been placed


@by_reference
class Stock(NamedTuple):
    accounts: Array  # by job
    finished: Array  # from each job's first lot on: the last operations of its lots, as they end


def new_stock(shop: Shop) -> Stock:
    return Stock(np.zeros(len(shop.jobs) * shop.has_links, _ACCOUNT), np.zeros(len(shop.lots) * shop.has_links, INDEX))


@inline
def empty(stock: Stock) -> None:
    for j in range(len(stock.accounts)):
        stock.accounts[j].taken = stock.accounts[j].made = stock.accounts[j].lots = 0


@inline
def count_units(shop: Shop, stock: Stock, o: int, size: int) -> None:
    op = shop.operations[o]
    stock.accounts[op.job].taken += size * (op.before == shop.no_operation)
    stock.accounts[shop.jobs[op.job].pool].made += size * (op.after == shop.no_operation)


@inline
def book(shop: Shop, stock: Stock, o: int, size: int, ends: Array) -> None:
    """An operation that has been placed."""
    op = shop.operations[o]
    count_units(shop, stock, o, size)
    if op.after == shop.no_operation:
        pool = shop.jobs[op.job].pool
        first = signed(shop.jobs[pool].first_lot)
        at = first + signed(stock.accounts[pool].lots)
        while at > first and ends[stock.finished[at - 1]] > ends[o]:
            stock.finished[at] = stock.finished[at - 1]
            at -= 1
        stock.finished[at] = o
        stock.accounts[pool].lots += 1


@inline
def covers(shop: Shop, stock: Stock, j: int, units: int) -> bool:
    """Whether enough has been placed for so many units of a job to begin."""
    job = shop.jobs[j]
    for k in range(job.first_link, job.first_link + job.links):
        link = shop.links[k]
        if stock.accounts[link.supplier].made + link.stock < link.fixed + link.units * units:
            return False
    return True


@inline
def supplied(shop: Shop, stock: Stock, j: int, units: int, sizes: Array, ends: Array) -> tuple[int, int]:
    """When so many more units of a job can begin, or `SHORT`; and the last operation that they wait for."""
    job, arrival, cause = shop.jobs[j], 0, shop.no_operation
    for k in range(job.first_link, job.first_link + job.links):
        link = shop.links[k]
        needed = link.fixed + link.units * (stock.accounts[j].taken + units)
        if stock.accounts[link.supplier].made + link.stock < needed:
            return SHORT, cause
        at, given = signed(shop.jobs[link.supplier].first_lot), signed(link.first_arrival)
        stop, last = at + signed(stock.accounts[link.supplier].lots), given + signed(link.arrivals)
        while needed > 0:
            if given < last and (at == stop or shop.arrivals[given].time <= ends[stock.finished[at]] + link.lag):
                o, time, count, given = (
                    shop.no_operation,
                    shop.arrivals[given].time,
                    shop.arrivals[given].units,
                    given + 1,
                )
            else:
                o, at = signed(stock.finished[at]), at + 1
                time, count = ends[o] + link.lag, sizes[shop.operations[o].lot]
            if time >= arrival:
                arrival, cause = time, o
            needed -= count
    return arrival, cause
