"""What the published GAs share: our guesses wherever we do not know their authors' own parts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm
from lsjsp.solvers.evolution.catalogue import Settings
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.settings import Share


@dataclass(frozen=True, kw_only=True)
class PublishedGA(GeneticAlgorithm):
    """Tournaments, generations that keep their best member, and a restart when it stalls.

    The method's own idea comes in after every `interval` generations, and only then does it look for a stall.
    """

    population_sizes = range(2, 1001)

    dispatched: Share
    tournament_size: int
    interval: int
    initialisation: Any = "dispatch"
    crossover: Any = "any_crossover"
    mutation: Any = "small_change"

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        return replace(super().loop_settings(ticks), kept_share=0.0, interval=self.interval)

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from the method's."""
        return {
            "dispatch": {"share": self.dispatched},
            "tournament": {"size": self.tournament_size},
            "elitist": {"elite": 1},
        }
