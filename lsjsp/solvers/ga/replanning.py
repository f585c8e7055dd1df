"""The phases that improve an earlier plan where every changed task has a cost.

They leave the run with the plan whose objective and cost of changes are least together.
"""

import math
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.change_costs import FURTHER_CHANGE_FACTOR, ChangeCosts
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import Solution, best_of, mean_length
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import LARGE_SHOP, Shop
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used, with_spare_lots
from lsjsp.solvers.ga.earlier_plan import as_planned, in_batches
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.ga.workers import Workers
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.annealing.walk import rate_of
from lsjsp.solvers.search.charges import Charges, Costs, new_charges
from lsjsp.solvers.search.driving import drive
from lsjsp.solvers.search.packing.parameters import for_earlier_plan
from lsjsp.solvers.search.packing.search import Packer

_HEAT, _HEAT_SPREAD = 0.28, 2.0
_LARGE_SHOP_HEAT, _LARGE_SHOP_HEAT_SPREAD = 0.1, 3.0  # a large shop cannot recover from much heat
_COOLING = 8
_FEWEST_ROUNDS = 4
_FIRST_MOVES, _MOST_MOVES = 30, 3000  # of a round, for each operation; they double from the one to the other
_RACE_SHARE = 0.6  # of the budget, after which only the better of two starts goes on
_PACKING_SHARE = 0.6  # of the budget
_MOST_PACKING_MOVES = 20_000  # for each operation
_PATIENCE = 8  # rounds without a gain that end a run without a budget


class _Plan(NamedTuple):
    solution: Solution
    changes: float = math.inf  # with the dearer ones counted as several; infinite until they are counted


class Replanning:
    """The search begins from the run's best, and from the `rushed` start that has the new orders ahead.

    That one looks poor until the delays that it causes are mended, so both are searched for a while.
    """

    def __init__(
        self,
        run: Run,
        settings: SearchSettings,
        workers: Workers,
        rng: np.random.Generator,
        costs: ChangeCosts,
        rushed: Solution | None,
    ) -> None:
        assert run.best
        self._run = run
        self._settings = settings
        self._workers = workers
        self._rng = rng
        self._costs = costs
        self._earlier_plan = in_batches(run, costs.initial)
        self._resumed = run.best
        self._best = _Plan(run.best)
        self._rivals = [self._best, _Plan(rushed)] if rushed and rushed is not run.best else [self._best]
        self._rounds = self._fruitless_rounds = 0

    def repack(self) -> None:
        """Pack each start from the plan's own times, which mends a delay under shifts where it arises."""
        run, shop, resumed = self._run, self._run.shop, self._resumed
        count = max(len(self._rivals), self._workers.count)
        quota = int(min(_MOST_PACKING_MOVES * len(resumed.order), _PACKING_SHARE * run.meter.evaluations_left / count))
        seconds = _PACKING_SHARE * run.seconds_left * self._workers.count / count
        rate = rate_of(shop, mean_length(shop, resumed))
        parameters = for_earlier_plan(shop, has_new_orders=bool(self._earlier_plan.new_jobs))

        def pack(rival: _Plan, rng: np.random.Generator) -> _Plan:
            start = as_planned(run, self._costs.initial, rival.solution)
            charges = self._charges(resumed.value, shop, resumed)
            packer = Packer(run.ticks, shop, start, new_rng(rng), parameters, known=resumed, rate=rate, charges=charges)
            drive(run, packer, quota, seconds, self._workers.is_out_of_time, NO_BOUND)
            return _Plan(packer.best())

        packed = self._workers.each(pack, list(islice(cycle(self._rivals), count)), self._rng)
        if packed:
            self._rivals = sorted(packed, key=lambda plan: plan.solution.rank)[: len(self._rivals)]
            self._best = self._rivals[0]
            run.best = self._best.solution

    def anneal(self) -> bool:
        """Anneal the starts for one round. Return whether another should follow."""
        run, rivals = self._run, self._rivals
        is_perfect = not self._best.changes and self._best.solution.rank <= (0, run.bound)
        if is_perfect or run.meter.evaluations_left <= 0 or run.meter.expired:
            return False
        self._rounds += 1
        count = min(self._workers.count, run.meter.evaluations_left)
        for_the_round = min(run.meter.evaluations_left, (run.budget.evaluations or 2**62) // _FEWEST_ROUNDS + count)
        moves_an_operation = min(_MOST_MOVES, _FIRST_MOVES * 2**self._rounds)
        quota = min(for_the_round // count, moves_an_operation * len(self._best.solution.order))
        turns = [(self._rounds + worker) % len(rivals) for worker in range(count)]
        found = self._workers.each(lambda turn, rng: self._annealed(rivals[turn], quota, rng), turns, self._rng)

        cost = self._cost_of_a_change(best_of(*(plan.solution for plan in (*rivals, *found))).value)

        def total(plan: _Plan) -> tuple[int, float]:
            return plan.solution.excess, plan.solution.value + cost * plan.changes

        for turn, plan in zip(turns, found, strict=False):
            rivals[turn] = min(rivals[turn], plan, key=total)
        best = min(self._best, *rivals, key=total)
        self._fruitless_rounds = self._fruitless_rounds + 1 if best is self._best else 0
        self._best = best
        run.best = best.solution
        is_late = run.seconds > _RACE_SHARE * (run.budget.seconds or math.inf)
        if is_late or run.evaluations > _RACE_SHARE * (run.budget.evaluations or math.inf):
            self._rivals = [best]
        return not (run.budget.unlimited and self._fruitless_rounds >= _PATIENCE)

    def _annealed(self, plan: _Plan, quota: int, rng: np.random.Generator) -> _Plan:
        run = self._run
        used = np.maximum(lots_used(run.shop, plan.solution.sizes), lots_used(run.shop, self._resumed.sizes))
        narrowed = NarrowedShop(run.shop, with_spare_lots(used), True)
        start = narrowed.narrow(plan.solution)
        if len(start.order) >= LARGE_SHOP:
            heat = _LARGE_SHOP_HEAT * _LARGE_SHOP_HEAT_SPREAD ** rng.uniform(-1, 1)
        else:
            heat = _HEAT * _HEAT_SPREAD ** rng.uniform(-1, 1)
        parameters = self._settings.for_annealing(heat, heat / _COOLING)
        charges = self._charges(start.value, narrowed.shop, narrowed.narrow(self._resumed))
        annealer = Annealer(narrowed.shop, start, new_rng(rng), parameters, charges=charges)
        seconds = min(run.seconds_left, (run.budget.seconds or math.inf) / _FEWEST_ROUNDS)
        drive(run, annealer, quota, seconds, self._workers.is_out_of_time, NO_BOUND)
        return _Plan(narrowed.widen(annealer.best()), annealer.charge / self._cost_of_a_change(start.value))

    def _cost_of_a_change(self, value: int) -> float:
        """Return it in ticks of the objective, where the best plan has that value."""
        tick = float(self._run.ticks.goal.tick)
        return self._costs.cost(value * tick) / tick

    def _charges(self, value: int, shop: Shop, nearest: Solution) -> Charges:
        cost = self._cost_of_a_change(value)
        costs = Costs(change=cost, further_change=(FURTHER_CHANGE_FACTOR - 1) * cost, few_changes=self._costs.few)
        return new_charges(shop, costs, self._earlier_plan._replace(solution=nearest))
