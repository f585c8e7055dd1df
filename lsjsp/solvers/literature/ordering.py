"""What the methods share that fix the lots, and then order them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots, due_date_rules
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.solution import Solution, best_of
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.heuristic import Heuristic
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.base import Search
from lsjsp.solvers.search.driving import drive
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import FEW_OPERATIONS, TabuSearch
from lsjsp.solvers.settings import Effort

_EXTRA_LOTS = (0, 1, 2, 4, 8, 16)
_URGENCY = 4.0  # mean lengths of an operation, by which the most urgent job may start later and still win
_NOISE = 10.0
_COOLING = 12


@dataclass(frozen=True, kw_only=True)
class OrderingMethod(Heuristic):
    """An ordering takes `effort` evaluations for each operation. `patience` rounds without a gain end a start."""

    effort: Effort
    patience: int
    heat: float

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        return [warm_up_dispatch, TabuSearch.warm_up, Annealer.warm_up]

    def ordered(self, run: Run, start: Solution, rng: np.random.Generator) -> Solution:
        """Return the same lots in a better order and on better machines: by tabu search if it applies, or annealing."""
        search: Search
        if TabuSearch.support.covers(run.ticks) and len(start.order) > FEW_OPERATIONS:
            search = TabuSearch(run.shop, start, new_rng(rng), TabuParameters())
        else:
            cold = self.heat / _COOLING
            parameters = AnnealingParameters(first_temperature=self.heat, last_temperature=cold, resize_share=0.0)
            search = Annealer(run.shop, start, new_rng(rng), parameters)
        advance(run, search, self.effort * len(start.order))
        return best_of(search.best(), start)


def advance(run: Run, search: Search, evaluations: int) -> None:
    """Run a search for a given number of evaluations, and record its best solution."""
    run.stop_if_done()
    drive(run, search, min(evaluations, run.meter.evaluations_left), run.seconds_left, lambda: run.done, run.bound)
    run.keep(search.best())


def equal_lots(run: Run, rng: np.random.Generator) -> Iterator[Solution]:
    """Yield starts without end. At first all jobs have equally many spare lots, the best number first."""
    shop = run.shop
    all_counts = (lot_counts(shop, extra) for extra in _EXTRA_LOTS)
    distinct_counts = {counts.tobytes(): counts for counts in all_counts}.values()
    yield from sorted((dispatched(run, counts, rng) for counts in distinct_counts), key=lambda start: start.rank)
    while True:
        yield dispatched(run, rng.integers(shop.jobs["fewest_lots"], shop.jobs["lots"] + 1), rng, is_noisy=True)


def dispatched(run: Run, counts: Array, rng: np.random.Generator, is_noisy: bool = False) -> Solution:
    """Return so many equal lots of each job in the order of a priority rule, and record that solution."""
    run.stop_if_done()
    shop = run.shop
    priority = _URGENCY * due_date_rules(shop)[-1] if shop.prices.by_job else None
    rule = DispatchRule(noise=_NOISE if is_noisy else 0.0, priority=priority)
    start = dispatch_lots(shop, even_sizes(shop, counts), rule, rng)
    run.keep(start, 1)
    return start
