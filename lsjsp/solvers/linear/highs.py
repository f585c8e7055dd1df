"""Solving a program with HiGHS, and writing one to a file."""

import math
import tempfile
import threading
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from lsjsp.model.errors import InputError
from lsjsp.solvers.core.running.native import supervised
from lsjsp.solvers.linear.program import Program, SolveRequest

_LARGEST_INTEGER = 2**31 - 1  # that an option takes


def solve_with_highs(request: SolveRequest) -> bool:
    """Solve a program, and return whether it is infeasible."""
    solver = _new_solver(request.program)
    settings = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": request.gap,
        "mip_feasibility_tolerance": request.tolerance,
        "threads": request.threads,
        "random_seed": request.seed % _LARGEST_INTEGER,
        "mip_max_nodes": min(request.node_limit, _LARGEST_INTEGER),
        "time_limit": max(0.0, request.seconds),
    }
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    start = request.program.start
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start)), start)
    stopped = threading.Event()

    def report_and_check(event: Any) -> None:
        request.on_progress(event.data_out.mip_node_count, event.data_out.mip_dual_bound)
        event.interrupt(stopped.is_set())

    def optimise() -> None:
        try:
            solver.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)  # or a later solve with other threads fails silently

    solver.cbMipImprovingSolution.subscribe(lambda event: request.on_solution(list(event.data_out.mip_solution)))
    solver.cbMipInterrupt.subscribe(report_and_check)
    solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stopped.is_set()))
    supervised(request.run, optimise, stopped.set)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return True
    info = solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        request.on_solution(list(solver.getSolution().col_value))
    if info.valid:
        request.on_progress(info.mip_node_count, info.mip_dual_bound)
    return False


def export_program(program: Program, path: Path) -> None:
    """Write a program as an .lp or .mps file. HiGHS does that, so no licence is needed."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / f"model{path.suffix.lower()}"
            _new_solver(program).writeModel(str(draft))
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another solver.export") from None


def _new_solver(program: Program) -> Any:
    model = highspy.HighsLp()
    model.num_col_ = len(program.costs)
    model.num_row_ = len(program.sides)
    model.col_names_ = list(program.names)
    model.col_cost_ = program.costs
    model.col_lower_ = program.lower
    model.col_upper_ = program.upper
    if program.integer.any():
        model.integrality_ = [highspy.HighsVarType(int(integer)) for integer in program.integer]
    model.row_lower_ = program.sides
    model.row_upper_ = np.where(program.is_equality, program.sides, math.inf)
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = program.row_starts
    matrix.index_ = program.columns
    matrix.value_ = program.factors
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(model)
    return solver
