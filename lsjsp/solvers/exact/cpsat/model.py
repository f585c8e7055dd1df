"""CP-SAT's model, behind the interface that it shares with the MILP."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from lsjsp.solvers.exact.common.sums import Model, Sum, open_conditions


class ConstraintModel(Model):
    """A wrapper of the `native` model, which gets the hints only if it is `hinted`."""

    def __init__(self, hinted: bool) -> None:
        super().__init__()
        self.native = cp_model.CpModel()
        self._hinted = hinted
        self._columns: list[cp_model.IntVar] = []

    def variable(self, name: str, lower: int, upper: int, hint: int, *, integer: bool = True, unit: float = 1) -> Sum:
        """Add a variable, which here is always whole, unscaled and without a name."""
        column = len(self._columns)
        variable = self.native.new_int_var(lower, upper, "")
        self._columns.append(variable)
        self.hints.append(int(hint))
        if self._hinted:
            self.native.add_hint(variable, int(hint))
        return Sum({column: 1})

    def require(self, not_negative: Sum, *conditions: Sum) -> None:
        """Add an inequality that its conditions enforce."""
        binaries = open_conditions(conditions)
        if binaries is not None:
            constraint = self.native.add(self.expression(not_negative) >= 0)
            constraint.only_enforce_if([self.literal(binary) for binary in binaries])

    def equate(self, left: Sum, right: Sum | int) -> None:
        """Add an equation."""
        self.native.add(self.expression(left - right) == 0)

    def equate_if(self, left: Sum, right: Sum, condition: Sum) -> None:
        """Require that both sides are equal where the condition is 1."""
        self.require(left >= right, condition)
        self.require(left <= right, condition)

    def interval(self, start: Sum, length: Sum, end: Sum, present: Sum) -> cp_model.IntervalVar:
        """Add an optional interval, and return it."""
        return self.native.new_optional_interval_var(
            self.expression(start), self.expression(length), self.expression(end), self.literal(present), ""
        )

    def expression(self, expression: Sum) -> cp_model.LinearExpr:
        """Return an expression in CP-SAT's form."""
        variables = [self._columns[column] for column in expression.terms]
        return cp_model.LinearExpr.weighted_sum(variables, list(expression.terms.values())) + expression.constant

    def literal(self, condition: Sum) -> cp_model.LiteralT:
        """Return a constant, a binary, or one minus a binary in CP-SAT's form."""
        if condition.is_constant:
            return bool(condition.constant)
        column, factor = next(iter(condition.terms.items()))
        return self._columns[column] if factor > 0 else ~self._columns[column]

    def column_values(self, solution: Sequence[int]) -> list[int]:
        """Return a solution's value for each column. CP-SAT numbers its constants among our variables."""
        return [solution[variable.index] for variable in self._columns]
