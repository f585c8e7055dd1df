"""The measures of a schedule, and the objective: their weighted sum, or the front of some of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lsjsp.model.errors import InputError
from lsjsp.model.objectives.decision import WAYS, Decision
from lsjsp.model.objectives.front import Point, balanced
from lsjsp.model.objectives.functions import Function, as_function
from lsjsp.model.schedules.schedule import MachineLoad, Schedule, completions_of, working_span
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import finished_at
from lsjsp.model.values import Time, as_choice, as_time, exact, settle_fields, text, tidy


class Measures(NamedTuple):
    """These are the nine built-in measures, and the user's if the objective has one."""

    makespan: Time
    tardiness: Time
    flow_time: Time
    setup_time: Time
    lots: int
    energy: Time
    max_tardiness: Time
    tardy_jobs: Time
    earliness: Time
    function: Time | None = None

    def by_name(self) -> dict[str, Time]:
        """Return the measures that have a value."""
        return {name: value for name, value in self._asdict().items() if value is not None}


FUNCTION = "function"
ALL_MEASURES = Measures._fields
MEASURES = tuple(name for name in ALL_MEASURES if name != FUNCTION)
DUE_MEASURES = ("tardiness", "max_tardiness", "tardy_jobs", "earliness")  # those that read the jobs' due dates
DECIDING = ("decide", "targets", "importance")  # the fields of `Objective` that say how to choose from a front


def measures_of(instance: Instance, schedule: Schedule) -> Measures:
    """Return the built-in measures of a schedule that has passed the checker."""
    completions = completions_of(instance, schedule)
    job_ends = list(zip(instance.jobs, completions.values(), strict=True))
    loads = schedule.loads(instance)
    makespan = max(completions.values())
    late_jobs = [(job.weight, end - job.due) for job, end in job_ends if job.due is not None and end > job.due]
    tardiness = sum(weight * delay for weight, delay in late_jobs)
    flow_time = sum(job.weight * max(0, end - job.release) for job, end in job_ends)
    setup_time = sum(load.setup for load in loads.values())
    return Measures(
        makespan=makespan,
        tardiness=tidy(tardiness),
        flow_time=tidy(flow_time),
        setup_time=tidy(setup_time),
        lots=schedule.lots,
        energy=tidy(_energy(instance, loads, makespan)),
        max_tardiness=tidy(max((delay for _, delay in late_jobs), default=0)),
        tardy_jobs=tidy(sum(weight for weight, _ in late_jobs)),
        earliness=tidy(_earliness(instance, schedule, completions)),
    )


def _earliness(instance: Instance, schedule: Schedule, completions: Mapping[str, Time]) -> Time:
    """Return the weighted earliness. A task whose `end` is written into a break counts as done when the break began."""
    dated_jobs = {job.name: job for job in instance.jobs if job.due is not None}
    if instance.calendars:
        completions = {name: finished_at(job) for name, job in dated_jobs.items()}
        for task in schedule:
            job = dated_jobs.get(task.job)
            if job and task.step == len(job.operations):
                _, done = working_span(instance, task, task.start)
                completions[task.job] = max(completions[task.job], done)
    return sum(job.weight * max(0, (job.due or 0) - completions[name]) for name, job in dated_jobs.items())


def _energy(instance: Instance, loads: Mapping[str, MachineLoad], makespan: Time) -> Time:
    """Return what the machines use while they are busy, and in their other working time up to the makespan."""
    energy: Time = 0
    for machine, power in instance.power.items():
        calendar = instance.calendars.get(machine)
        working_time = calendar.working_time(0, makespan) if calendar else makespan
        busy_time = loads[machine].setup + loads[machine].processing if machine in loads else 0
        energy += power.busy * busy_time + power.idle * (working_time - busy_time)
    return energy


@dataclass(frozen=True, kw_only=True, repr=False)
class Objective:
    """An objective gives a weight to each measure, or names two or three `measures` to get their trade-offs.

    Each measure of such a front has the weight 1, so that a schedule still has a value to steer by. `decide` names a
    way of choosing one point: `scaled`, `goals` or `compromise`, with `targets` and an `importance` for each measure.

    `function` is a measure of the user's, with the weight `function_weight`. A front lists it as "function".
    """

    makespan: Time = 0
    tardiness: Time = 0
    flow_time: Time = 0
    setup_time: Time = 0
    lots: Time = 0
    energy: Time = 0
    max_tardiness: Time = 0
    tardy_jobs: Time = 0
    earliness: Time = 0
    measures: Sequence[str] = ()
    decide: str | None = None
    targets: Sequence[Time] = ()
    importance: Sequence[Time] = ()
    function: Function | None = None
    function_weight: Time = 1

    def __post_init__(self) -> None:
        weights = {name: as_time(getattr(self, name), f"objective.{name}") for name in MEASURES}
        settle_fields(self, **weights)
        self._settle_function()
        if self.measures != () or self.decide is not None:
            self._settle_front()
        self._settle_decision()
        if not self.weights:
            raise InputError("every weight of the objective is 0; give at least one measure a weight")

    def _settle_function(self) -> None:
        """Validate the user's measure and its weight."""
        settle_fields(self, function=as_function(self.function, "objective.function"))
        settle_fields(self, function_weight=as_time(self.function_weight, "objective.function_weight"))
        if self.function and not self.function_weight:
            raise InputError("objective.function has the weight 0; to log a measure and no more, give it as log=")
        if not self.function and self.function_weight != 1:
            raise InputError("objective.function_weight needs objective.function; give that, or leave it out")

    def _settle_front(self) -> None:
        """Validate the measures of a front, and give each of them the weight 1."""
        settle_fields(self, measures=_as_front_measures(self.measures))
        if (FUNCTION in self.measures) != bool(self.function):
            raise InputError("a front needs both objective.function and 'function' among its measures, or neither")
        for name, weight in self.weights.items():
            if name not in self.measures or weight != 1:
                fix = "give objective.importance, not" if self.decide else "leave out"
                raise InputError(f"a front has no weights; {fix} objective.{key_of_weight(name)}")
        weights = {key_of_weight(name): 1 for name in self.measures}
        settle_fields(self, **weights)

    def _settle_decision(self) -> None:
        """Validate `decide`, `targets` and `importance`."""
        if self.decide is not None:
            as_choice(self.decide, "way of deciding", list(WAYS))
        as_target = exact if self.function else as_time  # the user's measure may be negative
        targets = self._listed_by_measure("targets", ways=["goals"])
        settle_fields(self, targets=tuple(as_target(target, "objective.targets") for target in targets))
        importance = self._listed_by_measure("importance", ways=list(WAYS))
        settle_fields(self, importance=tuple(as_time(weight, "objective.importance") for weight in importance))
        if 0 in self.importance:
            raise InputError("every objective.importance must be more than 0; leave out a measure that has none")

    def _listed_by_measure(self, field: str, ways: list[str]) -> Sequence[object]:
        """Return a field that is empty, or else lists a value for each measure and is used by one of these `ways`."""
        given = getattr(self, field)
        if given is None:
            return ()
        if not isinstance(given, list | tuple) or (self.decide and len(given) not in (0, len(self.measures))):
            raise InputError(f"objective.{field} must list a number for each measure, in their order")
        if given and self.decide not in ways:
            raise InputError(f"objective.{field} needs objective={' or '.join(ways)}; choose that, or leave it out")
        return given

    @property
    def decision(self) -> Decision | None:
        """Return how it chooses a point of its front, or None if it does not decide. Targets are 0 by default."""
        if not self.decide:
            return None
        targets = tuple(self.targets) or (0,) * len(self.measures)
        return Decision(self.decide, targets, tuple(self.importance))

    @property
    def deciding(self) -> dict[str, Any]:
        """Return the arguments that say how to decide, where they are given."""
        return {name: getattr(self, name) for name in DECIDING if getattr(self, name)}

    @property
    def weights(self) -> dict[str, Time]:
        """Return the weights that are not 0, by measure."""
        names = ALL_MEASURES if self.function else MEASURES
        weights = {}
        for name in names:
            weight = getattr(self, key_of_weight(name))
            if weight:
                weights[name] = weight
        return weights

    def word_for(self, measure: str) -> str:
        """Return a measure's name for people. The user's measure goes by the name of its function."""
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
            arguments = [f"measures={self.measures}"]
            arguments += [f"{key}={value!r}" for key, value in self.deciding.items()]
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
        """Return where a schedule with these measures lies on the front."""
        return tuple(getattr(measures, name) for name in self.measures)

    def choice(self, points: Sequence[Point]) -> int:
        """Return the index of the point of a front to take: the one that it decides for, or else the balanced one."""
        return self.decision.choice(points) if self.decision else balanced(points)


def key_of_weight(measure: str) -> str:
    """Return the key of `Objective` that holds a measure's weight."""
    return "function_weight" if measure == FUNCTION else measure


def _as_front_measures(given: object) -> tuple[str, ...]:
    """Return the names of two or three different measures, or raise an InputError."""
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
        way = "" if given == "front" else f", decide={given!r}"
        raise InputError(f"a front needs its measures; give objective=Objective(measures=['makespan', 'lots']{way})")
    if isinstance(given, Objective):
        return given
    measure = as_choice(given, "objective", MEASURES)
    return Objective(**{measure: 1})  # type: ignore[arg-type]


def require_data(objective: Objective, instance: Instance) -> None:
    """Raise an InputError if the instance lacks the due dates or the power that the objective needs."""
    if all(job.due is None for job in instance.jobs):
        for measure in filter(objective.weights.get, DUE_MEASURES):
            raise InputError(f"{measure} needs due dates, and no job has one; add due to the jobs")
    if objective.energy and not any(power.busy or power.idle for power in instance.power.values()):
        raise InputError("energy needs the machines' power, and none has any; add power: {MACHINE: {busy, idle}}")
