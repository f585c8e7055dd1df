"""The steps of a route, and what they need beside their machine."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_choice, as_count, as_mapping, as_name, as_time, as_time_or_none, settle_fields

# The part of an operation for which it holds a resource.
SETUP = "setup"
ALL = "all"
HOLDS = (SETUP, ALL)


@dataclass(frozen=True)
class Operation:
    """An operation is one step of a route, on one machine.

    A lot takes `setup + unit_time × size` on `machine`, and then `transfer` to reach its next step. With
    `units_per_cycle`, `unit_time` is that of a cycle. `uses` says for each resource whether the operation holds it for
    its `setup`, or for `all` its time. Once a lot has reached its next step, it must begin there within `max_wait`.
    """

    machine: str
    unit_time: Time
    setup: Time = 0
    transfer: Time = 0
    _: KW_ONLY
    configuration: str | None = None
    uses: Mapping[str, str] = field(default_factory=dict, hash=False)
    units_per_cycle: int = 1
    max_wait: Time | None = None

    def __post_init__(self) -> None:
        times = {name: as_time(getattr(self, name), name) for name in ("unit_time", "setup", "transfer")}
        uses = as_mapping(self.uses, "uses", "{Setter: setup}")
        settle_fields(
            self,
            machine=as_name(self.machine, "machine"),
            configuration=None if self.configuration is None else as_name(self.configuration, "configuration"),
            uses={name: as_choice(hold, f"use of {show(name)}", HOLDS) for name, hold in uses.items()},
            units_per_cycle=as_count(self.units_per_cycle, "units_per_cycle"),
            max_wait=as_time_or_none(self.max_wait, "max_wait"),
            **times,
        )

    def processing(self, units: int) -> Time:
        """Return the processing time of a lot of so many units, without its setup."""
        cycles = -(-units // self.units_per_cycle)  # rounded up
        return self.unit_time * cycles

    @property
    def options(self) -> tuple["Operation", ...]:
        """Return the operation as its step's only option, so that it can be treated like `Alternatives`."""
        return (self,)


@dataclass(frozen=True)
class Alternatives:
    """Each lot does this step on any one of several machines, or in any one of several configurations."""

    options: Sequence[Operation]
    transfer: Time = 0
    _: KW_ONLY
    max_wait: Time | None = None

    def __post_init__(self) -> None:
        settle_fields(
            self,
            options=tuple(self.options),
            transfer=as_time(self.transfer, "transfer"),
            max_wait=as_time_or_none(self.max_wait, "max_wait"),
        )
        if not self.options:
            raise InputError("options is empty; name at least one machine")
        if any(not isinstance(option, Operation) or option.transfer for option in self.options):
            raise InputError("an option is a machine with its times; give a transfer to the step as a whole")
        if any(option.max_wait is not None for option in self.options):
            raise InputError("an option is a machine with its times; give max_wait to the step as a whole")
        counts = Counter((option.machine, option.configuration) for option in self.options)
        for (machine, _), count in counts.items():
            if count > 1:
                raise InputError(f"machine {show(machine)} is among the options {count} times; keep one")


def with_options(step: Operation | Alternatives, options: Iterable[Operation]) -> Operation | Alternatives:
    """Return a step with other options, and with its own transfer and longest wait. One option is a plain operation."""
    bare_options = [replace(option, transfer=0, max_wait=None) for option in options]
    if len(bare_options) == 1:
        return replace(bare_options[0], transfer=step.transfer, max_wait=step.max_wait)
    return Alternatives(bare_options, step.transfer, max_wait=step.max_wait)


@dataclass(frozen=True)
class Reconfigurations:
    """A machine begins in the `initial` configuration, and each change adds `times[from][to]` to a setup."""

    initial: str
    times: Mapping[str, Mapping[str, Time]]

    def __post_init__(self) -> None:
        times: dict[str, dict[str, Time]] = {}
        for source, row in as_mapping(self.times, "times", "{drill: {mill: 40}}").items():
            with at(f"from {show(source)}"):
                times[source] = _as_times_from(source, row)
        settle_fields(self, initial=as_name(self.initial, "initial"), times=times)

    def time(self, source: str | None, target: str | None) -> Time:
        """Return the time to change configuration. None is the initial `source`, or a `target` that needs no change."""
        source = source or self.initial
        if target is None or target == source:
            return 0
        return self.times[source][str(target)]

    def require(self, used: Sequence[str]) -> None:
        """Raise an InputError unless there is a time to each `used` configuration from the others and the initial."""
        for source in dict.fromkeys([self.initial, *used]):
            known_targets = self.times.get(source, ())
            for target in used:
                if target != source and target not in known_targets:
                    fix = "add it, as 0 if need be"
                    raise InputError(f"the time from {show(source)} to {show(target)} is missing; {fix}")


def _as_times_from(source: str, given: object) -> dict[str, Time]:
    """Return the times to change from one configuration, by their target."""
    row = as_mapping(given, "times", "{mill: 40}")
    times = {target: as_time(time, f"the time to {show(target)}") for target, time in row.items()}
    if times.get(source):
        raise InputError("keeping a configuration takes no time; put that time into the setups")
    return times
