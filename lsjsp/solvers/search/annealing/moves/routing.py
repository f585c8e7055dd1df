"""Moves that put an operation on another machine. The last timetable prices several machines before one is decoded."""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import random_below, random_direction, random_fraction
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.decoding.timing import setup_on
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option, processing_on
from lsjsp.solvers.search.annealing.draft import Draft, choose_option, last_on_machine
from lsjsp.solvers.search.annealing.moves.reordering import drag, machine_neighbour
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters

_NO_PRICE = 2**62


@inline
def reroute(
    shop: Shop, parameters: AnnealingParameters, draft: Draft, table: Timetable, rng: Array, count: int, position: int
) -> None:
    """Put an operation on another machine.

    Its job's other lots may go along. A neighbour on the new machine may go to the old one, or be passed.
    """
    operation = draft.order[position]
    op = shop.operations[operation]
    old_option = op.option
    old_machine = op.machine
    choose_option(shop, draft, operation, _promising_option(shop, parameters, draft, table, rng, position))

    # The two shares overlap, so that half of the moves of a batch are exchanges too.
    kind = random_fraction(rng)
    moves_batch = kind < parameters.reroute_batch_share
    exchanges_from = parameters.reroute_batch_share / 2
    exchanges = exchanges_from < kind < exchanges_from + parameters.reroute_exchange_share

    direction = random_direction(rng)
    distance = 2 if random_below(rng, parameters.second_neighbour_one_in) == 0 else 1
    neighbour_position = machine_neighbour(shop, draft, count, position, direction, distance)
    if moves_batch:
        _take_other_lots_along(shop, draft, operation, old_option)
    if exchanges:
        neighbour = draft.order[neighbour_position]
        neighbour_stage = shop.operations[neighbour].stage
        option_back = option_on(shop, neighbour_stage, old_machine)
        if neighbour != operation and option_back >= 0:
            neighbour_old_option = shop.operations[neighbour].option
            choose_option(shop, draft, neighbour, option_back)
            if moves_batch and neighbour_stage != op.stage:
                _take_other_lots_along(shop, draft, neighbour, neighbour_old_option)
    elif random_below(rng, 2):
        drag(shop, draft, position, position, neighbour_position, False)


@inline
def _promising_option(
    shop: Shop, parameters: AnnealingParameters, draft: Draft, table: Timetable, rng: Array, position: int
) -> int:
    """Return the best of a few other options for an operation, by when it could start and how long it would take."""
    operation = draft.order[position]
    op = shop.operations[operation]
    arrival = table.end[op.before] + op.lag
    most_samples = min(parameters.most_priced_options, shop.stages[op.stage].options - 1)
    best_option = 0
    least_price = _NO_PRICE
    for _ in range(1 + random_below(rng, most_samples)):
        option = other_option(shop, rng, op.stage, op.option)
        previous = last_on_machine(shop, draft, shop.options[option].machine, position)
        length = setup_on(shop, previous, operation, option) + processing_on(shop, option, draft.sizes[op.lot])
        price = max(table.end[previous], arrival) + parameters.option_length_weight * length
        if price < least_price:
            best_option = option
            least_price = price
    return best_option


@inline
def _take_other_lots_along(shop: Shop, draft: Draft, operation: int, old_option: int) -> None:
    """Give an operation's new option to the same step of the job's other lots, where that had the same old one."""
    op = shop.operations[operation]
    job = shop.jobs[op.job]
    step = operation - shop.lots[op.lot].first_operation
    for lot in range(job.first_lot, job.first_lot + job.lots):
        sibling = shop.lots[lot].first_operation + step
        if shop.operations[sibling].option == old_option:
            choose_option(shop, draft, sibling, op.option)
