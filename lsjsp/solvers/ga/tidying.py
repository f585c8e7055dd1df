"""The last moments of a run: among schedules as good as the best, a short makespan, then few setups and lots.

Before that, a large shop with alternative machines and dates loses the lots that gain next to nothing.
"""

import math
from dataclasses import replace

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP
from lsjsp.solvers.protocol import Budget
from lsjsp.solvers.search.annealing.archive import ParetoArchive, new_archive
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.charges import Costs, EarlierPlan, new_charges
from lsjsp.solvers.search.effort import drive
from lsjsp.solvers.search.settings import SearchSettings
from lsjsp.solvers.search.settings import annealing as tuned

TIDYING = 0.01  # the share of a budget that is kept for it
_MERGING_HEAT = 0.006  # in mean lengths of an operation
_MERGING = SearchSettings(resize_share=0.6)
_STRIDES, _MOVES = 40, 800  # at the most: in all, and for each operation
# Under another objective than the makespan that has not been searched yet, which takes more heat and more time.
_HEAT_AND_EFFORT, _COLD = {True: (0.02, 1), False: (0.05, 4)}, 0.004


def wants_merging(run: Run) -> bool:
    """In such a shop a search leaves many lots and changes of machine that it never had to pay for."""
    shop = run.shop
    return (
        shop.has_alternatives
        and shop.has_calendars
        and shop.is_splittable
        and shop.operation_count >= LARGE_SHOP
        and not isinstance(run, FrontRun)
    )


def merge(run: Run, worth: float, seed: int) -> None:
    """Each lot has to gain the share `worth` of the objective, and each further machine for a step half of that."""
    if not (best := run.valid) or run.done:
        return
    length, cost = mean_length(run.shop, best), worth * best.value
    charges = new_charges(run.shop, Costs(lot=cost, batch=cost / 2), EarlierPlan())
    rng, heat = new_rng(np.random.default_rng(seed)), _MERGING_HEAT * length
    search = Annealer(run.shop, best, rng, tuned(heat / length, heat / length / 4, 0.0, _MERGING), charges=charges)
    drive(
        run, search, min(run.meter.evaluations_left, _MOVES * len(best.order)), run.seconds_left, lambda: run.done, -1
    )
    if not (found := search.best()).excess:
        run.best = found


def tidy(run: Run, seed: int) -> None:
    rng = new_rng(np.random.default_rng(seed))
    if isinstance(run, FrontRun):
        members = list(run.archive.members.items())
        for done, (point, own) in enumerate(members):
            if run.seconds_left > 0 and not run.meter.expired and point in run.archive.members:
                archive = new_archive(run.shop, run.axes, run.point_of(own))
                found = _tidied(run, own, rng, run.part(1 / (len(members) - done)), len(members), archive)
                if run.point_of(found) == point:
                    run.archive.members[point] = found
                elif not found.excess:
                    run.keep(found)
    elif (best := run.valid) and not run.meter.expired:
        left = replace(run.budget, seconds=run.budget.seconds and max(1e-6, run.meter.seconds_left))
        if (found := _tidied(run, best, rng, left)).rank <= best.rank:
            run.best = found
            run.count(0, found.value)


def _tidied(
    run: Run, best: Solution, rng: Array, part: Budget, among: int = 1, archive: ParetoArchive | None = None
) -> Solution:
    heat, effort = _HEAT_AND_EFFORT[run.shop.prices.only_makespan]
    search = Annealer(run.shop, best, rng, tuned(heat, _COLD), tidying=True, archive=archive)
    quota = effort * min(_STRIDES * search.stride // among, _MOVES * len(best.order))
    quota = min(quota, run.meter.evaluations_left, part.evaluations or quota)
    drive(run, search, quota, part.seconds or math.inf, lambda: run.meter.expired, bound=-1)
    return search.best()
