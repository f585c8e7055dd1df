"""The order on the machines for CP-SAT: optional intervals without overlap, and a circuit where neighbours matter."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.formulation import CommonFormulation
from lsjsp.solvers.exact.common.machines import Arcs
from lsjsp.solvers.exact.common.operations import Op, Visit, always_before
from lsjsp.solvers.exact.cpsat.model import ConstraintModel
from lsjsp.solvers.exact.cpsat.resources import add_resources
from lsjsp.solvers.exact.scaling import Scale

_DEPOT = 0  # the node at which a machine's circuit begins and ends


class Formulation(CommonFormulation[ConstraintModel]):
    """A run's problem as a constraint model."""

    needs_end_variables = True

    def __init__(self, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        model = ConstraintModel(hinted=run.valid is not None)
        super().__init__(model, run, scale, watch)
        variables = self.variables
        for op in variables.ops:
            model.require(variables.makespan >= variables.end[op] + op.tail)
            if op.previous_lot:
                self._follow_previous_lot(op, op.previous_lot)
        add_resources(variables)
        model.native.minimize(model.expression(variables.objective))

    def _follow_previous_lot(self, op: Op, previous_lot: Op) -> None:
        """Keep two lots in order where the rules fix it, and put an unused lot at the end of the one before it."""
        variables = self.variables
        if always_before(previous_lot, op) and not op.side_by_side:
            variables.require_order(previous_lot, op)
        self.model.equate_if(variables.start[op], variables.end[previous_lot], 1 - variables.lot_of(op).used)

    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        self.model.native.add_no_overlap([self._add_interval(visit) for visit in visits])
        if visits[0] in self.variables.working_start:  # the same in working time, where lengths are known
            self.model.native.add_no_overlap([self._add_working_interval(visit) for visit in visits])
        if arcs:
            self._add_circuit(visits, arcs)

    def _add_interval(self, visit: Visit) -> cp_model.IntervalVar:
        """Add the interval from an operation's start to its end on one machine, which includes any breaks."""
        model = self.model
        variables = self.variables
        variables.watch()
        op = visit.op
        start = variables.start[op]
        end = variables.end[op]
        present = variables.present[visit]
        may_pause = variables.may_pause(op)

        shortest = variables.least_length(visit) if op.flexible else 0
        longest = variables.scale.padded_horizon
        if not may_pause:
            longest = min(longest, visit.setup.most + visit.option.work(variables.ticks.routes[op.job].largest_lot))
        hint = model.hint_of(end - start) if variables.hint.is_present(visit) else shortest
        span = model.variable("", shortest, max(shortest, longest), hint)
        if may_pause:
            model.require(span >= variables.length(visit))
        elif op.flexible:
            model.equate_if(span, variables.length(visit), present)
        else:
            model.equate(span, variables.length(visit))
        return model.interval(start, span, end, present)

    def _add_working_interval(self, visit: Visit) -> cp_model.IntervalVar:
        variables = self.variables
        start = variables.working_start[visit]
        length = variables.time_equal_to("", variables.length(visit))
        end = variables.time_equal_to("", start + length)
        return self.model.interval(start, length, end, variables.present[visit])

    def _add_circuit(self, visits: list[Visit], arcs: Arcs) -> None:
        """Make the arcs one tour from the depot through the visits that are present. Any other visit is a loop."""
        model = self.model
        variables = self.variables
        node_of: dict[Visit | None, int] = {visit: node for node, visit in enumerate(visits, _DEPOT + 1)}
        node_of[None] = _DEPOT
        edges = []
        for (first, second), arc in arcs.items():
            variables.watch()
            edges.append((node_of[first], node_of[second], arc))
            if first:
                variables.require_order(first.op, second.op, arc)
        for visit in visits:
            is_last = model.binary("", variables.hint.is_last(visit))
            edges.append((node_of[visit], _DEPOT, is_last))
            edges.append((node_of[visit], node_of[visit], 1 - variables.present[visit]))
        if all(visit.op.flexible for visit in visits):  # the machine may stay empty
            is_empty = model.binary("", not any(map(variables.hint.is_present, visits)))
            edges.append((_DEPOT, _DEPOT, is_empty))
            for visit in visits:
                model.require(is_empty + variables.present[visit] <= 1)
        model.native.add_circuit([(source, target, model.literal(taken)) for source, target, taken in edges])
