"""Each search lists what it supports, and so never takes a new rule by accident."""

from dataclasses import fields, replace

import numpy as np
import pytest
from helpers import problem

from lsjsp import Objective
from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.goal import Goal
from lsjsp.model.ticks.routes import Link, Option, Route, Rules, Step
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.ga.recipes import recipe_for
from lsjsp.solvers.search.annealing.search import Annealer
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.tabu.search import TabuSearch

# What `features.py` has been checked against.
KNOWN_FIELDS = {
    Option: "machine unit_time setup units_per_cycle configuration uses",
    Step: "options lag longest_wait",
    Link: "supplier units lag routes stock",
    Route: "demand max_lots steps smallest_lot largest_lot lot_multiple job first_step links release finished arrivals "
    "section is_unordered fixed_lots deadline",
    Rules: "must_fit_windows allows_overtaking has_equal_lots forbids_intermingling has_detached_setups setups "
    "forbids_idling fixed_lots",
    Goal: "tick makespan setup lot flow_time tardiness due busy idle past_tardiness past_flow_time function "
    "max_tardiness tardy_jobs earliness past_max_tardiness past_tardy_jobs past_earliness",
    Ticks: "tick routes machine_names shift_length changeover calendars rules goal front whole_routes resource_counts "
    "reconfiguration decision machine_states held past_makespan has_begun_jobs functions outside_machines hours "
    "held_at_work resource_names",
}


@pytest.mark.parametrize("kind", KNOWN_FIELDS)
def test_a_new_field_of_the_problem_is_given_a_flag(kind):
    names = kind._fields if hasattr(kind, "_fields") else [field.name for field in fields(kind)]
    assert set(names) == set(KNOWN_FIELDS[kind].split()), "add a Rule or a Measure in features.py, then list it here"


def test_annealing_takes_everything():
    assert (Annealer.support.rules, Annealer.support.measures) == (~Rule(0), ~Measure(0))


def test_a_rule_that_a_search_does_not_list_is_refused_by_name():
    ticks = ticks_of(problem("medium", "seqdep"))
    without = replace(TabuSearch.support, rules=TabuSearch.support.rules & ~Rule.CHANGEOVERS)
    assert TabuSearch.support.covers(ticks) and without.refusal(ticks) == "does not know changeovers"


@pytest.mark.parametrize(
    ("changes", "search"),
    [
        ({}, TabuSearch),
        ({"variant": "shifts"}, Packer),
        ({"variant": "shifts", "lots": "variable"}, Packer),
        ({"variant": "shifts", "intermingling": False}, Annealer),
        ({"objective": "flow_time"}, Annealer),
        ({"instance": problem("medium").instance.override(operators=2)}, Justifier),
        ({"instance": problem("medium").instance.override(setters=5)}, TabuSearch),
        ({"instance": problem("medium").instance.override(operators=2), "variant": "seqdep"}, TabuSearch),
        ({"instance": problem("medium").instance.override(operators=2), "variant": "shifts"}, Packer),
        ({"objective": Objective(makespan=1, setup_time=0.01), "variant": "shifts"}, Packer),
        ({"objective": Objective(makespan=1, setup_time=10), "variant": "shifts"}, Annealer),
    ],
)
def test_a_problem_gets_the_first_search_that_suits_it(changes, search):
    ticks = ticks_of(replace(problem("medium"), **changes))
    shop = build_shop(ticks)
    assert recipe_for(ticks, shop, random_dispatch(shop, np.random.default_rng(0))).search is search
