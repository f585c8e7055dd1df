"""The arrays that the decoder writes. They are made once and used again, since kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.material import Stock, new_stock
from lsjsp.solvers.core.decoding.mending import Mending, new_mending
from lsjsp.solvers.core.decoding.resources import Usage, new_usage
from lsjsp.solvers.core.decoding.timing import lag_of
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.callbacks import NUMBER_ROWS, TIME_ROWS


@by_reference
class Timetable(NamedTuple):
    """A timetable holds the times of the operations that have been placed, and the decoder's scratch arrays."""

    start: Array  # by operation: when it takes its lot, which is after its setup if setups are detached
    end: Array  # by operation; that of `no_operation` stays 0
    setup: Array  # by operation: the length of its setup, with any changeover and reconfiguration
    completion: Array  # by job; it is written with the objective, unless that is the plain makespan
    floor: Array  # by operation, in a coupled shop: its setup may not begin earlier. Placing sets it back to 0
    previous: Array  # by operation: the one before it on its machine
    cause: Array  # by operation, in a coupled shop: the one that it waited for last
    last: Array  # by machine: the last operation that has been placed on it
    progress: Array  # by lot, while an order is arranged: its next operation
    arrivals: Array  # by stage, while an order is arranged: the place in `queue` of the next lot to arrive
    queue: Array  # from each job's first lot on: the first operations of its used lots, as they pass every step
    stock: Stock  # the units that jobs have made and taken
    usage: Usage  # when resources are held
    mending: Mending  # the scratch arrays for mending an order
    plan_times: Array  # what a user's function is given, in the rows that `callbacks.py` names
    plan_numbers: Array  # the same
    lots_by_begin: Array  # while that plan is written: a row for each lot, with its number and its begin


def new_timetable(shop: Shop) -> Timetable:
    """Return an empty timetable for a shop."""
    size = len(shop.operations)
    by_job = shop.functions.by_job
    plan_width = max(size, by_job.shape[1]) if by_job.size else 0
    plan_times = np.zeros((TIME_ROWS, plan_width))
    plan_times[: len(by_job), : by_job.shape[1]] = by_job
    return Timetable(
        start=np.zeros(size, np.int64),
        end=np.zeros(size, np.int64),
        setup=np.zeros(size, np.int64),
        completion=np.zeros(len(shop.jobs), np.int64),
        floor=np.zeros(size, np.int64),
        previous=np.zeros(size, INDEX),
        cause=np.zeros(size, INDEX),
        last=np.zeros(shop.machine_count, INDEX),
        progress=np.zeros(len(shop.lots), INDEX),
        arrivals=np.zeros(len(shop.stages), INDEX),
        queue=np.zeros(len(shop.lots), INDEX),
        stock=new_stock(shop),
        usage=new_usage(shop),
        mending=new_mending(shop),
        plan_times=plan_times,
        plan_numbers=np.zeros((NUMBER_ROWS, plan_width), np.int64),
        lots_by_begin=np.zeros((plan_width, 2), np.int64),
    )


@inline
def makespan_of(shop: Shop, table: Timetable) -> int:
    """Return the makespan of what has been placed."""
    makespan = shop.past_makespan
    for machine in range(shop.machine_count):
        makespan = max(makespan, table.end[table.last[machine]])
    return makespan


@inline
def cause_of(shop: Shop, sizes: Array, table: Timetable, operation: int) -> int:
    """Return the operation that this one waits for."""
    if shop.is_coupled:
        return table.cause[operation]
    step_before = shop.operations[operation].before
    arrival = table.end[step_before] + lag_of(shop, operation, sizes)
    if shop.has_detached_setups:
        arrival -= table.setup[operation]
    previous = table.previous[operation]
    return previous if table.end[previous] >= arrival else step_before
