"""Choosing the next move: the operation at which it starts, and its kind. Every move leaves the order feasible."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.draft import Draft
from lsjsp.solvers.search.annealing.moves.insertion import reinsert
from lsjsp.solvers.search.annealing.moves.reordering import move_along_machine, move_batches, requeue
from lsjsp.solvers.search.annealing.moves.resizing import resize
from lsjsp.solvers.search.annealing.moves.reverting import NOTHING_REVERTED, revert
from lsjsp.solvers.search.annealing.moves.routing import reroute
from lsjsp.solvers.search.annealing.moves.variable_lots import recut
from lsjsp.solvers.search.annealing.walk import Walk


@inline
def propose(shop: Shop, walk: Walk, draft: Draft, table: Timetable, rng: Array) -> int:
    """Change the draft by one move, or now and then by several, and return the new length of its order."""
    mode = walk.mode
    count = walk.current[0].count
    if random_fraction(rng) < mode.critical_share:
        position = signed(walk.critical_positions[random_below(rng, walk.current[0].critical_count)])
    else:
        position = random_below(rng, count)

    if mode.revert_share > 0 and random_fraction(rng) < mode.revert_share:
        new_count = revert(shop, walk, draft, table, rng, count)
        if new_count != NOTHING_REVERTED:
            return new_count

    if mode.insert_share > 0 and random_fraction(rng) < mode.insert_share:
        lot = shop.operations[draft.order[_same_or_any(rng, position, count)]].lot
        new_lots = walk.charges.new_lots
        if len(new_lots) > 0 and random_fraction(rng) < walk.parameters.new_job_share:
            lot = new_lots[random_below(rng, len(new_lots))]
        if draft.sizes[lot] > 0:
            reinsert(shop, walk, draft, table, rng, count, lot)
            return count

    while True:
        position = min(position, count - 1)  # the last move may have shortened the order
        count = _move_at(shop, walk, draft, table, rng, count, position)
        if random_fraction(rng) > walk.parameters.further_move_chance:
            return count
        position = _same_or_any(rng, position, count)


@inline
def _same_or_any(rng: Array, position: int, count: int) -> int:
    return position if random_below(rng, 2) else random_below(rng, count)


@inline
def _move_at(shop: Shop, walk: Walk, draft: Draft, table: Timetable, rng: Array, count: int, position: int) -> int:
    """Make one move that suits the operation at a position, and return the new length of the order."""
    parameters = walk.parameters
    operation = draft.order[position]
    op = shop.operations[operation]
    wants_resizing = random_fraction(rng) < walk.mode.resize_share
    has_batches = shop.has_batch_setups or shop.forbids_intermingling
    batch_share = parameters.batch_share + parameters.batch_share_gain * parameters.bottleneck_bias

    if shop.stages[op.stage].options > 1 and random_fraction(rng) < parameters.reroute_chance:
        reroute(shop, parameters, draft, table, rng, count, position)
    elif wants_resizing and shop.jobs[op.job].lots > 1:
        if shop.has_links and random_fraction(rng) < parameters.recut_share:
            return recut(shop, walk, draft, rng, count, operation)
        return resize(shop, walk, draft, rng, count, op.lot)
    elif shop.has_resources and shop.options[op.option].uses and random_fraction(rng) < parameters.requeue_share:
        requeue(shop, walk, draft, rng, count, position)
    elif has_batches and random_fraction(rng) < batch_share:
        move_batches(shop, parameters, draft, rng, count, op.machine)
    else:
        move_along_machine(shop, parameters, draft, rng, count, position)
    return count
