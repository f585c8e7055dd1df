"""`solver=milp`."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.solvers.exact.base import ExactSolver, keep_answer, operations, watch
from lsjsp.solvers.exact.milp.backends import Call, GurobiUnavailableError, export, solve_with_gurobi, solve_with_highs
from lsjsp.solvers.exact.milp.formulation import Formulation
from lsjsp.solvers.exact.milp.scaling import EXACT_TICKS, MARGIN, Scale
from lsjsp.solvers.search.run import Run

_BACKENDS = ("auto", "gurobi", "highs")


@dataclass(frozen=True, kw_only=True)
class MILP(ExactSolver):
    """`auto` takes Gurobi where its licence allows, else HiGHS. `export` is an .lp or .mps file to write."""

    start: str = "ga"
    backend: str = "auto"
    export: str | None = None
    most_pairs = 30_000

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.backend not in _BACKENDS:
            raise InputError(f"unknown backend {show(self.backend)}; {suggest(self.backend, _BACKENDS)}")
        if self.export is not None and Path(self.export).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"export must end in .lp or .mps, not be {show(self.export)}")

    def load(self) -> None:
        super().load()
        with suppress(ImportError):
            import gurobipy  # noqa: F401

    def _prove(self, run: Run, horizon: int, seed: int) -> bool:
        if self.export:
            export(Formulation(run, Scale(horizon, exact=True), lambda: None).model, Path(self.export))
        scale = Scale.of(horizon)
        infeasible = self._solve(run, scale, seed)
        best = run.valid.makespan if run.valid and not run.done else horizon
        if not scale.exact and (2 * best < horizon or best <= EXACT_TICKS):  # a tighter horizon supports more
            infeasible = self._solve(run, scale := Scale.of(best), seed)
        if scale.exact or (run.valid and run.valid.makespan == run.bound):
            return infeasible
        claim = "it proves no infeasibility" if infeasible else f"its bound is lowered by {100 * MARGIN:g} %"
        run.message = (
            f"this problem spans {scale.horizon:,} ticks, and floating point supports a proof only up to "
            f"{EXACT_TICKS:,}, so the MILP's claim is weakened: {claim}; solver=cpsat computes in whole numbers"
        )
        if run.ticks.shift and not (run.valid and run.valid.makespan <= run.bound + 2 * MARGIN * scale.horizon):
            # An answer that fills a shift may overrun it once it is rounded, and lose the rest of that shift.
            pieces = sum(op.unit for op in operations(run.ticks) if scale.lot(run.ticks.routes[op.job].demand) > 1)
            self._solve(run, replace(scale, spare=10 * scale.slack + pieces), seed)
        return False

    def _solve(self, run: Run, scale: Scale, seed: int) -> bool:
        formulation = Formulation(run, scale, partial(watch, run))
        watch(run)
        call = Call(formulation.model, scale, run, seed, lambda values: keep_answer(run, *formulation.answer(values)))
        if self.backend != "highs":
            try:
                return solve_with_gurobi(call)
            except GurobiUnavailableError as reason:
                if self.backend == "gurobi":
                    raise InputError(f"{reason}; use solver.backend=highs, or a full Gurobi licence") from None
                logging.getLogger("lsjsp").warning(f"Using HiGHS, because {reason}.")
        return solve_with_highs(call)
