"""`solver=ga_lp`: after Defersha and Bayat Movahed (2018)."""

from dataclasses import dataclass

from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.island import Island, evolve, rounds
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.base import IslandMethod
from lsjsp.solvers.literature.programs import WithPrograms
from lsjsp.solvers.search.settings import Share


@dataclass(frozen=True, kw_only=True)
class LinearGA(WithPrograms, IslandMethod):
    """Now and then a linear program resizes the lots of the `assisted` best members, which keep order and machines."""

    population_size: int = 63
    diversification_threshold: int = 383
    dispatched: Share = 0.9
    crossover_rate: Share = 0.032
    mutation_rate: Share = 0.54
    tournament_size: int = 6
    interval: int = 114
    assisted: int = 1
    lp: bool = True

    def search(self, run: Run, seed: int) -> None:
        island, backend = Island(run, self, seed), Backend(self.backend)
        for _ in rounds(island):
            evolve([island], self.interval)
            for row in island.pool.best(island.members, self.assisted * self.lp).tolist():
                island.pool.run.watch()
                island.pool.adopt(resized(run, island.pool.solution(row), backend), row)
