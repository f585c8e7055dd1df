"""A problem with a user's constraint is first searched without it, by all the searches that do not know it.

A constraint that hardly binds then costs next to nothing. One that binds shows early, and annealing takes over.
"""

from dataclasses import replace

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.running.sub_run import SubRun

_SHARE = 0.8  # of the budget, at the most
_TRIAL = 0.1  # of that share, after which the run ends as soon as its best schedule breaks the constraint


def without_constraint(ticks: Ticks) -> Ticks:
    """Return the same problem without the user's constraint."""
    return replace(ticks, functions=ticks.functions._replace(constraint=None))


class UnconstrainedRun(SubRun):
    """This run has no constraint. Its schedules count for the whole run if they keep it, and its bounds always do."""

    def __init__(self, whole: Run) -> None:
        self._is_broken = False
        budget = whole.share_of_rest(_SHARE)
        budget = replace(budget, interrupted=lambda: whole.budget.interrupted() or self._is_misled)
        super().__init__(whole, without_constraint(whole.ticks), budget)

    def hand_on(self, solution: Solution) -> None:
        """Decode a solution with the constraint, and offer it to the whole run."""
        constrained = decode(self.whole.shop, solution.order, solution.sizes, solution.choice)
        if self.best is solution:
            self._is_broken = constrained.excess > solution.excess
        self.whole.keep(constrained)

    def raise_bound(self, bound: int) -> None:
        """Raise the bound of both runs."""
        super().raise_bound(bound)
        self.whole.raise_bound(bound)

    @property
    def _is_misled(self) -> bool:
        return self._is_broken and (self.budget.unlimited or self.meter.progress > _TRIAL)
