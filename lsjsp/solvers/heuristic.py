"""What the built-in heuristics share: checked settings, refusals, compiling before the clock, and the end of a run."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result, as_metrics
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.warming import WarmUp, warm_up
from lsjsp.solvers.core.running.front_run import new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener
from lsjsp.solvers.settings import check_settings


@dataclass(frozen=True, kw_only=True)
class Heuristic(ABC):
    """A solver whose fields are its settings. A subclass says how it optimises, and what that needs compiled."""

    name: ClassVar[str]
    finds_fronts: ClassVar[bool] = False
    default_evaluations: ClassVar[int | None] = 100_000  # without a budget; None if the search ends by itself

    def __post_init__(self) -> None:
        check_settings(self)

    @abstractmethod
    def optimise(self, run: Run, seed: int) -> Mapping[str, float] | None:
        """Search until the end, or until `BudgetSpent` is raised. Return any final metrics."""

    @abstractmethod
    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels for a problem, or for any. The slowest should come last."""

    def refusal(self, ticks: Ticks) -> str:
        """Return why the solver does not take a problem, as the words after its name, or else nothing."""
        return "finds no fronts" if ticks.front and not self.finds_fronts else ""

    def admit(self, problem: Problem) -> None:
        """Raise an InputError if the solver does not take the problem."""
        cause = self.refusal(ticks_of(problem))
        if cause:
            raise InputError(f"{self.name} {cause}; use solver=ga")

    def load(self) -> None:
        """Compile or load all the kernels that the solver may use."""
        self.load_for(None)

    def load_for(self, problem: Problem | None) -> None:
        """Compile or load the kernels that the solver may use on this problem."""
        warm_up(*self.warm_ups(ticks_of(problem) if problem else None))

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        """Search within the budget, and return the best that was found."""
        run = self.begin(problem, budget, progress)
        metrics = None
        with suppress(BudgetSpent):
            metrics = self.optimise(run, seed)
        return self.conclude(run, metrics or {})

    def begin(self, problem: Problem, budget: Budget, progress: Listener) -> Run:
        """Return a new run, once the problem is admitted and the kernels are loaded."""
        self.admit(problem)
        self.load_for(problem)
        if budget.unlimited:
            budget = replace(budget, evaluations=self.default_evaluations)
        return new_run(problem, budget, progress)

    def conclude(self, run: Run, metrics: Mapping[str, float]) -> Result:
        """Return the run's result, with the final metrics."""
        result = run.result()
        return replace(result, metrics=as_metrics({**result.metrics, **metrics}))
