"""The phases of `ga`, and the one place where they are chosen. docs/reference/ga.md has them as pseudocode."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.variable_lots import with_consistent_lots
from lsjsp.solvers.bounds.capacity.relaxation import warm_up_capacity
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.bounds.windows.relaxation import warm_up_patterns
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.dispatch import dispatch, warm_up_dispatch
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.features import (
    JOB_MEASURES,
    Measure,
    Rule,
    measures_of,
    rules_of,
)
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm
from lsjsp.solvers.evolution.loop import Evolution, LoopSettings
from lsjsp.solvers.evolution.variation import Statistics
from lsjsp.solvers.ga.consistent_start import ConsistentRun
from lsjsp.solvers.ga.descent import Descent
from lsjsp.solvers.ga.driver import Phase, Phases, run_phases
from lsjsp.solvers.ga.fronts import NEWCOMER_SHARE, FrontSearch, find_extremes
from lsjsp.solvers.ga.local_search import LocalSearch
from lsjsp.solvers.ga.opening import (
    has_lots_to_spare,
    may_project,
    project,
    rank_jobs,
    split_lots,
)
from lsjsp.solvers.ga.operators import default_searcher, warm_ups_of_local_search
from lsjsp.solvers.ga.recipes import searches_for
from lsjsp.solvers.ga.replanning import Replanning
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import TINY, tininess
from lsjsp.solvers.ga.tidying import MERGING, TIDYING, merge_lots, tidy, wants_merging
from lsjsp.solvers.ga.unconstrained import UnconstrainedRun, without_constraint
from lsjsp.solvers.ga.whole_shop import (
    WholeShopPlanning,
    can_plan_whole_shop,
    is_held_up_by_resources,
    may_plan_whole_shop,
)
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.priorities.search import PrioritySearch
from lsjsp.solvers.search.projection.search import Projection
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
        if run.ticks.functions.constraint and _has_faster_searches(without_constraint(run.ticks), settings):
            yield Phase("unconstrained", lambda: self._search_in(UnconstrainedRun(run)))
        if begins_consistent:
            yield Phase("consistent_lots", lambda: self._search_in(ConsistentRun(run, settings.consistent_share)))
        elif run.best and can_plan_whole_shop(run, settings) and not is_held_up_by_resources(run.shop, run.best):
            planning = WholeShopPlanning(run, settings, self.workers, rng)
            yield Phase("rough_cut", planning.race)
            yield Phase("packing", planning.pack)
            yield Phase("annealing", planning.anneal)
        elif settings.priorities and run.shop.prices.by_job and PrioritySearch.support.covers(run.ticks):
            yield Phase("priorities", lambda: rank_jobs(local_search, rng))
        else:
            if settings.projection and may_project(run.ticks) and not has_lots_to_spare(run.shop):
                yield Phase("projection", lambda: project(local_search))
            if settings.batching and local_search.begins_with_batches:
                yield Phase("batching", lambda: local_search.batch_order(rng).search(rng))
            if settings.splitting and has_lots_to_spare(run.shop) and not local_search.uses_relaxed_starts:
                yield Phase("splitting", lambda: split_lots(local_search, rng))

        if "local_search" not in self._improvements:
            yield self._evolution(self.algorithm.loop_settings(run.ticks), {}, is_over=lambda: False)
            return
        pace = local_search.pace
        descent = Descent(local_search, rng)
        if settings.descent and begins_consistent and pace.size > TINY:  # fresh variable lots could not catch up
            yield Phase("descent", descent.to_the_end)
            return
        if settings.descent:
            yield Phase("descent", descent.while_it_gains)
        yield self._evolution_between_descents(local_search)
        yield Phase("last_descent", descent.to_the_end)

    def _front(self, run: FrontRun) -> Phases:
        may_overlap = not any(choice.user_function for choice in self.algorithm.choices())
        yield Phase("extremes", lambda: find_extremes(run, self.settings, self.workers, self._search_in, may_overlap))
        yield self._evolution_of_front(run)

    def _evolution_between_descents(self, local_search: LocalSearch) -> Phase:
        loop_settings = self.algorithm.loop_settings(self.run.ticks)
        memories: dict[object, object] = {default_searcher: local_search}
        pace = local_search.pace
        return self._evolution(loop_settings, memories, is_over=lambda: pace.is_last_round or pace.is_exhausted)

    def _evolution_of_front(self, run: FrontRun) -> Phase:
        loop_settings = self.algorithm.loop_settings(run.ticks)
        if "local_search" not in self._improvements:
            return self._evolution(loop_settings, {}, is_over=lambda: False)
        rate_factor = tininess(run.shop.operation_count)  # a large shop's child has too little time to recover
        loop_settings = replace(
            loop_settings,
            crossover_rate=rate_factor * loop_settings.crossover_rate,
            mutation_rate=rate_factor * loop_settings.mutation_rate,
            diversification_threshold=math.inf,
            newcomer_share=NEWCOMER_SHARE.of(run.shop),
            fills_population=False,
        )
        search = FrontSearch(run, self.settings, self.workers)
        return self._evolution(loop_settings, {default_searcher: search}, is_over=lambda: search.is_exhausted)

    def _evolution(self, settings: LoopSettings, memories: dict[object, object], is_over: Callable[[], bool]) -> Phase:
        """Return the GA's loop as a phase. Its first members are the best solution, or points of the front."""
        run = self.run
        assert run.best
        pool = self.algorithm.new_pool(run, self._rng)
        pool.memories |= memories
        evolution = Evolution(pool, self.algorithm.operators_on(pool), settings, self.statistics)
        points = list(run.archive.members.values()) if isinstance(run, FrontRun) else []
        evolution.begin_with(points or [run.best])
        return Phase("evolution", lambda: not (run.done or is_over()) and evolution.step())

    def _search_in(self, part: Run) -> None:
        """Search in a run that is a part of this one."""
        with Workers.on_threads(part) as workers:
            run_phases(part, replace(self, run=part, workers=workers).search())

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def _improvements(self) -> set[str]:
        return {choice.name for group in self.algorithm.groups("improvement") for choice in group}


def _has_faster_searches(ticks: Ticks, settings: SearchSettings) -> bool:
    """Return whether a problem gets more than annealing."""
    return len(searches_for(ticks)) > 1 or may_plan_whole_shop(ticks, settings)


def warm_ups_of_phases(ticks: Ticks | None, settings: SearchSettings) -> list[WarmUp]:
    """Return the calls that compile what the phases may need on a problem, or on any."""
    warm_ups: list[WarmUp] = [warm_up_dispatch]
    if ticks is None or (Measure.MAKESPAN in measures_of(ticks) and Rule.WINDOWS in rules_of(ticks)):
        warm_ups.append(warm_up_patterns)
    if ticks is None or measures_of(ticks) & JOB_MEASURES:
        warm_ups.append(warm_up_capacity)
    if ticks and ticks.functions.constraint:
        ticks = without_constraint(ticks)  # whose searches include all the others
    problems = [ticks, with_consistent_lots(ticks)] if ticks and ticks.whole_routes else [ticks]
    for problem in problems:
        if problem is None or may_project(problem):
            warm_ups.append(Projection.warm_up)
        if problem is None or may_plan_whole_shop(problem, settings):
            warm_ups += [RoughCut.warm_up, Packer.warm_up]
        warm_ups += warm_ups_of_local_search(problem)
    return warm_ups
