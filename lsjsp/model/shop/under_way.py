"""A shop that is already at work: where its units are, and what its machines are busy with."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import accumulate

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import Time, as_count, as_mapping, as_name, as_time, settle_fields, text


@dataclass(frozen=True)
class UnderWay:
    """A `quantity` of a job's units arrives at `step`, counted from 1, at the time `at`.

    Past the last step they are finished. Finished units that are `used` have gone into their assembly already.
    """

    step: int
    quantity: int
    at: Time = 0
    _: KW_ONLY
    used: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.used, bool):
            raise InputError(f"used must be true or false, not {show(self.used)}")
        settle_fields(
            self,
            step=as_count(self.step, "step", least=2, most=limits.OPERATIONS),
            quantity=as_count(self.quantity, "quantity"),
            at=as_time(self.at, "at"),
        )


@dataclass(frozen=True)
class MachineState:
    """A machine starts no setup before it is `free`. `job` and `step` are what it ran last.

    `holds` gives, for each resource, the (from, to) pairs in which the machine holds one unit of it until then.
    """

    free: Time = 0
    job: str | None = None
    step: int | None = None
    _: KW_ONLY
    holds: Mapping[str, Sequence[tuple[Time, Time]]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        settle_fields(
            self,
            free=as_time(self.free, "free"),
            job=None if self.job is None else as_name(self.job, "job"),
            step=None if self.step is None else as_count(self.step, "step", most=limits.OPERATIONS),
        )
        if self.step and not self.job:
            raise InputError("step is given without its job; add job")
        holds = as_mapping(self.holds, "holds", "{Operator: [[0, 30]]}")
        settle_fields(self, holds={name: self._as_spans(spans, name) for name, spans in holds.items()})

    def _as_spans(self, given: object, resource: str) -> tuple[tuple[Time, Time], ...]:
        """Return the holds of one resource in order. They must take time, not overlap, and end by `free`."""
        if not isinstance(given, list | tuple) or not all(map(_is_pair, given)):
            raise InputError(f"holds of {show(resource)} must be a list of [from, to] pairs, not {show(given)}")
        spans = sorted((as_time(begin, "from"), as_time(end, "to")) for begin, end in given)
        moments = [moment for span in spans for moment in span]
        moments.append(self.free)
        if moments != sorted(moments) or any(begin == end for begin, end in spans):
            raise InputError(f"holds of {show(resource)} must follow each other, and end by free ({text(self.free)})")
        return tuple(spans)


def _is_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def as_under_way(given: object, steps: int, demand: int) -> tuple[UnderWay, ...]:
    """Return a job's `under_way` as a tuple, once it is known to fit a route of so many `steps` and the `demand`."""
    entries = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else (given,)
    for entry in entries:
        if not isinstance(entry, UnderWay):
            raise InputError(f"under_way must be a list of lsjsp.UnderWay, not of {show(entry)}")
        if entry.step > steps + 1:
            raise InputError(f"under_way: there is no step {entry.step}; use 2 to {steps + 1}, which means finished")
        if entry.used and entry.step <= steps:
            raise InputError(f"under_way: only finished units can be used; give them the step {steps + 1}")
    total = sum(entry.quantity for entry in entries)
    if total > demand:
        raise InputError(f"{total} units are under way, but the demand is {demand}; they are part of it, so raise it")
    return entries


def most_at_once(spans: Iterable[tuple[Time, Time]]) -> int:
    """Return the largest number of spans that overlap at one moment. Spans that only touch do not overlap."""
    events = []
    for begin, end in spans:
        events.append((begin, +1))
        events.append((end, -1))
    events.sort()  # at the same time, ends come first
    open_counts = accumulate(change for _, change in events)
    return max(open_counts, default=0)
