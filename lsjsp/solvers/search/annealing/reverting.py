"""Moves back toward an earlier plan. Without them, a search that is hot enough to gain would never undo a change."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.core.decoding.decoder import Timetable, arrange
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.moves import Draft, choose, drag, merge_held, sort_held
from lsjsp.solvers.search.charges import Charges

_LOOKS = 12  # at random operations, for one that has changed
_WHOLE_JOB = 0.3  # of the moves


@subroutine
def revert(shop: Shop, own: Charges, draft: Draft, kept: Array, table: Timetable, rng: Array, count: int) -> int:
    """An operation or its job. Returns the new length of the order, or 0 if it found nothing that has changed."""
    for _ in range(_LOOKS):
        at = random_below(rng, count)
        o = draft.order[at]
        op, was, previous = shop.operations[o], own.earlier[o], kept[o].previous
        while own.is_new[shop.operations[previous].job]:
            previous = kept[previous].previous
        resized = draft.sizes[op.lot] != own.sizes[op.lot]
        if own.is_new[op.job] or not (resized or op.option != was.option or previous != was.previous):
            continue
        if resized or random_fraction(rng) < _WHOLE_JOB:
            return _revert_job(shop, own, draft, table, count, op.job)
        choose(shop, draft, o, was.option)
        target = (
            -1
            if was.previous == shop.no_operation
            else at
            if not draft.sizes[shop.operations[was.previous].lot]
            else signed(kept[was.previous].position)
        )
        if target != at:
            drag(shop, draft, at, at, target + (target < at), random_below(rng, 2) == 0)
        return count
    return 0


@inline
def _revert_job(shop: Shop, own: Charges, draft: Draft, table: Timetable, count: int, j: int) -> int:
    """Its lots and machines, and each operation behind the one that it followed. `draft.ends` holds those spots."""
    job, others, held = shop.jobs[j], 0, 0
    for i in range(count):
        o = draft.order[i]
        if shop.operations[o].job != j:
            draft.order[others], draft.ends[o], others = o, others + 1, others + 1
    for lot in range(job.first_lot, job.first_lot + job.lots):
        draft.sizes[lot] = own.sizes[lot]
        for step in range(shop.lots[lot].steps):
            draft.ends[shop.lots[lot].first_operation + step] = 0
    for step in range(shop.lots[job.first_lot].steps):
        for lot in range(job.first_lot, job.first_lot + job.lots):
            if draft.sizes[lot]:
                o = shop.lots[lot].first_operation + step
                previous = own.earlier[o].previous
                while previous != shop.no_operation and not draft.sizes[shop.operations[previous].lot]:
                    previous = own.earlier[previous].previous
                draft.ends[shop.no_operation] = 0
                draft.held[held] = o
                draft.spots[held] = draft.ends[o] = max(draft.ends[previous], draft.ends[shop.operations[o].before])
                choose(shop, draft, o, own.earlier[o].option)
                held += 1
    sort_held(draft, held)
    merge_held(draft, others, held)
    return arrange(shop, draft.order, others + held, draft.sizes, table, False)
