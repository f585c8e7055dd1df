"""The phases that plan a large shop with dates from coarse to fine: rough-cut plans, packing, and annealing.

Much depends on which orders a rough-cut plan lets be late, and that shows early in the packing. So several plans are
packed for a part of the way, and the best go on.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP, Shop
from lsjsp.solvers.core.shop.features import (
    JOB_MEASURES,
    Measure,
    Rule,
    has_tight_waits,
    measures_of,
    operation_count_of,
    rules_of,
)
from lsjsp.solvers.ga.recipes import is_led_by_makespan
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.sizes import LIGHT_BIAS
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.annealing.walk import rate_of
from lsjsp.solvers.search.base import Search
from lsjsp.solvers.search.driving import drive
from lsjsp.solvers.search.packing.parameters import for_whole_shop
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.search import RoughCut


class _BySearch(NamedTuple):
    planning: float
    racing: float  # the first part of packing, after which the plans are compared
    packing: float
    annealing: float


class _Course(NamedTuple):
    shares: _BySearch  # of the budget
    fewest_plans: int  # on each worker
    fewest_moves: int  # for each operation and worker; with fewer, the packing would not come to rest


_UNDER_WINDOWS = _Course(
    shares=_BySearch(planning=0.08, racing=0.3, packing=0.6, annealing=0.02), fewest_plans=1, fewest_moves=500
)
# Where work may pause, packing settles sooner, and leaves overruns for annealing to absorb.
_WITH_PAUSES = _Course(
    shares=_BySearch(planning=0.16, racing=0.34, packing=0.31, annealing=0.19), fewest_plans=2, fewest_moves=1200
)
# These are for each operation. With the limit, a long budget buys more plans.
_MOST_MOVES = _BySearch(planning=2_000, racing=10_000, packing=10**9, annealing=10**9)
_MOVES_WITHOUT_A_BUDGET = _BySearch(planning=1_000, racing=2_000, packing=5_000, annealing=100)
_MOVES_A_SECOND = 1e6
_MOST_PLANS = 50  # on each worker
# Only annealing sees setups, lots and energy. It is left this many times their share of the first schedule's objective.
_SHARE_FOR_OTHER_COSTS = 10
_LEAST_SHARE = 0.5
_RACE_PROGRESS = 0.35
_FIRST_TEMPERATURE = 0.05  # of the annealing
_LAST_TEMPERATURE = 0.01
# If waiting for people and tools delays the work by a larger share, searching the exact schedule alone does better.
_MOST_DELAY_BY_RESOURCES = 0.02


def may_plan_whole_shop(ticks: Ticks, settings: SearchSettings) -> bool:
    """Return whether these phases are for this kind of problem, or for one measure of its front."""
    measures = measures_of(ticks)
    if measures & JOB_MEASURES:
        is_wanted = settings.priorities
    else:
        is_wanted = Measure.MAKESPAN in measures and (Rule.ALTERNATIVE_MACHINES | Rule.CALENDARS) in rules_of(ticks)
    is_supported = RoughCut.support.covers(ticks) and Packer.whole_shop_support.covers(ticks)
    is_supported &= not has_tight_waits(ticks)
    is_switched_on = settings.packing and settings.coarse_share > 0
    return is_wanted and is_supported and is_switched_on and operation_count_of(ticks) >= LARGE_SHOP


def can_plan_whole_shop(run: Run, settings: SearchSettings) -> bool:
    """Return whether the run also has the budget for them, and a schedule to begin from."""
    if not (run.best and may_plan_whole_shop(run.ticks, settings)):
        return False
    if not (run.shop.prices.by_job or is_led_by_makespan(run.shop, run.best)):
        return False
    course = _UNDER_WINDOWS if run.shop.must_fit_windows else _WITH_PAUSES
    moves = min(run.meter.evaluations_left / run.budget.threads, (run.budget.seconds or math.inf) * _MOVES_A_SECOND)
    has_budget = moves >= course.fewest_moves * len(run.best.order)
    return has_budget and Packer.can_plan_whole_shop(run.ticks, run.shop, run.best)


def is_held_up_by_resources(shop: Shop, solution: Solution) -> bool:
    """Return whether the work waits so long for resources that a rough-cut plan, which ignores them, would mislead."""
    if not shop.has_resources:
        return False
    shop_without_resources = shop._replace(has_resources=False, has_hours=False)
    unhindered = decode(shop_without_resources, solution.order, solution.sizes, solution.choice)
    mean_end = solution.end[solution.order].mean()
    unhindered_mean_end = unhindered.end[unhindered.order].mean()
    return bool(mean_end > (1 + _MOST_DELAY_BY_RESOURCES) * unhindered_mean_end)


class WholeShopPlanning:
    """The three phases, and the packers that each hands to the next."""

    def __init__(self, run: Run, settings: SearchSettings, workers: Workers, rng: np.random.Generator) -> None:
        assert run.best
        self._run = run
        self._settings = settings
        self._workers = workers
        self._rng = rng
        self._known = run.best
        self._rate = rate_of(run.shop, mean_length(run.shop, run.best))
        self._course = _UNDER_WINDOWS if run.shop.must_fit_windows else _WITH_PAUSES
        self._most_moves = _MOVES_WITHOUT_A_BUDGET if run.budget.unlimited else _MOST_MOVES

        other_costs = sum(map(abs, run.best.terms[3:])) / max(1, run.best.value)
        share = settings.coarse_share * max(_LEAST_SHARE, 1 - _SHARE_FOR_OTHER_COSTS * other_costs)
        self._seconds = share * run.seconds_left
        self._evaluations = share * run.meter.evaluations_left
        self._seconds_before = run.seconds
        self._evaluations_before = run.evaluations
        self._packers: list[Packer] = []
        self._rounds = 0

    def race(self) -> bool:
        """Make a plan on each worker, and pack it for a part of the way. Return whether there is time for more."""
        run, course = self._run, self._course
        if run.done:
            return False
        self._rounds += 1
        packers = self._packers + self._workers.all_try(self._plan_and_begin_packing, self._rng)
        self._packers = sorted(packers, key=lambda packer: packer.present_cost)[: self._workers.count]
        if self._rounds < course.fewest_plans:
            return True
        spent_share = max(
            (run.seconds - self._seconds_before) / max(self._seconds, 1e-9),
            (run.evaluations - self._evaluations_before) / max(self._evaluations, 1),
        )
        another_fits = spent_share * (self._rounds + 1) / self._rounds <= course.shares.planning + course.shares.racing
        return another_fits and self._rounds < _MOST_PLANS and not run.budget.unlimited

    def pack(self) -> None:
        """Pack the best plans to the end."""

        def finish(packer: Packer, rng: np.random.Generator) -> None:
            packer.part = (_RACE_PROGRESS, 1.0)
            self._drive(packer, self._course.shares.packing, self._most_moves.packing)

        self._workers.each(finish, self._packers, self._rng)
        for packer in self._packers:
            self._run.keep(packer.best())

    def anneal(self) -> None:
        """Anneal the packings on their exact schedules."""
        parameters = self._settings.for_annealing(_FIRST_TEMPERATURE, _LAST_TEMPERATURE, LIGHT_BIAS)

        def polish(packer: Packer, rng: np.random.Generator) -> Solution:
            annealer = Annealer(self._run.shop, packer.packed(), new_rng(rng), parameters)
            self._drive(annealer, self._course.shares.annealing, self._most_moves.annealing)
            return annealer.best()

        for found in self._workers.each(polish, self._packers, self._rng):
            self._run.keep(found)

    def _plan_and_begin_packing(self, rng: np.random.Generator) -> Packer:
        run, known, course = self._run, self._known, self._course
        parameters = RoughCutParameters(heat=self._settings.coarse_heat)
        plan = RoughCut(run.ticks, run.shop, known, new_rng(rng), parameters, self._rate)
        self._drive(plan, course.shares.planning / course.fewest_plans, self._most_moves.planning)
        start = known if run.shop.prices.by_job and not known.excess and known.value < plan.estimate else plan.best()
        packer = Packer(
            run.ticks, run.shop, start, new_rng(rng), for_whole_shop(run.shop), known=known, rate=self._rate
        )
        packer.part = (0.0, _RACE_PROGRESS)
        self._drive(packer, course.shares.racing / course.fewest_plans, self._most_moves.racing)
        return packer

    def _drive(self, search: Search, share: float, moves_an_operation: float) -> None:
        run = self._run
        quota = int(min(moves_an_operation * len(self._known.order), share * self._evaluations / self._workers.count))
        drive(run, search, quota, min(share * self._seconds, run.seconds_left), self._workers.is_halted, run.bound)
