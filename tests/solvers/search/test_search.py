"""The parts of `ga` that keep it strong in large shops, its constants, and the benchmark that measures them."""

from statistics import median

import numpy as np
import pytest
from helpers import SHOPS, VARIANTS, problem, shop_seeds, solve_down_to
from mixed_shops import mixed_problem
from solver_checks import stages_for

import lsjsp
from lsjsp import Budget, InputError, Problem, balanced_instance, check, make_solver, solve
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tuning.plan import load_plan
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.decoding.solution import decode, to_schedule
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.narrowing import NarrowedShop, lots_used
from lsjsp.solvers.ga.breeding import halved, random_restart
from lsjsp.solvers.ga.settings import SearchSettings


def test_halves_and_narrowed_shops_give_valid_schedules():
    checked = 0
    for seed in shop_seeds(200):
        case, rng = mixed_problem(seed, room=60, most_jobs=8), np.random.default_rng(seed)
        if case.why_infeasible:
            continue
        ticks = ticks_of(case)
        shop = build_shop(ticks)
        child = random_dispatch(shop, rng)
        narrowed = NarrowedShop(shop, lots_used(shop, child.sizes), overtaking=False)
        inner = narrowed.narrow(child)
        inner = decode(narrowed.shop, inner.order, inner.sizes, inner.choice)
        search = stages_for(ticks, narrowed.shop, inner, rng)[0][1](inner)
        for progress in (0.0, 0.5, 1.0):
            search.advance(900, progress, 0)
        for found in (halved(shop, child), random_restart(shop, rng), narrowed.widen(search.best())):
            if not found.excess:
                schedule, checked = to_schedule(case, shop, found), checked + 1
                assert not check(case, schedule) and case.value(schedule) == ticks.to_value(found.value), seed
    assert checked > 330


def test_more_lots_and_overtaking_do_not_make_it_worse():
    shop = lsjsp.taillard_instance(1)
    most = 1.005 * solve(Problem(shop.override(60, 10)), "ga", Budget(evaluations=1_000_000)).makespan
    for overtaking in (False, True):
        assert solve_down_to(Problem(shop.override(60, 30), overtaking=overtaking), most, 1_000_000) <= most


def test_changeovers_that_cost_less_than_setups_give_a_large_shop_a_shorter_plan():
    shop = lsjsp.random_instance(100, 15).override(120, 5, 960)
    most = 0.97 * solve(Problem(shop, "shifts"), "ga", Budget(evaluations=4_000_000)).makespan
    assert solve_down_to(Problem(shop, "shifts_seqdep"), most, 4_000_000) < most


def test_it_finds_the_proven_optimum_of_a_stubborn_shop():
    case = Problem(lsjsp.read_instance(SHOPS / "stubborn1.json"), "shifts")
    assert {solve_down_to(case, 2170, 5_000_000, seed) for seed in range(2)} == {2170}


@pytest.mark.parametrize(
    ("case", "evaluations", "names"),
    [
        (problem("medium", "shifts"), 150_000, "packing annealing pack_heat price_rise screening swap_share"),
        (problem("medium", "seqdep", lots=12), 40_000, "batching splitting descent"),
        (Problem(balanced_instance(1)), 100_000, "tabu tabu_share tabu_tenure anneal_heat resize_share"),
        (Problem(lsjsp.builtin_instance("workshop"), objective="flow_time"), 10_000, "priorities sum_heat"),
    ],
)
def test_constants_change_the_search(case, evaluations, names):
    def course(**search):
        result = solve(case, make_solver("ga", search=search), Budget(evaluations=evaluations))
        return result.schedule, {point.mean for point in result.trace}, {point.best for point in result.trace}

    usual = course()
    for name in names.split():
        value = getattr(SearchSettings(), name)
        assert course(**{name: False if value is True else type(value)(value / 4)}) != usual, name


@pytest.mark.parametrize(
    ("search", "message"),
    [
        ({"efort": 1}, "did you mean 'effort'"),
        ({"evening": 2}, "between 0 and 1"),
        ({"pack_heat": 0}, "must lie between"),
        ({"tabu": 1}, "true or false"),
        ({"tabu_tenure": 2.5}, "whole number"),
        ("hot", "a mapping"),
    ],
)
def test_a_bad_constant_is_refused(search, message):
    with pytest.raises(InputError, match=message):
        make_solver("ga", search=search)


def test_a_constant_is_set_logged_and_repeated_from_the_command_line(space):
    result = space.solve("instance=balanced instance.number=1 solver.search.tabu=false budget.evaluations=9000")
    solver, case = make_solver("ga", search={"tabu": False}), Problem(balanced_instance(1))
    assert result["makespan"] == solve(case, solver, Budget(evaluations=9000)).makespan
    assert space.runs()[0].data.params["solver.search.tabu"] == "false"
    assert "solver.search.tabu=false" in result["command"]


def test_the_balanced_shops_are_balanced_and_each_has_a_schedule_and_a_bound(tmp_path):
    for shop in map(balanced_instance, range(1, 25)):
        loads = dict.fromkeys(shop.machines, 0)
        for job in shop.jobs:
            for step in job.operations:
                loads[step.machine] += step.unit_time * job.demand
        assert max(loads.values()) < 1.03 * median(loads.values())
        for case in (Problem(shop, variant) for variant in VARIANTS):
            known = References(tmp_path).get(case.fingerprint)  # which also fixes the shops for ever
            assert case.lower_bound <= known.bound <= known.value


@pytest.mark.slow
def test_nothing_is_tuned_on_the_test_half():
    solvers = ["solver=ga", "variant=basic"]
    tested = {spec.shop for spec in load_suite(["experiment=balanced", *solvers], []).specs}
    assert len(tested) == 12
    tested |= {spec.shop for spec in load_suite(["experiment=league", "solver=ga", "seeds=1"], []).specs}
    plan = load_plan(["experiment=tune_abc"], [])
    assert not tested & {spec.shop for spec in [*plan.train, *plan.test]}
