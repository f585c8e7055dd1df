"""How much local search each round gets, and when a run without a budget ends."""

from lsjsp.solvers.genetic.improvement import Allowance
from lsjsp.solvers.search.run import Run

_FEWEST_CHILDREN = 30


class Pace:
    """Effort doubles from little to what suits the shop's size, so that any budget sees finished searches.

    After that it grows slowly, in case the problem is harder than its size suggests.
    """

    def __init__(self, run: Run) -> None:
        self._run, size = run, run.shop.none
        self.by_clock = run.budget.evaluations is None and run.budget.seconds is not None
        # Searches that also size lots need far longer than tabu search on a classic shop.
        self._usual = 2 * max(
            4.0 if run.shop.fits else 0.5, (size / 40) ** 1.8 if len(run.shop.lots) > len(run.shop.jobs) else size / 15
        )
        if run.budget.evaluations:  # leave room for a few generations, or the population would play no part
            stride = 50_000 if run.shop.fits else 15_000
            self._usual = min(self._usual, max(0.05, run.budget.evaluations / stride / _FEWEST_CHILDREN))
        self._first = min(self._usual, 0.1 + size / 200)
        self._patience = min(250 + 2 * size, 1500)
        self._spent = self._gained_at = self._strides = 0.0
        self._began = (0.0, 0)
        self._rate = (0.0, 0.0)  # seconds and evaluations a stride, in the last round

    @property
    def growing(self) -> bool:
        return self._strides < self._usual

    @property
    def exhausted(self) -> bool:
        """Without a budget, a run ends when it has long gained nothing."""
        return self._run.budget.unlimited and self.progress >= 1

    @property
    def progress(self) -> float:
        run = self._run
        if run.budget.evaluations:
            return run.evaluations / run.budget.evaluations
        if run.budget.seconds:
            return min(1.0, run.seconds / run.budget.seconds)
        return min(1.0, max((self._spent - self._gained_at) / self._patience, self._spent / (3 * self._patience)))

    def next_round(self) -> list[Allowance]:
        run = self._run
        self._strides = max(min(self._usual, max(self._first, self._spent)), self._spent / 60)
        threads = min(run.budget.threads, run.meter.evaluations_left)
        evaluations = run.meter.evaluations_left // threads - 1  # one goes to decoding the child
        # A round that would leave too little for a longer one takes the rest.
        reach = self._strides * (2.5 if self.growing else 1.5)
        seconds, count = (reach * rate for rate in self._rate)
        final = run.meter.seconds_left < seconds if self.by_clock else run.meter.evaluations_left < count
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
