"""Manne's disjunctive model with lot sizes, shifts and changeovers. docs/solvers.md states it in full.

Used lots come first. An unused lot takes no time, and rides at the end of the lot before it.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations

from lsjsp.solvers.exact.base import Op, always_before, by_machine, needs_ranks, operations, possible_arcs
from lsjsp.solvers.exact.hint import Hint
from lsjsp.solvers.exact.milp.linear import LinearModel, Sum, total
from lsjsp.solvers.exact.milp.scaling import Scale
from lsjsp.solvers.search.run import Run


class Formulation:
    """`watch` is called often while the model is built, and may raise to give up."""

    def __init__(self, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        self._scale, horizon = scale, scale.horizon + scale.slack
        self.model, self._ticks, self._horizon, self._watch = LinearModel(), run.ticks, horizon, watch
        self._ops = operations(run.ticks)
        self._hint = Hint(run, self._ops)
        self._makespan = self.model.variable(
            "makespan", min(run.bound, horizon), horizon, self._hint.makespan, unit=scale.time
        )
        self._size: list[Sum] = []
        self._used: list[Sum] = []
        self._before: dict[tuple[int, int], Sum] = {}
        self._add_lots(run)
        self._start = [self._time("start", op, self._hint.start) for op in self._ops]
        self._setup = [op.setup.least * self._used[op.lot] for op in self._ops]
        machines = by_machine(self._ops)
        for ops in machines:
            self._add_orders(ops)
            if run.ticks.changeover is not None:
                self._add_changeovers(ops)
        self._end = [self._start[op.index] + self._length(op) for op in self._ops]
        self._add_routes()
        for ops in machines:
            self._add_disjunctions(ops)
        if run.ticks.shift:
            self._add_shifts()
        self._rank = self._add_ranks() if needs_ranks(run.ticks, self._ops) else None

    def answer(self, values: list[float]) -> tuple[list[float], list[int]]:
        """A solution's lot sizes, and its operations in order."""
        values = self.model.unscaled(values)

        def when(op: Op) -> tuple[float, int, int]:
            if self._rank:
                return self._rank[op.index].value(values), 0, 0
            # Midpoints keep their order when a tolerance lets two operations overlap a little.
            middle = (self._start[op.index] + self._end[op.index]).value(values)
            return round(middle / self._scale.time, 2 if self._scale.exact else 4), op.step, op.lot

        return [size.value(values) for size in self._size], [op.index for op in sorted(self._ops, key=when)]

    def _time(self, kind: str, op: Op, start: list[int]) -> Sum:
        latest = self._horizon - op.tail
        return self.model.variable(
            f"{kind}_{_label(op)}", min(op.head, latest), latest, start[op.index], False, self._scale.time
        )

    def _length(self, op: Op) -> Sum:
        return self._setup[op.index] + op.unit * self._size[op.lot]

    def _add_lots(self, run: Run) -> None:
        model = self.model
        for j, (demand, largest, _, fewest, first, lots) in enumerate(run.shop.jobs.tolist()):
            for number in range(lots):
                name, hint = f"{j + 1}_{number + 1}", self._hint.sizes[first + number]
                size = model.variable(f"size_{name}", 0, largest, hint, unit=self._scale.lot(largest))
                used = Sum(constant=1) if number < fewest else model.variable(f"used_{name}", 0, 1, hint > 0)
                model.require(size >= used)
                model.require(size <= largest * used)
                if number:
                    model.require(used <= self._used[-1])
                self._size.append(size)
                self._used.append(used)
            model.equate(total(self._size[first:]), demand)

    def _add_orders(self, ops: list[Op]) -> None:
        """One binary for each pair whose order is open."""
        model, before = self.model, self._before
        for a, b in combinations(ops, 2):
            self._watch()
            if always_before(a, b, self._ticks.overtaking):
                first = Sum(constant=1)
            else:
                first = model.variable(f"before_{_label(a)}_{_label(b)}", 0, 1, self._hint.before(a, b))
            before[a.index, b.index], before[b.index, a.index] = first, 1 - first
        for a in ops:
            if a.twin is None:
                continue
            self._watch()
            for b in (b for b in ops if b.job != a.job):
                gain = before[a.twin, b.index] - before[a.index, b.index]
                if always_before(self._ops[a.twin], a, self._ticks.overtaking):
                    model.require(gain >= 0)  # what follows a lot follows the lot before it
                if self._used[a.lot].terms:
                    model.require(gain <= self._used[a.lot])

    def _add_changeovers(self, ops: list[Op]) -> None:
        """Arcs chain the used operations of a machine; each one's setup is that of its arc."""
        model, changeover = self.model, self._ticks.changeover
        assert changeover is not None
        entering: dict[int, list[tuple[Sum, int]]] = defaultdict(list)
        leaving: dict[int, list[Sum]] = defaultdict(list)
        firsts = []
        for b in ops:
            if not any(always_before(a, b, self._ticks.overtaking) for a in ops):
                firsts.append(model.variable(f"first_{_label(b)}", 0, 1, self._hint.follows(None, b)))
                entering[b.index].append((firsts[-1], int(changeover[b.machine, -1, b.job])))
        for a, b in possible_arcs(ops, self._ticks.overtaking):
            self._watch()
            arc = model.variable(f"next_{_label(a)}_{_label(b)}", 0, 1, self._hint.follows(a, b))
            if self._before[a.index, b.index].terms:
                model.require(arc <= self._before[a.index, b.index])
            entering[b.index].append((arc, int(changeover[b.machine, a.job, b.job])))
            leaving[a.index].append(arc)
        model.equate(total(firsts), 1)
        for op in ops:
            model.equate(total(arc for arc, _ in entering[op.index]), self._used[op.lot])
            model.require(total(leaving[op.index]) <= self._used[op.lot])
            setup = model.variable(
                f"setup_{_label(op)}", 0, op.setup.most, self._hint.setup[op.index], False, self._scale.time
            )
            model.equate(total(arc * time for arc, time in entering[op.index]), setup)
            self._setup[op.index] = setup

    def _add_routes(self) -> None:
        for op in self._ops:
            if op.step:
                self.model.require(self._start[op.index] >= self._end[op.index - 1])
            if op.step == len(self._ticks.routes[op.job].steps) - 1:
                self.model.require(self._makespan >= self._end[op.index])

    def _add_disjunctions(self, ops: list[Op]) -> None:
        for pair in combinations(ops, 2):
            self._watch()
            for a, b in (pair, pair[::-1]):
                first = self._before[a.index, b.index]
                if first.terms or (first.constant and (b.twin == a.index or a.step != b.step)):
                    big_m = max(0, self._horizon - a.tail - b.head)
                    self.model.require(self._start[b.index] >= self._end[a.index] - big_m * (1 - first))
        work = total(self._length(op) for op in ops)
        self.model.require(self._makespan >= work + min(op.head for op in ops) + min(op.tail for op in ops))

    def _add_shifts(self) -> None:
        length = self._ticks.shift
        for op in self._ops:
            shift = self.model.variable(f"shift_{_label(op)}", 0, self._horizon // length, self._hint.shift(op))
            self.model.require(self._start[op.index] >= length * shift)
            self.model.require(self._end[op.index] <= length * (shift + 1) + self._scale.slack - self._scale.spare)

    def _add_ranks(self) -> list[Sum]:
        """One order of all operations, which keeps instant ones from forming a loop."""
        count = len(self._ops)
        rank = [
            self.model.variable(f"rank_{_label(op)}", 0, count, self._hint.rank[op.index], False) for op in self._ops
        ]
        for op in self._ops:
            if op.step:
                self.model.require(rank[op.index] >= rank[op.index - 1] + 1)
        for (a, b), first in self._before.items():
            self._watch()
            self.model.require(rank[b] >= rank[a] + 1 - (count + 1) * (1 - first))
        return rank


def _label(op: Op) -> str:
    return f"{op.job + 1}.{op.number + 1}.{op.step + 1}"
