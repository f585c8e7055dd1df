"""A run from an earlier plan, for any solver: whether its answer is worth the changes."""

from dataclasses import dataclass, replace

from lsjsp.model.checker import check
from lsjsp.model.instance import is_at_work
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.numbering import with_lasting_numbers
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import as_time
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.core.running.trace import verified
from lsjsp.solvers.protocol import Budget

_LEAST_GAIN = 0.01  # of the objective, for which a plan that is still valid changes by default


@dataclass(frozen=True)
class Resumption:
    """`unchanged` is the plan if it is valid; or, where changes cost, as near to it as the rules allow."""

    changing: ChangeCosts
    unchanged: Schedule | None

    @classmethod
    def of(cls, problem: Problem, initial: Schedule, change_cost: object) -> "Resumption":
        """Without a cost, changes are free unless the shop is at work. In a front they always are."""
        free = problem.objective.measures or (change_cost is None and not is_at_work(problem.instance))
        changing = ChangeCosts(problem, initial, 0.0 if free else None if change_cost is None else as_cost(change_cost))
        if not check(problem, initial):
            return cls(changing, initial)
        return cls(changing, None if changing.is_free else _repaired(problem, initial))

    def settled(self, result: Result) -> Result:
        """Of a result that has been checked."""
        problem, unchanged = self.changing.problem, self.unchanged
        if unchanged and not problem.objective.measures and not self._is_worth(result.schedule, unchanged):
            value = problem.value(unchanged)
            before = [point for point in result.trace[:-1] if point.best is None or point.best >= value]
            trace = (*before, *(replace(point, best=value) for point in result.trace[-1:]))
            result = verified(problem, replace(result, schedule=unchanged, infeasible=False, message="", trace=trace))
        if self.changing.is_free or result.objective is None:
            return result
        return replace(result, metrics={**result.metrics, "change_cost": self.changing.cost(float(result.objective))})

    def _is_worth(self, found: Schedule | None, unchanged: Schedule) -> bool:
        changing, value = self.changing, self.changing.problem.value
        least = _LEAST_GAIN * (changing.fixed is None and unchanged is changing.initial)
        if not found or (least and value(found) > (1 - least) * float(value(unchanged))):
            return False
        return changing.cheapest([unchanged, found]) is found


def renumbered(problem: Problem, result: Result, initial: Schedule | None) -> Result:
    """Return the result of a replanned shop with lot numbers that continue the earlier plan's."""
    if result.schedule is None or not (problem.kept or (initial and is_at_work(problem.instance))):
        return result
    front = [renumbered(problem, point, initial) for point in result.front]
    return replace(result, schedule=with_lasting_numbers(problem, result.schedule, initial), front=front or ())


def as_cost(value: object) -> float:
    return float(as_time(value, "change_cost"))


def _repaired(problem: Problem, initial: Schedule) -> Schedule | None:
    from lsjsp.solvers.construction.dispatch import Dispatch
    from lsjsp.solvers.construction.resume import resume_from
    from lsjsp.solvers.core.running.run import Run

    Dispatch().load()
    resume_from(run := Run(problem, Budget(), lambda _: None), initial)
    return run.result().schedule
