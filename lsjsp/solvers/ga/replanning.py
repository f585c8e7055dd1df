"""Improving an earlier plan where every changed task has a cost."""

import math
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.change_costs import DEARER, ChangeCosts
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP, Shop
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.coarse_to_fine import suits_coarse_to_fine
from lsjsp.solvers.ga.earlier_plan import as_planned, in_batches
from lsjsp.solvers.ga.improver import Improver
from lsjsp.solvers.search.annealing.search import Annealer, rate_of
from lsjsp.solvers.search.charges import Charges, Costs, new_charges
from lsjsp.solvers.search.effort import drive
from lsjsp.solvers.search.packing.far_packer import FarPacker
from lsjsp.solvers.search.settings import annealing as tuned

# By whether the shop is large, and so cannot recover from much heat: the heat in mean lengths, and its spread.
_HEATS, _COOLING = {False: (0.28, 2.0), True: (0.1, 3.0)}, 8
_ROUNDS = 4  # the fewest in a budget
_FIRST_MOVES, _MOVES = 30, 3000  # of a round, for each operation; they double from the one to the other
_RACE = 0.6  # the share of a budget after which only the better of two starts goes on
_PACKING, _PACKING_MOVES = 0.6, 20_000  # of the budget in a large shop with shifts; and the most for each operation
_PATIENCE = 8  # rounds without a gain that end a run without a budget


class _Found(NamedTuple):
    solution: Solution
    changes: float  # the dearer ones counted as several


def improve_steadily(
    improver: Improver, changing: ChangeCosts, rng: np.random.Generator, rushed: Solution | None
) -> None:
    """It leaves the run with the plan of the least objective and cost of changes together.

    A start with the new orders ahead is `rushed`. It looks poor until the delays that it causes are mended, so it is
    searched beside the other for a while. Under shifts, a large shop is packed first; where work may pause, a delay
    does not spread, and annealing alone does better.
    """
    run, plan, tick = improver.run, in_batches(improver.run, changing.initial), float(improver.run.ticks.goal.tick)
    assert run.best
    resumed = run.best

    def cost_near(value: int) -> float:
        return changing.cost(value * tick) / tick

    def charges_near(value: int, shop: Shop, earlier: Solution) -> Charges:
        cost = cost_near(value)
        costs = Costs(change=cost, further_change=(DEARER - 1) * cost, few=changing.few)
        return new_charges(shop, costs, plan._replace(solution=earlier))

    def halted() -> bool:
        return improver.halt.is_set() or run.meter.expired

    def packed(starts: list[_Found]) -> list[_Found]:
        count = max(len(starts), run.budget.threads)
        quota = int(min(_PACKING_MOVES * len(resumed.order), _PACKING * run.meter.evaluations_left / count))
        shop, seconds = run.shop, _PACKING * run.seconds_left * run.budget.threads / count
        rate = rate_of(shop, mean_length(shop, resumed))

        def pack(own: np.random.Generator, start: _Found) -> _Found:
            relaxed = as_planned(run, changing.initial, start.solution)
            charges = charges_near(resumed.value, shop, resumed)
            packer = FarPacker(run.ticks, shop, resumed, relaxed, new_rng(own), rate, charges)
            drive(run, packer, quota, seconds, halted, bound=-1)
            return _Found(packer.best(), math.inf)

        found = improver.side_by_side(pack, rng, count, list(islice(cycle(starts), count)))
        return sorted(found, key=lambda own: own.solution.rank)[: len(starts)] or starts

    def child(own: np.random.Generator, start: Solution, evaluations: int) -> _Found:
        used = np.maximum(lots_used(run.shop, start.sizes), lots_used(run.shop, resumed.sizes))
        narrowed = NarrowedShop(run.shop, with_spare_lots(used), True)
        shop, start = narrowed.shop, narrowed.narrow(start)
        length, cost = mean_length(shop, start), cost_near(start.value)
        heat, spread = _HEATS[len(start.order) >= LARGE_SHOP]
        hot = heat * spread ** own.uniform(-1, 1) * length
        cold = hot / _COOLING
        charges = charges_near(start.value, shop, narrowed.narrow(resumed))
        search = Annealer(
            shop, start, new_rng(own), tuned(hot / length, cold / length, 0.0, improver.settings), charges=charges
        )
        seconds = min(run.seconds_left, (run.budget.seconds or math.inf) / _ROUNDS)
        drive(run, search, evaluations, seconds, halted, bound=-1)
        return _Found(narrowed.widen(search.best()), search.charge / cost)

    best, fruitless, rounds = _Found(run.best, math.inf), 0, 0
    lines = [best, _Found(rushed, math.inf)] if rushed and rushed is not run.best else [best]
    lines = packed(lines) if run.shop.must_fit_windows and suits_coarse_to_fine(improver) else lines
    while run.meter.evaluations_left > 0 and not run.meter.expired:
        if not best.changes and best.solution.rank <= (0, run.bound):
            break
        count, rounds = min(run.budget.threads, run.meter.evaluations_left), rounds + 1
        share = min(run.meter.evaluations_left, (run.budget.evaluations or 2**62) // _ROUNDS + count) // count
        share = min(share, min(_MOVES, _FIRST_MOVES * 2**rounds) * len(best.solution.order))
        turns = [(rounds + thread) % len(lines) for thread in range(count)]
        found = improver.side_by_side(child, rng, count, [lines[turn].solution for turn in turns], [share] * count)
        worth = partial(_worth, cost_near(min(own.solution.rank for own in (*lines, *found))[1]))
        for turn, own in zip(turns, found, strict=True):
            lines[turn] = min(lines[turn], own, key=worth)
        before, best = best, min(best, *lines, key=worth)
        fruitless = fruitless + 1 if best is before else 0
        if run.seconds > _RACE * (run.budget.seconds or math.inf) or run.evaluations > _RACE * (
            run.budget.evaluations or math.inf
        ):
            lines = [best]
        if run.budget.unlimited and fruitless >= _PATIENCE:
            break
    run.best = best.solution


def _worth(cost: float, found: _Found) -> tuple[int, float]:
    return found.solution.excess, found.solution.value + cost * found.changes
