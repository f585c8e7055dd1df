"""The arrays that the decoder writes. They are made once and used again, since kernels allocate nothing.

Operations are placed in *queues*. A machine is one queue. An outside machine has a queue for each stage instead, in
which lots do not wait for each other's ends.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.material import Stock, new_stock
from lsjsp.solvers.core.decoding.mending import Mending, new_mending
from lsjsp.solvers.core.decoding.resources import Usage, new_usage
from lsjsp.solvers.core.decoding.timing import lag_of
from lsjsp.solvers.core.shop.arrays import Shop, batch_of, is_outside, processing_of
from lsjsp.solvers.core.shop.calendars import working_time_before
from lsjsp.solvers.core.shop.callbacks import NUMBER_ROWS, TIME_ROWS

_DELAY = record(
    aim=INTEGER,  # it ends no sooner, against earliness
    kept_aim=INTEGER,  # its aim in the best timetable so far
    least_end=INTEGER,  # it ends no sooner, for its aim or since what follows it may not wait longer
    latest_start=INTEGER,  # at which it makes no job cost more, as does the next
    latest_end=INTEGER,
    trial_end=INTEGER,  # while its chain of waits is tried in an empty shop
    excess=INTEGER,
    first_try=INTEGER,  # when it began at the first of its `tries`
    tries=INTEGER,  # to keep its wait, since it last did
    jumps=INTEGER,  # how often it has been moved ahead in the order
    position=INTEGER,  # in the order
    is_excused=INTEGER,  # 1 once its wait has been given up
)
_BOOKING = record(begin=INTEGER, end=INTEGER, operation=INTEGER)
_RANGE = record(first=INTEGER, stop=INTEGER)


@by_reference
class Timetable(NamedTuple):
    """A timetable holds the times of the operations that have been placed, and the decoder's scratch arrays."""

    start: Array  # by operation: when it takes its lot, which is after its setup if setups are detached
    end: Array  # by operation; that of `no_operation` stays 0
    setup: Array  # by operation: the length of its setup, with any changeover and reconfiguration
    completion: Array  # by job; it is written with the objective, unless that is the plain makespan
    floor: Array  # by operation, in a coupled shop: its setup may not begin earlier. Placing sets it back to 0
    previous: Array  # by operation: the one before it in its queue
    cause: Array  # by operation, in a coupled shop: the one that it waited for last
    last: Array  # by queue: the last operation that has been placed in it
    progress: Array  # by lot, while an order is arranged: its next operation
    arrivals: Array  # by stage, while an order is arranged: the place in `queue` of the next lot to arrive
    queue: Array  # from each job's first lot on: the first operations of its used lots, as they pass every step
    stock: Stock  # the units that jobs have made and taken
    usage: Usage  # when resources are held
    mending: Mending  # the scratch arrays for mending an order
    delays: Array  # by operation, where starts are chosen: _DELAY records
    bookings: Array  # while lots are timetabled: _BOOKING records, machine by machine and sorted by time
    booked: Array  # by machine: its range of those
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
        last=np.zeros(shop.machine_count + (len(shop.stages) if shop.has_outside_work else 0), INDEX),
        progress=np.zeros(len(shop.lots), INDEX),
        arrivals=np.zeros(len(shop.stages), INDEX),
        queue=np.zeros(len(shop.lots), INDEX),
        stock=new_stock(shop),
        usage=new_usage(shop),
        mending=new_mending(shop),
        delays=np.zeros(size if shop.chooses_starts else 0, _DELAY),
        bookings=np.zeros(size if shop.has_waits else 0, _BOOKING),
        booked=np.zeros(shop.machine_count, _RANGE),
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
    for queue in range(shop.machine_count, len(table.last)):
        operation = signed(table.last[queue])
        while operation != shop.no_operation:
            makespan = max(makespan, table.end[operation])
            operation = signed(table.previous[operation])
    return makespan


@inline
def queue_of(shop: Shop, operation: int, machine: int) -> int:
    """Return the queue that an operation joins on a machine."""
    if is_outside(shop, machine):
        return shop.machine_count + signed(shop.operations[operation].stage)
    return signed(machine)


@inline
def blocker_of(shop: Shop, machine: int, previous: int) -> int:
    """Return the operation whose end and setup matter to one that follows `previous` in a queue of this machine."""
    return shop.no_operation if is_outside(shop, machine) else signed(previous)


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


@inline
def continues_batch(shop: Shop, operation: int, table: Timetable) -> bool:
    """Return whether a placed operation follows a lot of its own batch, on a machine in the house."""
    is_same_batch = batch_of(shop, table.previous[operation]) == batch_of(shop, operation)
    return is_same_batch and not is_outside(shop, shop.operations[operation].machine)


@inline
def idle_time_before(shop: Shop, operation: int, size: int, table: Timetable) -> int:
    """Return the working time for which its machine idles before a placed operation."""
    machine = shop.operations[operation].machine
    length = table.setup[operation] + processing_of(shop, operation, size)
    since, until = table.end[table.previous[operation]], table.end[operation]
    if shop.has_calendars:
        since = working_time_before(shop.calendars, machine, since)
        until = working_time_before(shop.calendars, machine, until)
    return until - length - since
