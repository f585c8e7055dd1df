"""Giving times to an order where a lot may wait only so long, so that the step before may have to end later.

A *sweep* places the operations in turn. One that has waited too long gives the step before it a least end, and the
sweep goes back to there. A ban on idling is kept in the same way, by the lot before it on the machine. So each
operation gets the earliest start that the order allows.

An order may allow none: the delay comes round through other operations, and holds up the waiting one again. The order
is then mended in up to three ways, each more drastic than the last:
1. The waiting operation jumps ahead of what holds it up. This is left out where most waits are tight.
2. The lots are timetabled, each with its whole route.
3. The chains of waits follow each other, each of them whole.

A wait that even so cannot be kept, or that the windows would break in an empty shop, is *excused*. It counts
as excess.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.decoding.appending import append, arrival_of, clear_timetable, take_back
from lsjsp.solvers.core.decoding.material import SHORT
from lsjsp.solvers.core.decoding.mending import gather_chains, group_by_stage, is_chained, jump_ahead, mend, must_follow
from lsjsp.solvers.core.decoding.timetable import Timetable, blocker_of, continues_batch, idle_time_before, queue_of
from lsjsp.solvers.core.decoding.timetabling import timetable_order
from lsjsp.solvers.core.decoding.timing import (
    first_unit_arrival,
    first_working_moment,
    setup_after,
    taking_for_end,
    timing,
)
from lsjsp.solvers.core.shop.arrays import Shop, processing_of
from lsjsp.solvers.core.shop.calendars import work_through
from lsjsp.solvers.core.shop.record_types import NO_LIMIT

# How a sweep ends.
PLACED, _REORDERED, _STUCK, _SHORT_OF_MATERIAL = range(4)
# What is done next about a wait that cannot be kept. A timetable may need jumps, since its setups are not exact.
_JUMPING, _TIMETABLING, _JUMPING_AGAIN, _GATHERING, EXCUSING = range(5)

_JUMPING_SWEEPS = 4  # in a row
_PLACINGS_AN_OPERATION = 400  # the most in one sweep, on average
_TRIES_AROUND_OBSTACLES = 3  # where a delay that comes round may be that of a window or a resource, and so may pass
_MOST_TRIES = 200
_SHORT_JUMPS = 3  # of one operation, after which it jumps right behind its step before


@subroutine
def place_with_waits(shop: Shop, order: Array, count: int, sizes: Array, table: Timetable) -> int:
    """Place the first `count` operations of an order, and return the excess. The order is mended in place.

    The last sweep changes nothing in the order, so that placing the mended order again gives the same times.
    """
    for operation in order[:count]:
        table.delays[operation].aim = 0
        table.delays[operation].jumps = 0
    needs_mending = shop.forbids_intermingling
    remedy = _TIMETABLING if shop.has_tight_waits else _JUMPING
    sweeps_left = _JUMPING_SWEEPS
    while True:
        if needs_mending:
            mend(shop, order, count, sizes, table.mending, table.stock)
        outcome, excess = sweep(shop, order[:count], sizes, table, remedy)
        if outcome == PLACED:
            return excess
        needs_mending = outcome == _SHORT_OF_MATERIAL
        sweeps_left -= 1
        if outcome == _STUCK:
            remedy = _rearrange(shop, order[:count], sizes, table, remedy)
            sweeps_left = _JUMPING_SWEEPS
        elif sweeps_left == 0 and remedy != EXCUSING:
            remedy += 1
            sweeps_left = _JUMPING_SWEEPS


@inline
def _rearrange(shop: Shop, order: Array, sizes: Array, table: Timetable, remedy: int) -> int:
    """Mend an order in which a sweep has got stuck, and return the remedy that is left for the next sweep."""
    if shop.forbids_intermingling:
        group_by_stage(shop, order, len(order), table.mending, shop.has_waits)
        return EXCUSING
    if remedy <= _TIMETABLING and shop.has_waits:
        timetable_order(shop, order, sizes, table)
        return _JUMPING_AGAIN
    gather_chains(shop, order, len(order), table.mending)
    return EXCUSING


@subroutine
def sweep(shop: Shop, order: Array, sizes: Array, table: Timetable, remedy: int) -> tuple[int, int]:
    """Place an order with no operation ending before its aim, and return how that ended, and the excess."""
    clear_timetable(shop, table)
    for operation in order:
        delay = table.delays[operation]
        delay.least_end = delay.aim
        delay.tries = delay.is_excused = 0
    outcome = PLACED
    placings_left = _PLACINGS_AN_OPERATION * len(order)
    position = 0
    while position < len(order):
        operation = signed(order[position])
        if not _place_next(shop, operation, position, sizes, table):
            return _SHORT_OF_MATERIAL, 0
        position += 1
        placings_left -= 1

        delay = table.delays[operation]
        overdue, leader, least_end = _broken_limit(shop, operation, sizes, table)
        if overdue == 0 or delay.is_excused:
            delay.tries = 0
            continue
        if delay.tries == 0:
            delay.first_try = table.start[operation]
        delay.tries += 1
        if placings_left < 0 and remedy != EXCUSING:
            return _STUCK, 0

        comes_round = leader == shop.no_operation or delay.tries > _tries_before_jumping(shop)
        if delay.tries == _tries_before_jumping(shop) + 1 and not _keeps_waits_alone(shop, operation, sizes, table):
            delay.is_excused = 1
            position = _start_over(shop, order, position, _chain_position(shop, operation, table), sizes, table)
            continue
        if comes_round and remedy != EXCUSING:
            may_jump = remedy in (_JUMPING, _JUMPING_AGAIN) and not shop.forbids_intermingling
            if leader == shop.no_operation:  # units under way can only go first, which neither other remedy sees to
                may_jump = remedy < _GATHERING and not shop.forbids_intermingling
            elif not may_jump and _is_held_up(shop, operation, table):
                return _STUCK, 0
            resumed = _jump(shop, order, position, sizes, table) if may_jump else position
            if resumed < position:
                outcome = _REORDERED
                position = resumed
                continue

        if leader == shop.no_operation or placings_left < 0 or _is_hopeless(shop, operation, table):
            delay.is_excused = 1
            continue
        table.delays[leader].least_end = least_end
        position = _go_back(shop, order, position, table.delays[leader].position, sizes, table)

    total_excess = 0
    for operation in order:
        total_excess += table.delays[operation].excess
        if table.delays[operation].is_excused:
            total_excess += _broken_limit(shop, signed(operation), sizes, table)[0]
    return outcome, total_excess


@inline
def _place_next(shop: Shop, operation: int, position: int, sizes: Array, table: Timetable) -> bool:
    """Append an operation so that it ends no sooner than its least end. Return False if it lacks its material."""
    op = shop.operations[operation]
    delay = table.delays[operation]
    size = sizes[op.lot]
    arrival, source = arrival_of(shop, operation, size, sizes, table)
    if arrival == SHORT:
        return False
    if delay.least_end > arrival:
        length = processing_of(shop, operation, size)
        if not shop.has_detached_setups:
            previous = table.last[queue_of(shop, operation, op.machine)]
            length += setup_after(shop, blocker_of(shop, op.machine, previous), operation)
        arrival = max(arrival, taking_for_end(shop, op.machine, delay.least_end, length))
    delay.excess = append(shop, operation, size, arrival, source, True, table)
    delay.position = position
    return True


@inline
def _broken_limit(shop: Shop, operation: int, sizes: Array, table: Timetable) -> tuple[int, int, int]:
    """Return by how much a placed operation waits or idles too long, and which *leader* would have to end when.

    The first number is 0 if it does neither, and the leader is `no_operation` for units that are under way.
    """
    op = shop.operations[operation]
    if table.delays[operation].excess:
        return 0, shop.no_operation, 0
    longest_wait = shop.stages[op.stage].longest_wait
    if longest_wait < NO_LIMIT and not table.delays[op.before].excess:
        begin = first_working_moment(shop, op.machine, table.start[operation], table.end[operation])
        is_first = op.before == shop.no_operation
        arrival = first_unit_arrival(shop, operation, sizes) if is_first else table.end[op.before] + op.lag
        overdue = begin - arrival - longest_wait
        if overdue > 0:
            return overdue, signed(op.before), table.end[op.before] + overdue
    if shop.forbids_idling and continues_batch(shop, operation, table):
        idle_time = idle_time_before(shop, operation, sizes[op.lot], table)
        if idle_time > 0:
            previous = signed(table.previous[operation])
            least_end = table.end[previous] + idle_time
            if shop.has_calendars:
                least_end = work_through(shop.calendars, op.machine, table.end[previous], idle_time)[0]
            return idle_time, previous, least_end
    return 0, shop.no_operation, 0


@inline
def _has_obstacles(shop: Shop) -> bool:
    """Return whether anything but the operations before it in the order can put off an operation's start."""
    return shop.has_calendars or shop.must_fit_windows or shop.has_resources


@inline
def _tries_before_jumping(shop: Shop) -> int:
    if _has_obstacles(shop):
        return _TRIES_AROUND_OBSTACLES
    return 2 if shop.forbids_idling else 1  # one try for each limit that an operation can break


@inline
def _is_held_up(shop: Shop, operation: int, table: Timetable) -> bool:
    """Return whether an operation's tries are over, or it waits for another operation and not for a window."""
    cause = table.cause[operation]
    waits_for_other_lot = cause != shop.no_operation and cause != shop.operations[operation].before
    return waits_for_other_lot or _is_hopeless(shop, operation, table)


@inline
def _is_hopeless(shop: Shop, operation: int, table: Timetable) -> bool:
    """Return whether further delays cannot keep an operation's wait, since they would only repeat what has failed."""
    delay = table.delays[operation]
    if delay.tries > _MOST_TRIES:
        return True
    if delay.tries <= _tries_before_jumping(shop):
        return False
    if shop.patience:
        return bool(table.start[operation] > max(delay.first_try, shop.regular_from) + 2 * shop.patience)
    return not _has_obstacles(shop)


@inline
def _go_back(shop: Shop, order: Array, position: int, target: int, sizes: Array, table: Timetable) -> int:
    """Take back the operations from the position `target` up to `position`, and return the former."""
    for i in range(position - 1, target - 1, -1):
        operation = order[i]
        take_back(shop, operation, sizes[shop.operations[operation].lot], table.delays[operation].excess == 0, table)
    return target


@subroutine
def _jump(shop: Shop, order: Array, position: int, sizes: Array, table: Timetable) -> int:
    """Move the last placed operation ahead of the one that holds it up, and return the position to go on from.

    That is `position` if it cannot move. Otherwise the delays of its chain of waits are forgotten.
    """
    operation = signed(order[position - 1])
    delay = table.delays[operation]
    step_before = signed(shop.operations[operation].before)
    foremost = 0 if step_before == shop.no_operation else table.delays[step_before].position + 1
    delay.jumps += 1
    if delay.jumps > _MOST_TRIES:
        return position

    follower = operation
    obstacle = signed(table.cause[operation])
    while obstacle != shop.no_operation and must_follow(shop, follower, obstacle):
        if table.delays[obstacle].position >= table.delays[follower].position:
            break  # a resource may still name a holder that has been taken back
        follower = obstacle
        obstacle = signed(table.cause[obstacle])
    target = foremost
    if obstacle != shop.no_operation and delay.jumps <= _SHORT_JUMPS:
        target = min(position - 1, max(foremost, table.delays[obstacle].position))
    if not jump_ahead(shop, order, position - 1, target, table.mending):
        return position

    return _start_over(shop, order, position, min(target, _chain_position(shop, operation, table)), sizes, table)


@inline
def _chain_head(shop: Shop, operation: int) -> int:
    """Return the first operation of the chain of waits that leads to this one."""
    while is_chained(shop, operation):
        operation = signed(shop.operations[operation].before)
    return operation


@inline
def _chain_position(shop: Shop, operation: int, table: Timetable) -> int:
    return int(table.delays[_chain_head(shop, operation)].position)


@subroutine
def _start_over(shop: Shop, order: Array, position: int, target: int, sizes: Array, table: Timetable) -> int:
    """Go back to the position `target`, and forget the delays from there on. The order may have changed there."""
    placed_order = table.mending.given
    for operation in order[target:position]:
        delay = table.delays[operation]
        placed_order[delay.position] = operation
        delay.least_end = delay.aim
        delay.tries = 0
    return _go_back(shop, placed_order, position, target, sizes, table)


@subroutine
def _keeps_waits_alone(shop: Shop, last: int, sizes: Array, table: Timetable) -> bool:
    """Return whether the windows would let the chain up to a placed operation keep its waits in an empty shop."""
    if not shop.patience:
        return True
    first = _chain_head(shop, last)
    for operation in range(first, last + 1):
        table.delays[operation].trial_end = 0
    last_chance = max(table.start[last], shop.regular_from) + 2 * shop.patience
    operation = first
    while operation <= last:
        op = shop.operations[operation]
        delay = table.delays[operation]
        setup = table.setup[operation]
        work = processing_of(shop, operation, sizes[op.lot])
        arrival = table.start[first] if operation == first else table.delays[operation - 1].trial_end + op.lag
        length = work if shop.has_detached_setups else setup + work
        taking = max(arrival, taking_for_end(shop, op.machine, max(1, delay.trial_end), length))
        start, delay.trial_end, excess = timing(shop, op.machine, 0, taking, setup, work)
        if excess or start > last_chance:
            return bool(excess)  # a calendar that ends is left to the sweep
        begin = first_working_moment(shop, op.machine, start, delay.trial_end)
        overdue = begin - arrival - shop.stages[op.stage].longest_wait
        if overdue > 0 and operation > first:
            operation -= 1
            table.delays[operation].trial_end += overdue
        else:
            operation += 1
    return True
