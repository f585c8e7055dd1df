"""What a solver reports, on the way and at the end."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Progress:
    """A moment of a search. `best` is None until a valid schedule is found.

    A solver that attaches its best `schedule` loses nothing if it is stopped by force.
    """

    seconds: float
    evaluations: int
    best: Time | None = None
    mean: float | None = None
    bound: Time | None = None
    schedule: Schedule | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Result:
    """`infeasible` says that no schedule exists, and `message` why. `lsjsp.solve` fills in the rest."""

    schedule: Schedule | None = field(default=None, repr=False)
    lower_bound: Time | None = None
    evaluations: int | None = None
    seconds: float | None = None
    infeasible: bool = False
    message: str = ""
    trace: Sequence[Progress] = field(default=(), repr=False)

    @property
    def makespan(self) -> Time | None:
        return None if self.schedule is None else self.schedule.makespan

    @property
    def status(self) -> Status:
        if self.schedule is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if self.makespan == self.lower_bound else "feasible"
