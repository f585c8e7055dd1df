"""Gurobi and HiGHS behind one signature."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_matrix

from lsjsp.model.errors import InputError
from lsjsp.solvers.exact.base import supervised
from lsjsp.solvers.exact.milp.linear import LinearModel
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.runtime.run import Run

_MOST = 2**31 - 1
_TOO_LARGE = 10010  # Gurobi's error code


class GurobiUnavailableError(Exception):
    """The message says why."""


class Call(NamedTuple):
    """`found` takes each incumbent. Bounds and node counts go to `run`."""

    model: LinearModel
    scale: Scale
    run: Run
    seed: int
    found: Callable[[list[float]], None]


class _Reporter:
    def __init__(self, call: Call) -> None:
        self._run, self._scale, self._nodes = call.run, call.scale, 0

    def __call__(self, nodes: float, bound: float) -> None:
        new, bound = max(0, min(int(nodes) - self._nodes, self._run.meter.evaluations_left)), self._scale.bound(bound)
        if new:
            self._nodes += new
            self._run.count(new)
        if bound > self._run.bound:
            self._run.raise_bound(bound)


def solve_with_gurobi(call: Call) -> bool:
    """Returns whether the model is infeasible."""
    try:
        import gurobipy
    except ImportError:
        raise GurobiUnavailableError("gurobipy is not installed") from None
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as solver:
            return _gurobi(call, solver, gurobipy.GRB)
    except gurobipy.GurobiError as error:
        if error.errno == _TOO_LARGE:
            size = f"{len(call.model.names):,} variables and {len(call.model.row_lower):,} rows"
            raise GurobiUnavailableError(f"the model has {size}, and Gurobi's licence allows 2,000 of each") from None
        raise GurobiUnavailableError(f"Gurobi says: {' '.join(str(error).split())}") from None


def _gurobi(call: Call, solver: Any, grb: Any) -> bool:
    model, run, report = call.model, call.run, _Reporter(call)
    count = len(model.names)
    x = solver.addMVar(count, model.lower, model.upper, np.arange(count) == 0, np.where(model.integer, "I", "C"))
    matrix = csr_matrix((model.factors, model.columns, model.row_starts), (len(model.row_lower), count), float)
    solver.addMConstr(matrix, x, np.where(np.isinf(model.row_upper), ">", "="), np.array(model.row_lower, float))
    if run.valid:
        x.Start = np.array(model.start, float)
    settings = {"MIPGap": 0, "MIPGapAbs": call.scale.gap, "IntFeasTol": call.scale.tolerance}
    # The full presolve has cut off optima where changeovers differ by five orders of magnitude.
    settings |= {"Presolve": 1, "Aggregate": 0, "Threads": run.budget.threads}
    settings |= {"Seed": call.seed % 2_000_000_000, "NodeLimit": run.meter.evaluations_left}
    for name, value in (settings | {"TimeLimit": max(0.0, min(run.meter.seconds_left, 1e9))}).items():
        solver.setParam(name, value)
    columns, at = x.tolist(), grb.Callback

    def listen(_: object, where: int) -> None:
        if where == at.MIPSOL:
            call.found(solver.cbGetSolution(columns))
        elif where == at.MIP:
            report(solver.cbGet(at.MIP_NODCNT), solver.cbGet(at.MIP_OBJBND))

    supervised(run, lambda: solver.optimize(listen), solver.terminate)
    if solver.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD):
        return True
    if solver.SolCount:
        call.found(x.X.tolist())
    report(solver.NodeCount, getattr(solver, "ObjBound", -math.inf))
    return False


def solve_with_highs(call: Call) -> bool:
    """Returns whether the model is infeasible."""
    run, report, solver = call.run, _Reporter(call), _highs(call.model)
    settings = {"mip_rel_gap": 0.0, "mip_abs_gap": call.scale.gap, "mip_feasibility_tolerance": call.scale.tolerance}
    settings |= {"threads": run.budget.threads, "random_seed": call.seed % _MOST}
    settings |= {
        "mip_max_nodes": min(run.meter.evaluations_left, _MOST),
        "time_limit": max(0.0, run.meter.seconds_left),
    }
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    if run.valid:
        start = np.array(call.model.start)
        solver.setSolution(len(start), np.arange(len(start)), start)
    stop: list[bool] = []

    def listen(event: Any) -> None:
        report(event.data_out.mip_node_count, event.data_out.mip_dual_bound)
        event.interrupt(bool(stop))

    def work() -> None:
        try:
            solver.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)  # or a later solve with other threads fails silently

    solver.cbMipImprovingSolution.subscribe(lambda event: call.found(list(event.data_out.mip_solution)))
    solver.cbMipInterrupt.subscribe(listen)
    solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(bool(stop)))
    supervised(run, work, lambda: stop.append(True))
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return True
    info = solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        call.found(list(solver.getSolution().col_value))
    if info.valid:
        report(info.mip_node_count, info.mip_dual_bound)
    return False


def export(model: LinearModel, path: Path) -> None:
    """As .lp or .mps. HiGHS writes it, so no licence is needed."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / f"model{path.suffix.lower()}"
            _highs(model).writeModel(str(draft))
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another solver.export") from None


def _highs(model: LinearModel) -> Any:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(model.names), len(model.row_lower)
    lp.col_names_, lp.col_lower_, lp.col_upper_ = model.names, model.lower, model.upper
    lp.col_cost_ = np.arange(lp.num_col_) == 0
    lp.integrality_ = [highspy.HighsVarType(int(integer)) for integer in model.integer]
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = model.row_starts, model.columns, model.factors
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(lp)
    return solver
