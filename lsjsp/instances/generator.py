"""Seeded instances with the ranges of the thesis (section 6.1)."""

import random

from lsjsp.model import limits
from lsjsp.model.instance import Changeovers, Instance, Job, Operation
from lsjsp.model.values import as_count

_FIRST_SETUP = 50


def random_instance(jobs: int = 4, machines: int = 4, seed: int = 0) -> Instance:
    """Unit times of 1-19, setups of 50-99 and random partial routes; demand 50, 3 lots and shifts of 480.

    Every variant of it is feasible. `Instance.override` changes the last three values.
    """
    jobs, machines = as_count(jobs, "instance.jobs"), as_count(machines, "instance.machines")
    limits.within(machines, limits.MACHINES, "machines", "ask for fewer")
    limits.within(machines * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", "ask for fewer jobs")
    draw = random.Random(as_count(seed, "instance.seed", least=0, most=10**15)).random

    def between(low: int, high: int) -> int:
        return low + int(draw() * (high - low + 1))  # only `random()` is the same in every Python version

    names = [f"M{m}" for m in range(machines)]
    made = []
    for job in range(1, jobs + 1):
        route = sorted(names, key=lambda _: draw())[: between(1, machines)]
        made.append(Job(f"J{job}", 50, 3, [Operation(m, between(1, 19), between(50, 99)) for m in route]))
    changeovers = {
        machine: Changeovers(
            [_FIRST_SETUP] * jobs, [[0 if a == b else between(50, 99) for b in range(jobs)] for a in range(jobs)]
        )
        for machine in names
    }
    return Instance(f"random_{jobs}x{machines}_{seed}", names, made, 480, changeovers)
