"""The constraints on an operation's times: its length, its shift or calendar, and its lot's route."""

from lsjsp.solvers.exact.common.operations import Op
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
        return
    end = start + setup + processing
    variables.end[op] = variables.time_equal_to(f"end_{op}", end) if end_as_variable else end
    variables.take[op] = start + setup if ticks.rules.detached else start
    if ticks.rules.fits:
        _fit_window(variables, op)


def _add_pausing_times(variables: Variables, op: Op, setup: Sum, processing: Sum) -> None:
    """Place an operation in its machine's working time, and let its start and its end enclose that span."""
    model = variables.model
    hint = variables.hint
    detached = variables.ticks.rules.detached
    start = variables.start[op]
    end = variables.end[op] = variables.time(f"end_{op}", hint.end[op])
    take = variables.take[op] = variables.time(f"take_{op}", hint.take[op]) if detached else start
    setup_before_take = setup if detached else Sum()
    setup_after_take = Sum() if detached else setup
    model.require(take >= start + setup_before_take)
    model.require(end >= take + processing + setup_after_take)

    for visit in variables.visits_of[op]:
        present = variables.present[visit]
        clock = variables.clocks[visit.machine]
        if clock is None:
            if detached:
                model.require(take <= start + variables.setup[visit], present)
            continue
        length = variables.length(visit)
        working_start = clock.working_time(f"worked_{visit}", hint.end[op], earlier_by=model.hint_of(length))
        variables.working_start[visit] = working_start
        model.require(working_start + length <= clock.capacity)
        model.require(start <= clock.latest(f"start_{visit}", working_start), present)
        model.require(end >= clock.earliest(f"end_{visit}", working_start + length), present)
        if detached:
            model.require(take <= clock.latest(f"take_{visit}", working_start + variables.setup[visit]), present)


def _fit_window(variables: Variables, op: Op) -> None:
    """Keep an operation within one window of its machine's calendar, or within one shift if that has none."""
    model = variables.model
    scale = variables.scale
    start = variables.start[op]
    end = variables.end[op]
    shift_conditions = []
    for visit in variables.visits_of[op]:
        clock = variables.clocks[visit.machine]
        if clock:
            clock.fit(str(visit), start, end, variables.present[visit], variables.least_length(visit))
        else:
            shift_conditions.append(variables.present[visit])
    if not shift_conditions:
        return
    if len(shift_conditions) == len(variables.visits_of[op]):  # the choice of machine makes no difference
        shift_conditions = [Sum(constant=1)]

    shift_length = variables.ticks.shift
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
        if op.previous_lot and op.step == 0 and op.flexible:  # lots are numbered as they start
            model.require(take[op] >= take[op.previous_lot])
            if rank and variables.ticks.routes[op.job].links:
                model.require(rank[op] >= rank[op.previous_lot] + 1)
