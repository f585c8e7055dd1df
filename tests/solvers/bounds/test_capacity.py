"""Prices on capacity never prove more than the optimum, and say much where jobs queue."""

from dataclasses import replace

import pytest
from flow_shops import equipped_problem, flow_problem, simulated_optimum, working_problem
from helpers import shop_seeds
from mixed_shops import mixed_optimum, mixed_problem

from lsjsp import Budget, Instance, Job, Objective, Operation, Problem, builtin_instance, make_solver, solve
from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.bounds.capacity.relaxation import CapacityRelaxation


def priced(case, horizon, known, rounds=40):
    ticks = ticks_of(case)
    return ticks.to_value(lower_bound(ticks, CapacityRelaxation(ticks, horizon, 300).bound(known, rounds, bool)))


@pytest.mark.parametrize("make", [mixed_problem, flow_problem, equipped_problem, working_problem])
def test_no_bound_exceeds_the_optimum_of_brute_force(make):
    tried = 0
    for seed in shop_seeds(300 if make is mixed_problem else 75):
        case = make(seed)
        if (
            not case.why_infeasible
            and (ticks := ticks_of(case)).routes
            and any(ticks.goal.tardiness + ticks.goal.flow_time)
        ):
            best = mixed_optimum(seed) if make is mixed_problem else simulated_optimum(make, seed)
            tried += best is not None
            assert best is None or priced(case, 8 + seed % 20, int(2 * best) + 1) <= best, seed
    assert tried >= 10


def test_a_queue_at_one_machine_is_priced_near_its_optimum():
    jobs = tuple(Job(str(j), 1, 1, (Operation("M", 10),), due=50) for j in range(20))
    case, best = Problem(Instance("queue", ("M",), jobs), "basic", objective="tardiness"), sum(range(10, 151, 10))
    ticks = ticks_of(case)
    assert 0.8 * best <= ticks.to_value(CapacityRelaxation(ticks, 20).bound(200, 300, bool)) <= best


@pytest.mark.parametrize("unit", [1, 10**8])
def test_a_queue_is_priced_with_its_releases_and_the_steps_behind_it(unit):
    """Ten jobs come at 100, queue at M, and then take 30 each on a machine of their own."""
    routes = {str(j): (Operation("M", 10 * unit), Operation(f"own{j}", 30 * unit + 1)) for j in range(10)}
    jobs = tuple(Job(name, 1, 1, route, release=100 * unit, due=140 * unit + 1) for name, route in routes.items())
    case = Problem(Instance("queue", ("M", *(f"own{j}" for j in range(10))), jobs), "basic", objective="tardiness")
    ticks, best = ticks_of(case), unit * sum(range(0, 91, 10))
    assert 0.85 * best <= ticks.to_value(CapacityRelaxation(ticks, 232 * unit).bound(2 * best, 400, bool)) <= best


def test_no_bound_exceeds_what_ga_finds_in_larger_shops():
    tried = 0
    for seed in shop_seeds(30):
        case = replace(mixed_problem(seed, room=60, most_jobs=8), objective=Objective(flow_time=1))
        if not case.why_infeasible and (ticks := ticks_of(case)).routes:
            found = solve(case, make_solver("ga", search={"bounding": 0}), Budget(evaluations=20_000))
            if found.schedule:
                tried, horizon = tried + 1, int(found.makespan / ticks.tick)
                assert priced(case, horizon, int(found.objective / ticks.goal.tick), 100) <= found.objective, seed
    assert tried >= 10


def test_a_run_reports_the_bound():
    case = Problem(builtin_instance("workshop"), "shifts", objective="tardiness")
    result = solve(case, make_solver("ga", search={"bounding": 1.0}), Budget(evaluations=300_000))
    assert 2 * case.lower_bound < result.lower_bound < result.objective
