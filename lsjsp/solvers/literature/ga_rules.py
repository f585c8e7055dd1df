"""`solver=ga_rules`: after Liu, Chen and Lin (2013). Genes say how to split each job, and priority rules schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.dispatcher import SETUP_COST, Dispatcher
from lsjsp.solvers.construction.priority_rules import due_date_rules
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.size_keys import keys_for
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop, unit_rates
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm, PopulationSize
from lsjsp.solvers.evolution.catalogue import Settings
from lsjsp.solvers.evolution.genes import KEYS, MACHINES, SEQUENCE, size_lots
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.evolution.pool import Pool, Rows, tiny_pool
from lsjsp.solvers.settings import Effort, Share

_POLICIES = 3  # a job's lots are equal, rise, or fall


class _RulePool(Pool):
    """The keys stand for each job's number of lots, then each job's policy, and last the rule that schedules.

    Decoding overwrites the sequence and the machines with what the rule makes of them.
    """

    has_key_for_each_lot = False
    reach = 1.0

    def __init__(self, run: Run, rows: int, seed: int | np.random.Generator) -> None:
        super().__init__(run, rows, seed)
        self.genes.evolving[[KEYS, SEQUENCE, MACHINES]] = True, False, False
        self._dispatcher = Dispatcher(run.shop)
        self._plain = Pool(run, self.batch, self.rng)  # which decodes what the rules have made

    def solution(self, row: int) -> Solution:
        if row in self._solutions:
            return self._solutions[row]
        self._dispatch(np.array([row]))
        return self._plain.solution(0)

    def encode(self, solution: Solution, row: int) -> None:
        """Keep the keys, since most solutions have none."""

    def _jobs_of_keys(self) -> Array:
        owners = super()._jobs_of_keys()[self.shop.jobs["first_lot"]]
        return np.concatenate([owners, owners, [-1]])

    def _score(self, rows: Rows) -> None:
        for batch in self.batches(len(rows)):
            self._dispatch(rows[batch])
            self.genes.scores[rows[batch]] = self._plain.peek(np.arange(len(rows[batch])))

    def _dispatch(self, rows: Rows) -> None:
        """Write the lots and the orders that these rows' keys stand for into the first rows of the plain pool."""
        shop, jobs, genes = self.run.shop, self.run.shop.jobs, self.genes
        choices = np.concatenate(
            [jobs["lots"] - jobs["fewest_lots"] + 1, np.full(len(jobs), _POLICIES), [len(self._rules)]]
        )
        chosen = np.minimum(genes.keys[rows] * choices, choices - 1).astype(np.int64)
        job = shop.lots["job"]
        numbers = np.arange(len(job)) - jobs["first_lot"][job]
        counts = jobs["fewest_lots"][job] + chosen[:, job]
        shares = np.choose(chosen[:, len(jobs) + job], [1, numbers + 1, counts - numbers]) * (numbers < counts)
        sizes = _allowed_sizes(self._plain, keys_for(shop, shares))
        used_first = np.argsort(2 * job + (sizes == 0), kind="stable")
        sizes = np.take_along_axis(sizes, used_first, axis=1)

        genes.sequence[rows] = np.argsort(sizes[:, shop.operations["lot"][:-1]] == 0, kind="stable")  # the unused last
        for row, lot_sizes, rule in zip(rows.tolist(), sizes, chosen[:, -1].tolist(), strict=True):
            self._dispatcher.run(lot_sizes, self._rules[rule], 1.0, SETUP_COST)
            genes.sequence[row, : len(self._dispatcher.order)] = self._dispatcher.order
            genes.machines[row] = self._dispatcher.shop.operations["option"][:-1] - self.first_option
        self._plain.genes.keys[: len(rows)] = keys_for(shop, sizes)
        self._plain.genes.sequence[: len(rows)] = genes.sequence[rows]
        self._plain.genes.machines[: len(rows)] = genes.machines[rows]

    @cached_property
    def _rules(self) -> Array:
        """A row of priorities for each: first come, shortest operation, most work remaining, and those of due dates."""
        shop = self.run.shop
        operations = shop.operations[:-1]
        jobs = shop.jobs[operations["job"]]
        work = unit_rates(shop) * jobs["demand"] / jobs["lots"] + operations["setup"]
        done = work.cumsum()
        last_steps = (shop.lots["first_operation"] + shop.lots["steps"])[operations["lot"]] - 1
        remaining = done[last_steps] - done
        rules = [np.zeros_like(work), -work / max(1, work.max()), remaining / max(1, remaining.max())]
        if shop.prices.by_job:
            rules += [ranks[operations["job"]] for ranks in due_date_rules(shop)]
        return np.asarray(self.reach * work.mean() * np.array(rules))


def _allowed_sizes(pool: Pool, keys: Array) -> Array:
    sizes = np.empty(keys.shape, np.int64)
    size_lots(pool.shop, np.ascontiguousarray(keys), pool.scratch.wanted_sizes, sizes)
    return sizes


def _warm_up_sizes() -> None:
    pool, _ = tiny_pool()
    _allowed_sizes(pool, pool.genes.keys)


@dataclass(frozen=True, kw_only=True)
class RuleGA(GeneticAlgorithm):
    """A rule's favourite may start `reach` mean lengths of an operation later than another, and still win."""

    name = "ga_rules"
    default_evaluations = 10_000
    population_sizes = range(2, 1001)
    pool_class = _RulePool

    population_size: PopulationSize = 180
    diversification_threshold: Effort = 81
    crossover_rate: Share = 0.98
    mutation_rate: Share = 0.37
    crossover: Any = "uniform"
    mutation: Any = "reset"
    tournament_size: int = 3
    reach: float = 2.4

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        return [_warm_up_sizes, warm_up_dispatch, *super().warm_ups(ticks)]

    def new_pool(self, run: Run, seed: int | np.random.Generator) -> Pool:
        """Return a pool that schedules by rules."""
        pool = super().new_pool(run, seed)
        assert isinstance(pool, _RulePool)
        pool.reach = self.reach
        return pool

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of a loop that restarts when it stalls."""
        return replace(super().loop_settings(ticks), kept_share=0.0)

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from the method's."""
        return {"tournament": {"size": self.tournament_size}, "elitist": {"elite": 1}}
