"""The six measures of a schedule, and the objective: their weighted sum, or the front of some of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lsjsp.model.decision import WAYS, Decision
from lsjsp.model.errors import InputError
from lsjsp.model.front import Point, balanced
from lsjsp.model.instance import Instance
from lsjsp.model.schedule import Schedule
from lsjsp.model.under_way import finished_at
from lsjsp.model.values import Time, as_choice, as_time, settle_fields, text, tidy


class Measures(NamedTuple):
    makespan: Time
    tardiness: Time
    flow_time: Time
    setup_time: Time
    lots: int
    energy: Time


MEASURES = Measures._fields
DECIDING = ("decide", "targets", "importance")


def completions_of(instance: Instance, schedule: Schedule) -> dict[str, Time]:
    """In the order of the jobs, and with the units that were finished without a task."""
    ends = schedule.completions()
    return {
        job.name: max(ends.get(job.name, 0), finished_at(job)) if job.under_way else ends[job.name]
        for job in instance.jobs
    }


def measures_of(instance: Instance, schedule: Schedule) -> Measures:
    """Of a schedule that has passed the checker."""
    ends = list(zip(instance.jobs, completions_of(instance, schedule).values(), strict=True))
    loads, makespan = schedule.loads(instance), max(end for _, end in ends)
    busy = Counter({machine: load.setup + load.processing for machine, load in loads.items()})
    energy: Time = 0
    for machine, power in instance.power.items():
        calendar = instance.calendars.get(machine)
        working = calendar.working_time(0, makespan) if calendar else makespan
        energy += power.busy * busy[machine] + power.idle * (working - busy[machine])
    return Measures(
        makespan,
        tidy(sum(job.weight * max(0, end - job.due) for job, end in ends if job.due is not None)),
        tidy(sum(job.weight * max(0, end - job.release) for job, end in ends)),
        tidy(sum(load.setup for load in loads.values())),
        schedule.lots,
        tidy(energy),
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Objective:
    """The weight of each measure; or two or three `measures`, to get the trade-offs between them.

    Each of those then has the weight 1, so that a schedule still has a value to steer by. `decide` names a way of
    choosing one of them: `scaled`, `goals` or `compromise`, with `targets` and an `importance` for each measure.
    """

    makespan: Time = 0
    tardiness: Time = 0
    flow_time: Time = 0
    setup_time: Time = 0
    lots: Time = 0
    energy: Time = 0
    measures: Sequence[str] = ()
    decide: str | None = None
    targets: Sequence[Time] = ()
    importance: Sequence[Time] = ()

    def __post_init__(self) -> None:
        settle_fields(self, **{name: as_time(getattr(self, name), f"objective.{name}") for name in MEASURES})
        if self.measures != () or self.decide is not None:
            settle_fields(self, measures=_two_or_three(self.measures))
            for name in (name for name, weight in self.weights.items() if weight != (name in self.measures)):
                fix = "give objective.importance, not" if self.decide else "leave out"
                raise InputError(f"a front has no weights; {fix} objective.{name}")
            settle_fields(self, **dict.fromkeys(self.measures, 1))
        self._settle_decision()
        if not self.weights:
            raise InputError("every weight of the objective is 0; give at least one measure a weight")

    def _settle_decision(self) -> None:
        if self.decide is not None:
            as_choice(self.decide, "way of deciding", list(WAYS))
        for name, ways in (("targets", ["goals"]), ("importance", list(WAYS))):
            given = () if getattr(self, name) is None else getattr(self, name)
            if not isinstance(given, list | tuple) or (self.decide and len(given) not in (0, len(self.measures))):
                raise InputError(f"objective.{name} must list a number for each measure, in their order")
            if given and self.decide not in ways:
                raise InputError(f"objective.{name} needs objective={' or '.join(ways)}; choose that, or leave it out")
            settle_fields(self, **{name: tuple(as_time(own, f"objective.{name}") for own in given)})
        if 0 in self.importance:
            raise InputError("every objective.importance must be more than 0; leave out a measure that has none")

    @property
    def decision(self) -> Decision | None:
        targets = tuple(self.targets) or (0,) * len(self.measures)
        return Decision(self.decide, targets, tuple(self.importance)) if self.decide else None

    @property
    def deciding(self) -> dict[str, Any]:
        """The arguments that say how to decide, where they are given."""
        return {name: own for name in DECIDING if (own := getattr(self, name))}

    @property
    def weights(self) -> dict[str, Time]:
        """Those that are not 0."""
        return {name: weight for name in MEASURES if (weight := getattr(self, name))}

    def __str__(self) -> str:
        if self.decision:
            return self.decision.words(self.measures)
        if self.measures:
            return f"front of {', '.join(self.measures[:-1])} and {self.measures[-1]}"
        return " + ".join(name if weight == 1 else f"{text(weight)} {name}" for name, weight in self.weights.items())

    def __repr__(self) -> str:
        if self.measures:
            return f"Objective(measures={self.measures}{''.join(f', {k}={own!r}' for k, own in self.deciding.items())})"
        return f"Objective({', '.join(f'{name}={text(weight)}' for name, weight in self.weights.items())})"

    def value(self, measures: Measures) -> Time:
        return tidy(sum(weight * getattr(measures, name) for name, weight in self.weights.items()))

    def point(self, measures: Measures) -> tuple[Time, ...]:
        """Where a schedule lies on the front."""
        return tuple(getattr(measures, name) for name in self.measures)

    def choice(self, points: Sequence[Point]) -> int:
        """Which point of a front to take: the one that it decides for, or else the balanced one."""
        return self.decision.choice(points) if self.decision else balanced(points)


def _two_or_three(given: object) -> tuple[str, ...]:
    names = [as_choice(name, "measure", MEASURES) for name in given] if isinstance(given, list | tuple) else []
    if len(set(names)) != len(names) or len(names) not in (2, 3):
        raise InputError("a front needs two or three different measures, as in 'objective.measures=[makespan,lots]'")
    return tuple(names)


MAKESPAN = Objective(makespan=1)


def as_objective(given: Objective | str) -> Objective:
    if given in ("front", *WAYS):
        way = f", decide={given!r}" * (given != "front")
        raise InputError(f"a front needs its measures; give objective=Objective(measures=['makespan', 'lots']{way})")
    if isinstance(given, Objective):
        return given
    return Objective(**{as_choice(given, "objective", MEASURES): 1})  # type: ignore[arg-type]


def require_data(objective: Objective, instance: Instance) -> None:
    if objective.tardiness and all(job.due is None for job in instance.jobs):
        raise InputError("tardiness needs due dates, and no job has one; add due to the jobs")
    if objective.energy and not any(power.busy or power.idle for power in instance.power.values()):
        raise InputError("energy needs the machines' power, and none has any; add power: {MACHINE: {busy, idle}}")
