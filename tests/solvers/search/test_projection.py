"""The projections, on shops that are built around a schedule without any idle time."""

from itertools import pairwise

import numpy as np
from helpers import shop_seeds
from mixed_shops import mixed_problem

from lsjsp import Budget, Instance, Job, Operation, Problem, check, make_solver, solve
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.search.projection.parameters import ProjectionParameters
from lsjsp.solvers.search.projection.search import Projection

HORIZON = 100_000


def full_shop(machine_count, steps, seed):
    """Cut each machine's time at random, and give each piece to the job that became free last before it."""
    rng = np.random.default_rng(seed)
    pieces = []
    for machine in range(machine_count):
        cuts = [0, *sorted(rng.choice(np.arange(1, HORIZON), steps - 1, replace=False).tolist()), HORIZON]
        pieces += [(begin, end, f"M{machine}") for begin, end in pairwise(cuts)]
    routes = []
    for begin, end, machine in sorted(pieces):
        free = [route for route in routes if route[-1][1] <= begin and route[-1][2] != machine]
        if not free:
            routes.append([])
        (min(free, key=lambda route: route[-1][1]) if free else routes[-1]).append((begin, end, machine))
    jobs = [
        Job(f"J{j}", 1, 1, [Operation(m, end - begin) for begin, end, m in route]) for j, route in enumerate(routes)
    ]
    return Problem(Instance("full", [f"M{machine}" for machine in range(machine_count)], jobs))


def test_it_finds_the_optimum_that_tabu_search_is_far_from():
    case, budget = full_shop(60, 50, seed=0), Budget(evaluations=100_000)
    assert solve(case, "ga", budget).makespan == HORIZON
    assert solve(case, make_solver("ga", search={"projection": False}), budget).makespan > 1.1 * HORIZON


def test_its_schedules_are_valid_under_every_rule_that_it_takes():
    checked = 0
    for seed in shop_seeds(600):
        case = mixed_problem(seed, room=60, most_jobs=8)
        if case.why_infeasible or not Projection.support.covers(ticks := ticks_of(case)):
            continue
        shop = build_shop(ticks)
        start = random_dispatch(shop, np.random.default_rng(seed))
        search = Projection(shop, start, start.makespan * 9 // 10, ProjectionParameters())
        search.advance(20, 0.0, 0)
        schedule = to_schedule(case, shop, search.best())
        assert not check(case, schedule) and schedule.makespan == ticks.to_time(search.value), seed
        checked += 1
    assert checked > 3


def test_a_dispatch_keeps_all_machines_busy_however_many_jobs_are_listed_machine_by_machine():
    rng = np.random.default_rng(0)
    machines = [f"M{number}" for number in range(10)]
    steps = [Operation(machine, int(time)) for machine in machines for time in rng.integers(1, 100, 1000)]
    case = Problem(Instance("many", machines, [Job(f"J{j}", 1, 1, [step]) for j, step in enumerate(steps)]))
    assert solve(case, "dispatch").makespan == case.lower_bound
