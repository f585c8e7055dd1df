"""Longest waits, outside steps, people's hours and deadlines, drawn for a generated shop.

Each rule has dice of its own, so the shops of a sweep differ in the swept key alone.
"""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.instances.dice import Dice
from lsjsp.instances.ranges import Span, as_span
from lsjsp.instances.reservations import Reservations
from lsjsp.instances.working_week import DAY, SHIFT, WEEK, WORKDAYS, working_shifts
from lsjsp.model.errors import InputError
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance, unit_count
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import as_count, as_rate

_SUPPLIER = "Supplier"
_PEOPLE = ("Setter", "Operator")
_LEAD_TIMES = Span(SHIFT, 3 * SHIFT)
_LEAD_TIMES_IN_A_WEEK = Span(DAY, 3 * DAY)
_SPARE_PERCENT = 10  # of the time from an order's release to its completion in the plan that keeps the deadlines


def with_added_rules(
    shop: Instance,
    seed: int = 0,
    *,
    wait_share: float | None = None,
    outside_share: float | None = None,
    lead_times: int | Sequence[int] | None = None,
    people_shifts: int | None = None,
    deadlines: int | None = None,
) -> Instance:
    """Return a generated shop with further rules. The arguments are the keys of these names under `instance.`.

    The share `wait_share` of the steps keep their `max_wait`. The share `outside_share` of the orders get a step at a
    supplier, which takes a time from `lead_times`. Setters and operators work `people_shifts` shifts on weekdays.
    `deadlines` is the number of orders that get one. Even lots can keep them, unless the shop has longest waits.
    """
    if wait_share is not None:
        shop = _with_fewer_waits(shop, as_rate(wait_share, "instance.wait_share"), Dice(f"waits {seed}"))
    if outside_share is not None:
        share = as_rate(outside_share, "instance.outside_share")
        shop = _with_outside_steps(shop, share, lead_times, Dice(f"outside {seed}"))
    elif lead_times is not None:
        raise InputError("instance.lead_times are those of outside steps; give instance.outside_share too")
    if people_shifts is not None:
        shop = _with_hours(shop, as_count(people_shifts, "instance.people_shifts", most=DAY // SHIFT))
    if deadlines is not None:
        count = as_count(deadlines, "instance.deadlines", least=0, most=len(shop.jobs))
        shop = _with_deadlines(shop, firm_plan(shop, count, seed))
    return shop


def firm_plan(shop: Instance, count: int, seed: int) -> Schedule:
    """Draw so many orders, and return the times that are reserved for them in an otherwise empty shop."""
    components = {name for job in shop.jobs for name in job.needs}
    unlinked = [job for job in shop.jobs if not (job.needs or job.after or job.name in components)]
    reservations = Reservations(shop)
    orders: list[list[Task]] = []
    for job in Dice(f"deadlines {seed}").shuffled(unlinked):
        if len(orders) == count:
            break
        tasks = reservations.reserve(job)
        if tasks:
            orders.append(tasks)
    if len(orders) < count:
        raise InputError(
            f"only {len(orders)} order(s) can get a deadline, which needs lots that fit a shift, and no assembly; "
            "lower instance.deadlines, or raise instance.max_lots"
        )
    return Schedule(task for tasks in orders for task in tasks)


def _with_deadlines(shop: Instance, plan: Schedule) -> Instance:
    """Make the due dates of a plan's orders firm, or a later time where the plan needs it."""
    completions = plan.completions()
    if not completions:
        return shop

    def made_firm(job: Job) -> Job:
        completion = completions[job.name]
        spare = (completion - job.release) * _SPARE_PERCENT // 100
        return replace(job, deadline=max(completion + spare, job.due or 0))

    jobs = [made_firm(job) if job.name in completions else job for job in shop.jobs]
    return replace(shop, name=f"{shop.name}_firm{len(completions)}", jobs=jobs)


def _with_fewer_waits(shop: Instance, share: float, dice: Dice) -> Instance:
    if all(step.max_wait is None for job in shop.jobs for step in job.operations):
        raise InputError("instance.wait_share is the share of the steps that have instance.max_wait; give that too")
    jobs = []
    for job in shop.jobs:
        steps = [step if dice.chance(share) else replace(step, max_wait=None) for step in job.operations]
        jobs.append(replace(job, operations=steps))
    return replace(shop, name=f"{shop.name}_waits{share:g}", jobs=jobs)


def _with_outside_steps(shop: Instance, share: float, lead_times: object, dice: Dice) -> Instance:
    """Send a share of the orders to a supplier after one of their steps. In a shop with a week, it works weekdays."""
    span = as_span(lead_times, "instance.lead_times", _LEAD_TIMES_IN_A_WEEK if shop.calendars else _LEAD_TIMES)
    jobs = list(shop.jobs)
    sent = dice.shuffled(range(len(jobs)))[: round(share * len(jobs))]
    if not sent:
        return shop
    for number in sent:
        job = jobs[number]
        steps = list(job.operations)
        place = dice.between(1, len(steps))
        steps.insert(place, Operation(_SUPPLIER, dice.between(*span), units_per_cycle=job.demand))
        jobs[number] = replace(job, operations=steps)
    calendars = dict(shop.calendars)
    if calendars:
        calendars[_SUPPLIER] = Calendar([(0, WORKDAYS * DAY)], WEEK)
    name = f"{shop.name}_out{len(sent)}" + ("" if lead_times is None else f"_lead{span}")
    machines = [*shop.machines, _SUPPLIER]
    return replace(shop, name=name, machines=machines, jobs=jobs, calendars=calendars, outside=[_SUPPLIER])


def _with_hours(shop: Instance, shifts_a_day: int) -> Instance:
    week = Calendar(working_shifts(shifts_a_day), WEEK)
    hours = {name: [week] * unit_count(shop, name) for name in _PEOPLE if name in shop.resources}
    if not hours:
        raise InputError("instance.people_shifts needs people; give instance.setters or instance.operators too")
    return replace(shop, name=f"{shop.name}_hours{shifts_a_day}", resources={**shop.resources, **hours})
