"""What every solver takes and returns, and the further abilities that a built-in solver may have."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import as_count, exact
from lsjsp.solvers.change_costs import ChangeCosts

Listener = Callable[[Progress], None]
LEAST_SECONDS = 1e-6  # for a part of a run that has no time left, since a budget cannot be 0


@dataclass(frozen=True)
class Budget:
    """The first limit reached ends a run, and so does `interrupted` returning True."""

    seconds: float | None = None
    evaluations: int | None = None
    threads: int = 1
    interrupted: Callable[[], bool] = field(default=bool, repr=False, compare=False)  # bool() is False

    def __post_init__(self) -> None:
        if self.seconds is not None:
            if exact(self.seconds, "budget.seconds") <= 0:
                raise InputError(f"budget.seconds must be more than 0, not {show(self.seconds)}")
            object.__setattr__(self, "seconds", float(self.seconds))
        if self.evaluations is not None:
            object.__setattr__(self, "evaluations", as_count(self.evaluations, "budget.evaluations", most=10**15))
        object.__setattr__(self, "threads", as_count(self.threads, "threads", most=1024))

    @property
    def unlimited(self) -> bool:
        """Tell whether neither seconds nor evaluations are limited."""
        return self.seconds is None and self.evaluations is None


class BudgetSpent(BaseException):
    """This ends a search from within an evaluation. It is no error, so a user's `except Exception` lets it pass."""


class Solver(Protocol):
    """Any object with this method is a solver."""

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        """Search within the budget, report to `progress` on the way, and return the best that was found."""


@runtime_checkable
class Loadable(Protocol):
    """Such a built-in solver has a start-up, which comes before the clock."""

    def load(self) -> None:
        """Compile or load the solver's kernels, without any work on a problem."""


def load_for(solver: Loadable, problem: Problem) -> None:
    """Load a solver. One that has a method `load_for` can leave out the kernels that the problem never calls."""
    load_only_needed = getattr(solver, "load_for", None)
    if load_only_needed:
        load_only_needed(problem)
    else:
        solver.load()


@runtime_checkable
class Resumable(Protocol):
    """Such a built-in solver can start from an earlier plan."""

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result:
        """Solve a problem from the plan `initial`, whose tasks cost what `changing` says to change."""


@runtime_checkable
class Selective(Protocol):
    """Such a built-in solver takes only some problems."""

    def admit(self, problem: Problem) -> None:
        """Raise an InputError if the solver does not take this problem."""
