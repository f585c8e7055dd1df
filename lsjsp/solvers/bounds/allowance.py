"""The part of a run's budget that the bounds may use.

Their effort counts in cells: a cell is about the work of one entry of a dynamic program. Counting cells, and not
seconds, lets a seed fix a run whose budget is in evaluations.
"""

import math
from collections.abc import Callable

from lsjsp.solvers.core.running.run import Run

Spend = Callable[[int], object]
"""A bound calls this with a count of cells before it computes them. The call may raise to stop the bound."""

_CELLS_PER_SECOND = 6e8  # roughly, as is the next
_CELLS_PER_EVALUATION = 200
_CELLS_WITHOUT_BUDGET = 5e8


class AllowanceSpentError(Exception):
    """The bounds have used up their cells or their time."""


class Allowance:
    """An allowance is a `share` of a run's whole budget, which begins now."""

    def __init__(self, run: Run, share: float) -> None:
        budget = run.budget
        self._run = run
        self._seconds = share * budget.seconds if budget.seconds else math.inf
        self._deadline = run.seconds + self._seconds
        if budget.evaluations:
            self._cells_left = share * budget.evaluations * _CELLS_PER_EVALUATION
        else:
            self._cells_left = math.inf if budget.seconds else _CELLS_WITHOUT_BUDGET

    @property
    def cells(self) -> float:
        """Return the most cells that a bound may plan with."""
        return min(self._cells_left, self._seconds * _CELLS_PER_SECOND)

    def is_out_of_time(self) -> bool:
        """Return whether the share of the seconds has passed, or the run itself has to end."""
        return self._run.seconds > self._deadline or self._run.meter.expired

    def spend(self, cells: int) -> None:
        """Take cells from the allowance, and raise `AllowanceSpentError` if they or the time have run out."""
        self._cells_left -= cells
        if self._cells_left < 0 or self.is_out_of_time():
            raise AllowanceSpentError
