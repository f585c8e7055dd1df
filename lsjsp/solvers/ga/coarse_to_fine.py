"""How a large shop with dates begins: a rough-cut plan of whole orders, packing with far moves, then annealing.

Much depends on which orders the plan lets be late, and that shows early in the packing. So several plans race.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP, Shop
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.ga.stages import LIGHT_BIAS
from lsjsp.solvers.search.annealing.search import Annealer, rate_of
from lsjsp.solvers.search.effort import Search, drive
from lsjsp.solvers.search.packing.far_packer import FarPacker, takes_far_packing
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.search import RoughCut
from lsjsp.solvers.search.settings import SearchSettings
from lsjsp.solvers.search.settings import annealing as tuned


class _Stages(NamedTuple):
    """One number for each."""

    planning: float
    racing: float
    packing: float
    annealing: float


# Of the budget. Where work may pause, packing settles sooner, and leaves overruns for annealing to absorb.
_SHARES = {False: _Stages(0.16, 0.34, 0.31, 0.19), True: _Stages(0.08, 0.3, 0.6, 0.02)}
_FEWEST_STARTS, _MOST_STARTS = {False: 2, True: 1}, 50  # on each thread; both are by whether work must fit windows
_MOST_MOVES = _Stages(2_000, 10_000, 10**9, 10**9)  # for each operation, so that a long budget buys more starts
_WITHOUT_A_BUDGET = _Stages(1_000, 2_000, 5_000, 100)
_BESIDE_OTHER_COSTS = 0.5  # of its usual share, where setups, lots or energy count, which only annealing sees
_RACE = 0.35  # the progress of packing at which its starts are compared
_HEAT, _COOLING = 0.05, 5  # of annealing, in mean lengths of an operation
# For each operation, or the packing would not come to rest; by whether work must fit windows.
_FEWEST_MOVES, _MOVES_A_SECOND = {False: 1200, True: 500}, 1e6


def _wanted(shop: Shop, settings: SearchSettings) -> bool:
    wanted = (
        settings.priorities
        if shop.prices.by_job
        else shop.prices.only_makespan and shop.has_alternatives and shop.has_calendars
    )
    return bool(wanted and settings.packing and settings.coarse_share) and shop.operation_count >= LARGE_SHOP


def suits_coarse_to_fine(improver: Improver) -> bool:
    run, known = improver.run, improver.run.best
    if not (known and _wanted(run.shop, improver.settings)):
        return False
    moves = min(run.meter.evaluations_left / run.budget.threads, (run.budget.seconds or np.inf) * _MOVES_A_SECOND)
    return moves >= _FEWEST_MOVES[run.shop.must_fit_windows] * len(known.order) and takes_far_packing(
        run.ticks, run.shop, known
    )


def coarse_to_fine(improver: Improver, rng: np.random.Generator) -> None:
    run, settings, threads, known = improver.run, improver.settings, improver.run.budget.threads, improver.run.best
    assert known
    prices = run.shop.prices
    whole = settings.coarse_share * (_BESIDE_OTHER_COSTS if prices.setup or prices.lot or prices.by_machine else 1)
    seconds, evaluations = (whole * left for left in (run.seconds_left, run.meter.evaluations_left))
    shares, starts, length = (
        _SHARES[run.shop.must_fit_windows],
        _FEWEST_STARTS[run.shop.must_fit_windows],
        mean_length(run.shop, known),
    )
    most, rate = _WITHOUT_A_BUDGET if run.budget.unlimited else _MOST_MOVES, rate_of(run.shop, length)

    def cool(search: Search, share: float, moves: float) -> None:
        quota = int(min(moves * len(known.order), share * evaluations / threads))
        drive(run, search, quota, min(share * seconds, run.seconds_left), improver.halted, run.bound)

    def begin(own: np.random.Generator) -> FarPacker:
        plan = RoughCut(run.ticks, run.shop, known, new_rng(own), RoughCutParameters(heat=settings.coarse_heat), rate)
        cool(plan, shares.planning / starts, most.planning)
        start = known if run.shop.prices.by_job and known.value < plan.estimate else plan.best()
        packer = FarPacker(run.ticks, run.shop, known, start, new_rng(own), rate)
        packer.part = (0.0, _RACE)
        cool(packer, shares.racing / starts, most.racing)
        return packer

    def finish(own: np.random.Generator, packer: FarPacker) -> Solution:
        packer.part, hot = (_RACE, 1.0), _HEAT * length
        cool(packer, shares.packing, most.packing)
        annealer = Annealer(
            run.shop, packer.last(), new_rng(own), tuned(hot / length, hot / length / _COOLING, LIGHT_BIAS, settings)
        )
        cool(annealer, shares.annealing, most.annealing)
        return min(annealer.best(), packer.best(), key=lambda found: found.rank)

    began, packers = (run.seconds, run.evaluations), list[FarPacker]()
    for done in range(1, 1 + (starts if run.budget.unlimited else _MOST_STARTS)):
        packers += [] if run.done else improver.side_by_side(begin, rng, threads)
        packers = sorted(packers, key=lambda packer: packer.promise)[:threads]
        spent = max((run.seconds - began[0]) / max(seconds, 1e-9), (run.evaluations - began[1]) / max(evaluations, 1))
        if done >= starts and spent * (done + 1) / done > shares.planning + shares.racing:
            break
    for found in improver.side_by_side(finish, rng, len(packers), packers):
        run.keep(found)
