"""Gurobi and HiGHS behind one interface."""

import logging

from lsjsp.model.errors import InputError
from lsjsp.model.values import as_choice
from lsjsp.solvers.linear.gurobi import GurobiUnavailableError, load_gurobi, solve_with_gurobi
from lsjsp.solvers.linear.highs import solve_with_highs
from lsjsp.solvers.linear.program import SolveRequest


class Backend:
    """The solver of that name. `auto` takes Gurobi for as long as its licence allows, and then HiGHS."""

    def __init__(self, name: str) -> None:
        self._name = as_choice(name, "backend", ("auto", "gurobi", "highs"))

    def load(self) -> None:
        """Import what the solver needs, before a run's clock starts."""
        if self._name != "highs":
            load_gurobi()

    def solve(self, request: SolveRequest) -> bool:
        """Solve a program, and return whether it is infeasible."""
        if self._name != "highs":
            try:
                return solve_with_gurobi(request)
            except GurobiUnavailableError as reason:
                if self._name == "gurobi":
                    raise InputError(f"{reason}; use solver.backend=highs, or a full Gurobi licence") from None
                logging.getLogger("lsjsp").warning(f"Using HiGHS, because {reason}.")
                self._name = "highs"
        return solve_with_highs(request)
