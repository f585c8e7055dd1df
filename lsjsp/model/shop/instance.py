"""A shop's data, validated once."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from typing import Any

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.shop.assemblies import check_links, demands_for
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.job import Job, using
from lsjsp.model.shop.steps import ALL, SETUP, Operation, Reconfigurations
from lsjsp.model.shop.under_way import MachineState, most_at_once
from lsjsp.model.values import Time, as_choice, as_count, as_mapping, as_name, as_time, settle_fields

TIME_UNITS = ("seconds", "minutes", "hours")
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
        _check_states(self)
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


def is_at_work(instance: Instance) -> bool:
    return bool(instance.machine_states) or any(job.under_way for job in instance.jobs)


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


def held(instance: Instance, resource: str) -> list[tuple[Time, Time]]:
    """When a unit of it is taken by work that is under way."""
    return sorted(span for state in instance.machine_states.values() for span in state.holds.get(resource, ()))


def _check_states(instance: Instance) -> None:
    steps = {job.name: len(job.operations) for job in instance.jobs}
    for machine, state in instance.machine_states.items():
        with at(f"machine_states of {show(machine)}"):
            if state.job and state.job not in steps:
                raise InputError(f"unknown job {show(state.job)}; {suggest(state.job, steps)}")
            if state.job and (state.step or 0) > steps[state.job]:
                raise InputError(f"job {show(state.job)} has no step {state.step}; it has 1 to {steps[state.job]}")
            for name in (name for name in state.holds if name not in instance.resources):
                raise InputError(f"unknown resource {show(name)}; add it to resources")
    for name, count in instance.resources.items():
        if (most := most_at_once(held(instance, name))) > count:
            raise InputError(f"machine_states: {most} of {show(name)} are held at once, of {count}; raise its count")
