"""Variable lots in `slots`, where every step has one machine.

A step's lots keep their order, so of all that wait for one lot only the first needs an arc, and of all that it waits
for only the last. `before` and `after` hold those arcs, and are found anew whenever sizes change.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.sizing import obeys_size_rules, other_lot
from lsjsp.solvers.core.shop.arrays import Shop, processing_on
from lsjsp.solvers.search.packing.screening import burden, exchange_cost, hope
from lsjsp.solvers.search.packing.slots import (
    SECTIONS,
    Slots,
    disturb,
    equip,
    link,
    save,
    setup_of,
    unlink,
)

_SPLIT = 0.3  # the chance that a transfer to an unused lot is tried
_NEIGHBOUR = 0.5  # of the transfers: to the lot just before or after
_ALONE = 0.5  # of the moves: at one step only
_NEW = -1  # in place of a unit of the lot that gains


@kernel
def peg_all(shop: Shop, slots: Slots) -> None:
    for j in range(len(shop.jobs) * shop.has_links):
        slots.tally[0].logged = slots.tally[0].pending = 0
        _peg(shop, slots, j)


@subroutine
def regroup(shop: Shop, slots: Slots, rng: Array, o: int) -> bool:
    """Move units from the operation's lot to another or a new one; perhaps at the steps beside it too.

    At every step the two lots are those that hold the same two units.
    """
    j, lot, sizes, through = signed(shop.operations[o].job), signed(shop.operations[o].lot), slots.sizes, slots.through
    other, later = signed(other_lot(shop, rng, lot)), random_below(rng, 2)
    if sizes[other] and random_fraction(rng) < _NEIGHBOUR:
        other = _holder(shop, slots, j, through[lot] + 1 if later else through[lot] - sizes[lot])
    if other < 0 or other == lot or (sizes[other] == 0 and random_fraction(rng) > _SPLIT):
        return False
    giving, taking = through[lot] - sizes[lot] // 2, through[other] - sizes[other] // 2 if sizes[other] else _NEW
    units = _amount(shop, slots, rng, lot, other, through[other] > through[lot] if sizes[other] else later == 1)
    first = last = j
    if random_fraction(rng) > _ALONE:
        first, last = j - min(signed(shop.jobs[j].first_step), log_uniform(rng, SECTIONS + 1) - 1), j
        for _ in range(log_uniform(rng, SECTIONS + 1) - 1):
            last += shop.jobs[last].takers
    if units <= 0 or _cost(shop, slots, first, last, giving, taking, units) > slots.tally[0].limit:
        return False
    for section in range(first, last + 1):
        if not _transfer(shop, slots, rng, section, giving, taking, units, later) and section == j:
            return False
    for section in range(first, last + 1 + shop.jobs[last].takers):
        _peg(shop, slots, section)
    return True


@inline
def _op(shop: Shop, lot: int) -> int:
    return signed(shop.lots[lot].first_operation)


@inline
def _holder(shop: Shop, slots: Slots, j: int, unit: int) -> int:
    """The lot with the job's unit of that number, counted from 1; or -1."""
    for lot in range(shop.jobs[j].first_lot, shop.jobs[j].first_lot + shop.jobs[j].lots):
        if slots.through[lot] - slots.sizes[lot] < unit <= slots.through[lot]:
            return signed(lot)
    return -1


@inline
def _amount(shop: Shop, slots: Slots, rng: Array, lot: int, other: int, later: bool) -> int:
    """All; what overruns its window; what fills the other's; up to a cut of the step beside it; or any."""
    j, o, size = signed(shop.lots[lot].job), _op(shop, lot), slots.sizes[lot]
    room, kind, unit = (
        min(size, shop.jobs[j].largest - slots.sizes[other]),
        random_below(rng, 12),
        max(1, shop.operations[o].unit),
    )
    if kind == 0 or room <= 0:
        return room
    if kind < 3 and slots.nodes[o].charge > 0:
        return min(room, int(slots.nodes[o].charge / slots.windows[slots.nodes[o].window].price - 0.5) // unit + 1)
    if kind == 3 and slots.sizes[other]:
        burden(shop, slots, _op(shop, other), 0)  # which brings its window up to date
        return min(room, slots.windows[slots.nodes[_op(shop, other)].window].room // unit)
    beside = j - shop.jobs[j].links if random_below(rng, 2) else j + shop.jobs[j].takers
    if kind == 4 and beside != j:
        cut = slots.through[lot] - (0 if later else size)
        mate = _holder(shop, slots, beside, cut + (not later))
        return min(room, cut - slots.through[mate] + slots.sizes[mate] if later else slots.through[mate] - cut)
    return log_uniform(rng, log_uniform(rng, room)) * shop.jobs[j].multiple


@inline
def _cost(shop: Shop, slots: Slots, first: int, last: int, giving: int, taking: int, units: int) -> float:
    cost = 0.0
    for j in range(first, last + 1):
        lot, other = _holder(shop, slots, j, giving), _holder(shop, slots, j, taking)
        o = _op(shop, lot)
        node = slots.nodes[o]
        work = node.work - processing_on(shop, node.option, max(0, slots.sizes[lot] - units))
        cost -= slots.nodes[node.after].charge + node.charge
        if other >= 0 and other != lot:
            lost = work + setup_of(shop, slots, o) * (units >= slots.sizes[lot])
            cost += exchange_cost(shop, slots, o, _op(shop, other), lost, work) + node.charge
            cost -= hope(shop, slots, o) if units >= slots.sizes[lot] else 0.0
    return cost


@inline
def _transfer(shop: Shop, slots: Slots, rng: Array, j: int, giving: int, taking: int, units: int, later: int) -> bool:
    """At one step. False, with nothing changed, where its rules forbid that."""
    job, sizes, through = shop.jobs[j], slots.sizes, slots.through
    lots, lot, other = range(job.first_lot, job.first_lot + job.lots), _holder(shop, slots, j, giving), -1
    for own in lots if taking == _NEW else range(job.first_lot, job.first_lot):
        other = other if sizes[own] else signed(own)
    other, units = other if taking == _NEW else _holder(shop, slots, j, taking), min(units, sizes[lot])
    if other < 0 or other == lot or (not shop.may_change_lot_counts and (units == sizes[lot] or taking == _NEW)):
        return False
    sizes[lot], sizes[other] = sizes[lot] - units, sizes[other] + units
    valid = obeys_size_rules(shop, j, sizes[job.first_lot : job.first_lot + job.lots], job.largest)
    sizes[lot], sizes[other] = sizes[lot] + units, sizes[other] - units
    if not valid:
        return False
    for own in lots:
        old = slots.resized[slots.tally[0].resized]
        old.lot, old.units, old.through = own, sizes[own], through[own]
        slots.tally[0].resized += 1
    o, twin, given = _op(shop, lot), _op(shop, other), through[lot]
    if taking == _NEW:
        through[lot], through[other] = given - units * later, given if later else given - sizes[lot] + units
        _link_beside(shop, slots, rng, o, twin, later)
    else:
        taken = through[other]
        for own in lots:
            through[own] += units * (int(through[own] >= taken) - int(through[own] >= given))
    sizes[lot], sizes[other] = sizes[lot] - units, sizes[other] + units
    for changed, size in ((o, sizes[lot]), (twin, sizes[other])):
        save(slots, changed)
        equip(shop, slots, changed, slots.nodes[changed].option, size)
        disturb(slots, changed)
    if sizes[lot] == 0:
        unlink(slots, o)
    return True


@inline
def _link_beside(shop: Shop, slots: Slots, rng: Array, o: int, new: int, later: int) -> None:
    """Next to its twin, or at the near end of the window beside that one."""
    nodes, window, edge = slots.nodes, signed(slots.nodes[o].window), o
    beside, machine = window + 2 * later - 1, nodes[o].machine
    crossing = random_below(rng, 3) > 0 and slots.first_window[machine] <= beside < slots.first_window[machine + 1]
    while crossing and nodes[nodes[edge].next if later else nodes[edge].previous].window == window:
        edge = signed(nodes[edge].next if later else nodes[edge].previous)
        crossing = shop.operations[edge].lane != shop.operations[o].lane
    edge = edge if crossing else o
    link(slots, new, edge if later else signed(nodes[edge].previous), beside if crossing else window)


@inline
def _peg(shop: Shop, slots: Slots, j: int) -> None:
    """A step's lots to those of the step before, if it has one."""
    job, nodes, sizes, through = shop.jobs[j], slots.nodes, slots.sizes, slots.through
    for lot in range(job.first_lot, job.first_lot + job.lots * job.links):
        source, o = _holder(shop, slots, j - 1, through[lot]) if sizes[lot] else -1, _op(shop, lot)
        first = source >= 0 and through[lot] - sizes[lot] <= through[source] - sizes[source]
        if nodes[o].before != (before := _op(shop, source) if first else shop.no_operation):
            save(slots, o)
            nodes[o].before = before
            disturb(slots, o)
    supplier = shop.jobs[j - job.links]
    for lot in range(supplier.first_lot, supplier.first_lot + supplier.lots * job.links):
        taker, o = _holder(shop, slots, j, through[lot] - sizes[lot] + 1) if sizes[lot] else -1, _op(shop, lot)
        if nodes[o].after != (
            after := _op(shop, taker) if taker >= 0 and through[taker] <= through[lot] else shop.no_operation
        ):
            save(slots, o)
            nodes[o].after = after
