"""Chromosomes as the rows of three matrices, and the kernels that make, copy and decode them.

A chromosome has a key from 0 to 1 for each lot, a permutation of all operations, and the number of each operation's
option. The decoder reads only the lot of each entry in the sequence: a lot's k-th entry places its k-th step. So every
permutation is an order, as in the thesis, which repeats a (job, lot) gene and numbers the copies for PMX and OX.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction, take_any
from lsjsp.solvers.core.decoding.arranging import arrange
from lsjsp.solvers.core.decoding.objective import judge, sum_of_terms
from lsjsp.solvers.core.decoding.placing import place
from lsjsp.solvers.core.decoding.size_keys import sizes_by_keys, thesis_sizes
from lsjsp.solvers.core.decoding.timetable import Timetable, new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, assign

GENE = np.int32
PARTS = ("keys", "sequence", "machines")
KEYS, SEQUENCE, MACHINES = range(3)
SPARE_ENTRIES = 257  # beyond one for each operation, for the counts of a radix sort


@by_reference
class Genes(NamedTuple):
    """All the chromosomes of a run, and what operators need to know about them."""

    keys: Array
    sequence: Array
    machines: Array
    scores: Array  # the time that fits no window, and then the objective or each of a front's measures
    job: Array  # by operation
    options: Array  # by operation: how many it has
    flexible: Array  # the operations that have several
    evolving: Array  # by part: whether changing it can have an effect
    spare: Array  # three rows of scratch
    rng: Array


@by_reference
class Decoding(NamedTuple):
    """The scratch arrays with which one thread decodes chromosomes."""

    table: Timetable
    order: Array
    wanted_sizes: Array
    sizes: Array
    axes: Array  # the terms of the objective that a front has, or none
    has_thesis_sizes: bool  # in plain proportion to the keys, whether or not they fit a shift


def new_genes(shop: Shop, rows: int, key_count: int, measure_count: int, rng: Array) -> Genes:
    """Return room for so many chromosomes."""
    operations = shop.operations[:-1]
    options = shop.stages["options"][operations["stage"]]
    return Genes(
        keys=np.zeros((rows, key_count)),
        sequence=np.zeros((rows, len(operations)), GENE),
        machines=np.zeros((rows, len(operations)), GENE),
        scores=np.zeros((rows, 1 + measure_count), np.int64),
        job=operations["owner"].astype(GENE),
        options=options.astype(GENE),
        flexible=np.flatnonzero(options > 1),
        evolving=np.array([shop.is_splittable, True, shop.has_alternatives]),
        spare=np.zeros((3, len(operations) + SPARE_ENTRIES), GENE),
        rng=rng,
    )


def new_decoding(shop: Shop, axes: list[int], has_thesis_sizes: bool) -> Decoding:
    """Return scratch arrays for `score`."""
    return Decoding(
        table=new_timetable(shop),
        order=np.zeros(shop.operation_count, INDEX),
        wanted_sizes=np.zeros(len(shop.lots), np.int64),
        sizes=np.zeros(len(shop.lots), np.int64),
        axes=np.array(axes, np.int64),
        has_thesis_sizes=has_thesis_sizes,
    )


@inline
def copy(source: Array, target: Array) -> None:
    """Fill the target from the beginning of the source."""
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def randomise(genes: Genes, rows: Array) -> None:
    """Draw every gene of these chromosomes at random."""
    count = len(genes.job)
    unplaced = genes.spare[0]
    for row in rows:
        for key in range(genes.keys.shape[1]):
            genes.keys[row, key] = random_fraction(genes.rng)
        for operation in range(count):
            unplaced[operation] = operation
        for position in range(count):
            genes.sequence[row, position] = take_any(genes.rng, unplaced, count - position)
        for operation in genes.flexible:
            genes.machines[row, operation] = random_below(genes.rng, genes.options[operation])


@kernel
def clone(genes: Genes, sources: Array, targets: Array) -> None:
    """Copy chromosomes, with their scores, into other rows."""
    for i in range(len(targets)):
        copy(genes.keys[sources[i]], genes.keys[targets[i]])
        copy(genes.sequence[sources[i]], genes.sequence[targets[i]])
        copy(genes.scores[sources[i]], genes.scores[targets[i]])
        if len(genes.flexible):
            copy(genes.machines[sources[i]], genes.machines[targets[i]])


@inline
def is_better(genes: Genes, row: int, other: int) -> bool:
    """Return whether one chromosome is better than another, for a single objective."""
    return bool((genes.scores[row, 0], genes.scores[row, 1]) < (genes.scores[other, 0], genes.scores[other, 1]))


@kernel
def accept(genes: Genes, children: Array, parents: Array, is_gain: Array) -> None:
    """Let each child in turn overwrite its parent unless it is worse, and note whether it was better."""
    for i in range(len(children)):
        is_gain[i] = is_better(genes, children[i], parents[i])
        if not is_better(genes, parents[i], children[i]):
            clone(genes, children[i : i + 1], parents[i : i + 1])


@kernel
def size_lots(shop: Shop, keys: Array, wanted_sizes: Array, sizes: Array) -> None:
    """Turn each row of keys into a row of lot sizes."""
    for i in range(len(keys)):
        sizes_by_keys(shop, keys[i], wanted_sizes, sizes[i])


@kernel
def score(shop: Shop, genes: Genes, rows: Array, scratch: Decoding) -> None:
    """Decode chromosomes, and write their scores. `shop` and `scratch` keep the last one's options and sizes."""
    order, sizes, table = scratch.order, scratch.sizes, scratch.table
    for row in rows:
        if scratch.has_thesis_sizes:
            thesis_sizes(shop, genes.keys[row], sizes)
        else:
            sizes_by_keys(shop, genes.keys[row], scratch.wanted_sizes, sizes)
        for operation in genes.flexible:
            first_option = shop.stages[shop.operations[operation].stage].first_option
            assign(shop, operation, first_option + genes.machines[row, operation])
        copy(genes.sequence[row], order)
        count = arrange(shop, order, len(order), sizes, table, True)
        makespan, excess = place(shop, order, count, sizes, table)
        terms, violation = judge(shop, order, count, sizes, table, makespan)
        genes.scores[row, 0] = excess + violation
        genes.scores[row, 1] = sum_of_terms(terms)
        for k, axis in enumerate(scratch.axes):
            genes.scores[row, 1 + k] = terms[axis]
