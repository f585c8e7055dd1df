"""A problem as flat arrays.

Every lot that a job may use has its operations, numbered job by job, lot by lot, step by step. One more
operation, `none`, stands wherever there is no neighbour: it ends at 0, and its job is the row of first setups.
Indices are unsigned, which spares each array access Numba's test for a negative index.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.search.jit import Array

INDEX = np.uint32


def record(wide: str, indices: str, floats: str = "") -> np.dtype:
    """A structured type from the names of its int64, index and float fields."""
    kinds = ((wide, np.int64), (floats, np.float64), (indices, INDEX))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A stage is one step of one job, whatever the lot. `before` and `after` are neighbours on the route.
OPERATION = record("unit setup", "job lot machine stage before after")
LOT = record("", "job first_op steps")
JOB = record("demand largest safe fewest", "first_lot lots")


class Shop(NamedTuple):
    ops: Array
    lots: Array
    jobs: Array
    changeover: Array
    none: int
    machines: int
    shift: int
    seqdep: bool
    overtaking: bool


@lru_cache(maxsize=2)
def build_shop(ticks: Ticks) -> Shop:
    none = sum(route.lots * len(route.steps) for route in ticks.routes)
    ops: list[tuple[int, ...]] = []
    lots: list[tuple[int, ...]] = []
    jobs = []
    stage = 0
    for job, (route, need) in enumerate(zip(ticks.routes, lots_needed(ticks), strict=True)):
        jobs.append((route.demand, need.largest, need.safe, need.fewest or route.lots, len(lots), route.lots))
        for _ in range(route.lots):
            first = len(ops)
            chain = [none, *range(first, first + len(route.steps)), none]
            ops += [
                (step.unit, step.setup, job, len(lots), step.machine, stage + s, chain[s], chain[s + 2])
                for s, step in enumerate(route.steps)
            ]
            lots.append((job, first, len(route.steps)))
        stage += len(route.steps)
    ops.append((0, 0, len(jobs), 0, 0, stage, none, none))
    return Shop(
        np.array(ops, OPERATION),
        np.array(lots, LOT),
        np.array(jobs, JOB),
        np.zeros((1, 1, 1), np.int64) if ticks.changeover is None else ticks.changeover,
        none,
        ticks.machines,
        ticks.shift,
        ticks.changeover is not None,
        ticks.overtaking,
    )


def pressure(shop: Shop) -> Array:
    """By machine: 1 on the bottleneck, and soon nothing on those with less work."""
    ops = shop.ops[:-1]
    job = shop.jobs[ops["job"]]
    load = np.bincount(ops["machine"], (ops["unit"] * job["demand"] + ops["setup"] * job["fewest"]) / job["lots"])
    return (load / (load.max() or 1)) ** 8
