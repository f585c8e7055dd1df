"""`solver=tabu`: our tabu search alone, on equal lots."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.evolution.exercises import exercise_improvement
from lsjsp.solvers.kernels.rng import stream
from lsjsp.solvers.kernels.shop import build_shop
from lsjsp.solvers.literature.base import Method
from lsjsp.solvers.literature.ordering import advance, equal_lots
from lsjsp.solvers.runtime.compiling import warm_up
from lsjsp.solvers.runtime.run import Run
from lsjsp.solvers.search.settings import Effort, Share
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
            search, before = TabuSearch(run.shop, start, stream(rng), self.thrift, self.tenure), None
            while search.value != before:
                before = search.value
                advance(run, search, self.effort * len(start.order))
