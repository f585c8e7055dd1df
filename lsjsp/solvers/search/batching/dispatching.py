"""Dispatching whole batches, each all the lots of one job at one step.

Where the order on a machine decides its setups, lots that are dispatched one by one alternate, and pay for it. Here a
free machine tries every batch that waits for it, and takes the one that loses least time to setups and gaps.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, record
from lsjsp.solvers.core.decoding.appending import arrival_of, clear_timetable, enter_times
from lsjsp.solvers.core.decoding.material import has_material_for
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.decoding.timing import setup_on, timing
from lsjsp.solvers.core.shop.arrays import Shop, assign, processing_on

_MACHINE = record(
    padding=FLOAT,  # the share by which its work takes longer
    work_left=FLOAT,
    work_queued=FLOAT,
    importance=FLOAT,  # 1 for the machine that is heading to end last, and less for the others
)


@by_reference
class Weights(NamedTuple):
    """What a batch is credited with, in units of lost time."""

    later_work: float  # for each unit of its job's later work on important machines
    feeding: float  # for going next to an important machine that is about to run dry
    short_queue: float  # the queued work that counts as that
    lead: float  # how much sooner than the last a machine must be heading to end, to matter little


@by_reference
class Scratch(NamedTuple):
    """What a dispatch works on, and the order that it writes."""

    machines: Array
    heads: Array  # by job: its first lot's next operation, once its suppliers are done
    has_begun: Array  # by job
    order: Array


def new_scratch(shop: Shop) -> Scratch:
    """Return the arrays of a dispatch, without padding."""
    return Scratch(
        machines=np.zeros(shop.machine_count, _MACHINE),
        heads=np.zeros(len(shop.jobs), INDEX),
        has_begun=np.zeros(len(shop.jobs), bool),
        order=np.zeros(shop.operation_count, INDEX),
    )


@kernel
def dispatch_batches(
    shop: Shop, sizes: Array, bonus: Array, weights: Weights, scratch: Scratch, table: Timetable
) -> int:
    """Place every batch, and return the number of their operations."""
    machines, heads = scratch.machines, scratch.heads
    clear_timetable(shop, table)
    for machine in machines:
        machine.work_left = machine.work_queued = 0.0
    for job in range(len(shop.jobs)):
        heads[job] = shop.no_operation
        scratch.has_begun[job] = False
        _begin_if_supplied(shop, scratch, job, table)
        operation = shop.lots[shop.jobs[job].first_lot].first_operation
        while operation != shop.no_operation:
            _add_work(shop, machines, operation, 1.0, 0.0)
            operation = shop.operations[operation].after

    count = 0
    for _ in range(len(shop.stages)):
        _weigh_machines(shop, machines, weights, table)
        job, option = _best_batch(shop, sizes, bonus, weights, scratch, table)
        head, route = signed(heads[job]), shop.jobs[job]
        for number in range(route.lots):
            size = sizes[route.first_lot + number]
            if size > 0:
                operation = head + signed(number * shop.lots[route.first_lot].steps)
                previous = table.last[shop.options[option].machine]
                arrival = arrival_of(shop, operation, size, sizes, table)[0]
                start, end, setup = _padded_times(
                    shop, machines, operation, option, size, previous, table.end[previous], arrival
                )
                if shop.has_alternatives:
                    assign(shop, operation, option)
                enter_times(shop, operation, size, start, end, setup, table)
                scratch.order[count] = operation
                count += 1
        _add_work(shop, machines, head, -1.0, -1.0)
        heads[job] = shop.operations[head].after
        if heads[job] != shop.no_operation:
            _add_work(shop, machines, heads[job], 0.0, 1.0)
        else:
            for link in range(route.first_taker, route.first_taker + route.takers):
                _begin_if_supplied(shop, scratch, shop.links[link].taker, table)
    return count


@inline
def _best_batch(
    shop: Shop, sizes: Array, bonus: Array, weights: Weights, scratch: Scratch, table: Timetable
) -> tuple[int, int]:
    """Return the job and the option of the best batch for the machine that can begin one first."""
    machine = _first_free_machine(shop, scratch.heads, sizes, table)
    best = (0, 0)
    least_score = np.inf
    for job, head in enumerate(scratch.heads):
        if head == shop.no_operation:
            continue
        stage = shop.operations[head].stage
        for option in range(
            shop.stages[stage].first_option, shop.stages[stage].first_option + shop.stages[stage].options
        ):
            if shop.options[option].machine == machine:
                lost_time = _lost_time(shop, scratch.machines, head, option, sizes, table)
                score = (0.1 + scratch.machines[machine].importance) * lost_time
                score -= bonus[stage] + _credit(shop, scratch.machines, weights, head)
                if score < least_score:
                    best = (job, signed(option))
                    least_score = score
    return best


@inline
def _begin_if_supplied(shop: Shop, scratch: Scratch, job: int, table: Timetable) -> None:
    if not scratch.has_begun[job] and has_material_for(shop, table.stock, job, shop.jobs[job].demand):
        scratch.has_begun[job] = True
        scratch.heads[job] = shop.lots[shop.jobs[job].first_lot].first_operation
        _add_work(shop, scratch.machines, scratch.heads[job], 0.0, 1.0)


@inline
def _share_of_work(shop: Shop, operation: int, option: int) -> float:
    """Return an option's share of the work of an operation's batch."""
    op = shop.operations[operation]
    job = shop.jobs[op.job]
    return (shop.options[option].rate * job.demand + shop.options[option].setup * job.fewest) / shop.stages[
        op.stage
    ].options


@inline
def _add_work(shop: Shop, machines: Array, operation: int, times_left: float, times_queued: float) -> None:
    stage = shop.stages[shop.operations[operation].stage]
    for option in range(stage.first_option, stage.first_option + stage.options):
        machine = machines[shop.options[option].machine]
        work = _share_of_work(shop, operation, option) * (1 + machine.padding)
        machine.work_left += times_left * work
        machine.work_queued += times_queued * work


@inline
def _first_free_machine(shop: Shop, heads: Array, sizes: Array, table: Timetable) -> int:
    first = 0
    earliest = 2**62
    for head in heads:
        if head == shop.no_operation:
            continue
        stage = shop.stages[shop.operations[head].stage]
        arrival = arrival_of(shop, head, sizes[shop.operations[head].lot], sizes, table)[0]
        for option in range(stage.first_option, stage.first_option + stage.options):
            machine = signed(shop.options[option].machine)
            start = max(table.end[table.last[machine]], arrival)
            if start < earliest:
                first = machine
                earliest = start
    return first


@inline
def _weigh_machines(shop: Shop, machines: Array, weights: Weights, table: Timetable) -> None:
    latest_end = 0.0
    for number in range(shop.machine_count):
        latest_end = max(latest_end, table.end[table.last[number]] + machines[number].work_left)
    for number in range(shop.machine_count):
        lead = latest_end - (table.end[table.last[number]] + machines[number].work_left)
        machines[number].importance = 1 / (1 + (lead / weights.lead) ** 2)


@inline
def _padded_times(
    shop: Shop, machines: Array, operation: int, option: int, size: int, previous: int, free: int, arrival: int
) -> tuple[int, int, int]:
    """Return the start, the end and the setup, behind an operation that leaves the machine `free`."""
    machine = shop.options[option].machine
    setup = setup_on(shop, previous, operation, option)
    work = processing_on(shop, option, size)
    work += int((setup + work) * machines[machine].padding)
    start, end, _ = timing(shop, machine, free, arrival, setup, work)
    return start, end, setup


@inline
def _lost_time(shop: Shop, machines: Array, head: int, option: int, sizes: Array, table: Timetable) -> float:
    """Return the time that a batch would take on an option, beyond its fastest processing."""
    machine = shop.options[option].machine
    job = shop.jobs[shop.operations[head].job]
    stage = shop.stages[shop.operations[head].stage]
    previous, operation = signed(table.last[machine]), signed(head)
    begin = end = table.end[previous]
    units = 0
    for lot in range(job.first_lot, job.first_lot + job.lots):
        if sizes[lot] > 0:
            units += sizes[lot]
            arrival = arrival_of(shop, operation, units, sizes, table)[0]
            end = _padded_times(shop, machines, operation, option, sizes[lot], previous, end, arrival)[1]
            previous = operation
            operation += shop.lots[lot].steps
    fastest_rate = np.inf
    for other in range(stage.first_option, stage.first_option + stage.options):
        fastest_rate = min(fastest_rate, shop.options[other].rate)
    return end - begin - fastest_rate * job.demand * (1 + machines[machine].padding)


@inline
def _credit(shop: Shop, machines: Array, weights: Weights, head: int) -> float:
    """Return what a batch is credited with for its job's later steps. Feeding counts half as much at each."""
    credit = 0.0
    feeding = weights.feeding
    operation = _onward(shop, head)
    while operation != shop.no_operation:
        stage = shop.stages[shop.operations[operation].stage]
        for option in range(stage.first_option, stage.first_option + stage.options):
            machine = machines[shop.options[option].machine]
            dryness = 1 / (1 + (max(0.0, machine.work_queued) / weights.short_queue) ** 2)
            later_work = weights.later_work * _share_of_work(shop, operation, option)
            credit += machine.importance * (later_work + feeding * dryness / stage.options)
        operation = _onward(shop, operation)
        feeding /= 2
    return credit


@inline
def _onward(shop: Shop, operation: int) -> int:
    """Return the lot's next operation, or after its last the first of a job that waits for it."""
    op = shop.operations[operation]
    job = shop.jobs[op.job]
    if op.after != shop.no_operation or job.takers == 0:
        return signed(op.after)
    taker = shop.jobs[shop.links[job.first_taker].taker]
    return signed(shop.lots[taker.first_lot].first_operation)
