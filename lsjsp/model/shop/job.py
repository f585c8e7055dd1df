"""A job: its units, its route and its rules, and where its units are if it has begun."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.shop.under_way import UnderWay, as_under_way
from lsjsp.model.values import Time, as_count, as_mapping, as_name, as_time, settle_fields

Arrivals = list[tuple[Time, int]]  # when, and how many units; earliest first


LABELS = ("step_numbers", "step_names")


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


def as_after(given: object) -> tuple[str, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"after must be a list of jobs, as in [frame], not {show(given)}")
    return tuple(dict.fromkeys(as_name(name, "a job in after") for name in given))


def as_needs(given: object) -> dict[str, int]:
    needs = as_mapping(given, "needs", "{wheel: 2}")
    return {name: as_count(units, f"needs of {show(name)}") for name, units in needs.items()}


def using(job: Job, uses: Callable[[Operation], Mapping[str, str]]) -> Job:
    """A copy in which each option also uses those resources."""

    def options(step: Operation | Alternatives) -> list[Operation]:
        return [replace(own, transfer=0, uses={**own.uses, **uses(own)}) for own in step.options]

    return replace(job, operations=[Alternatives(options(step), step.transfer) for step in job.operations])


def step_label(job: Job, step: int) -> str:
    """As the shop's file has it, such as 20 Turn."""
    words = job.step_numbers[step - 1] if job.step_numbers else str(step)
    return f"{words} {job.step_names[step - 1]}".strip() if job.step_names else words


def entering(job: Job) -> dict[int, Arrivals]:
    """By step from 1, in order, and past the last for those that are finished."""
    steps = defaultdict[int, Arrivals](list)
    if fresh := units_at(job, 1):
        steps[1].append((job.release, fresh))
    for entry in sorted(job.under_way, key=lambda own: (own.step, own.at)):
        steps[entry.step].append((entry.at, entry.quantity))
    return dict(steps)


def units_at(job: Job, step: int) -> int:
    """That have yet to pass it."""
    return job.demand - sum(entry.quantity for entry in job.under_way if entry.step > step)


def arrival_after(job: Job, step: int, end: Time) -> Time:
    """When the units that leave that step then are at the next one, or finished."""
    return end + (job.operations[step - 1].transfer if step < len(job.operations) else 0)


def in_stock(job: Job) -> Arrivals:
    """Its finished units that an assembly can still take."""
    return sorted((own.at, own.quantity) for own in job.under_way if own.step > len(job.operations) and not own.used)


def finished_at(job: Job) -> Time:
    """When the last of the units is finished that need no more work."""
    return max((entry.at for entry in job.under_way if entry.step > len(job.operations)), default=0)
