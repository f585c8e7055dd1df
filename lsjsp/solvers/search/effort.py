"""Local search on one child, and how it keeps to the budget.

Effort counts in strides, a number of evaluations that takes each search a few milliseconds. It depends on
the problem alone, so a plan made in strides is the same on every machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run

EVALUATIONS_A_DISPATCH = 100  # so that a budget of cheap moves is not spent on dear constructions
_FEWEST_STEPS = 30  # of temperature
_CLOCK_FROM = 0.05  # the share of its time after which the clock may hurry a search


class Search(Protocol):
    stride: int

    @property
    def value(self) -> int | None:
        """Of the best valid solution so far."""

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Returns the evaluations spent: fewer than allowed only when there is no more to do."""

    def best(self) -> Solution: ...


Begin = Callable[[Solution], Search]
Outward = Callable[[Solution], Solution]  # from a search's narrowed shop to the run's
Stage = tuple[float, Begin]  # a share of the effort, and how its search begins


@dataclass(frozen=True)
class Allowance:
    strides: float
    evaluations: int
    final: bool  # spend all the evaluations and time that are left, whatever `strides` says
    time: float = 1.0  # at the most, as a share of what is left


def improve(
    run: Run,
    child: Solution,
    plan: list[Stage],
    allowance: Allowance,
    halted: Callable[[], bool],
    outward: Outward | None = None,
) -> Solution:
    """Run the stages in turn. Safe to call from several threads at once."""
    left, shares = allowance.evaluations, 1.0
    spared = run.meter.seconds_left * (1 - allowance.time) if run.budget.seconds else 0.0
    for share, begin in plan:
        if left <= 0 or halted() or child.rank <= (0, run.bound):
            break
        search, part = begin(child), min(1.0, share / shares + 1e-9)
        quota = math.ceil(left * part)
        if not allowance.final:
            quota = min(quota, math.ceil(allowance.strides * share * search.stride))
        left -= drive(run, search, quota, (run.meter.seconds_left - spared) * part, halted, run.bound, outward)
        child, shares = min(search.best(), child, key=lambda solution: solution.rank), shares - share
    return child


def drive(
    run: Run,
    search: Search,
    quota: int,
    seconds: float,
    halted: Callable[[], bool],
    bound: int,
    outward: Outward | None = None,
) -> int:
    """Cool by evaluations, or by the clock where that runs out first."""
    began, spent = run.seconds, 0
    step = min(search.stride, quota // _FEWEST_STEPS + 1)
    while spent < quota and not halted():
        elapsed = (run.seconds - began) / max(seconds, 1e-9)
        if elapsed >= 1:
            break
        # The clock has no say at first, so that its jitter cannot change a run that evaluations will end.
        progress = max((spent + step) / quota, elapsed if elapsed > _CLOCK_FROM else 0.0)
        asked = min(step, quota - spent)
        done = search.advance(asked, min(progress, 1.0), bound)
        spent += done
        run.count(done, search.value, (lambda: outward(search.best())) if outward else search.best)
        if done < asked:
            break
    return spent
