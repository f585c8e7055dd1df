"""Solving from Python: pick a solver by name, run it, and check what it returns."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.problem import Problem, functions_of, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import as_count
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.core.running.initial import admit_initial
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.core.running.trace import Trace, verified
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
_TYPE_WORDS: dict[object, str] = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def make_solver(name: str, **settings: Any) -> Solver:
    """Return a built-in solver. Its settings are the keys under `solver.` on the command line."""
    if name not in BUILT_IN:
        raise InputError(f"unknown solver {show(name)}; {suggest(name, BUILT_IN)}")
    module_name, _, class_name = BUILT_IN[name].partition(":")
    module = import_module(f"lsjsp.solvers.{module_name}")
    return configure(getattr(module, class_name), name, settings)


def configure(kind: Callable[..., Solver], name: str, settings: Mapping[str, Any]) -> Solver:
    """Return `kind(**settings)`, after checking the settings' names and plain types against its signature."""
    parameters = inspect.signature(kind).parameters
    takes_any_setting = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    with at(f"solver {name}"):
        for key, value in settings.items():
            if key in parameters:
                _check_type(key, value, parameters[key].annotation)
            elif not takes_any_setting:
                advice = suggest(key, parameters) if parameters else "it has none"
                raise InputError(f"unknown setting {show(key)}; {advice}")
        return kind(**settings)


def _check_type(key: str, value: object, annotation: Any) -> None:
    """Raise an InputError if a setting of a plain type has another. A whole number is a number, but True is not."""
    if annotation not in _TYPE_WORDS:
        return
    accepted = {int: Integral, float: Real}.get(annotation, annotation)
    is_misplaced_bool = isinstance(value, bool) and annotation is not bool
    if not isinstance(value, accepted) or is_misplaced_bool:
        raise InputError(f"{key} must be {_TYPE_WORDS[annotation]}, not {show(value)}")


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
    budget = budget or Budget()
    if isinstance(solver, str):
        solver = make_solver(solver)
    seed = as_count(seed, "seed", least=0, most=10**15)
    if initial is not None:
        initial = admit_initial(problem, solver, initial)
    if change_cost is not None and not initial:
        raise InputError("change_cost needs a plan to change; give initial, or leave it out")
    obvious_result = settled_at_sight(problem)
    if obvious_result:
        return obvious_result

    outer_run = OutsideRun.around(progress)
    if _is_built_in(solver):
        _prepare(solver, problem, outer_run)
    if outer_run and progress:  # a solver from outside is built on this one
        budget = outer_run.within(budget)
        progress = outer_run.relaying(problem, progress)

    # A schedule can be checked; an outside solver's proof cannot.
    trace = new_trace(problem, progress, trusted=_is_built_in(solver))
    resumption = Resumption.of(problem, initial, change_cost) if initial else None
    returned = _call_solver(solver, problem, budget, seed, trace, resumption)
    seconds = trace.seconds
    if resumption and resumption.unchanged and problem.objective.measures and isinstance(returned, Result):
        returned = replace(returned, front=[*returned.front, Result(resumption.unchanged)], infeasible=False)
    result = trace.close(returned, seconds)
    if resumption:
        result = resumption.settled(result)
    return renumbered(problem, result, initial)


def settled_at_sight(problem: Problem) -> Result | None:
    """Return the result of a problem that needs no solver, since it is plainly infeasible or has no work left."""
    if problem.why_infeasible:
        return Result(evaluations=0, seconds=0.0, infeasible=True, message=problem.why_infeasible)
    if not ticks_of(problem).routes:
        return verified(problem, Result(Schedule([]), evaluations=0, seconds=0.0, message="no work is left to plan"))
    return None


def load_functions(problem: Problem) -> None:
    """Compile the user's measure and constraint, if the problem has any."""
    if functions_of(problem):
        # Imported on use, so that `import lsjsp` loads no Numba.
        from lsjsp.solvers.core.shop.callbacks import compile_functions

        compile_functions(ticks_of(problem).functions)


def _is_built_in(solver: Solver) -> bool:
    return type(solver).__module__.startswith("lsjsp.")


def _prepare(solver: Solver, problem: Problem, outer_run: OutsideRun | None) -> None:
    """Let a built-in solver refuse the problem, and load its kernels off every clock."""
    if isinstance(solver, Selective):
        solver.admit(problem)
    if isinstance(solver, Loadable):
        with OutsideRun.loading(outer_run):
            load_for(solver, problem)
            load_functions(problem)


def _call_solver(
    solver: Solver, problem: Problem, budget: Budget, seed: int, trace: Trace, resumption: Resumption | None
) -> object:
    """Return what the solver returns, unchecked, or what it has shown if it was stopped."""
    returned: object
    try:
        if resumption and isinstance(solver, Resumable):
            changing = resumption.changing
            returned = solver.solve_from(changing.initial, problem, budget, seed, trace, changing)
        elif _is_built_in(solver):
            returned = solver.solve(problem, budget, seed, trace)
        else:
            returned = OutsideRun(problem, budget, trace).solve(solver, seed)
    except KeyboardInterrupt:
        if not budget.interrupted():
            raise
        return trace.so_far()
    return trace.so_far() if isinstance(returned, BudgetSpent) else returned
