"""A move that takes a job out of the order and inserts it again, each operation where its machine is next free.

The other operations are taken to keep their accepted times, by which the order is sorted. The job goes in step by
step, and within a step lot by lot. An operation's leader is the same step of the lot before it.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction, random_fraction
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.decoding.timing import lag_of, setup_on, timing
from lsjsp.solvers.core.shop.arrays import Shop, processing_on
from lsjsp.solvers.search.annealing.draft import Draft, choose_option, insert_held, last_on_machine
from lsjsp.solvers.search.annealing.walk import Walk


@subroutine
def reinsert(shop: Shop, walk: Walk, draft: Draft, table: Timetable, rng: Array, count: int, lot: int) -> None:
    """Insert the lot's job anew, or now and then the lot alone."""
    parameters = walk.parameters
    is_lot_alone = random_fraction(rng) < parameters.single_lot_share
    other_count, lot_count = _take_out(shop, draft, count, lot, is_lot_alone)
    begin = _draw_begin(walk, draft, rng, other_count)
    chooses_machines = random_fraction(rng) < parameters.new_machines_share
    chooses_by_lot = random_fraction(rng) < parameters.machines_by_lot_share
    added_work_penalty = parameters.most_added_work_penalty * random_fraction(rng)
    most_passed = random_below(rng, parameters.most_batches_passed + 1)

    held_count = lot_count * signed(shop.lots[lot].steps)
    for k in range(held_count):
        step = k // lot_count
        lot_rank = k % lot_count
        operation = signed(draft.held[lot_rank]) + step
        op = shop.operations[operation]
        draft.held[k] = operation
        has_leader = lot_rank > 0
        leader = signed(draft.held[k - 1]) if has_leader else shop.no_operation

        if step == 0:
            arrival = max(begin, lag_of(shop, operation, draft.sizes))
            earliest = 0
        else:
            arrival = draft.expected_ends[op.before] + op.lag
            earliest = draft.held_positions[k - lot_count]  # that of the lot's step before
        earliest = max(earliest, _first_position_from(walk, draft, other_count, arrival))

        if not chooses_machines:
            first_option = signed(op.option)
            option_count = 1
        elif has_leader and not chooses_by_lot:
            first_option = signed(shop.operations[leader].option)
            option_count = 1
        else:
            first_option = shop.stages[op.stage].first_option
            option_count = shop.stages[op.stage].options

        passed = 0 if has_leader else random_below(rng, most_passed + 1)
        best_option = first_option
        least_price = np.inf
        for option in range(first_option, first_option + option_count):
            machine = shop.options[option].machine
            shares_machine = has_leader and shop.operations[leader].machine == machine
            if shares_machine and (arrival <= draft.expected_ends[leader] or earliest <= draft.held_positions[k - 1]):
                previous = leader
                position = max(draft.held_positions[k - 1], earliest)
                machine_free = draft.expected_ends[leader]
            else:
                previous, position = _place_behind_batch(shop, draft, other_count, machine, earliest, passed)
                machine_free = walk.accepted[previous].end
            setup = setup_on(shop, previous, operation, option)
            work = processing_on(shop, option, draft.sizes[op.lot])
            _, end, _ = timing(shop, machine, machine_free, arrival, setup, work)
            price = end + added_work_penalty * (setup + work)
            if price < least_price:
                least_price = price
                best_option = option
                draft.held_positions[k] = position
                draft.expected_ends[operation] = end
        choose_option(shop, draft, operation, best_option)

    insert_held(draft, other_count, held_count)
    if shop.jobs[shop.lots[lot].job].is_ordered:  # its lots may not overtake each other
        arrange(shop, draft.order, count, draft.sizes, table, False)


@inline
def _take_out(shop: Shop, draft: Draft, count: int, lot: int, is_lot_alone: bool) -> tuple[int, int]:
    """Take the lot or its whole job out of the order, and hold the first operation of each lot that was taken.

    Return the number of operations that are left, and the number of lots that were taken.
    """
    job_number = shop.lots[lot].job
    other_count = 0
    lot_count = 0
    for i in range(count):
        operation = draft.order[i]
        op = shop.operations[operation]
        is_taken = op.lot == lot if is_lot_alone else op.job == job_number
        if not is_taken:
            draft.order[other_count] = operation
            other_count += 1
        elif op.before == shop.no_operation:
            draft.held[lot_count] = operation
            lot_count += 1
    return other_count, lot_count


@inline
def _draw_begin(walk: Walk, draft: Draft, rng: Array, other_count: int) -> int:
    """Return the time from which the held lots may start: 0, or one that is mostly near their accepted start."""
    horizon = walk.accepted[draft.order[max(0, other_count - 1)]].end
    distance = log_uniform(rng, 1 + horizon)
    direction = random_direction(rng)
    if random_fraction(rng) < walk.parameters.earliest_start_share:
        return 0
    return walk.accepted[draft.held[0]].start + direction * distance


@inline
def _first_position_from(walk: Walk, draft: Draft, count: int, moment: int) -> int:
    """Return the position of the first operation that starts at that moment or later."""
    low = 0
    high = count
    while low < high:
        middle = (low + high) // 2
        if walk.accepted[draft.order[middle]].start < moment:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _place_behind_batch(
    shop: Shop, draft: Draft, count: int, machine: int, earliest: int, passed: int
) -> tuple[int, int]:
    """Return the previous operation and the position behind the machine's batch at `earliest`, and `passed` more."""
    has_batches = shop.has_batch_setups  # or else each operation counts as one
    previous = last_on_machine(shop, draft, machine, earliest)
    position = earliest
    for i in range(earliest, count):
        op = shop.operations[draft.order[i]]
        if op.machine == machine:
            begins_batch = not has_batches or op.owner != shop.operations[previous].owner
            if begins_batch:
                if passed == 0:
                    break
                passed -= 1
            previous = signed(draft.order[i])
            position = i + 1
    return previous, position
