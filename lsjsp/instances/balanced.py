"""The project's own benchmark: families of 24 shops in which no machine is the one bottleneck."""

from dataclasses import replace

from lsjsp.instances.dice import Dice
from lsjsp.instances.generator import equipped, with_alternatives
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import as_choice, as_count

FAMILIES = ("thesis", "flexible", "variable", "reconfigurable")
SIZES = ((6, 5, 3), (12, 8, 4), (24, 12, 5))  # jobs, machines and lots
EACH = 8
_SEED, _NEXT_FAMILY = 7_000, 100
_OPTIONS, _CONFIGURATIONS = 3, 3  # at the most for a step, and for a machine
_CHEAP, _DEAR = (0, 15), (100, 199)  # the setups of shops for variable lots
_DUE = (30, 90)  # in percent of a machine's mean processing
_EVEN = 0.01  # from the mean processing of a machine, unless its few visits cannot reach that


def balanced_instance(number: int, family: str = FAMILIES[0]) -> Instance:
    """1 to 8 are small, 9 to 16 middling and 17 to 24 large. Odd ones are for development, and even ones for tests.

    Times have the thesis's ranges, and a route leaves out at most a quarter of the machines. These shops never change.
    """
    number = as_count(number, "instance.number", most=EACH * len(SIZES))
    dice = Dice(_SEED + _NEXT_FAMILY * FAMILIES.index(as_choice(family, "instance.family", FAMILIES)) + number)
    shop = _balanced(*SIZES[(number - 1) // EACH], dice)
    if family == "variable":
        shop = replace(shop, jobs=[_with_uneven_setups(job, dice) for job in shop.jobs])
    elif family != "thesis":
        shop = replace(shop, jobs=with_alternatives(shop, _OPTIONS, 0, dice))
    if family == "reconfigurable":
        shop = equipped(_with_due_dates(shop, dice), _CONFIGURATIONS, 1, dice.between, every=1)
    return replace(shop, name=f"{'balanced' if family == 'thesis' else family}{number:02}")


def _with_uneven_setups(job: Job, dice: Dice) -> Job:
    """Every other step has a dear setup, so that a job wants few lots there and many at the next."""
    first, steps = dice.between(0, 1), (step.options[0] for step in job.operations)
    setups = (dice.between(*(_DEAR if (first + k) % 2 else _CHEAP)) for k in range(len(job.operations)))
    return replace(job, operations=[replace(own, setup=setup) for own, setup in zip(steps, setups, strict=True)])


def _with_due_dates(shop: Instance, dice: Dice) -> Instance:
    """So early that some orders must be late."""
    work = sum(int(step.options[0].unit_time) * job.demand for job in shop.jobs for step in job.operations)
    load = work // len(shop.machines)
    jobs = [replace(job, due=load * dice.between(*_DUE) // 100, weight=2 ** dice.between(0, 2)) for job in shop.jobs]
    return replace(shop, jobs=jobs)


def _balanced(jobs: int, machines: int, lots: int, dice: Dice) -> Instance:
    between = dice.between
    demands = [between(10 * lots, 40 * lots) for _ in range(jobs)]
    routes = [dice.shuffled(range(machines))[between(0, machines // 4) :] for _ in range(jobs)]
    units = {(j, m): between(1, 19) for j, route in enumerate(routes) for m in route}
    mean = sum(unit * demands[j] for (j, _), unit in units.items()) / machines
    for machine in range(machines):
        users = [j for j in range(jobs) if (j, machine) in units]
        for _ in range(10_000):
            surplus = sum(units[j, machine] * demands[j] for j in users) - mean
            if abs(surplus) <= _EVEN * mean:
                break
            j = users[between(0, len(users) - 1)]
            units[j, machine] = min(19, max(1, units[j, machine] + (-1 if surplus > 0 else 1)))
    made = [
        Job(f"J{j + 1}", demands[j], lots, [Operation(f"M{m + 1}", units[j, m], between(50, 99)) for m in route])
        for j, route in enumerate(routes)
    ]
    changeovers = dice.changeovers([f"M{m + 1}" for m in range(machines)], jobs, draw_diagonal=True)
    return Instance("balanced", list(changeovers), made, 960, changeovers)
