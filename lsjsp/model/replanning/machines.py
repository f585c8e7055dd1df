"""The state in which the kept tasks leave each machine: when it is free, what it is set up for, and what it holds."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from lsjsp.model.replanning.carrying import Carrying
from lsjsp.model.replanning.earlier import Earlier, Step
from lsjsp.model.schedules.duties import duties_of
from lsjsp.model.schedules.holds import holds_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Changeovers, Instance, unit_count
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.resources import Units, count_of, hours_of
from lsjsp.model.shop.under_way import MachineState, most_at_once
from lsjsp.model.values import Time

_Span = tuple[Time, Time]
_Holds = dict[str, list[_Span]]  # by resource


class _SetUpFor(NamedTuple):
    job: str | None
    step: int | None
    configuration: str | None


def with_machines(shop: Instance, earlier: Earlier, carried: Carrying, now: Time) -> Instance:
    """Return the shop with each machine free after its last kept task, and set up for that unless reports differ.

    An outside machine is free from now on, whatever lots it has.
    """
    jobs = {job.name: job for job in shop.jobs}
    work_lists = Schedule(carried.kept).by_machine()
    in_house = [task for task in carried.kept if task.machine not in shop.outside]
    holds = _holds_by_machine(shop, earlier.shop, in_house, now)
    states = {}
    changeovers = dict(shop.changeovers)
    reconfigurations = dict(shop.reconfigurations)
    for machine in shop.machines:
        state = _given_state(machine, shop, earlier)
        if machine in shop.outside:
            states[machine] = MachineState(max(now, state.free), holds=state.holds)
            continue
        last_task = max(reversed(work_lists.get(machine, [])), key=attrgetter("end"), default=None)
        is_busy = last_task is not None and last_task.end > now
        reported = None if is_busy else carried.running.get(machine)
        job_name, step, configuration = _set_up_for(machine, state, last_task, reported, jobs)
        if job_name and job_name not in jobs:  # that order is gone
            if machine in changeovers:
                first_setups = _changeovers_from(job_name, machine, shop, earlier.shop)
                changeovers[machine] = replace(changeovers[machine], initial=first_setups)
            job_name = step = None
        free = max(now, state.free, last_task.end if last_task else 0)
        states[machine] = MachineState(free, job_name, step, holds=holds.get(machine) or state.holds)
        if machine in reconfigurations and configuration:
            reconfigurations[machine] = replace(reconfigurations[machine], initial=configuration)
    resources = _without_units_outside(shop, carried.kept, now)
    return replace(
        shop, machine_states=states, changeovers=changeovers, reconfigurations=reconfigurations, resources=resources
    )


def _without_units_outside(shop: Instance, kept: list[Task], now: Time) -> dict[str, Units]:
    """Return the shop's resources, with each unit absent for as long as a kept task holds it at an outside machine.

    A machine's state cannot say that, since its holds follow each other and end when the machine is free.
    """
    resources = dict(shop.resources)
    unfinished = [task for task in kept if task.end > now]
    for resource, duties in duties_of(shop, unfinished).items():
        units = resources[resource]
        calendars = list(hours_of(units) or [None] * count_of(units))
        for duty in duties:
            if duty.hold.task.machine in shop.outside and duty.end > now and duty.unit <= len(calendars):
                calendar = calendars[duty.unit - 1] or Calendar([(0, None)])
                until = duty.end if hours_of(units) else duty.hold.end  # a tool stays there through the breaks
                calendars[duty.unit - 1] = replace(calendar, closed=[*calendar.closed, (max(now, duty.begin), until)])
        resources[resource] = calendars
    return resources


def _given_state(machine: str, shop: Instance, earlier: Earlier) -> MachineState:
    """Return a machine's state in the shop, or a blank one if that state only stems from an earlier replanning."""
    state = shop.machine_states.get(machine, MachineState())
    was_derived = any(task.machine == machine and task.end == state.free for task in earlier.kept)
    return MachineState() if was_derived else state


def _set_up_for(
    machine: str, state: MachineState, last_task: Task | None, reported: Step | None, jobs: Mapping[str, Job]
) -> _SetUpFor:
    """Return what a machine is reported to run, or else what its last kept task ran, or else what its state says."""
    if last_task:
        assumed = _SetUpFor(last_task.job, last_task.step, last_task.configuration)
    else:
        assumed = _SetUpFor(state.job, state.step, None)
    if not reported or reported[0] not in jobs:
        return assumed
    name, step = reported
    options = jobs[name].operations[step - 1].options if step else ()
    configurations = (option.configuration for option in options if option.machine == machine)
    return _SetUpFor(name, step or None, next(configurations, assumed.configuration))


def _changeovers_from(gone_job: str, machine: str, shop: Instance, earlier_shop: Instance | None) -> list[Time]:
    """Return the changeover into each job from an order that is gone.

    It is the one that the earlier shop had, or that from another order of the same part, or else the longest there is.
    """
    table = shop.changeovers[machine]
    known: dict[str, Time] = {}
    rows = [table.initial, *table.matrix]
    earlier_table = earlier_shop.changeovers.get(machine) if earlier_shop else None
    if earlier_shop and earlier_table:
        earlier_row, part = _row_and_part(gone_job, earlier_shop, earlier_table)
        known = {job.name: time for job, time in zip(earlier_shop.jobs, earlier_row, strict=True)}
        rows_of_part = [table.matrix[index] for index, job in enumerate(shop.jobs) if part and job.part == part]
        rows = rows_of_part or rows
    changeovers = []
    for index, job in enumerate(shop.jobs):
        longest = max(row[index] for row in rows)
        changeovers.append(known.get(job.name, longest))
    return changeovers


def _row_and_part(name: str, shop: Instance, table: Changeovers) -> tuple[tuple[Time, ...], str | None]:
    """Return the changeovers from an order, and its part."""
    for job, row in zip(shop.jobs, table.matrix, strict=True):
        if job.name == name:
            return tuple(row), job.part
    return tuple(table.initial), None  # it was gone from that shop too, so the first setups are those from it


def _holds_by_machine(shop: Instance, earlier_shop: Instance | None, kept: list[Task], now: Time) -> dict[str, _Holds]:
    """Return when each machine's kept tasks hold each resource, from now on.

    Where a breakdown has made kept tasks overlap, they still hold no more units than there are.
    """
    unfinished = [task for task in kept if task.end > now]
    claims = _claims_by_resource(shop, earlier_shop, unfinished)
    holds = defaultdict[str, _Holds](dict)
    for resource in shop.resources:
        capacity = unit_count(shop, resource)
        granted: list[_Span] = []
        for begin, end, machine in sorted(claims[resource]):
            span = _part_that_fits(max(now, begin), end, granted, capacity)
            if span:
                granted.append(span)
                holds[machine].setdefault(resource, []).append(span)
    return holds


def _claims_by_resource(
    shop: Instance, earlier_shop: Instance | None, tasks: list[Task]
) -> defaultdict[str, list[tuple[Time, Time, str]]]:
    """Return the begin, the end and the machine of each hold that the tasks have on each of the shop's resources."""
    current_jobs = {job.name for job in shop.jobs}
    earlier_jobs = {job.name for job in earlier_shop.jobs} if earlier_shop else set()
    gone_jobs = earlier_jobs - current_jobs
    known_holds = [holds_of(shop, (task for task in tasks if task.job in current_jobs))]
    if earlier_shop:
        known_holds.append(holds_of(earlier_shop, (task for task in tasks if task.job in gone_jobs)))
    long_gone = [task for task in tasks if task.job not in current_jobs and task.job not in earlier_jobs]

    claims = defaultdict[str, list[tuple[Time, Time, str]]](list)
    for resource in shop.resources:
        for holds in known_holds:
            claims[resource] += [(hold.begin, hold.end, hold.task.machine) for hold in holds.get(resource, ())]
        if not earlier_shop:
            continue
        for task in long_gone:  # neither shop has its order, so only its machine's earlier state tells
            spans = earlier_shop.machine_states.get(task.machine, MachineState()).holds.get(resource, ())
            claims[resource] += [
                (begin, end, task.machine) for begin, end in spans if task.setup_start < end <= task.end
            ]
    return claims


def _part_that_fits(begin: Time, end: Time, granted: list[_Span], capacity: int) -> _Span | None:
    """Return the longest last part of a span during which a unit of the resource is free, if there is one."""
    releases = [granted_end for _, granted_end in granted if granted_end > begin]
    for start in sorted({begin, *releases}):
        if start < end and most_at_once([*granted, (start, end)]) <= capacity:
            return start, end
    return None
