"""The toolkit's chromosome and built-in operators, against their definitions, DEAP and the checker."""

import random
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from deap import tools
from helpers import pool_of, problem
from mixed_shops import mixed_problem
from scipy.stats import chi2_contingency, chisquare, kstest

import lsjsp
from lsjsp import Budget, Instance, Job, Operation, Problem, check, solve
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.evolution.catalogue import built_in
from lsjsp.solvers.evolution.slots import BUILT_IN
from lsjsp.solvers.ga.breeding import random_restart

PAIR = np.array([[0, 1]])
FLEXIBLE = Problem(lsjsp.random_instance(5, 4, 1, options=3))


def shops(count):
    return [case for seed in range(count) if not (case := mixed_problem(seed, room=14, most_jobs=4)).why_infeasible]


def parts(pool):
    return [genes.copy() for genes in pool.genes[:3]]


def applied(name, case=FLEXIBLE, seed=0, **settings):
    """The keys, sequences and machines of two chromosomes, before and after."""
    pool = pool_of(case, seed=seed)
    before = parts(pool)
    built_in(pool, name, **settings).apply(PAIR if name in BUILT_IN["crossover"] else PAIR[0])
    pool.write_genes(PAIR[0])
    return pool, before, parts(pool)


@pytest.mark.parametrize("name", [*BUILT_IN["crossover"], *BUILT_IN["mutation"]])
def test_every_operator_keeps_chromosomes_whole_and_changes_some(name):
    changed = 0
    for seed, case in enumerate([*shops(60), Problem(Instance("one", ["A"], [Job("x", 1, 1, [Operation("A", 1)])]))]):
        pool, before, (keys, sequences, machines) = applied(name, case, seed)
        assert (np.sort(sequences) == np.arange(pool.run.shop.operation_count)).all()
        assert ((keys >= 0) & (keys <= 1)).all() and ((machines >= 0) & (machines < pool.genes.options)).all()
        changed += any((old != new).any() for old, new in zip(before, parts(pool), strict=True))
    assert changed > 10


@pytest.mark.parametrize(
    ("name", "part", "theirs"),
    [("pmx", 1, tools.cxPartialyMatched), ("ox", 1, tools.cxOrdered), ("spc2", 0, tools.cxOnePoint)],
)
def test_crossovers_give_the_children_that_deaps_do_and_as_often(name, part, theirs):
    shop = Instance("six", ["A"], [Job(str(job), 2, 2, [Operation("A", 1)]) for job in range(3)])
    random.seed(0)
    for seed in range(5):
        pool = pool_of(Problem(shop), rows=6000, seed=seed)
        a, b = pool.genes[part][:2].tolist()
        pool.genes[part][:] = [a, b] * 3000
        built_in(pool, name).apply(np.arange(6000).reshape(-1, 2))
        ours = Counter(map(str, pool.genes[part].reshape(3000, 2, -1).tolist()))
        deaps = Counter(str(list(theirs(list(a), list(b)))) for _ in range(3000))
        assert ours.keys() == deaps.keys()
        assert chi2_contingency([[ours[children], deaps[children]] for children in ours]).pvalue > 1e-4


def test_tournaments_are_won_as_often_as_deaps():
    pool = scored(*((0, value) for value in np.random.default_rng(0).integers(9, size=12)))
    members = [SimpleNamespace(row=row, fitness=-value) for row, value in enumerate(pool.genes.scores[:, 1])]
    random.seed(0)
    deaps = Counter(member.row for member in tools.selTournament(members, 20_000, 3))
    ours = Counter(built_in(pool, "tournament", size=3).apply(np.arange(12), 20_000).tolist())
    assert chi2_contingency([[ours[row], deaps[row]] for row in range(12)]).pvalue > 1e-4


def test_every_sequence_is_equally_likely_in_random_chromosomes():
    shop = Instance("four", ["A"], [Job(str(job), 1, 1, [Operation("A", 1)]) for job in range(4)])
    genes = pool_of(Problem(shop), rows=12_000).genes
    sequences = Counter(map(tuple, genes.sequence.tolist()))
    assert len(sequences) == 24 and chisquare(list(sequences.values())).pvalue > 1e-4
    assert kstest(genes.keys.ravel(), "uniform").pvalue > 1e-4


@pytest.mark.parametrize("name", ["job_level", "pox", "jox"])
def test_some_jobs_keep_their_places_and_the_others_take_the_mates_order(name):
    def child(parent, other, kept):
        rest = iter(gene for gene in other if job[gene] not in kept)
        return [gene if job[gene] in kept else next(rest) for gene in parent]

    for seed in range(20):
        pool, (_, (a, b), _), (_, children, _) = applied(name, seed=seed)
        job, jobs = pool.genes.job, set(range(5))
        sets = [{j for j in jobs if bits >> j & 1} for bits in range(1, 31)]
        possible = [
            [child(a, b, kept), child(b, a, jobs - kept if name == "jox" else kept)]
            for kept in sets
            if name != "job_level" or len(kept) == 1
        ]
        assert children.tolist() in possible


def test_the_crossovers_of_keys_and_machines():
    _, (old, _, _), (new, _, _) = applied("spc1")
    assert (new[0, 0], new[0, -1]) == (old[1, 0], old[0, -1]) and (np.sort(new, 0) == np.sort(old, 0)).all()
    _, (keys, _, machines), (new_keys, _, new_machines) = applied("uniform", key_rate=0, machine_rate=1)
    assert (new_keys == keys).all() and (new_machines == machines[::-1]).all()
    _, (old, _, _), (new, _, _) = applied("blend", alpha=0)
    assert ((old.min(0) < new) & (new < old.max(0))).all() and new.sum(0) == pytest.approx(old.sum(0))


def test_each_mutation_makes_the_one_change_that_it_is_named_for():
    for seed in range(30):
        for name in ("swap", "insertion", "inversion"):
            _, (_, (old, _), _), (_, (new, _), _) = applied(name, seed=seed)
            first, *_, last = np.flatnonzero(old != new)
            was = old[first : last + 1].tolist()
            possible = {
                "swap": [[was[-1], *was[1:-1], was[0]]],
                "insertion": [[*was[1:], was[0]], [was[-1], *was[:-1]]],
                "inversion": [was[::-1]],
            }
            assert new[first : last + 1].tolist() in possible[name]
        _, (_, _, old), (_, _, new) = applied("machine", seed=seed)
        assert (old != new).sum(axis=1).tolist() == [1, 1]


def scored(*scores):
    pool = pool_of(problem(), rows=len(scores))
    pool.genes.scores[:] = scores
    return pool


@pytest.mark.parametrize(
    ("name", "settings", "shares"),
    [
        ("tournament", {"size": 2}, [3 / 16, 7 / 16, 1 / 16, 5 / 16]),
        ("roulette", {}, [0, 3 / 4, 0, 1 / 4]),
        ("rank", {"pressure": 0.6}, [0.2, 0.4, 0.1, 0.3]),
    ],
)
def test_selections_pick_as_often_as_they_should(name, settings, shares):
    pool = scored((0, 40), (0, 10), (5, 1), (0, 30))  # the shortest fits no shift
    picked = Counter(built_in(pool, name, **settings).apply(np.arange(4), 40_000).tolist())
    assert [picked[row] / 40_000 for row in range(4)] == pytest.approx(shares, abs=0.01)


@pytest.mark.parametrize(
    ("name", "settings", "survivors"),
    [
        ("generational", {}, {3, 4, 5}),
        ("elitist", {"elite": 1}, {1, 3, 5}),
        ("steady_state", {}, {1, 2, 5}),
        ("distinct", {}, {1, 2, 5}),
    ],
)
def test_replacements(name, settings, survivors):
    pool = scored((0, 30), (0, 10), (0, 20), (0, 50), (1, 5), (0, 30))
    assert set(built_in(pool, name, **settings).apply(np.arange(3), np.arange(3, 6)).tolist()) == survivors


def test_any_chromosome_decodes_under_every_rule_to_a_schedule_of_its_value():
    valid = 0
    for seed, case in enumerate(shops(300)):
        pool = pool_of(case, rows=4, seed=seed)
        pool.genes.keys[2:] = np.random.default_rng(seed).choice([0, 0.05, 0.5, 1], pool.genes.keys[2:].shape)
        for row in range(4):
            solution = pool.solution(row)
            schedule, (excess, value) = to_schedule(case, pool.run.shop, solution), pool.peek(np.array([row]))[0]
            assert bool(check(case, schedule)) == bool(excess), seed
            assert excess or case.value(schedule) == case._ticks.to_value(value), seed
            valid += not excess
    assert valid > 800


def test_any_solution_can_be_written_back_into_a_chromosome():
    for seed, case in enumerate([*shops(200), problem("large", "shifts_seqdep")]):
        pool, rng = pool_of(case), np.random.default_rng(seed)
        dispatch(pool.run, rng)
        for solution in (pool.run.best, random_restart(pool.run.shop, rng)):
            pool.encode(solution, 0)
            assert solution.excess or pool.solution(0).rank == solution.rank, seed


def test_the_thesis_operators_all_in_turn_do_about_as_well_as_ga_thesis():
    parts = {"crossover": ["spc1", "spc2", "pmx", "ox", "job_level"], "mutation": ["sstm", "msi"], "combine": "all"}
    parts |= {"replacement": "generational", "population_size": 150, "mutation_rate": 0.2}
    rebuilt, thesis = (
        np.mean([solve(problem("medium", "seqdep"), solver, Budget(evaluations=6000), s).makespan for s in range(4)])
        for solver in (lsjsp.make_solver("genetic", **parts), "ga_thesis")
    )
    assert rebuilt == pytest.approx(thesis, rel=0.04)
