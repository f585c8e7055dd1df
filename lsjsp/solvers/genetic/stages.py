"""Which searches improve a child, and how hot they start."""

import math
from collections.abc import Callable

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.genetic.breeding import newcomer
from lsjsp.solvers.genetic.improvement import Search, Stage
from lsjsp.solvers.search.anneal import Annealer
from lsjsp.solvers.search.construct import due_date_rules
from lsjsp.solvers.search.packing import Packer
from lsjsp.solvers.search.priorities import Prioritiser
from lsjsp.solvers.search.rng import stream
from lsjsp.solvers.search.shop import Shop, build_shop
from lsjsp.solvers.search.solution import Solution, mean_length
from lsjsp.solvers.search.tabu import TabuSearch

_LIGHT_FOCUS = 0.3  # where the objective or the calendars, and not the loads, say which machines matter
_FEW_OPERATIONS = 20  # tabu search's moves may not connect all solutions of so few


def stages(ticks: Ticks, shop: Shop, child: Solution, rng: np.random.Generator) -> list[Stage]:
    """Temperatures scale with the mean length of an operation, and vary from child to child."""
    length = mean_length(shop, child)

    focus = min(1.0, max(0.0, (len(child.order) - 60) / 240))
    cold = length * (0.005 - 0.003 * focus)

    def heat(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    def anneal(low: float, high: float, focus: float = focus) -> Callable[[Solution], Search]:
        return lambda start: Annealer(shop, start, stream(rng), length * heat(low, high), cold, focus)

    def pack(start: Solution) -> Search:
        # Squeezing alone refines well, but is too slow to compress a large shop.
        cooling = 0.0 if rng.random() < min(0.6 if focus else 0.3, (300 / len(child.order)) ** 3) else 0.55
        toll = rng.uniform(0.2, 0.8) if (shop.seqdep or shop.flexible) and focus else 0.1
        return Packer(ticks, shop, start, stream(rng), heat(0.13, 0.25), cooling, toll)

    def tabu(start: Solution) -> Search:
        return TabuSearch(shop, start, stream(rng), heat(0.1, 1.5) if shop.flexible else 0.0)

    if shop.prices.by_job:  # a sum has higher barriers than a makespan, and no plateaus to cross when it is cold
        hot = length * heat(0.1, 1.0) * (1 - 0.6 * focus)
        return [(1.0, lambda start: Annealer(shop, start, stream(rng), hot, hot / 12, _LIGHT_FOCUS * focus))]
    if not shop.prices.only_makespan or shop.together or (shop.dated and (child.excess or not shop.fits)):
        return [(1.0, anneal(0.03, 0.2 - 0.08 * focus, _LIGHT_FOCUS * focus))]
    if shop.fits:
        # As after a prohibitive changeover, or with windows far shorter than the waits between operations.
        hopeless = child.makespan > 2 * len(child.order) * shop.shift > 0 or _windows(ticks, child) > 50 * shop.none
        if rng.random() < min(0.5, (40 / len(child.order)) ** 2) or hopeless:
            return [(1.0, anneal(0.02, 0.2))]
        return [(0.95, pack), (0.05, anneal(0.01, 0.03))]
    if len(shop.lots) == len(shop.jobs) and not shop.seqdep and len(child.order) > _FEW_OPERATIONS:
        return [(1.0, tabu)]
    ordering = 0.1 if shop.seqdep else 0.3
    return [(ordering, tabu), (1 - ordering, anneal(0.02 - 0.01 * focus, 0.2 - 0.14 * focus))]


def opening(shop: Shop, rng: np.random.Generator) -> list[Stage]:
    """Where each job's completion costs: first find out which should go first."""
    return [(1.0, lambda start: Prioritiser(shop, start, rng.uniform(2, 6) * due_date_rules(shop)[-1], rng))]


def _windows(ticks: Ticks, solution: Solution) -> int:
    """Of the calendars, up to the makespan."""
    return sum(own.how_many(solution.makespan) for own in ticks.calendars if own)


def exercise_searches(ticks: Ticks) -> None:
    shop, rng = build_shop(ticks), np.random.default_rng(0)
    start = newcomer(shop, rng)
    for search in (
        Annealer(shop, start, stream(rng), 1.0, 1.0, 0.0),
        Packer(ticks, shop, start, stream(rng), 1.0, 0.5, 0.0),
        TabuSearch(shop, start, stream(rng)),
    ):
        search.advance(0, 0.0, 0)
        search.best()
