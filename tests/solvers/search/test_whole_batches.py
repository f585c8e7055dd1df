"""The shop of whole batches, against the decoder and the checker of the true shop."""

import numpy as np
import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from helpers import shop_seeds
from mixed_shops import mixed_problem

from lsjsp import Budget, Instance, Job, Operation, Problem, check, make_solver, solve
from lsjsp.instances.planted.library import planted_shop
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import decode, to_schedule
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.clock import clock_for
from lsjsp.solvers.core.shop.features import CLOSING_RULES, Rule, rules_of
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch
from lsjsp.solvers.search.whole_batches import BATCH_SUPPORT, WholeBatches

NOT_SEEN = CLOSING_RULES | Rule.RESOURCES | Rule.WORK_UNDER_WAY | Rule.LINKS_BETWEEN_JOBS


@pytest.mark.parametrize(("sizes", "makespan"), [([6, 0, 0], 30), ([2, 2, 2], 22), ([1, 2, 3], 21), ([4, 1, 1], 26)])
def test_two_steps_overlap_as_far_as_their_lots_allow(sizes, makespan):
    shop = build_shop(
        ticks_of(Problem(Instance("line", ["A", "B"], [Job("J", 6, 3, [Operation("A", 2), Operation("B", 3)])])))
    )
    batches = WholeBatches(shop, np.array(sizes), None)
    coarse = decode(batches.shop, np.arange(2), batches.one_lot_each)
    assert coarse.makespan == batches.in_lots(coarse).makespan == makespan


@pytest.mark.parametrize("make", [mixed_problem, flow_problem, equipped_problem, working_problem])
def test_an_order_of_batches_is_a_schedule_that_is_no_longer(make):
    checked = 0
    for seed in shop_seeds(150):
        case, rng = make(seed, 60), np.random.default_rng(seed)
        if case.why_infeasible or not (ticks := ticks_of(case)).routes or not BATCH_SUPPORT.covers(ticks):
            continue
        shop = build_shop(ticks)
        start = random_dispatch(shop, rng)
        batches = WholeBatches(shop, start.sizes, clock_for(ticks, start.makespan))
        tabu = TabuSearch(batches.shop, batches.coarsen(start), new_rng(rng), TabuParameters())
        tabu.advance(500, 0.0, 0)
        assert tabu.best().makespan == tabu.value, seed
        found = batches.in_lots(tabu.best())
        if not found.excess:
            checked += 1
            assert not check(case, to_schedule(case, shop, found)), seed
        if not rules_of(ticks) & NOT_SEEN:
            assert found.makespan <= tabu.value, seed
    assert checked > 15


@pytest.mark.parametrize(("variant", "evaluations"), [("seqdep", 1_500_000), ("shifts_seqdep", 3_000_000)])
@pytest.mark.slow
def test_whole_batches_bring_a_large_shop_much_nearer_to_its_optimum(variant, evaluations):
    planted = planted_shop(variant, 25)
    case, optimum = Problem(planted.instance, variant), planted.schedule.makespan
    with_batches, without = (
        solve(case, make_solver("ga", search={"batching": batching}), Budget(evaluations=evaluations)).makespan
        for batching in (True, False)
    )
    assert optimum <= with_batches < without - 0.03 * optimum
