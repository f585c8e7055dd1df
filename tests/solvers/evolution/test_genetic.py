"""`genetic` from Python: its optima, its slots, a user's functions in them, and what it logs."""

import random
from dataclasses import fields, replace
from functools import partial

import numpy as np
import pytest
import yaml
from deap import tools
from helpers import ROOT, SHOPS, listed_problems, problem, shop_seeds
from mixed_shops import mixed_optimum, mixed_problem

import lsjsp
from lsjsp import Budget, InputError, Objective, Problem, balanced_instance, make_solver, solve
from lsjsp.solvers.evolution.catalogue import checked_settings
from lsjsp.solvers.evolution.slots import BUILT_IN
from lsjsp.solvers.evolution.user_operators import OperatorError

MEDIUM = problem("medium", "seqdep")


def run(case=MEDIUM, evaluations=1500, seed=0, **settings):
    return solve(case, make_solver("genetic", **{"population_size": 20} | settings), Budget(None, evaluations), seed)


def test_it_finds_the_optima_of_brute_force_under_every_rule_and_objective():
    for seed in shop_seeds(100):
        budgets = (run(mixed_problem(seed), count, seed, population_size=60) for count in (600, 60_000))
        assert any(result.objective == mixed_optimum(seed) for result in budgets), seed


def test_with_annealing_it_finds_most_optima_that_were_proven_elsewhere():
    found = [
        (run(case, 60_000, improvement="annealing", improvement_rate=1.0).objective, best)
        for _, case, best in listed_problems(SHOPS / "optima.csv")
    ]
    assert all(value >= best for value, best in found) and sum(value == best for value, best in found) >= 15


@pytest.mark.slow
def test_every_built_in_part_changes_the_search_and_beats_its_random_start():
    start, curves = run(evaluations=20).makespan, set()
    for_other_shops = ("machine", "packing", "justification", "neighbours", "strength", "decomposition")
    parts = [{slot: name} for slot, names in BUILT_IN.items() for name in names if name not in for_other_shops]
    for settings in parts:
        result = run(evaluations=30_000 if "improvement" in settings else 1500, **settings)
        curves.add(tuple(point.mean for point in result.trace))
        assert result.makespan < start, settings
    assert len(curves) == len(parts) - 3  # random, usual, tournament and elitist all do what the default does


def test_tabu_search_lifts_it_on_a_classic_shop_and_is_refused_under_shifts():
    ta01 = lsjsp.Problem(lsjsp.taillard_instance(1))
    assert run(ta01, 1_000_000, improvement="tabu", improvement_rate=1.0).makespan < 1.07 * 1231
    with pytest.raises(InputError, match="improvement=annealing"):
        run(problem("small", "shifts"), improvement="tabu")


@pytest.mark.parametrize("improvement", [None, "annealing"])
def test_it_finds_a_front(improvement):
    case = replace(problem(), objective=Objective(measures=["makespan", "lots"]))
    result = run(case, 20_000, improvement=improvement, selection=["roulette", "tournament"])
    points = [(point.makespan, point.measures.lots) for point in result.front]
    assert points[-1] == (solve(problem(lots=1), "cpsat").makespan, 3) and len(points) > 1
    assert result.evaluations == 20_000 and "diversity" in result.metrics


def roll(chromosome, rng, most=5):
    chromosome.sequence = np.roll(chromosome.sequence, rng.integers(most))


def average(a, b, rng):
    a.keys[:] = b.keys[:] = (a.keys + b.keys) / 2


def truncation(population, count, rng):
    return [tools.selBest(population, 5)[i] for i in rng.integers(5, size=count)]


def plus(population, children, rng):
    return sorted(children + population, key=lambda chromosome: chromosome.value)[: len(population)]


def climb(chromosome, rng):
    for _ in range(10):
        before, sequence = chromosome.value, chromosome.sequence.copy()
        tools.mutShuffleIndexes(chromosome.sequence, 0.02)
        if chromosome.evaluate() > before:
            chromosome.sequence = sequence
            chromosome.evaluate()


def test_a_function_goes_into_any_slot_and_a_seed_still_fixes_the_run():
    operators = {"selection": truncation, "crossover": [average, "pox"], "mutation": roll, "replacement": plus}
    state = random.getstate()
    first, again, other = (run(seed=seed, improvement=climb, improvement_rate=0.2, **operators) for seed in (1, 1, 2))
    assert first.schedule == again.schedule != other.schedule and first.evaluations == 1500
    means = [point.mean for point in first.trace if point.mean]
    assert means == sorted(means, reverse=True) and first.makespan < 0.9 * means[0]
    assert first.metrics["improvement/climb/improved_percent"] > 0 and random.getstate() == state


def test_a_function_gets_its_settings():
    plain, bound = run(mutation=roll), run(mutation=partial(roll, most=40))
    assert plain.schedule != bound.schedule == run(mutation=roll, operators={"roll": {"most": 40}}).schedule


def test_a_function_is_found_by_the_name_of_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text("def flip(chromosome, rng):\n    chromosome.keys[:] = 1 - chromosome.keys\n")
    assert run(mutation="own.flip").metrics["mutation/own.flip/children"] > 1000


def test_the_layout_says_what_the_genes_stand_for():
    seen, case = [], lsjsp.Problem(lsjsp.random_instance(3, 3, 4, options=2))
    run(case, 60, mutation=lambda chromosome, rng: seen.append(chromosome.layout))
    layout, jobs = seen[0], case.instance.jobs
    wanted = [
        (j, s, len(o.options))
        for j, job in enumerate(jobs)
        for _ in range(job.max_lots)
        for s, o in enumerate(job.operations)
    ]
    assert list(zip(layout.job, layout.step, layout.options, strict=True)) == wanted
    assert (layout.key_job[layout.lot] == layout.job).all() and layout.problem is case


def _set(part, place, value):
    return lambda chromosome, rng: getattr(chromosome, part).__setitem__(place, value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mutation": _set("sequence", slice(2), 7)}, "mutation lambda broke a chromosome: sequence has 7 twice"),
        ({"mutation": _set("sequence", 0, -1)}, "sequence has -1; keep it a permutation of 0 to 147"),
        ({"mutation": _set("keys", 3, np.nan)}, r"keys\[3\] is nan"),
        ({"mutation": _set("machines", 2, 1)}, r"machines\[2\] is 1"),
        ({"improvement": lambda c, rng: (c.keys.fill(2), c.evaluate())}, r"improvement lambda broke .* keys\[0\] is 2"),
        ({"crossover": lambda a, b, rng: setattr(b, "keys", a.keys[1:])}, "crossover lambda .* keep its 40 entries"),
        ({"mutation": lambda c, rng: c.sequence[::-1]}, "returned a result; change the chromosome in place"),
        ({"selection": lambda population, count, rng: population[:3]}, "list of 20 of the chromosomes .* not 3"),
        ({"replacement": lambda population, children, rng: list(range(20))}, "not something else"),
        ({"crossover": roll, "operators": {"roll": {"most": 2}}}, r"roll must take \(a, b, rng\)"),
        ({"mutation": lambda chromosome, rng, size: None}, "give a setting a default"),
        ({"mutation": roll, "operators": {"roll": {"mots": 2}}}, "did you mean 'most'"),
        ({"operators": {"tournamnet": {"size": 2}}}, "did you mean 'tournament'"),
        ({"operators": {"msi": {"rate": 2}}}, "operators.msi: rate must lie between 0 and 1"),
        ({"mutation": "pox"}, r"unknown mutation 'pox' \(it is a crossover\)"),
        ({"mutation": 3}, "unknown mutation 3"),
        ({"replacement": []}, "replacement cannot be empty"),
    ],
)
def test_a_fault_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_a_population_that_would_fill_the_memory_is_refused():
    with pytest.raises(InputError, match="set population_size"):
        run(lsjsp.Problem(lsjsp.random_instance(500, 15)), population_size=100_000)


def test_a_selection_cannot_change_a_member_behind_its_value():
    with pytest.raises(OperatorError, match=r"selection lambda raised .*read-only.*test_genetic.py, line"):
        run(selection=lambda population, count, rng: population[0].keys.fill(0))


def test_each_operator_is_credited_with_its_own_gains_alone():
    def nothing(chromosome, rng):
        pass

    def sort(chromosome, rng):  # job after job, which is worse than any random order
        chromosome.sequence.sort()

    for combine in ("one", "all"):
        found = run(evaluations=4000, mutation=[nothing, "swap", sort], mutation_rate=0.5, combine=combine).metrics
        assert found["mutation/nothing/improved_percent"] == 0 < found["mutation/swap/improved_percent"]
        assert found["mutation/sort/improved_percent"] < 10
        shares = [found[f"mutation/{name}/children"] / 4000 for name in ("nothing", "swap", "sort")]
        assert shares == pytest.approx([0.5 if combine == "all" else 0.5 / 3] * 3, abs=0.04)


def test_the_mean_and_the_diversity_are_the_populations():
    seen = []

    def clones(population, count, rng):
        seen.append(np.mean([chromosome.value for chromosome in population]))
        return [population[0]] * count

    result = run(selection=clones, crossover=None, mutation=None, replacement="generational", generations=3)
    samples = [point for point in result.trace if point.mean]
    assert [point.mean for point in samples[:3]] == pytest.approx(seen)
    assert samples[0].metrics["diversity"] > 0.5 and result.metrics["diversity"] == 0 and result.evaluations == 80


def test_the_yaml_has_the_defaults_of_python():
    config, solver = yaml.safe_load((ROOT / "conf/solver/genetic.yaml").read_text()), make_solver("genetic")
    every = {name: checked_settings(name, {}) for names in BUILT_IN.values() for name in names}
    defaults = {field.name: getattr(solver, field.name) for field in fields(solver)}
    defaults = {key: list(value) if isinstance(value, tuple) else value for key, value in defaults.items()}
    operators = {name: settings for name, settings in every.items() if settings}
    assert config == defaults | {"name": "genetic", "operators": operators}


def test_variable_lots_begin_as_consistent_ones_and_end_ahead_of_a_dispatch():
    case = Problem(balanced_instance(9), lots="variable")
    dispatched = solve(case, "dispatch").makespan
    unevolved = solve(case, make_solver("genetic", initialisation="random", generations=0)).schedule
    lots_by_step = {(task.job, task.lot, task.quantity) for task in unevolved.tasks}
    assert len(lots_by_step) == len({(task.job, task.lot) for task in unevolved.tasks})
    assert solve(case, "genetic", Budget(evaluations=10_000)).makespan < dispatched
