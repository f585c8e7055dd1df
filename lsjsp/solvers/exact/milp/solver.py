"""`solver=milp`, which solves the mixed-integer model and claims no more than floating point supports."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.answer import keep_answer
from lsjsp.solvers.exact.base import ExactSolver, give_up_if_done, is_proven
from lsjsp.solvers.exact.milp.formulation import Formulation
from lsjsp.solvers.exact.scaling import EXACT_TICKS, Scale, scale_of
from lsjsp.solvers.linear.backends import Backend
from lsjsp.solvers.linear.highs import export_program
from lsjsp.solvers.linear.program import SolveRequest


@dataclass(frozen=True, kw_only=True)
class MILP(ExactSolver):
    """The mixed-integer model, solved by Gurobi or HiGHS. An evaluation is a node of the search tree."""

    backend: str = "auto"  # which takes Gurobi where its licence allows, else HiGHS
    export: str | None = None  # an .lp or .mps file to write the model to
    most_pairs = 30_000

    def __post_init__(self) -> None:
        super().__post_init__()
        Backend(self.backend)  # refuses an unknown name
        if self.export is not None and Path(self.export).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"export must end in .lp or .mps, not be {show(self.export)}")

    def admit(self, problem: Problem) -> None:
        """Refuse fronts, resources, and a problem whose model would be too large."""
        if problem.objective.measures:
            raise InputError("a front's proof needs whole numbers, so milp gives none; use solver=cpsat")
        if ticks_of(problem).resource_counts:
            raise InputError("milp has no model of setters, operators and tools; use solver=cpsat")
        super().admit(problem)

    def load(self) -> None:
        """Load the heuristics and the backend."""
        super().load()
        Backend(self.backend).load()

    def load_for(self, problem: Problem) -> None:
        """Load the heuristics that this problem needs, and the backend."""
        super().load_for(problem)
        Backend(self.backend).load()

    def _solve_aside(self, run: Run, seed: int, problem: Problem) -> Result:
        """Solve a related problem, whose model must not replace the one that was exported."""
        return ExactSolver._solve_aside(replace(self, export=None), run, seed, problem)  # noqa: SLF001

    def _prove(self, run: Run, seed: int) -> bool:
        if self.export:
            unscaled = Formulation(run, scale_of(run, exact=True), watch=lambda: None)
            export_program(unscaled.model.program(hinted=False), Path(self.export))
        scale = scale_of(run)
        infeasible = self._solve(run, scale, seed)
        if not scale.exact and not run.done:
            tighter = scale_of(run)  # a better schedule means smaller numbers, which support a stronger claim
            if tighter.exact or 2 * tighter.objective_range < scale.objective_range:
                scale = tighter
                infeasible = self._solve(run, scale, seed)
        if scale.exact or is_proven(run):
            return infeasible

        run.message = _weakened_claim(run.ticks, scale, infeasible)
        is_near_bound = run.valid is not None and run.valid.value <= run.bound + 2 * scale.margin
        if run.ticks.rules.must_fit_windows and not is_near_bound:
            # An answer that fills a window may overrun it once it is rounded, and lose the rest of that window.
            self._solve(run, replace(scale, spare=_room_for_rounding(run.ticks, scale)), seed)
        return False

    def _solve(self, run: Run, scale: Scale, seed: int) -> bool:
        """Build and solve the model at one scale, and return whether it is infeasible."""
        formulation = Formulation(run, scale, watch=partial(give_up_if_done, run))
        give_up_if_done(run)
        counted_nodes = 0

        def on_solution(values: list[float]) -> None:
            keep_answer(run, formulation.variables, formulation.model.unscaled(values))

        def on_progress(nodes: float, solver_bound: float) -> None:
            nonlocal counted_nodes
            new_nodes = min(int(nodes) - counted_nodes, run.meter.evaluations_left)
            if new_nodes > 0:
                counted_nodes += new_nodes
                run.count(new_nodes)
            bound = scale.proven_bound(solver_bound)
            if bound > run.bound:
                run.raise_bound(bound)

        request = SolveRequest(
            program=formulation.model.program(hinted=run.valid is not None),
            run=run,
            on_solution=on_solution,
            on_progress=on_progress,
            node_limit=run.meter.evaluations_left,
            seconds=run.meter.seconds_left,
            gap=scale.gap,
            tolerance=scale.tolerance,
            seed=seed,
            threads=run.budget.threads,
        )
        return Backend(self.backend).solve(request)


def _weakened_claim(ticks: Ticks, scale: Scale, infeasible: bool) -> str:
    if infeasible:
        claim = "it proves no infeasibility"
    else:
        claim = f"its bound is lowered by {scale.margin * float(ticks.goal.tick):.3g}"
    return (
        f"this problem spans {scale.span:,} ticks, and floating point supports a proof only up to "
        f"{EXACT_TICKS:,}, so the MILP's claim is weakened: {claim}; solver=cpsat computes in whole numbers"
    )


def _room_for_rounding(ticks: Ticks, scale: Scale) -> int:
    """Return the ticks to keep free in a window: ample for the slack, and for one more piece in each continuous lot."""
    room = 10 * scale.slack
    for route in ticks.routes:
        if scale.lot_unit(route.demand) > 1:
            room += route.max_lots * sum(max(option.unit_time for option in step.options) for step in route.steps)
    return room
