"""The project's own benchmark: 24 shops in which no machine is the one bottleneck."""

from lsjsp.instances.dice import Dice
from lsjsp.model.instance import Instance, Job
from lsjsp.model.steps import Operation
from lsjsp.model.values import as_count

SIZES = ((6, 5, 3), (12, 8, 4), (24, 12, 5))  # jobs, machines and lots
EACH = 8
_SEED = 7_000
_EVEN = 0.01  # from the mean processing of a machine, unless its few visits cannot reach that


def balanced_instance(number: int) -> Instance:
    """1 to 8 are small, 9 to 16 middling and 17 to 24 large. Odd ones are for development, and even ones for tests.

    Times have the thesis's ranges, and a route leaves out at most a quarter of the machines. These shops never change.
    """
    number = as_count(number, "instance.number", most=EACH * len(SIZES))
    (jobs, machines, lots), dice = SIZES[(number - 1) // EACH], Dice(_SEED + number)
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
    return Instance(f"balanced{number:02}", list(changeovers), made, 960, changeovers)
