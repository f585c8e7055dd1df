"""The steps of a route, and what they need beside their machine."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from lsjsp.model.errors import InputError, at, show
from lsjsp.model.values import Time, as_choice, as_count, as_mapping, as_name, as_time, settle_fields

SETUP, ALL = HOLDS = ("setup", "all")  # for which an operation holds a resource


@dataclass(frozen=True)
class Operation:
    """One step of a route. A lot takes `setup + unit_time × size` on `machine`, then `transfer` to its next step.

    With `units_per_cycle`, `unit_time` is that of a cycle. It `uses` each of those resources for its `setup`, or for
    `all` its time.
    """

    machine: str
    unit_time: Time
    setup: Time = 0
    transfer: Time = 0
    _: KW_ONLY
    configuration: str | None = None
    uses: Mapping[str, str] = field(default_factory=dict, hash=False)
    units_per_cycle: int = 1

    def __post_init__(self) -> None:
        times = {name: as_time(getattr(self, name), name) for name in ("unit_time", "setup", "transfer")}
        uses = as_mapping(self.uses, "uses", "{Setter: setup}")
        settle_fields(
            self,
            machine=as_name(self.machine, "machine"),
            configuration=None if self.configuration is None else as_name(self.configuration, "configuration"),
            uses={name: as_choice(hold, f"use of {show(name)}", HOLDS) for name, hold in uses.items()},
            units_per_cycle=as_count(self.units_per_cycle, "units_per_cycle"),
            **times,
        )

    def processing(self, units: int) -> Time:
        return self.unit_time * -(-units // self.units_per_cycle)

    @property
    def options(self) -> tuple["Operation", ...]:
        return (self,)


@dataclass(frozen=True)
class Alternatives:
    """A step that each lot does on any one of several machines, or in any one of several configurations."""

    options: Sequence[Operation]
    transfer: Time = 0

    def __post_init__(self) -> None:
        settle_fields(self, options=tuple(self.options), transfer=as_time(self.transfer, "transfer"))
        if not self.options:
            raise InputError("options is empty; name at least one machine")
        if any(not isinstance(option, Operation) or option.transfer for option in self.options):
            raise InputError("an option is a machine with its times; give a transfer to the step as a whole")
        for (machine, _), count in Counter((own.machine, own.configuration) for own in self.options).items():
            if count > 1:
                raise InputError(f"machine {show(machine)} is among the options {count} times; keep one")


@dataclass(frozen=True)
class Reconfigurations:
    """One machine's configuration at first, and the time that each change adds to a setup: `times[from][to]`."""

    initial: str
    times: Mapping[str, Mapping[str, Time]]

    def __post_init__(self) -> None:
        times: dict[str, dict[str, Time]] = {}
        for source, row in as_mapping(self.times, "times", "{drill: {mill: 40}}").items():
            with at(f"from {show(source)}"):
                times[source] = {
                    target: as_time(time, f"the time to {show(target)}")
                    for target, time in as_mapping(row, "times", "{mill: 40}").items()
                }
                if times[source].get(source):
                    raise InputError("keeping a configuration takes no time; put that time into the setups")
        settle_fields(self, initial=as_name(self.initial, "initial"), times=times)

    def time(self, source: str | None, target: str | None) -> Time:
        """A source of None is the initial one."""
        source = source or self.initial
        return 0 if target in (None, source) else self.times[source][str(target)]

    def require(self, used: Sequence[str]) -> None:
        for source in dict.fromkeys([self.initial, *used]):
            for target in (own for own in used if own != source and own not in self.times.get(source, ())):
                raise InputError(f"the time from {show(source)} to {show(target)} is missing; add it, as 0 if need be")
