"""`solver=ga_two_stage`: after Rooyani and Defersha (2022)."""

from dataclasses import dataclass

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.island import Island, evolve, rounds
from lsjsp.solvers.literature.base import IslandMethod
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class TwoStageGA(IslandMethod):
    """For `greedy_share` of the budget the decoder picks each machine. Then its choices evolve as genes."""

    population_size: int = 194
    diversification_threshold: int = 41
    dispatched: Share = 0.95
    crossover_rate: Share = 0.31
    mutation_rate: Share = 0.41
    tournament_size: int = 7
    interval: int = 20
    greedy_share: Share = 0.82

    def search(self, run: Run, seed: int) -> None:
        island = Island(run, self, seed, greedy=self.greedy_share > 0)
        for _ in rounds(island):
            island.greedy = run.meter.progress < self.greedy_share
            evolve([island], self.interval)
