"""Annealing the priorities and lot counts that a dispatch is given.

Where each job's completion costs, most is decided by which jobs go first. Moves of single operations change that
slowly, and moving a whole job leaves holes, which a new dispatch closes.
"""

import math

import numpy as np

from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.lots import Dispatcher, even_sizes
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.search.base import Search, Support

_HEAT = 0.1  # at first, in shares of the mean job's cost above the bound
_RECOUNT, _ONE_STEP, _COSTS = 0.15, 0.25, 0.03  # shares of the moves; the rest change a whole job's priority
_FIRST_COSTS, _COST_STEP = (1.5, 2.0), 0.3  # of slowness and of setups; the standard deviation of their logarithms
_PRIORITY_STEP = (-1, 4)  # in mean lengths of an operation, as powers of 2


class PrioritySearch(Search):
    """It begins with the lot counts of `start`, and with `priority` as in a dispatching rule."""

    support = Support(
        rules=(
            Rule.WINDOWS
            | Rule.CALENDARS
            | Rule.RELEASES_AND_TRANSFERS
            | Rule.ALTERNATIVE_MACHINES
            | Rule.CYCLES
            | Rule.SIZE_LIMITS
            | Rule.EQUAL_LOTS
            | Rule.FIXED_LOT_COUNTS
            | Rule.OVERTAKING
            | Rule.CHANGEOVERS
            | Rule.SETUP_FAMILIES
            | Rule.CONFIGURATIONS
            | Rule.DETACHED_SETUPS
            | Rule.VARIABLE_LOTS
            | Rule.NO_INTERMINGLING
            | Rule.NO_IDLING
            | Rule.LINKS_BETWEEN_JOBS
            | Rule.RESOURCES
            | Rule.WORK_UNDER_WAY
        ),
        measures=(
            Measure.MAKESPAN
            | Measure.TARDINESS
            | Measure.FLOW_TIME
            | Measure.SETUP_TIME
            | Measure.LOTS
            | Measure.ENERGY
            | Measure.WEIGHTS
        ),
    )

    def __init__(self, shop: Shop, start: Solution, priority: Array, rng: np.random.Generator) -> None:
        self._dispatcher, self._rng, self._best = Dispatcher(shop), rng, start
        self._length, self._stage = mean_length(shop, start), shop.operations["stage"][:-1]
        self._jobs = np.zeros(len(shop.stages), np.int64)
        self._jobs[self._stage] = shop.operations["job"][:-1]
        counts = lots_used(shop, start.sizes)
        self._state = self._length * priority[self._jobs], counts, even_sizes(shop, counts), np.array(_FIRST_COSTS)
        self._rank: tuple[float, float] = (math.inf, math.inf)
        self.stride = max(1, 400_000 // (len(start.order) * (len(shop.jobs) + 10) + 3000))

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        warm_up_dispatch()

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        shop, rng = self._dispatcher.shop, self._rng
        for done in range(evaluations):
            if self._best.rank <= (0, bound):
                return done
            state = bonus, _, sizes, costs = self._changed()
            rank = self._dispatcher.run(sizes, bonus[self._stage], *costs)
            if rank < self._best.rank:
                self._best = min(self._best, decode(shop, self._dispatcher.order, sizes), key=lambda found: found.rank)
            allowance = _HEAT * (1 - progress) * rng.exponential() * (rank[1] - bound) / len(shop.jobs)
            if (rank[0], rank[1] - allowance) <= self._rank:
                self._state, self._rank = state, rank
        return evaluations

    @property
    def value(self) -> int | None:
        return None if self._best.excess else self._best.value

    def best(self) -> Solution:
        return self._best

    def _changed(self) -> tuple[Array, Array, Array, Array]:
        shop, rng, (bonus, counts, sizes, costs) = self._dispatcher.shop, self._rng, self._state
        kind, stage, step = (
            rng.random(),
            rng.integers(len(bonus)),
            self._length * rng.normal() * 2 ** rng.uniform(*_PRIORITY_STEP),
        )
        job, roots = self._jobs[stage], shop.jobs["root"]
        if kind < _COSTS:
            return bonus, counts, sizes, costs * portable_power(np.e, _COST_STEP * rng.normal(size=2))
        if kind < _COSTS + _RECOUNT and shop.jobs["fewest"][job] < shop.jobs["lots"][job]:
            counts = counts.copy()
            counts[job] = rng.integers(shop.jobs["fewest"][job], shop.jobs["lots"][job] + 1)
            return bonus, counts, even_sizes(shop, counts), costs
        moved = np.arange(len(bonus)) == stage if kind > 1 - _ONE_STEP else roots[self._jobs] == roots[job]
        return bonus + step * moved, counts, sizes, costs
