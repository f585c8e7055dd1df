"""Packing under links and resources, and rules that must not cost `ga` its strongest search."""

import runpy

import numpy as np
import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from helpers import ROOT, shop_seeds

from lsjsp import Budget, Problem, balanced_instance, check, solve
from lsjsp.instances.factories import factory_instance
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.search.packing.parameters import PackingParameters, for_whole_shop
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.packing.state import solution_of

RULES = runpy.run_path(str(ROOT / "scripts/cliffs.py"))


@pytest.mark.parametrize("make", [flow_problem, equipped_problem, working_problem])
def test_the_decoder_confirms_every_packing_without_overruns(make):
    """It may start earlier, but ends no later. Detached setups are left out, since they may need a wait."""
    confirmed = 0
    for seed in shop_seeds(400):
        case, rng = make(seed, 60, 6, 12), np.random.default_rng(seed)
        if case.why_infeasible or case.detached or not (ticks := ticks_of(case)).routes:
            continue
        shop = build_shop(ticks)
        start = random_dispatch(shop, rng)
        packers = []
        if shop.is_coupled and Packer.can_plan_whole_shop(ticks, shop, start):
            packers.append(Packer(ticks, shop, start, new_rng(rng), for_whole_shop(shop), known=start))
        if shop.is_coupled and Packer.support.covers(ticks) and not start.excess:
            packers.append(Packer(ticks, shop, start, new_rng(rng), PackingParameters()))
        for packer in packers:
            for progress in np.linspace(0, 1, 6):
                packer.advance(300, progress, -1)
            packing = packer._packing
            is_used = packing.nodes["window"] > 0
            if not packer.overrun and packing.nodes["work"][is_used].all():
                decoded = solution_of(shop, packing.windows, packing.nodes, packing.sizes)
                assert decoded.end.max() <= packing.nodes["end"][is_used].max(), seed
                confirmed += 1
    assert confirmed > 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "evaluations", "rules", "tolerance"),
    [
        (
            Problem(factory_instance(1, 30), "shifts_seqdep"),
            1_500_000,
            "link assembly setters tool sum_of_measures",
            1.04,
        ),
        (
            Problem(balanced_instance(17)),
            1_000_000,
            "setters work_under_way downtime sum_of_measures deadlines",
            1.03,
        ),
        # Tabu search does not see waits, so annealing has to catch up, and that takes longer.
        (Problem(balanced_instance(17)), 5_000_000, "longest_waits", 1.03),
    ],
)
def test_a_rule_that_a_plan_keeps_costs_little(case, evaluations, rules, tolerance):
    plan = solve(case, "ga", Budget(evaluations=evaluations)).schedule
    for name in rules.split():
        ruled = RULES[name](case, plan)
        assert not check(ruled, plan)
        result = solve(ruled, "ga", Budget(evaluations=evaluations), seed=1)
        assert result.makespan <= tolerance * plan.makespan, name
