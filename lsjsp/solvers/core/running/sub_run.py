"""A run on a changed problem, as a part of another run."""

from abc import ABC, abstractmethod

from lsjsp.model.result import Progress
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.protocol import Budget


class SubRun(Run, ABC):
    """A sub-run hands its evaluations and solutions on to the `whole` run. Its bounds hold only for its `ticks`."""

    def __init__(self, whole: Run, ticks: Ticks, budget: Budget) -> None:
        super().__init__(whole.problem, budget, self._relay, ticks)
        self.whole = whole
        self._relayed_evaluations = 0

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        """Keep a solution if it is the best, and offer it to the whole run."""
        super().keep(solution, evaluations)
        self.hand_on(solution)

    @abstractmethod
    def hand_on(self, solution: Solution) -> None:
        """Decode a solution in the whole run's shop, and offer it to that run."""

    def _relay(self, progress: Progress) -> None:
        self.whole.count(progress.evaluations - self._relayed_evaluations)
        self._relayed_evaluations = progress.evaluations
