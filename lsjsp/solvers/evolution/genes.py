"""Chromosomes as the rows of three matrices, and the kernels that make, copy and decode them.

A chromosome has a key in [0, 1] for each lot, a permutation of all operations, and the number of each operation's
option. The decoder reads only the lot of each entry in the sequence: its k-th entry places its k-th step. So every
permutation is an order, as in the thesis, which repeats a (job, lot) gene and numbers the copies for PMX and OX.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.decoder import (
    Timetable,
    arrange,
    new_timetable,
    objective_terms,
    sum_of_terms,
    thesis_sizes,
)
from lsjsp.solvers.core.decoding.placing import place
from lsjsp.solvers.core.decoding.sizing import sizes_by_keys
from lsjsp.solvers.core.shop.arrays import Shop, assign
from lsjsp.solvers.evolution.twister import below, take, uniform

GENE = np.int32
_DIGITS, _DIGIT_BITS = 4, 8  # of a random key, as it is sorted


@by_reference
class Genes(NamedTuple):
    keys: Array
    sequence: Array
    machines: Array
    scores: Array  # the time that fits no window, and then the objective or each of a front's measures
    job: Array  # by operation, as is the next
    options: Array
    flexible: Array  # the operations that have several options
    spare: Array  # three rows of scratch
    twister: Array


@by_reference
class Decoding(NamedTuple):
    """Scratch arrays. `axes` has the terms of a front, and is empty otherwise."""

    table: Timetable
    order: Array
    wanted: Array
    sizes: Array
    axes: Array
    as_published: bool  # the thesis's lot sizes, which need not fit a shift


def new_genes(shop: Shop, rows: int, measures: int, twister: Array) -> Genes:
    ops = shop.operations[:-1]
    options = shop.stages["options"][ops["stage"]]
    return Genes(
        np.zeros((rows, len(shop.lots))),
        np.zeros((rows, len(ops)), GENE),
        np.zeros((rows, len(ops)), GENE),
        np.zeros((rows, 1 + measures), np.int64),
        ops["owner"].astype(GENE),
        options.astype(GENE),
        np.flatnonzero(options > 1),
        np.zeros((3, len(ops) + 2**_DIGIT_BITS), GENE),
        twister,
    )


def new_decoding(shop: Shop, axes: list[int], as_published: bool) -> Decoding:
    wanted, sizes = np.zeros((2, len(shop.lots)), np.int64)
    scratch = new_timetable(shop), np.zeros(shop.operation_count, INDEX), wanted, sizes
    return Decoding(*scratch, np.array(axes, np.int64), as_published)


@inline
def copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def randomise(genes: Genes, rows: Array) -> None:
    count, left = len(genes.job), genes.spare[0]
    for row in rows:
        for lot in range(genes.keys.shape[1]):
            genes.keys[row, lot] = uniform(genes.twister)
        for o in range(count):
            left[o] = o
        for i in range(count):
            genes.sequence[row, i] = take(genes.twister, left, count - i)
        for o in genes.flexible:
            genes.machines[row, o] = below(genes.twister, genes.options[o])


@kernel
def clone(genes: Genes, parents: Array, children: Array) -> None:
    for i in range(len(children)):
        copy(genes.keys[parents[i]], genes.keys[children[i]])
        copy(genes.sequence[parents[i]], genes.sequence[children[i]])
        copy(genes.scores[parents[i]], genes.scores[children[i]])
        if len(genes.flexible):
            copy(genes.machines[parents[i]], genes.machines[children[i]])


@kernel
def from_random_keys(genes: Genes, candidates: Array, rows: Array) -> None:
    """A candidate has the lots' keys, a priority for each operation, and a key for each choice of a machine."""
    lots, count = genes.keys.shape[1], len(genes.job)
    for i, row in enumerate(rows):
        copy(candidates[i], genes.keys[row])
        _sort(candidates[i, lots : lots + count], genes.sequence[row], genes.spare[0], genes.spare[1])
        for k, o in enumerate(genes.flexible):
            genes.machines[row, o] = min(genes.options[o] - 1, int(candidates[i, lots + count + k] * genes.options[o]))


@kernel
def to_random_keys(genes: Genes, rows: Array, candidates: Array) -> None:
    """From which `from_random_keys` makes those rows."""
    lots, count = genes.keys.shape[1], len(genes.job)
    for i, row in enumerate(rows):
        copy(genes.keys[row], candidates[i, :lots])
        for turn, o in enumerate(genes.sequence[row]):
            candidates[i, lots + o] = (turn + 0.5) / count
        for k, o in enumerate(genes.flexible):
            candidates[i, lots + count + k] = (genes.machines[row, o] + 0.5) / genes.options[o]


@inline
def is_better(genes: Genes, a: int, b: int) -> bool:
    """For one objective."""
    return bool((genes.scores[a, 0], genes.scores[a, 1]) < (genes.scores[b, 0], genes.scores[b, 1]))


@kernel
def accept(genes: Genes, children: Array, parents: Array, gained: Array) -> None:
    """In turn, each child overwrites its parent unless it is worse. `gained` says which were better."""
    for i in range(len(children)):
        gained[i] = is_better(genes, children[i], parents[i])
        if not is_better(genes, parents[i], children[i]):
            clone(genes, children[i : i + 1], parents[i : i + 1])


@inline
def _sort(priorities: Array, order: Array, other: Array, starts: Array) -> None:
    """By radix, which is stable and as quick for any values."""
    for o in range(len(order)):
        order[o] = o
    for shift in range(0, _DIGITS * _DIGIT_BITS, _DIGIT_BITS):
        for digit in range(2**_DIGIT_BITS + 1):
            starts[digit] = 0
        for i in range(len(order)):
            other[i] = order[i]
            starts[_digit(priorities[i], shift) + 1] += 1
        for digit in range(2**_DIGIT_BITS):
            starts[digit + 1] += starts[digit]
        for i in range(len(order)):
            digit = _digit(priorities[other[i]], shift)
            order[starts[digit]] = other[i]
            starts[digit] += 1


@inline
def _digit(priority: float, shift: int) -> int:
    return (int(priority * (2 ** (_DIGITS * _DIGIT_BITS) - 1)) >> shift) & (2**_DIGIT_BITS - 1)


@kernel
def size_lots(shop: Shop, keys: Array, wanted: Array, sizes: Array) -> None:
    for i in range(len(keys)):
        sizes_by_keys(shop, keys[i], wanted, sizes[i])


@kernel
def score(shop: Shop, genes: Genes, rows: Array, scratch: Decoding) -> int:
    """Returns the first of the best rows, by its first measure. `shop` and `scratch` are left with the last one's."""
    order, sizes, table, scores, best = scratch.order, scratch.sizes, scratch.table, genes.scores, rows[0]
    for row in rows:
        if scratch.as_published:
            thesis_sizes(shop, genes.keys[row], sizes)
        else:
            sizes_by_keys(shop, genes.keys[row], scratch.wanted, sizes)
        for o in genes.flexible:
            assign(shop, o, shop.stages[shop.operations[o].stage].first_option + genes.machines[row, o])
        copy(genes.sequence[row], order)
        count = arrange(shop, order, len(order), sizes, table, True)
        makespan, scores[row, 0] = place(shop, order, count, sizes, table)
        terms = objective_terms(shop, order, count, sizes, table, makespan)
        scores[row, 1] = sum_of_terms(terms)
        for k, axis in enumerate(scratch.axes):
            scores[row, 1 + k] = terms[axis]
        best = row if is_better(genes, row, best) else best
    return int(best)
