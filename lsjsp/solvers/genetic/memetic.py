"""`solver=ga`: a memetic algorithm. Each round breeds one child a thread, and improves them in parallel."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.solvers.dispatch import dispatch, exercise_dispatch
from lsjsp.solvers.genetic.breeding import crossover, mutate, newcomer
from lsjsp.solvers.genetic.improvement import Allowance, improve
from lsjsp.solvers.genetic.pace import Pace
from lsjsp.solvers.genetic.population import Population
from lsjsp.solvers.genetic.settings import GeneticSettings
from lsjsp.solvers.genetic.stages import exercise_searches, opening, stages
from lsjsp.solvers.genetic.tidying import TIDYING, tidy
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.resume import resume_from
from lsjsp.solvers.search.run import Run, warm_up
from lsjsp.solvers.search.shop import Shop
from lsjsp.solvers.search.solution import Solution

_OPENING, _OPENING_TRIES = 0.25, 100  # at the most: its share of the time, and its dispatches for each job
_FOLLOW = 0.7  # the chance that a further thread joins the first in searching on from the best


@dataclass(frozen=True, kw_only=True)
class MemeticGA(GeneticSettings):
    """A generation is `population_size` children."""

    population_size: int = 6
    crossover_rate: float = 0.6
    mutation_rate: float = 0.2
    diversification_threshold: int = 5

    def load(self) -> None:
        warm_up(exercise_dispatch, exercise_searches)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        return self.solve_from(None, problem, budget, seed, progress)

    def solve_from(
        self, initial: Schedule | None, problem: Problem, budget: Budget, seed: int, progress: Listener
    ) -> Result:
        self.load()
        run = Run(problem, budget, progress)
        if initial:
            resume_from(run, initial)
        with run.limited_to(run.share(1 - TIDYING)):
            self.evolve(run, seed)
        tidy(run, seed)
        return run.result()

    def evolve(self, run: Run, seed: int) -> None:
        rng = np.random.default_rng(seed)
        dispatch(run, rng)
        population, pace, halt = Population(run.shop, self.population_size), Pace(run), Event()
        stalled, intensify = 0, True

        def raise_child(own: np.random.Generator, child: Solution | None, allowance: Allowance) -> Solution:
            child = child or self._breed(run.shop, population, own)
            return improve(run, child, stages(run.ticks, run.shop, child, own), allowance, halted)

        def halted() -> bool:
            # Under an evaluation budget, stopping for another thread's optimum would let timing pick the winner.
            return halt.is_set() or run.meter.expired or (pace.by_clock and run.done)

        with ThreadPoolExecutor(run.budget.threads) as pool:
            try:
                if run.shop.prices.by_job:
                    self._open(run, pool, rng, halted)
                while not run.done and not pace.exhausted:
                    before, allowances = run.best, pace.next_round()
                    count = len(allowances)
                    # Search on from the best while effort grows, while that gains, and in the last round.
                    intensify = pace.growing or allowances[0].final or (intensify and not stalled)
                    starts = [
                        before if intensify and (i == 0 or rng.random() < _FOLLOW) else None for i in range(count)
                    ]
                    if pace.growing:  # earlier rounds were searched less, and are all of one descent
                        population.keep_best(1)
                    run.count(count)
                    for child in list(pool.map(raise_child, rng.spawn(count), starts, allowances)):
                        run.keep(child)
                        population.add(child, pace.progress)
                    run.count(0, mean=population.mean)
                    pace.end_round(gained=run.best is not before)
                    stalled = stalled + count if run.best is before else 0
                    if stalled >= self.diversification_threshold * self.population_size:
                        population.keep_best((self.population_size + 1) // 2)
                        stalled, intensify = 0, False
            finally:
                halt.set()

    def _open(self, run: Run, pool: ThreadPoolExecutor, rng: np.random.Generator, halted: Callable[[], bool]) -> None:
        start, threads = run.best, run.budget.threads
        assert start
        allowance = Allowance(
            0, min(_OPENING_TRIES * len(run.shop.jobs), run.meter.evaluations_left // threads // 100), True
        )
        with run.limited_to(replace(run.share(_OPENING), evaluations=None)):
            plans = [opening(run.shop, own) for own in rng.spawn(threads)]
            for found in list(pool.map(lambda plan: improve(run, start, plan, allowance, halted), plans)):
                run.keep(found)

    def _breed(self, shop: Shop, population: Population, rng: np.random.Generator) -> Solution:
        if len(population) < self.population_size:
            return newcomer(shop, rng)
        child, other = population.parents(rng)
        if rng.random() < self.crossover_rate:
            child = crossover(shop, child, other, rng)
        return mutate(shop, child, rng) if rng.random() < self.mutation_rate else child
