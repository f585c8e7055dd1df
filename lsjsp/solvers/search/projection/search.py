"""A search for times at which a large shop ends at its lower bound, by projections.

Times that obey every route are easy to find, and so are times that obey every machine. Moving given times as little as
possible to obey either is an isotonic regression. The relaxed method of Douglas and Rachford (Luke, 2005) goes back and
forth between the two, and tends to times that obey both. A step takes as long as sorting, and moves all operations at
once, where a local search would move one. It pays where the bound is nearly the optimum, as in most very large shops.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode, operation_lengths
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.features import LOT_RULES, ROUTE_RULES, Measure
from lsjsp.solvers.search.base import Search, Support
from lsjsp.solvers.search.projection.parameters import ProjectionParameters


class _Chains(NamedTuple):
    """Operations in a row, chain by chain. Those of a chain follow each other, and end by the horizon."""

    numbers: Array  # by operation: its chain
    heads: Array  # its middle, if the chain began at 0 and never waited
    slacks: Array  # of its chain

    @classmethod
    def of(cls, numbers: Array, lengths: Array, lags: Array | int, horizon: int) -> "_Chains":
        """Return the chains of operations that are sorted by these numbers."""
        totals = np.bincount(numbers, lags + lengths)
        ends = np.cumsum(lags + lengths) - (totals.cumsum() - totals)[numbers]
        return cls(numbers=numbers, heads=ends - lengths / 2, slacks=np.maximum(0, horizon - totals)[numbers])

    def nearest(self, middles: Array) -> Array:
        """Return the nearest middles that the chains allow: those whose delays never fall along a chain."""
        from scipy.optimize import isotonic_regression

        delays = middles - self.heads
        offsets = self.numbers * (np.ptp(delays) + 1)  # these keep the chains apart, so one regression does all
        rising = isotonic_regression(delays + offsets).x - offsets
        return np.asarray(self.heads + rising.clip(0, self.slacks))


class Projection(Search):
    """The lots and machines of the start stay as they are. Each step is an evaluation.

    It begins with an equal share of each lot's slack before each of its steps.
    """

    support = Support(rules=LOT_RULES | ROUTE_RULES, measures=Measure.MAKESPAN)

    def __init__(self, shop: Shop, start: Solution, horizon: int, parameters: ProjectionParameters) -> None:
        self._shop = shop
        self._best = start
        self._horizon = horizon
        self._parameters = parameters
        self._steps = 0
        self.stride = max(1, parameters.stride_operations // len(start.order))

        self._used = used = np.sort(start.order)
        self._sizes, self._choice = start.sizes, start.choice
        self._lengths = operation_lengths(shop, start._replace(order=used)).astype(float)
        self._machines = shop.options["machine"][start.choice[used]].astype(np.int64)
        self._by_machine = np.arange(len(used))
        operations = shop.operations[used]
        self._routes = _Chains.of(operations["lot"].astype(np.int64), self._lengths, operations["lag"], horizon)
        lots = shop.lots[operations["lot"]]
        share_of_route = (used - lots["first_operation"] + 0.5) / lots["steps"]
        self._middles = self._routes.heads + share_of_route * self._routes.slacks

    @classmethod
    def warm_up(cls) -> None:
        """Load the regression, which is slow to import."""
        import scipy.optimize  # noqa: F401

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Make so many steps, or fewer if the bound is met."""
        reflection = self._parameters.reflection
        for done in range(evaluations):
            if self._best.value <= bound:
                return done
            by_routes = self._routes.nearest(self._middles)
            if self._steps % self._parameters.steps_between_decodings == 0:
                order = self._used[np.argsort(by_routes, kind="stable")]
                self._best = best_of(self._best, decode(self._shop, order, self._sizes, self._choice))
            self._steps += 1
            correction = reflection * (self._middles - by_routes)
            self._middles = self._nearest_on_machines(by_routes - correction) + correction
        return evaluations

    @property
    def value(self) -> int | None:
        """Return the shortest makespan so far."""
        return self._best.value

    def best(self) -> Solution:
        """Return the best solution so far."""
        return self._best

    def _nearest_on_machines(self, middles: Array) -> Array:
        """Return the nearest middles at which no two operations share a machine, in the order that these have."""
        keys = middles + self._machines * (np.ptp(middles) + 1)
        order = self._by_machine[np.argsort(keys[self._by_machine], kind="stable")]  # the last order is nearly right
        self._by_machine = order
        nearest = np.empty_like(middles)
        nearest[order] = _Chains.of(self._machines[order], self._lengths[order], 0, self._horizon).nearest(
            middles[order]
        )
        return nearest
