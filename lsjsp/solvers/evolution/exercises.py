"""Calls that together compile the toolkit's kernels."""

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.evolution.catalogue import BUILT_IN, built_in
from lsjsp.solvers.evolution.chromosome import check
from lsjsp.solvers.evolution.genes import clone, from_random_keys, randomise
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.protocol import Budget
from lsjsp.solvers.runtime.run import TINY, Run


def _pool() -> Pool:
    pool = Pool(Run(TINY, Budget(), lambda _: None), 2, 0)
    randomise(pool.genes, np.arange(2))
    return pool


def exercise_decoding(_: Ticks) -> None:
    pool = _pool()
    from_random_keys(pool.genes, np.zeros((1, pool.run.shop.none + len(pool.run.shop.lots))), np.arange(1))
    pool.solution(1)


def exercise_variation(_: Ticks) -> None:
    pool, rows = _pool(), np.arange(2)
    clone(pool.genes, rows, rows)
    check(pool.genes, rows)
    built_in(pool, "tournament").apply(rows, 1)
    for slot, given in (("crossover", np.array([rows])), ("mutation", rows)):
        for name in BUILT_IN[slot]:
            built_in(pool, name).apply(given)


def exercise_improvement(_: Ticks) -> None:
    for name in BUILT_IN["improvement"]:
        built_in(_pool(), name, evaluations=1).apply(np.arange(1))


BREEDING = (exercise_decoding, exercise_variation)
