"""`solver=ga_lp`: after Defersha and Bayat Movahed (2018). A linear program resizes the lots of the best members."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.catalogue import Settings
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.programs import WithPrograms, backend_of, refusal_of_programs
from lsjsp.solvers.literature.published_ga import PublishedGA
from lsjsp.solvers.settings import Effort, Share


@Declaration(refusal=refusal_of_programs)
def lp(pool: Pool, rows: Rows, backend: str = "highs") -> None:
    """Resize the lots by a linear program, which keeps the order and the machines."""
    for row in rows.tolist():
        pool.run.stop_if_done()
        pool.adopt(row, resized(pool.run, pool.solution(row), backend_of(pool, backend)))


@dataclass(frozen=True, kw_only=True)
class LinearGA(WithPrograms, PublishedGA):
    """After every `interval` generations, the `assisted` best members are improved, unless `lp` is false."""

    name = "ga_lp"

    population_size: PopulationSize = 148
    diversification_threshold: Effort = 677
    dispatched: Share = 0.7
    crossover_rate: Share = 0.54
    mutation_rate: Share = 0.71
    tournament_size: int = 4
    interval: int = 140
    improvement: Any = "lp"
    improvement_rate: Share = 0.0
    assisted: int = 1
    lp: bool = True
    crossover: Any = ("job_level", "blend")

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        return replace(super().loop_settings(ticks), improved_elite=self.assisted if self.lp else 0)

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from the method's."""
        return {**super().operator_defaults(shop), "lp": {"backend": self.backend}}
