"""Random changes of machine, for the annealing. The last timetable prices several before one is decoded."""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.core.decoding.decoder import Timetable, setup_on
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option, processing_on
from lsjsp.solvers.search.annealing.moves import Draft, choose, drag, machine_neighbour

_BATCH, _EXCHANGE = 0.2, 0.35  # shares of the moves that take the job's other lots along, or send an operation back
_SAMPLES = 3  # the most options that are priced


@inline
def reroute(shop: Shop, draft: Draft, table: Timetable, rng: Array, count: int, at: int) -> None:
    o = draft.order[at]
    op = shop.operations[o]
    old, source, best, least = op.option, op.machine, 0, 2**62
    for _ in range(1 + random_below(rng, min(_SAMPLES, shop.stages[op.stage].options - 1))):
        option = other_option(shop, rng, op.stage, old)
        price = _price(shop, draft, table, at, option)
        if price < least:
            best, least = option, price
    choose(shop, draft, o, best)
    kind, way = random_fraction(rng), 2 * random_below(rng, 2) - 1
    neighbour = machine_neighbour(shop, draft.order, count, at, way, 1 + (random_below(rng, 4) == 0))
    if kind < _BATCH:
        _move_twins(shop, draft, o, old)
    if _BATCH / 2 < kind < _BATCH / 2 + _EXCHANGE:
        other = draft.order[neighbour]
        back = option_on(shop, shop.operations[other].stage, source)
        if other != o and back >= 0:
            was = shop.operations[other].option
            choose(shop, draft, other, back)
            if kind < _BATCH and shop.operations[other].stage != op.stage:
                _move_twins(shop, draft, other, was)
    elif random_below(rng, 2):
        drag(shop, draft, at, at, neighbour, False)


@inline
def _move_twins(shop: Shop, draft: Draft, o: int, old: int) -> None:
    """The same step of the job's other lots, where that was on the same machine."""
    op = shop.operations[o]
    job, step = shop.jobs[op.job], o - shop.lots[op.lot].first_operation
    for lot in range(job.first_lot, job.first_lot + job.lots):
        twin = shop.lots[lot].first_operation + step
        if shop.operations[twin].option == old:
            choose(shop, draft, twin, op.option)


@inline
def _price(shop: Shop, draft: Draft, table: Timetable, at: int, number: int) -> int:
    """When the operation would end on that option, plus the time that it would take there."""
    o, option, previous = draft.order[at], shop.options[number], shop.no_operation
    for i in range(at - 1, -1, -1):
        if shop.operations[draft.order[i]].machine == option.machine:
            previous = draft.order[i]
            break
    op = shop.operations[o]
    length = setup_on(shop, previous, o, number) + processing_on(shop, number, draft.sizes[op.lot])
    return max(table.end[previous], table.end[op.before] + op.lag) + 2 * length
