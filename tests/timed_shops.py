"""Tiny shops in which a rule of time, of people's hours or of outside work meets one other rule.

Their times are so small that `flow_shops.Simulation` can try every decision at every moment. Such a rule is one of
`TIMED_RULES`; a measure counts as a rule, and so joins the objective.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations, product

from flow_shops import PERIOD, Simulation
from paired_shops import RULES, rule_settings

from lsjsp import (
    Alternatives,
    Calendar,
    Changeovers,
    Instance,
    Job,
    MachineState,
    Objective,
    Operation,
    Power,
    Problem,
    Reconfigurations,
    UnderWay,
)

DATE_MEASURES = ("max_tardiness", "tardy_jobs", "earliness")
PLAIN_MEASURES = ("tardiness", "flow_time", "setup_time", "lots", "energy")
TIMED_RULES = ("max_wait", "deadline", "hours", "outside", *DATE_MEASURES)
_ALL_PAIRS = [*product(TIMED_RULES, (*RULES, *PLAIN_MEASURES)), *combinations(TIMED_RULES, 2)]
TIMED_PAIRS = [pair for pair in _ALL_PAIRS if pair != ("max_wait", "variable")]

# The number of steps and the most lots of each job.
_SHAPES = [[(2, 2), (1, 1)], [(2, 2), (2, 1)], [(2, 1), (2, 1), (1, 1)], [(3, 2)], [(3, 1), (1, 2)], [(3, 1), (2, 1)]]
_OUTSIDE = "X"


def timed_problem(rules, seed, scale=1):
    """Return a problem with these rules. It may have no schedule.

    Any rules may be given. A `scale` above 1 multiplies the jobs and their units, which is too much for brute force.
    """
    rng = random.Random(f"{rules} {seed}")
    machines = ["A", "B", "C"][: rng.choice([2, 2, 3])]
    shapes = [shape for _ in range(scale) for shape in rng.choice(_SHAPES)]
    if len(shapes) == 1 and {"after", "needs"} & set(rules):
        shapes = _SHAPES[0]
    jobs = [_job(f"J{number}", rules, shape, machines, scale, rng) for number, shape in enumerate(shapes)]
    if "needs" in rules:
        each = rng.randint(1, jobs[0].demand)
        jobs[1] = replace(jobs[1], demand=rng.randint(1, jobs[0].demand // each), needs={"J0": each}, under_way=())
    if "after" in rules:
        jobs[-1] = replace(jobs[-1], after=[rng.choice(jobs[:-1]).name])
    outside = [_OUTSIDE] if "outside" in rules else []
    tables = _tables(rules, machines, outside, jobs, rng)
    instance = Instance("timed", machines + outside, jobs, PERIOD, outside=outside, **tables)
    return Problem(instance, **rule_settings(rules), objective=_objective(rules, rng))


@cache
def timed_optimum(rules, seed):
    """Return the optimum by brute force, or None if there is no schedule."""
    return Simulation(timed_problem(rules, seed)).optimum()


def _objective(rules, rng):
    weights = {name: rng.randint(1, 3) for name in (*DATE_MEASURES, *PLAIN_MEASURES) if name in rules}
    if not weights:
        return Objective(**{rng.choice(["makespan", "makespan", "flow_time", "tardiness"]): 1})
    if list(weights) == ["earliness"]:  # alone, it is 0 unless something keeps the jobs from being late
        weights[rng.choice(["makespan", "tardiness", "tardiness"])] = rng.randint(1, 3)
    return Objective(**weights)


def _job(name, rules, shape, machines, scale, rng):
    step_count, max_lots = shape
    places = rng.sample(machines, len(machines)) * 2 if rng.random() < 0.7 else rng.choices(machines, k=3)
    if "outside" in rules and (name == "J0" or rng.random() < 0.7):
        places[rng.randrange(step_count)] = _OUTSIDE
    all_machines = [*machines, _OUTSIDE] if "outside" in rules else machines
    steps = [_step(rules, place, all_machines, rng) for place in places[:step_count]]
    has_due_date = name == "J0" or rng.random() < 0.85
    job = Job(
        name,
        rng.randint(max_lots, 3 * scale),
        max_lots,
        steps,
        due=rng.randint(2, 14 * scale**2) if has_due_date else None,
        weight=rng.choice([0, 1, 1, 1, 2, 2, 3]),
    )
    if "deadline" in rules and rng.random() < 0.7:
        job = replace(job, deadline=(2 * step_count + rng.randint(1, 10)) * scale**2)
    if "releases" in rules:
        job = replace(job, release=rng.choice([0, 2, 6]))
    if "lot_sizes" in rules:
        job = replace(job, **rng.choice([{"min_lot_size": 2}, {"lot_multiple": 2}, {"max_lot_size": 2 * scale}]))
    if "under_way" in rules:
        step = rng.randint(2, step_count + 1)
        batches = rng.choice([0, 1, 1, 2]) if job.demand > 1 else rng.choice([0, 1])
        begun = [UnderWay(step, rng.randint(1, job.demand // batches), rng.choice([0, 2, 5])) for _ in range(batches)]
        job = replace(job, under_way=begun)
    return job


def _step(rules, machine, all_machines, rng):
    machines = [machine]
    if "alternatives" in rules and rng.random() < 0.5:
        machines.append(rng.choice([other for other in all_machines if other != machine]))
    return Alternatives(
        [_option(rules, machine, rng) for machine in machines],
        rng.choice([0, 1, 3]) if "transfers" in rules else 0,
        max_wait=rng.choice([0, 0, 0, 1, 2, None]) if "max_wait" in rules else None,
    )


def _option(rules, machine, rng):
    holds = {"Setter": "setup"} if "setters" in rules else {}
    if "operators" in rules:
        holds["Operator"] = "all"
    if "hours" in rules and not holds:
        holds["Operator"] = rng.choice(["setup", "all"])
    is_outside = machine == _OUTSIDE
    return Operation(
        machine,
        rng.choice([0, 1, 2, 3] if is_outside else [0, 1, 1, 1, 2]),
        rng.choice([0, 0, 1, 2]),
        configuration=rng.choice("xy") if "configurations" in rules and not is_outside else None,
        uses={resource: hold for resource, hold in holds.items() if rng.random() < 0.8},
        units_per_cycle=rng.choice([1, 2, 3]) if "cycles" in rules else 1,
    )


def _calendar(rng):
    windows = rng.choice([[(0, 5)], [(2, 8)], [(0, 3), (3, 8)], [(0, 2), (3, 7)], [(4, 8)]])
    return Calendar(windows, PERIOD, rng.choice([[], [], [(5, 10)]]))


def _units(rules, rng):
    """Return a resource's count, or the hours of each unit. Some hours end for good."""
    count = rng.choice([1, 1, 2])
    if "hours" not in rules:
        return count
    first_unit = rng.choice([_calendar(rng), _calendar(rng), Calendar([(0, 3), (5, 15)]), Calendar([(3, None)])])
    return [first_unit, rng.choice([_calendar(rng), _calendar(rng), None])][:count]


def _tables(rules, machines, outside, jobs, rng):
    def changeovers():
        rows = [[rng.choice([0, 1, 1, 3]) for _ in jobs] for _ in range(len(jobs) + 1)]
        return Changeovers(rows[0], rows[1:])

    def reconfigurations():
        return Reconfigurations("x", {"x": {"y": rng.choice([1, 3])}, "y": {"x": rng.choice([0, 2])}})

    def state(machine):
        job = rng.choice(jobs)
        free = rng.choice([0, 2, 5])
        holds = {"Operator": [(0, free)]} if free and machine == "A" else {}
        return MachineState(free, job.name, rng.randint(1, len(job.operations)), holds=holds)

    power = {machine: Power(rng.randint(1, 4), rng.randint(0, 2)) for machine in machines}
    power |= {machine: Power(rng.randint(0, 2)) for machine in outside}
    tables = {"power": power, "resources": {"Setter": _units(rules, rng), "Operator": _units(rules, rng)}}
    if "changeovers" in rules:
        tables["changeovers"] = {machine: changeovers() for machine in machines}
    if "configurations" in rules:
        tables["reconfigurations"] = {machine: reconfigurations() for machine in machines}
    if "busy_machines" in rules:
        tables["machine_states"] = {machine: state(machine) for machine in machines + outside}
    if "calendars" in rules:
        tables["calendars"] = {machine: _calendar(rng) for machine in machines + outside if rng.random() < 0.75}
    elif "shifts" in rules:  # work pauses outside even then
        tables["calendars"] = {machine: _calendar(rng) for machine in outside if rng.random() < 0.6}
    return tables
