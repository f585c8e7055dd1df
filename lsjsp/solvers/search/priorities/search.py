"""Annealing the priorities and lot counts that a dispatch is given.

Where each job's completion costs, most is decided by which jobs go first. Moves of single operations change that
slowly, and moving a whole job leaves holes, which a new dispatch closes.
"""

import math
from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.dispatcher import Dispatcher
from lsjsp.solvers.construction.lots import even_sizes
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.search.base import DECODER_SUPPORT, Search, with_declared_types
from lsjsp.solvers.search.priorities.parameters import PriorityParameters

_DEFAULTS = PriorityParameters()


class _DispatchInput(NamedTuple):
    bonus: Array  # by stage, which is one step of one job: the time by which it may start later and still win
    lot_counts: Array  # by job
    sizes: Array  # by lot
    costs: Array  # the added work penalty and the setup cost


class PrioritySearch(Search):
    """This search begins with the lot counts of `start`. Each dispatch is an evaluation.

    A job's first `priority` is the number of mean lengths of an operation by which it may start later and still win.
    """

    support = DECODER_SUPPORT

    def __init__(
        self,
        shop: Shop,
        start: Solution,
        priority: Array,
        rng: np.random.Generator,
        parameters: PriorityParameters = _DEFAULTS,
    ) -> None:
        self._parameters = parameters = with_declared_types(parameters)
        self._dispatcher = Dispatcher(shop)
        self._rng = rng
        self._best = start
        self._mean_length = mean_length(shop, start)
        self._stage_of_operation = shop.operations["stage"][:-1]
        self._job_of_stage = np.zeros(len(shop.stages), np.int64)
        self._job_of_stage[self._stage_of_operation] = shop.operations["job"][:-1]
        counts = lots_used(shop, start.sizes)
        self._current = _DispatchInput(
            bonus=self._mean_length * priority[self._job_of_stage],
            lot_counts=counts,
            sizes=even_sizes(shop, counts),
            costs=np.array([parameters.first_added_work_penalty, parameters.first_setup_cost]),
        )
        self._current_rank: tuple[float, float] = (math.inf, math.inf)
        dispatch_work = len(start.order) * (len(shop.jobs) + parameters.stride_placing_work)
        self.stride = max(1, parameters.stride_work // (dispatch_work + parameters.stride_overhead))

    @classmethod
    def warm_up(cls) -> None:
        """Compile the dispatcher's kernels."""
        warm_up_dispatch()

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Anneal on, and return the evaluations spent: fewer than allowed only if the bound is met."""
        shop = self._dispatcher.shop
        temperature = self._parameters.first_temperature * (1 - progress)
        for spent in range(evaluations):
            if self._best.rank <= (0, bound):
                return spent
            proposal = self._propose()
            bonus = proposal.bonus[self._stage_of_operation]
            excess, value = self._dispatcher.run(proposal.sizes, bonus, *proposal.costs)
            if (excess, value) < self._best.rank:
                solution = decode(shop, self._dispatcher.order, proposal.sizes)
                if solution.rank < self._best.rank:  # the dispatcher ignores some rules, which decoding obeys
                    self._best = solution
            possible_gain = abs(value) if bound == NO_BOUND else value - bound
            allowed_worsening = temperature * self._rng.exponential() * possible_gain / len(shop.jobs)
            if (excess, value - allowed_worsening) <= self._current_rank:
                self._current = proposal
                self._current_rank = (excess, value)
        return evaluations

    @property
    def value(self) -> int | None:
        """This is the objective of the best solution so far, or None if that is not valid."""
        return None if self._best.excess else self._best.value

    def best(self) -> Solution:
        """Return the best solution so far."""
        return self._best

    def _propose(self) -> _DispatchInput:
        """Return the current input with one random change."""
        shop = self._dispatcher.shop
        parameters = self._parameters
        rng = self._rng
        current = self._current
        move_draw = rng.random()
        stage = rng.integers(len(current.bonus))
        job = self._job_of_stage[stage]
        step = self._mean_length * rng.normal()
        step *= 2 ** rng.uniform(parameters.least_step_exponent, parameters.greatest_step_exponent)

        if move_draw < parameters.costs_share:
            factors = portable_power(np.e, parameters.cost_step * rng.normal(size=2))
            return current._replace(costs=current.costs * factors)

        fewest_lots = shop.jobs["fewest_lots"][job]
        most_lots = shop.jobs["lots"][job]
        if move_draw < parameters.costs_share + parameters.lot_count_share and fewest_lots < most_lots:
            counts = current.lot_counts.copy()
            counts[job] = rng.integers(fewest_lots, most_lots + 1)
            return current._replace(lot_counts=counts, sizes=even_sizes(shop, counts))

        bonus = current.bonus.copy()
        if move_draw > 1 - parameters.single_step_share:
            bonus[stage] += step
        else:  # all jobs that feed the same final job move together
            roots = shop.jobs["root"]
            bonus[roots[self._job_of_stage] == roots[job]] += step
        return current._replace(bonus=bonus)
