"""Relaxed starts for packing, which are dispatched as if work could cross the ends of windows.

Packing moves nothing far, so it cannot compress a long schedule, nor gather lots that alternate. A relaxed start has
whole batches and cheap changeovers, and is as long as the result should be: its work is padded for what the windows
will waste. Machines with time to spare are padded more, so that their room lies all along the plan and not at its end.
"""

import numpy as np

from lsjsp.solvers.construction.lots import even_sizes
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, operation_lengths
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.loads import open_shares
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.batching.parameters import BatchingParameters
from lsjsp.solvers.search.batching.search import BatchSearch
from lsjsp.solvers.search.driving import EVALUATIONS_A_DISPATCH, NO_BOUND, Allowance

_MOST_PADDING = 0.1  # on the busiest machine; packing seldom needs more
_MOST_EVENING = 1.2  # times that on any other
_EFFORT = 0.15  # strides of dispatching for each one of packing
_EXTRA_LOT_SHARE = 0.3  # of the jobs, where every lot pays a setup
_FITTINGS = 3  # of the padding to the wanted length


def relaxed_start(
    run: Run, settings: SearchSettings, allowance: Allowance, workers: Workers, rng: np.random.Generator
) -> Solution:
    """Return a start that is shorter than the best schedule, by a share of what that loses to the windows."""
    assert run.best
    shop, jobs = run.shop, run.shop.jobs
    if shop.has_batch_setups:  # small lots then cost nothing, and fill windows better
        counts = 2 * jobs["fewest"] + 1
    else:
        counts = jobs["fewest"] + (rng.random(len(jobs)) < _EXTRA_LOT_SHARE)
    without_windows = shop._replace(shift_length=0, must_fit_windows=False)
    sizes = even_sizes(shop, np.minimum(counts, jobs["lots"]))
    search = BatchSearch(without_windows, sizes, rng, BatchingParameters(), relaxed=True)
    tries = int(_EFFORT * allowance.strides * search.dispatches_a_stride)
    tries = min(tries, allowance.evaluations // EVALUATIONS_A_DISPATCH)

    def climb(count: int) -> None:
        for _ in range(count):
            if workers.is_halted():
                return
            run.count(search.advance(1, 0.0, NO_BOUND))

    first = search.best()
    machines = shop.options["machine"][first.choice[first.order]]
    loads = np.bincount(machines, operation_lengths(shop, first), shop.machine_count) / open_shares(shop) + 1
    evening = np.minimum(_MOST_EVENING, portable_power(loads.max() / loads, settings.evening))
    search.pad(evening - 1)
    climb(tries // 2)

    lost_to_windows = run.best.makespan - search.best().makespan
    target = run.best.makespan - rng.uniform(0, 2) * settings.sketch_ambition * lost_to_windows
    stretch = 1.0
    for _ in range(_FITTINGS):
        stretch = float(np.clip(stretch * target / max(1, search.best().makespan), 1, 1 + _MOST_PADDING))
        search.pad(stretch * evening - 1)
        climb(tries // 2 // _FITTINGS)
    return search.best()
