"""Seeded instances with the ranges of the thesis (section 6.1)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from string import ascii_uppercase

from lsjsp.instances.dice import Dice
from lsjsp.model import limits
from lsjsp.model.calendar import Calendar, Power
from lsjsp.model.instance import Changeovers, Instance, Job
from lsjsp.model.steps import Alternatives, Operation, Reconfigurations
from lsjsp.model.values import as_count

_DAY = 1440
_COMPONENT_STEPS = 2  # at the most


def random_instance(
    jobs: int = 4,
    machines: int = 4,
    seed: int = 0,
    *,
    options: int = 1,
    transfer: int = 0,
    dated: bool = False,
    assemblies: int = 0,
    configurations: int = 1,
    cycles: int = 1,
) -> Instance:
    """Unit times of 1-19, setups of 50-99 and random partial routes; demand 50, 3 lots and shifts of 480.

    Every variant of it is feasible. `Instance.override` changes the last three values. A step gets up to
    `options` machines and a transfer of up to `transfer`. `dated` adds releases, due dates, weights, power and a
    week of two shifts on five days. The first `assemblies` jobs each get two components. Every other machine gets
    so many `configurations`, and every third works in `cycles` of up to so many units. None of these changes what the
    seed gives without them.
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

    name = f"random_{jobs}x{machines}_{seed}" + f"_o{options}" * (options > 1) + f"_t{transfer}" * (transfer > 0)
    if options > 1 or transfer:
        made = with_alternatives(made, names, options, transfer, dice)
    instance = Instance(name, names, made, 480, changeovers)
    instance = _dated(instance, between) if dated else instance
    assemblies = as_count(assemblies, "instance.assemblies", least=0, most=jobs)
    instance = with_components(instance, range(assemblies), dice) if assemblies else instance
    kinds, cycles = as_count(configurations, "instance.configurations", most=26), as_count(cycles, "instance.cycles")
    return equipped(instance, kinds, cycles, between) if max(kinds, cycles) > 1 else instance


def with_alternatives(jobs: list[Job], names: list[str], options: int, transfer: int, dice: Dice) -> list[Job]:
    """Each step gets up to so many machines, the others up to half as slow again, and a transfer of up to so long."""
    between = dice.between

    def varied(first: Operation | Alternatives) -> Alternatives:
        (own,) = first.options
        others = dice.shuffled(name for name in names if name != own.machine)
        more = [
            Operation(name, between(int(own.unit_time), int(own.unit_time) * 3 // 2 + 1), between(50, 99))
            for name in others[: between(1, options) - 1]
        ]
        return Alternatives([own, *more], between(0, transfer))

    return [replace(job, operations=[varied(step) for step in job.operations]) for job in jobs]


def equipped(
    instance: Instance, configurations: int, cycles: int, between: Callable[[int, int], int], every: int = 2
) -> Instance:
    """One machine in `every` gets configurations, and a change takes 50-149. A cycle takes as long as its units did."""
    names, ovens = ascii_uppercase[:configurations], instance.machines[::3]
    tables = {
        machine: Reconfigurations("A", {a: {b: between(50, 149) for b in names if b != a} for a in names})
        for machine in instance.machines[::every]
        if configurations > 1
    }

    def fitted(own: Operation) -> Operation:
        units = between(1, cycles) if own.machine in ovens else 1
        kind = names[between(0, configurations - 1)] if own.machine in tables else None
        return Operation(own.machine, own.unit_time * units, own.setup, configuration=kind, units_per_cycle=units)

    jobs = [
        replace(job, operations=[Alternatives([*map(fitted, own.options)], own.transfer) for own in job.operations])
        for job in instance.jobs
    ]
    name = instance.name + f"_k{configurations}" * (configurations > 1) + f"_c{cycles}" * (cycles > 1)
    return replace(instance, name=name, jobs=jobs, reconfigurations=tables)


def with_components(instance: Instance, numbers: Iterable[int], dice: Dice) -> Instance:
    """Those jobs get two components each, which have the first steps and the changeovers of some job of the shop."""
    jobs, models = list(instance.jobs), list(range(len(instance.jobs)))
    for number in numbers:
        job, needs = jobs[number], {}
        for letter in "ab":
            models.append(dice.between(0, len(instance.jobs) - 1))
            route, name = instance.jobs[models[-1]].operations[:_COMPONENT_STEPS], f"{job.name}{letter}"
            needs[name] = dice.between(1, 2)
            demand, lots = needs[name] * job.demand, needs[name] * job.max_lots
            jobs.append(Job(name, demand, lots, route, release=job.release, weight=0))
        jobs[number] = replace(job, needs=needs)
    changeovers = {
        machine: Changeovers([own.initial[j] for j in models], [[own.matrix[i][j] for j in models] for i in models])
        for machine, own in instance.changeovers.items()
    }
    name = f"{instance.name}_a{(len(jobs) - len(instance.jobs)) // 2}"
    return replace(instance, name=name, jobs=jobs, changeovers=changeovers)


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
