"""The project's own benchmark: families of 32 shops in which no machine is the one bottleneck.

Stored results refer to these shops, so neither a range nor the order of the draws may change.
"""

from dataclasses import replace
from typing import NamedTuple

from lsjsp.instances.dice import Dice
from lsjsp.instances.generator import with_alternatives, with_equipment
from lsjsp.instances.ranges import SETUPS, UNIT_TIMES, Span
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import as_choice, as_count


class _Size(NamedTuple):
    jobs: int
    machines: int
    lots: int


_FAMILIES = ("thesis", "flexible", "variable", "reconfigurable")
_SIZES = (
    _Size(jobs=6, machines=5, lots=3),
    _Size(jobs=12, machines=8, lots=4),
    _Size(jobs=24, machines=12, lots=5),
    _Size(jobs=10, machines=10, lots=3),
)
_SHOPS_OF_EACH_SIZE = 8
_FIRST_SEED = 7_000
_SEEDS_OF_EACH_FAMILY = 100
_SHIFT_LENGTH = 960
_UNITS_PER_LOT = Span(10, 40)
_MOST_OPTIONS = 3  # of a step
_CONFIGURATIONS = 3  # of a machine
_SHORT_SETUPS = Span(0, 15)
_LONG_SETUPS = Span(100, 199)
_DUE_PERCENT = Span(30, 90)  # of the mean load of a machine
_LOAD_TOLERANCE = 0.01  # the share by which a machine's load may differ from the mean
_MOST_ADJUSTMENTS = 10_000  # for each machine, since one with few visits may never come that close


def balanced_instance(number: int, family: str = "thesis") -> Instance:
    """Return one of the 32 shops of a family.

    Shops 1 to 8 are small, 9 to 16 of medium size, and 17 to 24 large. Shops 25 to 32 are of medium size, with as many
    machines as jobs. Odd numbers are for development, and even ones for tests. Times have the thesis's ranges, and a
    route leaves out at most a quarter of the machines. These shops never change.
    """
    number = as_count(number, "instance.number", most=_SHOPS_OF_EACH_SIZE * len(_SIZES))
    family = as_choice(family, "instance.family", _FAMILIES)
    dice = Dice(_FIRST_SEED + _SEEDS_OF_EACH_FAMILY * _FAMILIES.index(family) + number)
    shop = _balanced_shop(_SIZES[(number - 1) // _SHOPS_OF_EACH_SIZE], dice)
    if family == "variable":
        shop = replace(shop, jobs=[_with_uneven_setups(job, dice) for job in shop.jobs])
    if family in ("flexible", "reconfigurable"):
        shop = replace(shop, jobs=with_alternatives(shop, _MOST_OPTIONS, transfer=0, dice=dice))
    if family == "reconfigurable":
        shop = _with_due_dates(shop, dice)
        shop = with_equipment(shop, _CONFIGURATIONS, cycles=1, dice=dice, every=1)
    prefix = "balanced" if family == "thesis" else family
    return replace(shop, name=f"{prefix}{number:02}")


def _balanced_shop(size: _Size, dice: Dice) -> Instance:
    """Draw a plain shop whose machines all have about the same load."""
    machines = [f"M{number + 1}" for number in range(size.machines)]
    demands = [dice.between(_UNITS_PER_LOT.low * size.lots, _UNITS_PER_LOT.high * size.lots) for _ in range(size.jobs)]
    routes = [dice.shuffled(machines)[dice.between(0, size.machines // 4) :] for _ in range(size.jobs)]

    unit_times: dict[str, dict[int, int]] = {machine: {} for machine in machines}  # by machine and job
    for job, route in enumerate(routes):
        for machine in route:
            unit_times[machine][job] = dice.between(*UNIT_TIMES)
    mean_load = sum(_load(unit_times[machine], demands) for machine in machines) / size.machines
    for machine in machines:
        _adjust_load(unit_times[machine], demands, mean_load, dice)

    jobs = []
    for job, route in enumerate(routes):
        steps = [Operation(machine, unit_times[machine][job], dice.between(*SETUPS)) for machine in route]
        jobs.append(Job(f"J{job + 1}", demands[job], size.lots, steps))
    changeovers = dice.changeovers(machines, size.jobs, draw_diagonal=True)
    return Instance("balanced", machines, jobs, _SHIFT_LENGTH, changeovers)


def _load(unit_times: dict[int, int], demands: list[int]) -> int:
    """Return the processing time of a machine that has these unit times, by job."""
    return sum(unit_time * demands[job] for job, unit_time in unit_times.items())


def _adjust_load(unit_times: dict[int, int], demands: list[int], target: float, dice: Dice) -> None:
    """Raise or lower the unit times of random jobs on one machine, until its load is close to the target."""
    jobs = list(unit_times)
    for _ in range(_MOST_ADJUSTMENTS):
        surplus = _load(unit_times, demands) - target
        if abs(surplus) <= _LOAD_TOLERANCE * target:
            return
        job = dice.choice(jobs)
        if surplus > 0:
            unit_times[job] = max(UNIT_TIMES.low, unit_times[job] - 1)
        else:
            unit_times[job] = min(UNIT_TIMES.high, unit_times[job] + 1)


def _with_uneven_setups(job: Job, dice: Dice) -> Job:
    """Give a job short and long setups in turn, so that the best number of lots differs from step to step."""
    steps = []
    for position, step in enumerate(job.operations, start=dice.between(0, 1)):
        setups = _LONG_SETUPS if position % 2 else _SHORT_SETUPS
        steps.append(replace(step.options[0], setup=dice.between(*setups)))
    return replace(job, operations=steps)


def _with_due_dates(shop: Instance, dice: Dice) -> Instance:
    """Give the jobs weights, and due dates so early that some jobs must be late."""
    work = sum(int(step.options[0].unit_time) * job.demand for job in shop.jobs for step in job.operations)
    mean_load = work // len(shop.machines)
    jobs = []
    for job in shop.jobs:
        due = mean_load * dice.between(*_DUE_PERCENT) // 100
        jobs.append(replace(job, due=due, weight=dice.choice((1, 2, 4))))
    return replace(shop, jobs=jobs)
