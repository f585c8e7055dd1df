"""Every GA is the same loop: it takes a user's function in any slot, and any other GA's operators."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import problem

import lsjsp
from lsjsp import Budget, InputError, Objective, Problem, check, make_solver, solve
from lsjsp.solvers.api import BUILT_IN
from lsjsp.solvers.evolution.algorithm import GeneticAlgorithm
from lsjsp.solvers.evolution.slots import SLOTS, WITH_SLOTS

SHOP = Problem(lsjsp.balanced_instance(1), "seqdep")
FRONT = replace(SHOP, objective=Objective(measures=["makespan", "flow_time"]))
FOR_FRONTS = ("nsga2", "spea2", "moead")
EVERY_GA = pytest.mark.parametrize("name", WITH_SLOTS)


def run(name, evaluations=600, case=None, **settings):
    case = case or (FRONT if name in FOR_FRONTS else SHOP)
    often = {"population_size": 6, "crossover_rate": 1.0, "mutation_rate": 1.0}
    return solve(case, make_solver(name, **often | settings), Budget(evaluations=evaluations))


def test_the_solvers_with_slots_are_the_gas():
    assert {name for name in BUILT_IN if isinstance(make_solver(name), GeneticAlgorithm)} == set(WITH_SLOTS)


@EVERY_GA
def test_a_function_works_in_all_six_slots(name):
    called = set()

    def initialisation(chromosome, rng):
        called.add("initialisation")
        chromosome.keys[:] = 0.5

    def selection(population, count, rng):
        called.add("selection")
        return [population[i] for i in rng.integers(len(population), size=count)]

    def crossover(a, b, rng):
        called.add("crossover")
        a.keys[:] = b.keys[:] = (a.keys + b.keys) / 2

    def mutation(chromosome, rng):
        called.add("mutation")
        chromosome.keys[rng.integers(len(chromosome.keys))] = rng.random()

    def improvement(chromosome, rng):
        called.add("improvement")

    def replacement(population, children, rng):
        called.add("replacement")
        return sorted(population + children, key=lambda member: member.value)[: len(population)]

    parts = {part.__name__: part for part in (initialisation, selection, crossover, mutation, improvement, replacement)}
    result = run(name, improvement_rate=0.5, **parts)
    assert called == SLOTS.keys() and result.schedule
    assert result.metrics["generations"] > 1 and result.metrics["crossover/crossover/children"] > 6


@EVERY_GA
def test_the_operators_of_ga_work_in_every_ga_and_its_search_lifts_them(name):
    case = FRONT if name in FOR_FRONTS else SHOP
    of_ga = {"initialisation": "restart", "selection": "aimed", "crossover": "by_times", "mutation": "resplit"}
    of_ga |= {"replacement": "distinct", "improvement_rate": 1.0}
    searches = "local_search" if name not in FOR_FRONTS else ["local_search", "annealing"]
    plain, searched = (
        run(name, evaluations, case, improvement=found, **of_ga)
        for evaluations, found in ((60, None), (60_000, searches))
    )
    assert plain.metrics["crossover/by_times/children"] > 0
    assert searched.front[0].makespan < plain.front[0].makespan if plain.front else searched.makespan < plain.makespan


def test_ga_takes_the_operators_of_the_others_beside_its_own():
    mixed = {"crossover": ["by_times", "pox"], "mutation": ["resplit", "swap"], "selection": "rank"}
    result = run("ga", 400_000, replacement="elitist", search={"descent": False}, **mixed)
    assert (
        min(result.metrics[f"{part}/children"] for part in ("crossover/pox", "crossover/by_times", "mutation/swap")) > 0
    )
    assert result.makespan < 0.95 * solve(SHOP, "dispatch").makespan


@pytest.mark.parametrize(
    ("search", "case"),
    [
        ("packing", replace(SHOP, variant="shifts")),
        ("justification", Problem(lsjsp.taillard_instance(1).override(operators=8))),
    ],
)
def test_each_search_is_an_improvement_that_refuses_what_it_does_not_know(search, case):
    searched = run("genetic", 200_000, case, improvement=search, improvement_rate=1.0)
    assert searched.makespan < 0.97 * run("genetic", 2000, case).makespan
    with pytest.raises(
        InputError, match=f"improvement {search} (needs|does not know) .*; use solver.improvement=anneal"
    ):
        run("genetic", improvement=search)


@pytest.mark.parametrize("name", ["ga", "genetic", "ga_thesis", "ga_rules"])
def test_a_chromosome_gives_the_schedule_of_its_genes_as_they_are_now(name):
    case, seen = problem("small", "shifts_seqdep"), []

    def change(chromosome, rng):
        chromosome.keys[:] = rng.random(len(chromosome.keys))
        value_before, schedule = chromosome.value, chromosome.schedule()
        assert chromosome.value == value_before
        value = chromosome.evaluate()
        assert chromosome.valid == (schedule is not None)
        assert schedule is None or (not check(case, schedule) and schedule.makespan == value)
        seen.append(schedule)

    def look(population, count, rng):
        assert all(not member.valid or member.schedule().makespan == member.value for member in population)
        return [population[i] for i in rng.integers(len(population), size=count)]

    run(name, 300, case, mutation=change, selection=look, improvement=None)
    assert len(set(map(str, filter(None, seen)))) > 5


def test_an_initialisation_decides_the_first_population():
    def one_lot_in_job_order(chromosome, rng):
        chromosome.sequence.sort()
        chromosome.keys[:] = np.diff(chromosome.layout.key_job, prepend=-1) > 0

    case = problem("small")
    result = run("genetic", case=case, initialisation=one_lot_in_job_order, generations=0)
    order = [(j, 0) for j, job in enumerate(case.instance.jobs) for _ in job.operations]
    assert result.schedule == lsjsp.build_schedule(case, [[job.demand] for job in case.instance.jobs], order)


def test_a_list_inside_a_list_is_drawn_from_while_the_others_all_apply():
    metrics = run("genetic", 3000, combine="all", mutation=[["swap", "insertion"], "creep"]).metrics
    swaps, insertions, creeps = (metrics[f"mutation/{name}/children"] for name in ("swap", "insertion", "creep"))
    assert swaps + insertions == creeps and 0.4 < swaps / creeps < 0.6


def test_ga_takes_a_crossover_from_the_command_line(space):
    (space.path / "mine.py").write_text(
        "def blend(a, b, rng, share=0.5):\n    a.keys[:] += share * (b.keys - a.keys)\n"
    )
    line = "instance=small variant=shifts_seqdep solver=ga solver.crossover=mine.blend budget.evaluations=600000"
    done = space.call(f"run {line} solver.operators.mine.blend.share=0.3 pages=false")
    assert "crossover/mine.blend/children" in done.out
    assert space.runs()[0].data.params["solver.operators.mine.blend.share"] == "0.3"
