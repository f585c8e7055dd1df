"""A shop that is already at work: where its units are, and what its machines are busy with."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import accumulate
from typing import Any

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import Time, as_count, as_mapping, as_name, as_time, settle_fields, text


@dataclass(frozen=True)
class UnderWay:
    """So many of a job's units arrive at `step`, counted from 1, at that time. Past the last step they are finished.

    Finished units that are `used` have gone into their assembly already.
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
    """No setup starts before `free`. `job` and `step` are what the machine ran last.

    Until then it `holds` a unit of each of those resources, in each of those (from, to) pairs.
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
        settle_fields(self, holds={name: self._spans(spans, name) for name, spans in holds.items()})

    def _spans(self, given: object, name: str) -> tuple[tuple[Time, Time], ...]:
        pairs: list[Any] = list(given) if isinstance(given, list | tuple) else [None]
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
            raise InputError(f"holds of {show(name)} must be a list of [from, to] pairs, not {show(given)}")
        spans = tuple(sorted((as_time(begin, "from"), as_time(end, "to")) for begin, end in pairs))
        moments = [*(moment for span in spans for moment in span), self.free]
        if moments != sorted(moments) or any(begin == end for begin, end in spans):
            raise InputError(f"holds of {show(name)} must follow each other, and end by free ({text(self.free)})")
        return spans


def as_under_way(given: object, steps: int, demand: int) -> tuple[UnderWay, ...]:
    entries = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else (given,)
    for entry in entries:
        if not isinstance(entry, UnderWay):
            raise InputError(f"under_way must be a list of lsjsp.UnderWay, not of {show(entry)}")
        if entry.step > steps + 1:
            raise InputError(f"under_way: there is no step {entry.step}; use 2 to {steps + 1}, which means finished")
        if entry.used and entry.step <= steps:
            raise InputError(f"under_way: only finished units can be used; give them the step {steps + 1}")
    if (total := sum(entry.quantity for entry in entries)) > demand:
        raise InputError(f"{total} units are under way, but the demand is {demand}; they are part of it, so raise it")
    return entries


def most_at_once(spans: Iterable[tuple[Time, Time]]) -> int:
    changes = sorted(change for begin, end in spans for change in ((begin, 1), (end, -1)))
    return max(accumulate(change for _, change in changes), default=0)
