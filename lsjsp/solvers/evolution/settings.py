"""The settings that both genetic algorithms have."""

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
