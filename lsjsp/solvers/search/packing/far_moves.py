"""Moves that reach far: a batch to any window and machine, and the rest of a lot's route to the cheapest places.

Each returns False if it does not apply. `length` is the mean length of an operation.
"""

import numpy as np

from lsjsp.model.ticks.windows import FAR
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction, random_fraction
from lsjsp.solvers.core.decoding.sizing import other_lot
from lsjsp.solvers.core.decoding.timing import timing
from lsjsp.solvers.core.shop.arrays import Shop, is_outside, option_on, other_option, processing_on
from lsjsp.solvers.search.packing.editing import equip, link, relocate, unlink
from lsjsp.solvers.search.packing.log import save
from lsjsp.solvers.search.packing.places import last_before, leeway, route_allows, window_at
from lsjsp.solvers.search.packing.state import Packing
from lsjsp.solvers.search.packing.windows import moment_of, worked_by

LONGEST_BATCH = 8  # operations that move as one


@subroutine
def move_batch(shop: Shop, packing: Packing, rng: Array, operation: int, swaps: int, moved: Array, length: int) -> bool:
    """Move an operation, perhaps with its batch. So many `swaps` that are at its new place go the other way.

    `moved` is a scratch array.
    """
    nodes = packing.nodes
    takes_batch = shop.has_batch_setups and random_fraction(rng) < packing.parameters.batch_share
    while takes_batch and _is_same_batch(shop, packing, operation, nodes[operation].previous):
        operation = signed(nodes[operation].previous)
    moved[0] = last = operation
    count = 1
    while takes_batch and count < LONGEST_BATCH and _is_same_batch(shop, packing, last, nodes[last].next):
        moved[count] = last = signed(nodes[last].next)
        count += 1

    if shop.has_batch_setups and random_fraction(rng) < packing.parameters.beside_twin_share:
        option, previous, window = _place_beside_twin(shop, packing, rng, operation, swaps > 0)
    else:
        option, previous, window = _random_place(shop, packing, rng, operation, swaps > 0, length)
    other = signed(nodes[previous].next)
    for i in range(count):
        if window == 0 or moved[i] in (other, previous) or not route_allows(shop, packing, moved[i], window):
            return False

    machine = nodes[operation].machine
    home = nodes[operation].window
    total = count
    while swaps > 0:
        if nodes[other].window != window or shop.operations[other].lot == shop.operations[operation].lot:
            return False
        if option_on(shop, shop.operations[other].stage, machine) < 0 or not route_allows(shop, packing, other, home):
            return False
        moved[total] = other
        total += 1
        following = signed(nodes[other].next)
        if not (takes_batch and total < 2 * LONGEST_BATCH and _is_same_batch(shop, packing, other, following)):
            swaps -= 1
        other = following

    for i in range(total - 1, count - 1, -1):
        relocate(shop, packing, moved[i], option_on(shop, shop.operations[moved[i]].stage, machine), last, home)
    for i in range(count - 1, -1, -1):
        relocate(shop, packing, moved[i], option, previous, window)
    return True


@inline
def _is_same_batch(shop: Shop, packing: Packing, operation: int, other: int) -> bool:
    is_same_window = packing.nodes[other].window == packing.nodes[operation].window
    return is_same_window and shop.operations[other].stage == shop.operations[operation].stage


@inline
def _place_beside_twin(shop: Shop, packing: Packing, rng: Array, operation: int, is_swap: bool) -> tuple[int, int, int]:
    """Return an option, a predecessor and a window next to another lot at the same step. Window 0 is no place."""
    nodes = packing.nodes
    lot = shop.operations[operation].lot
    step = operation - signed(shop.lots[lot].first_operation)
    twin = signed(shop.lots[other_lot(shop, rng, lot)].first_operation) + step
    window = signed(nodes[twin].window)
    direction = random_direction(rng)
    if window == 0:
        return 0, operation, 0
    previous = twin if direction > 0 else signed(nodes[twin].previous)
    beyond = nodes[twin].next if direction > 0 else nodes[twin].previous
    machine = nodes[twin].machine
    has_next_window = packing.first_window[machine] <= window + direction < packing.first_window[machine + 1]
    if nodes[beyond].window != window and has_next_window and random_below(rng, 2):
        window += direction
    if is_swap and direction < 0 and nodes[previous].window == window:
        previous = signed(nodes[previous].previous)
    return signed(nodes[twin].option), previous, window


@inline
def _random_place(
    shop: Shop, packing: Packing, rng: Array, operation: int, is_swap: bool, length: int
) -> tuple[int, int, int]:
    """Return an option, a predecessor and a window that the route allows. Window 0 is no place."""
    node = packing.nodes[operation]
    op = shop.operations[operation]
    reaches = packing.parameters.batch_reaches
    option = signed(node.option)
    if shop.stages[op.stage].options > 1 and random_fraction(rng) < packing.parameters.reroute_chance:
        option = other_option(shop, rng, op.stage, option)
    machine = shop.options[option].machine
    reach = length * reaches[random_below(rng, len(reaches))]
    earliest, latest = leeway(shop, packing, operation)

    stop = packing.first_window[machine + 1]
    first = last = window_at(packing, machine, max(earliest, node.end - reach))
    while last + 1 < stop and packing.windows[last + 1].open < min(latest, node.end + reach):
        last += 1
    window = first + random_below(rng, last - first + 1)
    if window == stop:
        return 0, operation, 0
    segment = packing.time.segments[window]
    room = segment.high - segment.low + packing.time.segment_length // 2
    if processing_on(shop, option, packing.sizes[op.lot]) > room:
        return 0, operation, 0

    opening = packing.windows[window].open
    span = min(packing.windows[window].close - opening, reaches[-1] * length)
    moment = opening + int(random_fraction(rng) * span * (1.0 if is_swap else packing.parameters.late_aim))
    return option, last_before(shop, packing, window, moment), window


@subroutine
def reinsert(shop: Shop, packing: Packing, rng: Array, first: int, length: int, windows_tried: int) -> bool:
    """Take out an operation with its lot's later or earlier steps, and put each into the cheapest of a few windows."""
    nodes = packing.nodes
    direction = random_direction(rng)
    moment = nodes[first].end + random_direction(rng) * log_uniform(rng, packing.parameters.lot_reach * length)
    if direction > 0:
        moment = max(moment, nodes[nodes[first].before].end + nodes[first].lag)
    else:
        moment = min(moment, leeway(shop, packing, first)[1])

    operation = first
    while operation != shop.no_operation:
        unlink(shop, packing, operation)
        operation = signed(nodes[operation].after if direction > 0 else nodes[operation].before)
    operation = first
    detour = packing.parameters.detour_price * length
    while operation != shop.no_operation and moment != FAR:
        moment = _insert(shop, packing, rng, operation, moment, direction, windows_tried, detour)
        operation = signed(nodes[operation].after if direction > 0 else nodes[operation].before)
    return moment != FAR


@inline
def _insert(
    shop: Shop,
    packing: Packing,
    rng: Array,
    operation: int,
    moment: int,
    direction: int,
    most_tried: int,
    detour: float,
) -> int:
    """Put an operation last in a window after the moment, or first in one before it.

    Return the moment for the next step in that direction, or FAR if there is no window.
    """
    nodes = packing.nodes
    time = packing.time
    op = shop.operations[operation]
    stage = shop.stages[op.stage]
    size = packing.sizes[op.lot]
    least_cost = np.inf
    best_place = (0, 0, 0, FAR)
    for option in range(stage.first_option, stage.first_option + stage.options):
        machine = signed(shop.options[option].machine)
        first, stop = packing.first_window[machine], packing.first_window[machine + 1]
        if is_outside(shop, machine):
            setup, work = shop.options[option].setup, processing_on(shop, option, size)
            lead_time = timing(shop, machine, 0, max(0, moment), setup, work)[1] - max(0, moment)
            cost = 0.0 if stage.options == 1 else packing.parameters.outside_detours * detour * random_fraction(rng)
            if cost < least_cost:
                least_cost = cost
                best_place = (signed(option), shop.no_operation + 1 + machine, first, moment + direction * lead_time)
            continue
        window = min(stop - 1, window_at(packing, machine, moment))
        if direction < 0 and window > first and packing.windows[window].open >= moment:
            window -= 1
        length = processing_on(shop, option, size) + shop.options[option].setup
        if shop.has_changeovers:
            length += shop.changeover[machine, shop.operations[shop.no_operation].owner, op.owner]
        tried = 0
        while first <= window < stop and tried < most_tried and tried * detour < least_cost:
            segment = time.segments[window]
            last = last_before(shop, packing, window, FAR)
            filled = worked_by(time, window, nodes[last].end)
            ready = worked_by(time, window, moment)
            end = max(filled, ready) + length
            overrun = end - segment.high if direction > 0 else max(filled - segment.high, segment.low - ready) + length
            cost = max(0, overrun) * packing.windows[window].price + length * packing.work_penalty[machine]
            cost += (tried + random_fraction(rng)) * detour
            if cost < least_cost:
                least_cost = cost
                best_place = (signed(option), last, window, min(end, segment.high))
            window += direction
            tried += 1

    best_option, last, window, end = best_place
    if end == FAR:
        return FAR
    save(packing, operation)
    equip(shop, packing, operation, best_option, size)
    if is_outside(shop, nodes[operation].machine):
        link(packing, operation, last, window)
        return end + nodes[nodes[operation].after].lag if direction > 0 else end - nodes[operation].lag
    link(packing, operation, last if direction > 0 else last_before(shop, packing, window, -1), window)
    if direction > 0:
        return moment_of(time, window, end) + nodes[nodes[operation].after].lag
    return packing.windows[window].open - nodes[operation].lag
