"""The order on the machines in Manne's disjunctive model."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.core import Arcs, Core
from lsjsp.solvers.exact.milp.linear import LinearModel
from lsjsp.solvers.exact.operations import Op, Visit, always_before
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.exact.sums import Sum, total


class Formulation(Core[LinearModel]):
    def __init__(self, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        self._before: dict[tuple[int, int], Sum] = {}
        super().__init__(LinearModel(), run, scale, watch)

    def _pinned(self, name: str, moment: Sum) -> Sum:
        return moment

    def _open_order(self, a: Op, b: Op) -> Sum | None:
        return self._before.get((a.index, b.index))

    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        for pair in (pair for pair in combinations(visits, 2) if pair[0].op is not pair[1].op):
            self._watch()
            self._add_order(pair[0].op, pair[1].op)
            self._add_disjunction(*pair)
            self._add_disjunction(*pair[::-1])
        self._add_lot_order([visit.op for visit in visits if not visit.op.flexible])
        if arcs:
            self._add_chain(visits, arcs)

    def _add_order(self, a: Op, b: Op) -> None:
        """One binary for each pair whose order is open, however many machines they may share."""
        if (a.index, b.index) in self._before:
            return
        first = Sum(constant=1)
        if not always_before(a, b):
            first = self.model.variable(f"before_{a}_{b}", 0, 1, self._hint.before(a, b))
        self._before[a.index, b.index], self._before[b.index, a.index] = first, 1 - first
        for x, y in ((a.index, b.index), (b.index, a.index)) if self._rank else ():
            self.model.require(self._rank[y] >= self._rank[x] + 1, self._before[x, y])

    def _add_disjunction(self, first: Visit, second: Visit) -> None:
        a, b = first.op, second.op
        before = self._before[a.index, b.index]
        if before.terms or (before.constant and (b.twin == a.index or a.step != b.step or a.flexible)):
            apart = total([1 - before, *(1 - self._present[visit] for visit in (first, second) if visit.op.flexible)])
            big_m = max(0, self._horizon - a.tail - b.head)
            self.model.require(self._start[b.index] >= self._end[a.index] - big_m * apart)

    def _add_lot_order(self, ops: list[Op]) -> None:
        for a in ops:
            if a.twin is None:
                continue
            self._watch()
            for b in (b for b in ops if b.job != a.job):
                gain = self._before[a.twin, b.index] - self._before[a.index, b.index]
                if always_before(self._ops[a.twin], a):
                    self.model.require(gain >= 0)  # what follows a lot follows the lot before it
                if self._used[a.lot].terms:
                    self.model.require(gain <= self._used[a.lot])

    def _add_chain(self, visits: list[Visit], arcs: Arcs) -> None:
        model = self.model
        entering: dict[Visit, list[Sum]] = defaultdict(list)
        leaving: dict[Visit | None, list[Sum]] = defaultdict(list)
        for (a, b), arc in arcs.items():
            self._watch()
            entering[b].append(arc)
            leaving[a].append(arc)
            if a and self._before[a.op.index, b.op.index].terms:
                model.require(arc <= self._before[a.op.index, b.op.index])
        if all(visit.op.flexible for visit in visits):
            model.require(total(leaving[None]) <= 1)
        else:
            model.equate(total(leaving[None]), 1)
        for visit in visits:
            model.equate(total(entering[visit]), self._present[visit])
            model.require(total(leaving[visit]) <= self._present[visit])
