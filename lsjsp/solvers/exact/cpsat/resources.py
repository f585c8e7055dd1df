"""Setters, operators and tools for CP-SAT. Each is a cumulative constraint on the intervals that hold one of it."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from lsjsp.solvers.exact.common.operations import Visit
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.common.variables import Variables
from lsjsp.solvers.exact.cpsat.model import ConstraintModel


class Resources:
    """The constraints of all resources, which are added to the model as this is made."""

    def __init__(self, variables: Variables[ConstraintModel]) -> None:
        self._variables = variables
        self._first_working_moment: dict[Visit, Sum] = {}  # only where the visit may pause
        model = variables.model
        ticks = variables.ticks
        holds: list[list[cp_model.IntervalVar]] = [[] for _ in ticks.resources]
        lengths: list[list[Sum]] = [[] for _ in ticks.resources]
        for visit in variables.visits:
            if visit.option.uses:
                self._pin_times(visit)
            for resource, beyond_setup in visit.option.uses:
                length = variables.length(visit) if beyond_setup else variables.setup[visit]
                holds[resource].append(self._add_hold(visit, length, beyond_setup))
                lengths[resource].append(length)
        for resource, start, end in ticks.held:  # by work that is under way
            holds[resource].append(model.native.new_fixed_size_interval_var(start, end - start, ""))
        for resource, capacity in enumerate(ticks.resources):
            model.native.add_cumulative(holds[resource], [1] * len(holds[resource]), capacity)
            model.require(capacity * variables.makespan >= total(lengths[resource]))

    def setup_starts(self, values: Sequence[int]) -> list[int]:
        """Return when each operation's setup starts in a solution, or nothing if the problem has no resources."""
        variables = self._variables
        if not variables.ticks.resources:
            return []
        starts = [int(variables.start[op].value(values)) for op in variables.ops]
        for visit, moment in self._first_working_moment.items():
            if variables.length(visit).value(values):
                starts[visit.op.index] = int(moment.value(values))
        return starts

    def _pin_times(self, visit: Visit) -> None:
        """Say exactly when a visit works. If its operation may pause, the start and the end only enclose that."""
        variables = self._variables
        op = visit.op
        if not variables.may_pause(op):
            return
        clock = variables.clocks[visit.machine]
        if clock:
            self._first_working_moment[visit] = clock.latest("", variables.working_start[visit])
        else:  # it pauses only on its other machines
            end = variables.start[op] + variables.length(visit)
            variables.model.equate_if(variables.end[op], end, variables.present[visit])

    def _add_hold(self, visit: Visit, length: Sum, beyond_setup: bool) -> cp_model.IntervalVar:
        """Add the interval in which a visit holds a resource for so much working time, and any breaks within that."""
        variables = self._variables
        model = variables.model
        variables.watch()
        is_held = variables.present[visit]
        always_takes_time = visit.setup.least or (beyond_setup and visit.option.unit)
        if not always_takes_time:  # what takes no time holds nothing
            is_held = model.binary("", model.hint_of(length) > 0)
            model.require(length >= 1, is_held)
            model.require(length <= 0, 1 - is_held)

        clock = variables.clocks[visit.machine]
        if clock and variables.may_pause(visit.op):
            first_moment = self._first_working_moment[visit]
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
