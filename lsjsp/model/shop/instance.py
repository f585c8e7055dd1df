"""The instance: all of a shop's data, validated once when it is made, and simple questions about it."""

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
from lsjsp.model.shop.job import Job, with_resources
from lsjsp.model.shop.resources import Units, as_resources, count_of, with_count
from lsjsp.model.shop.steps import ALL, SETUP, Operation, Reconfigurations
from lsjsp.model.shop.under_way import MachineState, most_at_once
from lsjsp.model.values import Time, as_choice, as_count, as_name, as_time, settle_fields

TIME_UNITS = ("seconds", "minutes", "hours")
_TYPES_BY_MACHINE = {  # the fields that have an entry for each machine, and the type of their entries
    "calendars": Calendar,
    "power": Power,
    "reconfigurations": Reconfigurations,
    "machine_states": MachineState,
}
_CREW_HOLDS = {"Setter": SETUP, "Operator": ALL}  # for which part of every operation `override` makes them needed


def _check_distinct(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{what} {show(name)} is listed {count} times; give each its own name")


def _as_times(values: object, what: str) -> tuple[Time, ...]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of times, not {show(values)}")
    row = tuple(values)
    if set(map(type, row)) == {int} and min(row) >= 0 and max(row) <= limits.TICKS:
        return row  # a fast path, since matrices run to millions of entries
    return tuple(as_time(value, f"{what}, entry {i}") for i, value in enumerate(row, 1))


@dataclass(frozen=True)
class Changeovers:
    """A machine's setup takes `matrix[previous job][job]`, or `initial[job]` at first, in the order of the jobs."""

    initial: Sequence[Time]
    matrix: Sequence[Sequence[Time]]

    def __post_init__(self) -> None:
        if isinstance(self.matrix, str | Mapping) or not isinstance(self.matrix, Iterable):
            raise InputError(f"matrix must be a list of rows, not {show(self.matrix)}")
        rows = tuple(_as_times(row, f"matrix row {i}") for i, row in enumerate(self.matrix, 1))
        settle_fields(self, initial=_as_times(self.initial, "initial"), matrix=rows)


@dataclass(frozen=True)
class Instance:
    """An instance has machines and jobs, with the shift length and changeovers that some variants need.

    `start` and `time_unit` say what time 0 and a unit of time are. `resources` has the count of each resource, or a
    calendar for each of its units. The machines that are `outside` are suppliers, and take many lots at once.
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
    resources: Mapping[str, Units] = field(default_factory=dict)
    reconfigurations: Mapping[str, Reconfigurations] = field(default_factory=dict)
    machine_states: Mapping[str, MachineState] = field(default_factory=dict)
    outside: Sequence[str] = ()
    from_file: bool = field(default=False, compare=False)  # then its data chooses the default variant and objective

    def __post_init__(self) -> None:
        self._settle_fields()
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if self.shift_length == 0:
            raise InputError("shift_length must be more than 0")
        limits.within(len(self.machines), limits.MACHINES, "machines")
        limits.within(self._operation_count, limits.OPERATIONS, "operations (steps × lots)", "use fewer lots")
        _check_distinct(self.machines, "machine")
        _check_distinct((job.name for job in self.jobs), "job")
        limits.within(self._option_count, limits.OPTIONS, "options (steps × lots × machines)", "use fewer lots")
        check_links(self.jobs)
        self._check_entries_by_machine()
        self._check_outside()
        self._check_routes()
        self._check_machine_states()
        self._check_held_resources()
        self._check_reconfigurations()
        for machine, table in self.changeovers.items():
            with at(f"changeovers of {show(machine)}"):
                self._check_changeovers(machine, table)

    def _settle_fields(self) -> None:
        """Give each field its normal form, and check those that can be judged on their own."""
        settle_fields(
            self,
            name=as_name(self.name, "name"),
            machines=tuple(as_name(machine, "a machine's name") for machine in self.machines),
            jobs=tuple(self.jobs),
            shift_length=None if self.shift_length is None else as_time(self.shift_length, "shift_length"),
            changeovers=dict(self.changeovers),
            calendars=dict(self.calendars),
            power=dict(self.power),
            resources=as_resources(self.resources),
            outside=_as_outside(self.outside),
            reconfigurations=dict(self.reconfigurations),
            machine_states=dict(self.machine_states),
            start=as_start(self.start),
            time_unit=None if self.time_unit is None else as_choice(self.time_unit, "time_unit", TIME_UNITS),
        )

    def __repr__(self) -> str:
        parts = [f"{len(self.jobs)} jobs", f"{len(self.machines)} machines", f"up to {self._operation_count} tasks"]
        if self.shift_length:
            parts.append(f"shifts of {self.shift_length}")
        if self.changeovers:
            parts.append("changeovers")
        if self.calendars:
            parts.append("calendars")
        return f"<Instance {self.name!r}: {', '.join(parts)}>"

    @property
    def _operation_count(self) -> int:
        """Return how many operations a schedule has if it uses every lot."""
        return sum(_most_lots(job) * len(job.operations) for job in self.jobs)

    @property
    def _option_count(self) -> int:
        """Return how many options all those operations have together."""
        return sum(_most_lots(job) * len(step.options) for job in self.jobs for step in job.operations)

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
        max_wait: Time | None = None,
    ) -> "Instance":
        """Return a copy in which the given values replace those of the instance, and of every job.

        With a `demand`, a component's is what its assembly then needs. `setters` and `operators` are the counts of
        the resources Setter and Operator; a shop that lacks one then needs it for every setup, or all its work,
        in the house. Further people get the hours of the last one. Every step gets the `max_wait`.
        """
        demands = {} if demand is None else demands_for(self.jobs, as_count(demand, "demand"))
        lot_rules = _given(
            max_lots=max_lots, min_lot_size=min_lot_size, max_lot_size=max_lot_size, lot_multiple=lot_multiple
        )
        jobs = [replace(job, demand=demands.get(job.name, job.demand), **lot_rules) for job in self.jobs]
        if max_wait is not None:
            jobs = [
                replace(job, operations=[replace(step, max_wait=max_wait) for step in job.operations]) for job in jobs
            ]
        crew = _given(Setter=setters, Operator=operators)
        new_holds = {name: _CREW_HOLDS[name] for name in crew if name not in self.resources}
        if new_holds:
            jobs = [
                with_resources(job, lambda option: {} if option.machine in self.outside else new_holds) for job in jobs
            ]
        shop_values = _given(shift_length=shift_length, start=start, time_unit=time_unit)
        resources = dict(self.resources)
        for name, count in crew.items():
            resources[name] = with_count(resources.get(name, 0), as_count(count, f"the count of resource {show(name)}"))
        return replace(self, jobs=jobs, resources=resources, **shop_values)

    def _check_outside(self) -> None:
        """Require that outside machines exist, and have nothing that presumes one lot at a time."""
        for machine in self.outside:
            if machine not in self.machines:
                raise InputError(f"outside: unknown machine {show(machine)}; {suggest(machine, self.machines)}")
            is_given = {
                "changeovers": machine in self.changeovers,
                "reconfigurations": machine in self.reconfigurations,
                "idle power": machine in self.power and self.power[machine].idle,
            }
            for what in filter(is_given.get, is_given):
                raise InputError(f"machine {show(machine)} is outside, and takes many lots at once; remove its {what}")

    def _check_entries_by_machine(self) -> None:
        for what, kind in _TYPES_BY_MACHINE.items():
            for machine, entry in getattr(self, what).items():
                if machine not in self.machines:
                    raise InputError(f"{what}: unknown machine {show(machine)}; {suggest(machine, self.machines)}")
                if not isinstance(entry, kind):
                    raise InputError(f"{what} of {show(machine)} must be an lsjsp.{kind.__name__}, not {show(entry)}")

    def _check_routes(self) -> None:
        machines = set(self.machines)
        for job in self.jobs:
            for number, step in enumerate(job.operations, 1):
                for option in step.options:
                    fault = self._fault_of(option, machines)
                    if fault:
                        raise InputError(f"job {show(job.name)}, step {number}: {fault}")

    def _fault_of(self, option: Operation, machines: set[str]) -> str | None:
        """Return why an option does not fit this shop, with the fix, or None if it fits."""
        if option.machine not in machines:
            return f"unknown machine {show(option.machine)}; {suggest(option.machine, self.machines)}"
        for resource in option.uses:
            if resource not in self.resources:
                fix = suggest(resource, self.resources) if self.resources else f"add resources: {{{resource}: 1}}"
                return f"unknown resource {show(resource)}; {fix}"
        if option.configuration and option.machine not in self.reconfigurations:
            return f"machine {show(option.machine)} has no reconfigurations; add them, or leave out configuration"
        if not option.configuration and option.machine in self.reconfigurations:
            return f"machine {show(option.machine)} has reconfigurations; give the step its configuration"
        return None

    def _check_machine_states(self) -> None:
        step_counts = {job.name: len(job.operations) for job in self.jobs}
        for machine, state in self.machine_states.items():
            with at(f"machine_states of {show(machine)}"):
                _check_last_work(state, step_counts)
                for resource in state.holds:
                    if resource not in self.resources:
                        raise InputError(f"unknown resource {show(resource)}; add it to resources")

    def _check_held_resources(self) -> None:
        for resource in self.resources:
            count = unit_count(self, resource)
            most_held = most_at_once(held_spans(self, resource))
            if most_held > count:
                raise InputError(
                    f"machine_states: {most_held} of {show(resource)} are held at once, of {count}; raise its count"
                )

    def _check_reconfigurations(self) -> None:
        for machine, used in configurations(self).items():
            with at(f"reconfigurations of {show(machine)}"):
                self.reconfigurations[machine].require(used)

    def _check_changeovers(self, machine: str, table: Changeovers) -> None:
        if machine not in self.machines:
            raise InputError(f"unknown machine; {suggest(machine, self.machines)}")
        lengths = {"initial": len(table.initial), "matrix": len(table.matrix)}
        lengths |= {f"matrix row {i}": len(row) for i, row in enumerate(table.matrix, 1)}
        for what, length in lengths.items():
            if length != len(self.jobs):
                raise InputError(f"{what} has {length} entries; it needs {len(self.jobs)}, one for each job")


def is_at_work(instance: Instance) -> bool:
    """Return whether the shop has begun its work: a machine has a state, or units are under way."""
    return bool(instance.machine_states) or any(job.under_way for job in instance.jobs)


def all_options(instance: Instance) -> list[Operation]:
    """Return every option of every step of every job."""
    return [option for job in instance.jobs for step in job.operations for option in step.options]


def configurations(instance: Instance) -> dict[str, list[str]]:
    """Return the configurations that each machine may have to work in, in order of first use."""
    if not instance.reconfigurations:
        return {}
    used: dict[str, dict[str, None]] = {}  # the inner dicts are ordered sets
    for option in all_options(instance):
        if option.configuration:
            used.setdefault(option.machine, {})[option.configuration] = None
    return {machine: list(names) for machine, names in used.items()}


def as_start(value: object) -> datetime | None:
    """Return a shop's start, given as a datetime or as ISO text without a time zone. None stays None."""
    with suppress(ValueError):
        start = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if start is None or (isinstance(start, datetime) and start.tzinfo is None):
            return start
    raise InputError(f"start must be a date and time without a time zone, such as 2027-01-04T06:00, not {show(value)}")


def jobs_by_machine(instance: Instance) -> dict[str, list[int]]:
    """Return the indices of the jobs that may use each machine. The machines come in order of first use."""
    job_indices: dict[str, dict[int, None]] = {}  # the inner dicts are ordered sets
    for index, job in enumerate(instance.jobs):
        for step in job.operations:
            for option in step.options:
                job_indices.setdefault(option.machine, {})[index] = None
    return {machine: list(indices) for machine, indices in job_indices.items()}


def held_spans(instance: Instance, resource: str) -> list[tuple[Time, Time]]:
    """Return the sorted (from, to) pairs in each of which work that is under way holds one unit of a resource."""
    return sorted(span for state in instance.machine_states.values() for span in state.holds.get(resource, ()))


def spans_at_work(instance: Instance, machine: str, begin: Time, end: Time) -> list[tuple[Time, Time]]:
    """Return the stretches between two moments in which a machine is open."""
    calendar = instance.calendars.get(machine)
    return calendar.open_spans(begin, end) if calendar else [(begin, end)]


def held_spans_at_work(instance: Instance, resource: str) -> list[tuple[Time, Time]]:
    """Return the parts of `held_spans` in which their machines are open, so that a unit has to be there."""
    spans = []
    for machine, state in instance.machine_states.items():
        for begin, end in state.holds.get(resource, ()):
            spans += spans_at_work(instance, machine, begin, end)
    return sorted(spans)


def unit_count(instance: Instance, resource: str) -> int:
    """Return how many units of a resource the shop has."""
    return count_of(instance.resources[resource])


def _as_outside(given: object) -> tuple[str, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"outside must be a list of machines, as in [Hardener], not {show(given)}")
    return tuple(dict.fromkeys(as_name(name, "a machine in outside") for name in given))


def _check_last_work(state: MachineState, step_counts: Mapping[str, int]) -> None:
    """Require that the job and the step which a machine ran last exist."""
    if not state.job:
        return
    if state.job not in step_counts:
        raise InputError(f"unknown job {show(state.job)}; {suggest(state.job, step_counts)}")
    step_count = step_counts[state.job]
    if state.step and state.step > step_count:
        raise InputError(f"job {show(state.job)} has no step {state.step}; it has 1 to {step_count}")


def _most_lots(job: Job) -> int:
    return min(job.max_lots, job.demand)


def _given(**values: Any) -> dict[str, Any]:
    """Return the values that are not None."""
    return {name: value for name, value in values.items() if value is not None}
