"""Brute force, the exact solvers and the bounds agree under waits, deadlines, hours, outside work and date measures."""

import random
from dataclasses import replace

import pytest
from flow_shops import Simulation
from helpers import DEPTH, exact, listed_problems
from paired_shops import RULES
from solver_checks import points
from timed_shops import TIMED_PAIRS, TIMED_RULES, timed_optimum, timed_problem

from lsjsp import Budget, Calendar, InputError, Instance, Job, Objective, Operation, Problem, make_solver, solve
from lsjsp.model.problem import ticks_of

_EXCLUSIVE = [{"equal", "variable"}, {"new_step", "new_job"}, {"shifts", "no_idling"}, {"max_wait", "variable"}]


def assert_all_agree(rules, seed):
    """Half of the shops go to the solvers with a heuristic start, whose value limits the horizon."""
    case = timed_problem(rules, seed)
    optimum = timed_optimum(rules, seed)
    if optimum is not None:
        assert not case.why_infeasible and case.lower_bound <= optimum, (rules, seed)
    rng = random.Random(f"{rules} {seed}")
    start = rng.choice(["none", "dispatch"])
    solvers = [make_solver("cpsat", start=start)]
    if not ticks_of(case).resource_counts:
        solvers.append(make_solver("milp", start=start, backend=rng.choice(["auto", "highs"])))
    for solver in solvers:
        result = solve(case, solver, Budget(seconds=60))
        expected = "infeasible" if optimum is None else "optimal"
        assert (result.status, result.objective) == (expected, optimum), (rules, seed, solver)


@pytest.mark.parametrize("stride", [19, pytest.param(1, marks=pytest.mark.slow)])
def test_each_pair_of_rules(stride):
    for seed in range(DEPTH):
        for pair in TIMED_PAIRS[seed % stride :: stride]:
            assert_all_agree(pair, seed)


@pytest.mark.slow
def test_five_rules_at_once():
    for seed in range(100 * DEPTH):
        rng = random.Random(seed)
        rules = (*rng.sample(TIMED_RULES, 2), *rng.sample([*RULES, *["calendars"] * 6], 3))
        if not any(exclusive <= set(rules) for exclusive in _EXCLUSIVE):
            assert_all_agree(rules, seed)


@pytest.mark.slow
@pytest.mark.parametrize(
    "measures", [("makespan", "earliness"), ("tardy_jobs", "earliness"), ("max_tardiness", "flow_time")]
)
def test_a_complete_front_holds_the_optimum_of_each_weighted_sum(measures):
    longest_front = 0
    for seed in range(12 * DEPTH):
        case = timed_problem((TIMED_RULES[seed % 4], "calendars"), seed)
        front_case = replace(case, objective=Objective(measures=measures))
        result = solve(front_case, exact("cpsat"), Budget(seconds=60))
        front = points(front_case, result)
        assert result.complete or result.infeasible, seed
        longest_front = max(longest_front, len(front))
        for first, second in [(1, 1), (1, 40), (40, 1)]:
            weighted = replace(case, objective=Objective(**dict(zip(measures, (first, second), strict=True))))
            best = min((first * a + second * b for a, b in front), default=None)
            assert best == Simulation(weighted).optimum(), seed
    assert longest_front > 1


@pytest.mark.slow
def test_cpsat_proves_the_known_optima(shared):
    for name, case, optimum in listed_problems(shared / "flows/optima.csv"):
        ticks = ticks_of(case)
        goal = ticks.goal
        has_date_measure = any((*goal.max_tardiness, *goal.tardy_jobs, *goal.earliness))
        if ticks.has_waits or ticks.has_deadlines or any(ticks.hours) or ticks.outside_machines or has_date_measure:
            result = solve(case, "cpsat", Budget(seconds=120))
            assert (result.status, result.objective) == ("optimal", optimum), name


@pytest.mark.parametrize("name", ["cpsat", "highs"])
def test_a_proof_that_deadlines_clash_names_the_nearest_miss(name):
    jobs = [
        Job("Short", 2, 1, [Operation("A", 1)], deadline=4),
        Job("Long", 5, 1, [Operation("A", 1)], deadline=5),
        Job("Free", 9, 1, [Operation("A", 1)]),
    ]
    result = solve(Problem(Instance("clash", ["A"], jobs)), exact(name))
    assert (result.status, result.schedule) == ("infeasible", None)
    assert "job Long misses its deadline by 2;" in result.message


@pytest.mark.parametrize("deadline", [None, 100])
def test_a_proof_that_a_wait_cannot_be_kept_says_so(deadline):
    job = Job("J", 1, 1, [Operation("A", 1, max_wait=1), Operation("B", 1)], deadline=deadline)
    calendars = {"A": Calendar([(0, 2)], 10), "B": Calendar([(5, 8)], 10)}
    result = solve(Problem(Instance("apart", ["A", "B"], [job], calendars=calendars)), exact("cpsat"))
    assert result.status == "infeasible"
    assert "max_wait" in result.message and "deadline" not in result.message


def test_a_paused_hold_needs_nobody_but_keeps_its_unit():
    """The setup on A pauses from 2 to 6, while its setter is away. Nobody can do the one on B meanwhile."""
    jobs = [Job(machine, 1, 1, [Operation(machine, 0, 4, uses={"Setter": "setup"})]) for machine in "AB"]
    hours = Calendar([(0, 2), (6, None)])
    instance = Instance("pause", ["A", "B"], jobs, calendars={"A": hours}, resources={"Setter": [hours]})
    assert solve(Problem(instance), exact("cpsat")).makespan == 12
    with pytest.raises(InputError, match="solver=cpsat"):
        solve(Problem(instance), "milp")
