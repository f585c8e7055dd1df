"""The compiled decoder, for solvers written outside the package."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from lsjsp.model.errors import InputError, show
from lsjsp.model.instance import Job
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule
from lsjsp.model.sections import with_consistent_lots
from lsjsp.model.ticks import Ticks

_Entry = tuple[int, int] | tuple[int, int, str] | tuple[int, int, str, str]


def build_schedule(problem: Problem, sizes: Sequence[Sequence[int]], order: Iterable[_Entry]) -> Schedule | None:
    """Start every operation as early as it can. None if some operation fits no window.

    `sizes[job]` lists a job's lots. `order` holds each (job, lot) pair of indices once for each step of the
    job's route, in any order: an occurrence places the lot's next step. A third entry names its machine, and a
    fourth its configuration; without them, it gets the option on which it ends first. The order is mended where a
    rule forbids it. Lots keep their size, even where the problem lets it vary.
    """
    from lsjsp.solvers.construction.lots import choose_machines
    from lsjsp.solvers.kernels.decoder import arrange_order, new_timetable
    from lsjsp.solvers.kernels.jit import compile_notice
    from lsjsp.solvers.kernels.shop import assigned, build_shop
    from lsjsp.solvers.kernels.solution import decode, to_schedule

    ticks, jobs = _consistent(ticks_of(problem)), problem.instance.jobs
    shop = build_shop(ticks)
    if len(sizes) != len(jobs):
        raise InputError(f"sizes needs a list of lots for each of the {len(jobs)} jobs")
    flat, wanted = np.zeros(len(shop.lots), np.int64), Counter[tuple[int, int]]()
    firsts, first_ops = shop.jobs["first_lot"].tolist(), shop.lots["first_op"].tolist()
    for j, (job, lots) in enumerate(zip(jobs, sizes, strict=True)):
        _check_lots(job, ticks, j, lots)
        flat[firsts[j] : firsts[j] + len(lots)] = lots
        wanted |= {(j, lot): len(job.operations) for lot in range(len(lots))}
    entries: list[Any] = [tuple(entry) for entry in order]
    if Counter(entry[:2] for entry in entries) != wanted:
        raise InputError("order must hold each (job, lot) pair once for each step of the job's route")
    genes = np.array([first_ops[firsts[j] + lot] for j, lot, *_ in entries], shop.lots["first_op"].dtype)
    choice, free, steps = shop.ops["option"].copy(), np.ones(len(shop.ops), bool), Counter[int]()
    for (j, _, *named), first in zip(entries, genes.tolist(), strict=True):
        o, step = first + steps[first], jobs[j].operations[steps[first]]
        steps[first] += 1
        if named:
            places = [[own.machine, own.configuration][: len(named)] for own in step.options]
            if named not in places:
                where = " in configuration ".join(map(show, named))
                raise InputError(f"job {jobs[j].name}, step {steps[first]} cannot run on machine {where}")
            choice[o], free[o] = shop.stages["first_option"][shop.ops["stage"][o]] + places.index(named), False
    with compile_notice():
        shop = assigned(shop, choice)
        if shop.flexible:
            arrange_order(shop, genes, flat, new_timetable(shop), False)
            choose_machines(shop, genes, flat, free, new_timetable(shop))
        solution = decode(shop, genes, flat)
    return None if solution.excess else to_schedule(problem, shop, solution)


@lru_cache(maxsize=2)
def _consistent(ticks: Ticks) -> Ticks:
    """The same object for each call, so that its arrays are built once."""
    return with_consistent_lots(ticks)


def _check_lots(job: Job, ticks: Ticks, number: int, lots: Sequence[int]) -> None:
    if len(lots) > job.max_lots or sum(lots) != job.demand or min(lots) < 1:
        raise InputError(f"job {job.name} needs up to {job.max_lots} non-empty lots that add up to {job.demand}")
    if not ticks.allows(number, lots):
        raise InputError(f"job {job.name}: the lots {'+'.join(map(str, lots))} break its rules for lot sizes")
