"""Seeded shops of the kind of `factory`: work centres, orders with due dates, and a working week.

Stored results refer to these shops, so neither a range nor the order of the draws may change.
"""

from dataclasses import replace
from typing import NamedTuple

from lsjsp.instances.dice import MOST_SEED, Dice
from lsjsp.instances.ranges import Span
from lsjsp.instances.working_week import DAY, HOUR, MONDAY_MORNING, SHIFT, WEEK, morning, working_shifts
from lsjsp.model import limits
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.ticks.lots import ceil_div
from lsjsp.model.values import as_count


class _Centre(NamedTuple):
    """A work centre is a group of machines that do the same kind of work."""

    name: str
    shifts_a_day: tuple[int, ...]  # of each of its machines
    longest_unit_time: int  # before a machine's slowness is applied

    @property
    def machines(self) -> list[str]:
        return [f"{self.name} {number + 1}" for number in range(len(self.shifts_a_day))]


# The centres are in the usual order of a route.
_CENTRES = (
    _Centre("Saw", shifts_a_day=(2, 2), longest_unit_time=3),
    _Centre("Lathe", shifts_a_day=(2, 2, 2, 1), longest_unit_time=5),
    _Centre("Mill", shifts_a_day=(2, 2, 2, 1), longest_unit_time=5),
    _Centre("Furnace", shifts_a_day=(3, 3), longest_unit_time=4),
    _Centre("Grinder", shifts_a_day=(2, 2, 2), longest_unit_time=4),
    _Centre("Paint", shifts_a_day=(2, 2, 2), longest_unit_time=4),
)
_SLOWNESS_PERCENT = Span(100, 160)  # of a machine
_SETUPS = Span(20, 70)
_SKIPPED_CENTRES = (0, 0, 1, 1, 2, 3)  # each entry is as likely as any other
_SPARE_LOTS = Span(1, 3)  # that an order may use beyond those that it needs to fit the shifts
_WEIGHTS = (1, 1, 1, 2, 4)
_SERVICE_LENGTH = 240  # for which each machine is down, once

_FAMILY_COUNT = 10
_FIRST_SETUP = 30
_CHANGEOVER_WITHIN_A_FAMILY = 10
_CHANGEOVERS_BETWEEN_FAMILIES = Span(30, 80)

# These two count in percent of the days for which the busiest centre has work.
_RELEASE_PERCENT = Span(0, 50)
_LEAD_TIME_PERCENT = Span(20, 90)


def factory_instance(seed: int = 1, jobs: int = 60) -> Instance:
    """Draw a shop of 18 machines in six centres, with due dates that are hard to keep. More `jobs` take more weeks."""
    dice = Dice(as_count(seed, "instance.seed", least=0, most=MOST_SEED))
    jobs = as_count(jobs, "instance.jobs")
    shifts_a_day: dict[str, int] = {}
    for centre in _CENTRES:
        shifts_a_day.update(zip(centre.machines, centre.shifts_a_day, strict=True))
    machines = list(shifts_a_day)
    limits.within(len(machines) * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", "ask for fewer jobs")

    slowness = {machine: dice.between(*_SLOWNESS_PERCENT) for machine in machines}
    orders = [_order(f"SO-{1001 + number}", slowness, dice) for number in range(jobs)]
    days = 1 + max(_days_of_work(orders, centre) for centre in _CENTRES)
    holiday = morning(dice.between(1, days))
    families = [dice.between(0, _FAMILY_COUNT - 1) for _ in orders]
    return Instance(
        name=f"factory_{jobs}_{seed}",
        machines=machines,
        jobs=[_with_dates(order, days, dice) for order in orders],
        shift_length=SHIFT,
        changeovers={machine: _changeovers(families, dice) for machine in machines},
        calendars={machine: _calendar(shifts_a_day[machine], holiday, days, dice) for machine in machines},
        power={machine: Power(busy=dice.between(5, 40), idle=dice.between(1, 4)) for machine in machines},
        start=MONDAY_MORNING,
        time_unit="minutes",
    )


def _order(name: str, slowness: dict[str, int], dice: Dice) -> Job:
    """Draw an order that may use enough lots for each to fit a shift, on the fastest machine of every step."""
    demand = 10 * dice.between(6, 36)
    steps = [_step(centre, slowness, dice) for centre in _route(dice)]
    slowest_unit_time = max(min(int(option.unit_time) for option in step.options) for step in steps)
    largest_lot = (SHIFT - _CHANGEOVERS_BETWEEN_FAMILIES.high) // slowest_unit_time
    max_lots = ceil_div(demand, largest_lot) + dice.between(*_SPARE_LOTS)
    return Job(name, demand, max_lots, steps)


def _route(dice: Dice) -> list[_Centre]:
    """Draw a route that skips up to three centres. In one route of three, two neighbouring centres change places."""
    skipped = dice.shuffled(_CENTRES)[: dice.choice(_SKIPPED_CENTRES)]
    route = [centre for centre in _CENTRES if centre not in skipped]
    place = dice.between(1, 3 * (len(route) - 1))
    if place < len(route):
        route[place - 1], route[place] = route[place], route[place - 1]
    return route


def _step(centre: _Centre, slowness: dict[str, int], dice: Dice) -> Alternatives:
    """Draw a step that some machines of a centre can do, each at its own speed."""
    base_unit_time = dice.between(1, centre.longest_unit_time)
    setup = dice.between(*_SETUPS)
    machines = dice.shuffled(centre.machines)
    option_count = dice.between(min(2, len(machines) - 1), len(machines))
    options = []
    for machine in sorted(machines[:option_count]):
        unit_time = (base_unit_time * slowness[machine] + 50) // 100  # to the nearest minute
        options.append(Operation(machine, unit_time, setup))
    return Alternatives(options)


def _days_of_work(orders: list[Job], centre: _Centre) -> int:
    """Return about how many whole days a centre needs for the orders, at mean speeds and with the longest setups."""
    machines = centre.machines
    work = 0
    for order in orders:
        for step in order.operations:
            if step.options[0].machine in machines:
                unit_times = [int(option.unit_time) for option in step.options]
                work += order.demand * sum(unit_times) // len(unit_times) + _SETUPS.high
    return work // (SHIFT * sum(centre.shifts_a_day))


def _with_dates(order: Job, days: int, dice: Dice) -> Job:
    """Give an order a release, a due date at the end of a second shift, and a weight."""
    release_day = days * dice.between(*_RELEASE_PERCENT) // 100
    if dice.between(1, 5) <= 2:  # two orders in five are there from the start
        release_day = 0
    due_day = release_day + days * dice.between(*_LEAD_TIME_PERCENT) // 100
    return replace(order, release=morning(release_day), due=morning(due_day) + 2 * SHIFT, weight=dice.choice(_WEIGHTS))


def _changeovers(families: list[int], dice: Dice) -> Changeovers:
    """Draw one machine's changeovers, which depend only on the `families` of the two orders."""

    def between_families(previous: int, family: int) -> int:
        return _CHANGEOVER_WITHIN_A_FAMILY if previous == family else dice.between(*_CHANGEOVERS_BETWEEN_FAMILIES)

    all_families = range(_FAMILY_COUNT)
    times = [[between_families(previous, family) for family in all_families] for previous in all_families]
    matrix = [[times[previous][family] for family in families] for previous in families]
    for order, row in enumerate(matrix):
        row[order] = 0
    return Changeovers([_FIRST_SETUP] * len(families), matrix)


def _calendar(shifts_a_day: int, holiday: int, days: int, dice: Dice) -> Calendar:
    """Return a machine's working week, which is closed on the holiday and for one service within so many days."""
    service = morning(dice.between(0, days)) + HOUR * dice.between(0, 12)
    closed = [(service, service + _SERVICE_LENGTH), (holiday, holiday + DAY)]
    return Calendar(working_shifts(shifts_a_day), WEEK, closed)
