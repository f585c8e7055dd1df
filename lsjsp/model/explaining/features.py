"""A few numbers that say what kind of problem one is."""

from itertools import islice
from statistics import fmean
from typing import NamedTuple

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.ticks.ticks import Ticks

_WINDOWS = 100  # of a calendar, whose mean length is its shift


class Features(NamedTuple):
    """With every job in its most lots, all equal, and each step spread evenly over its machines."""

    operations: int
    lots: float  # of a job
    setup_share: float  # of all work
    load_balance: float  # the mean load of a machine, over the highest
    operation_to_shift: float | None  # an operation's length over its machine's shift; None if nothing has shifts


def features_of(problem: Problem) -> Features:
    ticks = ticks_of(problem)
    loads, setups, shares = [0.0] * ticks.machines, 0.0, list[tuple[float, float]]()
    for machine, visits in enumerate(ticks.visits):
        shift, jobs = _shift(ticks, machine), sorted({ticks.routes[job].job for job, _, _ in visits})
        for job, step, k in visits:
            route = ticks.routes[job]
            option, count = route.steps[step].options[k], route.lots / len(route.steps[step].options)
            setup = option.setup + (
                0 if ticks.changeover is None else float(ticks.changeover[machine, jobs, route.job].mean())
            )
            length = setup + option.unit * max(1, route.demand / route.lots / option.cycle)
            loads[machine] += count * length
            setups += count * setup
            shares += [(length / shift, count)] if shift else []
    return Features(
        sum(route.lots * len(route.steps) for route in ticks.routes),
        fmean(ticks.routes[job].lots for job in ticks.last_routes.values()) if ticks.routes else 0,
        setups / (sum(loads) or 1),
        fmean(loads) / (max(loads) or 1),
        fmean(*zip(*shares, strict=True)) if shares else None,
    )


def _shift(ticks: Ticks, machine: int) -> float:
    if (calendar := ticks.calendars[machine]) is None:
        return ticks.shift
    spans = [(a, b) for a, b in islice(calendar.until(ticks.horizon), _WINDOWS) if b < ticks.horizon]
    return fmean(b - a for a, b in spans) if spans else 0
