"""Tiny shops in which two chosen rules both matter.

A shop that mixes all rules at random seldom has a given pair of them on one machine, with times that count.
"""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np

import lsjsp
from lsjsp import (
    Alternatives,
    Calendar,
    Changeovers,
    Instance,
    Job,
    MachineState,
    Operation,
    Power,
    Problem,
    Reconfigurations,
    UnderWay,
)

RULES = (
    *("alternatives", "transfers", "releases", "lot_sizes", "cycles", "configurations", "setters", "operators"),
    *("after", "needs", "under_way", "busy_machines", "calendars", "shifts", "changeovers"),
    *("overtaking", "equal", "variable", "together", "no_idling", "detached", "new_step", "new_job", "fixed_lots"),
)
_EXCLUSIVE = [{"equal", "variable"}, {"new_step", "new_job"}, {"shifts", "no_idling"}]
PAIRS = [pair for pair in combinations(RULES, 2) if set(pair) not in _EXCLUSIVE]
OBJECTIVES = ("makespan", "makespan", "makespan", "tardiness", "flow_time", "setup_time", "lots", "energy")


def paired_problem(rules, seed):
    """Return a problem with these rules and no others."""
    rng = random.Random(f"{rules} {seed}")
    machines = ["A", "B", "C"][: rng.randint(2, 3)]
    routes = (_tangled_routes if seed % 3 == 0 else _one_long_route)(rules, machines, rng)
    jobs = [_job(f"J{number}", rules, route, rng) for number, route in enumerate(routes)]
    if "needs" in rules:
        each = rng.randint(1, jobs[0].demand)
        assembly = replace(jobs[1], demand=rng.randint(1, jobs[0].demand // each), needs={"J0": each}, under_way=())
        jobs[1] = assembly
    if "after" in rules:
        jobs[-1] = replace(jobs[-1], after=[rng.choice(jobs[:-1]).name])
    instance = Instance("paired", machines, jobs, rng.choice([24, 32, 48]), **_tables(rules, machines, jobs, rng))
    return Problem(instance, **rule_settings(rules), objective=OBJECTIVES[seed % len(OBJECTIVES)])


def rule_settings(rules):
    """Return the arguments of `Problem` that switch on those of the rules that belong to the variant."""
    variant = "_".join(name for name, rule in (("shifts", "shifts"), ("seqdep", "changeovers")) if rule in rules)
    return {
        "variant": variant or "basic",
        "overtaking": "overtaking" in rules,
        "lots": next((rule for rule in rules if rule in ("equal", "variable")), "consistent"),
        "intermingling": "together" not in rules,
        "idling": "no_idling" not in rules,
        "detached": "detached" in rules,
        "fixed_lots": "fixed_lots" in rules,
        "setups": next((rule for rule in rules if rule in ("new_step", "new_job")), "every_lot"),
    }


def best_sampled(problem, samples=1500):
    """Return the best of many random schedules, or None. No bound steers or stops this search."""
    keys = lsjsp.RandomKeys(problem)
    candidates = np.random.default_rng(0).random((samples, keys.size))
    candidates[::2] *= np.random.default_rng(1).random(candidates[::2].shape) < 0.7  # some lots stay empty
    return keys.schedule(candidates[keys.evaluate(candidates).argmin()])


def _tangled_routes(rules, machines, rng):
    def step():
        count = rng.choice([1, 2]) if "alternatives" in rules else 1
        return _step(rules, rng.sample(machines, count), rng)

    return [[step() for _ in range(rng.choice([1, 2, 2, 3]))] for _ in range(rng.choice([2, 2, 3]))]


def _one_long_route(rules, machines, rng):
    """Return a route over all machines, and single steps that can slip in ahead of it. Bounds are tight there."""
    count = len(machines) if "alternatives" in rules else 1
    short_routes = [[_step(rules, rng.sample(machines, count), rng)] for _ in range(rng.choice([1, 1, 2]))]
    return [[_step(rules, [machine], rng) for machine in machines], *short_routes]


def _job(name, rules, steps, rng):
    job = Job(
        name, rng.randint(1, 6), rng.choice([1, 1, 2, 3]), steps, due=rng.randint(0, 40), weight=rng.randint(1, 3)
    )
    if "releases" in rules:
        job = replace(job, release=rng.choice([0, 5, 20]))
    if "lot_sizes" in rules:
        sizes = rng.choice([{"min_lot_size": 2}, {"lot_multiple": 2}, {"max_lot_size": 3, "max_lots": 3}])
        job = replace(job, **sizes)
    if "under_way" in rules and rng.random() < 0.7:
        begun = UnderWay(rng.randint(2, len(steps) + 1), rng.randint(1, job.demand), rng.choice([0, 4, 20]))
        job = replace(job, under_way=[begun])
    return job


def _step(rules, machines, rng):
    options = [_option(rules, machine, rng) for machine in machines]
    return Alternatives(options, rng.choice([0, 3, 12]) if "transfers" in rules else 0)


def _option(rules, machine, rng):
    holds = {"Setter": "setup"} if "setters" in rules else {}
    holds |= {"Operator": "all"} if "operators" in rules else {}
    return Operation(
        machine,
        rng.choice([0, 1, 2, 4, 6]),
        rng.choice([0, 0, 2, 7]),
        configuration=rng.choice("xyy") if "configurations" in rules else None,
        uses={resource: hold for resource, hold in holds.items() if rng.random() < 0.8},
        units_per_cycle=rng.choice([1, 2, 3]) if "cycles" in rules else 1,
    )


def _tables(rules, machines, jobs, rng):
    def changeovers():
        rows = [[rng.choice([0, 1, 4, 12]) for _ in jobs] for _ in range(len(jobs) + 1)]
        return Changeovers(rows[0], rows[1:])

    def calendar():
        windows = rng.choice([[(0, 30)], [(6, 40)], [(0, 14), (14, 36)], [(0, 8), (15, 38)]])
        return Calendar(windows, 40, rng.choice([[], [(10, 17)]]))

    def reconfigurations():
        return Reconfigurations("x", {"x": {"y": rng.choice([2, 10])}, "y": {"x": rng.choice([0, 3, 10])}})

    def state():
        job = rng.choice(jobs)
        return MachineState(rng.choice([0, 3, 15]), job.name, rng.randint(1, len(job.operations)))

    tables = {"power": {machine: Power(rng.randint(1, 4), rng.randint(0, 2)) for machine in machines}}
    tables["resources"] = {"Setter": 1, "Operator": rng.randint(1, len(machines) - 1)}
    for rule, name, make in (
        ("changeovers", "changeovers", changeovers),
        ("calendars", "calendars", calendar),
        ("configurations", "reconfigurations", reconfigurations),
        ("busy_machines", "machine_states", state),
    ):
        if rule in rules:
            tables[name] = {machine: make() for machine in machines}
    return tables
