"""How much local search each round of children gets, and when a run without a budget ends."""

import math

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.narrowing import lots_used, with_spare_lots
from lsjsp.solvers.ga.recipes import recipe_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.search.driving import Allowance
from lsjsp.solvers.search.packing.parameters import PackingParameters

# A search that sizes lots needs (operations / _OPERATIONS_IN_ONE_STRIDE) ** _STRIDES_POWER strides.
_OPERATIONS_IN_ONE_STRIDE = 40
_STRIDES_POWER = 1.8
_CLASSIC_OPERATIONS_A_STRIDE = 15  # where no job can be split
_LEAST_STRIDES_UNDER_WINDOWS = 2.4  # even a tiny shop then has deep traps
_FEWEST_CHILDREN = 30  # under an evaluation budget, or the population would play no part
_FEWEST_STRIDES = 0.05  # for a child, however few the evaluations
_USUAL_STRIDE = 15_000  # about that of tabu search and annealing in a small shop
_OPERATIONS_A_FIRST_STRIDE = 200  # the first round makes about one sweep over them
_LATER_GROWTH = 60  # a round may take this part of all the effort so far
_ROUNDS_TO_FIT = 1.5  # or else the next one is the last
_GROWING_ROUNDS_TO_FIT = 2.5
_MOST_PATIENCE = 1500  # strides without a gain that end a run without a budget
_LONGEST_RUN = 3  # times as many strides end it in any case


class Pace:
    """The effort doubles from little to what suits the shop's size, so that any budget sees finished searches.

    After that it grows slowly, in case the problem is harder than its size suggests. The `size` is the operations that
    the best solution uses, with room to grow, and not all that the problem allows.
    """

    def __init__(self, run: Run, settings: SearchSettings) -> None:
        assert run.best
        shop = run.shop
        self._run = run
        counts = np.minimum(with_spare_lots(lots_used(shop, run.best.sizes)), shop.jobs["lots"])
        self.size = size = int(counts @ shop.lots["steps"][shop.jobs["first_lot"]])

        if shop.is_splittable:
            needed = (size / _OPERATIONS_IN_ONE_STRIDE) ** _STRIDES_POWER
        else:
            needed = size / _CLASSIC_OPERATIONS_A_STRIDE
        least = _LEAST_STRIDES_UNDER_WINDOWS if shop.must_fit_windows else 1.0
        self._usual_strides = max(least, recipe_for(run.ticks, shop, run.best).effort(shop, settings) * needed)
        if run.budget.evaluations:
            stride = PackingParameters().stride if shop.must_fit_windows else _USUAL_STRIDE
            affordable = max(_FEWEST_STRIDES, run.budget.evaluations / stride / _FEWEST_CHILDREN)
            self._usual_strides = min(self._usual_strides, affordable)
        self._first_strides = 0.1 + size / _OPERATIONS_A_FIRST_STRIDE
        self._patience = min(250 + 2 * size, _MOST_PATIENCE)

        self._spent_strides = self._last_gain_at = 0.0
        self._seconds_a_stride = self._evaluations_a_stride = 0.0  # in the last round

    @property
    def strides(self) -> float:
        """The strides for each child of the next round."""
        doubled = min(self._usual_strides, max(self._first_strides, self._spent_strides))
        return max(doubled, self._spent_strides / _LATER_GROWTH)

    @property
    def is_growing(self) -> bool:
        """Whether the next round gets less than suits the shop."""
        return self.strides < self._usual_strides

    @property
    def is_last_round(self) -> bool:
        """Whether the next round would leave too little for another, and so should take all that is left."""
        strides = self.strides * (_GROWING_ROUNDS_TO_FIT if self.is_growing else _ROUNDS_TO_FIT)
        meter = self._run.meter
        if meter.by_clock:
            return meter.seconds_left < strides * self._seconds_a_stride
        return meter.evaluations_left < strides * self._evaluations_a_stride

    @property
    def is_exhausted(self) -> bool:
        """Whether a run without a budget has long gained nothing."""
        is_stalled = self._spent_strides - self._last_gain_at >= self._patience
        return self._run.budget.unlimited and (is_stalled or self._spent_strides >= _LONGEST_RUN * self._patience)

    def allowance(self, children: int, takes_all: bool = False) -> Allowance:
        """Return what each of so many children may spend in the next round."""
        return Allowance(math.inf if takes_all else self.strides, self._run.meter.evaluations_left // children)

    def note_round(self, seconds: float, evaluations: int, has_gained: bool) -> None:
        """Take note of what a round has spent."""
        strides = self.strides
        self._seconds_a_stride = seconds / strides
        self._evaluations_a_stride = evaluations / strides
        self._spent_strides += strides
        if has_gained:
            self._last_gain_at = self._spent_strides
