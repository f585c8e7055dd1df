"""Calls that compile the kernels of `ga`, and which of them a problem needs."""

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.capacity import exercise_capacity
from lsjsp.solvers.bounds.tightening import exercise_patterns
from lsjsp.solvers.construction.dispatch import exercise_dispatch
from lsjsp.solvers.construction.rough_cut import RoughCut
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.kernels.jit import Array
from lsjsp.solvers.kernels.records import INDEX
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.shop import LARGE, Shop, build_shop
from lsjsp.solvers.kernels.solution import Solution
from lsjsp.solvers.memetic.opening import FEW_OPERATIONS
from lsjsp.solvers.runtime.compiling import Exercise
from lsjsp.solvers.search.annealing.annealer import Annealer
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.far_packer import FarPacker
from lsjsp.solvers.search.packing.packer import Packer
from lsjsp.solvers.search.tabu.search import TabuSearch


def _start(ticks: Ticks) -> tuple[Shop, Solution, Array]:
    """Made without a kernel, since another process may be compiling the decoder. Only its types matter."""
    shop = build_shop(ticks)
    order, sizes, times = np.arange(shop.none, dtype=INDEX), np.ones(len(shop.lots), np.int64), np.arange(len(shop.ops))
    start = Solution(
        order, sizes, shop.ops["option"].copy(), times, times + 1, 0 * times, shop.none, 1, 0, (1, 0, 0, 0, 0, 0)
    )
    return shop, start, stream(np.random.default_rng(0))


def _batching(ticks: Ticks) -> None:
    shop, start, _ = _start(ticks)
    WeightSearch(shop, start.sizes, np.random.default_rng(0))


def _justification(ticks: Ticks) -> None:
    Justifier(*_start(ticks), 1.0, 1.0).advance(0, 0.0, 0)


def _tabu(ticks: Ticks) -> None:
    TabuSearch(*_start(ticks)).advance(0, 0.0, 0)


def _packing(ticks: Ticks) -> None:
    Packer(ticks, *_start(ticks), 1.0, 0.5, 0.0).advance(0, 0.0, 0)


def _far_packing(ticks: Ticks) -> None:
    shop, start, rng = _start(ticks)
    FarPacker(ticks, shop, start, RoughCut(ticks, shop, start, rng, 1.0, 1.0).best(), rng, 1.0).advance(0, 0.0, 0)


def _annealing(ticks: Ticks) -> None:
    Annealer(*_start(ticks), 1.0, 1.0, 0.0).advance(0, 0.0, 0)


def exercises(problem: Problem | None = None) -> list[Exercise]:
    """All, or those that the problem may need; a front has a search for the makespan alone."""
    every: list[Exercise] = [exercise_dispatch, exercise_patterns, exercise_capacity, _batching, _justification, _tabu]
    every += [_packing, _far_packing, _annealing]
    if problem is None:
        return every
    ticks, front = ticks_of(problem), bool(problem.objective.measures)
    size, dated = sum(route.lots * len(route.steps) for route in ticks.routes), any(ticks.calendars)
    makespan, by_job, fits = ticks.goal.only_makespan or front, any(ticks.goal.late + ticks.goal.flow), ticks.rules.fits
    needed: dict[Exercise, bool] = {
        exercise_patterns: makespan and fits,
        exercise_capacity: by_job,
        _batching: size > FEW_OPERATIONS,
        _justification: makespan and not (fits or dated) and bool(ticks.resources),
        _tabu: makespan and not (fits or dated),
        _packing: makespan and fits,
        _far_packing: size >= LARGE and (dated or by_job),
    }
    return [exercise for exercise in every if needed.get(exercise, True)]
