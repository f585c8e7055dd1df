"""Solving from Python: pick a solver by name, run it, and check what it returns."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import as_count
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.core.running.initial import admitted
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.core.running.trace import verified
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener, Loadable, Resumable, Selective, Solver, load_for
from lsjsp.solvers.resuming import Resumption, renumbered

# Imported on use, so that `import lsjsp` loads neither Numba nor an exact solver.
BUILT_IN = {
    "ga": "ga.solver:MemeticGA",
    "ga_thesis": "literature.ga_thesis:ThesisGA",
    "genetic": "evolution.genetic:Genetic",
    "milp": "exact.milp.solver:MILP",
    "cpsat": "exact.cpsat.solver:CPSAT",
    "dispatch": "construction.dispatch:Dispatch",
    "nsga2": "literature.nsga2:NSGA2",
    "spea2": "literature.spea2:SPEA2",
    "moead": "literature.moead:MOEAD",
    "alternating": "literature.alternating:Alternating",
    "ga_two_phase": "literature.ga_two_phase:TwoPhaseGA",
    "ga_rules": "literature.ga_rules:RuleGA",
    "ga_islands": "literature.ga_islands:IslandGA",
    "ga_lp": "literature.ga_lp:LinearGA",
    "ga_two_stage": "literature.ga_two_stage:TwoStageGA",
    "ga_vns": "literature.ga_vns:NeighbourhoodGA",
    "split_merge": "literature.split_merge:SplitMerge",
    "jaya": "literature.jaya:Jaya",
    "abc": "literature.abc:BeeColony",
    "pso": "literature.pso:ParticleSwarm",
    "tabu": "literature.tabu:Tabu",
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
    *,
    initial: Schedule | None = None,
    change_cost: float | None = None,
) -> Result:
    """Run a solver, perhaps from an `initial` plan, and check its schedule. Nothing is logged or written.

    Each task of that plan that changes has to gain `change_cost` of the objective.
    """
    if not isinstance(problem, Problem) or not isinstance(budget, Budget | None):
        raise InputError("solve takes a Problem and a Budget, as in solve(Problem(instance), 'ga', Budget(seconds=5))")
    solver = make_solver(solver) if isinstance(solver, str) else solver
    seed = as_count(seed, "seed", least=0, most=10**15)
    initial = None if initial is None else admitted(problem, solver, initial)
    if change_cost is not None and not initial:
        raise InputError("change_cost needs a plan to change; give initial, or leave it out")
    if known := settled_at_sight(problem):
        return known
    # A schedule can be checked; an outside solver's proof cannot.
    trusted = type(solver).__module__.startswith("lsjsp.")
    if isinstance(solver, Selective) and trusted:
        solver.admit(problem)
    budget, outer = budget or Budget(), OutsideRun.around(progress)
    if isinstance(solver, Loadable) and trusted:
        with OutsideRun.loading(outer):
            load_for(solver, problem)
    if outer and progress:  # a solver from outside is built on this one
        budget, progress = outer.within(budget), outer.relaying(problem, progress)
    trace = new_trace(problem, progress, trusted)
    resumed = initial and Resumption.of(problem, initial, change_cost)
    try:
        if resumed and isinstance(solver, Resumable):
            result: Any = solver.solve_from(initial, problem, budget, seed, trace, resumed.changing)
        else:
            result = (
                solver.solve(problem, budget, seed, trace)
                if trusted
                else OutsideRun(problem, budget, trace).solve(solver, seed)
            )
    except KeyboardInterrupt:
        if not budget.interrupted():
            raise
        result = trace.so_far()
    seconds, result = trace.seconds, trace.so_far() if isinstance(result, BudgetSpent) else result
    if resumed and resumed.unchanged and problem.objective.measures and isinstance(result, Result):
        result = replace(result, front=[*result.front, Result(resumed.unchanged)], infeasible=False)
    result = trace.close(result, seconds)
    return renumbered(problem, resumed.settled(result) if resumed else result, initial)


def settled_at_sight(problem: Problem) -> Result | None:
    """The result that needs no solver."""
    if problem.why_infeasible:
        return Result(evaluations=0, seconds=0.0, infeasible=True, message=problem.why_infeasible)
    if not ticks_of(problem).routes:
        return verified(problem, Result(Schedule([]), evaluations=0, seconds=0.0, message="no work is left to plan"))
    return None
