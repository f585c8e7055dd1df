"""`solver=ga_two_stage`: after Rooyani and Defersha (2022). At first the decoder picks the machines."""

from dataclasses import dataclass

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatcher import choose_machines
from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.compiled.warming import WarmUp
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.size_keys import sizes_by_keys
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.genes import MACHINES, Decoding, Genes, copy
from lsjsp.solvers.evolution.pool import Pool, Rows, tiny_pool
from lsjsp.solvers.literature.published_ga import PublishedGA
from lsjsp.solvers.settings import Effort, Share


class _GreedyPool(Pool):
    """For `greedy_share` of the budget, evaluating overwrites a chromosome's machines with the greedy choice."""

    greedy_share = 0.0

    def evaluate(self, rows: Rows) -> None:
        is_greedy = self.shop.has_alternatives and self.run.meter.progress < self.greedy_share
        self.genes.evolving[MACHINES] = self.shop.has_alternatives and not is_greedy
        if is_greedy:
            self.open_genes(rows)
            _choose_greedily(self.shop, self.genes, rows, self.scratch, np.ones(self.shop.operation_count, bool))
        super().evaluate(rows)


@dataclass(frozen=True, kw_only=True)
class TwoStageGA(PublishedGA):
    """For `greedy_share` of the budget each operation goes where it ends first. Then those choices evolve as genes."""

    name = "ga_two_stage"
    pool_class = _GreedyPool

    population_size: PopulationSize = 156
    diversification_threshold: Effort = 90
    dispatched: Share = 0.71
    crossover_rate: Share = 0.47
    mutation_rate: Share = 0.86
    tournament_size: int = 11
    interval: int = 20
    greedy_share: Share = 0.57

    def new_pool(self, run: Run, seed: int | np.random.Generator) -> Pool:
        """Return a pool whose decoder is greedy at first."""
        pool = super().new_pool(run, seed)
        assert isinstance(pool, _GreedyPool)
        pool.greedy_share = self.greedy_share
        return pool

    def warm_ups(self, ticks: Ticks | None) -> list[WarmUp]:
        """Return the calls that compile the kernels."""
        return [*super().warm_ups(ticks), _warm_up_greedy_choice]


@kernel
def _choose_greedily(shop: Shop, genes: Genes, rows: Array, scratch: Decoding, is_free: Array) -> None:
    """Write down for each operation, in the order of the sequence, the machine on which it ends first."""
    for row in rows:
        sizes_by_keys(shop, genes.keys[row], scratch.wanted_sizes, scratch.sizes)
        copy(genes.sequence[row], scratch.order)
        count = arrange(shop, scratch.order, shop.operation_count, scratch.sizes, scratch.table, True)
        choose_machines(shop, scratch.order[:count], scratch.sizes, is_free, scratch.table)
        for operation in genes.flexible:
            op = shop.operations[operation]
            genes.machines[row, operation] = op.option - shop.stages[op.stage].first_option


def _warm_up_greedy_choice() -> None:
    pool, rows = tiny_pool()
    _choose_greedily(pool.shop, pool.genes, rows, pool.scratch, np.ones(pool.shop.operation_count, bool))
