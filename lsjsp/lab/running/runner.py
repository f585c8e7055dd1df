"""Every kind of solver runs under one rule: its start-up sees no problem and is timed apart, and all else counts."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from time import perf_counter

from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.command import CommandSolver
from lsjsp.lab.running.guard import SolverError
from lsjsp.lab.running.isolated import IsolatedSolver
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.api import load_functions, settled_at_sight, solve
from lsjsp.solvers.protocol import Budget, Listener, Loadable, Selective, load_for
from lsjsp.solvers.resuming import Resumption, renumbered


class SolverRunner:
    """A runner solves problems with a built-in solver, a user's class or a command. It has to be closed after use.

    `log` is a file for what a command prints. `startup_seconds` are those of the last run.
    """

    def __init__(
        self,
        spec: SolverSpec,
        log: Path | None = None,
        initial: Schedule | None = None,
        change_cost: float | None = None,
    ) -> None:
        self._spec = spec
        self._log = log
        self._initial = initial
        self._change_cost = change_cost if initial else None
        self._built_in = None if spec.outside else spec.build()
        self._isolated = IsolatedSolver(spec)  # which starts no process until it is used
        self.startup_seconds = 0.0

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None = None) -> Result:
        """Return the solver's result. It is empty if the run was interrupted during the start-up."""
        if settled := settled_at_sight(problem):
            return settled
        try:
            if self._spec.outside:
                return self._solve_outside(problem, budget, seed, progress)
            return self._solve_here(problem, budget, seed, progress)
        except KeyboardInterrupt:
            if not budget.interrupted():
                raise
            return Result()

    def close(self) -> None:
        """End the solver's process, if it has one."""
        self._isolated.close()

    def _solve_here(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        solver = self._built_in
        assert solver is not None
        began = perf_counter()
        if isinstance(solver, Loadable):
            with interrupts.forced_when(lambda: True):  # it may be compiling; later it stops when asked
                load_for(solver, problem)
                load_functions(problem)
        self.startup_seconds = perf_counter() - began
        return solve(problem, solver, budget, seed, progress, initial=self._initial, change_cost=self._change_cost)

    def _solve_outside(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        if self._spec.command:
            command = CommandSolver(self._spec, self._log)
            result = command.solve(problem, budget, seed, progress)
            self.startup_seconds = command.startup_seconds
        else:
            began = perf_counter()
            self._isolated.start()
            self.startup_seconds = perf_counter() - began
            result = self._isolated.solve(problem, budget, seed, progress)
        if self._initial:
            result = Resumption.of(problem, self._initial, self._change_cost).settled(result)
        return renumbered(problem, result, self._initial)


def admit(spec: RunSpec) -> None:
    """Refuse, before the run, a solver that cannot be built or that does not take the run's problem."""
    if spec.solver.outside:
        vet([spec.solver])
        return
    solver = spec.solver.build()
    if isinstance(solver, Selective) and not spec.problem.why_infeasible:
        solver.admit(spec.problem)


def vet(specs: Iterable[SolverSpec]) -> None:
    """Build each solver once, so that a mistake in its code or its settings shows before any run.

    The solvers of one class share a process.
    """
    by_class_and_settings: dict[object, dict[str, SolverSpec]] = defaultdict(dict)
    for spec in specs:
        if not spec.outside:
            spec.build()
        elif not spec.command:
            by_class_and_settings[spec.target or spec.name][repr(spec.settings)] = spec
    for by_settings in by_class_and_settings.values():
        first, *others = by_settings.values()
        with closing(IsolatedSolver(first)) as solver:
            try:
                solver.start(only_build=others)
            except SolverError as error:
                raise InputError(str(error)) from None
