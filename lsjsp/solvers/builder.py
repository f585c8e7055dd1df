"""The compiled decoder, for solvers written outside the package.

A user speaks of jobs, lots and machine names. The decoder numbers lots and operations through the whole shop, and may
have several routes for one job. This module checks the user's input, and translates it. The kernels are imported on
use, so that `import lsjsp` does not load Numba.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.job import Job
from lsjsp.model.ticks.routes import Route
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.variable_lots import with_consistent_lots

if TYPE_CHECKING:
    from lsjsp.solvers.core.compiled.jit import Array
    from lsjsp.solvers.core.shop.arrays import Shop

_Entry = tuple[int, int] | tuple[int, int, str] | tuple[int, int, str, str]
_last_consistent_ticks: dict[Ticks, Ticks] = {}


class _Lot(NamedTuple):
    route: Route
    number: int  # among all lots of the shop
    size: int


_Lots = dict[tuple[int, int], _Lot]  # by the user's indices of job and lot


def build_schedule(problem: Problem, sizes: Sequence[Sequence[int]], order: Iterable[_Entry]) -> Schedule | None:
    """Return the schedule that starts every operation as early as it can, or None if some operation fits no window.

    `sizes[job]` lists a job's lots. `order` holds each (job, lot) pair of indices once for each step of the
    job's route, in any order: an occurrence places the lot's next step. A third entry names its machine, and a
    fourth its configuration; without them, it gets the option on which it ends first. The order is mended where a
    rule forbids it. Lots keep their size, even where the problem lets it vary. Of a job with units under way, the lots
    of those that enter its route earlier come first, and occur once for each step that they have left.
    """
    from lsjsp.solvers.construction.dispatch import Dispatch
    from lsjsp.solvers.construction.dispatcher import choose_machines
    from lsjsp.solvers.core.decoding.arranging import arrange_order
    from lsjsp.solvers.core.decoding.solution import decode, to_schedule
    from lsjsp.solvers.core.decoding.timetable import new_timetable
    from lsjsp.solvers.core.shop.arrays import with_options
    from lsjsp.solvers.core.shop.building import build_shop

    ticks = _consistent_ticks(problem)
    jobs = problem.instance.jobs
    if len(sizes) != len(jobs):
        raise InputError(f"sizes needs a list of lots for each of the {len(jobs)} jobs")
    if not ticks.routes:
        return Schedule([])
    shop = build_shop(ticks)
    lots = _read_lots(jobs, ticks, shop, sizes)
    lot_sizes = np.zeros(len(shop.lots), np.int64)
    for lot in lots.values():
        lot_sizes[lot.number] = lot.size
    genes, choice, needs_machine = _read_order(jobs, shop, lots, order)

    Dispatch().load()
    shop = with_options(shop, choice)
    if shop.has_alternatives:
        arrange_order(shop, genes, lot_sizes, new_timetable(shop), False)
        choose_machines(shop, genes, lot_sizes, needs_machine, new_timetable(shop))
    solution = decode(shop, genes, lot_sizes)
    if solution.excess:
        return None
    schedule = to_schedule(problem, shop, solution)
    # Variable lots of units that are under way meet at later steps, where they may be too many.
    if schedule and ticks.has_begun_jobs and problem.lots == "variable" and check(problem, schedule):
        return None
    return schedule


def _consistent_ticks(problem: Problem) -> Ticks:
    """Return the problem with lots that keep their size: the same object each time, so its arrays are built once."""
    ticks = ticks_of(problem)
    consistent = _last_consistent_ticks.get(ticks)
    if consistent is None:
        if ticks.has_begun_jobs and problem.lots == "variable":
            consistent = ticks_of(replace(problem, lots="consistent"))
        else:
            consistent = with_consistent_lots(ticks)
        _last_consistent_ticks.clear()
        _last_consistent_ticks[ticks] = consistent
    return consistent


def _read_lots(jobs: Sequence[Job], ticks: Ticks, shop: "Shop", sizes: Sequence[Sequence[int]]) -> _Lots:
    """Deal each job's lots out to its routes, in order, and check their sizes."""
    lots = {}
    first_lots = shop.jobs["first_lot"].tolist()
    dealt_counts = [0] * len(jobs)
    for route_number, route in enumerate(ticks.routes):
        dealt_count = dealt_counts[route.job]
        route_sizes = sizes[route.job][dealt_count:]
        if ticks.last_routes[route.job] != route_number:
            needed_count = bisect_left(list(accumulate(route_sizes)), route.demand) + 1
            route_sizes = route_sizes[:needed_count]
        _check_sizes(jobs[route.job], ticks, route_number, route_sizes)
        for k, size in enumerate(route_sizes):
            lots[route.job, dealt_count + k] = _Lot(route=route, number=first_lots[route_number] + k, size=size)
        dealt_counts[route.job] += len(route_sizes)
    return lots


def _check_sizes(job: Job, ticks: Ticks, route_number: int, sizes: Sequence[int]) -> None:
    route = ticks.routes[route_number]
    if len(sizes) > job.max_lots or sum(sizes) != route.demand or min(sizes) < 1:
        raise InputError(f"job {job.name} needs up to {job.max_lots} non-empty lots that add up to {route.demand}")
    if len(sizes) < route.least_lots:
        raise InputError(f"job {job.name} needs exactly {route.least_lots} lots under fixed_lots, not {len(sizes)}")
    if not ticks.allows_sizes(route_number, sizes):
        raise InputError(f"job {job.name}: the lots {'+'.join(map(str, sizes))} break its rules for lot sizes")


def _read_order(
    jobs: Sequence[Job], shop: "Shop", lots: _Lots, order: Iterable[_Entry]
) -> tuple["Array", "Array", "Array"]:
    """Return the decoder's genes, each operation's option, and whether that option is still to be chosen."""
    entries: list[Any] = [tuple(entry) for entry in order]
    step_counts = {pair: len(lot.route.steps) for pair, lot in lots.items()}
    if Counter(entry[:2] for entry in entries) != step_counts:
        raise InputError("order must hold each (job, lot) pair once for each step of the job's route")
    genes = shop.lots["first_operation"][[lots[entry[:2]].number for entry in entries]]
    choice = shop.operations["option"].copy()
    needs_machine = np.ones(len(shop.operations), bool)
    placed_steps = Counter[int]()  # by a lot's first operation
    for (job, lot, *names), first_operation in zip(entries, genes.tolist(), strict=True):
        if names:
            operation = first_operation + placed_steps[first_operation]
            step = lots[job, lot].route.first_step + placed_steps[first_operation]
            first_option = shop.stages["first_option"][shop.operations["stage"][operation]]
            choice[operation] = first_option + _named_option(jobs[job], step, names)
            needs_machine[operation] = False
        placed_steps[first_operation] += 1
    return genes, choice, needs_machine


def _named_option(job: Job, step: int, names: list[str | None]) -> int:
    """Return the number of the step's first option with this machine and, if one is named, this configuration."""
    options = [[option.machine, option.configuration][: len(names)] for option in job.operations[step].options]
    if names not in options:
        where = " in configuration ".join(map(show, names))
        raise InputError(f"job {job.name}, step {step + 1} cannot run on machine {where}")
    return options.index(names)
