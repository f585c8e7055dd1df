"""`solver=ga_thesis`: the genetic algorithm of F. M. Vallejo's thesis (Universidad de Sevilla, 2024), chapter 4."""

from dataclasses import dataclass

from deap.base import Toolbox

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.values import as_rate
from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.catalogue import Operator, built_in
from lsjsp.solvers.evolution.exercises import BREEDING
from lsjsp.solvers.evolution.loop import evolve
from lsjsp.solvers.evolution.pool import Pool, Rows, admit_population
from lsjsp.solvers.evolution.settings import EvolutionSettings
from lsjsp.solvers.evolution.twister import new_twister, uniform
from lsjsp.solvers.protocol import Budget, Listener


@dataclass(frozen=True, kw_only=True)
class ThesisGA(EvolutionSettings):
    """Tournaments, no elitism, and all of its crossovers and mutations in turn."""

    population_size: int = 150
    crossover_rate: float = 0.8
    mutation_rate: float = 0.2
    diversification_threshold: int = 10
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
        self._whole("tournament_size", most=1000)
        as_rate(self.gene_rate, "gene_rate")
        as_rate(self.key_step, "key_step")

    def admit(self, problem: Problem) -> None:
        if beyond := list(ticks_of(problem).extensions):
            raise InputError(f"ga_thesis stays as published, without {' or '.join(beyond)}; use solver=ga")
        admit_population(ticks_of(problem), self.population_size)

    def load(self) -> None:
        warm_up(*BREEDING, _exercise)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.admit(problem)
        self.load()
        pool = Pool(Run(problem, budget, progress), 2 * self.population_size, seed, as_published=True)
        crossovers = [
            built_in(pool, name) for name in ("spc1", "spc2", "pmx", "ox", "job_level") if getattr(self, name)
        ]
        mutations = [built_in(pool, "sstm", rate=self.gene_rate, step=self.key_step)] * self.sstm
        mutations += [built_in(pool, "msi", rate=self.gene_rate)] * self.msi
        tournament = built_in(pool, "tournament", size=self.tournament_size)

        def breed(children: Rows) -> None:
            _vary(pool, children[: len(children) // 2 * 2].reshape(-1, 2), self.crossover_rate, crossovers)
            _vary(pool, children, self.mutation_rate, mutations)
            pool.evaluate(children)

        toolbox = Toolbox()
        toolbox.register("select", lambda population: tournament.apply(population, len(population)))
        toolbox.register("breed", breed)
        toolbox.register("replace", built_in(pool, "generational").apply)
        evolve(pool, toolbox, self)
        return pool.run.result()


def _vary(pool: Pool, rows: Rows, rate: float, operators: list[Operator]) -> None:
    """One child or pair at a time, so that random numbers are drawn in the order of DEAP's `varAnd`."""
    at = -1
    while (at := _next_chosen(pool.genes.twister, float(rate), at + 1, len(rows))) < len(rows):
        own = rows[at : at + 1]
        for operator in operators:
            operator.apply(own)


@kernel
def _next_chosen(twister: Array, rate: float, first: int, stop: int) -> int:
    while first < stop and uniform(twister) >= rate:
        first += 1
    return first


def _exercise() -> None:
    _next_chosen(new_twister(0), 1.0, 0, 1)
