"""The times of one operation: how long its setup takes, when its lot is there, and where it fits its machine's hours.

An operation that fits no shift or window is still given times. By how much it is too long is its *excess*.
"""

from lsjsp.solvers.core.compiled.jit import Array, branchless, inline, signed, unsigned
from lsjsp.solvers.core.shop.arrays import Shop, is_outside, pauses_on
from lsjsp.solvers.core.shop.calendars import fit_window, moment_when, work_through, working_time_before


@inline
def setup_after(shop: Shop, previous: int, operation: int) -> int:
    """Return the whole setup of an operation on its chosen option, if it follows `previous` on the machine."""
    op = shop.operations[operation]
    setup = setup_with_changeover(shop, previous, operation, op.machine, op.setup)
    return setup + _reconfiguration_time(shop, previous, op.option)


@inline
def setup_on(shop: Shop, previous: int, operation: int, option: int) -> int:
    """Return the whole setup of an operation on any option, if it follows `previous` on that option's machine."""
    chosen = shop.options[option]
    setup = setup_with_changeover(shop, previous, operation, chosen.machine, chosen.setup)
    return setup + _reconfiguration_time(shop, previous, option)


@inline
def setup_with_changeover(shop: Shop, previous: int, operation: int, machine: int, setup: int) -> int:
    """Return an option's `setup`, unless `previous` is of the same family, plus the changeover from `previous`."""
    if shop.has_setup_families:
        if shop.has_work_under_way and previous == shop.no_operation:
            last_family = shop.machines[machine].family
        else:
            last_family = shop.operations[previous].family
        setup = branchless(last_family == shop.operations[operation].family, 0, setup)
    if shop.has_changeovers:
        return setup + shop.changeover[machine, shop.operations[previous].owner, shop.operations[operation].owner]
    return setup


@inline
def _reconfiguration_time(shop: Shop, previous: int, option: int) -> int:
    if not shop.has_configurations:
        return 0
    previous_option = shop.options[shop.operations[previous].option]
    last_configuration = branchless(previous == shop.no_operation, 0, previous_option.configuration)
    return shop.reconfiguration[last_configuration, shop.options[option].configuration]


@inline
def lag_of(shop: Shop, operation: int, sizes: Array) -> int:
    """Return the transfer time before an operation; at a first step, the time from which its lot may begin.

    Where a job's units arrive at several times, its lots take them by number, for lots are numbered as they start.
    """
    op = shop.operations[operation]
    if not shop.has_staggered_arrivals or op.before != shop.no_operation:
        return op.lag
    job = shop.jobs[op.job]
    needed = 0
    for lot in range(job.first_lot, op.lot + 1):
        needed += sizes[lot]
    lag = op.lag
    for k in range(job.first_arrival, job.first_arrival + job.arrivals):
        if needed > 0:
            lag = shop.arrivals[k].time
        needed -= shop.arrivals[k].units
    return lag


@inline
def first_unit_arrival(shop: Shop, operation: int, sizes: Array) -> int:
    """Return when the first unit of a lot is at the first step of its job. `lag_of` gives that of the last."""
    op = shop.operations[operation]
    job = shop.jobs[op.job]
    taken = 0
    for lot in range(job.first_lot, op.lot):
        taken += sizes[lot]
    for k in range(job.first_arrival, job.first_arrival + job.arrivals):
        taken -= shop.arrivals[k].units
        if taken < 0:
            return shop.arrivals[k].time
    return op.lag


@inline
def fit_shift(shift_length: int, start: int, length: int) -> int:
    """Return `start`, or that of the next shift if the rest of this one is too short. What fits none does not wait."""
    if shift_length == 0:
        return start
    room = shift_length - signed(unsigned(start) % unsigned(shift_length))  # an unsigned remainder is faster
    needed = branchless(length > shift_length, 0, length)
    return branchless(needed > room, start + room, start)


@inline
def timing(shop: Shop, machine: int, free: int, arrival: int, setup: int, work: int) -> tuple[int, int, int]:
    """Return the earliest start, the end and the excess of an operation with `setup` and `work` to do.

    Its machine is available from `free` on, and its lot from `arrival`. A detached setup comes before the start.
    """
    free = max(free, shop.machines[machine].free)
    detached_setup = setup if shop.has_detached_setups else 0

    if pauses_on(shop, machine):
        setup_excess = 0
        if detached_setup > 0:
            free, setup_excess = work_through(shop.calendars, machine, free, detached_setup)
        start = max(free, arrival)
        end, work_excess = work_through(shop.calendars, machine, start, setup - detached_setup + work)
        return start, end, setup_excess + work_excess

    begin = max(free, arrival - detached_setup)
    length = setup + work
    if shop.has_calendars:
        begin, excess = fit_window(shop.calendars, machine, begin, length)
    elif is_outside(shop, machine):
        excess = 0
    else:
        begin = fit_shift(shop.shift_length, begin, length)
        excess = max(0, length - shop.shift_length) if shop.must_fit_windows else 0
    return begin + detached_setup, begin + length, excess


@inline
def taking_for_end(shop: Shop, machine: int, end: int, length: int) -> int:
    """Return the first time at which a lot can be taken, so that work of this length ends no sooner than `end`."""
    if length == 0 or not pauses_on(shop, machine):
        return end - length
    worked_by_start = working_time_before(shop.calendars, machine, end - 1) + 1 - length
    if worked_by_start < 0:
        return 0
    return min(end, moment_when(shop.calendars, machine, worked_by_start))


@inline
def first_working_moment(shop: Shop, machine: int, start: int, end: int) -> int:
    """Return when work that may begin at `start` and ends at `end` really begins, which is never in a break."""
    if start == end or not pauses_on(shop, machine):
        return start
    return work_through(shop.calendars, machine, start, 1)[0] - 1
