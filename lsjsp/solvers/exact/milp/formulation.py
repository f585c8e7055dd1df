"""The order on the machines in Manne's disjunctive model.

A binary for each pair of operations says which comes first, and a big-M row for each order keeps the two apart.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.formulation import CommonFormulation
from lsjsp.solvers.exact.common.machines import Arcs
from lsjsp.solvers.exact.common.operations import Op, Visit, always_before
from lsjsp.solvers.exact.common.sums import Sum, total
from lsjsp.solvers.exact.milp.model import LinearModel
from lsjsp.solvers.exact.scaling import Scale


class Formulation(CommonFormulation[LinearModel]):
    """A run's problem as a mixed-integer linear model. It leaves out any resources."""

    needs_end_variables = False

    def __init__(self, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        super().__init__(LinearModel(), run, scale, watch)

    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        for first, second in combinations(visits, 2):
            if first.op is second.op:
                continue
            self.variables.watch()
            self._add_order(first.op, second.op)
            self._add_disjunction(first, second)
            self._add_disjunction(second, first)
        self._add_lot_order([visit.op for visit in visits if not visit.op.flexible])
        if arcs:
            self._add_chain(visits, arcs)

    def _add_order(self, first: Op, second: Op) -> None:
        """Add one binary for a pair whose order is open, however many machines they may share."""
        before = self.variables.before
        rank = self.variables.rank
        if (first, second) in before:
            return
        if always_before(first, second):
            in_order = Sum(constant=1)
        else:
            in_order = self.model.binary(f"before_{first}_{second}", self.variables.hint.is_before(first, second))
        before[first, second] = in_order
        before[second, first] = 1 - in_order
        if rank:
            self.model.require(rank[second] >= rank[first] + 1, before[first, second])
            self.model.require(rank[first] >= rank[second] + 1, before[second, first])

    def _add_disjunction(self, first_visit: Visit, second_visit: Visit) -> None:
        """Start the second visit after the first has ended, if both are present and come in this order."""
        variables = self.variables
        first = first_visit.op
        second = second_visit.op
        in_order = variables.before[first, second]
        if in_order.is_constant:
            follows_from_lots_between = first.step == second.step and second.previous_lot is not first
            if not in_order.constant or (follows_from_lots_between and not first.flexible):
                return
        absences = [1 - variables.present[visit] for visit in (first_visit, second_visit) if visit.op.flexible]
        unmet_conditions = total([1 - in_order, *absences])
        big_m = max(0, variables.scale.padded_horizon - first.tail - second.head)
        self.model.require(variables.start[second] >= variables.end[first] - big_m * unmet_conditions)

    def _add_lot_order(self, ops: list[Op]) -> None:
        """Tie the place of each lot among the operations of other jobs to that of the lot before it."""
        before = self.variables.before
        for op in ops:
            if op.previous_lot is None:
                continue
            self.variables.watch()
            used = self.variables.lot_of(op).used
            for other in ops:
                if other.job == op.job:
                    continue
                lies_between = before[op.previous_lot, other] - before[op, other]
                if always_before(op.previous_lot, op):
                    self.model.require(lies_between >= 0)  # what follows a lot follows the lot before it
                if not used.is_constant:
                    self.model.require(lies_between <= used)  # an unused lot stays with the lot before it

    def _add_chain(self, visits: list[Visit], arcs: Arcs) -> None:
        """Make the arcs one path through the visits that are present, in their order."""
        model = self.model
        variables = self.variables
        entering: dict[Visit, list[Sum]] = defaultdict(list)
        leaving: dict[Visit | None, list[Sum]] = defaultdict(list)
        for (first, second), arc in arcs.items():
            variables.watch()
            entering[second].append(arc)
            leaving[first].append(arc)
            if first and not variables.before[first.op, second.op].is_constant:
                model.require(arc <= variables.before[first.op, second.op])
        if all(visit.op.flexible for visit in visits):  # the machine may stay empty
            model.require(total(leaving[None]) <= 1)
        else:
            model.equate(total(leaving[None]), 1)
        for visit in visits:
            model.equate(total(entering[visit]), variables.present[visit])
            model.require(total(leaving[visit]) <= variables.present[visit])
