"""Seeded shops of the kind of `factory`: work centres, orders with due dates, and a working week."""

from dataclasses import replace

from lsjsp.instances.dice import Dice
from lsjsp.instances.working_week import DAY, MONDAY_MORNING, SHIFT, WEEK, morning, working_shifts
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.values import as_count

# In the usual order of a route: the machines, their shifts a day, and the longest time of the fastest for a unit.
_CENTRES = {
    "Saw": (2, 2, 3),
    "Lathe": (4, 2, 5),
    "Mill": (4, 2, 5),
    "Furnace": (2, 3, 4),
    "Grinder": (3, 2, 4),
    "Paint": (3, 2, 4),
}
_ON_ONE_SHIFT = 4  # the number of that machine in its centre
_SLOWNESS, _SETUP = (100, 160), (20, 70)  # of a machine, in percent; and of a step
_FAMILIES, _FIRST_SETUP, _WITHIN_A_FAMILY, _BETWEEN_FAMILIES = 10, 30, 10, (30, 80)
_SERVICE, _WEIGHTS = 240, (1, 1, 1, 2, 4)  # how long each machine is down, once; and of an order
_LAST_RELEASE, _LEAD_TIME = 50, (20, 90)  # in percent of the days for which the busiest centre has work


def factory_instance(seed: int = 1, jobs: int = 60) -> Instance:
    """18 machines in six centres, with due dates that are hard to keep. More `jobs` take more weeks."""
    dice, jobs = Dice(as_count(seed, "instance.seed", least=0, most=10**15)), as_count(jobs, "instance.jobs")
    centres = {name: [f"{name} {n + 1}" for n in range(count)] for name, (count, _, _) in _CENTRES.items()}
    shifts = {
        machine: 1 if number == _ON_ONE_SHIFT else _CENTRES[centre][1]
        for centre, own in centres.items()
        for number, machine in enumerate(own, 1)
    }
    limits.within(len(shifts) * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", "ask for fewer jobs")
    slowness = {machine: dice.between(*_SLOWNESS) for machine in shifts}
    orders = [_order(f"SO-{1001 + j}", centres, slowness, dice) for j in range(jobs)]
    days = 1 + max(_work(orders, own) // (SHIFT * sum(shifts[m] for m in own)) for own in centres.values())
    holiday, families = morning(dice.between(1, days)), [dice.between(0, _FAMILIES - 1) for _ in orders]
    return Instance(
        f"factory_{jobs}_{seed}",
        list(shifts),
        [_dated(order, days, dice) for order in orders],
        SHIFT,
        {machine: _changeovers(families, dice) for machine in shifts},
        calendars={machine: _week(own, holiday, days, dice) for machine, own in shifts.items()},
        power={machine: Power(dice.between(5, 40), dice.between(1, 4)) for machine in shifts},
        start=MONDAY_MORNING,
        time_unit="minutes",
    )


def _work(orders: list[Job], machines: list[str]) -> int:
    steps = ((job, step.options) for job in orders for step in job.operations if step.options[0].machine in machines)
    return sum(job.demand * sum(int(own.unit_time) for own in able) // len(able) + _SETUP[1] for job, able in steps)


def _week(shifts: int, holiday: int, days: int, dice: Dice) -> Calendar:
    service = morning(dice.between(0, days)) + 60 * dice.between(0, 12)
    closed = [(service, service + _SERVICE), (holiday, holiday + DAY)]
    return Calendar(working_shifts(shifts), WEEK, closed)


def _dated(order: Job, days: int, dice: Dice) -> Job:
    """Two in five are there at the start. An order is due at the end of a late shift."""
    released = days * dice.between(0, _LAST_RELEASE) // 100 * (dice.between(0, 4) > 1)
    due = morning(released + days * dice.between(*_LEAD_TIME) // 100) + 2 * SHIFT
    return replace(order, release=morning(released), due=due, weight=dice.choice(_WEIGHTS))


def _changeovers(families: list[int], dice: Dice) -> Changeovers:
    times = [
        [_WITHIN_A_FAMILY if a == b else dice.between(*_BETWEEN_FAMILIES) for b in range(_FAMILIES)]
        for a in range(_FAMILIES)
    ]
    rows = [[own[family] for family in families] for own in times]
    matrix = [[*rows[family][:j], 0, *rows[family][j + 1 :]] for j, family in enumerate(families)]
    return Changeovers([_FIRST_SETUP] * len(families), matrix)


def _order(name: str, centres: dict[str, list[str]], slowness: dict[str, int], dice: Dice) -> Job:
    """It leaves out up to three centres, and now and then passes two in the other order."""
    between, demand = dice.between, 10 * dice.between(6, 36)
    skipped = dice.shuffled(centres)[: (0, 0, 1, 1, 2, 3)[between(0, 5)]]
    route = [centre for centre in centres if centre not in skipped]
    if (k := between(1, 3 * (len(route) - 1))) < len(route):
        route[k - 1], route[k] = route[k], route[k - 1]
    steps, fewest = [], 1
    for centre in route:
        machines, base, setup = centres[centre], between(1, _CENTRES[centre][2]), between(*_SETUP)
        able = sorted(dice.shuffled(machines)[: between(min(2, len(machines) - 1), len(machines))])
        units = [(base * slowness[machine] + 50) // 100 for machine in able]
        steps.append(Alternatives([Operation(machine, unit, setup) for machine, unit in zip(able, units, strict=True)]))
        fewest = max(fewest, -(-demand // ((SHIFT - _BETWEEN_FAMILIES[1]) // min(units))))
    return Job(name, demand, fewest + between(1, 3), steps)
