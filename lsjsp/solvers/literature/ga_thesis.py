"""`solver=ga_thesis`: the genetic algorithm of F. M. Vallejo's thesis (Universidad de Sevilla, 2024), chapter 4."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.catalogue import Choice, Settings
from lsjsp.solvers.evolution.genetic import Genetic
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.settings import Effort, Share

_SWITCHES = ("spc1", "spc2", "pmx", "ox", "job_level", "sstm", "msi")


class ThesisPool(Pool):
    """Lot sizes are in plain proportion to the keys, and are never mended."""

    has_thesis_sizes = True

    def _keys_for(self, sizes: Array) -> Array:
        return sizes / self.shop.jobs["demand"][self.shop.lots["job"]]


@dataclass(frozen=True, kw_only=True)
class ThesisGA(Genetic):
    """Tournaments, no elitism, and all of its crossovers and mutations in turn. Each of those has a switch."""

    name = "ga_thesis"
    pool_class = ThesisPool

    population_size: PopulationSize = 150
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.2
    diversification_threshold: Effort = 10
    initialisation: Any = "random"
    crossover: Any = ("spc1", "spc2", "pmx", "ox", "job_level")
    mutation: Any = ("sstm", "msi")
    replacement: Any = "generational"
    combine: str = "all"
    tournament_size: int = 3
    gene_rate: Share = 0.2
    key_step: Share = 0.5
    spc1: bool = True
    spc2: bool = True
    pmx: bool = True
    ox: bool = True
    job_level: bool = True
    sstm: bool = True
    msi: bool = True

    def refusal(self, ticks: Ticks) -> str:
        """Refuse whatever the thesis does not have, but for the user's functions."""
        refused = [words for words in ticks.extensions if not (words == "another objective" and ticks.goal.function)]
        return f"stays as published, without {' or '.join(refused)}" if refused else ""

    def groups(self, slot: str) -> list[list[Choice]]:
        """Return the groups of a slot, without the operators that are switched off."""
        switched_off = [name for name in _SWITCHES if not getattr(self, name)]
        return [
            [choice for choice in group if choice.user_function or choice.name not in switched_off]
            for group in super().groups(slot)
        ]

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from the method's."""
        return {
            "tournament": {"size": self.tournament_size},
            "sstm": {"rate": self.gene_rate, "step": self.key_step},
            "msi": {"rate": self.gene_rate},
        }
