"""Calls that together compile the toolkit's kernels."""

from types import SimpleNamespace

import numpy as np

from lsjsp.solvers.core.compiled.warming import TINY
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.catalogue import BUILT_IN, built_in
from lsjsp.solvers.evolution.chromosome import check
from lsjsp.solvers.evolution.genes import clone, from_random_keys, randomise
from lsjsp.solvers.evolution.island import Island
from lsjsp.solvers.evolution.pool import Pool
from lsjsp.solvers.evolution.standard import Parts, choose_greedily, cross_with, mutate
from lsjsp.solvers.protocol import Budget


def _pool() -> Pool:
    pool = Pool(Run(TINY, Budget(), lambda _: None), 2, 0)
    randomise(pool.genes, np.arange(2))
    return pool


def exercise_decoding() -> None:
    pool = _pool()
    from_random_keys(pool.genes, np.zeros((1, pool.run.shop.no_operation + len(pool.run.shop.lots))), np.arange(1))
    pool.solution(1)


def exercise_variation() -> None:
    pool, rows = _pool(), np.arange(2)
    clone(pool.genes, rows, rows)
    pool.accept(rows, rows)
    check(pool.genes, rows)
    built_in(pool, "tournament").apply(rows, 1)
    for slot, given in (("crossover", np.array([rows])), ("mutation", rows)):
        for name in BUILT_IN[slot]:
            built_in(pool, name).apply(given)


def exercise_improvement() -> None:
    for name in BUILT_IN["improvement"]:
        built_in(_pool(), name, evaluations=1).apply(np.arange(1))


def exercise_standard() -> None:
    pool, rows = _pool(), np.arange(2)
    choose_greedily(pool.shop, pool.genes, rows, pool.scratch, np.ones(pool.shop.operation_count, bool))
    cross_with(pool.genes, rows[:0], rows, np.array([rows]), Parts())
    mutate(pool.genes, rows, Parts())
    pool.random_keys(rows)
    pool.sizes(pool.genes.keys)


def exercise_island() -> None:
    settings = SimpleNamespace(population_size=2, dispatched=0, crossover_rate=1, mutation_rate=1, tournament_size=1)
    Island(_pool().run, settings, 0).breed(0)


BREEDING = (exercise_decoding, exercise_variation)
