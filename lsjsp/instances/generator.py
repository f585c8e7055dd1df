"""Seeded random shops for experiments."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from string import ascii_uppercase

from lsjsp.instances.dice import Dice
from lsjsp.instances.matched import with_matched_changeovers
from lsjsp.instances.ranges import SETUPS, Ranges, Span
from lsjsp.instances.working_week import DAY, SHIFT, WEEK, working_shifts
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation, Reconfigurations, with_options
from lsjsp.model.ticks.lots import ceil_div
from lsjsp.model.values import as_count

_LOTS = 3
_COMPONENT_STEPS = 2  # at the most


def random_instance(
    jobs: int = 4,
    machines: int = 4,
    seed: int = 0,
    *,
    unit_times: int | Sequence[int] | None = None,
    demands: int | Sequence[int] | None = None,
    route_length: int | Sequence[int] | None = None,
    setup_ratio: float | None = None,
    changeover_spread: float | None = None,
    matched_changeovers: bool = False,
    options: int = 1,
    transfer: int = 0,
    dated: bool = False,
    assemblies: int = 0,
    configurations: int = 1,
    cycles: int = 1,
) -> Instance:
    """Draw a shop that is feasible in every variant. The arguments are the keys of `instance=random`.

    By default unit times are 1 to 19, setups 50 to 99 and routes of any length, with demand 50, 3 lots and shifts of
    480. `unit_times`, `demands` and `route_length` take the least and the most, or one number. `setup_ratio` is the
    mean setup over the mean time that a job's whole demand takes at a step. Changeovers lie within the share
    `changeover_spread` of their mean, and `matched_changeovers` makes their diagonal and mean the plain setups.

    A step gets up to `options` machines and a transfer of up to `transfer`. `dated` adds releases, due dates, weights,
    power and a week of two shifts on five days. The first `assemblies` jobs each get two components. Every other
    machine gets so many `configurations`, and every third works in `cycles` of up to so many units.

    Only `route_length` changes the routes that a seed gives, so the shops of a sweep differ in the swept key alone.
    """
    jobs = as_count(jobs, "instance.jobs")
    machines = as_count(machines, "instance.machines")
    limits.within(machines, limits.MACHINES, "machines", "ask for fewer")
    limits.within(machines * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", "ask for fewer jobs")
    seed = as_count(seed, "instance.seed", least=0, most=10**15)
    options = as_count(options, "instance.options")
    transfer = as_count(transfer, "instance.transfer", least=0)
    assemblies = as_count(assemblies, "instance.assemblies", least=0, most=jobs)
    configurations = as_count(configurations, "instance.configurations", most=len(ascii_uppercase))
    cycles = as_count(cycles, "instance.cycles")
    ranges = Ranges.of(
        machines,
        unit_times=unit_times,
        demands=demands,
        route_length=route_length,
        setup_ratio=setup_ratio,
        changeover_spread=changeover_spread,
    )

    dice = Dice(seed)
    shop = _plain_shop(jobs, machines, seed, ranges, dice)
    if options > 1 or transfer:
        name = shop.name + (f"_o{options}" if options > 1 else "") + (f"_t{transfer}" if transfer else "")
        flexible_jobs = with_alternatives(shop, options, transfer, dice, ranges.setups)
        shop = replace(shop, name=name, jobs=flexible_jobs)
    if dated:
        shop = _dated(shop, dice.between)
    if assemblies:
        shop = with_components(shop, range(assemblies), dice)
    if configurations > 1 or cycles > 1:
        shop = equipped(shop, configurations, cycles, dice.between)
    if matched_changeovers:
        shop = with_matched_changeovers(shop, ranges.changeover_spread, dice)
    return shop


def _plain_shop(job_count: int, machine_count: int, seed: int, ranges: Ranges, dice: Dice) -> Instance:
    machines = [f"M{number}" for number in range(machine_count)]
    demand_dice = Dice(f"demands {seed}")  # apart from the others, whose order of draws is fixed
    jobs = []
    for number in range(1, job_count + 1):
        route = dice.shuffled(machines)[: dice.between(*ranges.route_length)]
        steps = [Operation(name, dice.between(*ranges.unit_times), dice.between(*ranges.setups)) for name in route]
        jobs.append(Job(f"J{number}", demand_dice.between(*ranges.demands), _LOTS, steps))
    changeovers = dice.changeovers(machines, job_count, times=ranges.changeovers, first_setup=ranges.setups.low)
    name = f"random_{job_count}x{machine_count}_{seed}{ranges.suffix}"
    return Instance(name, machines, jobs, _shift_length(ranges), changeovers)


def _shift_length(ranges: Ranges) -> int:
    """Return the shortest multiple of 480 that holds any even lot after any setup."""
    longest_setup = round(ranges.setups.high * (1 + ranges.changeover_spread))
    longest_lot = ranges.unit_times.high * ceil_div(ranges.demands.high, _LOTS)
    return SHIFT * ceil_div(longest_setup + longest_lot, SHIFT)


def with_alternatives(shop: Instance, options: int, transfer: int, dice: Dice, setups: Span = SETUPS) -> list[Job]:
    """Return the shop's jobs with up to `options` machines at each step, and a transfer of up to `transfer`.

    The added machines are up to half as slow again.
    """

    def varied(step: Operation | Alternatives) -> Operation | Alternatives:
        (first,) = step.options
        fastest = int(first.unit_time)
        others = dice.shuffled(name for name in shop.machines if name != first.machine)
        added = [
            Operation(name, dice.between(fastest, fastest * 3 // 2 + 1), dice.between(*setups))
            for name in others[: dice.between(1, options) - 1]
        ]
        return with_options(replace(step, transfer=dice.between(0, transfer)), [first, *added])

    return [replace(job, operations=[varied(step) for step in job.operations]) for job in shop.jobs]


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
        replace(job, operations=[with_options(step, map(fitted, step.options)) for step in job.operations])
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
    days = sum(works) // (len(instance.machines) * 2 * SHIFT) + 1
    jobs = []
    for job, work in zip(instance.jobs, works, strict=True):
        release = DAY * between(0, days // 2)
        jobs.append(replace(job, release=release, due=release + between(work, 3 * work), weight=2 ** between(0, 2)))
    week = Calendar(working_shifts(2), WEEK)
    power = {machine: Power(between(10, 40), between(1, 5)) for machine in instance.machines}
    calendars = dict.fromkeys(instance.machines, week)
    return replace(
        instance, name=f"{instance.name}_dated", jobs=jobs, calendars=calendars, power=power, time_unit="minutes"
    )
