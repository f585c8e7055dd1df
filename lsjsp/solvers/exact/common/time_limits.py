"""The rules that say how late work may be in an exact model: longest waits, and deadlines.

They read exact times. `timing.add_times` sees to that for the operations that may pause.
"""

from itertools import accumulate

from lsjsp.solvers.exact.common.operations import Op
from lsjsp.solvers.exact.common.sums import total
from lsjsp.solvers.exact.common.variables import Variables


def add_time_limits(variables: Variables) -> None:
    """Let no lot wait longer than it may, or end after its job's deadline."""
    model = variables.model
    slack = variables.scale.slack
    for op in variables.ops:
        deadline = variables.ticks.routes[op.job].deadline
        if deadline is not None and op.is_last_step:
            model.require(variables.end[op] <= deadline + slack)
        if op.longest_wait is None:
            continue
        if op.previous_step:
            arrival = variables.end[op.previous_step] + op.lag
            model.require(variables.take[op] <= arrival + op.longest_wait + slack, variables.lot_of(op).used)
        else:
            _limit_wait_under_way(variables, op, op.longest_wait + slack)


def _limit_wait_under_way(variables: Variables, op: Op, longest_wait: int) -> None:
    """Begin a lot of units that are under way soon after each arrival that the lots before it have not used up."""
    model = variables.model
    route = variables.ticks.routes[op.job]
    arrivals = route.arrivals or ((op.lag, route.demand),)
    last_arrival, _ = arrivals[-1]
    model.require(variables.take[op] <= last_arrival + longest_wait, variables.lot_of(op).used)
    taken_before = total(lot.size for lot in variables.lots[op.job][: op.lot])
    running_totals = accumulate(units for _, units in arrivals)
    for number, ((time, _), arrived) in enumerate(zip(arrivals[:-1], running_totals, strict=False), 1):
        is_used_up = model.binary(f"used_up_{op}_{number}", model.hint_of(taken_before) >= arrived)
        model.require(taken_before >= arrived, is_used_up)
        model.require(variables.take[op] <= time + longest_wait, 1 - is_used_up)
