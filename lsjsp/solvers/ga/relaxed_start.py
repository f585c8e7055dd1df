"""Relaxed starts for packing, dispatched as if work could cross the ends of windows.

Packing moves nothing far, so it cannot compress a long schedule, nor gather lots that alternate. A relaxed start has
whole batches and cheap changeovers, and is as long as the result should be: its work is padded for what the windows
will waste. Machines with time to spare are padded more, so that their room lies all along the plan and not at its end.
"""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from lsjsp.solvers.construction.lots import even_sizes
from lsjsp.solvers.construction.weights import WeightSearch
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, operation_lengths
from lsjsp.solvers.core.shop.arrays import open_shares
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.search.effort import EVALUATIONS_A_DISPATCH, Allowance

_MOST_PADDING = 0.1  # on the busiest machine; packing seldom needs more
_MOST_EVENING = 1.2  # times that on any other
_EFFORT = 0.15  # strides of dispatching for each one of packing
_EXTRA_LOT = 0.3  # the share of the jobs that get one, where every lot pays a setup
_FITTINGS = 3  # of the padding to the wanted length


def relaxed_start(
    improver: Improver, best: Solution, allowance: Allowance, rng: np.random.Generator
) -> tuple[Solution, Allowance]:
    """It is shorter than `best`, by a share of what that loses to the windows. With what is left of the allowance."""
    shop, settings = improver.run.shop, improver.settings

    def climb(count: int) -> None:
        for _ in takewhile(lambda _: not improver.halted(), range(count)):
            improver.run.count(search.advance(1, 0.0, -1))

    jobs, free = shop.jobs, shop._replace(shift_length=0, must_fit_windows=False)
    # Where a job's own lots follow each other without a setup, small ones cost nothing and fill windows better.
    wanted = (
        2 * jobs["fewest"] + 1
        if shop.has_changeovers or shop.has_setup_families
        else jobs["fewest"] + (rng.random(len(jobs)) < _EXTRA_LOT)
    )
    search = WeightSearch(free, even_sizes(shop, np.minimum(wanted, jobs["lots"])), rng)
    drawn = search.relaxed
    tries = min(int(_EFFORT * allowance.strides * search.rate), allowance.evaluations // EVALUATIONS_A_DISPATCH)
    machine = shop.options["machine"][drawn.choice[drawn.order]]
    load = np.bincount(machine, operation_lengths(shop, drawn), shop.machine_count) / open_shares(shop) + 1
    evened = np.minimum(_MOST_EVENING, portable_power(load.max() / load, settings.evening))
    search.repad(evened - 1)
    climb(tries // 2)
    least, stretch = search.relaxed.makespan, 1.0
    target = best.makespan - rng.uniform(0, 2) * settings.sketch_ambition * (best.makespan - least)
    for _ in range(_FITTINGS):
        stretch = float(np.clip(stretch * target / max(1, search.relaxed.makespan), 1, 1 + _MOST_PADDING))
        search.repad(stretch * evened - 1)
        climb(tries // 2 // _FITTINGS)
    return search.relaxed, replace(allowance, evaluations=allowance.evaluations - tries)
