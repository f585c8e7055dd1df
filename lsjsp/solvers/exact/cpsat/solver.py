"""`solver=cpsat`, which solves the constraint model in whole numbers, so that its proofs hold at any size."""

from dataclasses import dataclass
from functools import partial

from ortools.sat.python import cp_model

from lsjsp.model.errors import InputError
from lsjsp.solvers.core.running.native import supervised
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.features import Measure, measures_of
from lsjsp.solvers.exact.answer import keep_answer
from lsjsp.solvers.exact.base import ExactSolver, give_up_if_done
from lsjsp.solvers.exact.cpsat.formulation import Formulation
from lsjsp.solvers.exact.scaling import scale_of

_STRONG_PROPAGATION_UP_TO = 150  # operations; without it, a bound may creep up a tick at a time
# The linear relaxation shortens the proofs of tiny shops, and bounds the sums. In a larger shop, a lone worker finds
# lower makespans without it. Several workers try both ways.
_LINEAR_RELAXATION_UP_TO = 60  # operations


@dataclass(frozen=True, kw_only=True)
class CPSAT(ExactSolver):
    """The constraint model, solved by CP-SAT.

    An evaluation is a conflict. Under a budget of evaluations it runs one worker, to be reproducible.
    """

    most_pairs = 500_000

    def _prove(self, run: Run, seed: int) -> bool:
        formulation = Formulation(run, scale_of(run, exact=True), watch=partial(give_up_if_done, run))
        give_up_if_done(run)
        solver = _new_solver(run, seed)
        solver.best_bound_callback = lambda bound: run.raise_bound(round(bound))
        incumbents = _Incumbents(run, formulation)
        status = supervised(run, lambda: solver.solve(formulation.model.native, incumbents), solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise InputError("the numbers are too large for CP-SAT; use a larger time unit, or solver=ga")
        run.count(min(solver.num_conflicts, run.meter.evaluations_left))
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            run.raise_bound(round(solver.best_objective_bound))
        return status == cp_model.INFEASIBLE


def _new_solver(run: Run, seed: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.random_seed = seed % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = max(0.0, run.meter.seconds_left)
    settings.max_number_of_conflicts = run.meter.evaluations_left
    settings.num_workers = 1 if run.budget.evaluations else run.budget.threads
    settings.keep_all_feasible_solutions_in_presolve = run.valid is not None  # or presolve may cut off the hint
    settings.use_strong_propagation_in_disjunctive = run.shop.operation_count <= _STRONG_PROPAGATION_UP_TO
    is_past_tiny = run.shop.operation_count > _LINEAR_RELAXATION_UP_TO
    if settings.num_workers == 1 and is_past_tiny and measures_of(run.ticks) == Measure.MAKESPAN:
        settings.linearization_level = 0
    if run.shop.has_alternatives or run.shop.has_calendars:
        # These two cost more than they prune where intervals are optional.
        settings.cut_level = 0
        settings.use_precedences_in_disjunctive_constraint = False
    return solver


class _Incumbents(cp_model.CpSolverSolutionCallback):
    """The callback that gives the run each schedule that CP-SAT finds."""

    def __init__(self, run: Run, formulation: Formulation) -> None:
        super().__init__()
        self._run = run
        self._formulation = formulation

    def on_solution_callback(self) -> None:
        formulation = self._formulation
        values = formulation.model.column_values(list(self.response_proto.solution))
        keep_answer(self._run, formulation.variables, values)
