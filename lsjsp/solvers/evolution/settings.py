"""The settings that the genetic algorithms share."""

from dataclasses import dataclass

from lsjsp.model.values import as_count, as_rate


@dataclass(frozen=True, kw_only=True)
class GeneticSettings:
    population_size: int
    crossover_rate: float
    mutation_rate: float
    diversification_threshold: int

    def __post_init__(self) -> None:
        self._whole("population_size", least=2, most=100_000)
        self._whole("diversification_threshold")
        as_rate(self.crossover_rate, "crossover_rate")
        as_rate(self.mutation_rate, "mutation_rate")

    def _whole(self, name: str, least: int = 1, most: int = 10**9) -> None:
        object.__setattr__(self, name, as_count(getattr(self, name), name, least, most))


@dataclass(frozen=True, kw_only=True)
class EvolutionSettings(GeneticSettings):
    """Those of the plain loop. `generations=None` runs until the budget is spent, or 150 if there is no budget."""

    diversification_step: int = 10
    generations: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("diversification_step", least=0)
        if self.generations is not None:
            self._whole("generations", least=0)
