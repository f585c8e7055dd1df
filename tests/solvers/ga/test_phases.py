"""A run of `ga` is a list of phases, says what each of them did, and says so if its genetics had no effect."""

from dataclasses import replace
from math import prod

import numpy as np
import pytest
import yaml
from helpers import problem

import lsjsp
from lsjsp import Budget, Objective, Problem, make_solver, replan, solve
from lsjsp.instances.added_rules import with_added_rules
from lsjsp.instances.factories import factory_instance
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.core.running.run import Run

LARGE = Problem(lsjsp.balanced_instance(18))
NOTE = "the budget ended before any child was bred"


def phases(result):
    return [name.split("/")[1] for name in result.metrics if name.startswith("phase/") and name.endswith("/seconds")]


@pytest.mark.parametrize(
    ("case", "evaluations", "between"),
    [
        (problem("small", "shifts_seqdep"), 300_000, "descent evolution last_descent"),
        (Problem(lsjsp.taillard_instance(1).override(60, 30)), 100_000, "splitting descent"),
        (Problem(lsjsp.builtin_instance("workshop"), objective="flow_time"), 20_000, "priorities descent"),
        (Problem(lsjsp.balanced_instance(9, "variable"), lots="variable"), 50_000, "consistent_lots descent"),
        (Problem(factory_instance(2, 24), "shifts", objective="tardiness"), 600_000, "rough_cut packing annealing"),
    ],
)
def test_each_kind_of_shop_has_its_phases_whose_gains_and_seconds_add_up(case, evaluations, between):
    result = solve(case, "ga", Budget(evaluations=evaluations))
    assert " ".join(phases(result)).startswith(f"dispatch bounds {between}") and phases(result)[-1] == "tidying"
    gains = [value for name, value in result.metrics.items() if name.endswith("/gain_percent")]
    assert 0 < sum(result.metrics[f"phase/{name}/seconds"] for name in phases(result)) <= result.seconds
    dispatch(run := Run(case, Budget(), bool), np.random.default_rng(0), few_lots=True)
    assert result.objective == pytest.approx(
        run.ticks.to_value(run.best.value) * prod(1 - gain / 100 for gain in gains)
    )


@pytest.mark.parametrize(("setters", "people_shifts", "has_rough_cut"), [(3, 1, False), (1, 3, False), (9, 3, True)])
def test_a_rough_cut_plan_is_made_only_if_people_are_no_bottleneck(setters, people_shifts, has_rough_cut):
    shop = with_added_rules(factory_instance(2, 24).override(setters=setters), people_shifts=people_shifts)
    case = Problem(shop, "shifts_seqdep", objective="tardiness")
    result = solve(case, "ga", Budget(seconds=2))
    assert ("rough_cut" in phases(result)) == has_rough_cut


def test_a_front_and_a_replanning_are_other_lists():
    front = replace(problem(), objective=Objective(measures=["makespan", "lots"]))
    result = solve(front, "ga", Budget(evaluations=60_000))
    assert phases(result) == ["extremes", "evolution", "tidying"]
    assert sum(value for name, value in result.metrics.items() if name.endswith("new_points")) >= len(result.front) > 1

    case = problem("medium", "seqdep")
    day = replan(case, solve(case, "dispatch").schedule, 3000)
    result = solve(day.problem, "ga", Budget(evaluations=5000), initial=day.initial)
    assert phases(result) == ["annealing"] and not result.message


@pytest.mark.slow
def test_the_note_comes_exactly_when_the_genetic_settings_change_nothing_and_its_fix_works():
    def results(**search):
        case = Problem(factory_instance(2, 24), "shifts", objective="tardiness")
        solvers = (make_solver("ga", search=search, crossover_rate=rate, mutation_rate=rate) for rate in (0.0, 1.0))
        return [solve(case, solver, Budget(evaluations=600_000)) for solver in solvers]

    never, always = results()
    assert never.schedule == always.schedule and never.metrics["generations"] == 0
    assert NOTE in never.message and "solver.search.coarse_share=0 solver.search.descent=false" in never.message
    never, always = results(coarse_share=0, descent=False)
    assert never.schedule != always.schedule and never.metrics["generations"] > 0 and not never.message


def test_there_is_no_note_for_an_optimum_and_other_gas_have_it_too():
    assert not solve(problem("medium"), "ga", Budget(evaluations=10**8)).message
    assert NOTE in solve(LARGE, "genetic", Budget(evaluations=200)).message
    assert solve(LARGE, "genetic", Budget(evaluations=300)).metrics["generations"] == 0.5


def test_the_terminal_and_the_store_have_the_phases(space):
    done = space.call("run instance=balanced instance.number=18 budget.evaluations=3000 pages=false")
    assert "0 generations" in done.out and "descent" in done.out and NOTE in done.out
    metrics = space.runs()[0].data.metrics
    assert metrics["solver/generations"] == 0 and metrics["solver/phase/descent/gain_percent"] > 0


@pytest.mark.slow
def test_a_study_says_in_how_many_runs_nothing_was_bred(space):
    study = {
        "solver": "ga",
        "space": {"mutation_rate": {"low": 0.0, "high": 1.0}},
        "train": ["instance=balanced instance.number=17"],
        "test": ["instance=balanced instance.number=18"],
    }
    limits = {"evaluations": 3000, "seeds": 1, "test_seeds": 1, "trials": 2, "proof_seconds": 0, "workers": 1}
    space.write("experiments/short.yaml", yaml.safe_dump(study | limits))
    assert (
        "In 2 of the trials' 2 runs the budget ended before any child was bred"
        in space.call("tune experiment=short").out
    )
