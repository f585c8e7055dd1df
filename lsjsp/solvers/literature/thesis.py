"""The genetic algorithm of F. M. Vallejo's thesis (Universidad de Sevilla, 2024), chapter 4, on DEAP."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
from deap import algorithms, base, tools

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks import Ticks
from lsjsp.model.values import as_rate
from lsjsp.solvers.evolution import operators
from lsjsp.solvers.evolution.operators import Chromosome
from lsjsp.solvers.evolution.settings import GeneticSettings
from lsjsp.solvers.kernels.decoder import decode_population, new_timetable
from lsjsp.solvers.kernels.jit import Array
from lsjsp.solvers.kernels.records import INDEX
from lsjsp.solvers.kernels.shop import Shop, build_shop
from lsjsp.solvers.kernels.solution import decode
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.runtime.run import Run, warm_up

_GENERATIONS = 150
_GENES_AT_ONCE = 50_000  # between two looks at the clock

Crossover = Callable[[Chromosome, Chromosome], None]


@dataclass(frozen=True, kw_only=True)
class ThesisGA(GeneticSettings):
    """`generations=None` runs until the budget is spent, or 150 generations if there is no budget."""

    population_size: int = 150
    crossover_rate: float = 0.8
    mutation_rate: float = 0.2
    diversification_threshold: int = 10
    diversification_step: int = 10
    generations: int | None = None
    tournament_size: int = 3
    spc1: bool = True
    spc2: bool = True
    pmx: bool = True
    ox: bool = True
    job_level: bool = True
    sstm: bool = True
    msi: bool = True
    gene_rate: float = 0.2
    key_step: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("diversification_step", least=0)
        self._whole("tournament_size", most=1000)
        if self.generations is not None:
            self._whole("generations", least=0)
        as_rate(self.gene_rate, "gene_rate")
        as_rate(self.key_step, "key_step")

    def admit(self, problem: Problem) -> None:
        if beyond := list(ticks_of(problem).extensions):
            raise InputError(f"ga_thesis stays as published, without {' or '.join(beyond)}; use solver=ga")

    def load(self) -> None:
        warm_up(_exercise)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        with operators.seeded(seed):
            run = Run(problem, budget, progress)
            self._evolve(run)
        return run.result()

    def _evolve(self, run: Run) -> None:
        toolbox = self._toolbox(run.shop)
        last = _GENERATIONS if self.generations is None and run.budget.unlimited else self.generations
        population = _fill(run, self.population_size, lambda count, _: toolbox.random(count))
        generation, stalled, threshold = 0, 0, self.diversification_threshold
        while generation != last and not run.done:
            generation += 1
            before = run.best
            parents = tools.selTournament(population, len(population), self.tournament_size)
            population = _fill(run, len(parents), partial(self._vary, toolbox, parents))
            stalled = stalled + 1 if run.best is before else 0
            if stalled >= threshold and not run.done:
                fresh = _fill(run, len(population) // 2, lambda count, _: toolbox.random(count), False)
                population = tools.selBest(population, len(population) - len(fresh)) + fresh
                stalled, threshold = 0, threshold + self.diversification_step

    def _vary(self, toolbox: base.Toolbox, parents: list[Chromosome], count: int, at: int) -> list[Chromosome]:
        return algorithms.varAnd(parents[at : at + count], toolbox, self.crossover_rate, self.mutation_rate)

    def _toolbox(self, shop: Shop) -> base.Toolbox:
        job_level = partial(operators.job_level, job_of=shop.ops["job"][:-1].tolist())
        switches = (self.spc1, self.spc2, self.pmx, self.ox, self.job_level)
        every: list[Crossover] = [operators.spc1, operators.spc2, operators.pmx, operators.ox, job_level]
        crossovers = list(compress(every, switches))

        def mate(a: Chromosome, b: Chromosome) -> tuple[Chromosome, Chromosome]:
            for crossover in crossovers:
                crossover(a, b)
            return a, b

        def mutate(chromosome: Chromosome) -> tuple[Chromosome]:
            if self.sstm:
                operators.sstm(chromosome, self.gene_rate, self.key_step)
            if self.msi:
                operators.msi(chromosome, self.gene_rate)
            return (chromosome,)

        toolbox = base.Toolbox()
        toolbox.register("random", tools.initRepeat, list, partial(_random_member, shop))
        toolbox.register("clone", Chromosome.clone)
        toolbox.register("mate", mate)
        toolbox.register("mutate", mutate)
        return toolbox


def _random_member(shop: Shop) -> Chromosome:
    return operators.random_chromosome(len(shop.lots), shop.none)


def _fill(
    run: Run, size: int, make: Callable[[int, int], list[Chromosome]], report_mean: bool = True
) -> list[Chromosome]:
    """Make and evaluate `size` chromosomes, or as many as the budget allows. `make` takes a count and a place."""
    batch = 2 * max(1, _GENES_AT_ONCE // run.shop.none // 2)
    made: list[Chromosome] = []
    valid: list[int] = []
    while len(made) < size and not (run.best and run.done):
        new = make(min(batch, size - len(made)), len(made))[: run.meter.evaluations_left]
        sizes, scores = decode_chromosomes(run.shop, new)
        penalty = run.ticks.horizon + 1  # the thesis's δ: any excess outweighs any makespan
        for chromosome, (makespan, excess) in zip(new, scores.tolist(), strict=True):
            chromosome.fitness.values = (makespan + penalty * excess,)
        best = np.lexsort(scores.T)[0]
        run.count(len(new))
        if run.best is None or tuple(scores[best, ::-1]) < run.best.rank:
            run.keep(decode(run.shop, np.array(new[best].sequence), sizes[best], by_number=True))
        made += new
        valid += scores[scores[:, 1] == 0, 0].tolist()
    if valid and report_mean:
        run.count(0, mean=sum(valid) / len(valid))
    return made


def decode_chromosomes(shop: Shop, chromosomes: list[Chromosome]) -> tuple[Array, Array]:
    """A row for each: its lot sizes; and its makespan and excess."""
    keys = np.array([chromosome.keys for chromosome in chromosomes])
    genes = np.array([chromosome.sequence for chromosome in chromosomes], INDEX)
    sizes, scores = np.zeros(keys.shape, np.int64), np.zeros((len(keys), 2), np.int64)
    decode_population(shop, keys, genes, sizes, new_timetable(shop), scores)
    return sizes, scores


def _exercise(ticks: Ticks) -> None:
    shop = build_shop(ticks)
    chromosome = Chromosome([1.0] * len(shop.lots), list(range(shop.none)))
    decode(shop, np.arange(shop.none), decode_chromosomes(shop, [chromosome])[0][0])
