"""A problem's start-up loads every search that it will use, and helpers share the compilation."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from helpers import problem
from joblib import cpu_count
from mixed_shops import mixed_problem

from lsjsp import Budget, Objective, Problem, make_solver, solve
from lsjsp.instances.factories import factory_instance
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.bounds.capacity.relaxation import CapacityRelaxation, warm_up_capacity
from lsjsp.solvers.bounds.windows.relaxation import WindowRelaxation, warm_up_patterns
from lsjsp.solvers.search.justification.search import Justifier
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.rough_cut.search import RoughCut
from lsjsp.solvers.search.tabu.search import TabuSearch

SEARCHES = {
    warm_up_patterns: WindowRelaxation,
    warm_up_capacity: CapacityRelaxation,
    **{search.warm_up: search for search in (Justifier, TabuSearch, Packer, RoughCut)},
}


def test_no_search_is_left_to_compile_on_the_clock(monkeypatch):
    used, ever, ga = set(), set(), make_solver("ga")
    ga.load()
    for name, kind in SEARCHES.items():

        def noted(*given, name=name, make=kind.__init__, **named):
            used.add(name)
            make(*given, **named)

        monkeypatch.setattr(kind, "__init__", noted)
    small = [
        make(seed) for make in (mixed_problem, flow_problem, equipped_problem, working_problem) for seed in range(15)
    ]
    small += [replace(case, objective=Objective(measures=["makespan", "flow_time"])) for case in small[::7]]
    larger = [problem("medium", "seqdep", lots=12), Problem(problem("small").instance.override(operators=2))]
    larger += [problem("large", "shifts"), Problem(factory_instance(2, 24), "shifts", objective="flow_time")]
    budgets = [3000] * len(small) + [50_000, 50_000, 500_000, 5_000_000]
    for case, evaluations in zip(small + larger, budgets, strict=True):
        if not case.why_infeasible and ticks_of(case).routes:
            used.clear()
            solve(case, "ga", Budget(evaluations=evaluations, interrupted=lambda: RoughCut.warm_up in used))
            assert used <= set(ga.warm_ups(ticks_of(case))), case
            ever |= used
    assert ever == SEARCHES.keys()
    assert SEARCHES.keys() & ga.warm_ups(ticks_of(problem("small", "shifts_seqdep"))) == {
        warm_up_patterns,
        Packer.warm_up,
    }


PARTS = """
import os, pathlib, time
from lsjsp.solvers.core.compiled.jit import kernel

@kernel
def one(x):
    return x + 1

@kernel
def two(x):
    return x + 2

def first():
    one(1)
    while not pathlib.Path("second").exists():
        time.sleep(0.05)

def second():
    two(1)
    with open("second", "a") as file:
        print(os.getpid(), sum(two.stats.cache_hits.values()), file=file)
"""


@pytest.mark.skipif(cpu_count() < 2, reason="a helper needs a second core")
def test_a_helper_compiles_one_part_while_its_parent_is_at_another(tmp_path):
    (tmp_path / "parts.py").write_text(PARTS)
    program = "from parts import *; from lsjsp.solvers.core.compiled.warming import warm_up; warm_up(first, second)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=90,
        check=True,
    )
    (helper, found), (parent, loaded) = map(str.split, (tmp_path / "second").read_text().splitlines())
    assert helper != parent and (found, loaded) == ("0", "1")
    assert done.stderr.count("Compiling the searches") == 1
