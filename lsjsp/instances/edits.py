"""Changed copies of a shop: with other jobs, with a rush order, or with a breakdown."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lsjsp.model.problem import Problem
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.values import Time

_RUSH_WEIGHT = 4


def with_jobs(shop: Instance, places: Sequence[int], jobs: Sequence[Job], **other_fields: Any) -> Instance:
    """Return a shop with other jobs. Each takes the changeovers of the old job at its entry in `places`."""
    changeovers = {}
    for machine, table in shop.changeovers.items():
        initial = [table.initial[place] for place in places]
        matrix = [[table.matrix[previous][place] for place in places] for previous in places]
        changeovers[machine] = Changeovers(initial, matrix)
    return replace(shop, jobs=jobs, changeovers=changeovers, **other_fields)


def with_rush_order(shop: Instance, like: int, name: str, now: Time, due: Time | None = None) -> Instance:
    """Return a shop with an urgent copy of the job at the place `like`, which is released and by default due `now`."""
    due = now if due is None else due
    unlinked = replace(shop.jobs[like], needs={}, after=(), deadline=None)
    order = replace(unlinked, name=name, release=now, due=due, weight=_RUSH_WEIGHT)
    return with_jobs(shop, [*range(len(shop.jobs)), like], [*shop.jobs, order])


def with_breakdown(problem: Problem, machine: str, begin: Time, end: Time) -> Instance:
    """Return a problem's shop with a machine closed from `begin` to `end`. The machine keeps any shifts."""
    shop = problem.instance
    if machine in shop.calendars:
        calendar = shop.calendars[machine]
    elif problem.shifts and shop.shift_length:
        calendar = Calendar([(0, shop.shift_length)], period=shop.shift_length)
    else:
        calendar = Calendar([(0, None)])
    calendar = replace(calendar, closed=[*calendar.closed, (begin, end)])
    return replace(shop, calendars={**shop.calendars, machine: calendar})
