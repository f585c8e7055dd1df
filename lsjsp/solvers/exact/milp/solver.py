"""`solver=milp`."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.base import ExactSolver, keep_answer, scale_of, watch
from lsjsp.solvers.exact.milp.formulation import Formulation
from lsjsp.solvers.exact.scaling import EXACT_TICKS, Scale
from lsjsp.solvers.linear.backends import Backend, Call, export


@dataclass(frozen=True, kw_only=True)
class MILP(ExactSolver):
    """`auto` takes Gurobi where its licence allows, else HiGHS. `export` is an .lp or .mps file to write."""

    backend: str = "auto"
    export: str | None = None
    most_pairs = 30_000

    def __post_init__(self) -> None:
        super().__post_init__()
        Backend(self.backend)
        if self.export is not None and Path(self.export).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"export must end in .lp or .mps, not be {show(self.export)}")

    def admit(self, problem: Problem) -> None:
        if problem.objective.measures:
            raise InputError("a front's proof needs whole numbers, so milp gives none; use solver=cpsat")
        if ticks_of(problem).resources:
            raise InputError("milp has no model of setters, operators and tools; use solver=cpsat")
        super().admit(problem)

    def load(self) -> None:
        super().load()
        Backend(self.backend).load()

    def load_for(self, problem: Problem) -> None:
        super().load_for(problem)
        Backend(self.backend).load()

    def _prove(self, run: Run, seed: int) -> bool:
        if self.export:
            export(Formulation(run, scale_of(run, exact=True), lambda: None).model.program(False), Path(self.export))
        infeasible = self._solve(run, scale := scale_of(run), seed)
        tighter = scale_of(run)  # supports more
        if not scale.exact and not run.done and (tighter.exact or 2 * tighter.reach < scale.reach):
            infeasible = self._solve(run, scale := tighter, seed)
        if scale.exact or (run.valid and run.valid.value == run.bound):
            return infeasible
        lowered = f"its bound is lowered by {scale.margin * float(run.ticks.goal.tick):.3g}"
        claim = "it proves no infeasibility" if infeasible else lowered
        run.message = (
            f"this problem spans {scale.size:,} ticks, and floating point supports a proof only up to "
            f"{EXACT_TICKS:,}, so the MILP's claim is weakened: {claim}; "
            "solver=cpsat computes in whole numbers"
        )
        if run.ticks.rules.fits and not (run.valid and run.valid.value <= run.bound + 2 * scale.margin):
            # An answer that fills a window may overrun it once it is rounded, and lose the rest of that window.
            rounded = [route for route in run.ticks.routes if scale.lot(route.demand) > 1]
            pieces = sum(r.lots * max(option.unit for option in step.options) for r in rounded for step in r.steps)
            self._solve(run, replace(scale, spare=10 * scale.slack + pieces), seed)
        return False

    def _solve(self, run: Run, scale: Scale, seed: int) -> bool:
        formulation = Formulation(run, scale, partial(watch, run))
        watch(run)

        def found(values: list[float]) -> None:
            keep_answer(run, *formulation.answer(formulation.model.unscaled(values)))

        program, limits = (
            formulation.model.program(bool(run.valid)),
            (run.meter.evaluations_left, run.meter.seconds_left),
        )
        call = Call(program, run, seed, found, *limits, run.budget.threads, scale.gap, scale.tolerance)
        return Backend(self.backend).solve(call._replace(report=_Reporter(run, scale)))


class _Reporter:
    """Bounds and node counts go to the run."""

    def __init__(self, run: Run, scale: Scale) -> None:
        self._run, self._scale, self._nodes = run, scale, 0

    def __call__(self, nodes: float, bound: float) -> None:
        new, bound = max(0, min(int(nodes) - self._nodes, self._run.meter.evaluations_left)), self._scale.bound(bound)
        if new:
            self._nodes += new
            self._run.count(new)
        if bound > self._run.bound:
            self._run.raise_bound(bound)
