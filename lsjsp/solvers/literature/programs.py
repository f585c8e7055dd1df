"""What the methods share that size lots by a linear or a mixed-integer program.

HiGHS is their default backend, since it takes any size and gives the same schedule with any licence.
"""

from dataclasses import dataclass

from lsjsp.model.problem import Problem
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.heuristic import Heuristic
from lsjsp.solvers.linear.backends import Backend


def refusal_of_programs(ticks: Ticks) -> str:
    """Return why the programs do not take a problem, or else nothing."""
    if ticks.resource_counts:
        return "has no linear model of setters, operators and tools"
    return "finds no fronts" if ticks.front else ""


def backend_of(pool: Pool, name: str) -> Backend:
    """Return the run's backend of that name, which remembers if Gurobi has refused."""
    return pool.memories.setdefault((Backend, name), Backend(name))


@dataclass(frozen=True, kw_only=True)
class WithPrograms(Heuristic):
    """A method that has a `backend`."""

    backend: str = "highs"

    def __post_init__(self) -> None:
        super().__post_init__()
        Backend(self.backend)

    def refusal(self, ticks: Ticks) -> str:
        """Refuse what the programs do not model."""
        return refusal_of_programs(ticks)

    def load_for(self, problem: Problem | None) -> None:
        """Load the backend too."""
        super().load_for(problem)
        Backend(self.backend).load()
