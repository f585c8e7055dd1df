"""Jobs that wait for other jobs: `after` and `needs`."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.job import Job, units_at

_NAMED = 8  # of the jobs in a cycle


def check_links(jobs: Sequence[Job]) -> None:
    demands = {job.name: job.demand - sum(own.quantity for own in job.under_way if own.used) for job in jobs}
    takers = dict[str, str]()
    for job in jobs:
        for rule, names in (("after", job.after), ("needs", job.needs)):
            for name in (name for name in names if name not in demands):
                fix = suggest(name, (other for other in demands if other != job.name))
                raise InputError(f"job {show(job.name)}: {rule} names the unknown job {show(name)}; {fix}")
    suppliers_first(jobs)
    for job in jobs:
        for name, units in job.needs.items():
            if takers.setdefault(name, job.name) != job.name:
                raise InputError(
                    f"job {show(name)} is needed by both {show(takers[name])} and {show(job.name)}; "
                    "make a job of it for each"
                )
            if demands[name] < units * (count := units_at(job, 1)):
                raise InputError(
                    f"job {show(job.name)} needs {units} × {count} units of {show(name)}, which makes only "
                    f"{demands[name]}; raise its demand to {units * count}"
                )


def suppliers_first(jobs: Sequence[Job]) -> list[Job]:
    named = {job.name: job for job in jobs}
    return [named[name] for name in in_order({job.name: (*job.after, *job.needs) for job in jobs}, "jobs")]


def in_order(waits_for: Mapping[str, Iterable[str]], what: str) -> list[str]:
    """Each name behind those that it waits for."""
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        first, *rest = map(show, error.args[1][::-1])
        rest = rest if len(rest) <= _NAMED else [*rest[: _NAMED - 2], "...", first]
        raise InputError(
            f"the {what} form a cycle: {first} waits for {', which waits for '.join(rest)}; remove one of these links"
        ) from None


def demands_for(jobs: Sequence[Job], demand: int) -> dict[str, int]:
    """Where every job that is no component has that demand."""
    demands: dict[str, int] = {}
    for job in reversed(suppliers_first(jobs)):
        own = demands.setdefault(job.name, demand)
        demands |= {name: units * own for name, units in job.needs.items()}
    return demands


def assemblies_of(jobs: Sequence[Job]) -> dict[str, str]:
    """For each component, the job that needs it."""
    return {name: job.name for job in jobs for name in job.needs}
