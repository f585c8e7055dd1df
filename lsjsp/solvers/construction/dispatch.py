"""The solver `dispatch`: an instant baseline that tries a few priority rules and numbers of lots.

Other solvers take their first schedule from it.
"""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.solvers.construction.dispatcher import choose_machines
from lsjsp.solvers.construction.lots import even_sizes, lot_counts
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots, due_date_rules, hurrying, job_by_job
from lsjsp.solvers.core.compiled.warming import TINY, warm_up
from lsjsp.solvers.core.decoding.repricing import repriced
from lsjsp.solvers.core.decoding.solution import decode, missed_deadlines, overdue_operations
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.running.front_run import FrontRun, new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.protocol import Budget, Listener

_TOP_PRIORITIES = (2.0, 8.0)  # mean lengths of an operation, by which the most urgent job may start later and still win
_HIGH_ADDED_WORK_PENALTY = 3.0  # for a second rule, which rather waits for a fast machine
_MOST_RETRIES = 200
_MOST_RETRIED_OPERATIONS = 200_000  # over all retries, so that a large shop gets fewer
_RETRY_NOISE = 10.0
_MOST_HURRIES = 24
_HURRIES_A_LOT = 4  # after so many, a job that still misses its deadline gets one more lot


@dataclass(frozen=True)
class Dispatch:
    """This solver dispatches equal lots that fit a window by earliest start, and keeps the best of a few attempts."""

    def load(self) -> None:
        """Compile the kernels, or load them from the cache."""
        warm_up(warm_up_dispatch)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        """Return the best of the attempts."""
        self.load()
        run = new_run(problem, budget, progress)
        dispatch(run, np.random.default_rng(seed))
        return run.result()


def dispatch(run: Run, rng: np.random.Generator, few_lots: bool = False) -> None:
    """Give a run a few dispatched solutions, or that many for each measure of a front.

    `few_lots` leaves out the attempt with all the lots that are allowed, which would slow a search that follows.
    """
    if isinstance(run, FrontRun):
        for extreme in run.extremes([1 / len(run.axes)] * len(run.axes)):
            dispatch(extreme, rng, few_lots)
        return
    shop = run.shop
    rules = _first_rules(shop)
    tried_counts = set[bytes]()
    all_lots = len(shop.lots)
    for extra_lots in (0, 1, 2, 4) if few_lots else (0, 1, all_lots, 2, 4):
        counts = lot_counts(shop, extra_lots)
        if counts.tobytes() in tried_counts:
            continue
        tried_counts.add(counts.tobytes())
        sizes = even_sizes(shop, counts)
        ranks = []
        for rule in rules:
            if run.best and run.done:
                return
            solution = dispatch_lots(shop, sizes, rule, rng)
            run.keep(solution, 1)
            ranks.append(solution.rank)
        rules = [rules[ranks.index(min(ranks))]]  # other numbers of lots get only the best rule
    _hurry_for_deadlines(run, rules[0], rng)
    _reroute_for_waits(run, rng)
    _retry_until_valid(run, rng)


def _first_rules(shop: Shop) -> list[DispatchRule]:
    rules = [DispatchRule()]
    if shop.has_alternatives:
        rules.append(DispatchRule(added_work_penalty=_HIGH_ADDED_WORK_PENALTY))
    if shop.prices.by_job:
        rankings = due_date_rules(shop)
        by_rank = [DispatchRule(priority=top * ranking) for top in _TOP_PRIORITIES for ranking in rankings]
        rules += by_rank if len(shop.jobs) > 1 else by_rank[:1]  # a lone job has one rank
    return rules


def _hurry_for_deadlines(run: Run, rule: DispatchRule, rng: np.random.Generator) -> None:
    """Give the jobs that miss their deadlines more priority and more lots, until they keep them."""
    shop, solution = run.shop, run.best
    assert solution
    counts = lots_used(shop, solution.sizes)
    for attempt in range(min(_MOST_HURRIES, 1 + _MOST_RETRIED_OPERATIONS // shop.operation_count)):
        is_missed = missed_deadlines(shop, solution) > 0
        if run.done or not is_missed.any():
            return
        rule = hurrying(shop, rule, solution)
        if attempt % _HURRIES_A_LOT == _HURRIES_A_LOT - 1:
            counts = np.minimum(counts + is_missed[shop.jobs["carrier"]], shop.jobs["lots"])
        solution = dispatch_lots(shop, even_sizes(shop, counts), rule, rng)
        run.keep(solution, 1)


def _reroute_for_waits(run: Run, rng: np.random.Generator) -> None:
    """Send the lots that wait too long to other machines, since their own may never be open one after the other."""
    shop, solution = run.shop, run.best
    assert solution
    operations = shop.operations
    overdue = overdue_operations(run.ticks, shop, solution)
    for _ in range(min(_MOST_RETRIES, _MOST_RETRIED_OPERATIONS // shop.operation_count)):
        if run.done or not (len(overdue) and shop.has_alternatives):
            return
        steps_back = rng.geometric(0.5, len(overdue)) - 1
        rerouted = np.maximum(overdue - steps_back, shop.lots["first_operation"][operations["lot"][overdue]])
        stages = shop.stages[operations["stage"][rerouted]]
        choice = solution.choice.copy()
        choice[rerouted] = stages["first_option"] + rng.integers(stages["options"])
        trial = decode(shop, solution.order, solution.sizes, choice)
        run.keep(trial, 1)
        still_overdue = overdue_operations(run.ticks, shop, trial)
        if len(still_overdue) <= len(overdue) and (len(still_overdue) or not trial.excess):
            solution, overdue = trial, still_overdue


def _retry_until_valid(run: Run, rng: np.random.Generator) -> None:
    """Try random orders, since lots may fit a window only after the right changeovers, or before a calendar ends.

    A user's constraint may ask for any lots, or for one job after another.
    """
    shop = run.shop
    for attempt in range(min(_MOST_RETRIES, _MOST_RETRIED_OPERATIONS // shop.operation_count)):
        if run.valid or run.done:
            return
        extra_lots = (
            attempt % 3
            if shop.has_calendars or shop.has_deadlines or shop.has_waits or shop.functions.constraint
            else 0
        )
        sizes = even_sizes(shop, lot_counts(shop, extra_lots))
        rule = DispatchRule(noise=_RETRY_NOISE)
        if shop.functions.constraint and attempt % 2:
            rule = job_by_job(shop, rng)
        run.keep(dispatch_lots(shop, sizes, rule, rng), 1)


def warm_up_dispatch() -> None:
    """Call the kernels of the dispatcher and the decoder on a tiny shop, so that they are compiled."""
    shop = build_shop(ticks_of(TINY))
    start = dispatch_lots(shop, even_sizes(shop, lot_counts(shop, 0)), DispatchRule(), np.random.default_rng(0))
    repriced(shop, start)
    choose_machines(shop, start.order, start.sizes, np.zeros(len(shop.operations), bool), new_timetable(shop))
