"""Which searches improve a child, and how hot they start."""

from collections.abc import Callable

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.tightening import exercise_patterns
from lsjsp.solvers.construction.dispatch import exercise_dispatch
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.shop import Shop, build_shop
from lsjsp.solvers.kernels.solution import Solution, mean_length
from lsjsp.solvers.memetic.breeding import random_dispatch
from lsjsp.solvers.search.annealing.annealer import Annealer
from lsjsp.solvers.search.effort import Search, Stage
from lsjsp.solvers.search.packing.packer import Packer
from lsjsp.solvers.search.settings import DEFAULTS, SearchSettings
from lsjsp.solvers.search.tabu.search import TabuSearch

LIGHT_BIAS = 0.3  # where the objective or the calendars, and not the loads, say which machines matter
_FEW_OPERATIONS = 20  # tabu search's moves may not connect all solutions of so few
_BIAS_FROM, _BIAS_FULL = 60, 300  # operations; turning to the bottleneck misleads in small shops
_ANNEALED_UP_TO = 40  # operations; under shifts, half of so small a shop's children are annealed, and fewer beyond
_SQUEEZED_UP_TO = 300  # operations; squeezing alone refines well, but is too slow to compress more
_POLISH = 0.05  # the share of the effort for annealing after packing, which moves whole lots and jobs
_RELAXED_COOLING = 0.7  # a relaxed start is short enough already, so little is left to squeeze


def stages(
    ticks: Ticks,
    shop: Shop,
    child: Solution,
    rng: np.random.Generator,
    settings: SearchSettings = DEFAULTS,
    ordering: bool = False,
) -> list[Stage]:
    """Temperatures scale with the mean length of an operation, and vary from child to child."""
    length, size = mean_length(shop, child), len(child.order)
    bias = bottleneck_bias(size)
    cold = length * settings.anneal_cold * (1 - 0.6 * bias)
    calmer = 1 - settings.focus_cooling * bias

    def about(value: float, factor: float) -> float:
        return value * factor ** rng.uniform(-1, 1)

    def anneal(heat: float, bias: float = bias, cold: float = cold) -> Callable[[Solution], Search]:
        return lambda start: Annealer(shop, start, stream(rng), length * heat, cold, bias, settings=settings)

    def pack(start: Solution) -> Search:
        squeezing = rng.random() < min(settings.squeeze_share, (_SQUEEZED_UP_TO / size) ** 3)
        cooling = _RELAXED_COOLING if start.is_relaxed else 0.0 if squeezing else settings.pack_cooling
        batched = (shop.seqdep or shop.flexible) and bias
        heat = settings.sketch_heat if start.is_relaxed else settings.pack_heat * (calmer if batched else 1)
        penalty = about(settings.pack_toll, 1.5) * (1 + start.is_relaxed) if batched else 0.1
        return Packer(ticks, shop, start, stream(rng), about(heat, 1.35), cooling, penalty, settings)

    def tabu(start: Solution) -> Search:
        return TabuSearch(shop, start, stream(rng), about(0.4, 3.9) if shop.flexible else 0.0, settings.tabu_tenure)

    if shop.prices.by_job:  # a sum has higher barriers than a makespan, and no plateaus to cross when it is cold
        hot = about(settings.sum_heat, 3.2) * (1 - 0.6 * bias)
        return [(1.0, anneal(hot, LIGHT_BIAS * bias, length * hot / 12))]
    if not (packs(shop) or takes_tabu(shop)):
        return [(1.0, anneal(about(1.2 * settings.anneal_heat * (1 - 0.22 * bias), 2.3), LIGHT_BIAS * bias))]
    if shop.fits:
        # As after a prohibitive changeover, or with windows far shorter than the waits between operations.
        hopeless = child.makespan > 2 * size * shop.shift > 0 or _windows(ticks, child) > 50 * shop.none
        hopeless = hopeless or (shop.dated and child.excess > 0 and not child.is_relaxed)
        annealed = (
            settings.annealing and not child.is_relaxed and rng.random() < min(0.5, (_ANNEALED_UP_TO / size) ** 2)
        )
        if annealed or hopeless or not settings.packing:
            return [(1.0, anneal(about(settings.anneal_heat, 3.2)))]
        polish = (_POLISH, anneal(about(0.27 * settings.anneal_heat, 1.7)))
        return [(1 - _POLISH, pack), polish] if settings.annealing else [(1.0, pack)]
    sized = len(shop.lots) > len(shop.jobs) or shop.seqdep or size <= _FEW_OPERATIONS
    share = 0.0 if not settings.tabu else 1.0 if ordering or not (sized and settings.annealing) else settings.tabu_share
    share /= 3 if shop.seqdep and share < 1 else 1  # its moves break up batches
    plan = [(share, tabu), (1 - share, anneal(about(settings.anneal_heat * (1 - 0.6 * bias), 3.2 - 0.75 * bias)))]
    return [stage for stage in plan if stage[0] > 0]


def bottleneck_bias(operations: int) -> float:
    return min(1.0, max(0.0, (operations - _BIAS_FROM) / (_BIAS_FULL - _BIAS_FROM)))


def packs(shop: Shop) -> bool:
    """Whether packing knows the problem's rules and objective."""
    return shop.fits and shop.prices.only_makespan and not shop.together


def takes_tabu(shop: Shop) -> bool:
    """Whether tabu search knows them."""
    return shop.prices.only_makespan and not (shop.fits or shop.together or shop.dated)


def _windows(ticks: Ticks, solution: Solution) -> int:
    """Of the calendars, up to the makespan."""
    return sum(own.how_many(solution.makespan) for own in ticks.calendars if own)


def _exercise(begin: Callable[[Ticks, Shop, Solution, np.random.Generator], Search]) -> Callable[[Ticks], None]:
    def exercise(ticks: Ticks) -> None:
        shop, rng = build_shop(ticks), np.random.default_rng(0)
        search = begin(ticks, shop, random_dispatch(shop, rng), rng)
        search.advance(0, 0.0, 0)
        search.best()

    return exercise


EXERCISES = (
    exercise_dispatch,
    _exercise(lambda _, shop, start, rng: WeightSearch(shop, start.sizes, rng)),
    _exercise(lambda ticks, shop, start, rng: Packer(ticks, shop, start, stream(rng), 1.0, 0.5, 0.0)),
    _exercise(lambda _, shop, start, rng: Annealer(shop, start, stream(rng), 1.0, 1.0, 0.0)),
    _exercise(lambda _, shop, start, rng: TabuSearch(shop, start, stream(rng))),
    exercise_patterns,
)
"""Together they compile every kernel of `ga`."""
