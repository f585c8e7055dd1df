"""The methods of the thesis's survey: against brute force, against their own starts, and against their budgets."""

import threading
from dataclasses import replace
from itertools import pairwise
from time import thread_time

import pytest
from brute_force import optimum
from flow_shops import equipped_problem, flow_problem, simulated_optimum
from helpers import problem
from mixed_shops import mixed_front, mixed_optimum, mixed_problem

from lsjsp import Budget, InputError, Instance, Job, Objective, Operation, Problem, make_solver, solve
from lsjsp.instances.balanced import balanced_instance

ON_ISLANDS = ("ga_islands", "ga_lp", "ga_two_stage", "ga_two_phase", "ga_vns")
WITH_POPULATIONS = (*ON_ISLANDS, "ga_rules", "jaya", "abc", "pso")
METHODS = (*WITH_POPULATIONS, "alternating", "split_merge", "tabu")
EACH = pytest.mark.parametrize("name", METHODS)
FLEXIBLE = Problem(balanced_instance(1, "flexible"), "seqdep")


def until(case, solver, best, evaluations, seed=0):
    stop = threading.Event()
    budget = Budget(evaluations=evaluations, interrupted=stop.is_set)
    return solve(case, solver, budget, seed, lambda at: at.best == best and stop.set())


def two_jobs(lots="consistent"):
    """Its best lots are uneven."""
    jobs = [
        Job("x", 10, 2, [Operation("A", 1, 1), Operation("B", 4, 1)]),
        Job("y", 10, 2, [Operation("C", 4, 1), Operation("A", 1, 1)]),
    ]
    return Problem(Instance("two", ["A", "B", "C"], jobs), lots=lots)


@EACH
def test_it_reaches_the_optimum_of_brute_force_where_its_encoding_holds_that(name):
    """`tabu` has only equal lots, and `ga_rules` three policies."""
    free, equal = optimum(two_jobs()), solve(two_jobs("equal"), "cpsat")
    assert equal.status == "optimal" and free < equal.objective
    if name in ("tabu", "ga_rules"):
        assert free <= solve(two_jobs(), name, Budget(evaluations=2000)).objective <= equal.objective
    else:
        assert until(two_jobs(), name, free, 300_000).objective == free


@pytest.mark.slow
@EACH
def test_it_keeps_every_rule_or_refuses_in_a_line(name):
    """`solve` checks each schedule. In shops this small, most are optimal."""
    cases = [(mixed_problem(seed), mixed_optimum(seed)) for seed in range(16)]
    cases += [
        (make(seed), simulated_optimum(make, seed)) for make in (flow_problem, equipped_problem) for seed in range(8)
    ]
    hits, refusals = [], set()
    for seed, (case, best) in enumerate(cases):
        try:
            found = until(case, name, best, 300 if name == "ga_rules" else 3000, seed).objective
        except InputError as error:
            refusals.add(str(error))
        else:
            assert found is None or found >= best, seed
            hits.append(found == best)
    assert bool(refusals) == (name in ("alternating", "ga_lp", "ga_vns", "tabu"))
    assert all(words.startswith(name) and words.endswith("; use solver=ga") and "\n" not in words for words in refusals)
    assert sum(hits) >= 0.7 * len(hits) >= 5


@EACH
def test_it_improves_on_its_start_keeps_its_evaluations_and_repeats(name):
    solver, budget = make_solver(name), Budget(evaluations=1500 if name == "ga_rules" else 15_001)
    first = getattr(solver, "population_size", 6) * getattr(solver, "islands", 1)
    start = solve(FLEXIBLE, solver, Budget(evaluations=first))
    result, again, other = (solve(FLEXIBLE, solver, budget, seed) for seed in (0, 0, 1))
    assert result.objective < start.objective and (start.evaluations, result.evaluations) == (first, budget.evaluations)
    assert result.schedule == again.schedule != other.schedule
    assert solve(FLEXIBLE, solver, Budget(evaluations=1)).evaluations == 1


@EACH
def test_it_takes_variable_lots_in_a_shop_that_is_not_tiny(name):
    case = Problem(balanced_instance(5, "variable"), lots="variable")
    assert solve(case, name, Budget(evaluations=400)).status == "feasible"


@EACH
def test_it_looks_at_the_clock_between_small_pieces_of_work(name):
    """In processor time, at the largest settings."""
    most = {"population_size": 1000, "interval": 1000, "samples": 1000, "onlookers": 1000, "effort": 10**9}
    solver = make_solver(name, **{key: value for key, value in most.items() if hasattr(make_solver(name), key)})
    solver.load()
    looks, case = [], Problem(balanced_instance(17), "seqdep")

    def enough():
        looks.append(thread_time())
        return len(looks) > 2 and looks[-1] > looks[0] + 0.2

    assert solve(case, solver, Budget(5, interrupted=enough)).schedule
    assert len(looks) > 2 and max(later - earlier for earlier, later in pairwise(looks)) < 0.5


def test_islands_are_decoded_on_several_threads_which_changes_nothing():
    def helpers_and_schedule(threads):
        names = set()
        budget = Budget(evaluations=2000, threads=threads)
        result = solve(
            large, "ga_islands", budget, progress=lambda _: names.update(t.name for t in threading.enumerate())
        )
        return len(names - before), result.schedule

    large, before = (
        Problem(balanced_instance(17, "flexible"), "seqdep"),
        {thread.name for thread in threading.enumerate()},
    )
    (no_helpers, alone), (helpers, together) = helpers_and_schedule(1), helpers_and_schedule(2)
    assert (no_helpers, helpers) == (0, 1) and alone == together


def test_islands_mix_only_by_migration():
    def mark(chromosome, rng):
        chromosome.keys[0] = next(marks) // 5 / 10

    def watch(population, count, rng):
        seen.append({member.keys[0] for member in population})
        return [population[i] for i in rng.integers(len(population), size=count)]

    marks, seen = iter(range(15)), []
    parts = {"initialisation": mark, "selection": watch, "crossover": None, "mutation": "swap", "migrants": 1}
    solve(
        FLEXIBLE, make_solver("ga_islands", islands=3, population_size=5, interval=4, **parts), Budget(evaluations=90)
    )
    assert seen[:12] == [{0.0}, {0.1}, {0.2}] * 4 and seen[12:15] == [{0.0, 0.2}, {0.1, 0.0}, {0.2, 0.1}]


@pytest.mark.parametrize(
    ("name", "without"),
    [
        ("ga_islands", {"islands": 1}),
        ("ga_lp", {"lp": False}),
        ("alternating", {"lp": False}),
        ("ga_two_stage", {"greedy_share": 0}),
        ("ga_vns", {"milp_share": 0}),
    ],
)
def test_its_own_idea_can_be_left_out(name, without):
    common = {"interval": 5, "population_size": 10, "dispatched": 0} if name in ON_ISLANDS else {"effort": 10}
    common |= {"samples": 1, "improvement": "vns"} if name == "ga_vns" else {}
    whole, rest = (
        solve(FLEXIBLE, make_solver(name, **common, **settings), Budget(evaluations=3000)) for settings in ({}, without)
    )
    assert whole.schedule != rest.schedule


def test_ga_vns_keeps_its_effort_of_annealing_beside_the_settings_of_other_operators():
    def schedule(**settings):
        solver = make_solver("ga_vns", interval=1, improvement="annealing", **settings)
        return solve(FLEXIBLE, solver, Budget(evaluations=20_000)).schedule

    default = schedule()
    assert schedule(operators={"swap": {"times": 2}}) == default
    brief = schedule(annealing_evaluations=500)
    assert brief == schedule(operators={"annealing": {"evaluations": 500}})
    assert brief != default


def test_jaya_alone_finds_fronts():
    measures = ["makespan", "lots"]
    seed = next(seed for seed in range(100) if len(mixed_front(seed, measures)) > 1)
    case = replace(mixed_problem(seed), objective=Objective(measures=measures))
    front = solve(case, "jaya", Budget(evaluations=5000)).front
    assert [case.objective.point(point.measures) for point in front] == mixed_front(seed, measures)
    for name in set(METHODS) - {"jaya"}:
        with pytest.raises(InputError, match=f"^{name} finds no fronts; use solver=ga$"):
            solve(case, name)


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("abc", {"population_size": 1}, "population_size"),
        ("pso", {"inertia": 2}, "inertia"),
        ("ga_lp", {"backend": "cplex"}, "unknown backend"),
        ("tabu", {"effort": "much"}, "effort"),
        ("ga_islands", {"island": 2}, "islands"),
    ],
)
def test_bad_settings_are_named(name, settings, words):
    with pytest.raises(InputError, match=words):
        make_solver(name, **settings)


@EACH
def test_without_a_budget_it_ends(name):
    one = Problem(Instance("one", ["A"], [Job("x", 1, 1, [Operation("A", 1, 1)])]))
    assert solve(one, name).status == "optimal"
    assert solve(problem(), name).evaluations == make_solver(name).default_evaluations
