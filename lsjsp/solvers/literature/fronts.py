"""What NSGA-II, SPEA2 and MOEA/D share: the thesis's chromosome with machine choices, its operators, and an archive."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np
from deap import base, tools

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.ticks import Ticks
from lsjsp.model.values import as_count, as_rate, settle_fields
from lsjsp.solvers.evolution import operators
from lsjsp.solvers.evolution.operators import Chromosome
from lsjsp.solvers.kernels.shop import Shop, build_shop
from lsjsp.solvers.kernels.sizing import sizes_by_keys
from lsjsp.solvers.kernels.solution import Solution, decode
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.runtime.front_run import FrontRun
from lsjsp.solvers.runtime.run import warm_up

_GENERATIONS = 150  # without a budget
_KEY_STEP = 0.5
_PENALTY = 1e3  # for each unit of time that fits no window, in spans of the first population


class _SpentError(Exception):
    pass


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

    def load(self) -> None:
        warm_up(_exercise)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        with operators.seeded(seed), suppress(_SpentError):
            run = FrontRun(problem, budget, progress)
            self.evolve(Breeder(run, self))
        return run.result()


class Breeder:
    """Its chromosomes have been evaluated. A fitness counts each measure in its span over the first population."""

    def __init__(self, run: FrontRun, settings: Baseline) -> None:
        self._run, self._settings, self.measures = run, settings, len(run.axes)
        self._fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * self.measures})
        stages = run.shop.stages[run.shop.ops["stage"][:-1]]
        self._first, self._options = stages["first_option"], stages["options"].tolist()
        self._job_of, self._spans = run.shop.ops["job"][:-1].tolist(), np.ones(self.measures)

    def generations(self) -> Iterator[int]:
        return iter(range(_GENERATIONS)) if self._run.budget.unlimited else count()

    def first_population(self, size: int) -> list[Chromosome]:
        """Of random chromosomes."""
        population, solutions = list[Chromosome](), []
        for _ in range(size):
            population.append(new := operators.random_chromosome(len(self._run.shop.lots), len(self._options)))
            new.machines = [random.randrange(options) for options in self._options]
            solutions.append(self._decoded(new))
        self._spans = np.ptp([self._run.point_of(solution) for solution in solutions], axis=0).clip(1)
        return list(map(self._scored, population, solutions))

    def child(self, mother: Chromosome, father: Chromosome) -> Chromosome:
        child, other, settings = mother.clone(), father.clone(), self._settings
        if random.random() < settings.crossover_rate:
            random.choice([operators.spc1, operators.spc2])(child, other)
            if (kind := random.randrange(3)) == 0:
                operators.job_level(child, other, self._job_of)
            else:
                (operators.pmx if kind == 1 else operators.ox)(child, other)
            if self._run.shop.flexible:
                tools.cxUniform(child.machines, other.machines, 0.5)
        if random.random() < settings.mutation_rate:
            operators.sstm(child, min(1.0, settings.genes / len(child.keys)) / 2, _KEY_STEP)
            operators.msi(child, settings.genes / len(child.sequence))
            for o in random.choices(range(len(self._options)), k=random.randint(0, settings.genes)):
                child.machines[o] = random.randrange(self._options[o])
        return self._scored(child, self._decoded(child))

    def _decoded(self, chromosome: Chromosome) -> Solution:
        run = self._run
        if run.best and run.done:
            raise _SpentError
        sizes, choice = _sizes(run.shop, chromosome.keys), np.append(self._first + chromosome.machines, 0)
        run.keep(solution := decode(run.shop, np.array(chromosome.sequence), sizes, choice, by_number=True), 1)
        return solution

    def _scored(self, chromosome: Chromosome, solution: Solution) -> Chromosome:
        values = self._run.point_of(solution) / self._spans + _PENALTY * solution.excess
        chromosome.fitness = self._fitness(tuple(values.tolist()))
        return chromosome


def distinct(population: list[Chromosome], least: int) -> list[Chromosome]:
    """One for each fitness, if that leaves enough. Many chromosomes share a schedule, and would crowd out the rest."""
    kept = list({chromosome.fitness.values: chromosome for chromosome in population}.values())
    return kept if len(kept) >= least else kept + random.sample(population, least - len(kept))


def _sizes(shop: Shop, keys: list[float]) -> np.ndarray:
    wanted, sizes = np.zeros((2, len(keys)), np.int64)
    sizes_by_keys(shop, np.array(keys), wanted, sizes)
    return sizes


def _exercise(ticks: Ticks) -> None:
    shop = build_shop(ticks)
    decode(shop._replace(together=True), np.arange(shop.none), _sizes(shop, [1.0] * len(shop.lots)))
