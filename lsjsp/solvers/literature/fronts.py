"""What NSGA-II, SPEA2 and MOEA/D share: their settings, and the thesis's operators with a choice of machines."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.values import as_count, as_rate, settle_fields
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.evolution.catalogue import built_in
from lsjsp.solvers.evolution.exercises import BREEDING
from lsjsp.solvers.evolution.loop import GENERATIONS
from lsjsp.solvers.evolution.pool import Pool, Rows, admit_population
from lsjsp.solvers.evolution.variation import Variation, breed
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener
from lsjsp.solvers.search.settings import MOST_TIMES

_PENALTY = 1e3  # for each unit of time that fits no window, in spans of the first population
_ROOM = 4  # rows for each member: MOEA/D's population may be larger than asked, and each has a child


@dataclass(frozen=True, kw_only=True)
class Baseline(ABC):
    """A mutation changes about `genes` keys, places and machines. The result is the front of all that was decoded."""

    population_size: int = 48
    crossover_rate: float = 0.9
    mutation_rate: float = 0.9
    genes: int = 3

    def __post_init__(self) -> None:
        size = as_count(self.population_size, "population_size", least=4, most=1000)
        settle_fields(self, population_size=size, genes=as_count(self.genes, "genes"))
        as_rate(self.crossover_rate, "crossover_rate")
        as_rate(self.mutation_rate, "mutation_rate")

    @abstractmethod
    def evolve(self, breeder: "Breeder") -> None:
        """The breeder ends it when the budget is spent."""

    def admit(self, problem: Problem) -> None:
        if not problem.objective.measures:
            name = type(self).__name__.lower()
            raise InputError(f"{name} finds fronts; add objective=front 'objective.measures=[...]', or use solver=ga")
        admit_population(ticks_of(problem), self.population_size)

    def load(self) -> None:
        warm_up(*BREEDING)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        pool = Pool(FrontRun(problem, budget, progress), _ROOM * self.population_size, seed)
        with suppress(BudgetSpent):
            self.evolve(Breeder(pool, self))
        return pool.run.result()


class Breeder:
    """Its chromosomes have been evaluated."""

    def __init__(self, pool: Pool, settings: Baseline) -> None:
        shop, genes, part = pool.run.shop, settings.genes, partial(built_in, pool)
        crossovers = [[part("spc1"), part("spc2")], [part("job_level"), part("pmx"), part("ox")]]
        crossovers += [[part("uniform", key_rate=0)]] * shop.has_alternatives
        mutations = [
            [part("sstm", rate=min(1, genes / len(shop.lots)) / 2)],
            [part("msi", rate=min(1, genes / shop.operation_count))],
            *[[part("machine", times=min(MOST_TIMES, max(1, genes // 2)))]] * shop.has_alternatives,
        ]
        variations = (
            Variation(pool, settings.crossover_rate, crossovers),
            Variation(pool, settings.mutation_rate, mutations),
        )
        self.pool, self.measures, self._breed = pool, pool.genes.scores.shape[1] - 1, partial(breed, pool, *variations)
        self._spans = np.ones(self.measures)

    def generations(self) -> Iterator[int]:
        return iter(range(GENERATIONS)) if self.pool.run.budget.unlimited else count()

    def first_population(self, size: int) -> Rows:
        """Of random chromosomes."""
        population = self.pool.random(size)
        self._spans = np.ptp(self.pool.genes.scores[population, 1:], axis=0).clip(1)
        return population

    def children(self, parents: Rows, keep: Rows) -> Rows:
        """One for each parent. Neighbours are mates."""
        return self.pool.offspring(parents, self._breed, keep)

    def points(self, rows: Rows) -> Array:
        """Each measure counts in its span over the first population, and what fits no window is penalised."""
        scores = self.pool.genes.scores[rows]
        return np.asarray(scores[:, 1:] / self._spans + _PENALTY * scores[:, :1])

    def distinct(self, rows: Rows, least: int) -> Rows:
        """The last of each point, if that leaves enough. Many share a schedule, and would crowd out the rest."""
        scores = self.pool.genes.scores[rows]
        order = np.lexsort(scores.T)
        last = np.append(np.diff(scores[order], axis=0).any(axis=1), True)
        others = self.pool.rng.permutation(order[~last])[: max(0, least - last.sum())]
        return rows[np.concatenate([order[last], others])]

    def winners(self, ranked: Rows, count: int) -> Rows:
        """Of tournaments of two, among members that are listed from the best on."""
        return ranked[self.pool.rng.integers(len(ranked), size=(2, count)).min(axis=0)]
