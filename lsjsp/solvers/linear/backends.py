"""Gurobi and HiGHS behind one signature."""

import logging
import math
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.model.values import as_choice
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.running.native import supervised
from lsjsp.solvers.core.running.run import Run

_MOST = 2**31 - 1
_TOO_LARGE = 10010  # Gurobi's error code


class _GurobiUnavailableError(Exception):
    """The message says why."""


class Program(NamedTuple):
    """Minimise the `costs`. Each row is at least its side, or `equal` to it. `start` is a solution, or None."""

    costs: Array
    lower: Array
    upper: Array
    integer: Array
    row_starts: Array
    columns: Array
    factors: Array
    sides: Array
    equal: Array
    start: Array | None = None
    names: Sequence[str] = ()


class Call(NamedTuple):
    """`found` takes each incumbent, and `report` the nodes so far and the bound. It stops within `gap` of that."""

    program: Program
    run: Run
    seed: int
    found: Callable[[list[float]], None]
    nodes: int
    seconds: float
    threads: int = 1
    gap: float = 0.0
    tolerance: float = 1e-6
    report: Callable[[float, float], None] = lambda _nodes, _bound: None


class Backend:
    """`auto` takes Gurobi for as long as its licence allows, and then HiGHS."""

    def __init__(self, name: str) -> None:
        self._name = as_choice(name, "backend", ("auto", "gurobi", "highs"))

    def load(self) -> None:
        with suppress(ImportError):
            if self._name != "highs":
                import gurobipy  # noqa: F401
                import scipy.sparse  # noqa: F401

    def solve(self, call: Call) -> bool:
        """Returns whether the program is infeasible."""
        if self._name != "highs":
            try:
                return _solve_with_gurobi(call)
            except _GurobiUnavailableError as reason:
                if self._name == "gurobi":
                    raise InputError(f"{reason}; use solver.backend=highs, or a full Gurobi licence") from None
                logging.getLogger("lsjsp").warning(f"Using HiGHS, because {reason}.")
                self._name = "highs"
        return _solve_with_highs(call)


def _solve_with_gurobi(call: Call) -> bool:
    try:
        import gurobipy
    except ImportError:
        raise _GurobiUnavailableError("gurobipy is not installed") from None
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as solver:
            return _gurobi(call, solver, gurobipy.GRB)
    except gurobipy.GurobiError as error:
        if error.errno == _TOO_LARGE:
            size = f"{len(call.program.costs):,} variables and {len(call.program.sides):,} rows"
            raise _GurobiUnavailableError(f"the model has {size}, and Gurobi's licence allows 2,000 of each") from None
        raise _GurobiUnavailableError(f"Gurobi says: {' '.join(str(error).split())}") from None


def _gurobi(call: Call, solver: Any, grb: Any) -> bool:
    from scipy.sparse import csr_matrix

    own = call.program
    x = solver.addMVar(len(own.costs), own.lower, own.upper, own.costs, np.where(own.integer, "I", "C"))
    matrix = csr_matrix((own.factors, own.columns, own.row_starts), (len(own.sides), len(own.costs)), float)
    solver.addMConstr(matrix, x, np.where(own.equal, "=", ">"), own.sides)
    if own.start is not None:
        x.Start = own.start
    settings = {"MIPGap": 0, "MIPGapAbs": call.gap, "IntFeasTol": call.tolerance}
    # The full presolve has cut off optima where changeovers differ by five orders of magnitude.
    settings |= {"Presolve": 1, "Aggregate": 0, "Threads": call.threads}
    settings |= {"Seed": call.seed % 2_000_000_000, "NodeLimit": call.nodes}
    for name, value in (settings | {"TimeLimit": max(0.0, min(call.seconds, 1e9))}).items():
        solver.setParam(name, value)
    columns, at = x.tolist(), grb.Callback

    def listen(_: object, where: int) -> None:
        if where == at.MIPSOL:
            call.found(solver.cbGetSolution(columns))
        elif where == at.MIP:
            call.report(solver.cbGet(at.MIP_NODCNT), solver.cbGet(at.MIP_OBJBND))

    supervised(call.run, lambda: solver.optimize(listen), solver.terminate)
    if solver.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD):
        return True
    if solver.SolCount:
        call.found(x.X.tolist())
    call.report(solver.NodeCount, getattr(solver, "ObjBound", -math.inf))
    return False


def _solve_with_highs(call: Call) -> bool:
    solver, start = _highs(call.program), call.program.start
    settings = {"mip_rel_gap": 0.0, "mip_abs_gap": call.gap, "mip_feasibility_tolerance": call.tolerance}
    settings |= {"threads": call.threads, "random_seed": call.seed % _MOST}
    settings |= {"mip_max_nodes": min(call.nodes, _MOST), "time_limit": max(0.0, call.seconds)}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start)), start)
    stop: list[bool] = []

    def listen(event: Any) -> None:
        call.report(event.data_out.mip_node_count, event.data_out.mip_dual_bound)
        event.interrupt(bool(stop))

    def work() -> None:
        try:
            solver.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)  # or a later solve with other threads fails silently

    solver.cbMipImprovingSolution.subscribe(lambda event: call.found(list(event.data_out.mip_solution)))
    solver.cbMipInterrupt.subscribe(listen)
    solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(bool(stop)))
    supervised(call.run, work, lambda: stop.append(True))
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return True
    info = solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        call.found(list(solver.getSolution().col_value))
    if info.valid:
        call.report(info.mip_node_count, info.mip_dual_bound)
    return False


def export(program: Program, path: Path) -> None:
    """As .lp or .mps. HiGHS writes it, so no licence is needed."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / f"model{path.suffix.lower()}"
            _highs(program).writeModel(str(draft))
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another solver.export") from None


def _highs(own: Program) -> Any:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(own.costs), len(own.sides)
    lp.col_names_, lp.col_cost_, lp.col_lower_, lp.col_upper_ = [*own.names], own.costs, own.lower, own.upper
    if own.integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(integer)) for integer in own.integer]
    lp.row_lower_, lp.row_upper_ = own.sides, np.where(own.equal, own.sides, math.inf)
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = own.row_starts, own.columns, own.factors
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(lp)
    return solver
