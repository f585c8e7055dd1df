"""`solver=ga_islands`: after Defersha and Chen (2012)."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.island import Island, evolve, rounds
from lsjsp.solvers.literature.base import IslandMethod
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class IslandGA(IslandMethod):
    """Populations evolve apart, a thread each. Now and then each one's best replace the worst of the next in a ring."""

    population_size: int = 9
    diversification_threshold: int = 802
    dispatched: Share = 0.7
    crossover_rate: Share = 0.042
    mutation_rate: Share = 0.92
    tournament_size: int = 3
    interval: int = 85
    islands: int = 4
    migrants: int = 1

    @property
    def _members(self) -> int:
        return self.islands * self.population_size

    def search(self, run: Run, seed: int) -> None:
        seeds = np.random.default_rng(seed).integers(2**32, size=self.islands).tolist()
        islands, workers = [Island(run, self, own) for own in seeds], min(run.budget.threads, self.islands)
        with ThreadPoolExecutor(workers) as threads:
            for _ in rounds(*islands):
                evolve(islands, self.interval, threads.map if workers > 1 else map)
                self._migrate(islands)

    def _migrate(self, islands: list[Island]) -> None:
        ranked = [own.pool.best(own.members, self.population_size) for own in islands]
        count = min(self.migrants, self.population_size // 2)
        for k, island in enumerate(islands if len(islands) > 1 else ()):
            parts = ("keys", "sequence", "machines", "scores")
            island.copy_from(islands[k - 1], ranked[k - 1][:count], ranked[k][-count:], parts)
