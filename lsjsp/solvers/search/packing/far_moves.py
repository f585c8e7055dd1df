"""Changes to `slots` that reach further than those of `moves`. Each returns False if it does not apply."""

import numpy as np

from lsjsp.model.windows import FAR
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import allowed_units, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, option_on, other_option, processing_on
from lsjsp.solvers.search.packing.places import last_before, move_units, window_at
from lsjsp.solvers.search.packing.slots import Slots, disturb, equip, link, save, unlink
from lsjsp.solvers.search.packing.windows import moment_of, set_boundary, worked_by

MOST_HELD = 8  # operations of a batch that move as one
_BATCH, _BESIDE = 0.4, 0.15  # of the moves where lots spare each other setups: of a batch; to another of its lots
_REROUTE, _SPLIT = 0.5, 0.3  # the chances of another machine, and that a transfer to an unused lot is tried
_ALL_UNITS = 16  # one transfer in so many takes all that it can
_TOWARD_THE_END = 1.5  # a batch aims at so many lengths of a window, and so is more often its last
_REACHES = (3, 3, 9, 25)  # of a batch, in mean lengths of an operation
_LOT_REACH, _DETOUR = 10, 0.05  # of a lot, likewise; and what each further window costs it


@inline
def _batched(shop: Shop) -> bool:
    return shop.has_changeovers or shop.has_setup_families


@inline
def _leeway(shop: Shop, slots: Slots, o: int) -> tuple[int, int]:
    """Between the earliest end of the step before, and the latest start of the next, in their windows."""
    node, windows = slots.nodes[o], slots.windows
    before, after = slots.nodes[node.before], slots.nodes[node.after]
    latest = FAR if node.after == shop.no_operation else windows[after.window].close - after.work - after.lag
    return windows[before.window].open + before.work + node.lag, latest


@inline
def _allows(shop: Shop, slots: Slots, o: int, window: int) -> bool:
    earliest, latest = _leeway(shop, slots, o)
    return slots.windows[window].close > earliest and slots.windows[window].open < latest


@inline
def _continues(shop: Shop, slots: Slots, o: int, other: int) -> bool:
    return (
        slots.nodes[other].window == slots.nodes[o].window and shop.operations[other].stage == shop.operations[o].stage
    )


@inline
def _put(shop: Shop, slots: Slots, o: int, option: int, previous: int, window: int) -> None:
    unlink(slots, o)
    equip(shop, slots, o, option, slots.sizes[shop.operations[o].lot])
    link(slots, o, previous, window)


@subroutine
def move_batch(shop: Shop, slots: Slots, rng: Array, o: int, swaps: int, held: Array, length: int) -> bool:
    """An operation, perhaps with its batch, to any window and machine; so many that are there go the other way."""
    nodes, whole = slots.nodes, _batched(shop) and random_fraction(rng) < _BATCH
    while whole and _continues(shop, slots, o, nodes[o].previous):
        o = signed(nodes[o].previous)
    held[0], count = o, 1
    while whole and count < MOST_HELD and _continues(shop, slots, o, nodes[held[count - 1]].next):
        held[count], count = nodes[held[count - 1]].next, count + 1
    if _batched(shop) and random_fraction(rng) < _BESIDE:
        option, previous, window = _beside_a_twin(shop, slots, rng, o, swaps > 0)
    else:
        option, previous, window = _any_place(shop, slots, rng, o, swaps > 0, length)
    other, machine, home, total = signed(nodes[previous].next), nodes[o].machine, nodes[o].window, count
    for i in range(count):
        if window == 0 or held[i] in (other, previous) or not _allows(shop, slots, held[i], window):
            return False
    while swaps > 0:
        fits = nodes[other].window == window and shop.operations[other].lot != shop.operations[o].lot
        if not (
            fits and option_on(shop, shop.operations[other].stage, machine) >= 0 and _allows(shop, slots, other, home)
        ):
            return False
        held[total], total, other = other, total + 1, signed(nodes[other].next)
        swaps -= not (whole and total < 2 * MOST_HELD and _continues(shop, slots, held[total - 1], other))
    for i in range(total - 1, -1, -1):
        if i < count:
            _put(shop, slots, held[i], option, previous, window)
        else:
            _put(shop, slots, held[i], option_on(shop, shop.operations[held[i]].stage, machine), held[count - 1], home)
    return True


@inline
def _beside_a_twin(shop: Shop, slots: Slots, rng: Array, o: int, swapping: bool) -> tuple[int, int, int]:
    """An option, the operation to follow and a window, or window 0: next to another lot at the same step."""
    nodes, lot = slots.nodes, shop.operations[o].lot
    twin = o - signed(shop.lots[lot].first_operation) + signed(shop.lots[other_lot(shop, rng, lot)].first_operation)
    window, way = signed(nodes[twin].window), 2 * random_below(rng, 2) - 1
    if window == 0:
        return 0, o, 0
    previous, beyond = (twin, nodes[twin].next) if way > 0 else (signed(nodes[twin].previous), nodes[twin].previous)
    first, stop = slots.first_window[nodes[twin].machine], slots.first_window[nodes[twin].machine + 1]
    if nodes[beyond].window != window and first <= window + way < stop and random_below(rng, 2):
        window += way
    if swapping and way < 0 and nodes[previous].window == window:
        previous = signed(nodes[previous].previous)
    return signed(nodes[twin].option), previous, window


@inline
def _any_place(shop: Shop, slots: Slots, rng: Array, o: int, swapping: bool, length: int) -> tuple[int, int, int]:
    node, stage, option = slots.nodes[o], shop.operations[o].stage, signed(slots.nodes[o].option)
    if shop.stages[stage].options > 1 and random_fraction(rng) < _REROUTE:
        option = other_option(shop, rng, stage, option)
    machine, reach = shop.options[option].machine, length * _REACHES[random_below(rng, len(_REACHES))]
    (earliest, latest), stop = _leeway(shop, slots, o), slots.first_window[machine + 1]
    first = last = window_at(slots, machine, max(earliest, node.end - reach))
    while last + 1 < stop and slots.windows[last + 1].open < min(latest, node.end + reach):
        last += 1
    window = first + random_below(rng, last - first + 1)
    if window == stop:
        return 0, o, 0
    own, segment = slots.windows[window], slots.time.segments[window]
    if (
        processing_on(shop, option, slots.sizes[shop.operations[o].lot])
        > segment.high - segment.low + slots.time.length // 2
    ):
        return 0, o, 0
    span = min(own.close - own.open, _REACHES[-1] * length)
    moment = own.open + int(random_fraction(rng) * span * (1 if swapping else _TOWARD_THE_END))
    return option, last_before(shop, slots, window, moment), window


@subroutine
def reinsert(shop: Shop, slots: Slots, rng: Array, o: int, length: int, windows: int) -> bool:
    """An operation and its lot's later steps, or its earlier ones, each in the cheapest of so many windows."""
    nodes, way = slots.nodes, 2 * random_below(rng, 2) - 1
    moment = nodes[o].end + (2 * random_below(rng, 2) - 1) * log_uniform(rng, _LOT_REACH * length)
    if way > 0:
        moment = max(moment, nodes[nodes[o].before].end + nodes[o].lag)
    else:
        moment = min(moment, _leeway(shop, slots, o)[1])
    for placing in range(2):
        own = o
        while own != shop.no_operation:
            if placing:
                moment = _insert(shop, slots, rng, own, moment, way, windows, _DETOUR * length)
            else:
                unlink(slots, own)
            if moment == FAR:
                return False
            own = signed(nodes[own].after if way > 0 else nodes[own].before)
    return True


@inline
def _insert(shop: Shop, slots: Slots, rng: Array, o: int, moment: int, way: int, windows: int, detour: float) -> int:
    """Last in a window after the moment, or first in one before it. Returns the next step's moment, or FAR."""
    nodes, time, stage, size = (
        slots.nodes,
        slots.time,
        shop.stages[shop.operations[o].stage],
        slots.sizes[shop.operations[o].lot],
    )
    least, best = np.inf, (0, 0, 0, FAR)
    for option in range(stage.first_option, stage.first_option + stage.options):
        machine = signed(shop.options[option].machine)
        first, stop = slots.first_window[machine], slots.first_window[machine + 1]
        window = min(stop - 1, window_at(slots, machine, moment))
        window -= way < 0 and window > first and slots.windows[window].open >= moment
        length, tried = processing_on(shop, option, size) + shop.options[option].setup, 0
        if shop.has_changeovers:
            length += shop.changeover[machine, shop.operations[shop.no_operation].owner, shop.operations[o].owner]
        while first <= window < stop and tried < windows and tried * detour < least:
            segment, last = time.segments[window], last_before(shop, slots, window, FAR)
            taken, worked = worked_by(time, window, nodes[last].end), worked_by(time, window, moment)
            end = max(taken, worked) + length
            overrun = end - segment.high if way > 0 else max(taken - segment.high, segment.low - worked) + length
            cost = max(0, overrun) * slots.windows[window].price + length * slots.penalty[machine]
            cost += (tried + random_fraction(rng)) * detour
            if cost < least:
                least, best = cost, (signed(option), last, window, min(end, segment.high))
            window, tried = window + way, tried + 1
    option, previous, window, end = best
    if end == FAR:
        return FAR
    save(slots, o)
    equip(shop, slots, o, option, size)
    link(slots, o, previous if way > 0 else last_before(shop, slots, window, -1), window)
    if way > 0:
        return moment_of(time, window, end) + nodes[nodes[o].after].lag
    return slots.windows[window].open - nodes[o].lag


@subroutine
def transfer(shop: Shop, slots: Slots, rng: Array, lot: int) -> bool:
    """Units to another lot. A new lot gets any share."""
    j, other, sizes = shop.lots[lot].job, other_lot(shop, rng, lot), slots.sizes
    room = min(sizes[lot], shop.jobs[j].largest - sizes[other])
    if other == lot or room <= 0 or shop.jobs[j].arrivals or (sizes[other] == 0 and random_fraction(rng) > _SPLIT):
        return False
    units = room if random_below(rng, _ALL_UNITS) == 0 else log_uniform(rng, log_uniform(rng, room))
    units = allowed_units(
        shop, rng, j, sizes[lot], sizes[other], units if sizes[other] else 1 + int(random_fraction(rng) * room)
    )
    host = other if sizes[other] else other_lot(shop, rng, lot)
    if units > 0:
        move_units(shop, slots, lot, other, host if sizes[host] else lot, units, random_below(rng, 2) == 1)
    return units > 0


@subroutine
def move_boundary(shop: Shop, slots: Slots, rng: Array, o: int) -> tuple[int, int]:
    """One end of the operation's segment. Returns the segment before it and where that ended; or window 0."""
    nodes, time, window = slots.nodes, slots.time, signed(slots.nodes[o].window) - random_below(rng, 2)
    if not slots.first_window[nodes[o].machine] <= window < slots.first_window[nodes[o].machine + 1] - 1:
        return 0, 0
    while nodes[nodes[o].next].window == window:
        o = signed(nodes[o].next)
    while nodes[o].window == window + 1:
        o = signed(nodes[o].previous)
    segment, first, kind, moved = time.segments[window], signed(nodes[o].next), random_below(rng, 4), shop.no_operation
    worked, was = worked_by(time, window, nodes[o].end), segment.high
    if kind == 0 and nodes[o].window == window:  # its last operation goes to the next
        moved, first, o = o, o, signed(nodes[o].previous)
        worked = worked_by(time, window, nodes[o].end) if nodes[o].window == window else worked - nodes[first].work
    elif kind == 1 and nodes[first].window == window + 1:
        moved, o, first = first, first, signed(nodes[first].next)
        worked = worked_by(time, window, nodes[o].end)
    elif worked == was:
        shift = _overrun(slots, o, window, -1) if kind < 2 else -_overrun(slots, first, window + 1, 1) * (kind == 2)
        worked += shift or (2 * random_below(rng, 2) - 1) * log_uniform(rng, time.length // 2 + 1)
    if not segment.low < worked < time.segments[window + 1].high or abs(worked - segment.home) > time.length:
        return 0, 0
    set_boundary(slots.windows, time, window, worked)
    if moved != shop.no_operation:
        save(slots, moved)
        nodes[moved].window = window + (kind == 0)
    while nodes[first].window == window + 1 and slots.tally[0].pending < len(slots.pending) // 4:
        disturb(slots, first)
        first = signed(nodes[first].next)
    while nodes[o].window == window and slots.tally[0].pending < len(slots.pending) // 2:
        disturb(slots, o)
        o = signed(nodes[o].previous)
    return window, was


@inline
def _overrun(slots: Slots, o: int, window: int, way: int) -> int:
    """Of a window's operations, from that one on."""
    nodes, total = slots.nodes, 0
    while nodes[o].window == window:
        total, o = total + nodes[o].overrun, signed(nodes[o].next if way > 0 else nodes[o].previous)
    return total


@inline
def overtakes(shop: Shop, slots: Slots, o: int) -> bool:
    """Whether its lot does not keep its place among the job's from the step before, or to the next."""
    nodes, job, steps = slots.nodes, shop.jobs[shop.operations[o].job], signed(shop.lots[shop.operations[o].lot].steps)
    first = o - (signed(shop.operations[o].lot) - signed(job.first_lot)) * steps
    for twin in range(first, first + job.lots * steps, steps):
        if twin != o and nodes[twin].window > 0:
            ahead = _ahead(slots, o, twin)
            if nodes[o].before != shop.no_operation and _ahead(slots, o - 1, twin - 1) != ahead:
                return True
            if nodes[o].after != shop.no_operation and _ahead(slots, o + 1, twin + 1) != ahead:
                return True
    return False


@inline
def _ahead(slots: Slots, o: int, other: int) -> bool:
    """On their machine."""
    nodes = slots.nodes
    while nodes[o].window == nodes[other].window and o != other:
        if nodes[nodes[o].next].window != nodes[o].window:
            return False
        o = signed(nodes[o].next)
    return nodes[o].window <= nodes[other].window
