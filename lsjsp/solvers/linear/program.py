"""A linear or mixed-integer program as both backends take it, and a request to solve one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.running.run import Run


class Program(NamedTuple):
    """A program that minimises its `costs`. Each row is at least its side, or equal to it."""

    # By column:
    costs: Array
    lower: Array
    upper: Array
    integer: Array
    # The matrix, as compressed sparse rows:
    row_starts: Array
    columns: Array
    factors: Array
    # By row:
    sides: Array
    is_equality: Array

    start: Array | None = None  # a solution to begin from
    names: Sequence[str] = ()  # of the columns


class SolveRequest(NamedTuple):
    """A program, the limits of its search, and the callbacks that take what is found."""

    program: Program
    run: Run  # the search stops when this is done
    node_limit: int
    seconds: float
    gap: float  # the search stops when its solution is so close to its bound
    on_solution: Callable[[list[float]], None]  # takes each incumbent
    on_progress: Callable[[float, float], None] = lambda _nodes, _bound: None
    tolerance: float = 1e-6  # of integrality
    seed: int = 0
    threads: int = 1
