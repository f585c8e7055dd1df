"""The heuristics keep longest waits, deadlines and people's hours, send work outside, and choose start times."""

import random
from dataclasses import replace

import pytest
from helpers import DEPTH, solve_down_to
from paired_shops import RULES
from solver_checks import assert_searches_hold
from timed_shops import TIMED_PAIRS, TIMED_RULES, timed_optimum, timed_problem

import lsjsp
from lsjsp import Budget, Calendar, InputError, Instance, Job, Objective, Operation, Problem, solve

# Fisher and Thompson's 6 × 6 shop: the machine and the time of each step.
FT06 = [
    [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    [(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    [(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    [(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    [(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    [(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
]


def one_machine(*jobs):
    return Instance("one", ["M"], jobs)


@pytest.mark.parametrize("stride", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_ga_finds_what_brute_force_does_for_each_pair_of_rules(stride):
    for seed in range(DEPTH):
        for pair in TIMED_PAIRS[seed % stride :: stride]:
            case, optimum = timed_problem(pair, seed), timed_optimum(pair, seed)
            assert solve(case, "ga", Budget(evaluations=30_000), seed).objective == optimum, (pair, seed)
            for solver in ("dispatch", "genetic"):  # `solve` checks their schedules
                value = solve(case, solver, Budget(evaluations=300), seed).objective
                assert value is None or value >= optimum, (pair, seed, solver)


@pytest.mark.parametrize("count", [40, pytest.param(400, marks=pytest.mark.slow)])
def test_every_search_gives_the_schedule_that_it_claims_under_many_rules(count):
    tried = 0
    for seed in range(count * DEPTH):
        rng = random.Random(seed)
        rules = (*rng.sample(TIMED_RULES, rng.randint(1, 4)), *rng.sample(RULES, rng.randint(0, 5)))
        try:
            case = timed_problem(rules, seed, scale=rng.choice([1, 2, 3, 5]))
        except InputError:  # some rules exclude each other
            continue
        assert_searches_hold(case, seed)
        tried += 1
    assert tried > count / 2


def test_the_no_wait_optimum_of_a_classic_shop_is_that_of_cpsat():
    jobs = [
        Job(f"J{number}", 1, 1, [Operation(f"M{machine}", time, max_wait=0) for machine, time in route])
        for number, route in enumerate(FT06)
    ]
    case = Problem(Instance("ft06", [f"M{machine}" for machine in range(6)], jobs))
    proof = solve(case, "cpsat", Budget(60))
    assert (proof.status, proof.objective) == ("optimal", 73)
    assert solve_down_to(case, 73) == 73


@pytest.mark.parametrize("solver", ["dispatch", "genetic", "ga"])
def test_a_step_is_put_off_so_that_its_lot_does_not_wait_through_the_night(solver):
    job = Job("A", 1, 1, [Operation("Mix", 3, max_wait=1), Operation("Pour", 2)])
    shop = Instance("night", ["Mix", "Pour"], [job], calendars={"Pour": Calendar([(10, 20)], 24)})
    schedule = solve(Problem(shop), solver, Budget(evaluations=200)).schedule
    assert sorted((task.setup_start, task.end) for task in schedule) == [(6, 9), (10, 12)]


@pytest.mark.parametrize("solver", ["dispatch", "genetic", "ga"])
def test_two_early_jobs_push_a_cheaper_one_past_its_date(solver):
    steps = [Operation("M", 2)]
    first, second = (Job(name, 1, 1, steps, due=due, weight=3) for name, due in (("A", 10), ("B", 12)))
    last = Job("C", 1, 1, steps, due=12, after=["A", "B"])
    case = Problem(one_machine(first, second, last), objective=Objective(earliness=1, tardiness=1))
    assert solve(case, solver, Budget(evaluations=500)).schedule.completions() == {"A": 10, "B": 12, "C": 14}


@pytest.mark.parametrize("solver", ["dispatch", "genetic", "ga"])
def test_deadlines_that_exclude_each_other_give_no_plan_and_say_who_misses_by_how_much(solver):
    jobs = [Job("A", 1, 1, [Operation("M", 5)], deadline=5), Job("B", 1, 1, [Operation("M", 7)], deadline=9)]
    result = solve(Problem(replace(one_machine(*jobs), time_unit="hours")), solver, Budget(evaluations=500))
    assert result.schedule is None and result.objective is None
    assert "deadline" in result.message and "job B by 3 hours" in result.message


def test_a_night_operator_works_while_the_paused_lots_of_the_day_keep_theirs():
    days = Calendar([(0, 8)], 24)
    held = {"Operator": "all"}
    by_day = Job("Day", 1, 1, [Operation("Lathe", 10, uses=held)])
    by_night = Job("Night", 1, 1, [Operation("Oven", 26, uses=held)])
    resources = {"Operator": [days, None]}
    shop = Instance("night", ["Lathe", "Oven"], [by_day, by_night], calendars={"Lathe": days}, resources=resources)
    assert solve(Problem(shop), "dispatch").schedule.completions() == {"Day": 26, "Night": 26}


@pytest.mark.parametrize("variant", ["seqdep", "shifts"])
def test_a_factory_with_all_four_rules_gets_a_plan_at_once(variant):
    factory = lsjsp.builtin_instance("factory").override(setters=3)
    shop = lsjsp.with_added_rules(factory, outside_share=0.33, people_shifts=1, deadlines=5)
    assert solve(Problem(shop, variant, objective="tardiness"), "dispatch").status == "feasible"


@pytest.mark.slow
def test_packing_improves_a_factory_with_all_the_rules():
    factory = lsjsp.builtin_instance("factory").override(setters=8, max_wait=4320)
    shop = lsjsp.with_added_rules(factory, outside_share=0.33, people_shifts=2, deadlines=5, wait_share=0.1)
    case = Problem(shop, "shifts", objective="tardiness")
    result = solve(case, "ga", Budget(evaluations=900_000))
    assert "phase/packing/seconds" in result.metrics
    assert result.objective < 0.8 * solve(case, "dispatch").objective


def test_a_front_with_earliness_reaches_from_the_shortest_plan_to_the_one_that_is_on_time():
    jobs = [Job(name, 1, 1, [Operation("M", 2)], due=due, weight=2) for name, due in (("A", 10), ("B", 20))]
    case = Problem(one_machine(*jobs), objective=Objective(measures=["makespan", "earliness"]))
    front = solve(case, "ga", Budget(evaluations=5000)).front
    points = sorted((point.measures.makespan, point.measures.earliness) for point in front)
    assert (points[0], points[-1]) == ((4, 48), (20, 0))
