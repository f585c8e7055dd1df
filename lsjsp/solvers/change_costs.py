"""What it costs to change the tasks of an earlier plan, in units of the objective.

A user may fix the cost of a change. By default it follows what there is to gain, and rises steeply once much of the
plan has changed.
"""

from dataclasses import dataclass
from math import ceil

from lsjsp.model.problem import Problem
from lsjsp.model.replanning.changes import changes_between
from lsjsp.model.schedules.schedule import Schedule

_COST_OF_ALL_CHANGES = 0.06  # as a share of the possible gain, which is what lies between the objective and its bound
_LEAST_POSSIBLE_GAIN = 0.2  # as a share of the objective
_FEW_CHANGES = 0.28  # as a share of all tasks
FURTHER_CHANGE_FACTOR = 25  # each change beyond those few costs so many times as much


@dataclass(frozen=True)
class ChangeCosts:
    """Changing a task of the `initial` plan has a `fixed` cost, or the default one if that is None."""

    problem: Problem
    initial: Schedule
    fixed: float | None

    @property
    def is_free(self) -> bool:
        """Tell whether changes cost nothing."""
        return self.fixed == 0

    @property
    def few(self) -> int:
        """Return the most changes that cost no more than `cost` each."""
        task_count = len(self.initial.tasks)
        return ceil(task_count * _FEW_CHANGES) if self.fixed is None else task_count

    def cost(self, value: float) -> float:
        """Return the cost of one change, where the best plan has this objective."""
        if self.fixed is not None:
            return self.fixed
        above_bound = abs(value - float(self.problem.lower_bound or 0))
        possible_gain = max(above_bound, _LEAST_POSSIBLE_GAIN * value) or 1.0
        return _COST_OF_ALL_CHANGES * possible_gain / len(self.initial.tasks)

    def cheapest(self, plans: list[Schedule]) -> Schedule:
        """Return the first of these valid plans whose objective and cost of changes together are least."""
        values = [float(self.problem.value(plan)) for plan in plans]
        cost = self.cost(min(values))
        totals = []
        for plan, value in zip(plans, values, strict=True):
            change_count = len(changes_between(self.initial, plan, outside=self.problem.instance.outside))
            further_count = max(0, change_count - self.few)
            totals.append(value + cost * (change_count + (FURTHER_CHANGE_FACTOR - 1) * further_count))
        return plans[totals.index(min(totals))]
