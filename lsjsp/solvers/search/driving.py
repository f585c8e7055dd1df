"""Running searches within a budget: one for a number of evaluations, or several in turn on one solution."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lsjsp.solvers.core.decoding.solution import Solution, best_of
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.search.base import Search

EVALUATIONS_A_DISPATCH = 100  # so that a budget of cheap moves is not spent on costly constructions
_FEWEST_TEMPERATURES = 30
_CLOCK_FROM = 0.05  # the share of its time after which the clock counts for a search's progress


class Stage(NamedTuple):
    """One of the searches that improve a solution in turn."""

    share: float  # of the effort
    begin: Callable[[Solution], Search]


class Allowance(NamedTuple):
    """What the stages on one solution may spend. With infinite `strides` they spend all their evaluations and time."""

    strides: float
    evaluations: int
    time_share: float = 1.0  # of the run's time that is left


def run_stages(
    run: Run,
    solution: Solution,
    stages: Sequence[Stage],
    allowance: Allowance,
    is_halted: Callable[[], bool],
    widen: Callable[[Solution], Solution] | None = None,
) -> Solution:
    """Return the best solution of the stages, each of which begins from the best so far. This is safe in threads."""
    evaluations_left = allowance.evaluations
    shares_left = 1.0
    spared_seconds = run.meter.seconds_left * (1 - allowance.time_share) if run.budget.seconds else 0.0
    for stage in stages:
        if evaluations_left <= 0 or is_halted() or solution.rank <= (0, run.bound):
            break
        search = stage.begin(solution)
        part = min(1.0, stage.share / shares_left + 1e-9)
        quota = math.ceil(min(evaluations_left * part, allowance.strides * stage.share * search.stride))
        seconds = (run.meter.seconds_left - spared_seconds) * part
        evaluations_left -= drive(run, search, quota, seconds, is_halted, run.bound, widen)
        shares_left -= stage.share
        solution = best_of(search.best(), solution)
    return solution


def drive(
    run: Run,
    search: Search,
    quota: int,
    seconds: float,
    is_halted: Callable[[], bool],
    bound: int,
    widen: Callable[[Solution], Solution] | None = None,
) -> int:
    """Advance a search by `quota` evaluations or for so many seconds, and return the evaluations spent.

    Its progress follows whichever runs out first. `widen` turns a solution of a narrowed shop into one of the run's.
    """

    def best() -> Solution:
        return widen(search.best()) if widen else search.best()

    began = run.seconds
    step = min(search.stride, quota // _FEWEST_TEMPERATURES + 1)
    spent = 0
    while spent < quota and not is_halted():
        time_used = (run.seconds - began) / max(seconds, 1e-9)
        if time_used >= 1:
            break
        # The clock has no say at first, so that its jitter cannot change a run that evaluations will end.
        progress = max((spent + step) / quota, time_used if time_used > _CLOCK_FROM else 0.0)
        asked = min(step, quota - spent)
        done = search.advance(asked, min(progress, 1.0), bound)
        spent += done
        run.count(done, search.value, best)
        if done < asked:
            break
    return spent
