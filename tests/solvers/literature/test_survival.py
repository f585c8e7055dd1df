"""How NSGA-II and SPEA2 choose survivors, against DEAP and against the definition."""

import math
from itertools import permutations

import numpy as np
from deap import base, tools

from lsjsp.solvers.evolution.ranking import criteria_of
from lsjsp.solvers.literature.spea2 import survivors


def test_ranks_and_crowding_are_deaps():
    for seed in range(30):
        measures = 2 + seed % 2
        points = np.random.default_rng(seed).permutation(1000)[: 40 * measures].reshape(40, measures)
        fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * measures})
        members = [
            type("Member", (), {"fitness": fitness(tuple(p)), "place": i}) for i, p in enumerate(points.tolist())
        ]
        _, ranks, crowded = criteria_of(np.column_stack([np.zeros(40, int), points])).T
        for rank, front in enumerate(tools.sortNondominated(members, 40)):
            tools.emo.assignCrowdingDist(front)
            assert {ranks[member.place] for member in front} == {rank}
            for one, other in permutations(front, 2):
                if one.fitness.crowding_dist > other.fitness.crowding_dist + 1e-9:
                    assert crowded[one.place] < crowded[other.place]


def by_definition(points, count):
    def dominates(a, b):
        return all(x <= y for x, y in zip(points[a], points[b], strict=True)) and points[a] != points[b]

    def distances(member, among):
        return sorted(math.dist(points[member], points[other]) for other in among if other != member)

    every = range(len(points))
    strength = [sum(dominates(a, b) for b in every) for a in every]
    raw = [sum(strength[a] for a in every if dominates(a, b)) for b in every]
    fitness = [raw[i] + 1 / (distances(i, every)[math.isqrt(len(points)) - 1] + 2) for i in every]
    kept = [i for i in every if fitness[i] < 1]
    while len(kept) > count:
        kept.remove(min(kept, key=lambda member: distances(member, kept)))
    return set(kept if len(kept) == count else sorted(every, key=fitness.__getitem__)[:count])


def test_spea2_keeps_those_that_its_definition_does():
    for seed in range(30):
        points = np.random.default_rng(seed).random((40, 2 + seed % 2))
        if seed % 3:  # nearly all on one front, so that it must be truncated
            points /= points.sum(axis=1, keepdims=True)
        assert set(survivors(points, 15).tolist()) == by_definition(points.tolist(), 15), seed
