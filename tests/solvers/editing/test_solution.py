import copy
import math
import random
import runpy
from dataclasses import replace

import numpy as np
import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from helpers import EXAMPLES, problem, shop_seeds
from mixed_shops import in_quarters, mixed_problem
from user_functions import first_before_second, negative

from lsjsp import Budget, InputError, Objective, Problem, Solution, balanced_instance, check, solve

ALNS = runpy.run_path(str(EXAMPLES / "solver/alns.py"))["ALNS"]


def change_at_random(solution, rng):
    order, removed = solution.order, solution.removed
    kind = rng.choice(["move", "machine", "units", "units", "remove", "insert", "insert"])
    operation = rng.randrange(len(solution.job))
    lot = solution.lot[operation]
    if kind == "move" and len(order):
        return solution.move(rng.choice(order), rng.randrange(len(order)))
    if kind == "machine":
        return solution.change_machine(operation, rng.randrange(len(solution.options_of(operation))))
    if kind == "units":
        return solution.move_units(lot, rng.choice(solution.peers_of(lot)), rng.randint(0, 3))
    if kind == "remove":
        return solution.remove(rng.choice([lot, solution.lots_of(solution.job[operation])]))
    lots, time = removed[: rng.randint(1, 9)], rng.uniform(0, 30)
    (price,) = solution.price_insertion(lots, [time])
    assert solution.insert(lots, time) == price
    return price


@pytest.mark.slow
def test_any_changes_give_checked_schedules_of_that_value_and_can_be_undone():
    checked = 0
    for seed in shop_seeds(50):
        kinds = mixed_problem(seed, 9), flow_problem(seed, 8), equipped_problem(seed, 8), working_problem(seed, 8)
        for case in (*kinds, in_quarters(kinds[0])):
            dispatched = solve(case, "dispatch").schedule
            if not (dispatched and dispatched.tasks):
                continue
            rng, solution, history, values = random.Random(seed), Solution(case), [], []
            for _ in range(25):
                history.append((solution.order.tolist(), solution.sizes.tolist(), solution.evaluate()))
                assert change_at_random(solution, rng) in (solution.evaluate(), math.inf)
                assert len(solution.critical_path()) <= len(solution.order)
                placed = set(np.flatnonzero(solution.sizes)) - set(solution.removed)
                assert sorted(solution.order) == [op for op, lot in enumerate(solution.lot) if lot in placed]
                if schedule := solution.schedule():
                    assert not check(case, schedule), case
                    assert float(case.value(schedule)) == solution.evaluate(), case
                    values.append(case.value(schedule))
            assert case.value(solution.result().schedule) <= min(values, default=math.inf)
            checked += len(values)
            while history:
                solution.undo()
                assert (solution.order.tolist(), solution.sizes.tolist(), solution.evaluate()) == history.pop()
    assert checked > 1500


def test_heads_tails_and_the_critical_path_are_those_of_the_schedules_graph():
    solution = Solution(Problem(balanced_instance(2), "seqdep"))
    schedule = solution.schedule()
    by_start = sorted(schedule, key=lambda task: task.setup_start)
    tails = {}
    for position, task in reversed(list(enumerate(by_start))):
        later = by_start[position + 1 :]
        followers = [other for other in later if other.machine == task.machine or other[:2] == task[:2]]
        tails[task] = max((other.end - other.setup_start + tails[other] for other in followers), default=0)
    found = [(solution.heads[op], solution.tails[op], solution.step[op]) for op in solution.order]
    assert sorted(found) == sorted((task.setup_start, tails[task], task.step - 1) for task in schedule)

    path = solution.critical_path()
    ends = [*solution.heads[path[1:]], schedule.makespan]
    assert solution.heads[path[0]] == 0
    assert (ends + solution.tails[path]).tolist() == [schedule.makespan] * len(path)
    assert solution.job[solution.critical_path(job=3)[-1]] == 3


def test_a_partial_solution_is_the_shop_without_those_jobs_and_never_a_result():
    case = problem()
    solution = Solution(case)
    whole = solution.evaluate()
    twin = copy.deepcopy(solution)
    solution.remove(np.concatenate([solution.lots_of(1), solution.lots_of(2)]))
    solution.resize(0, [50, 0, 0])
    assert solution.evaluate() == sum(step.setup + 50 * step.unit_time for step in case.instance.jobs[0].operations)
    assert solution.schedule() is None
    assert solution.result().makespan == twin.evaluate() == whole


def test_it_begins_from_a_schedule():
    case = problem("small", "shifts")
    best = solve(case, "ga", Budget(evaluations=100_000))
    assert Solution(case, best.schedule).evaluate() == best.makespan < Solution(case).evaluate()


def test_a_front_gets_a_value_for_each_measure():
    solution = Solution(replace(problem(), objective=Objective(measures=["makespan", "lots"])))
    for job in range(3):
        value = solution.resize(solution.lots_of(job)[0], [50, 0, 0])
    assert value.tolist() == [solution.schedule().makespan, 3]
    assert min(point.schedule.lots for point in solution.result().front) == 3


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda s: s.move(10**6, 0), "an operation of order"),
        (lambda s: s.move(s.order[0], -1), "a position from 0"),
        (lambda s: s.change_machine(0, 1), "options 0 to 0"),
        (lambda s: s.change_machine(-1, 0), "no operation -1"),
        (lambda s: s.move_units(0, 5, 1), "only to its peers"),
        (lambda s: s.resize(0, [1, 2, 3]), "add up to 50"),
        (lambda s: s.resize(0, [49.5, 0.5, 0]), "whole sizes"),
        (lambda s: s.remove([99]), "from 0 to 8"),
        (lambda s: s.lots_of(3), "no job 3"),
        (lambda s: s.undo(), "nothing to undo"),
    ],
)
def test_misuse_is_refused_and_changes_nothing(misuse, words):
    solution = Solution(problem())
    before = solution.schedule()
    with pytest.raises(InputError, match=words):
        misuse(solution)
    assert solution.schedule() == before


def test_a_solver_on_it_keeps_its_budget_and_repeats_itself():
    case = replace(problem(), objective=negative, constraint=first_before_second)
    first, second = (solve(case, ALNS(), Budget(evaluations=4321)) for _ in range(2))
    assert (first.evaluations, first.schedule) == (4321, second.schedule)
    assert len({moment.best for moment in first.trace}) > 2


@pytest.mark.slow
def test_the_example_beats_genetic_on_a_third_of_its_evaluations():
    case = Problem(balanced_instance(9), "seqdep")
    ours = solve(case, ALNS(), Budget(evaluations=33_000))
    assert ours.makespan < solve(case, "genetic", Budget(evaluations=100_000)).makespan
