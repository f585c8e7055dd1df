"""Hill climbing over the weights with which whole batches are dispatched, and over a bonus for some jobs or steps."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import RELAXED, Solution, decode
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, unit_rates, with_options
from lsjsp.solvers.search.base import DECODER_SUPPORT, Search, tiny_start
from lsjsp.solvers.search.batching.dispatching import Weights, dispatch_batches, new_scratch
from lsjsp.solvers.search.batching.parameters import BatchingParameters


class BatchSearch(Search):
    """The lots keep the given sizes, and used lots must come first in their job.

    A `relaxed` search takes the dispatch's own times, which may be padded, and minimises their makespan. Its best is a
    start for packing, and no schedule.
    """

    support = DECODER_SUPPORT

    def __init__(
        self, shop: Shop, sizes: Array, rng: np.random.Generator, parameters: BatchingParameters, relaxed: bool = False
    ) -> None:
        operations = shop.operations[:-1]
        self._shop = with_options(shop, shop.operations["option"])
        self._sizes = sizes
        self._rng = rng
        self._parameters = parameters
        self._is_relaxed = relaxed
        self._table = new_timetable(shop)
        self._scratch = new_scratch(shop)
        self._products = np.zeros(len(shop.stages), np.int64)  # by stage
        self._products[operations["stage"]] = shop.jobs["root"][operations["job"]]
        self._length = length = max(1.0, float((unit_rates(shop) * sizes[operations["lot"]]).sum()) / len(shop.stages))
        self._weights = Weights(
            later_work=parameters.later_work,
            feeding=parameters.feeding * length,
            short_queue=parameters.short_queue * length,
            lead=parameters.lead * length,
        )
        self._bonus = np.zeros(len(shop.stages))
        self._tries = 0
        self.dispatches_a_stride = 600_000 / (len(shop.stages) * (len(shop.jobs) + 20) + 3000)
        self.stride = max(1, int(self.dispatches_a_stride))
        self._best = self._dispatch(self._weights, self._bonus)

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        shop, start, _ = tiny_start()
        cls(shop, start.sizes, np.random.default_rng(0), BatchingParameters(), relaxed=True)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Dispatch so often with a random change, and keep each that is no worse."""
        for done in range(evaluations):
            if self._best.rank <= (0, bound):
                return done
            weights, bonus = self._changed()
            found = self._dispatch(weights, bonus)
            if found.rank <= self._best.rank:
                self._best = found
                self._weights = weights
                self._bonus = bonus
        return evaluations

    @property
    def value(self) -> int | None:
        """The objective of the best dispatch, if that is a schedule."""
        return None if self._best.excess else self._best.value

    def best(self) -> Solution:
        """Return the best dispatch."""
        return self._best

    def pad(self, padding: Array) -> None:
        """Let each machine's work take longer by that share, and dispatch again."""
        self._scratch.machines["padding"] = padding
        self._best = self._dispatch(self._weights, self._bonus)

    def _changed(self) -> tuple[Weights, Array]:
        rng, parameters = self._rng, self._parameters
        self._tries += 1
        if self._tries < parameters.weight_tries or rng.random() < parameters.later_weight_share:
            factors = portable_power(np.e, parameters.weight_step * rng.random() * rng.normal(size=len(self._weights)))
            return Weights._make((factors * self._weights).tolist()), self._bonus
        stage = rng.integers(len(self._bonus))
        is_whole_product = rng.random() < 0.5
        is_changed = (
            self._products == self._products[stage] if is_whole_product else np.arange(len(self._bonus)) == stage
        )
        smallest = parameters.smallest_bonus_step
        step = smallest * (parameters.largest_bonus_step / smallest) ** rng.random()
        return self._weights, self._bonus + is_changed * self._length * step * rng.normal()

    def _dispatch(self, weights: Weights, bonus: Array) -> Solution:
        table = self._table
        count = dispatch_batches(self._shop, self._sizes, bonus, weights, self._scratch, table)
        order = self._scratch.order[:count].copy()
        if not self._is_relaxed:
            return decode(self._shop, order, self._sizes)
        makespan = int(table.end[order].max())
        return Solution(
            order=order,
            sizes=self._sizes,
            choice=self._shop.operations["option"].copy(),
            start=table.start.copy(),
            end=table.end.copy(),
            setup=table.setup.copy(),
            makespan=makespan,
            value=makespan,
            excess=RELAXED,
            terms=(makespan, 0, 0, 0, 0, 0),
        )
