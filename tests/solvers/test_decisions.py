"""Scaled sums, goals and compromises, against choosing by hand among the fronts of brute force."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest
from helpers import problem, shop_seeds
from mixed_shops import MEASURES, in_quarters, mixed_front, mixed_problem

from lsjsp import Budget, InputError, Objective, solve


def chosen(front, objective):
    targets = objective.targets or [0] * len(objective.measures)
    weights = objective.importance or [1] * len(targets)
    corners = [min(front, key=lambda point, k=k: (point[k], point)) for k in range(len(targets))]
    ranges = [(min(column), max(column)) for column in zip(*corners, strict=True)]

    def cost(point):
        excess = [max(0, value - target) for value, target in zip(point, targets, strict=True)]
        if objective.decide == "goals":
            return sum(a * b for a, b in zip(weights, excess, strict=True)) if objective.importance else excess
        scaled = (
            Fraction(value - low, high - low) if high > low else 10**9 * (value - low)
            for value, (low, high) in zip(point, ranges, strict=True)
        )
        return sum((a * b) ** (1 if objective.decide == "scaled" else 2) for a, b in zip(weights, scaled, strict=True))

    return min(front, key=lambda point: (cost(point), point))


@cache
def decisions():
    cases = []
    for seed in shop_seeds(300):
        rng = random.Random(seed)
        names = rng.sample([name for name in MEASURES if seed % 2 or name != "tardiness"], rng.choice([2, 3]))
        if len(front := mixed_front(seed, names)) > 2:
            way = ("goals", "scaled", "goals", "compromise")[len(cases) % 4]
            targets = [
                rng.choice(front)[k] - rng.choice([0, 0, Decimal("0.5")]) * bool(front[-1][k] and front[0][k])
                for k in range(len(names))
            ]
            settings = (
                {"targets": [max(0, target) for target in targets]} if way == "goals" and rng.random() < 0.8 else {}
            )
            settings |= {"importance": [rng.randint(1, 3) for _ in names]} if rng.random() < 0.4 else {}
            objective = Objective(measures=names, decide=way, **settings)
            cases.append((seed, replace(mixed_problem(seed), objective=objective), chosen(front, objective), front))
    assert len(cases) > 15 and sum(best != front[0] for *_, best, front in cases) > 5
    return cases


@pytest.mark.slow
def test_cpsat_proves_the_choice_and_often_without_the_whole_front():
    spared = 0
    for seed, case, best, front in decisions():
        result = solve(case, "cpsat")
        assert (case.objective.point(case.measures(result.schedule)), result.status) == (best, "optimal"), seed
        spared += len(result.front) < len(front)
    assert spared > 1


def test_the_ga_finds_it():
    for seed, case, best, _ in decisions():
        assert case.objective.point(solve(case, "ga", Budget(evaluations=60_000), seed).measures) == best, seed


def test_a_point_is_picked_from_a_front_in_the_same_way():
    for seed, case, best, _ in decisions()[:16]:
        front = solve(replace(case, objective=Objective(measures=case.objective.measures[::-1])), "cpsat")
        assert case.objective.point(front.pick(case.objective).measures) == best, seed
        least = front.pick(Objective(**{(first := case.objective.measures[0]): 1}))
        assert getattr(least.measures, first) == min(getattr(point.measures, first) for point in front.front)


def test_units_do_not_matter_once_measures_are_scaled():
    for seed, case, best, _ in [decision for decision in decisions() if decision[1].objective.decide != "goals"][:10]:
        found = solve(replace(in_quarters(mixed_problem(seed)), objective=case.objective), "cpsat").measures
        assert tuple(getattr(found, name) * (1 if name == "lots" else 4) for name in case.objective.measures) == best


def test_each_decision_is_a_problem_of_its_own():
    both = ["makespan", "lots"]
    objectives = [Objective(measures=both, decide=way) for way in (None, "goals", "scaled", "compromise")]
    objectives += [
        Objective(measures=both[::-1], decide="goals"),
        Objective(measures=both, decide="goals", targets=[5, 0]),
    ]
    objectives += [Objective(measures=both, decide="goals", importance=[1, 1])]
    assert (
        len({replace(problem(), objective=objective).fingerprint for objective in objectives})
        == len(set(map(str, objectives)))
        == 7
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"decide": "goal"}, "goals"),
        ({"decide": "goals", "measures": ()}, "two or three"),
        ({"decide": "goals", "targets": [0]}, "a number for each measure"),
        ({"decide": "goals", "targets": [0, -1]}, "objective.targets"),
        ({"decide": "scaled", "targets": [0, 1]}, "needs objective=goals"),
        ({"decide": "scaled", "importance": [0, 1]}, "more than 0"),
        ({"decide": "scaled", "lots": 2}, "give objective.importance"),
        ({"importance": [1, 2]}, "needs objective=scaled"),
    ],
)
def test_a_bad_decision_is_named(settings, words):
    with pytest.raises(InputError, match=words):
        Objective(**{"measures": ["makespan", "lots"]} | settings)
