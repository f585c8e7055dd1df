"""`solver=milp`."""

import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.solvers.exact.base import ExactSolver, keep_answer, watch
from lsjsp.solvers.exact.milp.backends import Call, GurobiUnavailableError, export, solve_with_gurobi, solve_with_highs
from lsjsp.solvers.exact.milp.formulation import Formulation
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

    def _prove(self, run: Run, horizon: int, seed: int) -> bool:
        formulation = Formulation(run, horizon, (lambda: None) if self.export else partial(watch, run))
        if self.export:
            export(formulation.model, Path(self.export))
        watch(run)
        call = Call(formulation.model, run, seed, lambda values: keep_answer(run, *formulation.answer(values)))
        if self.backend != "highs":
            try:
                return solve_with_gurobi(call)
            except GurobiUnavailableError as reason:
                if self.backend == "gurobi":
                    raise InputError(f"{reason}; use solver.backend=highs, or a full Gurobi licence") from None
                logging.getLogger("lsjsp").warning(f"Using HiGHS, because {reason}.")
        return solve_with_highs(call)
