import random
from functools import partial
from statistics import fmean

import numpy as np
import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import EXAMPLES, problem
from hypothesis import given, settings
from hypothesis import strategies as st

import lsjsp
from lsjsp import Budget, Instance, Job, Operation, Problem, check, make_solver, solve
from lsjsp.solvers.evolution import operators
from lsjsp.solvers.evolution.operators import Chromosome
from lsjsp.solvers.kernels.shop import build_shop
from lsjsp.solvers.kernels.solution import decode, to_schedule
from lsjsp.solvers.literature.thesis import decode_chromosomes

SWITCHES = ("spc1", "spc2", "pmx", "ox", "job_level", "sstm", "msi")


def chromosomes(shop):
    keys = st.lists(st.floats(0, 1), min_size=len(shop.lots), max_size=len(shop.lots))
    return st.builds(Chromosome, keys, st.permutations(range(shop.none)).map(list))


@given(st.integers(0, 10_000), st.data(), st.random_module())
def test_every_operator_keeps_a_chromosome_valid(seed, data, _):
    shop = build_shop(tiny_problem(seed)._ticks)
    a, b = data.draw(chromosomes(shop)), data.draw(chromosomes(shop))
    for operator in (
        operators.spc1,
        operators.spc2,
        operators.pmx,
        operators.ox,
        partial(operators.job_level, job_of=shop.ops["job"][:-1].tolist()),
        lambda a, _: operators.sstm(a, 0.9, 0.5),
        lambda a, _: operators.msi(a, 0.9),
    ):
        operator(a, b)
        for child in (a, b):
            assert sorted(child.sequence) == list(range(shop.none))
            assert len(child.keys) == len(shop.lots) and all(0 <= key <= 1 for key in child.keys)


@settings(max_examples=400)
@given(st.integers(0, 10_000), st.data())
def test_a_decoded_schedule_passes_the_checker_exactly_if_it_has_no_penalty(seed, data):
    tiny = tiny_problem(seed)
    shop = build_shop(tiny._ticks)
    chromosome = data.draw(chromosomes(shop))
    (sizes,), ((makespan, excess),) = decode_chromosomes(shop, [chromosome])
    schedule = to_schedule(tiny, shop, decode(shop, np.array(chromosome.sequence), sizes, by_number=True))
    assert {violation.rule for violation in check(tiny, schedule)} == ({"shift"} if excess else set())
    assert schedule.makespan == tiny._ticks.to_time(makespan)


@pytest.mark.parametrize(
    ("keys", "demand", "sizes"),
    [([0.25, 1, 0.75], 80, [10, 40, 30]), ([1, 1, 1], 11, [4, 4, 3]), ([0, 0, 0], 11, [3, 3, 5])],
)
def test_lot_sizes_follow_the_thesis(keys, demand, sizes):
    shop = build_shop(Problem(Instance("i", ["A"], [Job("x", demand, 3, [Operation("A", 1)])]))._ticks)
    assert decode_chromosomes(shop, [Chromosome(keys, [0, 1, 2])])[0].tolist() == [sizes]


def test_the_crossovers_exchange_what_the_thesis_says():
    random.seed(1)
    for operator, first, last in ((operators.spc1, 1, 0), (operators.spc2, 0, 1)):
        a, b = Chromosome([0] * 6, []), Chromosome([1] * 6, [])
        operator(a, b)
        assert (a.keys[0], a.keys[-1]) == (first, last) and [1 - key for key in a.keys] == b.keys
    a, b = Chromosome([], [0, 2, 1, 3]), Chromosome([], [3, 2, 1, 0])
    operators.job_level(a, b, [0, 0, 1, 1])
    assert a.sequence in ([0, 3, 1, 2], [1, 2, 0, 3])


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
