"""`solver=ga_rules`: after Liu, Chen and Lin (2013)."""

from dataclasses import dataclass

import numpy as np

from lsjsp.solvers.construction.lots import SETUP_COST, Dispatcher, due_date_rules
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.sizing import keys_for
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop, unit_rates
from lsjsp.solvers.evolution.catalogue import built_in
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.literature.base import PopulationMethod
from lsjsp.solvers.search.settings import Share

_POLICIES = 3  # a job's lots are equal, rise, or fall


@dataclass(frozen=True, kw_only=True)
class RuleGA(PopulationMethod):
    """Genes hold each job's number of lots and its sizing policy, and the last one names the rule that schedules.

    The rule's favourite may start `reach` mean lengths of an operation later than another, and still win.
    """

    evaluations = 10_000
    population_size: int = 180
    diversification_threshold: int = 81
    crossover_rate: Share = 0.98
    mutation_rate: Share = 0.37
    tournament_size: int = 3
    reach: float = 2.4

    def search(self, run: Run, seed: int) -> None:
        pool = Pool(run, size := self.population_size, seed)
        rng, rows, schedule = pool.rng, np.arange(size), _Scheduler(pool, self.reach)
        choices, tournament = schedule.choices, built_in(pool, "tournament", size=self.tournament_size)
        while True:
            schedule(genes := rng.integers(choices, size=(size, len(choices))), rows)
            fruitless = 0
            while fruitless < self.diversification_threshold:
                leader = int(pool.best(rows, 1)[0])
                elite, record = genes[leader], pool.genes.scores[leader].tolist()
                mothers, fathers = genes[tournament.apply(rows, 2 * size).reshape(2, size)]
                crossed = (rng.random((size, 1)) < self.crossover_rate) & (rng.random(genes.shape) < 0.5)
                genes = np.where(crossed, fathers, mothers)
                places = rng.integers(len(choices), size=len(mutants := rows[rng.random(size) < self.mutation_rate]))
                genes[mutants, places] = rng.integers(choices[places])
                genes[0], pool.genes.scores[0] = elite, record
                schedule(genes[1:], rows[1:])
                run.describe(pool.mean(rows))
                fruitless = 0 if pool.genes.scores[pool.best(rows, 1)[0]].tolist() < record else fruitless + 1


class _Scheduler:
    """Turns genes into the toolkit's chromosomes, and evaluates those. `choices` counts each gene's values."""

    def __init__(self, pool: Pool, reach: float) -> None:
        shop, jobs = pool.run.shop, pool.run.shop.jobs
        self._pool, self._dispatcher, self._rules = pool, Dispatcher(shop), reach * _rules(shop)
        self._numbers = np.arange(len(shop.lots)) - jobs["first_lot"][shop.lots["job"]]
        self.choices = np.array([*(jobs["lots"] - jobs["fewest"] + 1), *[_POLICIES] * len(jobs), len(self._rules)])

    def __call__(self, genes: Array, rows: Rows) -> None:
        for part in self._pool.batches(len(rows)):
            self._schedule(genes[part], rows[part])
            self._pool.evaluate(rows[part])

    def _schedule(self, genes: Array, rows: Rows) -> None:
        pool, shop, job = self._pool, self._pool.run.shop, self._pool.run.shop.lots["job"]
        counts, policies = shop.jobs["fewest"][job] + genes[:, job], genes[:, len(shop.jobs) + job]
        shares = np.choose(policies, [1, self._numbers + 1, counts - self._numbers]) * (self._numbers < counts)
        sizes = pool.sizes(keys_for(shop, shares))  # as the jobs' rules allow them
        sizes = np.take_along_axis(sizes, np.argsort(2 * job + (sizes == 0), kind="stable"), axis=1)
        pool.genes.keys[rows] = keys_for(shop, sizes)
        pool.genes.sequence[rows] = np.argsort(sizes[:, shop.operations["lot"][:-1]] == 0, kind="stable")
        for row, own, rule in zip(rows.tolist(), sizes, genes[:, -1].tolist(), strict=True):
            self._dispatcher.run(own, self._rules[rule], 1.0, SETUP_COST)
            pool.genes.sequence[row, : len(self._dispatcher.order)] = self._dispatcher.order
            pool.genes.machines[row] = self._dispatcher.shop.operations["option"][:-1] - pool.first_option


def _rules(shop: Shop) -> Array:
    """A row of priorities for each: first come, shortest operation, most work remaining, and those of due dates."""
    ops, job = shop.operations[:-1], shop.jobs[shop.operations["job"][:-1]]
    work = unit_rates(shop) * job["demand"] / job["lots"] + ops["setup"]
    done = work.cumsum()
    remaining = done[(shop.lots["first_operation"] + shop.lots["steps"])[ops["lot"]] - 1] - done
    rules = [0 * work, -work / max(1, work.max()), remaining / max(1, remaining.max())]
    rules += [rank[ops["job"]] for rank in due_date_rules(shop)] if shop.prices.by_job else []
    return np.asarray(np.array(rules) * work.mean())
