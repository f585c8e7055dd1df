"""The phases that settle what local search changes only slowly: priorities, rough times and numbers of lots."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots, due_date_rules
from lsjsp.solvers.core.decoding.solution import Solution, best_of
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.features import operation_count_of
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.ga.breeding import halved
from lsjsp.solvers.ga.local_search import LocalSearch
from lsjsp.solvers.ga.sizes import SMALL
from lsjsp.solvers.search.driving import EVALUATIONS_A_DISPATCH, Allowance, Stage, drive, run_stages
from lsjsp.solvers.search.priorities.search import PrioritySearch
from lsjsp.solvers.search.projection.parameters import ProjectionParameters
from lsjsp.solvers.search.projection.search import Projection

_PRIORITIES_TIME_SHARE = 0.25
_PRIORITY_DISPATCHES_A_JOB = 100
_PROJECTING_FROM = 2_000  # operations
_PROJECTIONS = 600
_PROJECTING_TIME_SHARE = 0.3
_SPLITTING_TIME_SHARE = 0.5
_SPLITTING_EVALUATIONS_SHARE = 0.25
_STRIDES_A_LEVEL = 25  # from _FULL_EFFORT_FROM operations on
_FULL_EFFORT_FROM = 400
_WORTH_SPLITTING = 0.0003  # the least gain, as a share of the objective, after which lots are halved once more


def rank_jobs(local_search: LocalSearch, rng: np.random.Generator) -> None:
    """Anneal the priorities and lot counts that a dispatch is given, from a due-date rule on."""
    run, shop, workers = local_search.run, local_search.run.shop, local_search.workers
    affordable = (run.budget.evaluations or 2**62) // workers.count // EVALUATIONS_A_DISPATCH
    allowance = Allowance(math.inf, min(_PRIORITY_DISPATCHES_A_JOB * len(shop.jobs), affordable))

    def search(rng: np.random.Generator) -> Solution:
        assert run.best
        priorities = rng.uniform(2, 6) * due_date_rules(shop)[-1]
        stage = Stage(1.0, lambda start: PrioritySearch(shop, start, priorities, rng))
        return run_stages(run, run.best, [stage], allowance, workers.is_halted)

    _on_every_worker(local_search, search, _PRIORITIES_TIME_SHARE, rng)


def may_project(ticks: Ticks) -> bool:
    """Return whether the shop is so large that projections outrun a local search, and has no rule that they lack."""
    return operation_count_of(ticks) >= _PROJECTING_FROM and Projection.support.covers(ticks)


def project(local_search: LocalSearch) -> None:
    """Seek times that end at the lower bound. One worker does it, since NumPy's small steps would hinder each other."""
    run = local_search.run
    assert run.best
    search = Projection(run.shop, run.best, run.bound, ProjectionParameters())
    quota = min(_PROJECTIONS, run.meter.evaluations_left // EVALUATIONS_A_DISPATCH)
    drive(run, search, quota, _PROJECTING_TIME_SHARE * run.seconds_left, local_search.workers.is_halted, run.bound)
    run.keep(search.best())


def has_lots_to_spare(shop: Shop) -> bool:
    """Return whether the shop is not small, and some job may have far more lots than it needs."""
    return shop.operation_count > SMALL and bool((shop.jobs["lots"] > 2 * shop.jobs["fewest_lots"] + 3).any())


def split_lots(local_search: LocalSearch, rng: np.random.Generator) -> None:
    """Order the fewest lots, which is cheap. Then halve them and mend the order, for as long as that pays."""
    run, shop, workers = local_search.run, local_search.run.shop, local_search.workers
    levels = 1 + math.ceil(math.log2((shop.jobs["lots"] / shop.jobs["fewest_lots"]).max()))
    evaluations = int(_SPLITTING_EVALUATIONS_SHARE * (run.budget.evaluations or 2**62)) // workers.count // levels

    def search(rng: np.random.Generator) -> Solution:
        start = best = dispatch_lots(shop, even_sizes(shop, lot_counts(shop, 0)), DispatchRule(), rng)
        for level in range(levels):
            strides = _STRIDES_A_LEVEL * min(1.0, len(start.order) / _FULL_EFFORT_FROM)
            allowance = Allowance(strides, evaluations, time_share=1 / (levels - level))
            found = local_search.improve(start, allowance, rng, keeps_sizes=True)
            has_paid = level == 0 or found.rank < (best.excess, (1 - _WORTH_SPLITTING) * best.value)
            best = best_of(best, found)
            if not has_paid or workers.is_halted() or (lots_used(shop, best.sizes) == shop.jobs["lots"]).all():
                break
            start = halved(shop, best)
        return best

    _on_every_worker(local_search, search, _SPLITTING_TIME_SHARE, rng)


def _on_every_worker(
    local_search: LocalSearch,
    search: Callable[[np.random.Generator], Solution],
    time_share: float,
    rng: np.random.Generator,
) -> None:
    """Keep the best that the workers find in that share of the time that is left."""
    run = local_search.run
    deadline = run.budget.seconds and run.seconds + time_share * run.meter.seconds_left
    with run.limited_to(replace(run.budget, seconds=deadline)):
        for found in local_search.workers.all_try(search, rng):
            run.keep(found)
