"""Checking and ordering the links between jobs that wait for other jobs.

A job begins only `after` certain jobs are complete. An *assembly* `needs` finished units of its *components*.
"""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.job import Job, units_to_pass

_MOST_NAMED_IN_CYCLE = 8  # in the message that refuses it


def check_links(jobs: Sequence[Job]) -> None:
    """Raise an InputError if a link names no job, if links form a cycle, or if an assembly cannot be supplied."""
    _check_names(jobs)
    suppliers_first(jobs)  # refuses a cycle
    _check_supplies(jobs)


def _check_names(jobs: Sequence[Job]) -> None:
    known = dict.fromkeys(job.name for job in jobs)
    for job in jobs:
        for rule, names in (("after", job.after), ("needs", job.needs)):
            for name in names:
                if name not in known:
                    fix = suggest(name, (other for other in known if other != job.name))
                    raise InputError(f"job {show(job.name)}: {rule} names the unknown job {show(name)}; {fix}")


def _check_supplies(jobs: Sequence[Job]) -> None:
    """Require that each component goes into only one assembly, and makes enough units for it."""
    supply = {job.name: _unused_units(job) for job in jobs}
    assembly_of: dict[str, str] = {}
    for job in jobs:
        for component, units_each in job.needs.items():
            first_assembly = assembly_of.setdefault(component, job.name)
            if first_assembly != job.name:
                raise InputError(
                    f"job {show(component)} is needed by both {show(first_assembly)} and {show(job.name)}; "
                    "make a job of it for each"
                )
            to_assemble = units_to_pass(job, 1)
            needed = units_each * to_assemble
            if supply[component] < needed:
                raise InputError(
                    f"job {show(job.name)} needs {units_each} × {to_assemble} units of {show(component)}, "
                    f"which makes only {supply[component]}; raise its demand to {needed}"
                )


def _unused_units(job: Job) -> int:
    """Return a job's demand without the units that its assembly has taken already."""
    return job.demand - sum(entry.quantity for entry in job.under_way if entry.used)


def suppliers_first(jobs: Sequence[Job]) -> list[Job]:
    """Return the jobs in an order in which each follows those that it waits for."""
    by_name = {job.name: job for job in jobs}
    waits_for = {job.name: (*job.after, *job.needs) for job in jobs}
    return [by_name[name] for name in topological_order(waits_for, "jobs")]


def topological_order(waits_for: Mapping[str, Iterable[str]], what: str) -> list[str]:
    """Return the names in an order in which each follows those that it waits for, or raise an InputError on a cycle."""
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]  # each name waits for the next, and the last is the first again
        first, *rest = map(show, cycle)
        if len(rest) > _MOST_NAMED_IN_CYCLE:
            rest = [*rest[: _MOST_NAMED_IN_CYCLE - 2], "...", first]
        chain = ", which waits for ".join(rest)
        raise InputError(f"the {what} form a cycle: {first} waits for {chain}; remove one of these links") from None


def demands_for(jobs: Sequence[Job], demand: int) -> dict[str, int]:
    """Return each job's demand: what its assembly needs if it is a component, and otherwise the given `demand`."""
    demands: dict[str, int] = {}
    for job in reversed(suppliers_first(jobs)):
        job_demand = demands.setdefault(job.name, demand)
        for component, units_each in job.needs.items():
            demands[component] = units_each * job_demand
    return demands


def assemblies_of(jobs: Sequence[Job]) -> dict[str, str]:
    """Return the name of the job that needs each component, by the component's name."""
    return {component: job.name for job in jobs for component in job.needs}
