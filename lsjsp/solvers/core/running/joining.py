"""How a helper that an outside solver makes, such as `RandomKeys` or `Solution`, joins that solver's run."""

from time import perf_counter

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.solvers.core.compiled.warming import WarmUp, warm_up
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.running.front_run import new_run
from lsjsp.solvers.core.running.outside import OutsideRun
from lsjsp.solvers.core.shop.callbacks import compile_functions
from lsjsp.solvers.protocol import Budget, BudgetSpent

_REPORT_SECONDS = 0.01


class JoinedRun:
    """This has a `run` of ours, which shares the budget and the count of the `outer` one, if there is any."""

    def __init__(self, problem: Problem, *warm_ups: WarmUp) -> None:
        if problem.why_infeasible:
            raise InputError(f"this problem is infeasible: {problem.why_infeasible}")
        outer = OutsideRun.around()
        self.outer = outer = outer if outer and outer.problem == problem else None
        with OutsideRun.loading(outer):
            warm_up(*warm_ups)
            compile_functions(ticks_of(problem).functions)
        self.run = new_run(problem, outer.budget if outer else Budget(), outer or (lambda _: None))
        self._next_report = 0.0
        self.catch_up()

    def catch_up(self) -> None:
        """Take over the evaluations that the solver has made elsewhere."""
        if self.outer:
            self.run.evaluations = max(self.run.evaluations, self.outer.evaluations)

    def spend(self) -> None:
        """Count an evaluation that is about to be made, or end the solver's run if its budget is spent.

        A report takes longer than an evaluation, so there is only one now and then.
        """
        meter = self.run.meter
        if self.outer:
            self.catch_up()
            now = perf_counter()
            if now >= self._next_report or meter.evaluations_left <= 0:
                self._next_report = now + _REPORT_SECONDS
                self.run.count(0)
                if self.run.best and self.run.done:
                    self.run.result()  # which shows the best
                    raise BudgetSpent
            self.outer.evaluations = meter.evaluations + 1
        meter.evaluations += 1

    def keep(self, solution: Solution) -> None:
        """Offer the run a solution whose evaluation has been counted."""
        self.run.keep(solution)
        if solution.value == self.run.bound:  # so that a seeded run ends at the same evaluation every time
            self._next_report = 0.0

    def result(self) -> Result:
        """Return the best of all that was kept, or their front."""
        self.catch_up()
        return self.run.result()
