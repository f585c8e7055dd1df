"""From lot sizes and an order of operations to times."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, kernel
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.material import Stock, new_stock
from lsjsp.solvers.core.decoding.mending import Mending, new_mending
from lsjsp.solvers.core.decoding.resources import Usage, new_usage
from lsjsp.solvers.core.shop.arrays import Shop, processing_of
from lsjsp.solvers.core.shop.calendars import fit_window, work_through, working_time_before

Terms = tuple[int, int, int, int, int, int]
"""What each of the six measures adds to the objective, in their order."""


@by_reference
class Timetable(NamedTuple):
    """What decoding writes, by operation, and the scratch arrays that it needs."""

    start: Array  # when it takes its lot: of the setup, or of the processing if setups are detached
    end: Array
    setup: Array
    completion: Array  # by job
    floor: Array  # in a coupled shop: its setup may not begin earlier. Placing sets it back to 0
    previous: Array  # on the machine
    cause: Array  # in a coupled shop: the operation that it waited for last
    last: Array  # by machine
    progress: Array  # by lot: its next operation
    arrivals: Array  # by stage
    queue: Array  # by job: the first operations of its used lots, in the order in which they pass every step
    stock: Stock
    usage: Usage
    mending: Mending


def new_timetable(shop: Shop) -> Timetable:
    ops, lots = len(shop.operations), len(shop.lots)
    indices = (np.zeros(size, INDEX) for size in (ops, ops, shop.machine_count, lots, len(shop.stages), lots))
    times = (np.zeros(size, np.int64) for size in (ops, ops, ops, len(shop.jobs), ops))
    return Timetable._make((*times, *indices, new_stock(shop), new_usage(shop), new_mending(shop)))


@inline
def setup_after(shop: Shop, previous: int, o: int) -> int:
    op = shop.operations[o]
    return _changeover(shop, previous, o, op.machine, op.setup) + _reconfiguring(shop, previous, op.option)


@inline
def setup_on(shop: Shop, previous: int, o: int, number: int) -> int:
    """On any option."""
    option = shop.options[number]
    return _changeover(shop, previous, o, option.machine, option.setup) + _reconfiguring(shop, previous, number)


@inline
def _changeover(shop: Shop, previous: int, o: int, machine: int, setup: int) -> int:
    if shop.has_setup_families:
        family = (
            shop.machines[machine].family
            if shop.has_work_under_way and previous == shop.no_operation
            else shop.operations[previous].family
        )
        setup = branchless(family == shop.operations[o].family, 0, setup)
    return (
        setup + shop.changeover[machine, shop.operations[previous].owner, shop.operations[o].owner]
        if shop.has_changeovers
        else setup
    )


@inline
def _reconfiguring(shop: Shop, previous: int, number: int) -> int:
    if not shop.has_configurations:
        return 0
    source = branchless(previous == shop.no_operation, 0, shop.options[shop.operations[previous].option].configuration)
    return shop.reconfiguration[source, shop.options[number].configuration]


@inline
def fit_shift(shift: int, start: int, length: int) -> int:
    """Wait for the next shift if the rest of this one is too short. What fits no shift does not wait."""
    if shift == 0:
        return start
    room = shift - int(np.int64(np.uint64(start) % np.uint64(shift)))
    return branchless(branchless(length > shift, 0, length) > room, start + room, start)


@inline
def timing(shop: Shop, machine: int, free: int, arrival: int, setup: int, work: int) -> tuple[int, int, int]:
    """An operation's earliest start and end, and by how much it fits no window."""
    lead, free = setup if shop.has_detached_setups else 0, max(free, shop.machines[machine].free)
    if shop.has_calendars and not shop.must_fit_windows:
        ahead = 0
        if lead > 0:
            free, ahead = work_through(shop.calendars, machine, free, lead)
        start = max(free, arrival)
        end, left = work_through(shop.calendars, machine, start, setup - lead + work)
        return start, end, ahead + left
    begin, length = max(free, arrival - lead), setup + work
    if shop.has_calendars:
        begin, excess = fit_window(shop.calendars, machine, begin, length)
    else:
        begin, excess = (
            fit_shift(shop.shift_length, begin, length),
            max(0, length - shop.shift_length) if shop.must_fit_windows else 0,
        )
    return begin + lead, begin + length, excess


@inline
def lag_of(shop: Shop, o: int, sizes: Array) -> int:
    """Where a job's units arrive at several times, its lots take them by number. They are numbered as they start."""
    op = shop.operations[o]
    if not shop.has_staggered_arrivals or op.before != shop.no_operation:
        return op.lag
    job, needed, lag = shop.jobs[op.job], 0, op.lag
    for lot in range(job.first_lot, op.lot + 1):
        needed += sizes[lot]
    for k in range(job.first_arrival, job.first_arrival + job.arrivals):
        lag, needed = shop.arrivals[k].time if needed > 0 else lag, needed - shop.arrivals[k].units
    return lag


@inline
def resume(shop: Shop, order: Array, first: int, table: Timetable) -> None:
    """Get ready to place from a position on. The table holds the times of those before it."""
    for machine in range(shop.machine_count):
        table.last[machine] = shop.no_operation
    missing = shop.machine_count
    while first > 0 and missing > 0:
        first -= 1
        machine = shop.operations[order[first]].machine
        if table.last[machine] == shop.no_operation:
            table.last[machine], missing = order[first], missing - 1


@inline
def makespan_of(shop: Shop, table: Timetable) -> int:
    makespan = shop.past_makespan
    for machine in range(shop.machine_count):
        makespan = max(makespan, table.end[table.last[machine]])
    return makespan


@inline
def place_range(shop: Shop, order: Array, first: int, stop: int, sizes: Array, table: Timetable) -> int:
    """In a shop that is not coupled. Returns the excess."""
    if shop.is_plain and shop.shift_length == 0:
        return _place(shop, order[first:stop], sizes, table, True, 0)
    if shop.is_plain:
        return _place(shop, order[first:stop], sizes, table, True, shop.shift_length)
    return _place(shop, order[first:stop], sizes, table, False, 0)


@inline
def _place(shop: Shop, order: Array, sizes: Array, table: Timetable, plain: bool, shift: int) -> int:
    """Inlined once for each kind of shop, so that the thesis's variants pay for no rule that they lack."""
    excess = 0
    for i in range(len(order)):
        o = order[i]
        op = shop.operations[o]
        previous = table.last[op.machine]
        if plain:
            setup, work = _changeover(shop, previous, o, op.machine, op.setup), op.unit * sizes[op.lot]
            start = fit_shift(shift, max(table.end[previous], table.end[op.before]), setup + work)
            end, over = start + setup + work, max(0, setup + work - shift) if shift else 0
        else:
            setup, work = setup_after(shop, previous, o), processing_of(shop, o, sizes[op.lot])
            arrival = table.end[op.before] + lag_of(shop, o, sizes)
            start, end, over = timing(shop, op.machine, table.end[previous], arrival, setup, work)
        table.start[o], table.end[o], table.setup[o], table.previous[o] = start, end, setup, previous
        table.last[op.machine] = o
        excess += over
    return excess if shop.must_fit_windows or shop.has_calendars else 0


@inline
def objective_of(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, makespan: int) -> int:
    """The objective of what has been placed."""
    return sum_of_terms(objective_terms(shop, order, count, sizes, table, makespan))


@inline
def sum_of_terms(terms: Terms) -> int:
    return terms[0] + terms[1] + terms[2] + terms[3] + terms[4] + terms[5]


@inline
def objective_terms(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, makespan: int) -> Terms:
    prices = shop.prices
    late, flow, setups, lots, most, energy, earlier = prices.past_late, prices.past_flow, 0, 0, 0, 0, 0
    for j in range(0 if prices.only_makespan else len(shop.jobs)):
        job, completion, used = shop.jobs[j], max(earlier, shop.jobs[j].finished), 0
        for lot in range(job.first_lot, job.first_lot + job.lots):
            if sizes[lot] > 0:
                completion = max(completion, table.end[shop.lots[lot].first_operation + shop.lots[lot].steps - 1])
                used += 1
        most = most if job.section else 0  # at the earlier steps of its owner
        lots, most = lots + max(0, used - most), max(most, used)
        table.completion[j], earlier = completion, completion * (job.carrier != j)
        flow += job.flow * max(0, completion - job.release)
        late += job.late * max(0, completion - job.due)
    for i in range(count if prices.by_machine or prices.setup else 0):
        op, setup = shop.operations[order[i]], table.setup[order[i]]
        setups += setup
        energy += shop.machines[op.machine].busy * (setup + processing_of(shop, order[i], sizes[op.lot]))
    for machine in range(shop.machine_count if prices.by_machine else 0):
        energy += shop.machines[machine].idle * (
            working_time_before(shop.calendars, machine, makespan) if shop.has_calendars else makespan
        )
    return prices.makespan * makespan, late, flow, prices.setup * setups, prices.lot * lots, energy


@inline
def arrange(shop: Shop, genes: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> int:
    """Turn any permutation of operations into a feasible order, in place, and return its length.

    A gene only names a lot: its k-th occurrence is the lot's k-th step, and unused lots drop out. Where lots keep
    their order, the k-th arrival of a job at a step is its k-th lot, by number or by arrival at the first step.
    """
    for lot in range(len(shop.lots)):
        table.progress[lot] = shop.lots[lot].first_operation
    length = 0
    for i in range(count):
        lot = shop.operations[genes[i]].lot
        genes[length] = table.progress[lot]
        table.progress[lot] += 1
        length += sizes[lot] > 0
    if not shop.allows_overtaking:  # a pass of its own: in one loop, each counter would wait for the other
        _keep_lot_order(shop, genes, length, sizes, table, by_number)
    return length


@inline
def _keep_lot_order(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable, by_number: bool) -> None:
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        used, first = job.first_lot, shop.lots[job.first_lot]
        for lot in range(job.first_lot, job.first_lot + job.lots):
            table.queue[used] = shop.lots[lot].first_operation
            used += sizes[lot] > 0
        for step in range(first.steps):
            table.arrivals[shop.operations[first.first_operation].stage + step] = job.first_lot
    for i in range(count):
        o = order[i]
        op = shop.operations[o]
        turn, step = table.arrivals[op.stage], o - shop.lots[op.lot].first_operation
        table.arrivals[op.stage] = turn + 1
        if not by_number and step == 0:
            table.queue[turn] = o
        order[i] = branchless(op.lane == op.stage, table.queue[turn] + step, o)


@inline
def thesis_sizes(shop: Shop, keys: Array, sizes: Array) -> None:
    """The thesis's lot sizes: in proportion to the keys, rounded down, the remainder to the first lots."""
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        first, stop = job.first_lot, job.first_lot + job.lots
        total = 0.0
        for lot in range(first, stop):
            total += keys[lot]
        left = job.demand
        for lot in range(first, stop):
            sizes[lot] = int(keys[lot] / total * job.demand) if total > 0 else job.demand // job.lots
            left -= sizes[lot]
        if total == 0:
            sizes[stop - 1] += left
        else:
            for lot in range(first, first + left):
                sizes[lot] += 1


@kernel
def arrange_order(shop: Shop, genes: Array, sizes: Array, table: Timetable, by_number: bool) -> int:
    return arrange(shop, genes, len(genes), sizes, table, by_number)
