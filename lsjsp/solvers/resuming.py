"""Settling a run from an earlier plan, for any solver: its answer replaces the plan only if it is worth the changes."""

from dataclasses import dataclass, replace

from lsjsp.model.checker import check
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.numbering import with_lasting_numbers
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.instance import is_at_work
from lsjsp.model.values import as_time
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.core.running.trace import verified
from lsjsp.solvers.protocol import Budget

_LEAST_GAIN = 0.01  # of the objective, for which a plan that is still valid changes by default


@dataclass(frozen=True)
class Resumption:
    """A resumption holds what changes cost, and the `unchanged` plan that a solver has to beat.

    That is the earlier plan if it is valid. Otherwise, where changes cost, it is as near to it as the rules allow.
    """

    changing: ChangeCosts
    unchanged: Schedule | None

    @classmethod
    def of(cls, problem: Problem, initial: Schedule, change_cost: object) -> "Resumption":
        """Return the resumption of a plan, with the `change_cost` that the user gave, if any."""
        changing = ChangeCosts(problem, initial, _fixed_cost(problem, change_cost))
        if not check(problem, initial):
            return cls(changing, unchanged=initial)
        return cls(changing, unchanged=None if changing.is_free else _repaired(problem, initial))

    def settled(self, result: Result) -> Result:
        """Return a checked result, with the unchanged plan in place of a schedule that is not worth its changes."""
        problem = self.changing.problem
        is_front = bool(problem.objective.measures)
        if self.unchanged and not is_front and not self._is_worth_changing(self.unchanged, result.schedule):
            result = _with_schedule(problem, result, self.unchanged)
        if self.changing.is_free or result.objective is None:
            return result
        change_cost = self.changing.cost(float(result.objective))
        return replace(result, metrics={**result.metrics, "change_cost": change_cost})

    def _is_worth_changing(self, unchanged: Schedule, found: Schedule | None) -> bool:
        if not found:
            return False
        problem = self.changing.problem
        needs_least_gain = self.changing.fixed is None and unchanged is self.changing.initial
        value_before = float(problem.value(unchanged))
        if needs_least_gain and problem.value(found) > value_before - _LEAST_GAIN * abs(value_before):
            return False
        return self.changing.cheapest([unchanged, found]) is found


def renumbered(problem: Problem, result: Result, initial: Schedule | None) -> Result:
    """Return the result of a replanned shop with lot numbers that continue the earlier plan's."""
    is_replanned = problem.kept or (initial and is_at_work(problem.instance))
    if result.schedule is None or not is_replanned:
        return result
    front = [renumbered(problem, member, initial) for member in result.front]
    return replace(result, schedule=with_lasting_numbers(problem, result.schedule, initial), front=front or ())


def as_cost(value: object) -> float:
    """Return a user's `change_cost` as a number, or raise an InputError."""
    return float(as_time(value, "change_cost"))


def _fixed_cost(problem: Problem, change_cost: object) -> float | None:
    """Return the cost of a change, or None for the default one, which only a shop at work has. A front has no cost."""
    if problem.objective.measures:
        return 0.0
    if change_cost is not None:
        return as_cost(change_cost)
    return None if is_at_work(problem.instance) else 0.0


def _with_schedule(problem: Problem, result: Result, schedule: Schedule) -> Result:
    """Return a result with another schedule, and with a trace that claims nothing better than that."""
    value = problem.value(schedule)
    history = [progress for progress in result.trace[:-1] if progress.best is None or progress.best >= value]
    if result.trace:
        history.append(replace(result.trace[-1], best=value))
    return verified(problem, replace(result, schedule=schedule, infeasible=False, message="", trace=tuple(history)))


def _repaired(problem: Problem, initial: Schedule) -> Schedule | None:
    """Return a valid schedule that keeps close to a plan that is no longer valid, or None if none is found."""
    # Imported on use, so that `import lsjsp` does not load Numba.
    from lsjsp.solvers.construction.dispatch import Dispatch
    from lsjsp.solvers.construction.resume import resume_from
    from lsjsp.solvers.core.running.run import Run

    Dispatch().load()
    run = Run(problem, Budget(), lambda _: None)
    resume_from(run, initial)
    return run.result().schedule
