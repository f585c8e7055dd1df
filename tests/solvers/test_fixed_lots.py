"""`variant.fixed_lots`: every job uses all its lots."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from brute_force import optimum, splits, tiny_problem
from helpers import VARIANTS, problem, shop_seeds
from paired_shops import PAIRS, paired_problem
from solver_checks import assert_hints_hold, assert_searches_hold

from lsjsp import Budget, InputError, Instance, Job, Operation, Problem, Schedule, Task, check, random_instance, solve
from lsjsp.solvers.api import BUILT_IN


def lots_at_each_step(schedule):
    return set(Counter((task.job, task.step) for task in schedule).values())


@pytest.mark.slow
def test_the_optima_are_those_of_brute_force():
    dearer = 0
    for seed in shop_seeds(48):
        free = tiny_problem(seed)
        case = replace(free, fixed_lots=True)
        best = optimum(case)
        assert [solve(case, solver).makespan for solver in ("milp", "cpsat")] == [best, best], seed
        if best is not None:
            assert case.lower_bound <= best == solve(case, "ga", Budget(evaluations=100_000)).makespan, seed
            dearer += best > optimum(free)
    assert dearer > 5, "the rule must matter"


def test_the_checker_asks_for_as_many_lots_as_the_sizes_allow():
    for demand, least, multiple in product(range(1, 10), range(1, 5), range(1, 4)):
        job = Job("A", demand, 4, [Operation("M", 1, 0)], min_lot_size=least, lot_multiple=multiple)
        free = Problem(Instance("one", ["M"], [job]))
        schedules = [one_after_another(sizes) for sizes in splits(job)]
        valid = [schedule for schedule in schedules if not check(free, schedule)]
        most = max(len(schedule.tasks) for schedule in valid)
        case = replace(free, fixed_lots=True)
        assert all((len(schedule.tasks) == most) == (not check(case, schedule)) for schedule in valid), job
        assert len(solve(case, "dispatch").schedule.tasks) == most


def one_after_another(sizes):
    begins = [sum(sizes[:lot]) for lot in range(len(sizes))]
    lots = enumerate(zip(begins, sizes, strict=True), 1)
    return Schedule(Task("A", lot, 1, "M", size, begin, begin, begin + size) for lot, (begin, size) in lots)


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if "fixed_lots" in pair], ids="+".join)
def test_it_combines_with_every_other_rule(pair):
    for seed in shop_seeds(8):
        case = paired_problem(pair, seed)
        assert_searches_hold(case, seed)
        assert_hints_hold(case)


@pytest.mark.parametrize("solver", sorted(BUILT_IN.keys() - {"ga_thesis", "nsga2", "spea2", "moead"}))
def test_every_solver_keeps_lots_that_only_cost_setups(solver):
    shop = random_instance(6, 4, seed=2, setup_ratio=2)
    result = solve(Problem(shop, fixed_lots=True), solver, Budget(seconds=1, evaluations=20_000))
    assert lots_at_each_step(result.schedule) == {3}


@pytest.mark.parametrize(("variant", "lots"), list(product(VARIANTS, ("consistent", "equal", "variable"))))
def test_the_ga_keeps_them_on_a_larger_shop(variant, lots):
    shop = random_instance(14, 6, seed=1, setup_ratio=0.4).override(max_lots=5)
    result = solve(Problem(shop, variant, lots=lots, fixed_lots=True), "ga", Budget(evaluations=150_000))
    assert lots_at_each_step(result.schedule) == {5}


def test_it_is_a_problem_of_its_own_only_where_it_has_an_effect():
    assert replace(problem(), fixed_lots=True).fingerprint != problem().fingerprint
    assert replace(problem(lots=1), fixed_lots=True).fingerprint == problem(lots=1).fingerprint


def test_the_thesis_ga_refuses_it():
    with pytest.raises(InputError, match="fixed_lots"):
        solve(replace(problem(), fixed_lots=True), "ga_thesis")
