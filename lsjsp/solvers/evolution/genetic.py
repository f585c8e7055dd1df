"""`solver=genetic`: a plain genetic algorithm for every rule and objective, to put operators into."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import as_count, settle_fields
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm, PopulationSize
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.settings import Effort, Share


@dataclass(frozen=True, kw_only=True)
class Genetic(GeneticAlgorithm):
    """`generations=None` runs until the budget is spent, or for 150 generations if there is no budget."""

    name = "genetic"
    finds_fronts = True
    default_evaluations = None

    population_size: PopulationSize = 200
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.8
    diversification_threshold: Effort = 50
    diversification_step: Annotated[int, "0 or more"] = 10
    generations: int | None = None
    initialisation: Any = "usual"
    crossover: Any = ("pox", "blend", "uniform")
    mutation: Any = ("insertion", "swap", "sstm", "machine")

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_fields(self, diversification_step=as_count(self.diversification_step, "diversification_step", least=0))
        if self.generations is not None:
            settle_fields(self, generations=as_count(self.generations, "generations", least=0))

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        settings = super().loop_settings(ticks)
        return replace(settings, diversification_step=self.diversification_step, generations=self.generations)
