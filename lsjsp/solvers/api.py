"""Solving from Python: pick a solver by name, run it, and check what it returns."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real
from time import perf_counter
from typing import Any

from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, InvalidResultError, at, show, suggest
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule, exact_task
from lsjsp.model.values import as_count, exact, text
from lsjsp.solvers.protocol import Budget, Listener, Solver

# Imported on use, so that `import lsjsp` loads neither Numba nor an exact solver.
BUILT_IN = {
    "ga": "genetic.memetic:MemeticGA",
    "ga_thesis": "genetic.thesis:ThesisGA",
    "milp": "exact.milp.solver:MILP",
    "cpsat": "exact.cpsat.solver:CPSAT",
    "dispatch": "dispatch:Dispatch",
}
_KINDS: dict[object, str] = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def make_solver(name: str, **settings: Any) -> Solver:
    """A built-in solver. Its settings are the keys under `solver.` on the command line."""
    if name not in BUILT_IN:
        raise InputError(f"unknown solver {show(name)}; {suggest(name, BUILT_IN)}")
    module, _, kind = BUILT_IN[name].partition(":")
    return configure(getattr(import_module(f"lsjsp.solvers.{module}"), kind), name, settings)


def configure(kind: Callable[..., Solver], name: str, settings: Mapping[str, Any]) -> Solver:
    known = inspect.signature(kind).parameters
    with at(f"solver {name}"):
        for key, value in settings.items():
            wanted = known[key].annotation if key in known else None
            if (words := _KINDS.get(wanted)) and not _is_kind(value, wanted):
                raise InputError(f"{key} must be {words}, not {show(value)}")
            if key not in known and not any(p.kind is p.VAR_KEYWORD for p in known.values()):
                raise InputError(f"unknown setting {show(key)}; {suggest(key, known) if known else 'it has none'}")
        return kind(**settings)


def _is_kind(value: object, kind: Any) -> bool:
    return isinstance(value, {int: Integral, float: Real}.get(kind, kind)) and isinstance(value, bool) == (kind is bool)


def solve(
    problem: Problem,
    solver: Solver | str = "ga",
    budget: Budget | None = None,
    seed: int = 0,
    progress: Listener | None = None,
) -> Result:
    """Run a solver and check its schedule. Nothing is logged or written."""
    if not isinstance(problem, Problem) or not isinstance(budget, Budget | None):
        raise InputError("solve takes a Problem and a Budget, as in solve(Problem(instance), 'ga', Budget(seconds=5))")
    solver = make_solver(solver) if isinstance(solver, str) else solver
    seed = as_count(seed, "seed", least=0, most=10**15)
    if problem.why_infeasible:
        return Result(evaluations=0, seconds=0.0, infeasible=True, message=problem.why_infeasible)
    trace = _Trace(progress)
    began = perf_counter()
    try:
        result = solver.solve(problem, budget or Budget(), seed, trace.add)
    except KeyboardInterrupt:
        if budget is None or not budget.interrupted():
            raise
        result = Result(trace.schedule, evaluations=trace.evaluations)  # it had to be stopped by force
    if not isinstance(result, Result):
        raise InvalidResultError(f"the solver returned {show(result)}, not an lsjsp.Result")
    if not type(solver).__module__.startswith("lsjsp."):
        # A schedule can be checked; an outside solver's proof cannot.
        result = replace(result, lower_bound=None, infeasible=False)
    seconds = perf_counter() - began if result.seconds is None else result.seconds
    return trace.close(_verified(problem, replace(result, seconds=seconds)))


def _verified(problem: Problem, result: Result) -> Result:
    if result.infeasible:
        return replace(result, lower_bound=None)
    bound = max(problem.lower_bound, result.lower_bound or 0)
    if result.schedule is None:
        message = result.message or "no valid schedule was found; raise the budget, or allow more lots"
        return replace(result, lower_bound=bound, message=message)
    if not isinstance(result.schedule, Schedule):
        raise InvalidResultError("the result's schedule is not an lsjsp.Schedule")
    if broken := check(problem, result.schedule):
        raise InvalidResultError(f"the schedule breaks {len(broken)} rule(s), the first being {broken[0]}")
    schedule = Schedule(exact_task(task) for task in result.schedule)
    if schedule.makespan < bound:
        raise InvalidResultError(
            f"a valid schedule of {text(schedule.makespan)} lies below the lower bound {text(bound)}"
        )
    return replace(result, schedule=schedule, lower_bound=bound)


class _Trace:
    """Keeps every gain, and the other moments at a falling rate."""

    def __init__(self, listener: Listener | None) -> None:
        self._listener, self._points, self._next_mean = listener, list[Progress](), 0.0
        self.schedule: Schedule | None = None
        self.evaluations = 0

    def add(self, point: Progress) -> None:
        self.schedule, self.evaluations = point.schedule or self.schedule, point.evaluations
        last = self._points[-1] if self._points else None
        due = point.mean is not None and point.evaluations >= self._next_mean
        if last is None or due or (point.best, point.bound) != (last.best, last.bound):
            best = None if point.best is None else exact(point.best, "Progress.best")
            self._points.append(replace(point, best=best, schedule=None))
            self._next_mean = point.evaluations * 1.02 if due else self._next_mean
        if self._listener:
            self._listener(point)

    def close(self, result: Result) -> Result:
        final, evaluations = result.makespan, result.evaluations or self.evaluations
        # Only the final schedule has been checked, so nothing in the trace may claim more.
        points = [p for p in self._points if p.best is None or (final is not None and p.best >= final)]
        end = Progress(result.seconds or 0.0, evaluations, final, None, result.lower_bound)
        return replace(result, trace=(*points, end))
