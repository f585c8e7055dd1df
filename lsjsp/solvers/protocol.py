"""What every solver takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import as_count, exact
from lsjsp.solvers.change_costs import ChangeCosts

Listener = Callable[[Progress], None]


@dataclass(frozen=True)
class Budget:
    """The first limit reached ends a run, and so does `interrupted` returning True."""

    seconds: float | None = None
    evaluations: int | None = None
    threads: int = 1
    interrupted: Callable[[], bool] = field(default=bool, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.seconds is not None and exact(self.seconds, "budget.seconds") <= 0:
            raise InputError(f"budget.seconds must be more than 0, not {show(self.seconds)}")
        object.__setattr__(self, "seconds", self.seconds and float(self.seconds))
        if self.evaluations is not None:
            object.__setattr__(self, "evaluations", as_count(self.evaluations, "budget.evaluations", most=10**15))
        object.__setattr__(self, "threads", as_count(self.threads, "threads", most=1024))

    @property
    def unlimited(self) -> bool:
        return self.seconds is None and self.evaluations is None


class BudgetSpent(BaseException):
    """Ends a search from within an evaluation. It is no error, so a user's `except Exception` lets it pass."""


class Solver(Protocol):
    """Any object with this method is a solver."""

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result: ...


@runtime_checkable
class Loadable(Protocol):
    """A built-in solver's start-up, which does no work on a problem and comes before the clock."""

    def load(self) -> None: ...


def load_for(solver: Loadable, problem: Problem) -> None:
    """A solver with a method of this name can leave out the kernels that the problem's rules never call."""
    if sparing := getattr(solver, "load_for", None):
        sparing(problem)
    else:
        solver.load()


@runtime_checkable
class Resumable(Protocol):
    """A built-in solver that can start from an earlier plan."""

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result: ...


@runtime_checkable
class Selective(Protocol):
    """A built-in solver that takes only some problems."""

    def admit(self, problem: Problem) -> None:
        """Raises an InputError for the others."""
