"""Turning an instance and its rules into `Ticks`: names become numbers, and times become counts of one tick.

Only what has an effect under the rules is counted, so nothing else changes a fingerprint.
"""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from numpy.typing import NDArray

from lsjsp.model import limits
from lsjsp.model.errors import at, show
from lsjsp.model.objectives.functions import Function
from lsjsp.model.objectives.objective import DUE_MEASURES, Objective
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, all_options, held_spans, held_spans_at_work, jobs_by_machine, unit_count
from lsjsp.model.shop.job import Job, finished_at, wait_before
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import ALL, Operation
from lsjsp.model.shop.under_way import MachineState
from lsjsp.model.ticks.begun_jobs import with_demand, with_work_under_way
from lsjsp.model.ticks.goal import Functions
from lsjsp.model.ticks.pricing import to_goal
from lsjsp.model.ticks.routes import SETUPS, Link, Option, Route, Rules, State, Step
from lsjsp.model.ticks.setup_tables import (
    ConfigurationNumbers,
    ReconfigurationTimes,
    changeover_matrix,
    changeover_tables,
    number_configurations,
    reconfiguration_matrix,
    reconfiguration_times,
    representative_times,
)
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.units import Count, common_unit, refuse_large
from lsjsp.model.ticks.variable_lots import with_variable_lots
from lsjsp.model.ticks.windows import ALWAYS, KEPT_CALENDARS, Windows, calendar_times, to_windows
from lsjsp.model.values import Time

_MOST_TICKS_BESIDE_A_FUNCTION = 2**60  # such a sum is rounded anyway, so it only has to fit a search's whole numbers


@dataclass(frozen=True)
class _Relevant:
    """The parts of an instance that have an effect under the rules, still in the user's times.

    The dictionaries of numbers give each name its number in `Ticks`, and are in that order.
    """

    job_numbers: dict[str, int]
    machine_numbers: dict[str, int]  # the machines in use, and then those that only cost energy by idling
    resource_numbers: dict[str, int]  # only the resources that can run short
    configuration_numbers: ConfigurationNumbers
    jobs_by_machine: dict[str, list[int]]  # only the machines in use
    options: list[Operation]
    shift: Time
    changeovers: dict[str, NDArray[Any]]
    reconfigurations: ReconfigurationTimes
    holds: list[tuple[int, Time, Time]]  # a resource, and from when until when work under way holds a unit of it


def to_ticks(
    instance: Instance, seqdep: bool, rules: Rules, objective: Objective, variable: bool, constraint: Function | None
) -> Ticks:
    """Return a problem in whole numbers, or raise an InputError if it is too large. `variable` means variable lots."""
    relevant = _relevant_parts(instance, seqdep, rules, objective)
    tick, count = common_unit(_all_times(instance, relevant, objective))
    jobs = instance.jobs
    machines = tuple(relevant.machine_numbers)
    ticks = Ticks(
        tick=tick,
        routes=tuple(_route(job, relevant, rules, count) for job in jobs),
        machine_names=machines,
        shift_length=count(relevant.shift),
        changeover=changeover_matrix(
            relevant.changeovers, relevant.jobs_by_machine, relevant.machine_numbers, len(jobs), count
        ),
        calendars=_calendars(instance, machines, tick, rules.must_fit_windows),
        rules=rules._replace(allows_overtaking=rules.allows_overtaking and not variable),
        goal=to_goal(instance, objective, machines, tick, count),
        front=objective.measures,
        resource_counts=tuple(unit_count(instance, name) for name in relevant.resource_numbers),
        resource_names=tuple(relevant.resource_numbers),
        hours=tuple(_hours(instance, name, tick) for name in relevant.resource_numbers),
        outside_machines=frozenset(
            number for name, number in relevant.machine_numbers.items() if name in instance.outside
        ),
        reconfiguration=reconfiguration_matrix(relevant.reconfigurations, relevant.configuration_numbers, count),
        decision=objective.decision,
        machine_states=_states(instance, relevant, count),
        held=tuple((resource, count(begin), count(end)) for resource, begin, end in relevant.holds),
        held_at_work=_held_at_work(instance, relevant, count),
        functions=_functions(instance, machines, objective.function, constraint),
    )
    if any(job.under_way for job in jobs):
        ticks = with_work_under_way(ticks, jobs, count, variable)
    all_have_changeovers = relevant.jobs_by_machine.keys() <= {*relevant.changeovers, *instance.outside}
    ticks = replace(ticks, rules=_rules_in_effect(ticks, all_have_changeovers))
    if variable and not ticks.has_begun_jobs:
        ticks = with_variable_lots(ticks)
    _refuse_large_totals(ticks)
    return ticks


def _relevant_parts(instance: Instance, seqdep: bool, rules: Rules, objective: Objective) -> _Relevant:
    visitors = jobs_by_machine(instance)
    machines = list(visitors)
    if objective.energy:
        machines += [name for name, power in instance.power.items() if power.idle and name not in visitors]
    all_have_calendars = visitors.keys() <= {*instance.calendars, *instance.outside}
    shifts_apply = rules.must_fit_windows and not all_have_calendars
    changeovers = changeover_tables(instance, visitors, len(machines)) if seqdep else {}
    reconfigurations = reconfiguration_times(instance)
    options = all_options(instance)
    resources = _scarce_resources(instance, options)
    return _Relevant(
        job_numbers={job.name: number for number, job in enumerate(instance.jobs)},
        machine_numbers={name: number for number, name in enumerate(machines)},
        resource_numbers={name: number for number, name in enumerate(resources)},
        configuration_numbers=number_configurations(reconfigurations),
        jobs_by_machine=visitors,
        options=options,
        shift=(instance.shift_length or 0) if shifts_apply else 0,
        changeovers=changeovers,
        reconfigurations=reconfigurations,
        holds=[
            (number, begin, end) for number, name in enumerate(resources) for begin, end in held_spans(instance, name)
        ],
    )


def _scarce_resources(instance: Instance, options: list[Operation]) -> list[str]:
    """Return the resources that can run short, in order of first use.

    A machine holds one unit at a time, so a resource with a unit for each of its machines is never short. That
    fails if a unit has hours, or an outside machine holds one for each of its lots.
    """
    machines_by_resource: dict[str, set[str]] = {}
    for option in options:
        for resource in sorted(option.uses):
            machines_by_resource.setdefault(resource, set()).add(option.machine)
    for machine, state in instance.machine_states.items():
        for resource in machines_by_resource.keys() & state.holds:
            machines_by_resource[resource].add(machine)
    return [
        name
        for name, machines in machines_by_resource.items()
        if unit_count(instance, name) < len(machines)
        or hours_of(instance.resources[name])
        or not machines.isdisjoint(instance.outside)
    ]


def _all_times(instance: Instance, relevant: _Relevant, objective: Objective) -> set[Time]:
    """Return the times that the tick must divide."""
    times = {relevant.shift}
    times.update(option.unit_time for option in relevant.options)
    times.update(_plain_setup(option, relevant.changeovers) for option in relevant.options)
    for table in relevant.changeovers.values():
        times.update(representative_times(table))
    for job in instance.jobs:
        times.update(_lags(job))
        times.update(step.max_wait or 0 for step in job.operations[:-1])
        times.add(job.deadline or 0)
    for name in relevant.resource_numbers:
        for calendar in filter(None, hours_of(instance.resources[name])):
            times.update(calendar_times(calendar))
    for _, begin, end in _spans_that_need_people(instance, relevant):
        times.update((begin, end))
    for machine in relevant.machine_numbers:
        if machine in instance.calendars:
            times.update(calendar_times(instance.calendars[machine]))
    if objective.weights.keys() & DUE_MEASURES:
        times.update(job.due or 0 for job in instance.jobs)
    times.update(relevant.reconfigurations.values())
    times.update(entry.at for job in instance.jobs for entry in job.under_way)
    for _, begin, end in relevant.holds:
        times.update((begin, end))
    for machine, state in instance.machine_states.items():
        if machine in relevant.jobs_by_machine:
            times.add(state.free)
    return times


def _plain_setup(operation: Operation, machines_with_changeovers: Container[str]) -> Time:
    """Return an operation's setup, or 0 where changeovers take its place."""
    return 0 if operation.machine in machines_with_changeovers else operation.setup


def _lags(job: Job) -> list[Time]:
    """Return the lag before each step: the release, and then the transfers."""
    return [job.release, *(step.transfer for step in job.operations[:-1])]


def _route(job: Job, relevant: _Relevant, rules: Rules, count: Count) -> Route:
    """Return the whole route of a job, as if none of its units were under way."""
    steps = []
    for number, (step, lag) in enumerate(zip(job.operations, _lags(job), strict=True), 1):
        options = tuple(_option(operation, job.demand, relevant, count) for operation in step.options)
        longest_wait = wait_before(job, number)
        steps.append(Step(options, count(lag), None if longest_wait is None else count(longest_wait)))
    # A job in `after` is waited for as a whole, which a link says with 0 units.
    units_by_supplier = dict(job.needs) | dict.fromkeys(job.after, 0)
    links = sorted(Link(relevant.job_numbers[supplier], units) for supplier, units in units_by_supplier.items())
    route = Route(
        demand=job.demand,
        max_lots=job.max_lots,
        steps=tuple(steps),
        smallest_lot=job.min_lot_size,
        largest_lot=job.max_lot_size or job.demand,
        lot_multiple=job.lot_multiple,
        job=relevant.job_numbers[job.name],
        links=tuple(links),
        release=count(job.release),
        fixed_lots=rules.fixed_lots and not job.under_way,
        deadline=None if job.deadline is None else count(job.deadline),
    )
    return with_demand(route, job, job.demand)  # which tightens the limits on lots to what the demand allows


def _option(operation: Operation, demand: int, relevant: _Relevant, count: Count) -> Option:
    resources = relevant.resource_numbers
    uses = [(resources[name], hold == ALL) for name, hold in operation.uses.items() if name in resources]
    return Option(
        machine=relevant.machine_numbers[operation.machine],
        unit_time=count(operation.unit_time),
        setup=count(_plain_setup(operation, relevant.changeovers)),
        units_per_cycle=min(operation.units_per_cycle, demand) if operation.unit_time else 1,
        configuration=relevant.configuration_numbers.get((operation.machine, operation.configuration), 0),
        uses=tuple(sorted(uses)),
    )


def _calendars(instance: Instance, machines: tuple[str, ...], tick: Time, fits: bool) -> tuple[Windows | None, ...]:
    """Return each machine's windows, or None where it has no calendar or one without effect."""
    converted: dict[tuple[Calendar, bool], Windows | None] = {}
    by_machine = []
    window_count = 0
    for machine in machines:
        calendar = instance.calendars.get(machine)
        may_pause = not fits or machine in instance.outside
        if calendar and (calendar, may_pause) not in converted:
            with at(f"calendar of {show(machine)}"):
                in_ticks = _calendar_in_ticks(calendar, tick, join=may_pause)
            converted[calendar, may_pause] = None if in_ticks == ALWAYS and may_pause else in_ticks
        windows = converted[calendar, may_pause] if calendar else None
        by_machine.append(windows)
        if windows:
            window_count += len(windows.spans)
        limits.within(window_count, limits.ALL_WINDOWS, "windows or more in all calendars", "leave out late closures")
    return tuple(by_machine)


def _hours(instance: Instance, resource: str, tick: Time) -> tuple[Windows, ...]:
    """Return when each unit of a resource is there, or nothing if all of them always are."""
    with at(f"hours of {show(resource)}"):
        calendars = hours_of(instance.resources[resource])
        hours = [_calendar_in_ticks(calendar, tick, join=True) if calendar else ALWAYS for calendar in calendars]
    return () if set(hours) <= {ALWAYS} else tuple(hours)


def _spans_that_need_people(instance: Instance, relevant: _Relevant) -> list[tuple[int, Time, Time]]:
    """Return each resource that has hours, with the times at which work under way needs a unit of it to be there."""
    return [
        (number, begin, end)
        for name, number in relevant.resource_numbers.items()
        if hours_of(instance.resources[name])
        for begin, end in held_spans_at_work(instance, name)
    ]


def _held_at_work(instance: Instance, relevant: _Relevant, count: Count) -> tuple[tuple[int, int, int], ...]:
    spans = _spans_that_need_people(instance, relevant)
    return tuple((resource, count(begin), count(end)) for resource, begin, end in spans)


@lru_cache(maxsize=KEPT_CALENDARS)
def _calendar_in_ticks(calendar: Calendar, tick: Time, join: bool) -> Windows:
    return to_windows(calendar, lambda time: int(time // tick), join)


def _states(instance: Instance, relevant: _Relevant, count: Count) -> tuple[State, ...]:
    """Return each machine's state, or nothing if no machine in use is at work."""
    states = []
    for machine in relevant.machine_numbers:
        given = instance.machine_states.get(machine)
        if given and machine in relevant.jobs_by_machine:
            if machine in instance.outside:  # what it ran last spares no setup
                given = MachineState(given.free)
            last_job = relevant.job_numbers.get(given.job or "", -1)
            last_step = (given.step or 0) - 1
            states.append(State(free=count(given.free), job=last_job, step=last_step))
        else:
            states.append(State())
    return () if set(states) == {State()} else tuple(states)


def _functions(
    instance: Instance, machines: tuple[str, ...], measure: Function | None, constraint: Function | None
) -> Functions:
    if not (measure or constraint):
        return Functions()
    by_job = []
    for job in instance.jobs:
        due = math.inf if job.due is None else float(job.due)
        by_job.append((float(finished_at(job)), float(job.release), due, float(job.weight)))
    places = {machine: place for place, machine in enumerate(instance.machines)}
    return Functions(
        measure=measure,
        constraint=constraint,
        by_job=tuple(by_job),
        machine_places=tuple(places[machine] for machine in machines),
    )


def _rules_in_effect(ticks: Ticks, all_have_changeovers: bool) -> Rules:
    """Return the rules, with each one switched off that can have no effect on these routes."""
    rules = ticks.rules
    routes = ticks.routes
    some_job_has_several_routes = len(routes) > len(ticks.last_routes)
    has_several_lots = any(route.max_lots > 1 for route in routes) or some_job_has_several_routes
    may_overtake = rules.allows_overtaking and any(
        route.max_lots > 1 and len(route.steps) > 1 and not route.is_flexible for route in routes
    )
    step_may_repeat = has_several_lots or bool(ticks.machine_states)
    spares_no_setup = all_have_changeovers or (rules.setups == "new_step" and not step_may_repeat)
    return rules._replace(
        allows_overtaking=may_overtake,
        has_equal_lots=rules.has_equal_lots and has_several_lots,
        forbids_intermingling=(rules.forbids_intermingling or rules.forbids_idling) and has_several_lots,
        forbids_idling=rules.forbids_idling and has_several_lots,
        fixed_lots=any(route.least_lots > 1 for route in routes),
        setups=SETUPS[0] if spares_no_setup else rules.setups,
    )


def _refuse_large_totals(ticks: Ticks) -> None:
    """Raise an InputError if a schedule's times or its value could be too large to be exact."""
    refuse_large(ticks.to_time(ticks.horizon), ticks.tick, "the total work")
    ceiling = ticks.ceiling(ticks.horizon)
    if not ticks.goal.function or ceiling > _MOST_TICKS_BESIDE_A_FUNCTION:
        refuse_large(ticks.to_value(ceiling), ticks.goal.tick, "the objective")
