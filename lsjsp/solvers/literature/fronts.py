"""What NSGA-II, SPEA2 and MOEA/D share: their settings, and the thesis's operators with a choice of machines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm, PopulationSize
from lsjsp.solvers.evolution.catalogue import Settings
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.settings import MOST_TIMES, Effort, Share

_PENALTY = 1e3  # for each unit of time that fits no window, in spans of the first population
_NEEDS_FRONT = "finds fronts; add objective=front 'objective.measures=[...]'"


@dataclass(frozen=True, kw_only=True)
class FrontGA(GeneticAlgorithm):
    """A mutation changes about `genes` keys, places and machines. The result is the front of all that was decoded."""

    finds_fronts = True
    default_evaluations = None
    population_sizes = range(4, 1001)

    population_size: PopulationSize = 48
    crossover_rate: Share = 0.9
    mutation_rate: Share = 0.9
    diversification_threshold: Effort = 1_000_000_000
    selection: Any = "by_place"
    crossover: Any = (("spc1", "spc2"), ("job_level", "pmx", "ox"), "uniform")
    mutation: Any = ("sstm", "msi", "machine")
    combine: str = "all"
    genes: Effort = 3

    def admit(self, problem: Problem) -> None:
        """Raise an InputError for a single objective, too."""
        if not problem.objective.measures:
            raise InputError(f"{self.name} {_NEEDS_FRONT}, or use solver=ga")
        super().admit(problem)

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from `genes`."""
        return {
            "uniform": {"key_rate": 0},
            "sstm": {"rate": min(1, self.genes / len(shop.lots)) / 2},
            "msi": {"rate": min(1, self.genes / shop.operation_count)},
            "machine": {"times": min(MOST_TIMES, max(1, self.genes // 2))},
        }


def refusal_without_front(ticks: Ticks) -> str:
    """Return why an operator for fronts does not take a problem, or else nothing."""
    return "" if ticks.front else _NEEDS_FRONT


def scaled_points(pool: Pool, rows: Rows) -> Array:
    """Return the measures, each in its span over the first rows given. What fits no window is penalised."""
    scores = pool.genes.scores[rows]
    spans = pool.memories.setdefault(scaled_points, np.ptp(scores[:, 1:], axis=0).clip(1))
    return np.asarray(scores[:, 1:] / spans + _PENALTY * scores[:, :1])


def without_twins(pool: Pool, rows: Rows, fewest: int) -> Rows:
    """Return the last row of each point, shuffled, and others if too few are left. Twins would crowd out the rest."""
    scores = pool.genes.scores[rows]
    order = np.lexsort(scores.T)
    is_last = np.append(np.diff(scores[order], axis=0).any(axis=1), True)
    twins = pool.rng.permutation(order[~is_last])[: max(0, fewest - is_last.sum())]
    return pool.rng.permutation(rows[np.concatenate([order[is_last], twins])])
