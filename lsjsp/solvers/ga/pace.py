"""How much local search each round gets, and when a run without a budget ends."""

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.narrowing import lots_used, with_spare_lots
from lsjsp.solvers.search.effort import Allowance
from lsjsp.solvers.search.justification.search import takes_justification
from lsjsp.solvers.search.packing.packer import Packer, takes_packing
from lsjsp.solvers.search.settings import SearchSettings
from lsjsp.solvers.search.tabu.search import takes_tabu

_FEWEST_CHILDREN = 30  # under an evaluation budget, or the population would play no part
_USUAL_STRIDE = 15_000  # about that of tabu search and annealing in a small shop
_LEAST_STRIDES = {True: 2.4, False: 1.0}  # with and without windows, where a tiny shop still has deep traps
_SIZED = (40, 1.8)  # a search that sizes lots needs (operations / the first) ** the second strides
_ORDERED = 15  # operations for each stride of tabu search on a classic shop
_CLASSIC_SUM = 0.1  # of the effort, for a sum over jobs without lots; it settles soon, so many children pay more
_FEWEST_STRIDES = 0.05  # for a child, however few the evaluations
_FIRST = (0.1, 200)  # the first round gets the first + operations / the second: one sweep over them
_PATIENCE = (
    250,
    2,
    1500,
)  # strides without a gain that end a run without a budget: a base, for each operation, at most
_LONGEST = 3  # times as many strides end it in any case
_LATER_GROWTH = 60  # a round may take this part of all the effort so far
_LAST_ROUND = {True: 2.5, False: 1.5}  # rounds that must still fit, while effort grows and afterwards


class Pace:
    """Effort doubles from little to what suits the shop's size, so that any budget sees finished searches.

    After that it grows slowly, in case the problem is harder than its size suggests. The size is that which the best
    solution uses, with room to grow, and not all that the problem allows.
    """

    def __init__(self, run: Run, settings: SearchSettings) -> None:
        assert run.best
        shop, self._run = run.shop, run
        counts = np.minimum(with_spare_lots(lots_used(shop, run.best.sizes)), shop.jobs["lots"])
        self.size = size = int(counts @ shop.lots["steps"][shop.jobs["first_lot"]])
        sized = shop.is_splittable
        needed = (size / _SIZED[0]) ** _SIZED[1] if sized else size / _ORDERED
        effort = settings.pack_effort if takes_packing(shop) else settings.effort
        if sized and takes_tabu(shop):
            effort = settings.tabu_effort
        elif not sized and takes_justification(shop):
            effort = settings.justify_effort
        elif not sized and shop.prices.by_job:
            effort *= _CLASSIC_SUM
        self._usual = max(_LEAST_STRIDES[shop.must_fit_windows], effort * needed)
        if run.budget.evaluations:
            stride = Packer.stride if shop.must_fit_windows else _USUAL_STRIDE
            self._usual = min(self._usual, max(_FEWEST_STRIDES, run.budget.evaluations / stride / _FEWEST_CHILDREN))
        self._first = min(self._usual, _FIRST[0] + size / _FIRST[1])
        self._patience = min(_PATIENCE[0] + _PATIENCE[1] * size, _PATIENCE[2])
        self._spent = self._gained_at = self._strides = 0.0
        self._began = (0.0, 0)
        self._rate = (0.0, 0.0)  # seconds and evaluations a stride, in the last round

    @property
    def growing(self) -> bool:
        return self._strides < self._usual

    @property
    def exhausted(self) -> bool:
        """Without a budget, a run ends when it has long gained nothing."""
        fruitless = self._spent - self._gained_at
        return self._run.budget.unlimited and (fruitless >= self._patience or self._spent >= _LONGEST * self._patience)

    def next_round(self) -> list[Allowance]:
        run = self._run
        self._strides = max(min(self._usual, max(self._first, self._spent)), self._spent / _LATER_GROWTH)
        threads = min(run.budget.threads, run.meter.evaluations_left)
        evaluations = run.meter.evaluations_left // threads - 1  # one goes to decoding the child
        # A round that would leave too little for a longer one takes the rest.
        reach = self._strides * _LAST_ROUND[self.growing]
        seconds, count = (reach * rate for rate in self._rate)
        final = run.meter.seconds_left < seconds if run.meter.by_clock else run.meter.evaluations_left < count
        self._began = (run.seconds, run.evaluations)
        return [Allowance(self._strides, evaluations, final)] * threads

    def end_round(self, gained: bool) -> None:
        run = self._run
        self._rate = (
            (run.seconds - self._began[0]) / self._strides,
            (run.evaluations - self._began[1]) / self._strides,
        )
        self._spent += self._strides
        self._gained_at = self._spent if gained else self._gained_at
