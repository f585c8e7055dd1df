"""The problem as a black box."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from helpers import FAULTS, problem
from mixed_shops import in_quarters, mixed_optimum, mixed_problem

import lsjsp
from lsjsp import Budget, InputError, Objective, RandomKeys, check, solve


def test_values_are_those_of_checked_schedules_and_reach_the_optima_of_brute_force():
    invalid = 0
    for seed in range(160):
        case = in_quarters(mixed_problem(seed)) if seed % 5 == 0 else mixed_problem(seed)
        if case.why_infeasible:
            continue
        keys, rng = RandomKeys(case), np.random.default_rng(seed)
        rows = rng.uniform(-0.2, 1.2, (3000, keys.size)).clip(0, 1)
        values = keys.evaluate(rows)
        some = [*range(8), values.argmin(), values.argmax()]
        pairs = [(values[i], keys.schedule(rows[i])) for i in some]
        valid = [value for value, schedule in pairs if schedule]
        assert not any(check(case, schedule) for _, schedule in pairs if schedule), seed
        assert all(value == float(case.value(schedule)) for value, schedule in pairs if schedule), seed
        assert all(value > max(valid, default=0) for value, schedule in pairs if schedule is None), seed
        invalid += len(pairs) - len(valid)
        assert keys.evaluations == 3000 and keys.evaluate(rows[5]) == values[5]
        assert seed % 5 == 0 or min(valid, default=None) == mixed_optimum(seed), seed
    assert invalid > 20


def test_lower_priorities_go_first():
    jobs = [lsjsp.Job(str(j), 1, 1, [lsjsp.Operation("A", 1)]) for j in range(300)]
    keys, rng = RandomKeys(lsjsp.Problem(lsjsp.Instance("line", ["A"], jobs))), np.random.default_rng(0)
    for priorities in (rng.random(300), rng.integers(2, size=300), 0.5 + rng.permutation(300) * 1e-9):
        order = [int(task.job) for task in sorted(keys.schedule([*[1] * 300, *priorities]), key=lambda t: t.start)]
        assert order == np.argsort(priorities, kind="stable").tolist()


def test_a_front_has_a_column_for_each_measure():
    case = replace(problem(), objective=Objective(measures=["lots", "makespan"]))
    keys = RandomKeys(case)
    rows = np.random.default_rng(0).random((50, keys.size))
    measures_by_row = [case.measures(keys.schedule(row)) for row in rows]
    wanted = [[measures.lots, measures.makespan] for measures in measures_by_row]
    assert keys.evaluate(rows).tolist() == wanted and len(keys.result().front) > 1


@pytest.mark.parametrize(
    ("given", "message"),
    [(np.zeros((30, 2)), "transpose it"), ([1.5] * 30, "holds 1.5"), ([np.nan] * 30, "holds nan"), ("x", "30 numbers")],
)
def test_bad_candidates_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        RandomKeys(problem()).evaluate(given)


class Endless:
    """It knows nothing of budgets, and returns nothing."""

    def solve(self, problem, budget, seed, progress):
        self.keys, self.values, rng = RandomKeys(problem), [], np.random.default_rng(seed)
        with pytest.raises(InputError, match="other processes"):
            pickle.dumps(self.keys)
        while True:
            try:
                self.values.append(copy.deepcopy(self.keys).evaluate(rng.random((70, self.keys.size))))
            except Exception:
                continue


def test_inside_a_run_it_counts_shows_gains_and_keeps_the_budget():
    result = solve(problem("medium"), solver := Endless(), Budget(evaluations=1000), 1)
    assert result.evaluations == solver.keys.evaluations == 1000 and result.makespan <= np.min(solver.values)
    curve = {point.evaluations: point.best for point in reversed(result.trace) if point.best}
    assert curve[70] == solver.values[0].min() and len(set(curve.values())) > 1
    assert solve(problem("medium"), Endless(), Budget(seconds=0.05)).makespan
    assert pickle.loads(pickle.dumps(RandomKeys(problem()))).size == 30


@pytest.mark.parametrize("objective", ["tardiness", lsjsp.Objective(measures=["makespan", "tardiness"])])
def test_a_shop_without_work_has_candidates_of_no_numbers(objective):
    case = lsjsp.Problem(lsjsp.read_instance(FAULTS / "no_work_left.json"), objective=objective)
    keys = lsjsp.RandomKeys(case)
    value = 3 * (17 - 10) if objective == "tardiness" else [17, 21]
    assert keys.size == 0 and keys.evaluate(np.zeros((2, 0))).tolist() == [value, value]
    assert keys.schedule([]) == keys.result().schedule == lsjsp.Schedule([]) and keys.evaluations == 2
