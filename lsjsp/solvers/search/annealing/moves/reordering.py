"""Moves that change the order: of one operation, or of whole batches. Each drags along what must stay on its side."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction
from lsjsp.solvers.core.decoding.timing import setup_after
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.draft import Draft
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.walk import Walk

_NO_EXCHANGE = 2**62


@inline
def move_along_machine(
    shop: Shop, parameters: AnnealingParameters, draft: Draft, rng: Array, count: int, position: int
) -> None:
    """Move an operation past some of its neighbours on its machine."""
    is_near = random_below(rng, 2) == 1
    reach = parameters.near_reach if is_near else parameters.far_reach * count // shop.machine_count + 1
    distance = log_uniform(rng, reach)
    target = machine_neighbour(shop, draft, count, position, random_direction(rng), distance)
    is_rigid = random_below(rng, 2) == 0
    drag(shop, draft, position, position, target, is_rigid)


@inline
def requeue(shop: Shop, walk: Walk, draft: Draft, rng: Array, count: int, position: int) -> None:
    """Put an operation ahead of the one that it waits for, or that one behind it; or move it in the order at random."""
    accepted = walk.accepted[draft.order[position]]
    has_cause = accepted.delay_price != 0 and accepted.cause != shop.no_operation
    kind = random_below(rng, walk.parameters.requeue_cause_one_in)
    if has_cause and kind < 2:
        target = min(count - 1, signed(walk.accepted[accepted.cause].position))
        if kind == 1:  # the cause moves instead
            position, target = target, position
    else:
        direction = random_direction(rng)
        distance = log_uniform(rng, walk.parameters.requeue_reach * shop.machine_count)
        target = min(count - 1, max(0, position + direction * distance))
    drag(shop, draft, position, position, target, False)


@inline
def move_batches(
    shop: Shop, parameters: AnnealingParameters, draft: Draft, rng: Array, count: int, machine: int
) -> None:
    """Move a few batches, each a job's consecutive lots on the machine, to a place with cheap changeovers.

    The batches from `low` up to `middle` change places with those from `middle` up to `high`. Changeovers are priced
    in constant time, so many such exchanges are sampled for each that is decoded.
    """
    batch_count = _find_batches(shop, draft, count, machine)
    least_change = _NO_EXCHANGE
    best_low = best_middle = best_high = 0
    for _ in range(log_uniform(rng, min(parameters.most_batch_places, batch_count * batch_count))):
        middle = random_below(rng, batch_count)
        moved = log_uniform(rng, parameters.most_batches_moved)
        passed = log_uniform(rng, batch_count)
        if random_below(rng, 2):
            low, high = middle - moved, middle + passed
        else:
            low, high = middle - passed, middle + moved
        if low < 0 or high > batch_count:
            continue
        change = _changeover(shop, draft, batch_count, low - 1, middle)
        change += _changeover(shop, draft, batch_count, high - 1, low)
        change += _changeover(shop, draft, batch_count, middle - 1, high)
        change -= _changeover(shop, draft, batch_count, low - 1, low)
        change -= _changeover(shop, draft, batch_count, middle - 1, middle)
        change -= _changeover(shop, draft, batch_count, high - 1, high)
        if change < least_change:
            least_change = change
            best_low, best_middle, best_high = low, middle, high
    if least_change == _NO_EXCHANGE:
        return

    first = draft.batch_firsts[best_low]
    last = draft.batch_lasts[best_high - 1]
    is_rigid = random_below(rng, 2) == 0
    if best_middle - best_low < best_high - best_middle:  # the side with fewer batches is the one that moves
        drag(shop, draft, first, draft.batch_lasts[best_middle - 1], last, is_rigid)
    else:
        drag(shop, draft, last, draft.batch_firsts[best_middle], first, is_rigid)


@inline
def _find_batches(shop: Shop, draft: Draft, count: int, machine: int) -> int:
    """Write to the draft where the machine's batches begin and end, and return how many they are."""
    batch_count = 0
    batch_job = -1
    for position in range(count):
        op = shop.operations[draft.order[position]]
        if op.machine == machine:
            if op.job != batch_job:
                batch_job = signed(op.job)
                draft.batch_firsts[batch_count] = position
                batch_count += 1
            draft.batch_lasts[batch_count - 1] = position
    return batch_count


@inline
def _changeover(shop: Shop, draft: Draft, batch_count: int, before: int, after: int) -> int:
    """Return the setup between two batches. Batch -1 is the machine's beginning, and `batch_count` its end."""
    if after == batch_count:
        return 0
    previous = draft.order[draft.batch_firsts[before]] if before >= 0 else shop.no_operation
    return setup_after(shop, previous, draft.order[draft.batch_firsts[after]])


@inline
def machine_neighbour(shop: Shop, draft: Draft, count: int, position: int, direction: int, distance: int) -> int:
    """Return the position of the `distance`-th next operation on the same machine, or of the furthest there is."""
    machine = shop.operations[draft.order[position]].machine
    found = position
    i = position + direction
    while 0 <= i < count and distance > 0:
        if shop.operations[draft.order[i]].machine == machine:
            found = i
            distance -= 1
        i += direction
    return found


@inline
def drag(shop: Shop, draft: Draft, position: int, through: int, target: int, is_rigid: bool) -> None:
    """Move a machine's operations from `position` to `through` past `target`, with all that must stay on that side.

    That is their lots' other steps, their suppliers, and the lots that they may not overtake, which share their lane.
    A rigid move also takes whatever it needs to leave the order on the other machines as it is.
    """
    direction = 1 if target > position else -1
    machine = shop.operations[draft.order[position]].machine
    draft.stamp[0] += 1
    stamp = draft.stamp[0]
    held_count = 0
    free_position = position
    for i in range(position, target + direction, direction):
        operation = draft.order[i]
        op = shop.operations[operation]
        is_chosen = op.machine == machine and (through - i) * direction >= 0
        is_tied = draft.lot_marks[op.lot] == stamp or draft.lane_marks[op.lane] == stamp
        if is_chosen or is_tied or draft.machine_marks[op.machine] == stamp:
            draft.lot_marks[op.lot] = stamp
            draft.lane_marks[op.lane] = stamp
            # A move to a later place need not mark the takers, since mending makes them follow.
            if shop.has_links and direction < 0 and op.before == shop.no_operation:
                _mark_suppliers(shop, draft, op.job)
            if is_rigid and op.machine != machine:
                draft.machine_marks[op.machine] = stamp
            draft.held[held_count] = operation
            held_count += 1
        else:
            draft.order[free_position] = operation
            free_position += direction
    for k in range(held_count):
        draft.order[free_position + k * direction] = draft.held[k]


@inline
def _mark_suppliers(shop: Shop, draft: Draft, job_number: int) -> None:
    job = shop.jobs[job_number]
    for link in range(job.first_link, job.first_link + job.links):
        supplier = shop.jobs[shop.links[link].supplier]
        for lot in range(supplier.first_lot, supplier.first_lot + supplier.lots):
            draft.lot_marks[lot] = draft.stamp[0]
