"""Local search on one child: which searches run, and how they keep to the budget.

Effort counts in strides, a number of evaluations that takes each search a few milliseconds. It depends on
the problem alone, so a plan made in strides is the same on every machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lsjsp.solvers.genetic.breeding import newcomer
from lsjsp.solvers.search.anneal import Annealer
from lsjsp.solvers.search.packing import Packer
from lsjsp.solvers.search.rng import stream
from lsjsp.solvers.search.run import Run
from lsjsp.solvers.search.shop import Shop
from lsjsp.solvers.search.solution import Solution
from lsjsp.solvers.search.tabu import TabuSearch


class Search(Protocol):
    stride: int

    @property
    def makespan(self) -> int | None:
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


def stages(shop: Shop, child: Solution, rng: np.random.Generator) -> list[Stage]:
    """Temperatures scale with the mean length of an operation, and vary from child to child."""
    length = max(1.0, float((child.end - child.start)[child.order].mean()))

    focus = min(1.0, max(0.0, (len(child.order) - 60) / 240))
    cold = length * (0.005 - 0.003 * focus)

    def heat(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    def anneal(low: float, high: float) -> Callable[[Solution], Search]:
        return lambda start: Annealer(shop, start, stream(rng), length * heat(low, high), cold, focus)

    def pack(start: Solution) -> Search:
        # Squeezing alone refines well, but is too slow to compress a large shop.
        cooling = 0.0 if rng.random() < min(0.6 if focus else 0.3, (300 / len(child.order)) ** 3) else 0.55
        toll = rng.uniform(0.2, 0.8) if shop.seqdep and focus else 0.1
        return Packer(
            shop, start, stream(rng), length, heat(0.13, 0.25) * math.sqrt(shop.shift / length), cooling, toll
        )

    def tabu(start: Solution) -> Search:
        return TabuSearch(shop, start, stream(rng))

    if shop.shift:
        hopeless = child.makespan > 2 * shop.shift * len(child.order)  # as after a prohibitive changeover
        if rng.random() < min(0.5, (40 / len(child.order)) ** 2) or hopeless:
            return [(1.0, anneal(0.02, 0.2))]
        return [(0.95, pack), (0.05, anneal(0.01, 0.03))]
    if len(shop.lots) == len(shop.jobs) and not shop.seqdep:
        return [(1.0, tabu)]
    ordering = 0.1 if shop.seqdep else 0.3
    return [(ordering, tabu), (1 - ordering, anneal(0.02 - 0.01 * focus, 0.2 - 0.14 * focus))]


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
        left -= _drive(run, search, quota, run.meter.seconds_left * part, halted)
        child, shares = min(search.best(), child, key=lambda solution: solution.rank), shares - share
    return child


def _drive(run: Run, search: Search, quota: int, seconds: float, halted: Callable[[], bool]) -> int:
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
        done = search.advance(asked, min(progress, 1.0), run.bound)
        spent += done
        run.count(done, search.makespan)
        if done < asked:
            break
    return spent


def exercise_searches(shop: Shop) -> None:
    rng = np.random.default_rng(0)
    start = newcomer(shop, rng)
    for search in (
        Annealer(shop, start, stream(rng), 1.0, 1.0, 0.0),
        Packer(shop, start, stream(rng), 1.0, 1.0, 0.5, 0.0),
        TabuSearch(shop, start, stream(rng)),
    ):
        search.advance(0, 0.0, 0)
        search.best()
