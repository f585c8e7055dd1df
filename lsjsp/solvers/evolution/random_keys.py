"""Chromosomes as candidates of numbers from 0 to 1, for optimisers that move in a continuous space.

A candidate has the lots' keys, a priority for each operation, and a key for each choice of a machine (Bean, 1994).
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.evolution.genes import Genes, copy
from lsjsp.solvers.evolution.pool import Pool, Rows, tiny_pool

_DIGITS = 4  # of a priority, as it is sorted
_DIGIT_BITS = 8


def jobs_of_numbers(pool: Pool) -> Array:
    """Return the job that each number of a candidate belongs to."""
    return np.concatenate([pool.key_jobs, pool.genes.job, pool.genes.job[pool.genes.flexible]])


def to_candidates(pool: Pool, rows: Rows) -> Array:
    """Return for each chromosome a candidate from which `from_candidates` makes it."""
    genes = pool.genes
    pool.write_genes(rows)
    priorities = (genes.sequence[rows].argsort(axis=1) + 0.5) / len(genes.job)
    machine_keys = (genes.machines[rows][:, genes.flexible] + 0.5) / genes.options[genes.flexible]
    return np.ascontiguousarray(np.hstack([genes.keys[rows], priorities, machine_keys]))


@kernel
def from_candidates(genes: Genes, candidates: Array, rows: Array) -> None:
    """Write each candidate into a chromosome."""
    first_priority = genes.keys.shape[1]
    first_machine_key = first_priority + len(genes.job)
    for i, row in enumerate(rows):
        copy(candidates[i], genes.keys[row])
        _sort(candidates[i, first_priority:first_machine_key], genes.sequence[row], genes.spare[0], genes.spare[1])
        for k, operation in enumerate(genes.flexible):
            options = genes.options[operation]
            genes.machines[row, operation] = min(options - 1, int(candidates[i, first_machine_key + k] * options))


@inline
def _sort(priorities: Array, order: Array, old_order: Array, starts: Array) -> None:
    """List the operations by their priorities. A radix sort is stable, and equally quick for any values."""
    for operation in range(len(order)):
        order[operation] = operation
    for shift in range(0, _DIGITS * _DIGIT_BITS, _DIGIT_BITS):
        for digit in range(2**_DIGIT_BITS + 1):
            starts[digit] = 0
        for i in range(len(order)):
            old_order[i] = order[i]
            starts[_digit(priorities[i], shift) + 1] += 1
        for digit in range(2**_DIGIT_BITS):
            starts[digit + 1] += starts[digit]
        for i in range(len(order)):
            digit = _digit(priorities[old_order[i]], shift)
            order[starts[digit]] = old_order[i]
            starts[digit] += 1


@inline
def _digit(priority: float, shift: int) -> int:
    return (int(priority * (2 ** (_DIGITS * _DIGIT_BITS) - 1)) >> shift) & (2**_DIGIT_BITS - 1)


def warm_up_candidates() -> None:
    """Compile the kernel."""
    pool, rows = tiny_pool()
    from_candidates(pool.genes, to_candidates(pool, rows), rows)
