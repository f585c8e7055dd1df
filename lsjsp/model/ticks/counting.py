"""From an instance and its rules to ticks."""

import math
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.objectives.functions import MEASURE_DECIMALS, Function
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, all_options, configurations, held, visitors
from lsjsp.model.shop.job import Job, finished_at
from lsjsp.model.shop.steps import ALL, Operation
from lsjsp.model.ticks.begun_jobs import sized, with_work_under_way
from lsjsp.model.ticks.goal import Functions, Goal
from lsjsp.model.ticks.routes import SETUPS, Link, Option, Route, Rules, State, Step
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.variable_lots import with_variable_lots
from lsjsp.model.ticks.windows import ALWAYS, KEPT_CALENDARS, Windows, calendar_times, to_windows
from lsjsp.model.values import Time, decimals, tidy

Counter = Callable[[Time], int]
_MOST_TICKS_BESIDE_A_FUNCTION = 2**60  # such a sum is rounded anyway, so it only has to fit a search's whole numbers


def to_ticks(
    instance: Instance, seqdep: bool, rules: Rules, objective: Objective, variable: bool, constraint: Function | None
) -> Ticks:
    """Only what has an effect under these rules is counted, so nothing else changes a fingerprint."""
    jobs, users = instance.jobs, visitors(instance)
    idling = [name for name, power in instance.power.items() if objective.energy and power.idle and name not in users]
    names = (*users, *idling)
    shift = (instance.shift_length or 0) if rules.fits and not users.keys() <= instance.calendars.keys() else 0
    if seqdep and users.keys() & instance.changeovers.keys():
        slots = len(names) * len(jobs) ** 2
        limits.within(slots, limits.CHANGEOVER_SLOTS, "changeovers under seqdep (all machines in use × jobs²)")
    tables = {m: _changeovers(instance, m, among) for m, among in users.items() if seqdep and m in instance.changeovers}
    options, changes = all_options(instance), _changes(instance)
    times = {shift, *(o.unit_time for o in options), *(0 if o.machine in tables else o.setup for o in options)}
    times.update(*map(_representatives, tables.values()), *map(_lags, jobs))
    times.update(*(calendar_times(instance.calendars[name]) for name in names if name in instance.calendars))
    times.update(job.due or 0 for job in jobs if objective.tardiness)
    times.update(changes.values(), (own.at for job in jobs for own in job.under_way))
    scarce = {name: i for i, name in enumerate(_scarce(instance, options))}
    holds = [(i, *span) for name, i in scarce.items() for span in held(instance, name)]
    times.update(*(own[1:] for own in holds), (own.free for m, own in instance.machine_states.items() if m in users))
    tick, count = _common_unit(times)

    numbers, changeover = {name: i for i, name in enumerate(names)}, None
    if tables:
        changeover = np.zeros((len(names), len(jobs) + 1, len(jobs)), np.int64)
        for machine, rows in tables.items():
            among = np.ix_([*users[machine], len(jobs)], users[machine])
            changeover[numbers[machine]][among] = _counted(rows, count)
    places = {job.name: j for j, job in enumerate(jobs)}
    kinds = {kind: i for i, kind in enumerate(dict.fromkeys((m, target) for m, _, target in changes), 1)}

    def option(own: Operation, demand: int) -> Option:
        setup, kind = 0 if own.machine in tables else count(own.setup), kinds.get((own.machine, own.configuration), 0)
        uses = tuple(sorted((scarce[name], hold == ALL) for name, hold in own.uses.items() if name in scarce))
        cycle = min(own.units_per_cycle, demand) if own.unit_time else 1
        return Option(numbers[own.machine], count(own.unit_time), setup, cycle, kind, uses)

    reconfiguration = np.zeros((len(kinds) + 1,) * 2, np.int64) if changes else None
    for (machine, source, target), time in changes.items():
        assert reconfiguration is not None
        reconfiguration[kinds.get((machine, source), 0), kinds[machine, target]] = count(time)
    routes = tuple(_route(job, places, option, count, rules) for job in jobs)
    calendars = _windows(instance, names, tick, rules.fits)
    goal = _goal(instance, objective, names, tick, count)
    rules = rules._replace(overtaking=rules.overtaking and not variable)
    ticks = replace(
        Ticks(tick, routes, names, count(shift), changeover, calendars, rules, goal, objective.measures),
        resources=tuple(instance.resources[name] for name in scarce),
        reconfiguration=reconfiguration,
        decision=objective.decision,
        states=_states(instance, names, users, places, count),
        held=tuple((resource, count(begin), count(end)) for resource, begin, end in holds),
        functions=_functions(instance, names, objective.function, constraint),
    )
    if any(job.under_way for job in jobs):
        ticks = with_work_under_way(ticks, jobs, count, variable)
    ticks = replace(ticks, rules=_in_effect(ticks, every_table=users.keys() <= tables.keys()))
    ticks = with_variable_lots(ticks) if variable and not ticks.under_way else ticks
    _refuse_large(ticks.to_time(ticks.horizon), tick, "the total work")
    ceiling = ticks.ceiling(ticks.horizon)
    if not goal.function or ceiling > _MOST_TICKS_BESIDE_A_FUNCTION:
        _refuse_large(ticks.to_value(ceiling), goal.tick, "the objective")
    return ticks


def _functions(
    instance: Instance, machines: tuple[str, ...], measure: Function | None, constraint: Function | None
) -> Functions:
    if not (measure or constraint):
        return Functions()
    by_job = tuple(
        (
            float(finished_at(job)),
            float(job.release),
            math.inf if job.due is None else float(job.due),
            float(job.weight),
        )
        for job in instance.jobs
    )
    places = {machine: place for place, machine in enumerate(instance.machines)}
    return Functions(measure, constraint, by_job, tuple(places[machine] for machine in machines))


def _common_unit(numbers: Iterable[Time]) -> tuple[Time, Counter]:
    """The largest that divides them all, and what counts one of them in it."""
    distinct = set(numbers)
    scale = 10 ** max(map(decimals, distinct))
    divisor = math.gcd(*(int(number * scale) for number in distinct)) or 1
    unit = tidy(Decimal(divisor) / scale)
    _refuse_large(max(distinct), unit, "a number")
    return unit, {number: int(number * scale) // divisor for number in (0, *distinct)}.__getitem__


def _lags(job: Job) -> list[Time]:
    return [job.release, *(step.transfer for step in job.operations[:-1])]


def _changes(instance: Instance) -> dict[tuple[str, str | None, str | None], Time]:
    """By machine, from and to, where any takes time. From None is from the initial configuration."""
    changes: dict[tuple[str, str | None, str | None], Time] = {}
    used = configurations(instance)
    limits.within(sum(map(len, used.values())), limits.CONFIGURATIONS, "configurations")
    for machine, names in used.items():
        own = {(machine, a, b): instance.reconfigurations[machine].time(a, b) for a in (None, *names) for b in names}
        changes.update(own.items() if any(own.values()) else ())
    return changes


def _scarce(instance: Instance, options: list[Operation]) -> list[str]:
    """In order of first use. A machine holds one unit at a time, so a resource with one for each is never short."""
    machines: dict[str, set[str]] = {}
    for option in options:
        for name in sorted(option.uses):
            machines.setdefault(name, set()).add(option.machine)
    for machine, state in instance.machine_states.items():
        for name in machines.keys() & state.holds:
            machines[name].add(machine)
    return [name for name, own in machines.items() if instance.resources[name] < len(own)]


def _route(
    job: Job, jobs: dict[str, int], option: Callable[[Operation, int], Option], count: Counter, rules: Rules
) -> Route:
    steps = tuple(
        Step(tuple(option(own, job.demand) for own in step.options), count(lag))
        for step, lag in zip(job.operations, _lags(job), strict=True)
    )
    links = sorted(Link(jobs[name], units) for name, units in (dict(job.needs) | dict.fromkeys(job.after, 0)).items())
    sizes: dict[str, Any] = sized(job, job.demand) | {"fixed_lots": rules.fixed_lots and not job.under_way}
    return Route(steps=steps, job=jobs[job.name], links=tuple(links), release=count(job.release), **sizes)


def _states(
    instance: Instance, names: tuple[str, ...], users: Container[str], jobs: dict[str, int], count: Counter
) -> tuple[State, ...]:
    given = (instance.machine_states.get(name) if name in users else None for name in names)
    states = [
        State(count(own.free), jobs.get(own.job or "", -1), (own.step or 0) - 1) if own else State() for own in given
    ]
    return tuple(states) if set(states) != {State()} else ()


def _in_effect(ticks: Ticks, every_table: bool) -> Rules:
    rules, routes = ticks.rules, ticks.routes
    split = any(route.lots > 1 for route in routes) or len(routes) > len(ticks.last_routes)
    idle = every_table or (rules.setups == "new_step" and not (split or ticks.states))
    return rules._replace(
        overtaking=rules.overtaking and any(r.lots > 1 and len(r.steps) > 1 and not r.flexible for r in routes),
        equal=rules.equal and split,
        together=(rules.together or rules.gapless) and split,
        gapless=rules.gapless and split,
        fixed_lots=any(route.least_lots > 1 for route in routes),
        setups=SETUPS[0] if idle else rules.setups,
    )


def _windows(instance: Instance, machines: tuple[str, ...], tick: Time, fits: bool) -> tuple[Windows | None, ...]:
    made: dict[Calendar | None, Windows | None] = {None: None}
    found, total = [], 0
    for machine in machines:
        if (calendar := instance.calendars.get(machine)) and calendar not in made:
            with at(f"calendar of {show(machine)}"):
                own = _in_ticks(calendar, tick, join=not fits)
            made[calendar] = None if own == ALWAYS and not fits else own
        found.append(windows := made[calendar])
        total += len(windows.spans) if windows else 0
        limits.within(total, limits.ALL_WINDOWS, "windows or more in all calendars", "leave out late closures")
    return tuple(found)


@lru_cache(maxsize=KEPT_CALENDARS)
def _in_ticks(calendar: Calendar, tick: Time, join: bool) -> Windows:
    return to_windows(calendar, lambda time: int(time // tick), join)


def _goal(instance: Instance, objective: Objective, names: tuple[str, ...], tick: Time, count: Counter) -> Goal:
    def priced(weight: Time, factors: Iterable[Time]) -> list[Time]:
        return [tidy(weight * factor * tick) for factor in factors]

    jobs, powers = instance.jobs, [instance.power.get(name) for name in names]
    single = [*priced(1, (objective.makespan, objective.setup_time)), objective.lots]
    flow = priced(objective.flow_time, (job.weight for job in jobs))
    late = priced(objective.tardiness, (0 if job.due is None else job.weight for job in jobs))
    busy = priced(objective.energy, (power.busy - power.idle if power else 0 for power in powers))
    idle = priced(objective.energy, (power.idle if power else 0 for power in powers))
    function = tidy(Decimal(objective.function_weight).scaleb(-MEASURE_DECIMALS)) if objective.function else 0
    unit, price = _common_unit([function, *single, *flow, *late, *busy, *idle])
    due = tuple(count(job.due or 0) if own else 0 for job, own in zip(jobs, late, strict=True))
    by_job, by_machine = ([tuple(map(price, row)) for row in rows] for rows in ((flow, late), (busy, idle)))
    return Goal._make((unit, *map(price, single), *by_job, due, *by_machine, 0, 0, price(function)))


def _changeovers(instance: Instance, machine: str, jobs: list[int]) -> NDArray[Any]:
    """Among these jobs, with the first setups last. Those follow the job that the machine ran last, if any."""
    table, state = instance.changeovers[machine], instance.machine_states.get(machine)
    last = [table.matrix[j] for j, job in enumerate(instance.jobs) if job.name == state.job] if state else []
    return np.array([*(table.matrix[i] for i in jobs), (*last, table.initial)[0]])[:, jobs]


def _representatives(table: NDArray[Any]) -> list[Time]:
    """Times with its largest one and its common unit. It may have millions."""
    return table.ravel().tolist() if table.dtype == object else [int(np.gcd.reduce(table, None)), int(table.max())]


def _counted(table: NDArray[Any], count: Counter) -> Any:
    if table.dtype == object:
        return np.frompyfunc(count, 1, 1)(table)
    unit = int(np.gcd.reduce(table, None))
    return table // max(1, unit) * count(unit)


def _refuse_large(number: Time, unit: Time, what: str) -> None:
    if number * 10 ** decimals(unit) > limits.TICKS:
        raise InputError(f"{what} needs more than 15 digits to be exact; use a larger time unit or fewer decimals")
