"""`solver=tabu`: our tabu search alone, on equal lots."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.heuristic import Heuristic
from lsjsp.solvers.literature.ordering import advance, equal_lots
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.settings import Effort, Share


@dataclass(frozen=True, kw_only=True)
class Tabu(Heuristic):
    """Starts anew, with other numbers of lots, once `effort` evaluations for each operation have gained nothing."""

    name = "tabu"
    default_evaluations = 1_000_000

    effort: Effort = 1000
    tenure: int = 4
    thrift: Share = 0.4  # what a change of machine is charged for each unit of work that it adds

    def refusal(self, ticks: Ticks) -> str:
        """Refuse what tabu search does not support."""
        return super().refusal(ticks) or TabuSearch.support.refusal(ticks)

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        return [warm_up_dispatch, TabuSearch.warm_up]

    def optimise(self, run: Run, seed: int) -> None:
        """Search from one start after another."""
        rng = np.random.default_rng(seed)
        parameters = TabuParameters(tenure=self.tenure, added_work_penalty=self.thrift)
        for start in equal_lots(run, rng):
            search = TabuSearch(run.shop, start, new_rng(rng), parameters)
            value_before = None
            while search.value != value_before:
                value_before = search.value
                advance(run, search, self.effort * len(start.order))
