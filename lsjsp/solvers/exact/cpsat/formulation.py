"""The order on the machines for CP-SAT: optional intervals without overlap, and a circuit where the order costs.

Each resource is a cumulative constraint.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.clock import Clock
from lsjsp.solvers.exact.core import Arcs, Core
from lsjsp.solvers.exact.operations import Op, Visit, always_before
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.exact.sums import Sum, open_conditions, total


class ConstraintModel:
    """CP-SAT's own model, behind the interface that it shares with the MILP."""

    def __init__(self, hinted: bool) -> None:
        self.native, self._hinted = cp_model.CpModel(), hinted
        self.columns: list[Any] = []
        self.hints: list[int] = []

    def variable(self, name: str, lower: int, upper: int, hint: int, integer: bool = True, unit: float = 1) -> Sum:
        self.columns.append(self.native.new_int_var(lower, upper, ""))
        self.hints.append(int(hint))
        if self._hinted:
            self.native.add_hint(self.columns[-1], int(hint))
        return Sum({len(self.columns) - 1: 1})

    def column_values(self, solution: Sequence[int]) -> list[int]:
        """Return a solution's value for each column. CP-SAT numbers its own constants among our variables."""
        return [solution[variable.index] for variable in self.columns]

    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        if (binaries := open_conditions(conditions)) is not None:
            self.native.add(self.expression(not_negative) >= 0).only_enforce_if([*map(self.literal, binaries)])

    def equate(self, left: Sum, right: Sum | int) -> None:
        self.native.add(self.expression(left - right) == 0)

    def expression(self, value: Sum) -> Any:
        variables = [self.columns[column] for column in value.terms]
        return cp_model.LinearExpr.weighted_sum(variables, list(value.terms.values())) + value.constant

    def literal(self, condition: Sum) -> Any:
        for column, factor in condition.terms.items():
            return self.columns[column] if factor > 0 else ~self.columns[column]
        return bool(condition.constant)


class Formulation(Core[ConstraintModel]):
    def __init__(self, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        super().__init__(ConstraintModel(bool(run.valid)), run, scale, watch)
        model = self.model
        for op in self._ops:
            model.require(self._makespan >= self._end[op.index] + op.tail)
            if op.twin is not None:
                if always_before(self._ops[op.twin], op) and not op.flexible:
                    self._precede(self._ops[op.twin], op)
                self._equal_if(self._start[op.index], self._end[op.twin], 1 - self._used[op.lot])
        self._begins: dict[Visit, Sum] = {}  # the first working moment, where work may pause
        self._add_resources()
        model.native.minimize(model.expression(self._objective))

    def setup_starts(self, values: Sequence[int]) -> list[int]:
        """By operation, where there are resources."""
        starts = [int(start.value(values)) for start in self._start] if self._ticks.resources else []
        for visit, begin in self._begins.items():
            if self._length(visit).value(values):
                starts[visit.op.index] = int(begin.value(values))
        return starts

    def _add_resources(self) -> None:
        holds = [list[tuple[Any, Sum]]() for _ in self._ticks.resources]
        for visit in (visit for visits in self._visits.values() for visit in visits if visit.option.uses):
            if visit in self._worked:
                self._begins[visit] = self._clock(visit).latest("", self._worked[visit])
            elif self._pauses(visit.op):  # only on its other machines
                ends = self._start[visit.op.index] + self._length(visit)
                self._equal_if(self._end[visit.op.index], ends, self._present[visit])
            for resource, whole in visit.option.uses:
                length = self._length(visit) if whole else self._setup[visit]
                holds[resource].append((self._hold(visit, length, whole), length))
        for resource, begin, end in self._ticks.held:
            holds[resource].append((self.model.native.new_fixed_size_interval_var(begin, end - begin, ""), Sum()))
        for count, own in zip(self._ticks.resources, holds, strict=True):
            self.model.native.add_cumulative([interval for interval, _ in own], [1] * len(own), count)
            self.model.require(count * self._makespan >= total(length for _, length in own))

    def _clock(self, visit: Visit) -> Clock:
        clock = self._clocks[visit.option.machine]
        assert clock
        return clock

    def _hold(self, visit: Visit, length: Sum, whole: bool) -> Any:
        self._watch()
        model, holds, begin = self.model, self._present[visit], self._start[visit.op.index]
        if not (visit.setup.least or (whole and visit.option.unit)):  # what takes no time holds nothing
            holds = model.variable("", 0, 1, length.value(model.hints) > 0)
            model.require(length >= 1, holds)
            model.require(length <= 0, 1 - holds)
        if visit in self._worked:
            moments = self._begins[visit], self._clock(visit).earliest("", self._worked[visit] + length)
            begin, end = (self._time("", own.value(model.hints) * holds.value(model.hints)) for own in moments)
            for variable, moment in zip((begin, end), moments, strict=True):
                self._equal_if(variable, moment, holds)
        else:
            end = self._pinned("", begin + length)
        begins, lasts, ends = map(model.expression, (begin, self._pinned("", end - begin), end))
        return model.native.new_optional_interval_var(begins, lasts, ends, model.literal(holds), "")

    def _pinned(self, name: str, moment: Sum) -> Sum:
        variable = self._time(name, moment.value(self.model.hints))
        self.model.equate(variable, moment)
        return variable

    def _equal_if(self, left: Sum, right: Sum, condition: Sum) -> None:
        self.model.require(left >= right, condition)
        self.model.require(left <= right, condition)

    def _precede(self, a: Op, b: Op, *conditions: Sum) -> None:
        self.model.require(self._start[b.index] >= self._end[a.index], *conditions)
        if self._rank:
            self.model.require(self._rank[b.index] >= self._rank[a.index] + 1, *conditions)

    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        self.model.native.add_no_overlap([self._interval(visit) for visit in visits])
        if visits[0] in self._worked:  # the same in working time, where lengths are known
            self.model.native.add_no_overlap([self._working_interval(visit) for visit in visits])
        if arcs:
            self._add_circuit(visits, arcs)

    def _interval(self, visit: Visit) -> Any:
        self._watch()
        model, op, present = self.model, visit.op, self._present[visit]
        start, end, route = self._start[op.index], self._end[op.index], self._ticks.routes[op.job]
        shortest = (visit.setup.least + visit.option.work(route.smallest)) * op.flexible
        longest = self._horizon if self._pauses(op) else visit.setup.most + visit.option.work(route.largest)
        held = (end - start).value(model.hints) if self._hint.present(visit) else shortest
        span = model.variable("", shortest, max(shortest, min(longest, self._horizon)), int(held))
        if self._pauses(op):
            model.require(span >= self._length(visit))
        elif op.flexible:
            self._equal_if(span, self._length(visit), present)
        else:
            model.equate(span, self._length(visit))
        begins, lasts, ends = map(model.expression, (start, span, end))
        return model.native.new_optional_interval_var(begins, lasts, ends, model.literal(present), "")

    def _working_interval(self, visit: Visit) -> Any:
        length = self._pinned("", self._length(visit))
        begins, lasts, ends = map(
            self.model.expression, (self._worked[visit], length, self._pinned("", self._worked[visit] + length))
        )
        return self.model.native.new_optional_interval_var(
            begins, lasts, ends, self.model.literal(self._present[visit]), ""
        )

    def _add_circuit(self, visits: list[Visit], arcs: Arcs) -> None:
        model, hint = self.model, self._hint
        node: dict[Visit | None, int] = {visit: i for i, visit in enumerate((None, *visits))}
        edges = [(node[a], node[b], arc) for (a, b), arc in arcs.items()]
        for (a, b), arc in arcs.items():
            self._watch()
            if a:
                self._precede(a.op, b.op, arc)
        for visit in visits:
            edges.append((node[visit], 0, model.variable("", 0, 1, hint.is_last(visit))))
            edges.append((node[visit], node[visit], 1 - self._present[visit]))
        if all(visit.op.flexible for visit in visits):  # the machine may stay empty
            edges.append((0, 0, empty := model.variable("", 0, 1, not any(map(hint.present, visits)))))
            for visit in visits:
                model.require(empty + self._present[visit] <= 1)
        model.native.add_circuit([(a, b, model.literal(arc)) for a, b, arc in edges])
