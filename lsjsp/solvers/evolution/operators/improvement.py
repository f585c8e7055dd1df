"""Local improvements, by the searches of `ga`. What a search finds is written back into the chromosome."""

from collections.abc import Callable

import numpy as np

from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.shop.arrays import Shop, with_weights
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.effort import Search, drive
from lsjsp.solvers.search.settings import DEFAULTS, Effort
from lsjsp.solvers.search.settings import annealing as tuned
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch

_COOLING = DEFAULTS.anneal_heat / DEFAULTS.anneal_cold


def annealing(pool: Pool, rows: Rows, evaluations: Effort = 2000, heat: float = DEFAULTS.anneal_heat) -> None:
    """On the order, the lots and the machines. `heat` is the first temperature, in mean lengths of an operation."""

    def begin(shop: Shop, start: Solution) -> Search:
        return Annealer(shop, start, new_rng(pool.rng), tuned(heat, heat / _COOLING))

    _improve(pool, rows, evaluations, begin)


def tabu(pool: Pool, rows: Rows, evaluations: Effort = 10_000, tenure: int = DEFAULTS.tabu_tenure) -> None:
    """On the order and the machines. For the makespan, on machines that never close."""
    _improve(
        pool,
        rows,
        evaluations,
        lambda shop, start: TabuSearch(shop, start, new_rng(pool.rng), TabuParameters(tenure=tenure)),
    )


def _improve(pool: Pool, rows: Rows, evaluations: int, begin: Callable[[Shop, Solution], Search]) -> None:
    run = pool.run
    for row in rows.tolist():
        pool.run.watch()
        shop, start, bound = run.shop, pool.solution(row), run.bound
        if isinstance(run, FrontRun):  # in a random direction
            direction = pool.rng.dirichlet(np.ones(len(run.axes))) / np.maximum(run.point_of(start), 1)
            shop, bound = with_weights(shop, run.by_measure(run.whole(direction).tolist())), -1
            start = decode(shop, start.order, start.sizes, start.choice)
        search = begin(shop, start)
        quota = min(evaluations, run.meter.evaluations_left - 1)  # one is for the chromosome itself
        drive(run, search, quota, run.seconds_left, lambda: run.meter.expired, bound)
        pool.encode(search.best(), row)
        pool.score_and_keep(np.array([row]))
