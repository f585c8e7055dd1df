"""The measures of a schedule, and the objective: their weighted sum, or the front of some of them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lsjsp.model.errors import InputError
from lsjsp.model.objectives.decision import WAYS, Decision
from lsjsp.model.objectives.front import Point, balanced
from lsjsp.model.objectives.functions import Function, as_function
from lsjsp.model.schedules.schedule import Schedule, completions_of
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import Time, as_choice, as_time, exact, settle_fields, text, tidy


class Measures(NamedTuple):
    """These are the six built-in measures, and the user's if the objective has one."""

    makespan: Time
    tardiness: Time
    flow_time: Time
    setup_time: Time
    lots: int
    energy: Time
    function: Time | None = None

    def by_name(self) -> dict[str, Time]:
        """Return the measures that have a value."""
        return {name: value for name, value in self._asdict().items() if value is not None}


FUNCTION = "function"
ALL_MEASURES = Measures._fields
MEASURES = tuple(name for name in ALL_MEASURES if name != FUNCTION)
DECIDING = ("decide", "targets", "importance")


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

    `function` is a measure of the user's, with the weight `function_weight`. A front lists it as "function".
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
    function: Function | None = None
    function_weight: Time = 1

    def __post_init__(self) -> None:
        settle_fields(self, **{name: as_time(getattr(self, name), f"objective.{name}") for name in MEASURES})
        settle_fields(self, function=as_function(self.function, "objective.function"))
        settle_fields(self, function_weight=as_time(self.function_weight, "objective.function_weight"))
        if self.function and not self.function_weight:
            raise InputError("objective.function has the weight 0; to log a measure and no more, give it as log=")
        if not self.function and self.function_weight != 1:
            raise InputError("objective.function_weight needs objective.function; give that, or leave it out")
        if self.measures != () or self.decide is not None:
            settle_fields(self, measures=_two_or_three(self.measures))
            if (FUNCTION in self.measures) != bool(self.function):
                raise InputError("a front needs both objective.function and 'function' among its measures, or neither")
            for name in (name for name, weight in self.weights.items() if weight != (name in self.measures)):
                fix = "give objective.importance, not" if self.decide else "leave out"
                raise InputError(f"a front has no weights; {fix} objective.{key_of_weight(name)}")
            settle_fields(self, **dict.fromkeys(map(key_of_weight, self.measures), 1))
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
            as_number = exact if name == "targets" and self.function else as_time  # that measure may be negative
            settle_fields(self, **{name: tuple(as_number(number, f"objective.{name}") for number in given)})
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
        """These are the weights that are not 0, by measure."""
        names = ALL_MEASURES if self.function else MEASURES
        return {name: weight for name in names if (weight := getattr(self, key_of_weight(name)))}

    def word_for(self, measure: str) -> str:
        """Return a measure's name for people. That of the user's is its function's."""
        return str(self.function) if measure == FUNCTION else measure

    def __str__(self) -> str:
        words = [self.word_for(name) for name in self.measures]
        if self.decision:
            return self.decision.words(words)
        if words:
            return f"front of {', '.join(words[:-1])} and {words[-1]}"
        weights = {self.word_for(name): weight for name, weight in self.weights.items()}
        return " + ".join(word if weight == 1 else f"{text(weight)} {word}" for word, weight in weights.items())

    def __repr__(self) -> str:
        if self.measures:
            arguments = [f"measures={self.measures}", *(f"{key}={value!r}" for key, value in self.deciding.items())]
        else:
            arguments = [f"{key_of_weight(name)}={text(weight)}" for name, weight in self.weights.items()]
        if self.function:
            arguments.append(f"function={self.function}")
        return f"Objective({', '.join(arguments)})"

    def value(self, measures: Measures) -> Time:
        """Return the weighted sum. With the user's measure it is rounded to a float, which files can hold."""
        if self.function and measures.function is None:
            raise InputError(f"these schedules were not measured by {self.function}; use the measures that they have")
        total = tidy(sum(weight * getattr(measures, name) for name, weight in self.weights.items()))
        return exact(float(total), "the objective") if self.function else total

    def point(self, measures: Measures) -> tuple[Time, ...]:
        """Where a schedule lies on the front."""
        return tuple(getattr(measures, name) for name in self.measures)

    def choice(self, points: Sequence[Point]) -> int:
        """Which point of a front to take: the one that it decides for, or else the balanced one."""
        return self.decision.choice(points) if self.decision else balanced(points)


def key_of_weight(measure: str) -> str:
    """Return the key of `Objective` that holds a measure's weight."""
    return "function_weight" if measure == FUNCTION else measure


def _two_or_three(given: object) -> tuple[str, ...]:
    names = [as_choice(name, "measure", ALL_MEASURES) for name in given] if isinstance(given, list | tuple) else []
    if len(set(names)) != len(names) or len(names) not in (2, 3):
        raise InputError("a front needs two or three different measures, as in 'objective.measures=[makespan,lots]'")
    return tuple(names)


MAKESPAN = Objective(makespan=1)


def as_objective(given: Objective | str | Callable[..., float]) -> Objective:
    """Return the objective that a measure's name or a user's function stands for."""
    if callable(given):
        return Objective(function=as_function(given, "objective"))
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
