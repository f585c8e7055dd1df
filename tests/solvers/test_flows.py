"""Links, resources, configurations and cycles, mixed with the older rules: against a simulation of every decision."""

import random
from dataclasses import replace

import pytest
from flow_shops import equipped_problem, flow_problem, simulated_optimum, working_problem
from helpers import EXACT, EXAMPLES, VARIANTS, exact, listed_problems, seeds_for, shop_seeds, solve_down_to, solve_until
from solver_checks import assert_hints_hold, assert_searches_hold, points

import lsjsp
from lsjsp import Budget, InputError, Instance, Job, Objective, Operation, Problem, Schedule, check, solve
from lsjsp.model.problem import ticks_of

FLOWS = EXAMPLES / "flows"
OPTIMA = {name: (case, best) for name, case, best in listed_problems(FLOWS / "optima.csv")}
SEEDS = shop_seeds(45)
SHOPS = pytest.mark.parametrize("make", [flow_problem, equipped_problem, working_problem])


def test_the_shops_mix_the_new_rules_with_the_old():
    found = [ticks_of(make(seed)).extensions for seed in SEEDS for make in (flow_problem, equipped_problem)]
    for new in ("variant.lots", "variant.idling", "after or needs", "resources", "configurations", "cycles"):
        for old in ("alternative machines", "calendars", "variant.detached", "another objective", "variant.setups"):
            assert any(new in extensions and old in extensions for extensions in found), (new, old)


@pytest.mark.slow
@SHOPS
@pytest.mark.parametrize("name", EXACT)
def test_exact_solvers_agree_with_the_simulation(name, make):
    for seed in seeds_for(name, SEEDS):
        case, solver = make(seed), exact(name, "dispatch" if seed % 3 else "none", or_highs=True)
        if name != "cpsat" and ticks_of(case).resource_counts and ticks_of(case).routes and not case.why_infeasible:
            with pytest.raises(InputError, match="use solver=cpsat"):
                solve(case, solver)
        else:
            result, best = solve(case, solver), simulated_optimum(make, seed)
            assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best), seed


@SHOPS
def test_the_ga_finds_the_optima_and_no_bound_exceeds_them(make):
    for seed in SEEDS:
        case, best = make(seed), simulated_optimum(make, seed)
        assert best is None or (case.why_infeasible is None and case.lower_bound <= best), seed
        assert best is None or solve_down_to(case, best, 100_000) == best, seed


@SHOPS
def test_every_search_gives_valid_schedules_of_the_value_that_it_claims(make):
    for seed in shop_seeds(100):
        assert_searches_hold(make(seed, 200 if seed % 10 == 0 else 50 if seed % 3 else 9, 12, 12), seed)


def test_the_ga_keeps_every_rule_where_it_leaves_lots_unused():
    """Its searches then work on a narrowed shop, whose operations have other numbers. `solve` checks the result."""
    for seed in shop_seeds(30):
        rng = random.Random(seed)
        more = {
            key: rng.choice(values)
            for key, values in {"options": (1, 2), "assemblies": (0, 1), "cycles": (1, 3)}.items()
        }
        shop = lsjsp.random_instance(3, 3, seed, configurations=1 + (seed % 3 > 0), **more)
        shop = shop.override(max_lots=rng.choice([3, 9]), setters=rng.choice([None, 1]))
        case = Problem(shop, rng.choice(VARIANTS), lots=rng.choice(["consistent", "variable"]))
        assert case.why_infeasible or solve(case, "ga", Budget(evaluations=3000), seed).schedule, seed


@SHOPS
def test_every_hint_is_complete_and_feasible(make):
    for seed in shop_seeds(40):
        assert_hints_hold(make(seed, 12, 4, 8))


@pytest.mark.slow
@pytest.mark.parametrize("name", OPTIMA)
def test_the_shops_that_were_proven_elsewhere(name):
    (case, best), given = OPTIMA[name], lsjsp.read_schedule(FLOWS / f"{name}.csv")
    assert check(case, given) == [] and case.lower_bound <= case.value(given) == best
    for solver in ("dispatch", "genetic"):
        assert solve(case, solver, Budget(evaluations=3000)).objective >= best
    assert solve_down_to(case, best) == best
    proof = solve(case, "cpsat", Budget(100, threads=2), initial=given)
    assert (proof.status, proof.objective) == ("optimal", best)


def moved(name, job, lot, step, by):
    tasks = lsjsp.read_schedule(FLOWS / f"{name}.csv")
    assert any(task[:3] == (job, lot, step) for task in tasks)
    return Schedule(
        task._replace(setup_start=task.setup_start + by, start=task.start + by, end=task.end + by)
        if task[:3] == (job, lot, step)
        else task
        for task in tasks
    )


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("variable", "material"),
        ("after", "after"),
        ("needs", "needs"),
        ("no_idling", "idling"),
        ("setter", "resource"),
        ("operators", "resource"),
    ],
)
def test_one_task_out_of_place_breaks_each_rule(name, rule):
    case, given = OPTIMA[name][0], lsjsp.read_schedule(FLOWS / f"{name}.csv")
    broken = [
        {violation.rule for violation in check(case, moved(name, *task[:3], by))}
        for task in given
        for by in (-9, -1, 1)
    ]
    assert any(rule in rules for rules in broken)


def test_configurations_and_cycles_are_checked():
    def broken(name, change):
        return {
            violation.rule
            for violation in check(OPTIMA[name][0], Schedule(map(change, lsjsp.read_schedule(FLOWS / f"{name}.csv"))))
        }

    assert broken("configurations", lambda task: task._replace(configuration=None)) >= {"configuration"}
    assert broken("configurations", lambda task: task._replace(configuration="paint")) >= {"configuration"}
    assert broken("configurations", lambda t: t._replace(setup_start=t.setup_start + 40 * (t[:3] == ("A", 1, 3)))) == {
        "setup"
    }
    assert "processing" in broken("cycles", lambda task: task._replace(end=task.end - (task.machine == "M2")))


def two_machines(first, second, closed=None, **shop):
    jobs = [Job("P", shop.pop("demand", 1), 2, [first]), Job("Q", 1, 1, [second], release=shop.pop("release", 0))]
    calendars = {"A": lsjsp.Calendar([(0, None)], closed=[closed])} if closed else {}
    return Problem(Instance("two", ["A", "B"], jobs, calendars=calendars, resources={"R": 1}))


SETTER, OPERATOR = {"uses": {"R": "setup"}}, {"uses": {"R": "all"}}


@pytest.mark.parametrize(
    ("case", "best"),
    [
        # A setup of no length needs nobody, even in the middle of another.
        (two_machines(Operation("A", 1, 10, **SETTER), Operation("B", 8, 0, **SETTER), release=3), 11),
        # The operator stays through the pause from 4 to 10, so one job waits for all of the other.
        (two_machines(Operation("A", 5, 1, **OPERATOR), Operation("B", 5, **OPERATOR), (4, 10), release=4), 16),
        # A setup that ends as the pause begins lets the setter go, though its task goes on after it.
        (two_machines(Operation("A", 1, 4, **SETTER), Operation("B", 1, 6, **SETTER), (4, 10), release=4), 11),
        # Seven units need three cycles of three, however they are split.
        (two_machines(Operation("A", 10, units_per_cycle=3), Operation("B", 1), demand=7), 30),
    ],
)
def test_the_edges_of_what_an_operation_needs(case, best):
    assert (
        case.lower_bound
        <= best
        == solve(case, "cpsat").makespan
        == solve(case, "ga", Budget(evaluations=3000)).makespan
    )


@pytest.mark.parametrize("rules", [{}, {"variant": "shifts_seqdep", "detached": True}, {"lots": "variable"}])
def test_probing_moves_in_a_large_coupled_shop_keeps_its_times_exact(rules):
    instance = lsjsp.random_instance(30, 8, 1, options=2, dated=True, assemblies=9, configurations=2, cycles=3)
    case = Problem(instance.override(setters=2), objective="tardiness", **rules)
    assert_searches_hold(case, 0)
    assert solve(case, "ga", Budget(evaluations=3000)).objective < solve(case, "dispatch").objective


def test_justification_keeps_the_rules_and_its_word():
    for seed in shop_seeds(75):
        case = equipped_problem(seed, 80 if seed % 2 else 14, 10, 9)
        jobs = [replace(job, after=(), needs={}) for job in case.instance.jobs]
        if not case.instance.reconfigurations:
            assert_searches_hold(
                Problem(replace(case.instance, jobs=jobs, calendars={}), overtaking=seed % 3 == 0), seed
            )


def test_the_bound_counts_each_resource():
    for name, count, hold in (
        ("setters", 2, lambda o, n: o.setup),
        ("operators", 3, lambda o, n: o.setup + o.unit_time * n),
    ):
        instance = lsjsp.random_instance(20, 10, 1).override(demand=2, **{name: count})
        load = sum(hold(option, job.demand) for job in instance.jobs for option in job.operations)
        case = Problem(instance)
        assert (
            load / count
            <= case.lower_bound
            <= solve(case, "ga", Budget(evaluations=30_000)).makespan
            < 1.1 * load / count
        )


def test_a_setter_for_every_machine_is_the_same_problem_as_none():
    factory = lsjsp.builtin_instance("factory")
    prints = [Problem(factory.override(setters=count), "shifts").fingerprint for count in (None, 18, 17)]
    assert prints[0] == prints[1] != prints[2]


def test_rules_of_size_hold_at_each_step():
    case, given = OPTIMA["variable"][0], lsjsp.read_schedule(FLOWS / "variable.csv")
    assert "lot_size" in {violation.rule for violation in check(replace(case, lots="consistent"), given)}
    route = [Operation("A", 1), Operation("B", 1)]
    rows = [(1, 1, "A", 4, 0, 0, 4), (1, 2, "B", 1, 4, 4, 5), (2, 2, "B", 3, 5, 5, 8)]
    for rules, rule in (
        ({"max_lots": 1}, "max_lots"),
        ({"min_lot_size": 2}, "min_lot_size"),
        ({"lot_multiple": 2}, "lot_multiple"),
    ):
        shop = Instance("one", ["A", "B"], [replace(Job("J", 4, 2, route), **rules)])
        (found,) = check(Problem(shop, lots="variable"), Schedule(lsjsp.Task("J", *row) for row in rows))
        assert found.rule == rule and "at step 2" in found.detail


@pytest.mark.parametrize("name", ["variable", "no_idling_variable", "after", "cycles"])
def test_fronts_agree(name):
    case = replace(OPTIMA[name][0], objective=Objective(measures=["makespan", "lots"]))
    proven = solve(case, "cpsat", Budget(200, threads=2))
    front = points(case, proven)
    assert proven.complete and min(front)[0] == OPTIMA[name][1]
    assert points(case, solve_until(case, lambda progress: sorted(progress.front) == front)) == front
    rival = points(case, solve(case, "nsga2", Budget(evaluations=2000)))
    assert rival and all(any(a <= c and b <= d for a, b in front) for c, d in rival)


def test_a_rule_without_effect_keeps_the_fingerprint_and_one_with_effect_changes_it():
    single, split = lsjsp.builtin_instance("small").override(max_lots=1), lsjsp.builtin_instance("small")
    rules = ({}, {"lots": "variable"}, {"idling": False}, {"intermingling": False}, {"lots": "equal"})
    assert len({Problem(single, **rule).fingerprint for rule in rules}) == 1
    assert len({Problem(split, **rule).fingerprint for rule in rules}) == len(rules)
    assert Problem(split, lots="variable", overtaking=True).fingerprint == Problem(split, lots="variable").fingerprint
    links = ({}, {"after": ["1"]}, {"needs": {"1": 1}}, {"after": ["2"]})
    jobs = [replace(job, name=str(j)) for j, job in enumerate(split.jobs)]
    shops = (replace(split, jobs=[replace(jobs[0], **link), *jobs[1:]]) for link in links)
    assert len({Problem(shop).fingerprint for shop in shops}) == len(links)


def test_no_idling_is_refused_under_shifts():
    with pytest.raises(InputError, match=r"leave out variant\.idling, or use variant=seqdep"):
        Problem(lsjsp.builtin_instance("small"), "shifts_seqdep", idling=False)


def test_variable_lots_beat_the_consistent_optimum():
    case = Problem(lsjsp.builtin_instance("small"), "shifts", lots="variable")
    assert solve_down_to(case, 1874) < 1875


def test_generated_assemblies_leave_the_rest_of_the_shop_as_it_was():
    plain, linked = (lsjsp.random_instance(6, 4, 3, dated=True, assemblies=count) for count in (0, 2))
    assert [replace(job, needs={}) for job in linked.jobs[:6]] == list(plain.jobs) and len(linked.jobs) == 10
    for variant in ("seqdep", "shifts"):
        assert solve(Problem(linked, variant, objective="tardiness"), "ga", Budget(evaluations=2000)).schedule
