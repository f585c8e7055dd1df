"""`solver=ga`: its settings, and the phases of a run."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.values import settle_fields
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.compiled.warming import warm_up
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun, new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.settings import GeneticSettings
from lsjsp.solvers.ga.breeding import Breeder, smallness
from lsjsp.solvers.ga.consistent_start import start_consistent
from lsjsp.solvers.ga.exercises import exercises
from lsjsp.solvers.ga.fronts import find_extremes, trade_off
from lsjsp.solvers.ga.generations import Generations
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.ga.opening import open_run
from lsjsp.solvers.ga.replanning import improve_steadily
from lsjsp.solvers.ga.tidying import TIDYING, merge, tidy, wants_merging
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.search.settings import DEFAULTS, SearchSettings

_MOST_THREADS = max(4, os.cpu_count() or 1)  # at work at once; hundreds would all be in mid-stride at the deadline
_MERGING = 0.07  # of the budget, where lots have to pay for themselves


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
        warm_up(*exercises())

    def load_for(self, problem: Problem) -> None:
        warm_up(*exercises(problem))

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        return self.solve_from(None, problem, budget, seed, progress)

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result:
        self.load_for(problem)
        run = new_run(problem, budget, progress)
        rushed = resume_from(run, initial) if initial else None
        if changing and not changing.is_free:
            self.steady(run, changing, seed, rushed)
            return run.result()
        merging = _MERGING * bool(self.search.lot_worth and wants_merging(run))
        with run.limited_to(run.share(1 - TIDYING - merging)):
            self.evolve(run, seed)
        with run.limited_to(run.share(1 - TIDYING)):
            if merging:
                merge(run, self.search.lot_worth, seed)
        tidy(run, seed)
        return run.result()

    def steady(self, run: Run, changing: ChangeCosts, seed: int, rushed: Solution | None = None) -> None:
        """From the plan that the run has resumed."""
        rng = np.random.default_rng(seed)
        if not run.valid:
            dispatch(run, rng)
        with self._improver(run) as improver:
            improve_steadily(improver, changing, rng, rushed)

    def evolve(self, run: Run, seed: int) -> None:
        """A front gets a search for each measure alone, and then many short ones between them."""
        rng = np.random.default_rng(seed)
        with self._improver(run) as improver:
            if isinstance(run, FrontRun):
                find_extremes(run, improver, partial(self.evolve, seed=seed))
                trade_off(run, improver, Breeder(run.shop, self, self.search, smallness(run.shop.operation_count)), rng)
            else:
                dispatch(run, rng, few_lots=self.search.splitting)
                tighten(run, self.search.bounding)
                start_consistent(run, self.search.consistent_share, partial(self.evolve, seed=seed))
                open_run(improver, rng)
                Generations(improver, Breeder(run.shop, self, self.search), rng).evolve()

    @contextmanager
    def _improver(self, run: Run) -> Iterator[Improver]:
        with ThreadPoolExecutor(min(run.budget.threads, _MOST_THREADS)) as pool:
            improver = Improver(run, self.search, pool)
            try:
                yield improver
            finally:
                improver.halt.set()
