"""What the methods of the thesis's survey share: checked settings, refusals, and the end of a run."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import ClassVar

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks import Ticks
from lsjsp.model.values import as_count, settle_fields
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.running.front_run import new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.exercises import BREEDING, exercise_island, exercise_standard
from lsjsp.solvers.evolution.pool import admit_population
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener
from lsjsp.solvers.search.settings import MOST_TIMES, Share, as_setting


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A solver that has the name of its file. Without a budget it makes its own number of `evaluations`."""

    evaluations: ClassVar[int] = 100_000
    finds_fronts: ClassVar[bool] = False

    def __post_init__(self) -> None:
        numbers = (own for own in fields(self) if own.type is not str)
        settle_fields(self, **{own.name: as_setting(getattr(self, own.name), own.type, own.name) for own in numbers})

    @abstractmethod
    def search(self, run: Run, seed: int) -> None:
        """Until an evaluation ends it."""

    def refusal(self, ticks: Ticks) -> str:
        """Why it does not take the problem, after its own name; or nothing."""
        return "finds no fronts" if ticks.front and not self.finds_fronts else ""

    def admit(self, problem: Problem) -> None:
        if cause := self.refusal(ticks_of(problem)):
            raise InputError(f"{type(self).__module__.rpartition('.')[2]} {cause}; use solver=ga")

    def load(self) -> None:
        warm_up(warm_up_dispatch)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        run = new_run(problem, replace(budget, evaluations=self.evaluations) if budget.unlimited else budget, progress)
        with suppress(BudgetSpent):
            self.search(run, seed)
        return run.result()


@dataclass(frozen=True, kw_only=True)
class PopulationMethod(Method):
    """It starts anew after `diversification_threshold` generations without a gain."""

    population_size: int
    diversification_threshold: int

    def __post_init__(self) -> None:
        as_count(self.population_size, "population_size", least=2, most=MOST_TIMES)
        super().__post_init__()

    def admit(self, problem: Problem) -> None:
        super().admit(problem)
        admit_population(ticks_of(problem), self._members)

    @property
    def _members(self) -> int:
        return self.population_size

    def load(self) -> None:
        super().load()
        warm_up(*BREEDING, exercise_standard)


@dataclass(frozen=True, kw_only=True)
class IslandMethod(PopulationMethod):
    """A GA whose own idea comes in after every `interval` generations."""

    dispatched: Share
    crossover_rate: Share
    mutation_rate: Share
    tournament_size: int
    interval: int

    def load(self) -> None:
        super().load()
        warm_up(exercise_island)
