"""What it costs to change an earlier plan."""

from dataclasses import dataclass
from math import ceil

from lsjsp.model.problem import Problem
from lsjsp.model.replanning.changes import changes_between
from lsjsp.model.schedule import Schedule

# By default, a task costs its part of this share of what lies between the objective and its bound. That is taken as at
# least the second share of the objective.
_ALL_CHANGES, _LEAST_ROOM = 0.06, 0.2
_FEW, DEARER = 0.28, 25  # by default, the tasks that change beyond this share of all cost so many times as much


@dataclass(frozen=True)
class ChangeCosts:
    """A run's `initial` plan, and the cost of changing one of its tasks: a `fixed` one, or else the default."""

    problem: Problem
    initial: Schedule
    fixed: float | None

    @property
    def is_free(self) -> bool:
        return self.fixed == 0

    @property
    def few(self) -> int:
        """The most changes that cost no more than `cost` each."""
        return ceil(len(self.initial.tasks) * (_FEW if self.fixed is None else 1))

    def cost(self, value: float) -> float:
        """Where the best plan has that objective."""
        if self.fixed is not None:
            return self.fixed
        room = max(value - float(self.problem.lower_bound), _LEAST_ROOM * value) or 1.0
        return _ALL_CHANGES * room / len(self.initial.tasks)

    def cheapest(self, plans: list[Schedule]) -> Schedule:
        """The first of the valid plans with the least objective and cost of changes together."""
        values = [float(self.problem.value(own)) for own in plans]
        cost = self.cost(min(values))
        counts = (len(changes_between(self.initial, own)) for own in plans)
        priced = [own + cost * (n + (DEARER - 1) * max(0, n - self.few)) for own, n in zip(values, counts, strict=True)]
        return plans[priced.index(min(priced))]
