"""Seeded instances with the ranges of the thesis (section 6.1)."""

from collections.abc import Callable
from dataclasses import replace

from lsjsp.instances.dice import Dice
from lsjsp.model import limits
from lsjsp.model.calendar import Calendar, Power
from lsjsp.model.instance import Alternatives, Instance, Job, Operation
from lsjsp.model.values import as_count

_DAY = 1440


def random_instance(
    jobs: int = 4, machines: int = 4, seed: int = 0, *, options: int = 1, transfer: int = 0, dated: bool = False
) -> Instance:
    """Unit times of 1-19, setups of 50-99 and random partial routes; demand 50, 3 lots and shifts of 480.

    Every variant of it is feasible. `Instance.override` changes the last three values. A step gets up to
    `options` machines and a transfer of up to `transfer`. `dated` adds releases, due dates, weights, power and a
    week of two shifts on five days. None of the three changes what the seed gives without them.
    """
    jobs, machines = as_count(jobs, "instance.jobs"), as_count(machines, "instance.machines")
    limits.within(machines, limits.MACHINES, "machines", "ask for fewer")
    limits.within(machines * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", "ask for fewer jobs")
    options, transfer = as_count(options, "instance.options"), as_count(transfer, "instance.transfer", least=0)
    dice = Dice(as_count(seed, "instance.seed", least=0, most=10**15))
    between = dice.between
    names = [f"M{m}" for m in range(machines)]
    made = []
    for job in range(1, jobs + 1):
        route = dice.shuffled(names)[: between(1, machines)]
        made.append(Job(f"J{job}", 50, 3, [Operation(m, between(1, 19), between(50, 99)) for m in route]))
    changeovers = dice.changeovers(names, jobs)

    def varied(first: Operation | Alternatives) -> Alternatives:
        (own,) = first.options
        others = dice.shuffled(name for name in names if name != own.machine)
        more = [
            Operation(name, between(int(own.unit_time), int(own.unit_time) * 3 // 2 + 1), between(50, 99))
            for name in others[: between(1, options) - 1]
        ]
        return Alternatives([own, *more], between(0, transfer))

    name = f"random_{jobs}x{machines}_{seed}" + f"_o{options}" * (options > 1) + f"_t{transfer}" * (transfer > 0)
    if options > 1 or transfer:
        made = [replace(job, operations=[varied(step) for step in job.operations]) for job in made]
    instance = Instance(name, names, made, 480, changeovers)
    return _dated(instance, between) if dated else instance


def _dated(instance: Instance, between: Callable[[int, int], int]) -> Instance:
    """Orders come in over the first half of the time that the shop needs, with little or much time to spare."""
    works = [sum(int(s.options[0].unit_time) * job.demand for s in job.operations) for job in instance.jobs]
    days = sum(works) // (len(instance.machines) * 2 * 480) + 1
    jobs = []
    for job, work in zip(instance.jobs, works, strict=True):
        release = _DAY * between(0, days // 2)
        jobs.append(replace(job, release=release, due=release + between(work, 3 * work), weight=2 ** between(0, 2)))
    week = Calendar(
        [(_DAY * day + begin, _DAY * day + begin + 480) for day in range(5) for begin in (0, 480)], 7 * _DAY
    )
    power = {machine: Power(between(10, 40), between(1, 5)) for machine in instance.machines}
    calendars = dict.fromkeys(instance.machines, week)
    return replace(
        instance, name=f"{instance.name}_dated", jobs=jobs, calendars=calendars, power=power, time_unit="minutes"
    )
