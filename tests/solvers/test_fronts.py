"""Fronts from every solver, against brute force and against the complete fronts of another model."""

import json
import random
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import pairwise
from operator import mul

import pytest
from helpers import SHOPS, problem, shop_seeds, solve_until
from mixed_shops import MEASURES, in_quarters, mixed_front, mixed_problem, undominated
from solver_checks import points

import lsjsp
from lsjsp import Budget, InputError, Objective, Problem, Result, solve
from lsjsp.model.objectives.front import balanced, well_spread

PUBLISHED = {front["instance"]: front for front in json.loads((SHOPS / "fronts.json").read_text())}
BASELINES = ("nsga2", "spea2", "moead")


def as_front(case, *measures):
    return replace(case, objective=Objective(measures=measures))


@cache
def mixed():
    """Tiny shops under all rules, with two or three measures each. Of those without a trade-off, only some."""
    cases = []
    for seed in shop_seeds(300):
        rng = random.Random(seed)
        names = rng.sample([name for name in MEASURES if seed % 2 or name != "tardiness"], rng.choice([2, 3]))
        case, front = as_front(mixed_problem(seed), *names), mixed_front(seed, names)
        if seed % 5 == 0:
            units = [1 if name == "lots" else Decimal("0.25") for name in names]
            case, front = as_front(in_quarters(mixed_problem(seed)), *names), [tuple(map(mul, p, units)) for p in front]
        if len(front) > 3 or seed < 50:
            cases.append((seed, case, front))
    assert {len(front) for _, _, front in cases} >= {0, 1, 2, 3, 4, 5, 6}
    return cases


@pytest.mark.slow
def test_cpsat_proves_the_fronts_of_brute_force():
    for seed, case, front in mixed():
        result = solve(case, "cpsat")
        assert (points(case, result), result.status) == (front, "optimal" if front else "infeasible"), seed


@pytest.mark.slow
def test_the_ga_finds_them_and_claims_no_more():
    for seed, case, front in mixed():
        assert points(case, solve(case, "ga", Budget(evaluations=60_000), seed)) == front, seed
        early = solve(case, "ga", Budget(evaluations=3), seed)
        assert not early.complete or points(case, early) == front, seed


@pytest.mark.parametrize("name", BASELINES)
def test_the_baselines_keep_every_rule_and_find_most_points(name):
    hits = []
    for seed, case, front in mixed()[::3]:
        found = points(case, solve(case, lsjsp.make_solver(name, population_size=12), Budget(evaluations=200), seed))
        assert undominated({*found, *front}) == front, seed
        hits += [point in found for point in front]
    assert sum(hits) > 0.7 * len(hits)


@pytest.mark.parametrize("name", BASELINES)
def test_the_baselines_beat_their_own_random_starts(name):
    case = as_front(problem("medium", "seqdep"), "makespan", "setup_time")
    evolved, drawn = (
        points(case, solve(case, lsjsp.make_solver(name, population_size=size), Budget(evaluations=1000)))
        for size in (20, 1000)
    )
    assert undominated({*evolved, *drawn}) == evolved


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.slow
def test_the_ga_finds_the_fronts_that_were_proven_elsewhere(name):
    given = PUBLISHED[name]
    case = as_front(Problem(lsjsp.read_instance(SHOPS / name), given["variant"]), *given["measures"])
    wanted = list(map(tuple, given["points"]))
    result = solve_until(case, lambda progress: sorted(progress.front) == wanted, 40_000_000)
    assert (points(case, result), result.complete) == (wanted, False)


def test_cpsat_says_when_its_front_may_be_incomplete():
    case = as_front(problem("small", "shifts_seqdep"), "makespan", "setup_time")
    result = solve(case, "cpsat", Budget(evaluations=50))
    assert points(case, result) and result.status == "feasible" and "may hold more points" in result.message


@pytest.mark.parametrize(("name", "threads"), [("ga", 1), ("ga", 2), *((name, 1) for name in BASELINES)])
def test_a_seed_and_an_evaluation_budget_fix_the_front(name, threads):
    case = as_front(problem("workshop", "seqdep"), "makespan", "tardiness", "energy")
    budget, state = Budget(None, 20_000 if name == "ga" else 200, threads), random.getstate()
    first, again, other = (solve(case, name, budget, seed) for seed in (1, 1, 2))
    assert [point.schedule for point in first.front] == [point.schedule for point in again.front]
    assert points(case, first) != points(case, other) and first.evaluations <= budget.evaluations
    assert random.getstate() == state


def test_a_front_covers_the_plan_that_it_starts_from():
    single = Problem(lsjsp.builtin_instance("workshop"), "seqdep", objective="tardiness")
    plan, case = solve(single, "ga", Budget(evaluations=200_000)), as_front(single, "tardiness", "lots")
    for name in ("ga", "cpsat"):
        found = points(case, solve(case, name, Budget(seconds=0.3, threads=2), initial=plan.schedule))
        assert any(late <= plan.objective and lots <= plan.measures.lots for late, lots in found)


def test_dominated_and_broken_points_of_a_solver_do_not_pass():
    case = as_front(problem(), "makespan", "lots")
    one, good = (solve(problem(lots=lots), "ga", Budget(evaluations=50_000)).schedule for lots in (1, 3))
    late = lsjsp.Schedule(t._replace(setup_start=t.setup_start + 5, start=t.start + 5, end=t.end + 5) for t in good)

    class Gives(list):
        def solve(self, *_):
            return Result(front=list(map(Result, self)))

    assert [point.schedule for point in solve(case, Gives([one, late, good, good])).front] == [good, one]
    with pytest.raises(lsjsp.InvalidResultError):
        solve(case, Gives([one, lsjsp.Schedule(list(good)[1:])]))


def test_the_few_that_are_listed_hold_the_extremes_and_the_knee():
    front = [(0, 1000), *((k, 1000 - 90 * k) for k in range(1, 11)), *((k, 110 - k) for k in range(11, 101))]
    few = [front[i] for i in well_spread(front, 7, balanced(front))]
    assert len(few) == 7 and {front[0], front[-1], front[balanced(front)]} <= set(few)
    assert front[balanced(front)] == (10, 100)
    assert min(max(b[0] - a[0], (a[1] - b[1]) / 10) for a, b in pairwise(few)) > 15


@pytest.mark.parametrize(
    ("name", "measures", "words"),
    [
        ("ga", ["makespan"], "two or three different measures"),
        ("ga", ["makespan", "makespan"], "two or three different measures"),
        ("ga", MEASURES[:4], "two or three different measures"),
        ("ga", ["makespan", "tardynes"], "tardiness"),
        ("ga", ["makespan", "tardiness"], "add due to the jobs"),
        ("milp", ["makespan", "lots"], "cpsat"),
        ("ga_thesis", ["makespan", "lots"], "use solver=ga"),
        ("nsga2", (), "add objective=front"),
    ],
)
def test_what_is_no_front_is_refused(name, measures, words):
    with pytest.raises(InputError, match=words):
        solve(as_front(problem(), *measures) if measures else problem(), name)
