"""A problem in whole numbers, without names: what solvers and bounds compute on."""

import hashlib
import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsjsp.model import limits
from lsjsp.model.errors import InputError
from lsjsp.model.instance import Instance, visitors
from lsjsp.model.values import Time, decimals, exact, text


class Step(NamedTuple):
    machine: int
    unit: int
    setup: int  # 0 where changeovers apply


class Route(NamedTuple):
    demand: int
    lots: int
    steps: tuple[Step, ...]


class SetupRange(NamedTuple):
    """The setups that a lot can meet at one step."""

    least: int
    entry: int  # the least for the first lot to arrive
    most: int


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times count in `tick`s, the largest unit that divides them all. Machines count in order of first use."""

    tick: Time
    routes: tuple[Route, ...]
    machines: int
    shift: int  # 0 without shifts
    changeover: NDArray[np.int64] | None  # [machine, previous job, job]; the last row is the first setup
    overtaking: bool

    def to_time(self, ticks: int) -> Time:
        return int(ticks) * self.tick if isinstance(self.tick, int) else exact(int(ticks) * self.tick, "a time")

    def fingerprint(self) -> str:
        # Stored references are keyed by this digest: it must never change.
        routes = [(route.demand, route.lots, [tuple(step) for step in route.steps]) for route in self.routes]
        digest = hashlib.sha256(repr((text(self.tick), routes, self.shift, self.overtaking)).encode())
        if self.changeover is not None:
            digest.update(self.changeover.astype("<i8").tobytes())
        return digest.hexdigest()[:20]

    @cached_property
    def visits(self) -> list[list[tuple[int, int]]]:
        """For each machine, the (job, step) pairs that use it."""
        visits: list[list[tuple[int, int]]] = [[] for _ in range(self.machines)]
        for job, route in enumerate(self.routes):
            for s, step in enumerate(route.steps):
                visits[step.machine].append((job, s))
        return visits

    @cached_property
    def setups(self) -> list[list[SetupRange]]:
        """By job and step."""
        ranges = [[SetupRange(s.setup, s.setup, s.setup) for s in route.steps] for route in self.routes]
        if self.changeover is None:
            return ranges
        for machine, visits in enumerate(self.visits):
            jobs = [job for job, _ in visits]
            before = np.array([*dict.fromkeys(jobs), len(self.routes)])
            for i, (job, step) in enumerate(visits):
                others = self.changeover[machine, before[before != job], job]
                least = entry = int(others.min())
                most = int(others.max())
                if self.routes[job].lots > 1 or jobs.count(job) > 1:
                    own = int(self.changeover[machine, job, job])
                    least, most = min(least, own), max(most, own)
                ranges[job][step] = SetupRange(least, entry if jobs.index(job) == i else least, most)
        return ranges

    @cached_property
    def horizon(self) -> int:
        """No schedule in which every operation starts as early as it can ends later."""
        work = sum(
            route.demand * step.unit + route.lots * setup.most
            for route, setups in zip(self.routes, self.setups, strict=True)
            for step, setup in zip(route.steps, setups, strict=True)
        )
        return 2 * work if self.shift else work  # an operation waits for a new shift less than its own length


def to_ticks(instance: Instance, shifts: bool, seqdep: bool, overtaking: bool) -> Ticks:
    operations = [operation for job in instance.jobs for operation in job.operations]
    machines = {name: i for i, name in enumerate(dict.fromkeys(op.machine for op in operations))}
    shift = (instance.shift_length or 0) if shifts else 0
    tables = [_changeovers(instance, machine) for machine in machines] if seqdep else []
    times = {shift, *(op.unit_time for op in operations), *(0 if seqdep else op.setup for op in operations)}
    times.update(chain.from_iterable(row for _, rows in tables for row in rows))
    scale = 10 ** max(map(decimals, times))
    divisor = math.gcd(*(int(time * scale) for time in times)) or 1
    count = {time: int(time * scale) // divisor for time in times}
    _refuse_large(max(times) * scale)

    changeover = None
    if seqdep:
        size = len(instance.jobs)
        changeover = np.zeros((len(machines), size + 1, size), np.int64)
        for table, (jobs, rows) in zip(changeover, tables, strict=True):
            table[np.ix_([*jobs, size], jobs)] = [[count[time] for time in row] for row in rows]
    routes = tuple(
        Route(
            job.demand,
            min(job.max_lots, job.demand),
            tuple(
                Step(machines[op.machine], count[op.unit_time], 0 if seqdep else count[op.setup])
                for op in job.operations
            ),
        )
        for job in instance.jobs
    )
    overtaking = bool(overtaking) and any(route.lots > 1 and len(route.steps) > 1 for route in routes)
    tick = exact(Decimal(divisor) / scale, "a time")
    ticks = Ticks(tick, routes, len(machines), count[shift], changeover, overtaking)
    _refuse_large(ticks.horizon * divisor)
    return ticks


def _changeovers(instance: Instance, machine: str) -> tuple[list[int], list[list[Time]]]:
    """The jobs that visit a machine, and the changeovers among them with the first setups last."""
    jobs = visitors(instance, machine)
    table = instance.changeovers[machine]
    return jobs, [[row[j] for j in jobs] for row in (*(table.matrix[i] for i in jobs), table.initial)]


def _refuse_large(digits: Time) -> None:
    if digits > limits.TICKS:
        raise InputError(
            "the total work needs more than 15 digits to be exact; use a larger time unit or fewer decimals"
        )
