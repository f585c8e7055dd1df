"""The six measures of a schedule, and the objective: their weighted sum, or the front of some of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lsjsp.model.errors import InputError
from lsjsp.model.instance import Instance
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import Time, as_choice, as_time, settle_fields, text, tidy


class Measures(NamedTuple):
    makespan: Time
    tardiness: Time
    flow_time: Time
    setup_time: Time
    lots: int
    energy: Time


MEASURES = Measures._fields


def measures_of(instance: Instance, schedule: Schedule) -> Measures:
    """Of a schedule that has passed the checker."""
    completion = schedule.completions()
    ends = [(job, completion[job.name]) for job in instance.jobs]
    loads = schedule.loads(instance)
    busy = Counter({machine: load.setup + load.processing for machine, load in loads.items()})
    energy: Time = 0
    for machine, power in instance.power.items():
        calendar = instance.calendars.get(machine)
        working = calendar.working_time(0, schedule.makespan) if calendar else schedule.makespan
        energy += power.busy * busy[machine] + power.idle * (working - busy[machine])
    return Measures(
        schedule.makespan,
        tidy(sum(job.weight * max(0, end - job.due) for job, end in ends if job.due is not None)),
        tidy(sum(job.weight * (end - job.release) for job, end in ends)),
        tidy(sum(load.setup for load in loads.values())),
        schedule.lots,
        tidy(energy),
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Objective:
    """The weight of each measure; or two or three `measures`, to get the trade-offs between them.

    Each of those then has the weight 1, so that a schedule still has a value to steer by.
    """

    makespan: Time = 0
    tardiness: Time = 0
    flow_time: Time = 0
    setup_time: Time = 0
    lots: Time = 0
    energy: Time = 0
    measures: Sequence[str] = ()

    def __post_init__(self) -> None:
        settle_fields(self, **{name: as_time(getattr(self, name), f"objective.{name}") for name in MEASURES})
        if self.measures != ():
            settle_fields(self, measures=_two_or_three(self.measures))
            for name in (name for name, weight in self.weights.items() if weight != (name in self.measures)):
                raise InputError(f"a front has no weights; leave out objective.{name}")
            settle_fields(self, **dict.fromkeys(self.measures, 1))
        if not self.weights:
            raise InputError("every weight of the objective is 0; give at least one measure a weight")

    @property
    def weights(self) -> dict[str, Time]:
        """Those that are not 0."""
        return {name: weight for name in MEASURES if (weight := getattr(self, name))}

    def __str__(self) -> str:
        if self.measures:
            return f"front of {', '.join(self.measures[:-1])} and {self.measures[-1]}"
        return " + ".join(name if weight == 1 else f"{text(weight)} {name}" for name, weight in self.weights.items())

    def __repr__(self) -> str:
        if self.measures:
            return f"Objective(measures={self.measures})"
        return f"Objective({', '.join(f'{name}={text(weight)}' for name, weight in self.weights.items())})"

    def value(self, measures: Measures) -> Time:
        return tidy(sum(weight * getattr(measures, name) for name, weight in self.weights.items()))

    def point(self, measures: Measures) -> tuple[Time, ...]:
        """Where a schedule lies on the front."""
        return tuple(getattr(measures, name) for name in self.measures)


def _two_or_three(given: object) -> tuple[str, ...]:
    names = [as_choice(name, "measure", MEASURES) for name in given] if isinstance(given, list | tuple) else []
    if len(set(names)) != len(names) or len(names) not in (2, 3):
        raise InputError("a front needs two or three different measures, as in 'objective.measures=[makespan,lots]'")
    return tuple(names)


MAKESPAN = Objective(makespan=1)


def as_objective(given: Objective | str) -> Objective:
    if given == "front":
        raise InputError("a front needs its measures; give objective=Objective(measures=['makespan', 'lots'])")
    if isinstance(given, Objective):
        return given
    return Objective(**{as_choice(given, "objective", MEASURES): 1})  # type: ignore[arg-type]


def require_data(objective: Objective, instance: Instance) -> None:
    if objective.tardiness and all(job.due is None for job in instance.jobs):
        raise InputError("tardiness needs due dates, and no job has one; add due to the jobs")
    if objective.energy and not any(power.busy or power.idle for power in instance.power.values()):
        raise InputError("energy needs the machines' power, and none has any; add power: {MACHINE: {busy, idle}}")
