"""At its most extreme settings, a solver still looks at the clock between small pieces of work."""

from dataclasses import replace
from itertools import pairwise
from time import thread_time

import pytest
from helpers import problem

from lsjsp import Budget, Objective, make_solver, solve

FRONT = replace(problem("medium", "seqdep"), objective=Objective(measures=["makespan", "setup_time", "flow_time"]))
MOST = {name: {"times": 1000} for name in ("swap", "insertion")} | {"tournament": {"size": 1000}}


@pytest.mark.parametrize(
    ("name", "case", "settings"),
    [
        *((name, FRONT, {"population_size": 1000, "genes": 10**9}) for name in ("nsga2", "spea2", "moead")),
        ("ga_thesis", problem(), {"population_size": 100_000, "tournament_size": 1000}),
        ("genetic", problem(), {"population_size": 100_000, "operators": MOST, "mutation": "insertion"}),
        ("genetic", FRONT, {"improvement": "annealing", "operators": {"annealing": {"evaluations": 10**12}}}),
    ],
)
def test_no_piece_of_work_takes_long(name, case, settings):
    """In processor time, which a busy machine does not stretch. SPEA2's selection once took 15 s in one piece."""
    looks, solver = [], make_solver(name, **settings)
    solver.load()
    solve(case, solver, Budget(1.5, interrupted=lambda: looks.append(thread_time())))
    assert len(looks) > 3 and max(later - earlier for earlier, later in pairwise(looks)) < 1
