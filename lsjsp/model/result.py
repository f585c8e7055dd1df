"""What a solver reports, on the way and at the end."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Literal

from lsjsp.model.errors import InputError, InvalidResultError, show
from lsjsp.model.objectives.front import Point
from lsjsp.model.objectives.objective import Measures, Objective
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import Time

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
IMPROVED_ON_START, START_OBJECTIVE = "improved_on_start", "start_objective"  # the metrics of an exact solver
GENERATIONS = "generations"  # the metric of a GA that counts its children, in populations
PHASE = "phase/"  # before the name of a phase, and then "/seconds", "/gain_percent" or "/new_points"
_MOST_METRICS = 200
_METRIC = re.compile(r"(?=.{1,150}$)\w[\w.\- ]*(/\w[\w.\- ]*)*")  # MLflow takes these, and no spreadsheet runs them


@dataclass(frozen=True)
class Progress:
    """A moment of a search. `best` is the objective, and None until a valid schedule is found.

    An outside solver attaches its best `schedule`: that is what it is scored on if it has to be stopped.
    Where a front is sought there is no `best`, and `front` has the values of the points so far. `metrics` are the
    solver's own, by name.
    """

    seconds: float
    evaluations: int
    best: Time | None = None
    mean: float | None = None
    bound: Time | None = None
    schedule: Schedule | None = field(default=None, repr=False)
    front: Sequence[Point] = field(default=(), repr=False)
    metrics: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)


@dataclass(frozen=True)
class Result:
    """`infeasible` says that no schedule exists, and `message` why. `lsjsp.solve` fills in the rest.

    It moves an outside solver's `lower_bound`, which nobody can check, to `claimed_bound`. A `front` has a result
    for each point, and `schedule` is then the one that the objective decides for, or else the balanced one. It is
    `complete` if it is proven to lack no point, or none that would change the decision.
    """

    schedule: Schedule | None = field(default=None, repr=False)
    lower_bound: Time | None = None
    evaluations: int | None = None
    seconds: float | None = None
    infeasible: bool = False
    message: str = ""
    trace: Sequence[Progress] = field(default=(), repr=False)
    claimed_bound: Time | None = None
    objective: Time | None = None
    measures: Measures | None = None
    front: Sequence["Result"] = ()
    complete: bool = False
    metrics: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __repr__(self) -> str:
        numbers = {"objective": None if self.objective == self.makespan else self.objective, "makespan": self.makespan}
        numbers |= {"lower_bound": self.lower_bound, "claimed_bound": self.claimed_bound}
        numbers = {"points": len(self.front)} if self.front else numbers
        shown = {"status": repr(self.status), **numbers, "seconds": self.seconds and round(self.seconds, 3)}
        shown |= {"evaluations": self.evaluations, "message": repr(self.message) if self.message else None}
        return f"Result({', '.join(f'{key}={value}' for key, value in shown.items() if value is not None)})"

    def pick(self, objective: Objective) -> "Result":
        """The point of the front that is best by this objective, which may have any measures."""
        measures = [own.measures for own in self.front if own.measures]
        if not measures or not isinstance(objective, Objective):
            raise InputError("pick needs the result of a front, and an Objective")
        if objective.measures:
            return self.front[objective.choice(list(map(objective.point, measures)))]
        return self.front[min(range(len(measures)), key=lambda i: objective.value(measures[i]))]

    @property
    def makespan(self) -> Time | None:
        return None if self.schedule is None else (self.measures or self.schedule).makespan

    @property
    def bred_nothing(self) -> bool:
        """Whether a GA's budget ended short of an optimum, and before its genetic settings had any effect."""
        return self.metrics.get(GENERATIONS) == 0 and self.status == "feasible"

    @property
    def status(self) -> Status:
        if self.schedule is None:
            return "infeasible" if self.infeasible else "unknown"
        if self.front:
            return "optimal" if self.complete else "feasible"
        value = self.makespan if self.objective is None else self.objective
        return "optimal" if value == self.lower_bound else "feasible"


def as_metrics(given: object) -> dict[str, float]:
    """A solver's own. One that is None, NaN or infinite has no value yet."""
    if not isinstance(given, Mapping) or len(given) > _MOST_METRICS:
        raise InvalidResultError(f"a solver's metrics must map at most {_MOST_METRICS} names to numbers")
    for name, value in given.items():
        if not isinstance(name, str) or not _METRIC.fullmatch(name):
            raise InvalidResultError(f"the metric {show(name)} needs a short name of letters, digits and _ . - /")
        if not isinstance(value, Real | Decimal | None):
            raise InvalidResultError(f"the metric {show(name)} must be a number, not {show(value)}")
    return {str(name): float(value) for name, value in given.items() if value is not None and math.isfinite(value)}
