"""Calls that compile the kernels of `ga`, and which of them a problem needs."""

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.capacity import warm_up_capacity
from lsjsp.solvers.bounds.tightening import warm_up_patterns
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import TINY, Exercise
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP, Shop, build_shop
from lsjsp.solvers.ga.opening import FEW_OPERATIONS
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.far_packer import FarPacker
from lsjsp.solvers.search.packing.packer import Packer
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.search import RoughCut
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch


def _start(ticks: Ticks) -> tuple[Shop, Solution, Array]:
    """Made without a kernel, since another process may be compiling the decoder. Only its types matter."""
    shop = build_shop(ticks)
    order, sizes, times = (
        np.arange(shop.operation_count, dtype=INDEX),
        np.ones(len(shop.lots), np.int64),
        np.arange(len(shop.operations)),
    )
    start = Solution(
        order,
        sizes,
        shop.operations["option"].copy(),
        times,
        times + 1,
        0 * times,
        shop.no_operation,
        1,
        0,
        (1, 0, 0, 0, 0, 0),
    )
    return shop, start, new_rng(np.random.default_rng(0))


def _batching() -> None:
    ticks = ticks_of(TINY)
    shop, start, _ = _start(ticks)
    WeightSearch(shop, start.sizes, np.random.default_rng(0))


def _justification() -> None:
    ticks = ticks_of(TINY)
    Justifier(*_start(ticks), JustificationParameters()).advance(0, 0.0, 0)


def _tabu() -> None:
    ticks = ticks_of(TINY)
    TabuSearch(*_start(ticks), TabuParameters()).advance(0, 0.0, 0)


def _packing() -> None:
    ticks = ticks_of(TINY)
    Packer(ticks, *_start(ticks), 1.0, 0.5, 0.0).advance(0, 0.0, 0)


def _far_packing() -> None:
    ticks = ticks_of(TINY)
    shop, start, rng = _start(ticks)
    FarPacker(
        ticks, shop, start, RoughCut(ticks, shop, start, rng, RoughCutParameters(), 1.0).best(), rng, 1.0
    ).advance(0, 0.0, 0)


def _annealing() -> None:
    ticks = ticks_of(TINY)
    Annealer(*_start(ticks), AnnealingParameters()).advance(0, 0.0, 0)


def exercises(problem: Problem | None = None) -> list[Exercise]:
    """All, or those that the problem may need; a front has a search for the makespan alone."""
    every: list[Exercise] = [warm_up_dispatch, warm_up_patterns, warm_up_capacity, _batching, _justification, _tabu]
    every += [_packing, _far_packing, _annealing]
    if problem is None:
        return every
    ticks, front = ticks_of(problem), bool(problem.objective.measures)
    size, dated = sum(route.lots * len(route.steps) for route in ticks.routes), any(ticks.calendars)
    makespan, by_job, fits = ticks.goal.only_makespan or front, any(ticks.goal.late + ticks.goal.flow), ticks.rules.fits
    needed: dict[Exercise, bool] = {
        warm_up_patterns: makespan and fits,
        warm_up_capacity: by_job,
        _batching: size > FEW_OPERATIONS,
        _justification: makespan and not (fits or dated) and bool(ticks.resources),
        _tabu: makespan and not (fits or dated),
        _packing: makespan and fits,
        _far_packing: size >= LARGE_SHOP and (dated or by_job),
    }
    return [exercise for exercise in every if needed.get(exercise, True)]
