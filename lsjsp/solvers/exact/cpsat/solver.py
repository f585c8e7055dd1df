"""`solver=cpsat`."""

from dataclasses import dataclass
from functools import partial

from ortools.sat.python import cp_model

from lsjsp.model.errors import InputError
from lsjsp.solvers.core.running.native import supervised
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.base import ExactSolver, keep_answer, scale_of, watch
from lsjsp.solvers.exact.cpsat.formulation import Formulation

_STRONG_UP_TO = 150  # operations


@dataclass(frozen=True, kw_only=True)
class CPSAT(ExactSolver):
    """An evaluation is a conflict. Under an evaluation budget it runs one worker, to be reproducible."""

    most_pairs = 500_000

    def _prove(self, run: Run, seed: int) -> bool:
        formulation = Formulation(run, scale_of(run, exact=True), partial(watch, run))
        watch(run)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.random_seed, settings.catch_sigint_signal = seed % 2**31, False
        settings.max_time_in_seconds = max(0.0, run.meter.seconds_left)
        settings.num_workers = 1 if run.budget.evaluations else run.budget.threads
        settings.max_number_of_conflicts = run.meter.evaluations_left
        settings.keep_all_feasible_solutions_in_presolve = bool(run.valid)  # or presolve may cut off the hint
        # Or a bound may creep up a tick at a time.
        settings.use_strong_propagation_in_disjunctive = run.shop.no_operation <= _STRONG_UP_TO
        if (
            run.shop.has_alternatives or run.shop.has_calendars
        ):  # these two cost more than they prune where intervals are optional
            settings.cut_level, settings.use_precedences_in_disjunctive_constraint = 0, False
        solver.best_bound_callback = lambda bound: run.raise_bound(round(bound))
        status = supervised(
            run, lambda: solver.solve(formulation.model.native, _Incumbents(run, formulation)), solver.stop_search
        )
        if status == cp_model.MODEL_INVALID:
            raise InputError("the numbers are too large for CP-SAT; use a larger time unit, or solver=ga")
        run.count(min(solver.num_conflicts, run.meter.evaluations_left))
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            run.raise_bound(round(solver.best_objective_bound))
        return status == cp_model.INFEASIBLE


class _Incumbents(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, formulation: Formulation) -> None:
        super().__init__()
        self._run, self._formulation = run, formulation

    def on_solution_callback(self) -> None:
        values = self._formulation.model.column_values(list(self.response_proto.solution))
        keep_answer(self._run, *self._formulation.answer(values), self._formulation.setup_starts(values))
