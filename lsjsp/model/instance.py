"""A shop's data, validated once."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from typing import Any

from lsjsp.model import limits
from lsjsp.model.assemblies import as_after, as_needs, check_links, demands_for
from lsjsp.model.calendar import Calendar, Power
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.steps import ALL, SETUP, Alternatives, Operation, Reconfigurations
from lsjsp.model.under_way import MachineState, UnderWay, as_under_way, check_states
from lsjsp.model.values import Time, as_choice, as_count, as_mapping, as_name, as_time, settle_fields

TIME_UNITS = ("seconds", "minutes", "hours")
LABELS = ("step_numbers", "step_names")
_BY_MACHINE = {
    "calendars": Calendar,
    "power": Power,
    "reconfigurations": Reconfigurations,
    "machine_states": MachineState,
}
_CREW = {"Setter": SETUP, "Operator": ALL}


def _no_repeats(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{what} {show(name)} is listed {count} times; give each its own name")


def _times(values: object, what: str) -> tuple[Time, ...]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of times, not {show(values)}")
    row = tuple(values)
    if set(map(type, row)) == {int} and min(row) >= 0 and max(row) <= limits.TICKS:
        return row  # matrices run to millions of entries
    return tuple(as_time(value, f"{what}, entry {i}") for i, value in enumerate(row, 1))


@dataclass(frozen=True)
class Job:
    """`demand` units that follow `operations` in at most `max_lots` lots, from `release` on.

    It begins only `after` those jobs are complete, and each of its units `needs` so many finished units of others.
    Some of its units may be `under_way` already.
    """

    name: str
    demand: int
    max_lots: int
    operations: Sequence[Operation | Alternatives]
    _: KW_ONLY
    min_lot_size: int = 1
    max_lot_size: int | None = None
    lot_multiple: int = 1
    release: Time = 0
    due: Time | None = None
    weight: Time = 1
    part: str | None = None  # for people; no rule reads it
    after: Sequence[str] = ()
    needs: Mapping[str, int] = field(default_factory=dict, hash=False)
    under_way: Sequence[UnderWay] = ()
    step_numbers: Sequence[str] = field(default=(), compare=False)  # for people, as is the next: one for each step
    step_names: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        counts = ["demand", "max_lots", "min_lot_size", "lot_multiple"] + ["max_lot_size"] * (
            self.max_lot_size is not None
        )
        times = ["release", "weight"] + ["due"] * (self.due is not None)
        settle_fields(
            self,
            name=as_name(self.name, "name"),
            part=None if self.part is None else as_name(self.part, "part"),
            operations=tuple(map(_simplest, self.operations)),
            after=as_after(self.after),
            needs=as_needs(self.needs),
            **{name: as_count(getattr(self, name), name) for name in counts},
            **{name: as_time(getattr(self, name), name) for name in times},
        )
        if not self.operations:
            raise InputError("the route is empty; give the job at least one operation")
        settle_fields(
            self,
            under_way=as_under_way(self.under_way, len(self.operations), self.demand),
            **{name: _labels(getattr(self, name), name, len(self.operations)) for name in LABELS},
        )
        if self.max_lot_size is not None and self.max_lot_size < self.min_lot_size:
            raise InputError(f"min_lot_size {self.min_lot_size} is above max_lot_size {self.max_lot_size}; change one")


def _labels(given: object, what: str, steps: int) -> tuple[str, ...]:
    """Those of a route that has since been changed no longer apply."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} must be a list with one text for each step, not {show(given)}")
    return tuple(own and as_name(own, what) for own in given) if len(given) == steps else ()


def _simplest(step: Operation | Alternatives) -> Operation | Alternatives:
    only = isinstance(step, Alternatives) and len(step.options) == 1
    return replace(step.options[0], transfer=step.transfer) if only else step


@dataclass(frozen=True)
class Changeovers:
    """One machine's setups: `initial[job]` and `matrix[previous job][job]`, in the order of the jobs."""

    initial: Sequence[Time]
    matrix: Sequence[Sequence[Time]]

    def __post_init__(self) -> None:
        if isinstance(self.matrix, str | Mapping) or not isinstance(self.matrix, Iterable):
            raise InputError(f"matrix must be a list of rows, not {show(self.matrix)}")
        rows = tuple(_times(row, f"matrix row {i}") for i, row in enumerate(self.matrix, 1))
        settle_fields(self, initial=_times(self.initial, "initial"), matrix=rows)


@dataclass(frozen=True)
class Instance:
    """Machines and jobs, with the shift length and changeovers that some variants need.

    `start` and `time_unit` say what time 0 and a unit of time are. `resources` has the count of each.
    """

    name: str
    machines: Sequence[str]
    jobs: Sequence[Job]
    shift_length: Time | None = None
    changeovers: Mapping[str, Changeovers] = field(default_factory=dict)
    _: KW_ONLY
    calendars: Mapping[str, Calendar] = field(default_factory=dict)
    power: Mapping[str, Power] = field(default_factory=dict)
    start: datetime | None = None
    time_unit: str | None = None
    resources: Mapping[str, int] = field(default_factory=dict)
    reconfigurations: Mapping[str, Reconfigurations] = field(default_factory=dict)
    machine_states: Mapping[str, MachineState] = field(default_factory=dict)
    from_file: bool = field(default=False, compare=False)  # then its data chooses the default variant and objective

    def __post_init__(self) -> None:
        settle_fields(
            self,
            name=as_name(self.name, "name"),
            machines=tuple(as_name(machine, "a machine's name") for machine in self.machines),
            jobs=tuple(self.jobs),
            shift_length=None if self.shift_length is None else as_time(self.shift_length, "shift_length"),
            changeovers=dict(self.changeovers),
            calendars=dict(self.calendars),
            power=dict(self.power),
            resources={
                name: as_count(count, f"the count of resource {show(name)}")
                for name, count in as_mapping(self.resources, "resources", "{Setter: 2}").items()
            },
            reconfigurations=dict(self.reconfigurations),
            machine_states=dict(self.machine_states),
            start=as_start(self.start),
            time_unit=None if self.time_unit is None else as_choice(self.time_unit, "time_unit", TIME_UNITS),
        )
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if self.shift_length == 0:
            raise InputError("shift_length must be more than 0")
        limits.within(len(self.machines), limits.MACHINES, "machines")
        limits.within(self._operation_count, limits.OPERATIONS, "operations (steps × lots)", "use fewer lots")
        _no_repeats(self.machines, "machine")
        _no_repeats((job.name for job in self.jobs), "job")
        choices = (min(j.max_lots, j.demand) * len(step.options) for j in self.jobs for step in j.operations)
        limits.within(sum(choices), limits.OPTIONS, "options (steps × lots × machines)", "use fewer lots")
        check_links(self.jobs)
        for what, kind in _BY_MACHINE.items():
            tables = getattr(self, what)
            for machine, entry in tables.items():
                if machine not in self.machines:
                    raise InputError(f"{what}: unknown machine {show(machine)}; {suggest(machine, self.machines)}")
                if not isinstance(entry, kind):
                    raise InputError(f"{what} of {show(machine)} must be an lsjsp.{kind.__name__}, not {show(entry)}")
        self._check_routes()
        check_states(self)
        for machine, used in configurations(self).items():
            with at(f"reconfigurations of {show(machine)}"):
                self.reconfigurations[machine].require(used)
        for machine, table in self.changeovers.items():
            with at(f"changeovers of {show(machine)}"):
                self._check_changeovers(machine, table)

    def __repr__(self) -> str:
        parts = [f"{len(self.jobs)} jobs", f"{len(self.machines)} machines", f"up to {self._operation_count} tasks"]
        parts += [f"shifts of {self.shift_length}"] * bool(self.shift_length) + ["changeovers"] * bool(self.changeovers)
        parts += ["calendars"] * bool(self.calendars)
        return f"<Instance {self.name!r}: {', '.join(parts)}>"

    @property
    def _operation_count(self) -> int:
        """How many operations a schedule has if it uses every lot."""
        return sum(min(job.max_lots, job.demand) * len(job.operations) for job in self.jobs)

    def override(
        self,
        demand: int | None = None,
        max_lots: int | None = None,
        shift_length: Time | None = None,
        *,
        min_lot_size: int | None = None,
        max_lot_size: int | None = None,
        lot_multiple: int | None = None,
        start: datetime | str | None = None,
        time_unit: str | None = None,
        setters: int | None = None,
        operators: int | None = None,
    ) -> "Instance":
        """A copy in which the given values replace the instance's own, for every job.

        With a `demand`, a component's is what its assembly then needs. `setters` and `operators` are the counts of
        the resources Setter and Operator; a shop that lacks one then needs it for every setup, or all its work.
        """

        def given(**values: Any) -> dict[str, Any]:
            return {name: value for name, value in values.items() if value is not None}

        sizes = given(min_lot_size=min_lot_size, max_lot_size=max_lot_size, lot_multiple=lot_multiple)
        demands = {} if demand is None else demands_for(self.jobs, as_count(demand, "demand"))
        jobs = [replace(job, **given(demand=demands.get(job.name), max_lots=max_lots), **sizes) for job in self.jobs]
        resources = given(Setter=setters, Operator=operators)
        if new := {name: hold for name, hold in _CREW.items() if name in resources and name not in self.resources}:
            jobs = [using(job, lambda _: new) for job in jobs]
        others = given(shift_length=shift_length, start=start, time_unit=time_unit)
        return replace(self, jobs=jobs, resources={**self.resources, **resources}, **others)

    def _check_routes(self) -> None:
        known = set(self.machines)
        for job in self.jobs:
            for number, step in enumerate(job.operations, 1):
                for option in step.options:
                    if fault := self._fault(option, known):
                        raise InputError(f"job {show(job.name)}, step {number}: {fault}")

    def _fault(self, option: Operation, machines: set[str]) -> str | None:
        if option.machine not in machines:
            return f"unknown machine {show(option.machine)}; {suggest(option.machine, self.machines)}"
        for name in (name for name in option.uses if name not in self.resources):
            fix = suggest(name, self.resources) if self.resources else f"add resources: {{{name}: 1}}"
            return f"unknown resource {show(name)}; {fix}"
        if option.configuration and option.machine not in self.reconfigurations:
            return f"machine {show(option.machine)} has no reconfigurations; add them, or leave out configuration"
        if not option.configuration and option.machine in self.reconfigurations:
            return f"machine {show(option.machine)} has reconfigurations; give the step its configuration"
        return None

    def _check_changeovers(self, machine: str, table: Changeovers) -> None:
        if machine not in self.machines:
            raise InputError(f"unknown machine; {suggest(machine, self.machines)}")
        lengths = {"initial": len(table.initial), "matrix": len(table.matrix)}
        lengths |= {f"matrix row {i}": len(row) for i, row in enumerate(table.matrix, 1)}
        for what, length in lengths.items():
            if length != len(self.jobs):
                raise InputError(f"{what} has {length} entries; it needs {len(self.jobs)}, one for each job")


def using(job: Job, uses: Callable[[Operation], Mapping[str, str]]) -> Job:
    """A copy in which each option also uses those resources."""

    def options(step: Operation | Alternatives) -> list[Operation]:
        return [replace(own, transfer=0, uses={**own.uses, **uses(own)}) for own in step.options]

    return replace(job, operations=[Alternatives(options(step), step.transfer) for step in job.operations])


def is_at_work(instance: Instance) -> bool:
    return bool(instance.machine_states) or any(job.under_way for job in instance.jobs)


def step_label(job: Job, step: int) -> str:
    """As the shop's file has it, such as 20 Turn."""
    words = job.step_numbers[step - 1] if job.step_numbers else str(step)
    return f"{words} {job.step_names[step - 1]}".strip() if job.step_names else words


def all_options(instance: Instance) -> list[Operation]:
    return [option for job in instance.jobs for step in job.operations for option in step.options]


def configurations(instance: Instance) -> dict[str, list[str]]:
    """Those that each machine may have to work in."""
    used: dict[str, dict[str, None]] = {}
    for option in all_options(instance) if instance.reconfigurations else ():
        if option.configuration:
            used.setdefault(option.machine, {})[option.configuration] = None
    return {machine: list(names) for machine, names in used.items()}


def as_start(value: object) -> datetime | None:
    with suppress(ValueError):
        start = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if start is None or (isinstance(start, datetime) and start.tzinfo is None):
            return start
    raise InputError(f"start must be a date and time without a time zone, such as 2027-01-04T06:00, not {show(value)}")


def visitors(instance: Instance) -> dict[str, list[int]]:
    """For each machine, in order of first use, the jobs that may use it, by number."""
    jobs: dict[str, dict[int, None]] = {}
    for j, job in enumerate(instance.jobs):
        for option in (option for step in job.operations for option in step.options):
            jobs.setdefault(option.machine, {})[j] = None
    return {machine: list(numbers) for machine, numbers in jobs.items()}
