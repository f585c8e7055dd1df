"""The bound that counts what windows waste, against optima that were found without it."""

from dataclasses import replace

import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import CASES, exact, problem
from mixed_shops import mixed_problem

from lsjsp import Budget, Instance, Job, Operation, Problem, make_solver, random_instance, solve
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.bounds.machine import Machine, bound_visits
from lsjsp.solvers.bounds.relaxation import Relaxation


def relaxed(case, optimum):
    """Of every machine, each from nothing, and free to pass the optimum."""
    ticks, found = ticks_of(case), [0]
    for machine in range(ticks.machines):
        if ticks.rules.fits and ticks.windows(machine).longest < 10**6 and bound_visits(ticks, machine):
            found += Relaxation(Machine(ticks, machine), 1, bool).bounds(int(2 * optimum / ticks.tick) + 9)
    return ticks.to_time(max(found))


def assert_true_and_of_use(solved, least_gains):
    bounds = [(relaxed(case, best), case, best) for case, best in solved if best]
    assert [case for bound, case, best in bounds if bound > best] == []
    assert sum(bound > case.lower_bound for bound, case, _ in bounds) >= least_gains


def test_it_never_passes_brute_force():
    seeds = [seed for seed in range(200) if tiny_problem(seed).shifts]
    assert_true_and_of_use([(tiny_problem(seed), tiny_optimum(seed)) for seed in seeds], 5)


def test_it_never_passes_cpsat_under_any_mix_of_rules():
    cases = [replace(mixed_problem(seed, 14, 5), objective="makespan") for seed in range(300)]
    proofs = [(case, solve(case, exact("cpsat", "dispatch"))) for case in cases if case.shifts]
    assert {proof.status for _, proof in proofs} == {"optimal", "infeasible"}
    assert_true_and_of_use([(case, proof.makespan) for case, proof in proofs], 15)


def test_it_never_passes_the_optima_of_the_thesis():
    assert_true_and_of_use([(problem("small", *case[:3]), case[3]) for case in CASES], 2)


def test_it_proves_that_three_lots_of_six_need_three_shifts_of_ten():
    jobs = [Job(name, 1, 1, [Operation("M", 5, 1)]) for name in "abc"]
    case = Problem(Instance("three", ["M"], jobs, 10), "shifts")
    result = solve(case)
    assert (case.lower_bound, result.lower_bound, result.status) == (18, 26, "optimal")
    assert solve(case, make_solver("ga", search={"bounding": 0}), Budget(evaluations=10**6)).lower_bound == 18


@pytest.mark.parametrize(("name", "outside_schedule"), [("large", 40089), ("wide", 19341)])
def test_it_closes_much_of_the_distance(name, outside_schedule):
    case = problem(name, "shifts")
    gained = (
        solve(case, make_solver("ga", search={"bounding": 1}), Budget(evaluations=2_500_000)).lower_bound
        - case.lower_bound
    )
    assert 0.3 < gained / (outside_schedule - case.lower_bound) <= 1


def test_a_prohibitive_changeover_or_a_fine_tick_does_no_harm():
    shop = random_instance(3, 2, 5)
    table = shop.changeovers["M0"]
    barred = replace(table, matrix=[[0, 10**12, 60], *table.matrix[1:]])
    for changed in (replace(shop, changeovers={**shop.changeovers, "M0": barred}), shop.override(shift_length=480.001)):
        case = Problem(changed, "shifts_seqdep")
        found = solve(case, make_solver("ga", search={"bounding": 1}), Budget(evaluations=60_000))
        assert found.lower_bound <= solve(case, "cpsat").makespan <= found.makespan
