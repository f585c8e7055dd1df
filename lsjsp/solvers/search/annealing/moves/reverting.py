"""Moves back toward an earlier plan. Without them, a search that is hot enough to gain would never undo a change."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.draft import Draft, choose_option, insert_held
from lsjsp.solvers.search.annealing.moves.reordering import drag
from lsjsp.solvers.search.annealing.walk import Walk
from lsjsp.solvers.search.charges import Charges

NOTHING_REVERTED = 0


@subroutine
def revert(shop: Shop, walk: Walk, draft: Draft, table: Timetable, rng: Array, count: int) -> int:
    """Put a changed operation, or its whole job, back as it was planned.

    Return the new length of the order, or `NOTHING_REVERTED` if a few random tries find no change.
    """
    charges = walk.charges
    for _ in range(walk.parameters.revert_tries):
        position = random_below(rng, count)
        operation = draft.order[position]
        op = shop.operations[operation]
        if charges.is_new[op.job]:
            continue
        previous = walk.accepted[operation].previous
        while charges.is_new[shop.operations[previous].job]:
            previous = walk.accepted[previous].previous
        planned = charges.planned_operations[operation]
        is_resized = draft.sizes[op.lot] != charges.planned_sizes[op.lot]
        if not is_resized and op.option == planned.option and previous == planned.previous:
            continue

        if is_resized or random_fraction(rng) < walk.parameters.revert_job_share:
            return _revert_job(shop, charges, draft, table, count, op.job)
        choose_option(shop, draft, operation, planned.option)
        _move_behind(shop, walk, draft, rng, position, planned.previous)
        return count
    return NOTHING_REVERTED


@inline
def _move_behind(shop: Shop, walk: Walk, draft: Draft, rng: Array, position: int, previous: int) -> None:
    """Move the operation at a position right behind `previous`, if that is in use, or to the front if there is none."""
    target = 0
    if previous != shop.no_operation:
        target = signed(walk.accepted[previous].position)
        if draft.sizes[shop.operations[previous].lot] == 0 or target == position:
            return
        if target < position:
            target += 1
    is_rigid = random_below(rng, 2) == 0
    drag(shop, draft, position, position, target, is_rigid)


@inline
def _revert_job(shop: Shop, charges: Charges, draft: Draft, table: Timetable, count: int, job_number: int) -> int:
    """Give a job its planned lots and machines, with each operation behind the one that it followed.

    Return the new length of the order.
    """
    job = shop.jobs[job_number]
    behind = draft.positions_behind
    behind[shop.no_operation] = 0
    other_count = 0
    for i in range(count):
        operation = draft.order[i]
        if shop.operations[operation].job != job_number:
            draft.order[other_count] = operation
            other_count += 1
            behind[operation] = other_count

    steps = shop.lots[job.first_lot].steps
    for lot in range(job.first_lot, job.first_lot + job.lots):
        draft.sizes[lot] = charges.planned_sizes[lot]
        for step in range(steps):
            behind[shop.lots[lot].first_operation + step] = 0

    held_count = 0
    for step in range(steps):
        for lot in range(job.first_lot, job.first_lot + job.lots):
            if draft.sizes[lot] == 0:
                continue
            operation = shop.lots[lot].first_operation + step
            planned = charges.planned_operations[operation]
            previous = planned.previous
            while previous != shop.no_operation and draft.sizes[shop.operations[previous].lot] == 0:
                previous = charges.planned_operations[previous].previous
            behind[operation] = max(behind[previous], behind[shop.operations[operation].before])
            draft.held[held_count] = operation
            draft.held_positions[held_count] = behind[operation]
            held_count += 1
            choose_option(shop, draft, operation, planned.option)
    insert_held(draft, other_count, held_count)
    return arrange(shop, draft.order, other_count + held_count, draft.sizes, table, False)
