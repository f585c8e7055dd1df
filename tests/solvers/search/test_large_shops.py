"""Large shops with dates: their generator, the rough-cut plan, and packing with far moves."""

from dataclasses import replace

import numpy as np
import pytest
from mixed_shops import mixed_problem

from lsjsp import (
    Alternatives,
    Budget,
    Calendar,
    Instance,
    Job,
    Operation,
    Problem,
    Schedule,
    check,
    make_solver,
    replan,
    solve,
)
from lsjsp.instances.edits import with_breakdown
from lsjsp.instances.factories import factory_instance
from lsjsp.model.problem import ticks_of
from lsjsp.model.replanning.changes import changes_between
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import decode, to_schedule
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.ga.earlier_plan import as_planned, in_batches
from lsjsp.solvers.search.charges import Costs, new_charges
from lsjsp.solvers.search.packing.parameters import for_earlier_plan, for_whole_shop
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.packing.state import solution_of
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.search import RoughCut


def begun(case, seed=0):
    ticks, rng = ticks_of(case), np.random.default_rng(seed)
    shop = build_shop(ticks)
    return ticks, shop, random_dispatch(shop, rng), new_rng(rng)


def packable(seeds):
    for seed in range(seeds):
        case = mixed_problem(seed, room=60, most_jobs=8)
        if not case.why_infeasible and Packer.can_plan_whole_shop(*(parts := begun(case, seed))[:3]):
            yield seed, case, *parts


def test_the_rough_cut_plan_lets_the_one_large_order_be_late():
    jobs = [Job("large", 1, 1, [Operation("M", 100)], due=100)]
    jobs += [Job(f"small {j}", 1, 1, [Operation("M", 10)], due=101 + j) for j in range(9)]
    ticks, shop, known, rng = begun(Problem(Instance("queue", ["M"], jobs), objective="tardiness"))
    plan = RoughCut(ticks, shop, known, rng, RoughCutParameters(), 1.0)
    for progress in np.linspace(0, 1, 10):
        plan.advance(500, progress, 0)
    start = plan.best()
    assert start.is_relaxed and ticks.to_value(decode(shop, start.order, start.sizes).value) == 90


@pytest.mark.parametrize("solver", ["dispatch", "ga"])
def test_with_more_lots_than_can_compete_the_urgent_orders_still_go_first(solver):
    """In the order of their due dates, which is not that of the list, each order ends just in time."""
    places = np.random.default_rng(0).permutation(400).tolist()
    jobs = [Job(f"J{k}", 30, 3, [Operation("M", 1)], max_lot_size=10, due=30 * (k + 1)) for k in places]
    case = Problem(Instance("queue", ["M"], jobs), objective="tardiness")
    assert solve(case, solver, Budget(evaluations=20)).objective == 0


@pytest.mark.slow
def test_a_packing_with_few_moves_for_each_operation_clears_its_overruns_in_time():
    """Or it would push work over the ends of shifts for months, and the dispatch would stay the best."""
    ticks, shop, known, rng = begun(Problem(factory_instance(3, 300), "shifts", objective="tardiness"))
    plan = RoughCut(ticks, shop, known, rng, RoughCutParameters(), 30.0)
    for progress in np.linspace(0, 1, 10):
        plan.advance(5000, progress, 0)
    packer = Packer(ticks, shop, plan.best(), rng, for_whole_shop(shop), known=known, rate=30.0)
    for progress in np.linspace(0, 1, 200):
        packer.advance(10_000, progress, 0)
    assert not packer.overrun and packer.packed().value < 0.8 * known.value


def test_a_packing_without_overruns_is_a_schedule_whose_orders_end_no_later():
    settled = 0
    for seed, case, ticks, shop, known, rng in packable(250):
        packer = Packer(
            ticks,
            shop,
            RoughCut(ticks, shop, known, rng, RoughCutParameters(), 1.0).best(),
            rng,
            for_whole_shop(shop),
            known=known,
            rate=1.0,
        )
        for progress in np.linspace(0, 1, 20):
            packer.advance(500, progress, -1)
        # Operations that take no time may wait for each other in a ring.
        if not packer.overrun and shop.options["unit_time"].all():
            settled, found = settled + 1, packer.packed()
            assert not check(case, to_schedule(case, shop, found)), seed
            assert found.terms[0] + found.terms[1] + found.terms[2] <= packer.present_cost + 1e-6, seed
    assert settled > 30


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "objective", "share"),
    [("seqdep", "tardiness", 0.6), ("shifts", "tardiness", 0.7), ("shifts_seqdep", "makespan", 0.97)],
)
def test_it_gains_much_on_a_dispatch_and_a_seed_fixes_the_run(variant, objective, share):
    case = Problem(factory_instance(2, 24), variant, objective=objective)
    solver, budget = (
        make_solver("ga", search={"coarse_share": 1.0, "lot_worth": 0}),
        Budget(evaluations=1_800_000, threads=2),
    )
    first = solve(case, solver, budget)
    assert not case.shifts or first.schedule == solve(case, solver, budget).schedule
    assert first.objective <= share * solve(case, "dispatch").objective


def test_packing_counts_the_changes_that_a_planner_sees():
    counted = 0
    for seed, case, ticks, shop, known, rng in packable(400):
        old = case.instance.jobs[0].name
        plan = Schedule(task for task in to_schedule(case, shop, known) if task.job != old or seed % 2)
        run = Run(case, Budget(), bool)
        charges = new_charges(shop, Costs(change=0.01, few_changes=999), in_batches(run, plan))
        packer = Packer(
            ticks,
            shop,
            as_planned(run, plan, known),
            rng,
            for_earlier_plan(shop, not seed % 2),
            known=known,
            charges=charges,
        )
        packer._change_price = 0.01
        packer.advance(3000, 0.8, -1)
        found = solution_of(shop, packer._packing.windows, packer._packing.nodes, packer._packing.sizes)
        schedule = to_schedule(case, shop, found)
        distinct = all(
            len({(t.job, t.step, t.quantity) for t in either}) == len(either.tasks) for either in (plan, schedule)
        )
        if distinct and not packer.overrun and shop.options["unit_time"].all():
            assert packer._status["changed_tasks"] == len(changes_between(plan, schedule)), seed
            counted += packer._status["changed_tasks"] > 0
    assert counted > 10


def test_a_breakdown_under_shifts_is_mended_where_it_happens():
    case = Problem(factory_instance(2, 30), "shifts", objective="tardiness")
    plan = solve(
        case, make_solver("ga", search={"coarse_share": 1.0, "lot_worth": 0}), Budget(evaluations=1_500_000)
    ).schedule
    hit = max((task for task in plan if 1680 < task.start < 2040), key=lambda task: task.end - task.start)
    day = replan(replace(case, instance=with_breakdown(case, hit.machine, 1680, 2040)), plan, 1680, made_for=case)
    resume_from(run := Run(day.problem, Budget(), bool), day.initial)
    charges = new_charges(run.shop, Costs(5, further_change=120, few_changes=100), in_batches(run, day.initial))
    start, rng = as_planned(run, day.initial, run.best), new_rng(np.random.default_rng(0))
    packer = Packer(
        run.ticks, run.shop, start, rng, for_earlier_plan(run.shop, False), known=run.best, rate=10.0, charges=charges
    )
    for progress in np.linspace(0, 1, 100):
        packer.advance(10_000, progress, -1)
    mended = to_schedule(day.problem, run.shop, packer.best())
    assert not check(day.problem, mended) and len(changes_between(day.initial, mended, day.kept)) < 120
    assert day.problem.value(mended) - case.value(plan) < (run.ticks.to_value(run.best.value) - case.value(plan)) * 0.8


@pytest.mark.parametrize("variant", ["basic", "shifts"])
def test_a_machine_that_never_opens_and_an_order_of_a_later_century_do_no_harm(variant):
    steps = [Alternatives([Operation("dead", 0), Operation("M", 2)]), Operation("N", 1)]
    jobs = [Job(str(j), 4, 2, steps, release=10**9 * (j == 0) * (variant == "basic"), due=5) for j in range(4)]
    instance = Instance("odd", ["dead", "M", "N"], jobs, 20, calendars={"dead": Calendar([(0, 9)], closed=[(0, None)])})
    ticks, shop, known, rng = begun(case := Problem(instance, variant, objective="tardiness"))
    known = decode(shop, known.order, known.sizes, shop.operations["option"] + (shop.operations["machine"] == 0))
    assert Packer.can_plan_whole_shop(ticks, shop, known)
    (plan := RoughCut(ticks, shop, known, rng, RoughCutParameters(), 1.0)).advance(500, 0.5, 0)
    assert shop.options["machine"][plan.best().choice[:-1]].all()
    (packer := Packer(ticks, shop, plan.best(), rng, for_whole_shop(shop), known=known, rate=1.0)).advance(
        2000, 1.0, -1
    )
    assert not check(case, to_schedule(case, shop, packer.packed()))


def test_factories_are_fixed_by_their_seed_and_have_a_schedule_in_every_variant(space):
    assert factory_instance(3, 10) == factory_instance(3, 10) != factory_instance(4, 10)
    for variant in ("basic", "shifts", "seqdep", "shifts_seqdep"):
        assert all(solve(Problem(factory_instance(seed, 12), variant), "dispatch").schedule for seed in range(5))
    result = space.solve("instance=factories instance.seed=3 instance.jobs=10 solver=dispatch")
    assert result["makespan"] == solve(Problem(factory_instance(3, 10)), "dispatch").makespan
