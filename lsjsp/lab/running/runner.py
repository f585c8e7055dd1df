"""Any solver behind one door, under one rule: its start-up sees no problem and is timed apart, and all else counts."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from time import perf_counter

from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.command import Command
from lsjsp.lab.running.guard import SolverError
from lsjsp.lab.running.isolated import Isolated
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.api import load_functions, settled_at_sight, solve
from lsjsp.solvers.protocol import Budget, Listener, Loadable, Selective, load_for
from lsjsp.solvers.resuming import Resumption, renumbered


class _BuiltIn:
    def __init__(self, spec: SolverSpec, initial: Schedule | None, change_cost: float | None) -> None:
        self._solver, self._initial, self._change_cost = spec.build(), initial, change_cost if initial else None

    def load(self, problem: Problem) -> None:
        if isinstance(self._solver, Loadable):
            with interrupts.forced_when(lambda: True):  # it may be compiling; later it stops when asked
                load_for(self._solver, problem)
                load_functions(problem)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        return solve(
            problem, self._solver, budget, seed, progress, initial=self._initial, change_cost=self._change_cost
        )

    def close(self) -> None:
        """It has no process."""


class SolverRunner:
    """To be closed after use. `log` is a file for what a command prints."""

    def __init__(
        self,
        spec: SolverSpec,
        log: Path | None = None,
        initial: Schedule | None = None,
        change_cost: float | None = None,
    ) -> None:
        self._initial, self._change_cost = initial, change_cost
        self._runner = (
            Command(spec, log)
            if spec.command
            else Isolated(spec)
            if spec.outside
            else _BuiltIn(spec, initial, change_cost)
        )
        self.startup_seconds = 0.0

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None = None) -> Result:
        if known := settled_at_sight(problem):
            return known
        began = perf_counter()
        try:
            if isinstance(self._runner, _BuiltIn):
                self._runner.load(problem)
            else:
                self._runner.start()
            self.startup_seconds = perf_counter() - began
            result = self._runner.solve(problem, budget, seed, progress)
        except KeyboardInterrupt:
            if not budget.interrupted():
                raise
            return Result()
        if isinstance(self._runner, Command):
            self.startup_seconds = self._runner.startup_seconds
        if isinstance(self._runner, _BuiltIn):
            return result
        if self._initial:
            result = Resumption.of(problem, self._initial, self._change_cost).settled(result)
        return renumbered(problem, result, self._initial)

    def close(self) -> None:
        self._runner.close()


def admit(specs: Iterable[RunSpec]) -> None:
    """Refuse, before any run, a solver that cannot be built or that does not take its problem."""
    runs = list({(id(spec.solver), id(spec.problem)): spec for spec in specs}.values())
    vet(spec.solver for spec in runs if spec.solver.outside)
    for spec in (spec for spec in runs if not spec.solver.outside):
        if isinstance(solver := spec.solver.build(), Selective) and not spec.problem.why_infeasible:
            solver.admit(spec.problem)


def vet(specs: Iterable[SolverSpec]) -> None:
    """Build each solver once, so that a mistake in its code or its settings shows before any run."""
    by_class: dict[object, dict[str, SolverSpec]] = defaultdict(dict)
    for spec in specs:
        if not spec.outside:
            spec.build()
        elif not spec.command:
            by_class[spec.target or spec.name][repr(spec.settings)] = spec
    for first, *others in (list(settings.values()) for settings in by_class.values()):
        with closing(Isolated(first)) as solver:
            try:
                solver.start(vetting=others)
            except SolverError as error:
                raise InputError(str(error)) from None
