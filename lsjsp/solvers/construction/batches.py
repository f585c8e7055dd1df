"""Dispatching whole batches, each all the lots of one job at one step, with changeovers and windows in view.

Where the order on a machine decides its setups, lots dispatched one by one alternate and pay for it. Here a free
machine tries every batch that waits for it, and takes the one that loses least time to setups, gaps and windows' ends.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, record
from lsjsp.solvers.core.decoding.decoder import Timetable, makespan_of, new_timetable, objective_of, setup_on, timing
from lsjsp.solvers.core.decoding.material import covers
from lsjsp.solvers.core.decoding.placing import arrival_of, clear, enter, place_coupled
from lsjsp.solvers.core.decoding.solution import RELAXED, Solution
from lsjsp.solvers.core.shop.arrays import Shop, assign, processing_on, with_options

# The share by which its work is padded, the work still to come, the work that waits, and how much the machine matters.
_MACHINE = record(padding=FLOAT, left=FLOAT, queued=FLOAT, weight=FLOAT)


@by_reference
class RuleWeights(NamedTuple):
    """What a batch is credited with, in units of lost time."""

    behind: float  # for each unit of its job's later work on busy machines
    feeding: float  # for going next to a busy machine that is about to run dry
    horizon: float  # the queue, in time, that counts as short
    spread: float  # how much sooner than the last a machine must be heading to end, to matter little


class Batcher:
    """Keeps its arrays from run to run. `shop` and `order` hold the last one's options and order."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self._table = with_options(shop, shop.operations["option"]), new_timetable(shop)
        self._order = self.order = np.zeros(shop.operation_count, INDEX)
        self._machines, self._next = np.zeros(shop.machine_count, _MACHINE), np.zeros(len(shop.jobs), INDEX)

    def pad(self, padding: Array) -> None:
        """Work takes longer by that share, by machine. The times are then those of a relaxation."""
        self._machines["padding"] = padding

    def relaxed(self, sizes: Array) -> Solution:
        """Of the last run."""
        times = (times.copy() for times in (self._table.start, self._table.end, self._table.setup))
        makespan, choice = int(self._table.end[self.order].max()), self.shop.operations["option"].copy()
        return Solution._make((self.order.copy(), sizes, choice, *times, makespan, 0, RELAXED, (0,) * 6))

    def run(self, sizes: Array, bonus: Array, weights: RuleWeights) -> tuple[int, int]:
        """Returns the rank of the result. `bonus` is by stage, and used lots must come first in their job."""
        count, excess, value = _dispatch(
            self.shop, sizes, bonus, weights, self._machines, self._next, self._order, self._table
        )
        self.order = self._order[:count]
        return excess, value


@kernel
def _dispatch(
    shop: Shop,
    sizes: Array,
    bonus: Array,
    weights: RuleWeights,
    machines: Array,
    heads: Array,
    order: Array,
    table: Timetable,
) -> tuple[int, int, int]:
    """`heads` holds the next operation of each job's first lot, once its suppliers are done.

    Returns the count, the excess and the objective.
    """
    clear(shop, table)
    for m in range(shop.machine_count):
        machines[m].left = machines[m].queued = 0.0
    for j in range(len(shop.jobs)):
        o, heads[j], table.progress[shop.jobs[j].first_lot] = (
            shop.lots[shop.jobs[j].first_lot].first_operation,
            shop.no_operation,
            0,
        )
        _open(shop, machines, heads, j, table)
        while o != shop.no_operation:
            _book(shop, machines, o, 1.0, 0.0)
            o = shop.operations[o].after
    count = excess = 0
    for _ in range(len(shop.stages)):
        machine = _first_free(shop, heads, sizes, table)
        _weigh(shop, machines, weights, table)
        chosen, option, least = 0, 0, np.inf
        for j in range(len(heads)):
            stage = shop.stages[shop.operations[heads[j]].stage if heads[j] != shop.no_operation else 0]
            for number in range(
                stage.first_option, stage.first_option + stage.options * (heads[j] != shop.no_operation)
            ):
                if shop.options[number].machine == machine:
                    score = (0.1 + machines[machine].weight) * _loss(shop, machines, heads[j], number, sizes, table)
                    score -= bonus[shop.operations[heads[j]].stage] + _credit(shop, machines, weights, heads[j], table)
                    chosen, option, least = (j, number, score) if score < least else (chosen, option, least)
        head, job = heads[chosen], shop.jobs[chosen]
        for k in range(job.lots):
            if sizes[job.first_lot + k] > 0:
                o = order[count] = head + k * shop.lots[job.first_lot].steps
                previous, size = table.last[machine], sizes[job.first_lot + k]
                arrival = arrival_of(shop, o, size, sizes, table)[0]
                start, end, over, setup = _timed(
                    shop, machines, o, option, size, previous, table.end[previous], arrival
                )
                if shop.has_alternatives:
                    assign(shop, o, option)
                enter(shop, o, size, start, end, setup, table)
                count, excess = count + 1, excess + over
        _book(shop, machines, head, -1.0, -1.0)
        heads[chosen] = shop.operations[head].after
        if heads[chosen] != shop.no_operation:
            _book(shop, machines, heads[chosen], 0.0, 1.0)
        for k in range(job.first_taker, job.first_taker + job.takers * (heads[chosen] == shop.no_operation)):
            _open(shop, machines, heads, shop.links[k].taker, table)
    if shop.forbids_idling or shop.has_resources:  # which the times so far leave out
        excess = place_coupled(shop, order, count, sizes, table)
    return count, excess, objective_of(shop, order, count, sizes, table, makespan_of(shop, table))


@inline
def _open(shop: Shop, machines: Array, heads: Array, j: int, table: Timetable) -> None:
    """Let a job compete, if all its units have been placed. Its first lot's `progress` says whether it has been let."""
    lot = shop.jobs[j].first_lot
    if not table.progress[lot] and covers(shop, table.stock, j, shop.jobs[j].demand):
        heads[j], table.progress[lot] = shop.lots[lot].first_operation, 1
        _book(shop, machines, heads[j], 0.0, 1.0)


@inline
def _work(shop: Shop, o: int, number: int) -> float:
    """An option's share of a batch's work."""
    op, option = shop.operations[o], shop.options[number]
    job = shop.jobs[op.job]
    return (option.rate * job.demand + option.setup * job.fewest) / shop.stages[op.stage].options


@inline
def _book(shop: Shop, machines: Array, o: int, left: float, queued: float) -> None:
    stage = shop.stages[shop.operations[o].stage]
    for number in range(stage.first_option, stage.first_option + stage.options):
        machine = machines[shop.options[number].machine]
        work = _work(shop, o, number) * (1 + machine.padding)
        machine.left, machine.queued = machine.left + left * work, machine.queued + queued * work


@inline
def _first_free(shop: Shop, heads: Array, sizes: Array, table: Timetable) -> int:
    """The machine that can begin a batch first."""
    first, earliest = 0, 2**62
    for o in heads:
        if o != shop.no_operation:
            op = shop.operations[o]
            stage, arrival = shop.stages[op.stage], arrival_of(shop, o, sizes[op.lot], sizes, table)[0]
            for number in range(stage.first_option, stage.first_option + stage.options):
                machine = int(shop.options[number].machine)
                start = max(table.end[table.last[machine]], arrival)
                first, earliest = (machine, start) if start < earliest else (first, earliest)
    return first


@inline
def _weigh(shop: Shop, machines: Array, weights: RuleWeights, table: Timetable) -> None:
    """1 for the machine that is heading to end last, and less for the others."""
    last = 0.0
    for m in range(shop.machine_count):
        machines[m].weight = table.end[table.last[m]] + machines[m].left
        last = max(last, machines[m].weight)
    for m in range(shop.machine_count):
        machines[m].weight = 1 / (1 + ((last - machines[m].weight) / weights.spread) ** 2)


@inline
def _timed(
    shop: Shop, machines: Array, o: int, number: int, size: int, previous: int, free: int, arrival: int
) -> tuple[int, int, int, int]:
    """The start, the end, the excess and the setup, after an operation that leaves the machine `free`."""
    option = shop.options[number]
    setup, work = setup_on(shop, previous, o, number), processing_on(shop, number, size)
    work += int((setup + work) * machines[option.machine].padding)
    start, end, excess = timing(shop, option.machine, free, arrival, setup, work)
    return start, end, excess, setup


@inline
def _loss(shop: Shop, machines: Array, head: int, number: int, sizes: Array, table: Timetable) -> float:
    """The time that the batch would take on that option, beyond its fastest processing."""
    option, job, stage = (
        shop.options[number],
        shop.jobs[shop.operations[head].job],
        shop.stages[shop.operations[head].stage],
    )
    previous, o, units = table.last[option.machine], head, 0
    free = begin = table.end[previous]
    for lot in range(job.first_lot, job.first_lot + job.lots):
        if sizes[lot] > 0:
            units += sizes[lot]
            arrival = arrival_of(shop, o, units, sizes, table)[0]
            _, free, excess, _ = _timed(shop, machines, o, number, sizes[lot], previous, free, arrival)
            previous, o, begin = o, o + shop.lots[lot].steps, begin - 10**9 * (excess > 0)
    fastest = option.rate
    for other in range(stage.first_option, stage.first_option + stage.options):
        fastest = min(fastest, shop.options[other].rate)
    return free - begin - fastest * job.demand * (1 + machines[option.machine].padding)


@inline
def _credit(shop: Shop, machines: Array, weights: RuleWeights, head: int, table: Timetable) -> float:
    o, credit, nearness = _onward(shop, head), 0.0, weights.feeding
    while o != shop.no_operation:
        stage = shop.stages[shop.operations[o].stage]
        for number in range(stage.first_option, stage.first_option + stage.options):
            own = machines[shop.options[number].machine]
            dry = 1 / (1 + (max(0.0, own.queued) / weights.horizon) ** 2)
            credit += own.weight * (weights.behind * _work(shop, o, number) + nearness * dry / stage.options)
        o, nearness = _onward(shop, o), 0.5 * nearness
    return credit


@inline
def _onward(shop: Shop, o: int) -> int:
    """The lot's next operation, or after its last the first of a job that waits for it."""
    job = shop.jobs[shop.operations[o].job]
    if shop.operations[o].after != shop.no_operation or job.takers == 0:
        return int(shop.operations[o].after)
    return int(shop.lots[shop.jobs[shop.links[job.first_taker].taker].first_lot].first_operation)
