"""Seeded random shops for experiments."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase

from lsjsp.instances.dice import MOST_SEED, Dice
from lsjsp.instances.edits import with_jobs
from lsjsp.instances.matched import with_matched_changeovers
from lsjsp.instances.ranges import SETUPS, Ranges, Span
from lsjsp.instances.working_week import DAY, SHIFT, WEEK, working_shifts
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation, Reconfigurations, with_options
from lsjsp.model.ticks.lots import ceil_div
from lsjsp.model.values import as_count

_LOTS = 3
_MOST_COMPONENT_STEPS = 2
_RECONFIGURATION_TIMES = Span(50, 149)
_SHIFTS_A_DAY = 2  # of a dated shop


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
    seed = as_count(seed, "instance.seed", least=0, most=MOST_SEED)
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
        shop = _with_dates(shop, dice)
    if assemblies:
        shop = _with_components(shop, assemblies, dice)
    if configurations > 1 or cycles > 1:
        shop = with_equipment(shop, configurations, cycles, dice)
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

    The added machines take up to half as long again for a unit.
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


def with_equipment(shop: Instance, configurations: int, cycles: int, dice: Dice, every: int = 2) -> Instance:
    """Give one machine in `every` so many configurations, and one in three cycles of up to so many units.

    A cycle takes as long as its units did one by one.
    """
    names = ascii_uppercase[:configurations]
    ovens = shop.machines[::3]
    tables = {}
    name = shop.name
    if configurations > 1:
        tables = {machine: _reconfigurations(names, dice) for machine in shop.machines[::every]}
        name += f"_k{configurations}"
    if cycles > 1:
        name += f"_c{cycles}"

    def equipped(option: Operation) -> Operation:
        units = dice.between(1, cycles) if option.machine in ovens else 1
        configuration = dice.choice(names) if option.machine in tables else None
        cycle_time = option.unit_time * units
        return Operation(option.machine, cycle_time, option.setup, configuration=configuration, units_per_cycle=units)

    jobs = []
    for job in shop.jobs:
        steps = [with_options(step, map(equipped, step.options)) for step in job.operations]
        jobs.append(replace(job, operations=steps))
    return replace(shop, name=name, jobs=jobs, reconfigurations=tables)


def _reconfigurations(names: Sequence[str], dice: Dice) -> Reconfigurations:
    """Draw the time of every change between these configurations. The machine begins in the first."""
    times = {}
    for source in names:
        times[source] = {target: dice.between(*_RECONFIGURATION_TIMES) for target in names if target != source}
    return Reconfigurations(names[0], times)


def _with_components(shop: Instance, assemblies: int, dice: Dice) -> Instance:
    """Give the first so many jobs two components each, which copy the first steps and changeovers of random jobs."""
    jobs = list(shop.jobs)
    copied_places = list(range(len(jobs)))
    for number, assembly in enumerate(shop.jobs[:assemblies]):
        needs = {}
        for name in (f"{assembly.name}a", f"{assembly.name}b"):
            place = dice.between(0, len(shop.jobs) - 1)
            route = shop.jobs[place].operations[:_MOST_COMPONENT_STEPS]
            units = dice.between(1, 2)  # in each unit of the assembly
            demand = units * assembly.demand
            jobs.append(Job(name, demand, units * assembly.max_lots, route, release=assembly.release, weight=0))
            copied_places.append(place)
            needs[name] = units
        jobs[number] = replace(assembly, needs=needs)
    return with_jobs(shop, copied_places, jobs, name=f"{shop.name}_a{assemblies}")


def _with_dates(shop: Instance, dice: Dice) -> Instance:
    """Give a shop a working week, power, and jobs with releases, due dates and weights.

    Jobs are released over the first half of the days that the shop needs. Each is due after one to three times its
    processing time.
    """
    processing_times = [
        sum(int(step.options[0].unit_time) * job.demand for step in job.operations) for job in shop.jobs
    ]
    days = sum(processing_times) // (len(shop.machines) * _SHIFTS_A_DAY * SHIFT) + 1
    jobs = []
    for job, processing in zip(shop.jobs, processing_times, strict=True):
        release = DAY * dice.between(0, days // 2)
        due = release + dice.between(processing, 3 * processing)
        jobs.append(replace(job, release=release, due=due, weight=dice.choice((1, 2, 4))))
    power = {machine: Power(busy=dice.between(10, 40), idle=dice.between(1, 5)) for machine in shop.machines}
    calendars = dict.fromkeys(shop.machines, Calendar(working_shifts(_SHIFTS_A_DAY), WEEK))
    return replace(shop, name=f"{shop.name}_dated", jobs=jobs, calendars=calendars, power=power, time_unit="minutes")
