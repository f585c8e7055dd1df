"""Setters, operators and tools for CP-SAT. Each is a cumulative constraint on the intervals that hold one of it."""

from collections import defaultdict

from ortools.sat.python import cp_model

from lsjsp.model.ticks.windows import ALWAYS
from lsjsp.solvers.exact.common.operations import Visit
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables
from lsjsp.solvers.exact.cpsat.hours import Holds, add_hours
from lsjsp.solvers.exact.cpsat.model import ConstraintModel


def add_resources(variables: Variables[ConstraintModel]) -> None:
    """Let no more units of a resource be held than the shop has, or be at work than are there."""
    model = variables.model
    ticks = variables.ticks
    holds: list[Holds] = [defaultdict(list) for _ in ticks.resource_counts]
    lengths: list[list[Sum]] = [[] for _ in ticks.resource_counts]
    for visit in variables.visits:
        windows = ticks.windows(visit.machine) if variables.pausing_clock(visit) else ALWAYS
        for resource, beyond_setup in visit.option.uses:
            length = variables.length(visit) if beyond_setup else variables.setup[visit]
            holds[resource][windows].append(_add_hold(variables, visit, length, beyond_setup))
            lengths[resource].append(length)
    for resource, capacity in enumerate(ticks.resource_counts):
        intervals = [hold for same_calendar in holds[resource].values() for hold in same_calendar]
        for held_resource, start, end in ticks.held:  # by work that is under way
            if held_resource == resource:
                intervals.append(model.native.new_fixed_size_interval_var(start, end - start, ""))
        model.native.add_cumulative(intervals, [1] * len(intervals), capacity)
        model.require(capacity * variables.makespan >= total(lengths[resource]))
        if ticks.hours[resource]:
            add_hours(model.native, ticks, resource, holds[resource], variables.scale.horizon)


def _add_hold(
    variables: Variables[ConstraintModel], visit: Visit, length: Sum, beyond_setup: bool
) -> cp_model.IntervalVar:
    """Add the interval in which a visit holds a resource for so much working time, and any breaks within that."""
    model = variables.model
    variables.watch()
    is_held = variables.present[visit]
    always_takes_time = visit.setup.least or (beyond_setup and visit.option.unit_time)
    if not always_takes_time:  # what takes no time holds nothing
        is_held = model.binary("", model.hint_of(length) > 0)
        model.require(length >= 1, is_held)
        model.require(length <= 0, 1 - is_held)

    clock = variables.pausing_clock(visit)
    if clock:  # the operation's start and end only enclose its work
        first_moment = variables.first_moment[visit]
        last_moment = clock.earliest("", variables.working_start[visit] + length)
        is_hinted = model.hint_of(is_held)
        start = variables.time("", model.hint_of(first_moment) if is_hinted else 0)
        end = variables.time("", model.hint_of(last_moment) if is_hinted else 0)
        model.equate_if(start, first_moment, is_held)
        model.equate_if(end, last_moment, is_held)
    else:
        start = variables.start[visit.op]
        end = variables.time_equal_to("", start + length)
    return model.interval(start, variables.time_equal_to("", end - start), end, is_held)
