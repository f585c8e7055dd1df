"""The phases of `ga`, and the one place where they are chosen. docs/reference/ga.md has them as pseudocode."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lsjsp.model.sections import with_consistent_lots
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.capacity.relaxation import warm_up_capacity
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.bounds.windows.relaxation import warm_up_patterns
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.dispatch import dispatch, warm_up_dispatch
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.features import Measure, Rule, measures_of, rules_of
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm
from lsjsp.solvers.evolution.loop import Evolution, LoopSettings
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.ga.consistent_start import ConsistentRun
from lsjsp.solvers.ga.descent import Descent
from lsjsp.solvers.ga.driver import Phase, Phases, run_phases
from lsjsp.solvers.ga.fronts import NEWCOMER_SHARE, FrontSearch, find_extremes
from lsjsp.solvers.ga.local_search import LocalSearch
from lsjsp.solvers.ga.opening import dispatch_batches, has_lots_to_spare, profits_from_batches, rank_jobs, split_lots
from lsjsp.solvers.ga.operators import default_searcher, warm_ups_of_local_search
from lsjsp.solvers.ga.replanning import Replanning
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import TINY, tininess
from lsjsp.solvers.ga.tidying import MERGING, TIDYING, merge_lots, tidy, wants_merging
from lsjsp.solvers.ga.whole_shop import WholeShopPlanning, can_plan_whole_shop, may_plan_whole_shop
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.batching.search import BatchSearch
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.rough_cut.search import RoughCut


@dataclass(frozen=True)
class Course:
    """What the phases of one run share. Its public methods are the lists of phases."""

    run: Run
    algorithm: GeneticAlgorithm
    settings: SearchSettings
    workers: Workers
    statistics: Statistics
    seed: int

    def whole_run(self) -> Phases:
        """Search, and then make the schedule simpler."""
        run, lot_worth = self.run, self.settings.lot_worth
        merging_share = MERGING if lot_worth and wants_merging(run) else 0.0
        with run.limited_to(run.share_of_budget(1 - TIDYING - merging_share)):
            yield from self.search()
        if merging_share:
            with run.limited_to(run.share_of_budget(1 - TIDYING)):
                yield Phase("merging", lambda: merge_lots(run, lot_worth, self.seed))
        yield Phase("tidying", lambda: tidy(run, self.seed))

    def search(self) -> Phases:
        """Search for a front, or for one objective, until the run is done."""
        for phase in self._front(self.run) if isinstance(self.run, FrontRun) else self._one_objective():
            yield phase
            if self.run.best and self.run.done:
                return

    def replanning(self, costs: ChangeCosts, rushed: Solution | None) -> Phases:
        """Improve the plan that the run has resumed, where changes cost."""
        run = self.run
        if not run.valid:
            yield Phase("dispatch", lambda: dispatch(run, self._rng))
        replanning = Replanning(run, self.settings, self.workers, self._rng, costs, rushed)
        # Where work may pause, a delay does not spread, and annealing alone does better.
        if run.shop.must_fit_windows and can_plan_whole_shop(run, self.settings):
            yield Phase("packing", replanning.repack)
        yield Phase("annealing", replanning.anneal)

    def _one_objective(self) -> Phases:
        run, settings, rng = self.run, self.settings, self._rng
        local_search = LocalSearch(run, settings, self.workers)
        begins_consistent = bool(run.ticks.whole_routes and settings.consistent_share)

        yield Phase("dispatch", lambda: dispatch(run, rng, few_lots=settings.splitting))
        yield Phase("bounds", lambda: tighten(run, settings.bounding))
        if begins_consistent:
            yield Phase("consistent_lots", lambda: self._search_in(ConsistentRun(run, settings.consistent_share)))
        elif can_plan_whole_shop(run, settings):
            planning = WholeShopPlanning(run, settings, self.workers, rng)
            yield Phase("rough_cut", planning.race)
            yield Phase("packing", planning.pack)
            yield Phase("annealing", planning.anneal)
        elif settings.priorities and run.shop.prices.by_job:
            yield Phase("priorities", lambda: rank_jobs(local_search, rng))
        else:
            if settings.batching and profits_from_batches(run.ticks):
                yield Phase("batching", lambda: dispatch_batches(local_search, rng))
            if settings.splitting and has_lots_to_spare(run.shop):
                yield Phase("splitting", lambda: split_lots(local_search, rng))

        loop_settings = self.algorithm.loop_settings(run.ticks)
        if not self._improves_by_local_search:
            yield Phase("evolution", self._evolution(loop_settings, None, lambda: False))
            return
        pace, descent = local_search.pace, Descent(local_search, rng)
        if settings.descent:
            if begins_consistent and pace.size > TINY:  # fresh variable lots could not catch up with these
                yield Phase("descent", descent.to_the_end)
                return
            yield Phase("descent", descent.while_it_gains)
        if local_search.uses_relaxed_starts:
            loop_settings = replace(loop_settings, newcomer_share=settings.sketch_share)
        yield Phase(
            "evolution", self._evolution(loop_settings, local_search, lambda: pace.is_last_round or pace.is_exhausted)
        )
        yield Phase("last_descent", descent.to_the_end)

    def _front(self, run: FrontRun) -> Phases:
        may_overlap = not any(choice.user_function for choice in self.algorithm.choices())
        yield Phase("extremes", lambda: find_extremes(run, self.settings, self.workers, self._search_in, may_overlap))

        # A large shop's child has too little time to recover from a crossover or a mutation.
        usual = self.algorithm.loop_settings(run.ticks)
        rate_factor = tininess(run.shop.operation_count) if self._improves_by_local_search else 1.0
        loop_settings = replace(
            usual,
            crossover_rate=rate_factor * usual.crossover_rate,
            mutation_rate=rate_factor * usual.mutation_rate,
            diversification_threshold=math.inf,
            newcomer_share=NEWCOMER_SHARE.of(run.shop),
            fills_population=False,
        )
        front_search = FrontSearch(run, self.settings, self.workers)
        yield Phase("evolution", self._evolution(loop_settings, front_search, lambda: front_search.is_exhausted))

    def _evolution(
        self, loop_settings: LoopSettings, searcher: LocalSearch | FrontSearch | None, is_over: Callable[[], bool]
    ) -> Callable[[], bool]:
        """Return a step of the GA's loop, whose first members are the best solution or the points of the front."""
        run = self.run
        pool = self.algorithm.new_pool(run, self._rng)
        if searcher:
            pool.memories[default_searcher] = searcher
        evolution = Evolution(pool, self.algorithm.operators_on(pool), loop_settings, self.statistics)
        assert run.best
        points = list(run.archive.members.values()) if isinstance(run, FrontRun) else []
        evolution.begin_with(points or [run.best])
        return lambda: not (run.done or is_over()) and evolution.step()

    def _search_in(self, part: Run) -> None:
        """Search in a run that is a part of this one."""
        with Workers.on_threads(part) as workers:
            run_phases(part, replace(self, run=part, workers=workers).search())

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def _improves_by_local_search(self) -> bool:
        return any(choice.name == "local_search" for choice in self.algorithm.choices())


def warm_ups_of_phases(ticks: Ticks | None, settings: SearchSettings) -> list[WarmUp]:
    """Return the calls that compile what the phases may need on a problem, or on any."""
    warm_ups: list[WarmUp] = [warm_up_dispatch]
    if ticks is None or (Measure.MAKESPAN in measures_of(ticks) and Rule.WINDOWS in rules_of(ticks)):
        warm_ups.append(warm_up_patterns)
    if ticks is None or measures_of(ticks) & (Measure.TARDINESS | Measure.FLOW_TIME):
        warm_ups.append(warm_up_capacity)
    problems = [ticks, with_consistent_lots(ticks)] if ticks and ticks.whole_routes else [ticks]
    for problem in problems:
        if problem is None or profits_from_batches(problem):
            warm_ups.append(BatchSearch.warm_up)
        if problem is None or may_plan_whole_shop(problem, settings):
            warm_ups += [RoughCut.warm_up, Packer.warm_up]
        warm_ups += warm_ups_of_local_search(problem)
    return warm_ups
