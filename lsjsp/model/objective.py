"""The six measures of a schedule, and the objective, which is their weighted sum."""

from collections import Counter
from dataclasses import dataclass, fields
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
        len({(task.job, task.lot) for task in schedule}),
        tidy(energy),
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Objective:
    """The weight of each measure."""

    makespan: Time = 0
    tardiness: Time = 0
    flow_time: Time = 0
    setup_time: Time = 0
    lots: Time = 0
    energy: Time = 0

    def __post_init__(self) -> None:
        settle_fields(self, **{f.name: as_time(getattr(self, f.name), f"objective.{f.name}") for f in fields(self)})
        if not self.weights:
            raise InputError("every weight of the objective is 0; give at least one measure a weight")

    @property
    def weights(self) -> dict[str, Time]:
        """Those that are not 0."""
        return {name: weight for name in MEASURES if (weight := getattr(self, name))}

    def __str__(self) -> str:
        return " + ".join(name if weight == 1 else f"{text(weight)} {name}" for name, weight in self.weights.items())

    def __repr__(self) -> str:
        return f"Objective({', '.join(f'{name}={text(weight)}' for name, weight in self.weights.items())})"

    def value(self, measures: Measures) -> Time:
        return tidy(sum(weight * getattr(measures, name) for name, weight in self.weights.items()))


MAKESPAN = Objective(makespan=1)


def as_objective(given: Objective | str) -> Objective:
    return given if isinstance(given, Objective) else Objective(**{as_choice(given, "objective", MEASURES): 1})


def require_data(objective: Objective, instance: Instance) -> None:
    if objective.tardiness and all(job.due is None for job in instance.jobs):
        raise InputError("tardiness needs due dates, and no job has one; add due to the jobs")
    if objective.energy and not any(power.busy or power.idle for power in instance.power.values()):
        raise InputError("energy needs the machines' power, and none has any; add power: {MACHINE: {busy, idle}}")
