"""A shop with other orders, with a rush order, or with a breakdown."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lsjsp.model.problem import Problem
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.values import Time

_RUSH_WEIGHT = 4


def with_jobs(shop: Instance, places: Sequence[int], jobs: Sequence[Job], **more: Any) -> Instance:
    """Each new job changes over as the old one of that place. `more` replaces other fields."""
    tables = {
        machine: Changeovers([own.initial[j] for j in places], [[own.matrix[i][j] for j in places] for i in places])
        for machine, own in shop.changeovers.items()
    }
    return replace(shop, jobs=jobs, changeovers=tables, **more)


def with_rush_order(shop: Instance, like: int, name: str, now: Time, due: Time | None = None) -> Instance:
    due = now if due is None else due
    unlinked = replace(shop.jobs[like], needs={}, after=(), deadline=None)
    order = replace(unlinked, name=name, release=now, due=due, weight=_RUSH_WEIGHT)
    return with_jobs(shop, [*range(len(shop.jobs)), like], [*shop.jobs, order])


def with_breakdown(problem: Problem, machine: str, begin: Time, end: Time) -> Instance:
    shop, shift = problem.instance, problem.instance.shift_length if problem.shifts else None
    calendar = shop.calendars.get(machine, Calendar([(0, shift or None)], shift or None))
    calendar = replace(calendar, closed=[*calendar.closed, (begin, end)])
    return replace(shop, calendars={**shop.calendars, machine: calendar})
