"""Lot sizes for a fixed order, against trying every split in that order."""

from itertools import product

import numpy as np
import pytest
from brute_force import splits
from flow_shops import equipped_problem, flow_problem
from mixed_shops import mixed_problem
from timed_shops import TIMED_RULES, timed_problem

from lsjsp import Budget, Problem, check, random_instance
from lsjsp.solvers.construction.lots import even_sizes
from lsjsp.solvers.construction.priority_rules import DispatchRule, dispatch_lots
from lsjsp.solvers.core.decoding.solution import decode, to_schedule
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.lot_sizes import resized


def started(case, seed):
    run = Run(case, Budget(), lambda _: None)
    return run, dispatch_lots(
        run.shop, even_sizes(run.shop, run.shop.jobs["lots"]), DispatchRule(3.0), np.random.default_rng(seed)
    )


@pytest.mark.parametrize(
    ("variant", "rules"),
    [("basic", {}), ("seqdep", {"detached": True}), ("shifts", {}), ("basic", {"objective": "flow_time"})],
)
def test_the_milp_finds_the_best_split_and_the_lp_a_better_one(variant, rules):
    gains = {"highs": [], "auto": []}
    for seed in range(8):
        case = Problem(random_instance(2, 3, seed).override(30, 2), variant, **rules)
        run, start = started(case, seed)
        every = product(*([split for split in splits(job) if len(split) == 2] for job in case.instance.jobs))
        best = min(decode(run.shop, start.order, np.concatenate(sizes)).rank for sizes in every)
        for backend, backend_gains in gains.items():
            assert resized(run, start, Backend(backend), nodes=10_000).rank == best, (seed, backend)
            backend_gains.append((start.value - best[1], start.value - resized(run, start, Backend(backend)).value))
    for possible, linear in np.sum(list(gains.values()), axis=1):
        assert possible >= linear > (0 if variant == "shifts" else 0.2 * possible)


@pytest.mark.parametrize("make", [mixed_problem, flow_problem, equipped_problem])
def test_under_every_rule_it_gives_a_valid_schedule_and_often_a_better_one(make):
    better = 0
    for seed in range(80):
        if not (case := make(seed, 30) if make is mixed_problem else make(seed, 30, 3, 30)).why_infeasible:
            run, start = started(case, seed)
            found = resized(run, start, Backend("highs"), nodes=seed % 2 * 50)
            assert found.rank <= start.rank and (found.excess or not check(case, to_schedule(case, run.shop, found)))
            better += found.rank < start.rank
    assert better >= 3


@pytest.mark.parametrize("rule", TIMED_RULES)
def test_under_a_rule_of_time_it_still_finds_better_sizes(rule):
    better = 0
    for seed in range(30):
        case = timed_problem((rule, ("flow_time", "shifts", "under_way")[seed % 3]), seed, scale=3)
        if not case.why_infeasible:
            run, start = started(case, seed)
            found = resized(run, start, Backend("highs"), nodes=seed % 2 * 50)
            assert found.excess or not check(case, to_schedule(case, run.shop, found))
            better += found.rank < start.rank
    assert better


def test_other_jobs_keep_their_sizes():
    run, start = started(Problem(random_instance(3, 3, 1)), 0)
    changed = [resized(run, start, Backend("highs"), np.arange(3) == job).sizes != start.sizes for job in range(3)]
    assert np.any(changed)
    assert all(set(run.shop.lots["job"][is_changed]) <= {job} for job, is_changed in enumerate(changed))
