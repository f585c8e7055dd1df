"""With `NUMBA_DISABLE_JIT=1` the kernels run as plain Python, so that people can debug them."""

import os
import subprocess
import sys

import pytest
from helpers import ROOT

RUNS = """
import warnings
from flow_shops import equipped_problem, flow_problem, working_problem
from mixed_shops import mixed_problem
from lsjsp import *
from solver_checks import assert_searches_hold

warnings.simplefilter("error", RuntimeWarning)


def show(case, solver, evaluations):
    result = solve(case, solver, Budget(evaluations=evaluations))
    plans = [point.schedule and point.schedule.tasks for point in result.front or [result]]
    print(result.evaluations, result.lower_bound, plans)


for make in (mixed_problem, flow_problem, equipped_problem, working_problem):
    for seed in range(SEEDS):
        show(make(seed, 14, 4), "ga", 150)
        show(make(seed, 14, 4), make_solver("genetic", population_size=6), 30)
for seed in range(SEEDS):
    assert_searches_hold(mixed_problem(seed, 14, 4), seed)  # which also plans them as whole shops
small, flexible = builtin_instance("small"), random_instance(4, 3, 1, options=2)
show(Problem(small, "shifts", lots="variable"), "ga", 1500)
show(Problem(random_instance(10, 5, 1).override(120, 5, 960), "shifts_seqdep"), "ga", 300)  # from a relaxed start
show(Problem(random_instance(6, 4, 1).override(max_lots=1, operators=2)), "ga", 300)
show(Problem(small, "seqdep"), make_solver("ga_thesis", population_size=8), 40)
for name in ("ga_two_stage", "ga_rules", "abc", "pso"):
    show(Problem(flexible, "seqdep"), make_solver(name, population_size=4), 30)
show(Problem(flexible, objective=Objective(measures=["makespan", "lots"])), make_solver("moead", population_size=6), 30)
"""


@pytest.mark.slow
def test_plain_python_gives_the_schedules_that_the_compiled_kernels_do():
    def printed(is_disabled):
        command = [sys.executable, "-c", RUNS.replace("SEEDS", "5")]
        environment = os.environ | {"NUMBA_DISABLE_JIT": is_disabled}
        done = subprocess.run(command, cwd=ROOT / "tests", env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    plain = printed("1")
    assert plain == printed("0") and len(plain) == 49
