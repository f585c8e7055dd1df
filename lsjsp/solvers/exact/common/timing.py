"""The constraints on an operation's times: its length, its shift or calendar, and its lot's route."""

from itertools import combinations

from lsjsp.solvers.exact.common.operations import Op, Visit, by_step
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables


def add_times(variables: Variables, op: Op, end_as_variable: bool) -> None:
    """Define when an operation takes its lot and when it ends, and keep it to its machine's working hours."""
    variables.watch()
    ticks = variables.ticks
    start = variables.start[op]
    visits = variables.visits_of[op]
    for visit in visits:
        free_from = ticks.state(visit.machine).free
        if free_from > op.head:
            variables.model.require(start >= free_from, variables.present[visit])

    setup = total(variables.setup[visit] for visit in visits)
    processing = total(variables.processing[visit] for visit in visits)
    if variables.may_pause(op):
        _add_pausing_times(variables, op, setup, processing)
    else:
        end = start + setup + processing
        variables.end[op] = variables.time_equal_to(f"end_{op}", end) if end_as_variable else end
        variables.take[op] = start + setup if ticks.rules.has_detached_setups else start
    _fit_window(variables, op)


def _add_pausing_times(variables: Variables, op: Op, setup: Sum, processing: Sum) -> None:
    """Place an operation in its machine's working time, and let its start and its end enclose that span.

    That is enough unless a rule gains from an earlier start or a later end. Those are then made exact.
    """
    model = variables.model
    hint = variables.hint
    detached = variables.ticks.rules.has_detached_setups
    start = variables.start[op]
    end = variables.end[op] = variables.time(f"end_{op}", hint.end[op])
    take = variables.take[op] = variables.time(f"take_{op}", hint.take[op]) if detached else start
    setup_before_take = setup if detached else Sum()
    setup_after_take = Sum() if detached else setup
    model.require(take >= start + setup_before_take)
    model.require(end >= take + processing + setup_after_take)

    needs_exact_take = op.longest_wait is not None
    needs_exact_end = _gains_from_later_end(variables, op)
    for visit in variables.visits_of[op]:
        present = variables.present[visit]
        length = variables.length(visit)
        clock = variables.pausing_clock(visit)
        if clock is None:
            if detached:
                model.require(take <= start + variables.setup[visit], present)
            if needs_exact_take or needs_exact_end or visit.option.uses:
                model.require(end <= start + length, present)
            continue
        working_start = clock.working_time(f"worked_{visit}", hint.end[op], earlier_by=model.hint_of(length))
        variables.working_start[visit] = working_start
        model.require(working_start + length <= clock.capacity)
        first_moment = variables.first_moment[visit] = clock.latest(f"start_{visit}", working_start)
        last_moment = clock.earliest(f"end_{visit}", working_start + length)
        model.require(start <= first_moment, present)
        model.require(end >= last_moment, present)
        if detached:
            first_moment = clock.latest(f"take_{visit}", working_start + variables.setup[visit])
            model.require(take <= first_moment, present)
        if not (needs_exact_take or needs_exact_end):
            continue

        works_on_lot = _works_on_lot(variables, visit)
        # Without working time, it has its lot for an instant, which may lie anywhere in a break.
        model.require(end <= take, present, 1 - works_on_lot)
        if needs_exact_take:
            model.require(take >= first_moment, present, works_on_lot)
        if needs_exact_end:
            if op.is_last_step and not visit.option.unit_time:  # earliness reads the instant of such processing
                last_moment = clock.latest(f"done_{visit}", working_start + length)
            model.require(end <= last_moment, present, works_on_lot)


def _gains_from_later_end(variables: Variables, op: Op) -> bool:
    """Return whether a later end would shorten the wait for the next step, or make the job less early."""
    ticks = variables.ticks
    route = ticks.routes[op.job]
    if op.is_last_step:
        return op.completes_job and ticks.goal.earliness[ticks.last_routes[route.job]] > 0
    return route.steps[op.step + 1].longest_wait is not None


def _works_on_lot(variables: Variables, visit: Visit) -> Sum:
    """Return whether a visit that is present has any working time after it takes its lot."""
    if visit.option.unit_time:
        return Sum(constant=1)
    if variables.ticks.rules.has_detached_setups:
        return Sum(constant=0)
    model = variables.model
    setup = variables.setup[visit]
    has_setup = model.binary(f"has_setup_{visit}", model.hint_of(setup) > 0)
    model.require(setup >= 1, has_setup)
    model.require(setup <= 0, 1 - has_setup)
    return has_setup


def _fit_window(variables: Variables, op: Op) -> None:
    """Keep an operation within one window of its machine's calendar, or one shift, where work may not pause."""
    model = variables.model
    scale = variables.scale
    start = variables.start[op]
    end = variables.end[op]
    shift_conditions = []
    for visit in variables.visits_of[op]:
        if not variables.ticks.must_fit_window(visit.machine):
            continue
        clock = variables.clocks[visit.machine]
        if clock:
            clock.fit(str(visit), start, end, variables.present[visit], variables.least_length(visit))
        else:
            shift_conditions.append(variables.present[visit])
    if not shift_conditions:
        return
    if len(shift_conditions) == len(variables.visits_of[op]):  # the choice of machine makes no difference
        shift_conditions = [Sum(constant=1)]

    shift_length = variables.ticks.shift_length
    last_shift = scale.padded_horizon // shift_length
    shift = model.variable(f"shift_{op}", 0, last_shift, variables.hint.start[op] // shift_length)
    model.require(start >= shift_length * shift)
    for condition in shift_conditions:
        model.require(end <= shift_length * (shift + 1) + scale.slack - scale.spare, condition)


def add_routes(variables: Variables) -> None:
    """Make each lot pass its steps in order, from its release until the makespan at the latest."""
    model = variables.model
    take = variables.take
    rank = variables.rank
    for op in variables.ops:
        if op.previous_step:
            model.require(take[op] >= variables.end[op.previous_step] + op.lag)
            if rank:
                model.require(rank[op] >= rank[op.previous_step] + 1)
        elif op.lag:
            model.require(take[op] >= op.lag)
        if op.is_last_step:
            model.require(variables.makespan >= variables.end[op])
        if op.previous_lot and op.step == 0 and op.side_by_side:  # lots are numbered as they start
            model.require(take[op] >= take[op.previous_lot])
            if rank and variables.ticks.routes[op.job].links:
                model.require(rank[op] >= rank[op.previous_lot] + 1)


def add_order_after_outside(variables: Variables) -> None:
    """Let the lots that start outside, and may not overtake, pass all their steps in the house in one order."""
    model = variables.model
    ticks = variables.ticks
    steps = by_step(variables.ops)
    for job, route in enumerate(ticks.routes):
        if not ticks.is_ordered(job) or not ticks.may_go_outside(route.steps[0]):
            continue
        in_house = [steps[job, number] for number, step in enumerate(route.steps) if not ticks.may_go_outside(step)]
        if len(in_house) < 2:
            continue
        for first, second in combinations(range(route.max_lots), 2):
            is_hinted = variables.hint.is_before(in_house[0][first], in_house[0][second])
            in_order = model.binary(f"ahead_{job + 1}_{first + 1}_{second + 1}", is_hinted)
            both_used = variables.lots[job][second].used
            for ops in in_house:
                variables.require_order(ops[first], ops[second], in_order, both_used)
                variables.require_order(ops[second], ops[first], 1 - in_order, both_used)
