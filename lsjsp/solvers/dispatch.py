"""The constructive baseline."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.search.construct import construct, even_sizes, lot_counts
from lsjsp.solvers.search.run import Run, warm_up
from lsjsp.solvers.search.shop import Shop

_RETRIES = 200


@dataclass(frozen=True)
class Dispatch:
    """Equal lots that fit a shift, dispatched by earliest start. The best of a few lot counts."""

    def load(self) -> None:
        warm_up(exercise_dispatch)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self.load()
        run = Run(problem, budget, progress)
        dispatch(run, np.random.default_rng(seed))
        return run.result()


def dispatch(run: Run, rng: np.random.Generator) -> None:
    shop, tried = run.shop, set[bytes]()
    for extra in (0, 1, len(shop.lots), 2, 4):
        counts = lot_counts(shop, extra)
        if counts.tobytes() not in tried and not (tried and run.done):
            tried.add(counts.tobytes())
            run.keep(construct(shop, even_sizes(shop, counts), 0.0, rng), 1)
    # Lots may fit a shift only after the right changeovers; other orders may find those.
    for _ in range(min(_RETRIES, 200_000 // shop.none)):
        if run.valid or run.done:
            break
        run.keep(construct(shop, even_sizes(shop, lot_counts(shop, 0)), 10.0, rng), 1)


def exercise_dispatch(shop: Shop) -> None:
    construct(shop, even_sizes(shop, lot_counts(shop, 0)), 0.0, np.random.default_rng(0))
