"""Finding a dispatching rule's weights, and the favoured jobs, with which batches are best dispatched in one shop."""

import numpy as np

from lsjsp.solvers.construction.batches import Batcher, RuleWeights
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop, unit_rates

_FIRST_WEIGHTS = (0.005, 0.25, 2.5, 5.0)  # the last three in mean lengths of a batch
_WEIGHT_TRIES = 60  # that change only the weights; later most change one job's bonus
_LATER_WEIGHTS = 0.1  # the share that still do
_WEIGHT_STEP = 0.6  # the largest standard deviation of a weight's logarithm
_BONUS_STEP = (-5, 1)  # in mean lengths of a batch, as powers of 2


class WeightSearch:
    """Hill climbing over dispatches of `sizes`."""

    def __init__(self, shop: Shop, sizes: Array, rng: np.random.Generator) -> None:
        self._batcher, self._sizes, self._rng, self._tried = Batcher(shop), sizes, rng, 0
        ops = shop.operations[:-1]
        self._length = max(1.0, float((unit_rates(shop) * sizes[ops["lot"]]).sum()) / len(shop.stages))
        self._jobs = np.zeros(len(shop.stages), np.int64)
        self._jobs[ops["stage"]] = shop.jobs["root"][ops["job"]]
        self._weights = np.array(_FIRST_WEIGHTS) * [1, *[self._length] * 3]
        self._bonus = np.zeros(len(shop.stages))
        self._rank = self._batcher.run(sizes, self._bonus, RuleWeights(*self._weights))
        self.relaxed = self._batcher.relaxed(sizes)
        self.rate = 600_000 / (len(shop.stages) * (len(shop.jobs) + 20) + 3000)  # dispatches in the time of a stride
        self.stride = max(1, int(self.rate))

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        for done in range(evaluations):
            if self._rank <= (0, bound):
                return done
            weights, bonus = self._changed()
            if (rank := self._batcher.run(self._sizes, bonus, RuleWeights(*weights))) <= self._rank:
                self._rank, self._weights, self._bonus = rank, weights, bonus
                self.relaxed = self._batcher.relaxed(self._sizes)
        return evaluations

    def repad(self, padding: Array) -> None:
        self._batcher.pad(padding)
        self._rank = self._batcher.run(self._sizes, self._bonus, RuleWeights(*self._weights))
        self.relaxed = self._batcher.relaxed(self._sizes)

    @property
    def value(self) -> int | None:
        return None if self._rank[0] else self._rank[1]

    def best(self) -> Solution:
        return decode(self._batcher.shop, self.relaxed.order, self._sizes, self.relaxed.choice)

    def _changed(self) -> tuple[Array, Array]:
        rng, self._tried = self._rng, self._tried + 1
        if self._tried < _WEIGHT_TRIES or rng.random() < _LATER_WEIGHTS:
            return self._weights * portable_power(
                np.e, _WEIGHT_STEP * rng.random() * rng.normal(size=len(self._weights))
            ), self._bonus
        stage = rng.integers(len(self._bonus))
        moved = self._jobs == self._jobs[stage] if rng.random() < 0.5 else np.arange(len(self._bonus)) == stage
        return self._weights, self._bonus + moved * self._length * rng.normal() * 2 ** rng.uniform(*_BONUS_STEP)
