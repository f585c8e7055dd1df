"""No bound lies above a valid schedule, on shops that are built for each pair of rules."""

import numpy as np
import pytest
from helpers import DEPTH, FAULTS
from paired_shops import PAIRS, best_sampled, paired_problem

import lsjsp
from lsjsp import Budget, Problem, check, solve
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.core.running.run import Run


def sampled(pairs, seeds):
    """Yield each problem that has a schedule, with the objective of a checked one."""
    for seed in seeds:
        for pair in pairs:
            case = paired_problem(pair, seed)
            if ticks_of(case).routes and not case.why_infeasible and (schedule := best_sampled(case)):
                assert check(case, schedule) == []
                yield (pair, seed), case, case.value(schedule)


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 40 * DEPTH), marks=pytest.mark.slow)])
def test_the_bound_that_every_problem_has(seeds):
    cases = list(sampled(PAIRS, seeds))
    assert [name for name, case, value in cases if case.lower_bound > value] == []
    assert sum(case.lower_bound == value for _, case, value in cases) > len(cases) / 2, "it is tight enough to fail"


@pytest.mark.slow
def test_the_bounds_that_take_time():
    raised = 0
    for name, case, value in sampled(PAIRS, range(1, 1 + 4 * DEPTH)):
        run = Run(case, Budget(), lambda _: None)
        dispatch(run, np.random.default_rng(0))
        tighten(run, 1.0)
        bound = run.ticks.to_value(run.bound)
        assert bound <= value, name
        raised += bound > case.lower_bound
    assert raised > 20


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cpsat", "milp"])
def test_the_exact_solvers_end_with_a_proof_and_its_schedule(solver):
    pairs = [pair for pair in PAIRS if solver == "cpsat" or not {"setters", "operators"} & set(pair)]
    for name, case, value in sampled(pairs, range(1, 1 + DEPTH)):
        result = solve(case, lsjsp.make_solver(solver, start="none"), Budget(seconds=60))
        assert result.status == "optimal" and result.objective <= value, name


@pytest.mark.parametrize(("name", "optimum"), [("false_bound", 60), ("false_optimal", 67)])
def test_a_step_with_a_choice_may_reconfigure_a_machine_for_one_without(name, optimum):
    case = Problem(lsjsp.read_instance(FAULTS / f"{name}.json"))
    assert case.lower_bound <= optimum == solve(case, "cpsat").makespan == solve(case, "ga").makespan
    dispatched = solve(case, "dispatch")
    assert dispatched.status == ("optimal" if dispatched.makespan == case.lower_bound == optimum else "feasible")
