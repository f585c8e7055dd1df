"""A run from an earlier plan, for any solver: what a change costs, and whether the answer is worth its changes."""

import os
from dataclasses import dataclass, replace

from lsjsp.model.checker import check
from lsjsp.model.instance import is_at_work
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import as_time
from lsjsp.solvers.protocol import Budget
from lsjsp.solvers.runtime.initial import cheapest
from lsjsp.solvers.runtime.trace import verified

# By default, changing every task has to gain this share of what could be gained; that is taken as at least the second
# share of the objective. And a plan that is still valid stays, unless the third share of the objective is gained.
_ALL_CHANGES, _LEAST_ROOM, _LEAST_GAIN = float(os.environ.get("A", 0.25)), 0.2, 0.01


@dataclass(frozen=True)
class Resumption:
    """`unchanged` is the plan if it is valid, or else as near to it as the rules allow."""

    problem: Problem
    initial: Schedule
    unchanged: Schedule | None
    change_cost: float
    least_gain: float = 0.0

    @classmethod
    def of(cls, problem: Problem, initial: Schedule, change_cost: object) -> "Resumption":
        """Without a cost, changes are free unless the shop is at work. In a front they always are."""
        valid = initial if not check(problem, initial) else None
        free = change_cost is None and not is_at_work(problem.instance)
        if free or problem.objective.measures or (change_cost is not None and not as_cost(change_cost)):
            return cls(problem, initial, valid, 0.0)
        unchanged = valid or _repaired(problem, initial)
        if change_cost is not None:
            return cls(problem, initial, unchanged, as_cost(change_cost))
        value, bound = float(problem.value(unchanged) if unchanged else problem.lower_bound), float(problem.lower_bound)
        room = max(value - bound, _LEAST_ROOM * value) or 1.0
        cost = float(f"{_ALL_CHANGES * room / len(initial.tasks):.2g}")
        return cls(problem, initial, unchanged, cost, _LEAST_GAIN * value * bool(valid))

    def settled(self, result: Result) -> Result:
        """Of a result that has been checked."""
        problem, unchanged = self.problem, self.unchanged
        result = (
            replace(result, metrics={**result.metrics, "change_cost": self.change_cost}) if self.change_cost else result
        )
        if not unchanged or problem.objective.measures:
            return result
        value, found = problem.value(unchanged), result.schedule
        worth = found and (value - problem.value(found) >= self.least_gain or not self.least_gain)
        if found and worth and cheapest(problem, [unchanged, found], self.initial, self.change_cost) is found:
            return result
        before = [point for point in result.trace[:-1] if point.best is None or point.best >= value]
        trace = (*before, *(replace(point, best=value) for point in result.trace[-1:]))
        return verified(problem, replace(result, schedule=unchanged, infeasible=False, message="", trace=trace))


def as_cost(value: object) -> float:
    return float(as_time(value, "change_cost"))


def _repaired(problem: Problem, initial: Schedule) -> Schedule | None:
    from lsjsp.solvers.construction.dispatch import Dispatch
    from lsjsp.solvers.construction.resume import resume_from
    from lsjsp.solvers.runtime.run import Run

    Dispatch().load()
    resume_from(run := Run(problem, Budget(), lambda _: None), initial)
    return run.result().schedule
