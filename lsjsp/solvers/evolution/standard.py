"""The operators of the published methods, wherever we do not know their authors' own. They all get the same."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.construction.lots import choose_machines, random_dispatch
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.decoding.decoder import arrange
from lsjsp.solvers.core.decoding.sizing import sizes_by_keys
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.genes import Decoding, Genes, clone, copy
from lsjsp.solvers.evolution.operators.crossover import blend, pox, uniform
from lsjsp.solvers.evolution.operators.mutation import creep, machine, near_insertion, swap
from lsjsp.solvers.evolution.pool import NO_ROWS, Pool, Rows
from lsjsp.solvers.evolution.twister import below
from lsjsp.solvers.evolution.twister import uniform as chance

_HALF = 0.5  # each crossover's own setting
_SWAPS, _ANOTHER = 0.2, 0.4  # the chances that a gene is swapped and not inserted, and of one more mutation


@by_reference
class Parts(NamedTuple):
    """Those of a chromosome that operators may change."""

    keys: bool = True
    sequence: bool = True
    machines: bool = True

    def of(self, shop: Shop) -> "Parts":
        """Without those that decide nothing in this shop."""
        return Parts(self.keys and shop.is_splittable, self.sequence, self.machines and shop.has_alternatives)


def first_population(pool: Pool, size: int, dispatched: float, keep: Rows = NO_ROWS, greedy: bool = False) -> Rows:
    """Random chromosomes. That share of them holds equal lots in the order of a noisy priority rule instead."""

    def prepare(rows: Rows) -> None:
        for row in rows[pool.rng.random(len(rows)) < dispatched].tolist():
            if not pool.run.meter.expired:
                pool.encode(random_dispatch(pool.run.shop, pool.rng), row)
        if greedy:
            choose_greedily(pool.shop, pool.genes, rows, pool.scratch, np.ones(pool.shop.operation_count, bool))

    return pool.random(size, keep, prepare)


@kernel
def recombine(genes: Genes, pairs: Array, parts: Parts) -> None:
    """POX on the sequence, a blend of the keys, or a uniform crossover of keys and machines."""
    low, high = int(not parts.sequence), 3 if parts.keys else 2 if parts.machines else 1
    for i in range(len(pairs) if low < high else 0):
        kind = low + below(genes.twister, high - low)
        if kind == 0:
            pox(genes, pairs[i : i + 1])
        elif kind == 1:
            uniform(genes, pairs[i : i + 1], _HALF * parts.keys, _HALF * parts.machines)
        else:
            blend(genes, pairs[i : i + 1], _HALF)


@kernel
def cross_with(genes: Genes, rows: Array, mates: Array, pair: Array, parts: Parts) -> None:
    """The mates stay as they are. `pair` is one row of two: scratch, and the number of a spare chromosome."""
    for i in range(len(rows)):
        pair[0, 0] = rows[i]
        clone(genes, mates[i : i + 1], pair[0, 1:])
        recombine(genes, pair, parts)


@kernel
def mutate(genes: Genes, rows: Array, parts: Parts) -> None:
    """One small change, or now and then several: of a key, of a machine, or of the sequence, which counts twice."""
    kinds = parts.keys + parts.machines + 2 * parts.sequence
    for i in range(len(rows) if kinds else 0):
        row, again = rows[i : i + 1], True
        while again:
            kind, again = below(genes.twister, kinds), chance(genes.twister) < _ANOTHER
            if kind < parts.keys:
                creep(genes, row, 1)
            elif kind < parts.keys + parts.machines:
                machine(genes, row, 1)
            elif chance(genes.twister) < _SWAPS:
                swap(genes, row, 1)
            else:
                near_insertion(genes, row, 1)


@kernel
def choose_greedily(shop: Shop, genes: Genes, rows: Array, scratch: Decoding, every: Array) -> None:
    """Write down for each operation, in the order of the sequence, the machine on which it ends first."""
    for row in rows:
        sizes_by_keys(shop, genes.keys[row], scratch.wanted, scratch.sizes)
        copy(genes.sequence[row], scratch.order)
        count = arrange(shop, scratch.order, shop.no_operation, scratch.sizes, scratch.table, True)
        choose_machines(shop, scratch.order[:count], scratch.sizes, every, scratch.table)
        for o in genes.flexible:
            genes.machines[row, o] = shop.operations[o].option - shop.stages[shop.operations[o].stage].first_option
