"""The best lot sizes for a fixed order and fixed machines, by a linear or a mixed-integer program.

The program only proposes sizes, since it simplifies some rules. The decoder says what they are worth.
"""

import math

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.program import SolveRequest
from lsjsp.solvers.linear.sizing_model import SizingModel

_GAP = 1e-3  # in mean lengths of an operation


def resized(
    run: Run,
    solution: Solution,
    backend: Backend,
    jobs: Array | None = None,
    nodes: int = 0,
    seconds: float = math.inf,
) -> Solution:
    """Return the solution with better lot sizes for the `jobs` of that mask, or as it is if none are found.

    Without `nodes`, the sizes of a linear program are rounded, and no operation leaves its window. A solve counts as
    an evaluation for each operation.
    """
    shop = run.shop
    may_change = solution.sizes > 0
    if jobs is not None:
        may_change &= jobs[shop.lots["job"]]
    some_job_has_a_choice = np.bincount(shop.lots["job"], may_change).max() >= 2
    if solution.excess or shop.has_equal_lots or not some_job_has_a_choice or run.done:
        return solution
    model = SizingModel(run, solution, may_change, integer=nodes != 0)
    best = solution

    def on_solution(values: list[float]) -> None:
        nonlocal best
        sizes = model.sizes(values)
        if sizes is None:
            return
        candidate = decode(shop, solution.order, sizes, solution.choice)
        if candidate.rank < best.rank:
            best = candidate

    request = SolveRequest(
        program=model.program(),
        run=run,
        node_limit=max(1, nodes),
        seconds=min(seconds, run.seconds_left),
        gap=_GAP,
        on_solution=on_solution,
    )
    backend.solve(request)
    run.keep(best, min(len(solution.order), run.meter.evaluations_left))
    return best
