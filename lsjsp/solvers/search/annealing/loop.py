"""The annealing's kernel: change a copy of the accepted solution, time it, and accept it by the Metropolis rule."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, copy_first, inline, kernel
from lsjsp.solvers.core.compiled.rng import metropolis_accepts, random_below
from lsjsp.solvers.core.decoding.coupled import place_coupled, place_part
from lsjsp.solvers.core.decoding.mending import mend
from lsjsp.solvers.core.decoding.objective import time_past_deadlines
from lsjsp.solvers.core.decoding.placing import place_range, resume_placing
from lsjsp.solvers.core.decoding.timetable import Timetable, makespan_of
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.archive import ParetoArchive
from lsjsp.solvers.search.annealing.cost import evaluate_draft, operation_cost
from lsjsp.solvers.search.annealing.critical_paths import find_critical_paths
from lsjsp.solvers.search.annealing.draft import Draft, undo_options
from lsjsp.solvers.search.annealing.moves.proposal import propose
from lsjsp.solvers.search.annealing.probe import changed_range, estimate_worsening, restore_times
from lsjsp.solvers.search.annealing.walk import Walk


@kernel
def anneal(
    shop: Shop,
    walk: Walk,
    draft: Draft,
    table: Timetable,
    archive: ParetoArchive,
    rng: Array,
    moves: int,
    temperature: float,
    bound: int,
) -> int:
    """Try so many moves, or fewer if the best solution reaches the bound, and return how many were tried."""
    current = walk.current[0]
    best = walk.best.score[0]
    for tried in range(moves):
        if best.excess == 0 and best.value <= bound:
            return tried

        count = current.count
        copy_first(walk.order, draft.order, count)
        copy_first(walk.sizes, draft.sizes, len(walk.sizes))
        draft.undo_length[0] = 0
        is_start_decoded = current.cost < np.inf
        if is_start_decoded:  # the first draft is the start as it stands
            count = propose(shop, walk, draft, table, rng)

        is_probing = walk.probe.beyond > 0 and is_start_decoded and current.excess == 0
        is_complete, first, stop, excess = _time_draft(shop, walk, draft, table, rng, count, is_probing, temperature)
        if is_complete:
            makespan = makespan_of(shop, table)
            cost = evaluate_draft(shop, walk, draft, table, archive, count, makespan, excess)
            if metropolis_accepts(rng, cost - current.cost, temperature):
                _accept(shop, walk, draft, table, rng, count, makespan, cost, excess)
                continue

        if is_probing:
            restore_times(walk, draft, table, first, stop)
        undo_options(shop, draft)
    return moves


@inline
def _time_draft(
    shop: Shop, walk: Walk, draft: Draft, table: Timetable, rng: Array, count: int, is_probing: bool, temperature: float
) -> tuple[bool, int, int, int]:
    """Write the draft's times to the table, unless a probe of the changed part rejects it first.

    Return whether it was timed to its end, the first and the stop of the positions that were timed, and their excess.
    """
    if shop.forbids_intermingling and not shop.is_coupled:
        mend(shop, draft.order, count, draft.sizes, table.mending, table.stock)

    first = 0
    stop = count
    if is_probing:
        first, stop = changed_range(shop, walk, draft, count)
        is_unchanged = stop == 0 and first == count == walk.current[0].count
        if is_unchanged:
            return False, 0, 0, 0
        stop = min(count, max(first, stop) + walk.probe.beyond)

    if shop.is_coupled:  # here the probe only screens, and a draft that passes is timed from its beginning
        if stop < count and place_part(shop, draft.order, first, stop, draft.sizes, table):
            worsening = estimate_worsening(shop, walk, draft, table, count, first, stop)
            if not metropolis_accepts(rng, worsening, temperature):
                return False, first, stop, 0
        return True, 0, count, place_coupled(shop, draft.order, count, draft.sizes, table)

    resume_placing(shop, draft.order, first, table)
    placed = first
    excess = 0
    for _ in range(2):  # the probe, then the rest; as a loop, so that the placing is compiled once
        excess += place_range(shop, draft.order, placed, stop, draft.sizes, table)
        if stop == count or excess:
            break
        worsening = estimate_worsening(shop, walk, draft, table, count, first, stop)
        if not metropolis_accepts(rng, worsening, temperature):
            break
        placed = stop
        stop = count
    return stop == count, first, stop, excess


@inline
def _accept(
    shop: Shop,
    walk: Walk,
    draft: Draft,
    table: Timetable,
    rng: Array,
    count: int,
    makespan: int,
    cost: float,
    excess: int,
) -> None:
    """Make the draft the accepted solution, and renew what the moves and the probe know of that."""
    current = walk.current[0]
    is_on_plateau = cost == current.cost
    current.count = count
    current.cost = cost
    current.excess = excess
    current.missed_time = time_past_deadlines(shop, table.completion)
    copy_first(draft.order, walk.order, count)
    copy_first(draft.sizes, walk.sizes, len(walk.sizes))

    needs_exact_times = walk.probe.beyond > 0 or shop.is_coupled or walk.mode.revert_share > 0
    if is_on_plateau and not needs_exact_times and random_below(rng, walk.parameters.plateau_refresh_one_in) != 0:
        return
    if walk.mode.sorts_by_start:
        _sort_by_start(walk.order, count, table)
    find_critical_paths(shop, walk, table, rng, makespan)
    if needs_exact_times or walk.mode.insert_share > 0:
        _remember_times(shop, walk, table)


@inline
def _sort_by_start(order: Array, count: int, table: Timetable) -> None:
    """Sort so that positions stand for times, which probing and insertion rely on."""
    for i in range(1, count):  # an insertion sort, since the order is nearly sorted already
        operation = order[i]
        k = i
        while k > 0 and table.start[order[k - 1]] > table.start[operation]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = operation


@inline
def _remember_times(shop: Shop, walk: Walk, table: Timetable) -> None:
    for position in range(walk.current[0].count):
        operation = walk.order[position]
        accepted = walk.accepted[operation]
        accepted.start = table.start[operation]
        accepted.end = table.end[operation]
        accepted.setup = table.setup[operation]
        accepted.previous = table.previous[operation]
        accepted.position = position
        if walk.probe.beyond > 0:
            walk.probe.operation_costs[operation] = operation_cost(shop, walk, walk.sizes, table, operation)
