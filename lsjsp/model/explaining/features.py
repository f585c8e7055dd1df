"""A few numbers that say what kind of problem one is, estimated without solving it."""

from collections.abc import Iterator
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.ticks.ticks import Ticks

_SAMPLED_WINDOWS = 100  # the mean length of a calendar's first so many windows counts as its shift


class Features(NamedTuple):
    """Features assume that every job has its most lots, all equal, and each step is spread evenly over its machines."""

    operations: int
    lots: float  # the mean of a job
    setup_share: float  # of all work
    load_balance: float  # the mean load of a machine, over the highest
    operation_to_shift: float | None  # an operation's length over its machine's shift; None if nothing has shifts


class _Work(NamedTuple):
    """A machine gets so many `lots` of one step, each with this `setup`, and with this `length` including the setup."""

    lots: float
    setup: float
    length: float


def features_of(problem: Problem) -> Features:
    """Return the features of a problem."""
    ticks = ticks_of(problem)
    loads = [0.0] * ticks.machine_count
    setup_time = 0.0
    shares_of_shift = []
    lots_with_that_share = []
    for machine in range(ticks.machine_count):
        shift_length = _shift_length(ticks, machine)
        for work in _expected_work(ticks, machine):
            loads[machine] += work.lots * work.length
            setup_time += work.lots * work.setup
            if shift_length:
                shares_of_shift.append(work.length / shift_length)
                lots_with_that_share.append(work.lots)
    lots_by_job = [ticks.routes[route].max_lots for route in ticks.last_routes.values()]
    return Features(
        operations=sum(route.max_lots * len(route.steps) for route in ticks.routes),
        lots=fmean(lots_by_job) if lots_by_job else 0,
        setup_share=setup_time / (sum(loads) or 1),
        load_balance=fmean(loads) / (max(loads) or 1),
        operation_to_shift=fmean(shares_of_shift, lots_with_that_share) if shares_of_shift else None,
    )


def _expected_work(ticks: Ticks, machine: int) -> Iterator[_Work]:
    """Yield the work of each option on a machine. Its changeover is the mean over the jobs that may come before."""
    visits = ticks.visits[machine]
    visiting_jobs = sorted({ticks.routes[route_index].job for route_index, _, _ in visits})
    for route_index, step, option_index in visits:
        route = ticks.routes[route_index]
        options = route.steps[step].options
        option = options[option_index]
        setup: float = option.setup
        if ticks.changeover is not None:
            setup += float(ticks.changeover[machine, visiting_jobs, route.job].mean())
        cycles = max(1, route.demand / route.max_lots / option.units_per_cycle)
        yield _Work(lots=route.max_lots / len(options), setup=setup, length=setup + option.unit_time * cycles)


def _shift_length(ticks: Ticks, machine: int) -> float:
    """Return the length of a machine's shift, or the mean length of its calendar's windows, or 0 if it has neither."""
    calendar = ticks.calendars[machine]
    if calendar is None:
        return ticks.shift_length
    windows = islice(calendar.until(ticks.horizon), _SAMPLED_WINDOWS)
    lengths = [end - begin for begin, end in windows if end < ticks.horizon]
    return fmean(lengths) if lengths else 0
