"""Solving a program with Gurobi, which is imported only when it is needed, since it may not be installed."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from lsjsp.solvers.core.running.native import supervised
from lsjsp.solvers.linear.program import Program, SolveRequest

_SIZE_LIMIT_EXCEEDED = 10010  # Gurobi's error code


class GurobiUnavailableError(Exception):
    """Gurobi cannot solve a program here, and the message says why."""


def load_gurobi() -> None:
    """Import what a solve needs, if it is installed."""
    with suppress(ImportError):
        import gurobipy  # noqa: F401
        import scipy.sparse  # noqa: F401


def solve_with_gurobi(request: SolveRequest) -> bool:
    """Solve a program, and return whether it is infeasible."""
    try:
        import gurobipy
    except ImportError:
        raise GurobiUnavailableError("gurobipy is not installed") from None
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
            return _optimise(model, request)
    except gurobipy.GurobiError as error:
        if error.errno == _SIZE_LIMIT_EXCEEDED:
            size = f"{len(request.program.costs):,} variables and {len(request.program.sides):,} rows"
            raise GurobiUnavailableError(f"the model has {size}, and Gurobi's licence allows 2,000 of each") from None
        raise GurobiUnavailableError(f"Gurobi says: {' '.join(str(error).split())}") from None


def _optimise(model: Any, request: SolveRequest) -> bool:
    from gurobipy import GRB

    variables = _add_program(model, request.program)
    settings = {
        "MIPGap": 0,
        "MIPGapAbs": request.gap,
        "IntFeasTol": request.tolerance,
        # The full presolve cuts off optima where changeovers differ by five orders of magnitude.
        "Presolve": 1,
        "Aggregate": 0,
        "Threads": request.threads,
        "Seed": request.seed % 2_000_000_000,
        "NodeLimit": request.node_limit,
        "TimeLimit": max(0.0, min(request.seconds, 1e9)),
    }
    for name, value in settings.items():
        model.setParam(name, value)
    columns = variables.tolist()

    def callback(_: object, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            request.on_solution(model.cbGetSolution(columns))
        elif where == GRB.Callback.MIP:
            request.on_progress(model.cbGet(GRB.Callback.MIP_NODCNT), model.cbGet(GRB.Callback.MIP_OBJBND))

    supervised(request.run, lambda: model.optimize(callback), model.terminate)
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return True
    if model.SolCount:
        request.on_solution(variables.X.tolist())
    request.on_progress(model.NodeCount, getattr(model, "ObjBound", -math.inf))
    return False


def _add_program(model: Any, program: Program) -> Any:
    """Write a program into an empty model, and return its variables."""
    from scipy.sparse import csr_matrix

    column_count = len(program.costs)
    kinds = np.where(program.integer, "I", "C")
    variables = model.addMVar(column_count, program.lower, program.upper, program.costs, kinds)
    shape = (len(program.sides), column_count)
    matrix = csr_matrix((program.factors, program.columns, program.row_starts), shape, float)
    model.addMConstr(matrix, variables, np.where(program.is_equality, "=", ">"), program.sides)
    if program.start is not None:
        variables.Start = program.start
    return variables
