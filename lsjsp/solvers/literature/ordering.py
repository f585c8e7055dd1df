"""What the methods share that fix the lots and then order them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.construction.lots import DispatchRule, dispatch_lots, due_date_rules, even_sizes, lot_counts
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.exercises import BREEDING, exercise_improvement
from lsjsp.solvers.literature.base import Method
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.effort import Search, drive
from lsjsp.solvers.search.settings import Effort, SearchSettings
from lsjsp.solvers.search.settings import annealing as tuned
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import FEW_OPERATIONS, TabuSearch, takes_tabu

_EXTRA_LOTS = (0, 1, 2, 4, 8, 16)
_REACH = 4.0  # mean lengths of an operation, by which the most urgent job may start later and still win
_NOISE, _COOLING = 10.0, 12
_ORDER_ONLY = SearchSettings(resize_share=0.0)


@dataclass(frozen=True, kw_only=True)
class OrderingMethod(Method):
    """An ordering takes `effort` evaluations for each operation. `patience` rounds without a gain end a start."""

    effort: Effort
    patience: int
    heat: float

    def load(self) -> None:
        super().load()
        warm_up(*BREEDING, exercise_improvement)

    def ordered(self, run: Run, start: Solution, rng: np.random.Generator) -> Solution:
        """The same lots in a better order and on better machines: by tabu search if it applies, or by annealing."""
        shop, hot = run.shop, self.heat
        if takes_tabu(shop) and len(start.order) > FEW_OPERATIONS:
            search: Search = TabuSearch(shop, start, new_rng(rng), TabuParameters())
        else:
            search = Annealer(shop, start, new_rng(rng), tuned(hot, hot / _COOLING, 0.0, _ORDER_ONLY))
        advance(run, search, self.effort * len(start.order))
        return min(search.best(), start, key=lambda own: own.rank)


def advance(run: Run, search: Search, evaluations: int) -> None:
    """And keep its best."""
    run.watch()
    drive(run, search, min(evaluations, run.meter.evaluations_left), run.seconds_left, lambda: run.done, run.bound)
    run.keep(search.best())


def equal_lots(run: Run, rng: np.random.Generator) -> Iterator[Solution]:
    """Starts without end. At first each job has so many more lots than it needs, the best number first."""
    shop = run.shop
    distinct = {(own := lot_counts(shop, extra)).tobytes(): own for extra in _EXTRA_LOTS}
    yield from sorted((dispatched(run, own, rng) for own in distinct.values()), key=lambda own: own.rank)
    while True:
        yield dispatched(run, rng.integers(shop.jobs["fewest"], shop.jobs["lots"] + 1), rng, noisy=True)


def dispatched(run: Run, counts: Array, rng: np.random.Generator, noisy: bool = False) -> Solution:
    """So many equal lots of each job, in the order of a priority rule."""
    run.watch()
    shop = run.shop
    rule = DispatchRule(_NOISE * noisy, _REACH * due_date_rules(shop)[-1] if shop.prices.by_job else None)
    run.keep(found := dispatch_lots(shop, even_sizes(shop, counts), rule, rng), 1)
    return found
