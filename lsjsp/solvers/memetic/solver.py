"""`solver=ga`: a memetic algorithm. Each round breeds one child a thread, and improves them in parallel."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import settle_fields
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.evolution.settings import GeneticSettings
from lsjsp.solvers.kernels.narrowing import lots_used
from lsjsp.solvers.kernels.shop import Shop
from lsjsp.solvers.kernels.solution import Solution
from lsjsp.solvers.memetic.breeding import crossover, mutate, random_dispatch, random_restart, smallness
from lsjsp.solvers.memetic.fronts import find_extremes, trade_off
from lsjsp.solvers.memetic.improver import Improver
from lsjsp.solvers.memetic.opening import open_run
from lsjsp.solvers.memetic.pace import Pace
from lsjsp.solvers.memetic.population import Population
from lsjsp.solvers.memetic.relaxed_start import relaxed_start
from lsjsp.solvers.memetic.stages import EXERCISES, packs
from lsjsp.solvers.memetic.tidying import TIDYING, tidy
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.runtime.front_run import FrontRun, new_run
from lsjsp.solvers.runtime.run import Run, warm_up
from lsjsp.solvers.search.effort import Allowance
from lsjsp.solvers.search.settings import DEFAULTS, SearchSettings

_RELAXED_FROM = 200  # operations; a smaller shop can be melted and packed anew
_BRED_UP_TO = 800  # operations; in a larger shop a fresh start cannot catch up while the best still gains


@dataclass(frozen=True, kw_only=True)
class MemeticGA(GeneticSettings):
    """A generation is `population_size` children. `search` holds any constants that differ from the defaults."""

    population_size: int = 6
    crossover_rate: float = 0.6
    mutation_rate: float = 0.2
    diversification_threshold: int = 5
    search: Any = DEFAULTS

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_fields(self, search=SearchSettings.of(self.search))

    def load(self) -> None:
        warm_up(*EXERCISES)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        return self.solve_from(None, problem, budget, seed, progress)

    def solve_from(
        self, initial: Schedule | None, problem: Problem, budget: Budget, seed: int, progress: Listener
    ) -> Result:
        self.load()
        run = new_run(problem, budget, progress)
        if initial:
            resume_from(run, initial)
        with run.limited_to(run.share(1 - TIDYING)):
            self.evolve(run, seed)
        tidy(run, seed)
        return run.result()

    def evolve(self, run: Run, seed: int) -> None:
        """A front gets a search for each measure alone, and then many short ones between them."""
        rng = np.random.default_rng(seed)
        with ThreadPoolExecutor(run.budget.threads) as pool:
            improver = Improver(run, self.search, pool)
            try:
                if isinstance(run, FrontRun):
                    find_extremes(run, improver, partial(self.evolve, seed=seed))
                    trade_off(run, improver, self, rng)
                else:
                    dispatch(run, rng, few_lots=self.search.splitting)
                    tighten(run, self.search.bounding)
                    open_run(improver, rng)
                    self._generations(improver, rng)
            finally:
                improver.halt.set()

    def _generations(self, improver: Improver, rng: np.random.Generator) -> None:
        run, shop, search = improver.run, improver.run.shop, self.search
        population, pace = Population(shop, self.population_size, search.closeness), Pace(run, search)
        relaxes = search.batching and search.packing and packs(shop) and pace.size > _RELAXED_FROM
        ruggedness = shop.fits * smallness(shop.none)
        stalled, intensify, relaxing = 0, True, relaxes

        def make_child(own: np.random.Generator, origin: str, allowance: Allowance) -> Solution:
            assert before
            if origin == "relaxed":
                child, allowance = relaxed_start(improver, before, allowance, own)
            elif origin == "restart":
                child = random_restart(shop, own)
            else:
                child = before if origin == "best" else self._breed(shop, population, before, own)
            overtaking = not pace.growing and own.random() < 0.5
            recounting = origin == "best" or own.random() >= search.fixed_count_share * ruggedness
            return improver.improved(child, allowance, own, overtaking=overtaking, recounting=recounting)

        def origin(thread: int) -> str:
            if relaxes and (relaxing if thread == 0 and intensify else rng.random() < search.sketch_share):
                return "relaxed"
            follows = thread == 0 or pace.size > _BRED_UP_TO or rng.random() < search.follow
            if intensify and follows:
                return "best"
            return "restart" if rng.random() < search.stranger_share * ruggedness else "parents"

        while not run.done and not pace.exhausted:
            before, allowances = run.best, pace.next_round()
            count = len(allowances)
            # Search on from the best while effort grows, while that gains, and in the last round.
            intensify = pace.growing or allowances[0].final or (intensify and not stalled)
            if pace.growing:  # earlier rounds were searched less, and are all of one descent
                population.keep_best(1)
            run.count(count)
            origins = [origin(thread) for thread in range(count)]
            children = improver.side_by_side(make_child, rng, count, origins, allowances)
            for child in (child for child in children if not child.is_relaxed):
                run.keep(child)
                population.add(child, pace.progress)
            run.count(0, mean=population.mean)
            pace.end_round(gained=run.best is not before)
            # The first thread takes relaxed starts for as long as that gains, and again when its own descent does not.
            gained = before is not None and children[0].rank < before.rank
            relaxing = gained == (origins[0] == "relaxed") or rng.random() < search.sketch_share
            stalled = stalled + count if run.best is before else 0
            if stalled >= self.diversification_threshold * self.population_size:
                population.keep_best((self.population_size + 1) // 2)
                stalled, intensify = 0, False

    def _breed(self, shop: Shop, population: Population, best: Solution, rng: np.random.Generator) -> Solution:
        if len(population) < self.population_size:
            return random_dispatch(shop, rng, int(lots_used(shop, best.sizes).max()) + 1)
        child, other = population.parents(rng)
        if rng.random() < self.crossover_rate:
            child = crossover(shop, child, other, rng)
        return mutate(shop, child, rng) if rng.random() < self.mutation_rate else child
