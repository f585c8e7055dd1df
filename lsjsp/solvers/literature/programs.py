"""What the methods share that size lots by a linear or a mixed-integer program."""

from dataclasses import dataclass

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.literature.base import Method


@dataclass(frozen=True, kw_only=True)
class WithPrograms(Method):
    """HiGHS is the default, since it takes any size and gives the same schedule with any licence."""

    backend: str = "highs"

    def __post_init__(self) -> None:
        super().__post_init__()
        Backend(self.backend)

    def refusal(self, ticks: Ticks) -> str:
        return "has no linear model of setters, operators and tools" if ticks.resources else super().refusal(ticks)

    def load(self) -> None:
        super().load()
        Backend(self.backend).load()
