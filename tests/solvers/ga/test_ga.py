import random
import subprocess
import sys

import numpy as np
import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import CASES, DEPTH, VARIANTS, pool_of, problem, shop_seeds, solve_down_to
from hypothesis import given, settings
from hypothesis import strategies as st
from solver_checks import stages_for

import lsjsp
from lsjsp import Budget, Problem, check, make_solver, solve
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.ga.breeding import crossover, mutate
from lsjsp.solvers.ga.operators import spaced


@settings(max_examples=150 * DEPTH)
@given(st.integers(0, 100_000))
def test_breeding_and_every_search_give_valid_schedules_of_the_makespan_they_claim(seed):
    rng = np.random.default_rng(seed)
    generated = Problem(lsjsp.random_instance(5, 4, seed), VARIANTS[seed % 4], seed % 3 == 0)
    case = tiny_problem(seed) if seed % 5 else generated
    if case.why_infeasible:
        return
    shop = build_shop(ticks_of(case))
    child = crossover(shop, random_dispatch(shop, rng), random_dispatch(shop, rng), rng)
    solutions = [child, mutate(shop, child, rng)]
    for _, begin in stages_for(ticks_of(case), shop, solutions[-1], rng):
        search = begin(solutions[-1])
        for progress in (0.0, 0.5, 1.0):
            assert search.advance(700, progress, 0) <= 700
        solutions.append(search.best())
        assert search.value is None or solutions[-1].rank <= (0, search.value)
    for solution in solutions:
        broken = {violation.rule for violation in check(case, to_schedule(case, shop, solution))}
        assert broken == ({"shift"} if solution.excess else set())


def test_it_finds_the_optima_of_brute_force():
    for seed in shop_seeds(80):
        assert solve(tiny_problem(seed), "ga", Budget(evaluations=30_000), seed).makespan == tiny_optimum(seed), seed


@pytest.mark.parametrize(("variant", "demand", "lots", "best"), CASES)
def test_it_finds_the_proven_optima(variant, demand, lots, best):
    assert solve_down_to(problem("small", variant, demand, lots), best) == best


def test_it_solves_ft10(shared):
    ft10 = Problem(lsjsp.read_instance(shared / "jsplib/ft10.txt"))
    assert 930 <= solve_down_to(ft10, 937, 10_000_000) <= 937


def test_it_is_far_ahead_of_the_thesis_on_the_large_instance():
    assert solve(problem("large", "shifts"), "ga", Budget(evaluations=6_000_000)).makespan < 0.85 * 49945


def test_meeting_the_bound_stops_it_as_optimal():
    result = solve(problem("plant"), "ga", Budget(evaluations=10**9))
    assert (result.status, result.makespan) == ("optimal", 38034)
    assert result.evaluations < 10**8


@pytest.mark.slow
def test_it_stops_by_itself():
    assert solve(problem("small", "shifts_seqdep")).makespan == 1665


@pytest.mark.parametrize(
    ("name", "threads", "evaluations"),
    [
        ("ga", 1, 300_000),
        ("ga", 3, 300_001),
        ("ga", 2, 3),
        ("ga_thesis", 1, 777),
        ("genetic", 1, 777),
        ("dispatch", 1, 2),
        ("milp", 1, 60),
        ("cpsat", 2, 60),
    ],
)
def test_a_seed_and_an_evaluation_budget_fix_the_schedule(name, threads, evaluations):
    case = problem("small", "shifts_seqdep") if name in ("milp", "cpsat") else problem("medium", "shifts_seqdep")
    state = random.getstate()
    first, again, other = (solve(case, name, Budget(None, evaluations, threads), seed) for seed in (1, 1, 2))
    assert first.schedule == again.schedule and first.evaluations == again.evaluations <= evaluations
    assert first.schedule != other.schedule or evaluations < 100
    assert random.getstate() == state


@pytest.mark.slow
def test_each_setting_changes_the_search():
    def means(**settings):
        result = solve(problem("small", "shifts", 100, 5), make_solver("ga", **settings), Budget(evaluations=1_500_000))
        return [point.mean for point in result.trace]

    usual = means()
    changes = {"crossover_rate": 0.1, "mutation_rate": 0.9, "population_size": 3, "diversification_threshold": 1}
    for name, value in changes.items():
        assert means(**{name: value}) != usual, name


@pytest.mark.parametrize("variant", VARIANTS)
def test_dispatch_fits_every_built_in_instance(variant):
    for name in ("small", "large", "medium", "wide", "plant"):
        result = solve(problem(name, variant), "dispatch")
        assert result.lower_bound <= result.makespan < 2 * result.lower_bound


@pytest.mark.slow
def test_twenty_thousand_operations():
    huge = Problem(lsjsp.random_instance(500, 15).override(120, 5, 960), "shifts_seqdep")
    result = solve(huge, "ga", Budget(evaluations=2000))
    assert result.makespan < 1.4 * result.lower_bound


def test_too_few_lots_for_a_shift_are_told_at_once():
    result = solve(problem("small", "shifts", 100, 4))
    assert (result.status, result.evaluations) == ("infeasible", 0)
    assert "needs 5 lots" in result.message


def test_the_library_loads_little_and_writes_nothing(tmp_path):
    script = (
        "import sys, lsjsp;"
        "assert not {'hydra', 'mlflow', 'optuna', 'gurobipy', 'highspy', 'ortools', 'numba'} & set(sys.modules);"
        "print(lsjsp.solve(lsjsp.Problem(lsjsp.builtin_instance('medium')), 'ga', lsjsp.Budget(seconds=5)).makespan);"
        "assert not {'hydra', 'mlflow'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == ("12294\n", "", [])


def test_powers_do_not_depend_on_the_processor():
    """NumPy's differ in their last bit between instruction sets, which is enough to change a seeded run."""
    bases = np.random.default_rng(0).uniform(0.1, 3, 2000)
    assert portable_power(bases, 1.7).tolist() == [base**1.7 for base in bases.tolist()]


def test_spaced_replacement_drops_a_twin_of_the_best_before_a_worse_stranger():
    pool = pool_of(problem("medium"), rows=3)
    solutions = sorted((random_dispatch(pool.run.shop, pool.rng) for _ in range(8)), key=lambda found: found.value)
    best, stranger = solutions[0], solutions[-1]
    for row, solution in enumerate((best, stranger, best._replace(value=best.value + 1))):
        pool.store(row, solution)
    assert stranger.value > best.value + 1
    assert spaced(pool, np.array([0, 1]), np.array([2])).tolist() == [0, 1]
