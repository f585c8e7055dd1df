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

# The names of metrics that our solvers report.
IMPROVED_ON_START = "improved_on_start"  # of an exact solver
START_OBJECTIVE = "start_objective"  # of an exact solver
GENERATIONS = "generations"  # of a GA: its children, counted in populations
PHASE = "phase/"  # before the name of a phase, and then "/seconds", "/gain_percent" or "/new_points"

_MOST_METRICS = 200
# MLflow takes these names, and no spreadsheet runs them as formulas.
_METRIC_NAME = re.compile(r"(?=.{1,150}$)\w[\w.\- ]*(/\w[\w.\- ]*)*")


@dataclass(frozen=True)
class Progress:
    """A solver reports this at one moment of its search.

    `best` is the best objective so far, and None until a valid schedule is found.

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
    """A solver returns this at the end of its search, and `lsjsp.solve` fills in the rest.

    `infeasible` says that no schedule exists, and `message` says why. `lsjsp.solve` moves an outside solver's
    `lower_bound`, which nobody can check, to `claimed_bound`.

    A `front` has a result for each point, and `schedule` is then the one that the objective decides for, or else the
    balanced one. The front is `complete` if it is proven to lack no point, or none that would change the decision.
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
        shown: dict[str, object] = {"status": repr(self.status)}
        if self.front:
            shown["points"] = len(self.front)
        else:
            shown["objective"] = None if self.objective == self.makespan else self.objective
            shown["makespan"] = self.makespan
            shown["lower_bound"] = self.lower_bound
            shown["claimed_bound"] = self.claimed_bound
        shown["seconds"] = round(self.seconds, 3) if self.seconds else self.seconds
        shown["evaluations"] = self.evaluations
        shown["message"] = repr(self.message) if self.message else None
        arguments = ", ".join(f"{key}={value}" for key, value in shown.items() if value is not None)
        return f"Result({arguments})"

    def pick(self, objective: Objective) -> "Result":
        """Return the point of the front that is best by this objective, which may have any measures."""
        front_measures = [result.measures for result in self.front if result.measures]
        if not self.front or len(front_measures) < len(self.front) or not isinstance(objective, Objective):
            raise InputError("pick needs the result of a front, and an Objective")
        if objective.measures:
            points = [objective.point(measures) for measures in front_measures]
            return self.front[objective.choice(points)]
        values = [objective.value(measures) for measures in front_measures]
        return self.front[values.index(min(values))]

    @property
    def makespan(self) -> Time | None:
        """Return the makespan, or None if there is no schedule."""
        return None if self.schedule is None else (self.measures or self.schedule).makespan

    @property
    def bred_nothing(self) -> bool:
        """Return whether a GA's budget ended short of an optimum, and before its genetic settings had any effect."""
        return self.metrics.get(GENERATIONS) == 0 and self.status == "feasible"

    @property
    def status(self) -> Status:
        """Return whether a schedule was found, and whether it is proven optimal or none can exist."""
        if self.schedule is None:
            return "infeasible" if self.infeasible else "unknown"
        if self.front:
            return "optimal" if self.complete else "feasible"
        value = self.makespan if self.objective is None else self.objective
        return "optimal" if value == self.lower_bound else "feasible"


def as_metrics(given: object) -> dict[str, float]:
    """Return a solver's metrics as floats. One that is None, NaN or infinite has no value yet, and is left out."""
    if not isinstance(given, Mapping) or len(given) > _MOST_METRICS:
        raise InvalidResultError(f"a solver's metrics must map at most {_MOST_METRICS} names to numbers")
    for name, value in given.items():
        if not isinstance(name, str) or not _METRIC_NAME.fullmatch(name):
            raise InvalidResultError(f"the metric {show(name)} needs a short name of letters, digits and _ . - /")
        if not isinstance(value, Real | Decimal | None):
            raise InvalidResultError(f"the metric {show(name)} must be a number, not {show(value)}")
    return {str(name): float(value) for name, value in given.items() if value is not None and math.isfinite(value)}
