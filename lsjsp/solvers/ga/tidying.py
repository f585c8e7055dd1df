"""The last phases of a run, which make its schedule simpler to work to."""

import math

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP
from lsjsp.solvers.search.annealing.archive import ParetoArchive, new_archive
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.charges import Costs, EarlierPlan, new_charges
from lsjsp.solvers.search.driving import drive

TIDYING = 0.01  # the share of a budget that is kept for it
MERGING = 0.07
_MERGING_PARAMETERS = AnnealingParameters(first_temperature=0.006, last_temperature=0.0015, resize_share=0.6)
_TIDYING_PARAMETERS = AnnealingParameters(first_temperature=0.02, last_temperature=0.004)
_MOST_STRIDES = 40
_MOST_MOVES = 800  # for each operation
# Under another objective the makespan has not been searched yet, which takes more heat and more time.
_UNSEARCHED_TEMPERATURE = 0.05
_UNSEARCHED_EFFORT = 4


def wants_merging(run: Run) -> bool:
    """Return whether a search leaves many lots and changes of machine in this shop that it never had to pay for."""
    shop = run.shop
    is_large = shop.operation_count >= LARGE_SHOP
    return is_large and shop.has_alternatives and shop.has_calendars and shop.is_splittable and not run.ticks.front


def merge_lots(run: Run, worth: float, seed: int) -> None:
    """Keep a lot only if it gains the share `worth` of the objective, and a step's further machine for half that."""
    best = run.valid
    if not best or run.done:
        return
    cost = worth * abs(best.value)
    charges = new_charges(run.shop, Costs(lot=cost, batch=cost / 2), EarlierPlan())
    annealer = Annealer(run.shop, best, new_rng(np.random.default_rng(seed)), _MERGING_PARAMETERS, charges=charges)
    quota = min(run.meter.evaluations_left, _MOST_MOVES * len(best.order))
    drive(run, annealer, quota, run.seconds_left, lambda: run.done, NO_BOUND)
    found = annealer.best()
    if not found.excess:
        run.best = found


def tidy(run: Run, seed: int) -> None:
    """Among schedules as good as the best, or as each point of a front, seek a short makespan, few setups and lots."""
    rng = new_rng(np.random.default_rng(seed))
    if isinstance(run, FrontRun):
        _tidy_front(run, rng)
    elif run.valid and not run.meter.expired:
        found = _tidied(run, run.valid, rng, run.meter.seconds_left, run.meter.evaluations_left, _MOST_STRIDES)
        if found.rank <= run.valid.rank:
            run.best = found
            run.count(0, found.value)


def _tidy_front(run: FrontRun, rng: Array) -> None:
    members = list(run.archive.members.items())
    for done, (point, solution) in enumerate(members):
        if run.seconds_left <= 0 or run.meter.expired or point not in run.archive.members:
            continue
        part = run.share_of_rest(1 / (len(members) - done))
        evaluations = min(run.meter.evaluations_left, part.evaluations or 2**62)
        caps = new_archive(run.shop, run.axes, run.point_of(solution))
        found = _tidied(run, solution, rng, part.seconds or math.inf, evaluations, _MOST_STRIDES / len(members), caps)
        if found.excess:
            continue
        if run.point_of(found) == point:
            run.archive.members[point] = found
        else:
            run.keep(found)


def _tidied(
    run: Run,
    start: Solution,
    rng: Array,
    seconds: float,
    evaluations: int,
    strides: float,
    caps: ParetoArchive | None = None,
) -> Solution:
    parameters, effort = _TIDYING_PARAMETERS, 1
    if not run.shop.prices.only_makespan:
        parameters = parameters._replace(first_temperature=_UNSEARCHED_TEMPERATURE)
        effort = _UNSEARCHED_EFFORT
    annealer = Annealer(run.shop, start, rng, parameters, tidying=True, archive=caps)
    quota = effort * min(int(strides * annealer.stride), _MOST_MOVES * len(start.order))
    drive(run, annealer, min(quota, evaluations), seconds, lambda: run.meter.expired, NO_BOUND)
    return annealer.best()
