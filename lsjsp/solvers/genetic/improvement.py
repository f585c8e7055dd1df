"""Local search on one child: which searches run, and how they keep to the budget.

Effort counts in strides, a number of evaluations that takes each search a few milliseconds. It depends on
the problem alone, so a plan made in strides is the same on every machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.genetic.breeding import newcomer
from lsjsp.solvers.search.anneal import Annealer
from lsjsp.solvers.search.packing import Packer
from lsjsp.solvers.search.construct import due_date_rules
from lsjsp.solvers.search.priorities import Prioritiser
from lsjsp.solvers.search.rng import stream
from lsjsp.solvers.search.run import Run
from lsjsp.solvers.search.shop import Shop, build_shop
from lsjsp.solvers.search.solution import Solution, mean_length
from lsjsp.solvers.search.tabu import TabuSearch

TIDYING = 0.02  # the share of a budget that is kept for `tidy`
_TIDY_STRIDES = 40
import json
import os  # TEMP

X = json.loads(os.environ.get("X", "{}"))  # TEMP


class Search(Protocol):
    stride: int

    @property
    def value(self) -> int | None:
        """Of the best valid solution so far."""

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Returns the evaluations spent: fewer than allowed only when there is no more to do."""

    def best(self) -> Solution: ...


Stage = tuple[float, Callable[[Solution], Search]]  # a share of the effort, and how to begin


@dataclass(frozen=True)
class Allowance:
    strides: float
    evaluations: int
    final: bool  # spend all the evaluations and time that are left, whatever `strides` says


def stages(ticks: Ticks, shop: Shop, child: Solution, rng: np.random.Generator) -> list[Stage]:
    """Temperatures scale with the mean length of an operation, and vary from child to child."""
    length = mean_length(shop, child)

    focus = min(1.0, max(0.0, (len(child.order) - 60) / 240))
    cold = length * (0.005 - 0.003 * focus) * X.get("c", 1.0)

    def heat(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    def anneal(low: float, high: float) -> Callable[[Solution], Search]:
        return lambda start: Annealer(shop, start, stream(rng), length * heat(low, high), cold, focus * X.get("f", 1.0))

    def pack(start: Solution) -> Search:
        # Squeezing alone refines well, but is too slow to compress a large shop.
        cooling = 0.0 if rng.random() < min(0.6 if focus else 0.3, (300 / len(child.order)) ** 3) else 0.55
        toll = rng.uniform(0.2, 0.8) if (shop.seqdep or shop.flexible) and focus else 0.1
        return Packer(
            ticks, shop, start, stream(rng), heat(0.13, 0.25), cooling, toll, X.get("wt", 1.0) * shop.flexible
        )

    def tabu(start: Solution) -> Search:
        if not shop.flexible:
            return TabuSearch(shop, start, stream(rng))
        return TabuSearch(shop, start, stream(rng), heat(X.get("t0", 0.1), X.get("t1", 1.5)), X.get("ten", 1.0))

    annealing = anneal((0.02 - 0.01 * focus) * X.get("h", 1.0), (0.2 - 0.14 * focus) * X.get("h", 1.0))
    if shop.prices.by_job:
        hot = length * heat(X.get("a", 0.1), X.get("b", 1.0)) * (1 - 0.6 * focus) * X.get("h", 1.0)
        return [(1.0, lambda start: Annealer(shop, start, stream(rng), hot, hot / X.get("r", 12), X.get("f", 0.3) * focus))]
    if not shop.prices.only_makespan or shop.together or (shop.dated and (child.excess or not shop.fits)):
        hot = length * heat(0.03, 0.2 - 0.08 * focus) * X.get("h", 1.0)
        return [(1.0, lambda start: Annealer(shop, start, stream(rng), hot, cold, X.get("f", 0.3) * focus))]
    if shop.fits:
        # As after a prohibitive changeover, or with windows far shorter than the waits between operations.
        hopeless = child.makespan > 2 * len(child.order) * shop.shift > 0 or _windows(ticks, child) > 50 * shop.none
        if rng.random() < min(0.5, (40 / len(child.order)) ** 2) or hopeless:
            return [(1.0, anneal(0.02, 0.2))]
        return [(0.95, pack), (0.05, anneal(0.01, 0.03))]
    if (
        len(shop.lots) == len(shop.jobs)
        and not shop.seqdep
        and len(child.order) > 20 * (not shop.plain or shop.families or shop.flexible)
    ):
        return [(1.0, tabu)]
    ordering = X.get("ord", 0.1 if shop.seqdep else 0.3)
    return [(ordering, tabu), (1 - ordering, annealing)]


def opening(shop: Shop, rng: np.random.Generator) -> list[Stage]:
    """Where each job's completion costs: first find out which should go first."""
    return [(1.0, lambda start: Prioritiser(shop, start, rng.uniform(2, 6) * due_date_rules(shop)[-1], rng))]


def _windows(ticks: Ticks, solution: Solution) -> int:
    """About how many the machines' calendars have up to the makespan."""
    return sum(len(own.loop) * solution.makespan // own.period for own in ticks.calendars if own and own.loop)


def tidy(run: Run, seed: int) -> None:
    """Among schedules as good as the best: a short makespan, then few setups and lots."""
    if not (best := run.valid) or run.meter.expired:
        return
    length, count = mean_length(run.shop, best), len(best.order)
    hot = length * (0.02 if run.shop.prices.only_makespan else 0.05)
    search = Annealer(run.shop, best, stream(np.random.default_rng(seed)), hot, 0.004 * length, 0.0, tidying=True)
    effort = _TIDY_STRIDES * (1 if run.shop.prices.only_makespan else 4)
    quota = min(run.meter.evaluations_left, effort * search.stride, 20 * effort * count)
    _drive(run, search, quota, run.meter.seconds_left, lambda: run.meter.expired, bound=-1)
    if (found := search.best()).rank <= best.rank:
        run.best = found
        run.count(0, found.value)


def improve(run: Run, child: Solution, plan: list[Stage], allowance: Allowance, halted: Callable[[], bool]) -> Solution:
    """Run the stages in turn. Safe to call from several threads at once."""
    left, shares = allowance.evaluations, 1.0
    for share, begin in plan:
        if left <= 0 or halted() or child.rank <= (0, run.bound):
            break
        search, part = begin(child), min(1.0, share / shares + 1e-9)
        quota = math.ceil(left * part)
        if not allowance.final:
            quota = min(quota, math.ceil(allowance.strides * share * search.stride))
        left -= _drive(run, search, quota, run.meter.seconds_left * part, halted, run.bound)
        child, shares = min(search.best(), child, key=lambda solution: solution.rank), shares - share
    return child


def _drive(run: Run, search: Search, quota: int, seconds: float, halted: Callable[[], bool], bound: int) -> int:
    """Cool by evaluations, or by the clock where that runs out first."""
    began, spent = run.seconds, 0
    step = min(search.stride, quota // 30 + 1)
    while spent < quota and not halted():
        elapsed = (run.seconds - began) / max(seconds, 1e-9)
        if elapsed >= 1:
            break
        # The clock has no say at first, so that its jitter cannot change a run that evaluations will end.
        progress = max((spent + step) / quota, elapsed if elapsed > 0.05 else 0.0)
        asked = min(step, quota - spent)
        done = search.advance(asked, min(progress, 1.0), bound)
        spent += done
        run.count(done, search.value)
        if done < asked:
            break
    return spent


def exercise_searches(ticks: Ticks) -> None:
    shop, rng = build_shop(ticks), np.random.default_rng(0)
    start = newcomer(shop, rng)
    for search in (
        Annealer(shop, start, stream(rng), 1.0, 1.0, 0.0),
        Packer(ticks, shop, start, stream(rng), 1.0, 0.5, 0.0),
        TabuSearch(shop, start, stream(rng)),
    ):
        search.advance(0, 0.0, 0)
        search.best()
