"""Optional intervals for lots, no overlap on machines, and a circuit for each machine's changeovers."""

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from lsjsp.solvers.exact.base import Op, always_before, by_machine, needs_ranks, operations, possible_arcs, watch
from lsjsp.solvers.exact.hint import Hint
from lsjsp.solvers.search.run import Run


class Formulation:
    """Every variable is hinted as it is made, since CP-SAT makes poor use of a hint that misses one."""

    def __init__(self, run: Run, horizon: int) -> None:
        self.model, self._run, self._ticks = cp_model.CpModel(), run, run.ticks
        self._ops = ops = operations(run.ticks)
        self._hint = hint = Hint(run, ops)
        self._makespan = self._integer(min(run.bound, horizon), horizon, hint.makespan)
        self._size: list[Any] = []
        self._used: list[Any] = []
        self._add_lots()
        self._start = [self._integer(0, horizon, hint.start[op.index]) for op in ops]
        self._end = [self._integer(0, horizon, hint.end[op.index]) for op in ops]
        self._setup = [
            op.setup.least * self._used[op.lot]
            if run.ticks.changeover is None
            else self._integer(0, op.setup.most, hint.setup[op.index])
            for op in ops
        ]
        self._rank = [self._integer(0, len(ops), rank) for rank in hint.rank] if needs_ranks(run.ticks, ops) else []
        self._add_routes()
        for machine in by_machine(ops):
            self._add_machine(machine, horizon)
            if run.ticks.changeover is not None:
                self._add_changeovers(machine)
        if run.ticks.shift:
            self._add_shifts(horizon)
        self.model.minimize(self._makespan)

    def answer(self, value: Any) -> tuple[list[float], list[int]]:
        """A solution's lot sizes, and its operations in order. `value` evaluates a variable."""

        def when(op: Op) -> tuple[int, ...]:
            if self._rank:
                return (value(self._rank[op.index]),)
            return value(self._start[op.index]), value(self._end[op.index]), op.step, op.lot

        return [value(size) for size in self._size], [op.index for op in sorted(self._ops, key=when)]

    def _integer(self, lower: int, upper: int, hint: int) -> Any:
        variable = self.model.new_int_var(lower, upper, "")
        if self._run.valid:
            self.model.add_hint(variable, int(hint))
        return variable

    def _add_lots(self) -> None:
        for demand, largest, _, fewest, first, lots in self._run.shop.jobs.tolist():
            for number in range(lots):
                hint = self._hint.sizes[first + number]
                size, used = self._integer(0, largest, hint), self._integer(number < fewest, 1, hint > 0)
                self.model.add(size >= used)
                self.model.add(size <= largest * used)
                if number:
                    self.model.add_implication(used, self._used[-1])
                self._size.append(size)
                self._used.append(used)
            self.model.add(sum(self._size[first:]) == demand)

    def _precede(self, a: int, b: int, *conditions: Any) -> None:
        self.model.add(self._start[b] >= self._end[a]).only_enforce_if(*conditions)
        if self._rank:
            self.model.add(self._rank[b] > self._rank[a]).only_enforce_if(*conditions)

    def _add_routes(self) -> None:
        for op in self._ops:
            if op.step:
                self._precede(op.index - 1, op.index)
            if op.twin is not None:
                if always_before(self._ops[op.twin], op, self._ticks.overtaking):
                    self._precede(op.twin, op.index)
                self.model.add(self._start[op.index] == self._end[op.twin]).only_enforce_if(~self._used[op.lot])
            self.model.add(self._makespan >= self._end[op.index] + op.tail)

    def _add_machine(self, ops: list[Op], horizon: int) -> None:
        intervals, lengths = [], []
        for op in ops:
            o = op.index
            watch(self._run)
            length = self._integer(0, self._ticks.shift or horizon, self._hint.end[o] - self._hint.start[o])
            self.model.add(length == self._setup[o] + op.unit * self._size[op.lot])
            self.model.add(self._end[o] == self._start[o] + length)
            used = self._used[op.lot]
            intervals.append(self.model.new_optional_interval_var(self._start[o], length, self._end[o], used, ""))
            lengths.append(length)
        self.model.add_no_overlap(intervals)
        self.model.add(self._makespan >= sum(lengths) + min(op.head for op in ops) + min(op.tail for op in ops))

    def _add_changeovers(self, ops: list[Op]) -> None:
        changeover, hint = self._ticks.changeover, self._hint
        assert changeover is not None
        table = changeover[ops[0].machine].tolist()
        node = {op.index: i for i, op in enumerate(ops, 1)}
        arcs = []
        entering: dict[int, list[tuple[Any, int]]] = defaultdict(list)
        for op in ops:
            first = self._integer(0, 1, hint.follows(None, op))
            last = self._integer(0, 1, hint.last.get(op.machine) == op.index)
            i = node[op.index]
            arcs += [(0, i, first), (i, 0, last), (i, i, ~self._used[op.lot])]
            entering[op.index].append((first, table[-1][op.job]))
        for a, b in possible_arcs(ops, self._ticks.overtaking):
            watch(self._run)
            arc = self._integer(0, 1, hint.follows(a, b))
            self._precede(a.index, b.index, arc)
            arcs.append((node[a.index], node[b.index], arc))
            entering[b.index].append((arc, table[a.job][b.job]))
        self.model.add_circuit(arcs)
        for op in ops:
            literals, times = zip(*entering[op.index], strict=True)
            self.model.add(self._setup[op.index] == cp_model.LinearExpr.weighted_sum(literals, times))

    def _add_shifts(self, horizon: int) -> None:
        length = self._ticks.shift
        for op in self._ops:
            shift = self._integer(0, horizon // length, self._hint.shift(op))
            self.model.add(self._start[op.index] >= length * shift)
            self.model.add(self._end[op.index] <= length * (shift + 1))
