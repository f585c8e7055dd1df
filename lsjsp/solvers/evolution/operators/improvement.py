"""Improvements by one local search each. What the search finds takes the place of the chromosome."""

from collections.abc import Callable

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.shop.arrays import Shop, with_weights
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.base import Search
from lsjsp.solvers.search.driving import drive
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.parameters import PackingParameters
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.settings import Effort

_ANNEALING = AnnealingParameters()


def _declared_by(search: type[Search], *others: type[Search]) -> Declaration:
    """Return the declaration of an improvement that takes the problems that its search supports."""

    def refusal(ticks: Ticks) -> str:
        cause = search.support.refusal(ticks)
        return f"{cause}; use solver.improvement=annealing" if cause else ""

    return Declaration(warm_ups=lambda ticks: [kind.warm_up for kind in (search, *others)], refusal=refusal)


@_declared_by(Annealer)
def annealing(pool: Pool, rows: Rows, evaluations: Effort = 2000, heat: float = _ANNEALING.first_temperature) -> None:
    """Anneal the order, the lots and the machines. `heat` is the first temperature, in mean lengths of an operation."""
    cooling = _ANNEALING.last_temperature / _ANNEALING.first_temperature
    parameters = AnnealingParameters(first_temperature=heat, last_temperature=heat * cooling)
    _improve(pool, rows, evaluations, lambda shop, start: Annealer(shop, start, new_rng(pool.rng), parameters))


@_declared_by(TabuSearch)
def tabu(pool: Pool, rows: Rows, evaluations: Effort = 10_000, tenure: int = TabuParameters().tenure) -> None:
    """Improve the order and the machines by tabu search, for the makespan on machines that never close."""
    parameters = TabuParameters(tenure=tenure)
    _improve(pool, rows, evaluations, lambda shop, start: TabuSearch(shop, start, new_rng(pool.rng), parameters))


@_declared_by(Packer, Annealer)
def packing(pool: Pool, rows: Rows, evaluations: Effort = 50_000) -> None:
    """Pack the lots into shifts, for the makespan. A start that is nearly all waiting is annealed instead."""
    ticks = pool.run.ticks

    def begin(shop: Shop, start: Solution) -> Search:
        if Packer.can_start_from(ticks, shop, start):
            return Packer(ticks, shop, start, new_rng(pool.rng), PackingParameters())
        return Annealer(shop, start, new_rng(pool.rng), _ANNEALING)

    _improve(pool, rows, evaluations, begin)


@_declared_by(Justifier)
def justification(pool: Pool, rows: Rows, evaluations: Effort = 10_000) -> None:
    """Improve the order by justification, for the makespan with resources."""
    parameters = JustificationParameters()
    _improve(pool, rows, evaluations, lambda shop, start: Justifier(shop, start, new_rng(pool.rng), parameters))


def _improve(pool: Pool, rows: Rows, evaluations: int, begin: Callable[[Shop, Solution], Search]) -> None:
    run = pool.run
    for row in rows.tolist():
        run.stop_if_done()
        shop, start, bound = run.shop, pool.solution(row), run.bound
        if isinstance(run, FrontRun):  # each child is improved in a random direction
            direction = pool.rng.dirichlet(np.ones(len(run.axes))) / np.maximum(run.point_of(start), 1)
            shop = with_weights(shop, run.by_measure(run.whole_weights(direction).tolist()))
            start = decode(shop, start.order, start.sizes, start.choice)
            bound = NO_BOUND
        search = begin(shop, start)
        quota = min(evaluations, run.meter.evaluations_left)
        drive(run, search, quota, run.seconds_left, lambda: run.meter.expired, bound)
        found = best_of(search.best(), start)
        pool.adopt(row, found if shop is run.shop else decode(run.shop, found.order, found.sizes, found.choice))
