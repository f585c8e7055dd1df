"""`solver=ga_islands`: after Defersha and Chen (2012). Populations evolve apart, and now and then exchange members."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import with_options
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.genes import new_decoding, score
from lsjsp.solvers.evolution.loop import Evolution, LoopSettings
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.literature.published_ga import PublishedGA
from lsjsp.solvers.settings import Effort, Share

_GENES_WORTH_A_THREAD = 8000  # with fewer, handing them over takes longer than decoding them


class ThreadedPool(Pool):
    """Decodes its chromosomes on the budget's threads. The scores do not depend on how many those are."""

    def __init__(self, run: Run, rows: int, seed: int | np.random.Generator) -> None:
        super().__init__(run, rows, seed)
        count = min(run.budget.threads, self.batch * run.shop.operation_count // _GENES_WORTH_A_THREAD)
        shops = [with_options(run.shop, run.shop.operations["option"]) for _ in range(count - 1)]
        self._decoders = [(shop, new_decoding(shop, self.axes, self.has_thesis_sizes)) for shop in shops]
        self._executor = ThreadPoolExecutor(max(1, count - 1))

    def _score(self, rows: Rows) -> None:
        count = min(len(self._decoders) + 1, len(rows) * self.shop.operation_count // _GENES_WORTH_A_THREAD, len(rows))
        if count < 2:
            super()._score(rows)
            return
        first_part, *parts = np.array_split(rows, count)
        others = [
            self._executor.submit(score, shop, self.genes, part, scratch)
            for part, (shop, scratch) in zip(parts, self._decoders, strict=False)
        ]
        super()._score(first_part)
        for other in others:
            other.result()


@dataclass(frozen=True, kw_only=True)
class IslandGA(PublishedGA):
    """Each of the `islands` has `population_size` members. Its best `migrants` replace the next one's worst."""

    name = "ga_islands"
    pool_class = ThreadedPool

    population_size: PopulationSize = 81
    diversification_threshold: Effort = 36
    dispatched: Share = 0.25
    crossover_rate: Share = 0.92
    mutation_rate: Share = 0.52
    tournament_size: int = 5
    interval: int = 12
    islands: int = 5
    migrants: int = 2
    mutation: Any = ("insertion", "swap", "sstm", "machine")

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of a loop whose population is all the islands, one after another."""
        return replace(
            super().loop_settings(ticks), population_size=self.islands * self.population_size, islands=self.islands
        )

    def new_evolution(self, pool: Pool, statistics: Statistics) -> Evolution:
        """Return a loop with migration."""
        return _Islands(self, pool, statistics)


class _Islands(Evolution):
    def __init__(self, method: IslandGA, pool: Pool, statistics: Statistics) -> None:
        super().__init__(pool, method.operators_on(pool), method.loop_settings(pool.run.ticks), statistics)
        self._migrants = min(method.migrants, method.population_size // 2)

    def after_interval(self, generations: float) -> None:
        if self.settings.islands > 1 and len(self.population) == self.settings.population_size:
            ranked = np.array([self.pool.best(island, len(island)) for island in self.by_island(self.population)])
            ranked[:, -self._migrants :] = np.roll(ranked[:, : self._migrants], 1, axis=0)
            self.population = ranked.ravel()
        super().after_interval(generations)
