"""The variables of an exact model that several of its constraints share.

An operation has one start and one end, and a visit to each machine that it may use. One visit is present, or none if
the lot is unused. An unused lot takes no time, and lies at the end of the lot before it.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from lsjsp.model.ticks.lots import ceil_div
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.clock import Clock
from lsjsp.solvers.exact.common.hint import Hint
from lsjsp.solvers.exact.common.lots import Lot, add_lots
from lsjsp.solvers.exact.common.operations import Op, Visit, needs_ranks, visits_by_operation
from lsjsp.solvers.exact.common.sums import Model, Sum, total
from lsjsp.solvers.exact.scaling import Scale

ModelT = TypeVar("ModelT", bound=Model)


class Variables(Generic[ModelT]):
    """A model's variables, with the data that its constraints need.

    `watch` is called often while the model is built, and may raise to stop it.
    """

    makespan: Sum  # set by `add_makespan`

    def __init__(self, model: ModelT, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        self.model = model
        self.ticks = ticks = run.ticks
        self.scale = scale
        self.watch = watch
        self.visits_of = visits_by_operation(ticks)
        self.ops = list(self.visits_of)
        self.visits = [visit for op in self.ops for visit in self.visits_of[op]]
        self.hint = hint = Hint(run, self.ops)
        self.clocks = [Clock(model, windows, scale) if windows else None for windows in ticks.calendars]  # by machine

        self.objective = self._add_objective(run.bound)  # first of all, since the MILP minimises column 0
        self.lots = [add_lots(model, run, scale, job, sizes) for job, sizes in enumerate(hint.sizes)]  # by job
        self.start = {op: self.time(f"start_{op}", hint.start[op], op.head, op.tail) for op in self.ops}  # of the setup
        self.present: dict[Visit, Sum] = {}
        self.processing: dict[Visit, Sum] = {}
        for op in self.ops:
            self._add_visits(op)
        self.rank: dict[Op, Sum] = {}  # the place in one order of all operations, only where times cannot tell it
        if needs_ranks(ticks, self.visits):
            for op in self.ops:
                self.rank[op] = model.variable(f"rank_{op}", 0, len(self.ops), hint.rank[op], integer=False)
        # Where setups depend on the sequence, `machines.add_arcs` replaces these.
        self.setup = {visit: visit.setup.least * self.present[visit] for visit in self.visits}

        # `timing.add_times` fills these.
        self.take: dict[Op, Sum] = {}  # when the operation takes its lot: its start, or the end of a detached setup
        self.end: dict[Op, Sum] = {}
        self.working_start: dict[Visit, Sum] = {}  # in the machine's working time, only where the visit may pause
        self.first_moment: dict[Visit, Sum] = {}  # at which such a visit works

        self.before: dict[tuple[Op, Op], Sum] = {}  # whether two operations come in this order; only the MILP fills it

    def add_makespan(self) -> None:
        """Add a variable for the makespan, unless that is the objective."""
        if self.ticks.goal.only_makespan:
            self.makespan = self.objective
        else:
            self.makespan = self.time("makespan", self.hint.makespan)
        self.model.require(self.makespan >= self.ticks.past_makespan)

    def time(self, name: str, hint: int, head: int = 0, tail: int = 0) -> Sum:
        """Add a variable for a time that is at least `head`, and leaves `tail` before the horizon."""
        latest = max(0, self.scale.padded_horizon - tail)
        time = self.model.variable(name, min(head, latest), latest, hint, integer=False, unit=self.scale.time_unit)
        if head > latest:  # there is no schedule within the horizon, but solvers refuse an empty range
            self.model.require(time >= head)
        return time

    def time_equal_to(self, name: str, expression: Sum) -> Sum:
        """Add a variable for a time that equals an expression. CP-SAT's intervals take no sums of variables."""
        variable = self.time(name, self.model.hint_of(expression))
        self.model.equate(variable, expression)
        return variable

    def require_order(self, first: Op, second: Op, *conditions: Sum) -> None:
        """Start the second operation after the first has ended, where all conditions are 1."""
        self.model.require(self.start[second] >= self.end[first], *conditions)
        if self.rank:
            self.model.require(self.rank[second] >= self.rank[first] + 1, *conditions)

    def lot_of(self, op: Op) -> Lot:
        """Return the variables of an operation's lot."""
        return self.lots[op.job][op.lot]

    def length(self, visit: Visit) -> Sum:
        """Return a visit's setup and processing, which are 0 unless it is present."""
        return self.setup[visit] + self.processing[visit]

    def least_length(self, visit: Visit) -> int:
        """Return the least setup and processing of a visit that is present."""
        return visit.setup.least + visit.option.work(self.ticks.routes[visit.op.job].smallest_lot)

    def may_pause(self, op: Op) -> bool:
        """Return whether a break may interrupt an operation on any of its machines."""
        return any(map(self.pausing_clock, self.visits_of[op]))

    def pausing_clock(self, visit: Visit) -> Clock | None:
        """Return the clock of a visit's machine if work pauses during its breaks, and otherwise None."""
        return None if self.ticks.must_fit_window(visit.machine) else self.clocks[visit.machine]

    def _add_objective(self, bound: int) -> Sum:
        name = "makespan" if self.ticks.goal.only_makespan else "objective"
        upper = self.scale.padded_ceiling
        return self.model.variable(name, min(bound, upper), upper, self.hint.value, unit=self.scale.objective_unit)

    def _add_visits(self, op: Op) -> None:
        """Put all units of an operation's lot on one of its machines."""
        model = self.model
        lot = self.lot_of(op)
        visits = self.visits_of[op]
        if not op.flexible:
            self._add_visit(visits[0], lot.used, lot.size)
            return
        unit = self.scale.lot_unit(lot.largest)
        units_by_visit = []
        for visit in visits:
            is_hinted = self.hint.is_present(visit)
            hinted_units = model.hint_of(lot.size) if is_hinted else 0
            present = model.binary(f"on_{visit}", is_hinted)
            units = model.variable(f"units_{visit}", 0, lot.largest, hinted_units, integer=False, unit=unit)
            model.require(units <= lot.largest * present)
            model.require(units >= self.ticks.routes[op.job].smallest_lot * present)
            self._add_visit(visit, present, units)
            units_by_visit.append(units)
        model.equate(total(self.present[visit] for visit in visits), lot.used)
        model.equate(total(units_by_visit), lot.size)

    def _add_visit(self, visit: Visit, present: Sum, units: Sum) -> None:
        self.present[visit] = present
        cycles = units if visit.option.units_per_cycle == 1 else self._add_cycles(visit, units)
        self.processing[visit] = visit.option.unit_time * cycles

    def _add_cycles(self, visit: Visit, units: Sum) -> Sum:
        """Add the number of cycles that some units need, of which the last may be part-filled."""
        model = self.model
        per_cycle = visit.option.units_per_cycle
        most = ceil_div(self.lot_of(visit.op).largest, per_cycle)
        hint = ceil_div(model.hint_of(units), per_cycle)
        cycles = model.variable(f"cycles_{visit}", 0, most, hint, unit=self.scale.lot_unit(most))
        model.require(per_cycle * cycles >= units)
        model.require(per_cycle * cycles <= units + (per_cycle - 1) * self.present[visit])
        return cycles
