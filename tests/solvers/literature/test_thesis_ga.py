from statistics import fmean

import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import DEPTH, EXAMPLES, pool_of, problem
from hypothesis import given, settings
from hypothesis import strategies as st

import lsjsp
from lsjsp import Budget, Instance, Job, Operation, Problem, check, make_solver, solve
from lsjsp.solvers.core.decoding.solution import to_schedule

SWITCHES = ("spc1", "spc2", "pmx", "ox", "job_level", "sstm", "msi")


@pytest.mark.parametrize(
    ("name", "variant", "overtaking", "own", "makespan", "checksum"),
    [
        ("small", "shifts_seqdep", False, {}, 1867, 350961),
        (
            "small",
            "basic",
            True,
            {"population_size": 7, "diversification_threshold": 2, "diversification_step": 1},
            1745,
            312096,
        ),
        ("medium", "seqdep", False, {"pmx": False, "tournament_size": 9}, 13207, 24030625),
        ("large", "basic", False, {"population_size": 501, "mutation_rate": 1.0}, 40123, 202541919),
        ("plant", "seqdep", True, {"gene_rate": 0.01, "key_step": 0.1}, 61961, 1259540908),
    ],
)
def test_a_seed_gives_the_schedule_that_deap_alone_gave(name, variant, overtaking, own, makespan, checksum):
    """The values are from commit da67cdb, where lists were bred by DEAP's varAnd and crossovers."""
    solver = make_solver("ga_thesis", **own)
    found = solve(problem(name, variant, overtaking=overtaking), solver, Budget(evaluations=2001), 5).schedule
    assert (found.makespan, sum(task.start * task.quantity for task in found)) == (makespan, checksum)


@settings(max_examples=200 * DEPTH)
@given(st.integers(0, 10_000), st.data())
def test_a_decoded_schedule_passes_the_checker_exactly_if_it_has_no_penalty(seed, data):
    tiny = tiny_problem(seed)
    pool = pool_of(tiny, as_published=True)
    lots, shop = pool.genes.keys.shape[1], pool.run.shop
    pool.genes.keys[0] = data.draw(st.lists(st.floats(0, 1), min_size=lots, max_size=lots))
    pool.genes.sequence[0] = data.draw(st.permutations(range(shop.operation_count)))
    schedule = to_schedule(tiny, shop, pool.solution(0))
    excess, makespan = pool.genes.scores[0]
    assert {violation.rule for violation in check(tiny, schedule)} == ({"shift"} if excess else set())
    assert schedule.makespan == tiny._ticks.to_time(makespan)


@pytest.mark.parametrize(
    ("keys", "demand", "sizes"),
    [([0.25, 1, 0.75], 80, [10, 40, 30]), ([1, 1, 1], 11, [4, 4, 3]), ([0, 0, 0], 11, [3, 3, 5])],
)
def test_lot_sizes_follow_the_thesis(keys, demand, sizes):
    pool = pool_of(Problem(Instance("i", ["A"], [Job("x", demand, 3, [Operation("A", 1)])])), as_published=True)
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
