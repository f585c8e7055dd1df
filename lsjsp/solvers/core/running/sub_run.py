"""A run on a changed problem, as a part of another run."""

from lsjsp.model.result import Progress
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.protocol import Budget


class SubRun(Run):
    """A run that hands its evaluations on to the `whole` run. Its bounds hold only for its own `ticks`."""

    def __init__(self, whole: Run, ticks: Ticks, budget: Budget) -> None:
        super().__init__(whole.problem, budget, self._relay, ticks)
        self.whole = whole
        self._relayed_evaluations = 0

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        """Keep a solution if it is the best, and offer it to the whole run."""
        super().keep(solution, evaluations)
        self.hand_on(solution)

    def hand_on(self, solution: Solution) -> None:
        """Give the whole run a solution, decoded in its own shop."""
        raise NotImplementedError

    def _relay(self, point: Progress) -> None:
        self.whole.count(point.evaluations - self._relayed_evaluations)
        self._relayed_evaluations = point.evaluations
