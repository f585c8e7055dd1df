import json
import re
import statistics
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from helpers import SHOPS, problem, shop_seeds, solve_down_to, solve_until
from mixed_shops import in_quarters, mixed_optimum, mixed_problem
from user_functions import checksum, few_open, first_before_second, negative, tardiness

from lsjsp import (
    Budget,
    InputError,
    Objective,
    Problem,
    RandomKeys,
    balanced_instance,
    build_schedule,
    builtin_instance,
    check,
    read_instance,
    solve,
)
from lsjsp.solvers.api import BUILT_IN

FRONT_SOLVERS = ("nsga2", "spea2", "moead")
HEURISTICS = [name for name in BUILT_IN if name not in ("milp", "cpsat", "tabu", *FRONT_SOLVERS)]


def shops_of_all_kinds(count):
    for seed in shop_seeds(count):
        yield from (mixed_problem(seed, 9), flow_problem(seed, 8), equipped_problem(seed, 8), working_problem(seed, 8))
        yield in_quarters(mixed_problem(seed))


def test_searches_give_a_function_the_very_plan_that_the_checker_does():
    compared = 0
    for case in shops_of_all_kinds(60):
        if not case.why_infeasible:
            case = replace(case, objective=checksum)
            keys = RandomKeys(case)
            for x in np.random.default_rng(0).random((3, keys.size)):
                if schedule := keys.schedule(x):
                    assert keys.evaluate(x) == float(case.value(schedule)), case
                    compared += 1
    assert compared > 500


def test_a_copy_of_tardiness_reaches_the_optima_of_brute_force():
    seeds = [seed for seed in shop_seeds(400) if mixed_problem(seed).objective.weights.keys() == {"tardiness"}]
    assert len(seeds) > 5
    for seed in seeds:
        case = mixed_problem(seed)
        copy = replace(case, objective=Objective(function=tardiness, function_weight=case.objective.tardiness))
        assert solve(copy, "ga", Budget(evaluations=30_000)).objective == mixed_optimum(seed), seed


@pytest.mark.parametrize("name", HEURISTICS)
def test_every_heuristic_takes_a_negative_measure_and_a_constraint(name):
    free = problem("small", "seqdep")
    case = replace(free, objective=negative, constraint=first_before_second)
    result = solve(case, name, Budget(evaluations=20_000))
    first, second, _ = map(result.schedule.completions().get, (job.name for job in case.instance.jobs))
    assert first <= second
    assert float(result.objective) == result.makespan - 100_000.5
    assert result.makespan < (1.5 if name == "dispatch" else 1.25) * 1501
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert {moment.bound for moment in result.trace} == {None}
    assert min(moment.best for moment in result.trace if moment.best) == result.objective


@pytest.mark.parametrize("name", ["milp", "cpsat"])
@pytest.mark.parametrize("change", [{"objective": negative}, {"constraint": first_before_second}])
def test_exact_solvers_refuse_in_one_line(name, change):
    with pytest.raises(InputError, match=r"^an exact solver cannot see into the function \w+; use solver=ga$"):
        solve(replace(problem(), **change), name)


def test_a_negative_measure_reaches_a_proven_optimum():
    assert solve_down_to(replace(problem("small", "seqdep"), objective=negative), 1501 - 100_000) == 1501 - 100_000.5


@pytest.mark.parametrize("name", ["ga", "dispatch", *FRONT_SOLVERS])
@pytest.mark.slow
def test_a_measure_is_an_axis_of_a_front(name):
    proven = json.loads((SHOPS / "fronts.json").read_text())[2]
    assert proven["measures"] == ["makespan", "setup_time"]
    objective = Objective(measures=["function", "setup_time"], function=negative)
    case = Problem(read_instance(SHOPS / proven["instance"]), proven["variant"], objective=objective)
    wanted = [(makespan - 100_000.5, setup_time) for makespan, setup_time in proven["points"]]
    if name == "ga":
        result = solve_until(case, lambda progress: sorted(progress.front) == wanted, 40_000_000)
        assert [objective.point(point.measures) for point in result.front] == wanted
    else:
        result = solve(case, name, Budget(evaluations=5000))
    points = [(float(point.measures.function) + 100_000.5, point.measures.setup_time) for point in result.front]
    assert points == sorted(points) == [(point.makespan, point.measures.setup_time) for point in result.front]
    assert points
    assert not result.complete


@pytest.mark.slow
def test_a_constraint_that_binds_is_kept_and_one_that_does_not_costs_little():
    free = Problem(balanced_instance(9), "shifts")
    budget = Budget(evaluations=1_000_000)
    best = solve(free, "ga", budget)
    tight = replace(free, constraint=partial(few_open, most=5))
    assert check(tight, best.schedule)
    kept = solve(tight, "ga", replace(budget, evaluations=100_000)).schedule
    spans = [
        (min(task.setup_start for task in kept if task.job == job), end) for job, end in kept.completions().items()
    ]
    assert max(sum(begin <= moment < end for begin, end in spans) for moment, _ in spans) <= 5
    loose = replace(free, constraint=lambda plan: plan.completion.max() - 1e9)
    assert solve(loose, "ga", budget).makespan < 1.04 * best.makespan


def test_a_constraint_that_nothing_keeps_gives_no_schedule_and_says_how_near():
    case = replace(problem(), constraint=lambda plan: plan.completion.max() - 1700)
    result = solve(case, "ga", Budget(evaluations=500_000))
    assert (result.schedule, result.status) == (None, "unknown")
    assert 2 <= int(re.search(r"the nearest breaks it by (\d+)\.", result.message)[1]) < 20  # the optimum is 1702
    assert (
        build_schedule(case, [[50]] * 3, [(job, 0) for job in (0, 1, 2) for _ in case.instance.jobs[job].operations])
        is None
    )
    assert RandomKeys(case).evaluate(np.full(RandomKeys(case).size, 0.5)) > 100_000


def test_a_function_that_numba_cannot_compile_gives_the_same_schedules_and_says_why():
    def median_end(plan):
        return statistics.median(plan.end)

    results = [
        solve(replace(problem(), objective=function), "genetic", Budget(evaluations=3000))
        for function in (median_end, lambda plan: np.median(plan.end))
    ]
    assert results[0].schedule == results[1].schedule
    assert "median_end ran as plain Python" in results[0].message
    assert "median" in results[0].message.partition("cannot compile it")[2]
    assert not results[1].message


def fails_when_good(plan, way=0):
    if plan.completion.max() < 1750:
        if way == 0:
            return plan.due[len(plan.due)]
        return np.nan
    return plan.completion.max()


def sorts(plan):
    plan.completion.sort()
    return plan.completion[-1]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (fails_when_good, rf"raised IndexError.*line {fails_when_good.__code__.co_firstlineno + 3}"),
        (partial(fails_when_good, way=1), "returned NaN"),
        (sorts, rf"writes to a read-only array.*line {sorts.__code__.co_firstlineno + 1}"),
        (lambda plan: np.random.random(), "give its random numbers a seed"),
    ],
)
def test_a_fault_in_the_middle_of_a_search_ends_it_with_a_short_error(function, words):
    case = replace(problem(), objective=function)
    for name in ("ga", "genetic"):
        with pytest.raises(InputError, match=words):
            solve(case, name, Budget(evaluations=200_000, threads=2))


@pytest.mark.slow
def test_a_copy_of_tardiness_is_searched_about_as_well_as_the_original():
    original = Problem(builtin_instance("workshop"), "seqdep", objective="tardiness")
    values = [
        solve(case, "ga", Budget(evaluations=1_000_000)).measures.tardiness
        for case in (original, replace(original, objective=tardiness))
    ]
    assert values[1] < 1.25 * values[0]


@pytest.mark.parametrize("name", ["ga", "genetic", "ga_two_phase", "dispatch"])
def test_a_constraint_that_random_schedules_break_by_far_is_met(name):
    case = replace(problem("medium", "shifts"), constraint=few_open)
    assert solve(case, name, Budget(evaluations=5000)).schedule
