"""The bounds on the makespan that cost time, against optima that were found without them."""

import threading
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import CASES, exact, problem, shop_seeds
from mixed_shops import mixed_problem

from lsjsp import Budget, Instance, Job, Operation, Problem, make_solver, random_instance, solve
from lsjsp.instances.balanced import balanced_instance
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.bounds.energetic.intervals import rounding_tables
from lsjsp.solvers.bounds.energetic.relaxation import EnergeticRelaxation, least_energetic_cells
from lsjsp.solvers.bounds.windows.bottleneck import Bottleneck, unavoidable_visits
from lsjsp.solvers.bounds.windows.relaxation import WindowRelaxation


def of_windows(ticks, ceiling):
    for machine in range(ticks.machine_count):
        if (
            ticks.rules.must_fit_windows
            and ticks.windows(machine).longest < 10**6
            and unavoidable_visits(ticks, machine)
        ):
            yield from WindowRelaxation(Bottleneck(ticks, machine), 1, bool).bounds(ceiling)


def energetic(ticks, ceiling):
    return EnergeticRelaxation(ticks, bool).bounds(0, ceiling) if least_energetic_cells(ticks) < inf else ()


def assert_true_and_of_use(solved, *least_gains):
    """Each bound starts from nothing, and is free to pass the optimum."""
    solved = [(case, ticks_of(case), best) for case, best in solved if best]
    for relaxation, least in zip((of_windows, energetic), least_gains, strict=True):
        gains = 0
        for case, ticks, best in solved:
            bound = ticks.to_time(max(relaxation(ticks, int(2 * best / ticks.tick) + 9), default=0))
            assert bound <= best, case
            gains += bound > case.lower_bound
        assert gains >= least


def test_they_never_pass_brute_force():
    assert_true_and_of_use([(tiny_problem(seed), tiny_optimum(seed)) for seed in shop_seeds(100)], 10, 5)


@pytest.mark.slow
def test_they_never_pass_cpsat_under_any_mix_of_rules():
    cases = [replace(mixed_problem(seed, 14, 5), objective="makespan") for seed in shop_seeds(300)]
    cases = [case for case in cases if case.shifts or least_energetic_cells(ticks_of(case)) < inf]
    proofs = [(case, solve(case, exact("cpsat", "dispatch"))) for case in cases]
    assert {proof.status for _, proof in proofs} == {"optimal", "infeasible"}
    assert_true_and_of_use([(case, proof.makespan) for case, proof in proofs], 30, 1)


def test_they_never_pass_the_optima_of_the_thesis():
    assert_true_and_of_use([(problem("small", *case[:3]), case[3]) for case in CASES], 3, 3)


@pytest.mark.parametrize("shift", [1, 7, 12, 60])
def test_lengths_that_fit_together_still_do_when_rounded(shift):
    for rounded in rounding_tables(shift):
        a, b = np.nonzero(np.add.outer(*[np.arange(shift + 1)] * 2) <= shift)
        assert (rounded[a] + rounded[b] <= rounded[a + b]).all() and (np.diff(rounded) >= 0).all()


@pytest.mark.parametrize("solver", ["ga", "cpsat"])
def test_a_shop_without_one_bottleneck_gets_a_higher_bound(solver):
    case = Problem(balanced_instance(3), "basic")
    share = {"search": {"bounding": 1}} if solver == "ga" else {}
    stop, better = threading.Event(), 1.05 * case.lower_bound
    budget = Budget(evaluations=10**8, interrupted=stop.is_set)
    found = solve(
        case, make_solver(solver, **share), budget, 0, lambda point: (point.bound or 0) > better and stop.set()
    )
    assert better < found.lower_bound < found.makespan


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
        best = solve(case, "cpsat", Budget(evaluations=3000), initial=found.schedule)
        assert found.lower_bound <= best.makespan <= found.makespan
