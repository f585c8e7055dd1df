"""The constructive baseline."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.solvers.construction.lots import (
    DispatchRule,
    choose_machines,
    dispatch_lots,
    due_date_rules,
    even_sizes,
    lot_counts,
)
from lsjsp.solvers.core.compiled.warming import TINY, warm_up
from lsjsp.solvers.core.decoding.decoder import new_timetable
from lsjsp.solvers.core.running.front_run import FrontRun, new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import build_shop
from lsjsp.solvers.protocol import Budget, Listener

_RETRIES = 200
_REACHES = (2.0, 8.0)  # mean lengths of an operation, by which the most urgent job may start later and still win


@dataclass(frozen=True)
class Dispatch:
    """Equal lots that fit a window, dispatched by earliest start. The best of a few rules and lot counts."""

    def load(self) -> None:
        warm_up(warm_up_dispatch)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.load()
        run = new_run(problem, budget, progress)
        dispatch(run, np.random.default_rng(seed))
        return run.result()


def dispatch(run: Run, rng: np.random.Generator, few_lots: bool = False) -> None:
    """With `few_lots` it does not try all the lots that are allowed, which would slow a search that follows."""
    if isinstance(run, FrontRun):
        for leg in run.extremes([1 / len(run.axes)] * len(run.axes)):
            dispatch(leg, rng, few_lots)
        return
    shop, tried = run.shop, set[bytes]()
    rules = [
        DispatchRule(added_work_penalty=added_work_penalty)
        for added_work_penalty in ((1.0, 3.0) if shop.has_alternatives else (1.0,))
    ]
    if shop.prices.by_job:
        ranked = [DispatchRule(0.0, reach * rank) for reach in _REACHES for rank in due_date_rules(shop)]
        rules += ranked if len(shop.jobs) > 1 else ranked[:1]  # a lone job has one rank
    for extra in (0, 1, 2, 4) if few_lots else (0, 1, len(shop.lots), 2, 4):
        counts, scores = lot_counts(shop, extra), []
        for rule in rules if counts.tobytes() not in tried else ():
            if run.best and run.done:
                return
            run.keep(found := dispatch_lots(shop, even_sizes(shop, counts), rule, rng), 1)
            scores.append(found.rank)
        tried.add(counts.tobytes())
        rules = [rules[scores.index(min(scores))]] if scores else rules
    # Lots may fit a window only after the right changeovers, or before a calendar ends; other orders may find those.
    for i in range(min(_RETRIES, 200_000 // shop.operation_count)):
        if run.valid or run.done:
            break
        counts = lot_counts(shop, i % 3 if shop.has_calendars else 0)
        run.keep(dispatch_lots(shop, even_sizes(shop, counts), DispatchRule(10.0), rng), 1)


def warm_up_dispatch() -> None:
    ticks = ticks_of(TINY)
    shop = build_shop(ticks)
    start = dispatch_lots(shop, even_sizes(shop, lot_counts(shop, 0)), DispatchRule(), np.random.default_rng(0))
    choose_machines(shop, start.order, start.sizes, np.zeros(len(shop.operations), bool), new_timetable(shop))
