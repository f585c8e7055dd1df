"""The compiled decoder, for solvers written outside the package."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, show
from lsjsp.model.instance import Job
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule
from lsjsp.model.sections import with_consistent_lots
from lsjsp.model.ticks import Ticks

_Entry = tuple[int, int] | tuple[int, int, str] | tuple[int, int, str, str]
_CONSISTENT: dict[Ticks, Ticks] = {}


def build_schedule(problem: Problem, sizes: Sequence[Sequence[int]], order: Iterable[_Entry]) -> Schedule | None:
    """Start every operation as early as it can. None if some operation fits no window.

    `sizes[job]` lists a job's lots. `order` holds each (job, lot) pair of indices once for each step of the
    job's route, in any order: an occurrence places the lot's next step. A third entry names its machine, and a
    fourth its configuration; without them, it gets the option on which it ends first. The order is mended where a
    rule forbids it. Lots keep their size, even where the problem lets it vary. Of a job with units under way, the lots
    of those that enter its route earlier come first, and occur once for each step that they have left.
    """
    from lsjsp.solvers.construction.dispatch import Dispatch
    from lsjsp.solvers.construction.lots import choose_machines
    from lsjsp.solvers.core.decoding.decoder import arrange_order, new_timetable
    from lsjsp.solvers.core.decoding.solution import decode, to_schedule
    from lsjsp.solvers.core.shop.arrays import build_shop, with_options

    ticks, jobs = _consistent(problem), problem.instance.jobs
    if len(sizes) != len(jobs):
        raise InputError(f"sizes needs a list of lots for each of the {len(jobs)} jobs")
    if not ticks.routes:
        return Schedule([])
    shop, places = build_shop(ticks), dict[tuple[int, int], tuple[int, int]]()  # each lot's route, and its number
    flat = np.zeros(len(shop.lots), np.int64)
    firsts, first_ops = shop.jobs["first_lot"].tolist(), shop.lots["first_operation"].tolist()
    given = [0] * len(jobs)
    for r, route in enumerate(ticks.routes):
        lots = sizes[route.job][given[route.job] :]
        if ticks.last_routes[route.job] != r:
            lots = lots[: bisect_left(list(accumulate(lots)), route.demand) + 1]
        _check_lots(jobs[route.job], ticks, r, lots)
        flat[firsts[r] : firsts[r] + len(lots)] = lots
        places |= {(route.job, given[route.job] + k): (r, firsts[r] + k) for k in range(len(lots))}
        given[route.job] += len(lots)
    entries: list[Any] = [tuple(entry) for entry in order]
    if Counter(entry[:2] for entry in entries) != {own: len(ticks.routes[r].steps) for own, (r, _) in places.items()}:
        raise InputError("order must hold each (job, lot) pair once for each step of the job's route")
    genes = np.array([first_ops[places[entry[:2]][1]] for entry in entries], shop.lots["first_operation"].dtype)
    choice, free, steps = shop.operations["option"].copy(), np.ones(len(shop.operations), bool), Counter[int]()
    for (j, lot, *named), first in zip(entries, genes.tolist(), strict=True):
        o, s = first + steps[first], ticks.routes[places[j, lot][0]].first_step + steps[first]
        steps[first] += 1
        if named:
            options = [[own.machine, own.configuration][: len(named)] for own in jobs[j].operations[s].options]
            if named not in options:
                where = " in configuration ".join(map(show, named))
                raise InputError(f"job {jobs[j].name}, step {s + 1} cannot run on machine {where}")
            choice[o], free[o] = shop.stages["first_option"][shop.operations["stage"][o]] + options.index(named), False
    Dispatch().load()
    shop = with_options(shop, choice)
    if shop.has_alternatives:
        arrange_order(shop, genes, flat, new_timetable(shop), False)
        choose_machines(shop, genes, flat, free, new_timetable(shop))
    solution = decode(shop, genes, flat)
    schedule = None if solution.excess else to_schedule(problem, shop, solution)
    too_many = schedule and ticks.under_way and problem.lots == "variable" and check(problem, schedule)
    return None if too_many else schedule


def _consistent(problem: Problem) -> Ticks:
    """The same object for each call, so that its arrays are built once."""
    ticks = ticks_of(problem)
    if (found := _CONSISTENT.get(ticks)) is None:
        regrouped = ticks.under_way and problem.lots == "variable"
        found = ticks_of(replace(problem, lots="consistent")) if regrouped else with_consistent_lots(ticks)
        _CONSISTENT.clear()
        _CONSISTENT[ticks] = found
    return found


def _check_lots(job: Job, ticks: Ticks, number: int, lots: Sequence[int]) -> None:
    demand = ticks.routes[number].demand
    if len(lots) > job.max_lots or sum(lots) != demand or min(lots) < 1:
        raise InputError(f"job {job.name} needs up to {job.max_lots} non-empty lots that add up to {demand}")
    if len(lots) < (least := ticks.routes[number].least_lots):
        raise InputError(f"job {job.name} needs exactly {least} lots under fixed_lots, not {len(lots)}")
    if not ticks.allows(number, lots):
        raise InputError(f"job {job.name}: the lots {'+'.join(map(str, lots))} break its rules for lot sizes")
