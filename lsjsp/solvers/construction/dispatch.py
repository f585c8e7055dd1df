"""The constructive baseline."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.construction.lots import Rule, choose_machines, construct, due_date_rules, even_sizes, lot_counts
from lsjsp.solvers.kernels.decoder import new_timetable
from lsjsp.solvers.kernels.shop import build_shop
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.runtime.compiling import warm_up
from lsjsp.solvers.runtime.front_run import FrontRun, new_run
from lsjsp.solvers.runtime.run import Run

_RETRIES = 200
_REACHES = (2.0, 8.0)  # mean lengths of an operation, by which the most urgent job may start later and still win


@dataclass(frozen=True)
class Dispatch:
    """Equal lots that fit a window, dispatched by earliest start. The best of a few rules and lot counts."""

    def load(self) -> None:
        warm_up(exercise_dispatch)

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
    rules = [Rule(thrift=thrift) for thrift in ((1.0, 3.0) if shop.flexible else (1.0,))]
    if shop.prices.by_job:
        ranked = [Rule(0.0, reach * rank) for reach in _REACHES for rank in due_date_rules(shop)]
        rules += ranked if len(shop.jobs) > 1 else ranked[:1]  # a lone job has one rank
    for extra in (0, 1, 2, 4) if few_lots else (0, 1, len(shop.lots), 2, 4):
        counts, scores = lot_counts(shop, extra), []
        for rule in rules if counts.tobytes() not in tried else ():
            if run.best and run.done:
                return
            run.keep(found := construct(shop, even_sizes(shop, counts), rule, rng), 1)
            scores.append(found.rank)
        tried.add(counts.tobytes())
        rules = [rules[scores.index(min(scores))]] if scores else rules
    # Lots may fit a window only after the right changeovers, or before a calendar ends; other orders may find those.
    for i in range(min(_RETRIES, 200_000 // shop.none)):
        if run.valid or run.done:
            break
        counts = lot_counts(shop, i % 3 if shop.dated else 0)
        run.keep(construct(shop, even_sizes(shop, counts), Rule(10.0), rng), 1)


def exercise_dispatch(ticks: Ticks) -> None:
    shop = build_shop(ticks)
    start = construct(shop, even_sizes(shop, lot_counts(shop, 0)), Rule(), np.random.default_rng(0))
    choose_machines(shop, start.order, start.sizes, np.zeros(len(shop.ops), bool), new_timetable(shop))
