"""The steps of which moves on a packing are made. Each is logged, so that the move can be undone.

A move calls `begin_move`, links and unlinks operations, and then calls `settle` to retime all that it has disturbed.
"""

from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, kernel, subroutine
from lsjsp.solvers.core.decoding.timing import first_working_moment, timing
from lsjsp.solvers.core.shop.arrays import Shop, is_outside, processing_on
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.packing.bookings import release
from lsjsp.solvers.search.packing.log import begin_move, disturb, is_log_full, save
from lsjsp.solvers.search.packing.material import supply_takers
from lsjsp.solvers.search.packing.resources import begin_with_resources
from lsjsp.solvers.search.packing.state import Packing
from lsjsp.solvers.search.packing.windows import moment_of, worked_by


@inline
def _disturb_next_step(packing: Packing, operation: int, end: int) -> None:
    """Disturb the lot's next step, unless a lot that leaves at `end` is there before that step's window opens."""
    following = packing.nodes[operation].after
    after = packing.nodes[following]
    if after.window > 0 and (packing.has_waits or end + after.lag > packing.windows[after.window].open):
        disturb(packing, following)


@inline
def _set_costs(packing: Packing, operation: int, overrun: int, price: float, penalty: float) -> None:
    node = packing.nodes[operation]
    move = packing.move[0]
    charge = overrun * price
    move.cost += charge - node.charge + penalty - node.penalty
    move.overrun += overrun - node.overrun
    node.overrun = overrun
    node.charge = charge
    node.penalty = penalty


@inline
def recharge(packing: Packing, operation: int) -> None:
    """Charge an operation's overrun at its window's present price."""
    node = packing.nodes[operation]
    node.charge = node.overrun * packing.windows[node.window].price


@inline
def unlink(shop: Shop, packing: Packing, operation: int) -> None:
    """Take an operation off its machine."""
    nodes = packing.nodes
    node = nodes[operation]
    save(packing, operation)
    save(packing, node.previous)
    save(packing, node.next)
    nodes[node.previous].next = node.next
    nodes[node.next].previous = node.previous
    disturb(packing, node.next)
    _disturb_next_step(packing, operation, node.end)
    node.window = 0
    if shop.has_resources:
        release(shop, packing.bookings, operation)
    _set_costs(packing, operation, 0, 0.0, 0.0)


@inline
def link(packing: Packing, operation: int, previous: int, window: int) -> None:
    """Put an operation into a window, right behind another. Its end is -1 until it is retimed."""
    nodes = packing.nodes
    node = nodes[operation]
    following = nodes[previous].next
    save(packing, operation)
    save(packing, previous)
    save(packing, following)
    node.previous = previous
    node.next = following
    node.window = window
    node.end = -1
    nodes[previous].next = nodes[following].previous = operation
    disturb(packing, following)
    disturb(packing, operation)


@inline
def equip(shop: Shop, packing: Packing, operation: int, option: int, size: int) -> None:
    """Give an operation, which must have been saved, its option and its size."""
    node = packing.nodes[operation]
    node.option = option
    node.machine = shop.options[option].machine
    node.setup = shop.options[option].setup
    node.work = processing_on(shop, option, size)


@inline
def relocate(shop: Shop, packing: Packing, operation: int, option: int, previous: int, window: int) -> None:
    """Move an operation to that option, behind `previous` in that window."""
    unlink(shop, packing, operation)
    equip(shop, packing, operation, option, packing.sizes[shop.operations[operation].lot])
    link(packing, operation, previous, window)


@inline
def resize(shop: Shop, packing: Packing, operation: int, size: int) -> None:
    """Give an operation another size where it is."""
    save(packing, operation)
    equip(shop, packing, operation, packing.nodes[operation].option, size)
    disturb(packing, operation)


@inline
def setup_of(shop: Shop, packing: Packing, operation: int) -> int:
    """Return an operation's setup behind the one before it in its ring."""
    node = packing.nodes[operation]
    previous = packing.nodes[node.previous]
    is_first = node.previous > shop.no_operation
    reconfiguration = 0
    if shop.has_configurations:
        source = branchless(is_first, 0, shop.options[previous.option].configuration)
        reconfiguration = shop.reconfiguration[source, shop.options[node.option].configuration]
    if not shop.has_changeovers:
        return reconfiguration + branchless(previous.kind == node.kind, 0, node.setup)
    setup = node.setup
    if shop.has_setup_families:
        family = shop.machines[node.machine].family if is_first else shop.operations[node.previous].family
        setup = branchless(family == shop.operations[operation].family, 0, setup)
    return reconfiguration + setup + shop.changeover[node.machine, previous.kind, node.kind]


@inline
def retime(shop: Shop, packing: Packing, operation: int) -> None:
    """Start an operation as early as its window and its neighbours allow, and charge what it overruns."""
    node = packing.nodes[operation]
    window = packing.windows[node.window]
    time = packing.time
    if is_outside(shop, node.machine):
        _retime_outside(shop, packing, operation)
        return
    setup = setup_of(shop, packing, operation)
    arrival = packing.nodes[node.before].end + node.lag - (setup if shop.has_detached_setups else 0)
    begin = max(window.open, packing.nodes[node.previous].end, arrival)
    if shop.has_resources:
        begin = begin_with_resources(shop, packing, operation, begin, setup)
    node.begin = begin
    length = setup + node.work
    if time.segment_length:
        worked = worked_by(time, node.window, begin) + length
        overrun = max(0, worked - time.segments[node.window].high)
        node.end = window.close if overrun else min(window.close, moment_of(time, node.window, worked))
    else:
        overrun = max(0, begin + length - window.close)
        node.end = begin + length - overrun
    if shop.has_deadlines or shop.has_waits:
        overrun += _time_past_limits(shop, packing, operation, setup)
    penalised_work = length if shop.has_alternatives else setup
    _set_costs(packing, operation, overrun, window.price, penalised_work * packing.work_penalty[node.machine])


@subroutine
def _retime_outside(shop: Shop, packing: Packing, operation: int) -> None:
    """Start an operation on an outside machine when its lot is there. Its resources are left to the decoder."""
    node = packing.nodes[operation]
    arrival = packing.nodes[node.before].end + node.lag
    start, node.end, excess = timing(shop, node.machine, 0, arrival, node.setup, node.work)
    node.begin = start - node.setup if shop.has_detached_setups else start
    overrun = excess + _time_past_limits(shop, packing, operation, node.setup)
    _set_costs(packing, operation, overrun, packing.windows[node.window].price, 0.0)


@subroutine
def _time_past_limits(shop: Shop, packing: Packing, operation: int, setup: int) -> int:
    """Return by how much a retimed operation misses its job's deadline, and waits too long."""
    node = packing.nodes[operation]
    op = shop.operations[operation]
    missed_time = max(0, node.end - shop.jobs[op.job].deadline) if op.after == shop.no_operation else 0
    longest_wait = shop.stages[op.stage].longest_wait
    if longest_wait == NO_LIMIT:
        return missed_time
    taking = node.begin + setup if shop.has_detached_setups else node.begin
    taking = first_working_moment(shop, node.machine, min(taking, node.end), node.end)
    return missed_time + max(0, taking - packing.nodes[node.before].end - node.lag - longest_wait)


@kernel
def retime_all(shop: Shop, packing: Packing, order: Array) -> None:
    """Retime these operations, in this order."""
    for operation in order:
        begin_move(packing)
        retime(shop, packing, operation)
    if packing.has_links_between_jobs:
        for job in range(len(shop.jobs)):
            begin_move(packing)
            supply_takers(shop, packing, job)
            settle(shop, packing)


@inline
def settle(shop: Shop, packing: Packing) -> bool:
    """Retime all that was disturbed. Return False if that does not come to rest, as in a cycle."""
    nodes = packing.nodes
    move = packing.move[0]
    while move.pending > 0:
        if is_log_full(packing):
            return False
        move.pending -= 1
        operation = packing.pending[move.pending]
        node = nodes[operation]
        if node.window > 0:
            save(packing, operation)
            old_end = node.end
            retime(shop, packing, operation)
            if node.end != old_end:
                _disturb_next_step(packing, operation, max(old_end, node.end))
                if nodes[node.next].window == node.window:
                    disturb(packing, node.next)
                if packing.has_links_between_jobs and shop.operations[operation].after == shop.no_operation:
                    supply_takers(shop, packing, shop.operations[operation].job)
    return True
