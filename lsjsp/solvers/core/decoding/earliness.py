"""Putting off the jobs that would be complete too early, once an order has its earliest times.

A job's earliness depends only on its last lot's last step, which gets an *aim*: it may end no sooner. A pass back
through the order finds how late every operation could end without making any job cost more, and the aims take up that
slack. In a small shop, each job that is still early then tries to push others as well.

That pass ignores resources and idling. So new aims are kept only if a sweep shows that they cost less.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.decoding.objective import price_completions, time_past_deadlines, write_completions
from lsjsp.solvers.core.decoding.timetable import Timetable, blocker_of, makespan_of
from lsjsp.solvers.core.decoding.timing import timing
from lsjsp.solvers.core.decoding.waits import EXCUSING, PLACED, sweep
from lsjsp.solvers.core.shop.arrays import Shop, pauses_on, processing_of
from lsjsp.solvers.core.shop.calendars import moment_when, working_time_before
from lsjsp.solvers.core.shop.record_types import NO_LIMIT

_PUSHING_UP_TO = 400  # operations × jobs
_PUSHING_ROUNDS = 2
_PASSES_WITH_WAITS = 8
_UNLIMITED = NO_LIMIT // 4  # a latest time from here on limits nothing

_Rank = tuple[int, int]  # what is broken, and then the cost that depends on times


@subroutine
def put_off_early_jobs(shop: Shop, order: Array, sizes: Array, table: Timetable) -> None:
    """Change the times of an order that has been placed without excess, where later ones cost less."""
    for operation in order:
        table.delays[operation].kept_aim = 0
    best = _rank_of_table(shop, sizes, table)
    if _aim_within_slack(shop, order, sizes, table):
        best = _keep_if_better(shop, order, sizes, table, _swept(shop, order, sizes, table), best)
    if len(order) * len(shop.jobs) > _PUSHING_UP_TO:
        return
    for _ in range(_PUSHING_ROUNDS):
        best_before = best
        for job in range(len(shop.jobs)):
            best = _push_others(shop, order, sizes, table, job, best)
        if best == best_before:
            return


@inline
def _push_others(shop: Shop, order: Array, sizes: Array, table: Timetable, job: int, best: _Rank) -> _Rank:
    """Aim an early job at its due date, or else later by steps that grow while they pay. Return the best rank."""
    if _is_early(shop, table, job):
        best = _try_aim(shop, order, sizes, table, job, shop.jobs[job].due, best)
    step = 1
    while step > 0 and _is_early(shop, table, job):
        best_before = best
        best = _try_aim(shop, order, sizes, table, job, min(shop.jobs[job].due, table.completion[job] + step), best)
        step = 2 * step if best < best_before else step // 2
    return best


@subroutine
def _try_aim(shop: Shop, order: Array, sizes: Array, table: Timetable, job: int, aim: int, best: _Rank) -> _Rank:
    """Aim a job at a later time, and let the others take up the slack that this makes. Return the best rank."""
    table.delays[_last_to_end(shop, sizes, table, job, False)].aim = aim
    rank = _swept(shop, order, sizes, table)
    if rank[0] <= best[0] and _aim_within_slack(shop, order, sizes, table):
        rank = _swept(shop, order, sizes, table)
    return _keep_if_better(shop, order, sizes, table, rank, best)


@subroutine
def _keep_if_better(shop: Shop, order: Array, sizes: Array, table: Timetable, rank: _Rank, best: _Rank) -> _Rank:
    """Keep the present aims, which have this rank, or go back to the best ones. Return the better rank."""
    for operation in order:
        delay = table.delays[operation]
        if rank < best:
            delay.kept_aim = delay.aim
        delay.aim = delay.kept_aim
    return rank if rank < best else _swept(shop, order, sizes, table)


@subroutine
def _swept(shop: Shop, order: Array, sizes: Array, table: Timetable) -> _Rank:
    """Place the order with the present aims, and return its rank."""
    outcome, excess = sweep(shop, order, sizes, table, EXCUSING)
    if outcome != PLACED or excess:
        return NO_LIMIT, 0
    return _rank_of_table(shop, sizes, table)


@inline
def _rank_of_table(shop: Shop, sizes: Array, table: Timetable) -> _Rank:
    write_completions(shop, sizes, table)
    late, flow, worst_late, tardy, early = price_completions(shop, table.completion)
    makespan = makespan_of(shop, table)
    cost = late + flow + worst_late + tardy + early + shop.prices.makespan * makespan
    if shop.prices.by_machine:
        for machine in range(shop.machine_count):
            open_time = working_time_before(shop.calendars, machine, makespan) if shop.has_calendars else makespan
            cost += shop.machines[machine].idle_price * open_time
    return time_past_deadlines(shop, table.completion), cost


@inline
def _is_early(shop: Shop, table: Timetable, number: int) -> bool:
    """Return whether a job would cost less if it were complete later."""
    job = shop.jobs[number]
    return bool(job.earliness_price > job.flow_price and table.completion[number] < job.due)


@inline
def _last_to_end(shop: Shop, sizes: Array, table: Timetable, carrier: int, by_latest_end: bool) -> int:
    """Return the operation with which a job's owner ends last: as it is, or if all ended as late as they can."""
    last = shop.no_operation
    latest = -1
    job = shop.jobs[carrier]
    for lot in range(shop.jobs[job.pool].first_lot, job.first_lot + job.lots):
        operation = signed(shop.lots[lot].first_operation) + signed(shop.lots[lot].steps) - 1
        end = table.delays[operation].latest_end if by_latest_end else table.end[operation]
        if sizes[lot] > 0 and end >= latest:
            last = operation
            latest = end
    return last


@subroutine
def _aim_within_slack(shop: Shop, order: Array, sizes: Array, table: Timetable) -> bool:
    """Aim each early job as late as it can be without harm to others. Return whether any aim has changed."""
    horizon = _worthwhile_makespan(shop, table)
    for operation in order:
        carrier = shop.jobs[shop.operations[operation].job].carrier
        table.delays[operation].latest_end = min(horizon, _latest_completion(shop, table, carrier))
    for _ in range(_PASSES_WITH_WAITS):
        _pass_back(shop, order, sizes, table)
        if not (shop.has_waits and _limit_by_waits(shop, order, table)):
            break

    has_changed = False
    for job in range(len(shop.jobs)):
        if _is_early(shop, table, job):
            delay = table.delays[_last_to_end(shop, sizes, table, job, True)]
            if delay.latest_end > table.completion[job]:
                delay.aim = delay.latest_end
                has_changed = True
    return has_changed


@inline
def _worthwhile_makespan(shop: Shop, table: Timetable) -> int:
    """Return the time up to which a longer makespan saves the early jobs more than it costs."""
    price = shop.prices.makespan
    if shop.prices.by_machine:
        for machine in shop.machines:
            price += machine.idle_price
    if price == 0:
        return NO_LIMIT
    low = high = makespan_of(shop, table)
    for job in shop.jobs:
        high = max(high, job.due)
    while low < high:
        middle = (low + high) // 2
        saving = 0
        for job in shop.jobs:
            saving += max(0, job.earliness_price - job.flow_price) if job.due > middle else 0
        if saving > price:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _latest_completion(shop: Shop, table: Timetable, carrier: int) -> int:
    """Return the latest time at which a job costs no more than now."""
    job = shop.jobs[carrier]
    completion = table.completion[carrier]
    is_past_due = completion >= job.due
    if job.flow_price > (0 if is_past_due else job.earliness_price):
        return completion
    costs_more_after_due = (
        job.flow_price
        or job.tardiness_price
        or job.max_tardiness_price
        or (job.tardy_job_price and completion <= job.due)
    )
    if costs_more_after_due or (job.earliness_price and not is_past_due):
        return max(completion, min(job.due, job.deadline))
    return max(completion, job.deadline)


@inline
def _pass_back(shop: Shop, order: Array, sizes: Array, table: Timetable) -> None:
    """Lower the latest end of each operation to what those behind it allow, and find its latest start."""
    for position in range(len(order) - 1, -1, -1):
        operation = signed(order[position])
        op = shop.operations[operation]
        delay = table.delays[operation]
        if shop.has_links and op.after == shop.no_operation:
            delay.latest_end = min(delay.latest_end, _needed_at(shop, sizes, table, operation))
        if delay.latest_end >= _UNLIMITED:
            delay.latest_start = NO_LIMIT
            continue
        setup = table.setup[operation]
        work = processing_of(shop, operation, sizes[op.lot])
        delay.latest_start, delay.latest_end = _latest_times(shop, table, operation, setup, work)
        before = table.delays[op.before]
        before.latest_end = min(before.latest_end, delay.latest_start - op.lag)
        blocker = table.delays[blocker_of(shop, op.machine, table.previous[operation])]
        blocker.latest_end = min(blocker.latest_end, _setup_begin(shop, op.machine, delay.latest_start, setup))


@inline
def _latest_times(shop: Shop, table: Timetable, operation: int, setup: int, work: int) -> tuple[int, int]:
    """Return the last start from which an operation is done by its latest end, and its end then. It is a bisection."""
    machine = shop.operations[operation].machine
    limit = table.delays[operation].latest_end
    start, end = table.start[operation], table.end[operation]
    high = trial = limit - work - (0 if shop.has_detached_setups else setup)
    while start < high:
        _, trial_end, excess = timing(shop, machine, 0, trial, setup, work)
        if trial_end <= limit and not excess:
            start, end = trial, trial_end
        else:
            high = trial - 1
        trial = (start + high + 1) // 2
    return start, end


@inline
def _setup_begin(shop: Shop, machine: int, start: int, setup: int) -> int:
    """Return when the machine must be free for an operation that takes its lot at `start`."""
    if not shop.has_detached_setups or setup == 0:
        return start
    if pauses_on(shop, machine):
        worked = working_time_before(shop.calendars, machine, start)
        return moment_when(shop.calendars, machine, max(0, worked - setup))
    return start - setup


@inline
def _needed_at(shop: Shop, sizes: Array, table: Timetable, operation: int) -> int:
    """Return the latest end of a job's last step, for the lots of other jobs that now begin after it."""
    job = shop.jobs[shop.operations[operation].job]
    needed_at = NO_LIMIT
    for link in shop.links[job.first_taker : job.first_taker + job.takers]:
        taker = shop.jobs[link.taker]
        for lot in range(taker.first_lot, taker.first_lot + taker.lots):
            first = shop.lots[lot].first_operation
            is_behind = table.delays[first].position > table.delays[operation].position
            if sizes[lot] > 0 and is_behind and table.start[first] >= table.end[operation] + link.lag:
                needed_at = min(needed_at, table.delays[first].latest_start - link.lag)
    return needed_at


@inline
def _limit_by_waits(shop: Shop, order: Array, table: Timetable) -> bool:
    """Lower the latest ends of the operations that may not wait so long. Return whether any has changed."""
    has_changed = False
    for operation in order:
        op = shop.operations[operation]
        longest_wait = shop.stages[op.stage].longest_wait
        latest_arrival = op.lag + (0 if op.before == shop.no_operation else table.delays[op.before].latest_end)
        if longest_wait < NO_LIMIT and latest_arrival < _UNLIMITED:
            delay = table.delays[operation]
            length = table.end[operation] - table.start[operation]
            latest_end = max(table.end[operation], latest_arrival + longest_wait + length)
            has_changed |= latest_end < delay.latest_end
            delay.latest_end = min(delay.latest_end, latest_end)
    return has_changed
