"""Routings, lot rules, calendars and objectives: solvers and bounds against brute force and published optima."""

import csv
from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from brute_force import splits
from helpers import EXACT, SHOPS, exact, listed_problems, problem, seeds_for, shop_seeds, solve_down_to
from mixed_shops import allowed, in_quarters, mixed_optimum, mixed_problem
from solver_checks import assert_hints_hold, assert_searches_hold

import lsjsp
from lsjsp import Alternatives, Budget, Calendar, InputError, Instance, Job, Operation, Problem, check, solve
from lsjsp.model.objectives.objective import MEASURES
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.search.annealing.parameters import AnnealingParameters
from lsjsp.solvers.search.annealing.search import Annealer

SEEDS = [*shop_seeds(120), 351, 375]
OPTIMA = listed_problems(SHOPS / "optima.csv")


def test_the_mixed_shops_cover_every_rule():
    problems = [mixed_problem(seed) for seed in SEEDS]
    seen = [name for case in problems for name in ticks_of(case).extensions]
    assert len(set(seen)) == 9 and min(map(seen.count, seen)) >= 10
    assert any(case.why_infeasible for case in problems)
    assert any(
        mixed_optimum(seed) is None and not case.why_infeasible for seed, case in zip(SEEDS, problems, strict=True)
    )


@pytest.mark.parametrize("name", EXACT)
def test_exact_solvers_agree_with_brute_force(name):
    for seed in seeds_for(name, SEEDS):
        case, best = mixed_problem(seed), mixed_optimum(seed)
        if seed % 5 == 0:
            case, best = in_quarters(case), best and Decimal(best) / 4
        result = solve(case, exact(name, "dispatch" if seed % 3 else "none", or_highs=True))
        assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best), seed


@pytest.mark.slow
def test_the_ga_finds_the_optima_and_no_bound_exceeds_them():
    for seed in sorted({*shop_seeds(300), *SEEDS}):
        case, best = mixed_problem(seed), mixed_optimum(seed)
        assert best is None or (case.why_infeasible is None and case.lower_bound <= best), seed
        if seed in SEEDS:
            assert solve(case, "ga", Budget(evaluations=30_000), seed).objective == best, seed


def test_every_search_gives_valid_schedules_of_the_value_that_it_claims():
    for seed in shop_seeds(250):
        assert_searches_hold(mixed_problem(seed, room=60 if seed % 3 else 9, most_jobs=8), seed)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "case", "best"), OPTIMA, ids=[name for name, _, _ in OPTIMA])
def test_the_shops_that_were_proven_elsewhere(name, case, best):
    given = lsjsp.read_schedule(SHOPS / f"{name}.csv")
    assert check(case, given) == [] and case.lower_bound <= case.value(given) == best
    assert solve(case, "dispatch").objective >= best
    assert solve_down_to(case, best) == best
    proof = solve(case, "cpsat", initial=given)
    assert (proof.status, proof.objective) == ("optimal", best)


def test_every_hint_is_complete_and_feasible():
    for seed in shop_seeds(80):
        assert_hints_hold(mixed_problem(seed, 12))


@pytest.mark.parametrize("name", ["ga", "cpsat", "milp"])
@pytest.mark.parametrize(("first", "second", "demand", "lots"), [(1, 2, 150, 4), (3, 2, 190, 3), (2, 3, 100, 3)])
def test_two_machines_get_the_geometric_lots_of_potts_and_baker(name, first, second, demand, lots):
    job = Job("J", demand, lots, [Operation("A", first), Operation("B", second)])
    result = solve(Problem(Instance("flow", ["A", "B"], [job])), name, Budget(evaluations=300_000))
    shares = (second / first) ** np.arange(lots)
    sizes = demand * shares / shares.sum()
    assert result.schedule.lot_sizes()["J"] == pytest.approx(sizes, abs=1.5 if (sizes % 1).round(6).any() else 1e-6)
    assert -1e-6 < result.makespan - (first * sizes[0] + second * demand) < first + second


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "energy"])
def test_probing_moves_in_a_large_shop_keeps_its_times_exact(objective):
    instance = lsjsp.random_instance(30, 8, 1, options=3, transfer=40, dated=True).override(lot_multiple=5)
    for rules in ({}, {"variant": "shifts_seqdep", "detached": True}, {"setups": "new_job", "intermingling": False}):
        case, rng = Problem(instance, objective=objective, **rules), np.random.default_rng(0)
        shop = build_shop(ticks_of(case))
        start = random_dispatch(shop, rng)
        search = Annealer(shop, start, new_rng(rng), AnnealingParameters(first_temperature=0.1, bottleneck_bias=0.3))
        search.advance(4000, 0.5, 0)
        schedule = to_schedule(case, shop, search.best())
        assert search._walk.probe.beyond and check(case, schedule) == []
        assert search.value == search.best().value == case.value(schedule) < start.value


def test_a_job_is_refused_exactly_when_no_split_obeys_its_rules():
    for demand, lots, least, most, multiple in product(range(1, 12), (1, 2, 4), (1, 3, 4), (4, 5, 7), (1, 2, 3, 5)):
        job = Job("J", demand, lots, [Operation("A", 1)], min_lot_size=least, max_lot_size=most, lot_multiple=multiple)
        case = Problem(Instance("one", ["A"], [job]))
        counts = [len(sizes) for sizes in splits(job) if allowed(case, job, sizes)]
        assert bool(counts) != bool(case.why_infeasible), job
        if counts:
            assert ticks_of(case).routes[0].max_lots == max(counts), job
        else:  # the last fix that it names must do
            fixed = replace(job, max_lot_size=int(case.why_infeasible.split()[-1]))
            assert any(allowed(case, fixed, sizes) for sizes in splits(fixed)), job


def one_job(calendar, variant="basic", **job):
    route = [Operation("Saw", 2, 5), Operation("Oven", 1, 5)]
    return Problem(Instance("shop", ["Saw", "Oven"], [Job("J", 20, 2, route, **job)], 99, calendars=calendar), variant)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (one_job({}, max_lot_size=6), "set instance.max_lots=4 or raise its max_lot_size to 10"),
        (one_job({}, min_lot_size=11, max_lot_size=15), "lower its min_lot_size to 10"),
        (one_job({"Oven": Calendar([(0, 30)])}), "machine Oven ends too soon, at 30"),
        (one_job({"Saw": Calendar([(0, 50)], 60, [(100, None)])}, release=70), "machine Saw ends too soon"),
        (one_job({"Oven": Calendar([(0, 5), (5, 10)], 10)}, "shifts"), "fits the longest window of machine Oven (5)"),
        (one_job({"Saw": Calendar([(0, 15)], 20)}, "shifts"), "windows of machine Saw (at most 15): it needs 4 lots"),
    ],
)
def test_what_cannot_be_done_is_told_at_once(case, words):
    result = solve(case)
    assert (result.status, result.evaluations) == ("infeasible", 0) and words in result.message


@pytest.mark.parametrize("name", ["ga", "dispatch", "cpsat", "milp"])
def test_a_calendar_that_only_a_search_finds_too_short_is_named(name):
    result = solve(one_job({"Oven": Calendar([(0, 45)])}), name, Budget(evaluations=20_000))
    assert result.schedule is None and "calendar of machine Oven" in result.message


def test_a_year_of_shifts_is_the_same_problem_written_out_or_as_a_period():
    factory = lsjsp.builtin_instance("factory")

    def written_out(calendar):
        return Calendar(
            [(a + k * calendar.period, b + k * calendar.period) for k in range(52) for a, b in calendar.windows],
            None,
            calendar.closed,
        )

    year = replace(
        factory, calendars={machine: written_out(calendar) for machine, calendar in factory.calendars.items()}
    )
    for variant in ("seqdep", "shifts"):
        periodic, listed = (Problem(instance, variant) for instance in (factory, year))
        assert solve(periodic, "dispatch").schedule == solve(listed, "dispatch").schedule
        assert sum(table.nbytes for table in build_shop(ticks_of(listed)).calendars) < 1_000_000


@pytest.mark.parametrize("objective", MEASURES)
def test_each_objective_has_a_bound_and_a_schedule_on_the_factory(objective):
    case = Problem(lsjsp.builtin_instance("factory"), "shifts", objective=objective)
    result = solve(case, "ga", Budget(evaluations=200))
    assert result.lower_bound <= result.objective == getattr(result.measures, objective)
    assert result.lower_bound > 0 or objective == "earliness"  # which is 0 wherever jobs may be late


def test_of_equal_schedules_a_sensible_one_is_returned():
    result = solve(problem("large", "seqdep", lots=40), "ga", Budget(evaluations=1_500_000))
    sizes = [size for job_sizes in result.schedule.lot_sizes().values() for size in job_sizes]
    assert len(sizes) <= 49 and result.makespan < 37000

    relaxed = replace(problem().instance, jobs=[replace(job, due=10**6) for job in problem().instance.jobs])
    for name in ("ga", "cpsat"):
        result = solve(Problem(relaxed, objective="tardiness"), name, Budget(evaluations=1_000_000))
        assert (result.status, result.objective) == ("optimal", 0) and result.makespan <= 1.03 * 1702


def test_the_thesis_ga_refuses_what_it_was_not_published_for():
    for _, case, _ in OPTIMA:
        with pytest.raises(InputError, match=r"stays as published, without .*; use solver=ga$"):
            solve(case, "ga_thesis")


def test_build_schedule_takes_or_chooses_machines_and_keeps_the_rules():
    step = Alternatives([Operation("fast", 1, 2), Operation("slow", 2, 2)])
    case = Problem(Instance("two", ["fast", "slow"], [Job("J", 10, 2, [step], lot_multiple=2)]))
    assert [(t.machine, t.end) for t in lsjsp.build_schedule(case, [[6, 4]], [(0, 0), (0, 1)])] == [
        ("fast", 8),
        ("slow", 10),
    ]
    assert lsjsp.build_schedule(case, [[6, 4]], [(0, 0, "slow"), (0, 1, "slow")]).makespan == 24
    for sizes, order in (([[5, 5]], [(0, 0), (0, 1)]), ([[10]], [(0, 0, "other")])):
        with pytest.raises(InputError, match="job J"):
            lsjsp.build_schedule(case, sizes, order)
    for _, case, _ in OPTIMA:
        sizes = list(solve(case, "dispatch").schedule.lot_sizes().items())
        sizes = [dict(sizes)[job.name] for job in case.instance.jobs]
        order = [
            (j, lot) for j, job in enumerate(case.instance.jobs) for lot in range(len(sizes[j])) for _ in job.operations
        ]
        built = lsjsp.build_schedule(case, sizes, order[::-1])
        assert check(case, built) == [] if built else case.shifts


@pytest.mark.slow
def test_all_public_flexible_shops_load_and_have_their_published_bounds(shared, tmp_path):
    from lsjsp.lab.tracking.references import References

    with (shared / "fjsplib/bounds.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        case = Problem(lsjsp.read_instance(shared / f"fjsplib/{row['name']}.fjs"))
        known = References(tmp_path).get(case.fingerprint)
        assert len(case.instance.jobs) == int(row["jobs"]) and case.lower_bound <= int(row["best_known"]), row
        assert (known.value, known.bound) == (int(row["best_known"]), int(row["lower_bound"])), row
    assert len(rows) == 336
