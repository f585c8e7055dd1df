"""The last moments of a run: among schedules as good as the best, a short makespan, then few setups and lots."""

import numpy as np

from lsjsp.solvers.genetic.improvement import drive
from lsjsp.solvers.search.anneal import Annealer
from lsjsp.solvers.search.rng import stream
from lsjsp.solvers.search.run import Run
from lsjsp.solvers.search.solution import mean_length

TIDYING = 0.01  # the share of a budget that is kept for it
_STRIDES, _MOVES = 40, 800  # at the most: in all, and for each operation


def tidy(run: Run, seed: int) -> None:
    if not (best := run.valid) or run.meter.expired:
        return
    # Under another objective the makespan has not been searched yet, which takes more heat and more time.
    heat, effort = (0.02, 1) if run.shop.prices.only_makespan else (0.05, 4)
    length, rng = mean_length(run.shop, best), stream(np.random.default_rng(seed))
    search = Annealer(run.shop, best, rng, heat * length, 0.004 * length, 0.0, tidying=True)
    quota = min(run.meter.evaluations_left, effort * min(_STRIDES * search.stride, _MOVES * len(best.order)))
    drive(run, search, quota, run.meter.seconds_left, lambda: run.meter.expired, bound=-1)
    if (found := search.best()).rank <= best.rank:
        run.best = found
        run.count(0, found.value)
