"""Calls that together compile every kernel of `ga`."""

from collections.abc import Callable

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.tightening import exercise_patterns
from lsjsp.solvers.construction.dispatch import exercise_dispatch
from lsjsp.solvers.construction.lots import random_dispatch
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.shop import Shop, build_shop
from lsjsp.solvers.kernels.solution import Solution
from lsjsp.solvers.search.annealing.annealer import Annealer
from lsjsp.solvers.search.batches.search import BatchAnnealer
from lsjsp.solvers.search.effort import Search
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.packer import Packer
from lsjsp.solvers.search.tabu.search import TabuSearch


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
    _exercise(lambda _, shop, start, rng: Justifier(shop, start, stream(rng), 1.0, 1.0)),
    _exercise(lambda ticks, shop, start, rng: BatchAnnealer(ticks, shop, start, stream(rng), 1.0, 1.0)),
    exercise_patterns,
)
