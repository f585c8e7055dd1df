import random
from statistics import fmean

import numpy as np
import pytest
from brute_force import tiny_optimum, tiny_problem
from deap import algorithms, base, tools
from helpers import DEPTH, EXAMPLES, pool_of, problem
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ttest_ind

import lsjsp
from lsjsp import Budget, Instance, Job, Operation, Problem, check, make_solver, solve
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.literature.ga_thesis import ThesisPool

SWITCHES = ("spc1", "spc2", "pmx", "ox", "job_level", "sstm", "msi")


def test_it_does_as_well_as_the_same_algorithm_written_with_deap_alone():
    """The other GA shares only the decoder. Both have the thesis's first crossover and mutation of the sequence."""
    case, size, generations = problem("medium", "seqdep"), 30, 25
    only_ox_and_msi = dict.fromkeys(set(SWITCHES) - {"ox", "msi"}, False)
    solver = make_solver(
        "ga_thesis", population_size=size, generations=generations, diversification_threshold=99, **only_ox_and_msi
    )
    ours = [solve(case, solver, seed=seed).makespan for seed in range(25)]
    theirs = [_deap_alone(pool_of(case, size, seed, ThesisPool), generations, seed) for seed in range(25)]
    at_random = [_deap_alone(pool_of(case, size, seed, ThesisPool), 0, seed) for seed in range(25)]
    assert ttest_ind(ours, theirs).pvalue > 0.01 and ttest_ind(ours, at_random).pvalue < 1e-4


class _Member(list):
    """A sequence, with the keys that it was born with."""

    def __init__(self, sequence, keys):
        super().__init__(sequence)
        self.keys, self.fitness = keys, _Makespan()


class _Makespan(base.Fitness):
    weights = (-1,)


def _deap_alone(pool, generations, seed):
    def evaluate(member):
        pool.genes.keys[0], pool.genes.sequence[0] = member.keys, member
        pool.score_and_keep(np.arange(1))
        return (pool.genes.scores[0, 1],)

    def shuffle_some(member):
        places = [place for place in range(len(member)) if random.random() < 0.2]
        for place, gene in zip(places, random.sample([member[place] for place in places], len(places)), strict=True):
            member[place] = gene
        return (member,)

    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", shuffle_some)
    toolbox.register("clone", lambda member: _Member(member, member.keys))
    random.seed(seed)
    population = list(map(_Member, pool.genes.sequence.tolist(), pool.genes.keys.copy()))
    algorithms.eaSimple(population, toolbox, 0.8, 0.2, generations, verbose=False)
    return pool.run.result().makespan


@settings(max_examples=200 * DEPTH)
@given(st.integers(0, 10_000), st.data())
def test_a_decoded_schedule_passes_the_checker_exactly_if_it_has_no_penalty(seed, data):
    tiny = tiny_problem(seed)
    pool = pool_of(tiny, pool_class=ThesisPool)
    lots, shop = pool.genes.keys.shape[1], pool.run.shop
    pool.genes.keys[0] = data.draw(st.lists(st.floats(0, 1), min_size=lots, max_size=lots))
    pool.genes.sequence[0] = data.draw(st.permutations(range(shop.operation_count)))
    schedule = to_schedule(tiny, shop, pool.solution(0))
    excess, makespan = pool.peek(np.arange(1))[0]
    assert {violation.rule for violation in check(tiny, schedule)} == ({"shift"} if excess else set())
    assert schedule.makespan == tiny._ticks.to_time(makespan)


@pytest.mark.parametrize(
    ("keys", "demand", "sizes"),
    [([0.25, 1, 0.75], 80, [10, 40, 30]), ([1, 1, 1], 11, [4, 4, 3]), ([0, 0, 0], 11, [3, 3, 5])],
)
def test_lot_sizes_follow_the_thesis(keys, demand, sizes):
    pool = pool_of(Problem(Instance("i", ["A"], [Job("x", demand, 3, [Operation("A", 1)])])), pool_class=ThesisPool)
    pool.genes.keys[0] = keys
    assert pool.solution(0).sizes.tolist() == sizes


def test_each_operator_can_be_switched_off():
    def last_mean(**switches):
        solver = make_solver("ga_thesis", generations=5, population_size=20, **switches)
        return [point.mean for point in solve(problem("medium"), solver).trace if point.mean][-1]

    assert len({last_mean(), *(last_mean(**{switch: False}) for switch in SWITCHES)}) == len(SWITCHES) + 1


def test_the_defaults_spend_150_generations_and_diversify():
    result = solve(problem("small", "basic", 200, 3), "ga_thesis")
    extra = result.evaluations - 151 * 150
    assert extra > 0 and extra % 75 == 0


def test_it_reaches_the_optimum_that_only_overtaking_allows():
    instance = lsjsp.read_instance(EXAMPLES / "overtaking.json")
    best = [
        min(solve(Problem(instance, "basic", o), "ga_thesis", Budget(evaluations=6000), s).makespan for s in range(8))
        for o in (False, True)
    ]
    assert best == [73, 72]


def test_it_beats_random_search_and_never_the_optimum():
    case = problem("small", "shifts", 100, 5)
    frozen = make_solver(
        "ga_thesis", crossover_rate=0.0, mutation_rate=0.0, diversification_threshold=1, diversification_step=0
    )
    evolved, drawn = ([solve(case, s, seed=seed).makespan or 1e9 for seed in range(3)] for s in ("ga_thesis", frozen))
    assert min(evolved) >= 3304 and fmean(evolved) < fmean(drawn)
    for seed in range(40):
        found = solve(tiny_problem(seed), "ga_thesis", Budget(evaluations=300)).makespan
        assert found is None or found >= tiny_optimum(seed)
