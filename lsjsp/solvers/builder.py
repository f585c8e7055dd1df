"""The compiled decoder, for solvers written outside the package."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule


def build_schedule(
    problem: Problem, sizes: Sequence[Sequence[int]], order: Iterable[tuple[int, int]]
) -> Schedule | None:
    """Start every operation as early as it can. None if some operation is longer than a shift.

    `sizes[job]` lists a job's lots. `order` holds each (job, lot) pair of indices once for each step of the
    job's route, in any order: an occurrence places the lot's next step.
    """
    from lsjsp.solvers.search.jit import compile_notice
    from lsjsp.solvers.search.shop import build_shop
    from lsjsp.solvers.search.solution import decode, to_schedule

    shop, jobs = build_shop(ticks_of(problem)), problem.instance.jobs
    if len(sizes) != len(jobs):
        raise InputError(f"sizes needs a list of lots for each of the {len(jobs)} jobs")
    flat, wanted = np.zeros(len(shop.lots), np.int64), Counter[tuple[int, int]]()
    for j, (job, lots) in enumerate(zip(jobs, sizes, strict=True)):
        if len(lots) > job.max_lots or sum(lots) != job.demand or min(lots) < 1:
            raise InputError(f"job {job.name} needs up to {job.max_lots} non-empty lots that add up to {job.demand}")
        first = int(shop.jobs["first_lot"][j])
        flat[first : first + len(lots)] = lots
        wanted |= {(j, lot): len(job.operations) for lot in range(len(lots))}
    pairs = [(job, lot) for job, lot in order]
    if Counter(pairs) != wanted:
        raise InputError("order must hold each (job, lot) pair once for each step of the job's route")
    job_of, lot_of = np.array(pairs, np.int64).T
    with compile_notice():
        solution = decode(shop, shop.lots["first_op"][shop.jobs["first_lot"][job_of] + lot_of], flat)
    return None if solution.excess else to_schedule(problem, shop, solution)
