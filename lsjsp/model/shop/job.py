"""A job: its units, its route and its rules, and where its units are if it has begun."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.steps import Alternatives, Operation, with_options
from lsjsp.model.shop.under_way import UnderWay, as_under_way
from lsjsp.model.values import Time, as_count, as_mapping, as_name, as_time, as_time_or_none, settle_fields

Arrivals = list[tuple[Time, int]]  # when, and how many units; earliest first

LABELS = ("step_numbers", "step_names")  # the fields of a job that name its steps for people


@dataclass(frozen=True)
class Job:
    """A job is `demand` units that follow `operations` in at most `max_lots` lots, from `release` on.

    It begins only when the jobs in `after` are complete. Each of its units takes as many finished units of other jobs
    as `needs` says. Some of its units may be `under_way` already. It should be complete when it is `due`, and must be
    by its `deadline`.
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
    deadline: Time | None = None
    step_numbers: Sequence[str] = field(default=(), compare=False)  # for people, as is the next: one for each step
    step_names: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        counts = ["demand", "max_lots", "min_lot_size", "lot_multiple"]
        if self.max_lot_size is not None:
            counts.append("max_lot_size")
        settle_fields(
            self,
            name=as_name(self.name, "name"),
            part=None if self.part is None else as_name(self.part, "part"),
            operations=tuple(map(_simplest_form, self.operations)),
            after=as_after(self.after),
            needs=as_needs(self.needs),
            **{name: as_count(getattr(self, name), name) for name in counts},
            **{name: as_time(getattr(self, name), name) for name in ("release", "weight")},
            **{name: as_time_or_none(getattr(self, name), name) for name in ("due", "deadline")},
        )
        if not self.operations:
            raise InputError("the route is empty; give the job at least one operation")
        step_count = len(self.operations)
        settle_fields(
            self,
            under_way=as_under_way(self.under_way, step_count, self.demand),
            **{name: _as_labels(getattr(self, name), name, step_count) for name in LABELS},
        )
        if self.max_lot_size is not None and self.max_lot_size < self.min_lot_size:
            raise InputError(f"min_lot_size {self.min_lot_size} is above max_lot_size {self.max_lot_size}; change one")


def _as_labels(given: object, what: str, step_count: int) -> tuple[str, ...]:
    """Return a label for each step, which may be empty, or no labels if their number does not match the route."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} must be a list with one text for each step, not {show(given)}")
    if len(given) != step_count:
        return ()  # the route has since been changed, so they no longer apply
    return tuple(as_name(label, what) if label else label for label in given)


def _simplest_form(step: Operation | Alternatives) -> Operation | Alternatives:
    """Return a step as a plain operation if it has only one option."""
    if isinstance(step, Alternatives) and len(step.options) == 1:
        return with_options(step, step.options)
    return step


def as_after(given: object) -> tuple[str, ...]:
    """Return a job's `after` as names of jobs, each of them once."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"after must be a list of jobs, as in [frame], not {show(given)}")
    return tuple(dict.fromkeys(as_name(name, "a job in after") for name in given))


def as_needs(given: object) -> dict[str, int]:
    """Return a job's `needs`: how many units of each component go into one of its units."""
    needs = as_mapping(given, "needs", "{wheel: 2}")
    return {name: as_count(units, f"needs of {show(name)}") for name, units in needs.items()}


def with_resources(job: Job, uses: Callable[[Operation], Mapping[str, str]]) -> Job:
    """Return a copy of a job in which each option also uses the resources that `uses` returns for it."""
    steps = []
    for step in job.operations:
        options = [replace(option, uses={**option.uses, **uses(option)}) for option in step.options]
        steps.append(with_options(step, options))
    return replace(job, operations=steps)


def step_label(job: Job, step: int) -> str:
    """Return what the shop's file calls a step, such as "20 Turn". The `step` is counted from 1."""
    number = job.step_numbers[step - 1] if job.step_numbers else str(step)
    return f"{number} {job.step_names[step - 1]}".strip() if job.step_names else number


def arrivals_by_step(job: Job) -> dict[int, Arrivals]:
    """Return the units that enter the route at each step, in the order of the steps.

    Steps are counted from 1, and finished units enter past the last.
    """
    arrivals = defaultdict[int, Arrivals](list)
    not_begun = units_to_pass(job, 1)
    if not_begun:
        arrivals[1].append((job.release, not_begun))
    for entry in sorted(job.under_way, key=lambda entry: (entry.step, entry.at)):
        arrivals[entry.step].append((entry.at, entry.quantity))
    return dict(arrivals)


def units_to_pass(job: Job, step: int) -> int:
    """Return how many of a job's units have yet to pass a step, counted from 1."""
    return job.demand - sum(entry.quantity for entry in job.under_way if entry.step > step)


def arrival_after(job: Job, step: int, end: Time) -> Time:
    """Return when units that leave a step at `end` are at the next step, or finished if it was the last."""
    transfer = job.operations[step - 1].transfer if step < len(job.operations) else 0
    return end + transfer


def wait_before(job: Job, step: int) -> Time | None:
    """Return how long units may wait at a step after their arrival, or None without a limit. Steps count from 1."""
    return job.operations[step - 2].max_wait if 1 < step <= len(job.operations) else None


def has_waits(job: Job) -> bool:
    """Tell whether any step has a `max_wait` that has an effect, which that of the last step has not."""
    return any(step.max_wait is not None for step in job.operations[:-1])


def in_stock(job: Job) -> Arrivals:
    """Return the arrivals of a job's finished units that an assembly can still take."""
    step_count = len(job.operations)
    return sorted((entry.at, entry.quantity) for entry in job.under_way if entry.step > step_count and not entry.used)


def finished_at(job: Job) -> Time:
    """Return when the last of the units that need no more work is finished, or 0 if there are none."""
    return max((entry.at for entry in job.under_way if entry.step > len(job.operations)), default=0)
