"""`solver=tabu`: our tabu search alone, on equal lots."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import build_shop
from lsjsp.solvers.evolution.exercises import exercise_improvement
from lsjsp.solvers.literature.base import Method
from lsjsp.solvers.literature.ordering import advance, equal_lots
from lsjsp.solvers.search.settings import Effort, Share
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch, takes_tabu


@dataclass(frozen=True, kw_only=True)
class Tabu(Method):
    """It starts anew, with other numbers of lots, once `effort` evaluations for each operation have gained nothing."""

    evaluations = 1_000_000
    effort: Effort = 18594
    tenure: int = 2
    thrift: Share = 0.9

    def refusal(self, ticks: Ticks) -> str:
        if ticks.front or takes_tabu(build_shop(ticks)):
            return super().refusal(ticks)
        return "knows only the makespan, with intermingling and without shifts, calendars, resources or work under way"

    def load(self) -> None:
        super().load()
        warm_up(exercise_improvement)

    def search(self, run: Run, seed: int) -> None:
        rng = np.random.default_rng(seed)
        for start in equal_lots(run, rng):
            search, before = (
                TabuSearch(
                    run.shop, start, new_rng(rng), TabuParameters(added_work_penalty=self.thrift, tenure=self.tenure)
                ),
                None,
            )
            while search.value != before:
                before = search.value
                advance(run, search, self.effort * len(start.order))
