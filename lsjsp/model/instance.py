"""A shop's data, validated once."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import Time, as_count, as_name, as_time


def _store(target: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(target, name, value)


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
class Operation:
    """One step of a route. A lot takes `setup + unit_time × size` on `machine`."""

    machine: str
    unit_time: Time
    setup: Time = 0

    def __post_init__(self) -> None:
        _store(
            self,
            machine=as_name(self.machine, "machine"),
            unit_time=as_time(self.unit_time, "unit_time"),
            setup=as_time(self.setup, "setup"),
        )


@dataclass(frozen=True)
class Job:
    """`demand` units that follow `operations` in at most `max_lots` lots."""

    name: str
    demand: int
    max_lots: int
    operations: Sequence[Operation]

    def __post_init__(self) -> None:
        _store(
            self,
            name=as_name(self.name, "name"),
            demand=as_count(self.demand, "demand"),
            max_lots=as_count(self.max_lots, "max_lots"),
            operations=tuple(self.operations),
        )
        if not self.operations:
            raise InputError("the route is empty; give the job at least one operation")


@dataclass(frozen=True)
class Changeovers:
    """One machine's setups: `initial[job]` and `matrix[previous job][job]`, in the order of the jobs."""

    initial: Sequence[Time]
    matrix: Sequence[Sequence[Time]]

    def __post_init__(self) -> None:
        if isinstance(self.matrix, str | Mapping) or not isinstance(self.matrix, Iterable):
            raise InputError(f"matrix must be a list of rows, not {show(self.matrix)}")
        rows = tuple(_times(row, f"matrix row {i}") for i, row in enumerate(self.matrix, 1))
        _store(self, initial=_times(self.initial, "initial"), matrix=rows)


@dataclass(frozen=True)
class Instance:
    """Machines and jobs, with the shift length and changeovers that some variants need."""

    name: str
    machines: Sequence[str]
    jobs: Sequence[Job]
    shift_length: Time | None = None
    changeovers: Mapping[str, Changeovers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _store(
            self,
            name=as_name(self.name, "name"),
            machines=tuple(as_name(machine, "a machine's name") for machine in self.machines),
            jobs=tuple(self.jobs),
            shift_length=None if self.shift_length is None else as_time(self.shift_length, "shift_length"),
            changeovers=dict(self.changeovers),
        )
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if self.shift_length == 0:
            raise InputError("shift_length must be more than 0")
        limits.within(len(self.machines), limits.MACHINES, "machines")
        limits.within(self._operation_count, limits.OPERATIONS, "operations (steps × lots)", "use fewer lots")
        _no_repeats(self.machines, "machine")
        _no_repeats((job.name for job in self.jobs), "job")
        self._check_routes()
        for machine, table in self.changeovers.items():
            with at(f"changeovers of {show(machine)}"):
                self._check_changeovers(machine, table)

    def __repr__(self) -> str:
        parts = [f"{len(self.jobs)} jobs", f"{len(self.machines)} machines", f"up to {self._operation_count} tasks"]
        parts += [f"shifts of {self.shift_length}"] * bool(self.shift_length) + ["changeovers"] * bool(self.changeovers)
        return f"<Instance {self.name!r}: {', '.join(parts)}>"

    @property
    def _operation_count(self) -> int:
        """How many operations a schedule has if it uses every lot."""
        return sum(min(job.max_lots, job.demand) * len(job.operations) for job in self.jobs)

    def override(
        self, demand: int | None = None, max_lots: int | None = None, shift_length: Time | None = None
    ) -> "Instance":
        """A copy in which the given values replace the instance's own, for every job."""
        changes = {k: v for k, v in {"demand": demand, "max_lots": max_lots}.items() if v is not None}
        jobs = [replace(job, **changes) for job in self.jobs]  # type: ignore[arg-type]
        return replace(self, jobs=jobs, shift_length=self.shift_length if shift_length is None else shift_length)

    def _check_routes(self) -> None:
        known = set(self.machines)
        for job in self.jobs:
            for step, operation in enumerate(job.operations, 1):
                if operation.machine not in known:
                    raise InputError(
                        f"job {show(job.name)}, step {step}: unknown machine {show(operation.machine)}; "
                        + suggest(operation.machine, self.machines)
                    )

    def _check_changeovers(self, machine: str, table: Changeovers) -> None:
        if machine not in self.machines:
            raise InputError(f"unknown machine; {suggest(machine, self.machines)}")
        lengths = {"initial": len(table.initial), "matrix": len(table.matrix)}
        lengths |= {f"matrix row {i}": len(row) for i, row in enumerate(table.matrix, 1)}
        for what, length in lengths.items():
            if length != len(self.jobs):
                raise InputError(f"{what} has {length} entries; it needs {len(self.jobs)}, one for each job")


def visitors(instance: Instance, machine: str) -> list[int]:
    """The jobs that use a machine, by number."""
    return [j for j, job in enumerate(instance.jobs) if any(op.machine == machine for op in job.operations)]
