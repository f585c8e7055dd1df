"""The run of a built-in solver: the problem as arrays, the budget, the best solution and the lower bound.

Kernels count in whole ticks and work on solutions, while listeners and results need the problem's units and schedules.
A run translates between the two.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import ceil, inf

from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.problem import Problem, bound_of, ticks_of
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution, to_schedule
from lsjsp.solvers.core.running.diagnosis import why_invalid
from lsjsp.solvers.core.running.monitor import Meter, Monitor
from lsjsp.solvers.core.running.showing import Showing
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.core.shop.callbacks import compile_functions, raise_any_failure
from lsjsp.solvers.protocol import LEAST_SECONDS, Budget, BudgetSpent, Listener


class Run(Monitor):
    """A run is a monitor that counts in ticks. `ticks` may have another goal than the problem.

    `best` is the best solution so far, which may still overrun windows, and `bound` is the lower bound in ticks.
    `message` goes into the result.
    """

    caps: Sequence[int | None] = ()  # upper limits on the terms of the objective, which an exact model must keep

    def __init__(self, problem: Problem, budget: Budget, progress: Listener, ticks: Ticks | None = None) -> None:
        super().__init__(problem, budget, progress)
        self.problem = problem
        self.ticks = ticks or ticks_of(problem)
        self.shop = build_shop(self.ticks)
        self.bound = lower_bound(ticks) if ticks else bound_of(problem)
        self.best: Solution | None = None
        self.message = ""
        self._lower_bound = self.ticks.to_bound(self.bound)
        self._showing = Showing(self._meter) if getattr(progress, "needs_schedules", False) else None
        self._shown_value = inf

    @property
    def budget(self) -> Budget:
        """Return the budget that is in force."""
        return self._meter.budget

    @property
    def meter(self) -> Meter:
        """Return the meter that says how much of the budget is used."""
        return self._meter

    @property
    def seconds_left(self) -> float:
        """Return the seconds that remain for searching."""
        return self.meter.seconds_left

    @property
    def valid(self) -> Solution | None:
        """Return the best solution if it is a valid schedule, and otherwise None."""
        return None if self.best is None or self.best.excess else self.best

    def share_of_budget(self, part: float) -> Budget:
        """Return this part of the whole budget, whatever has been used of it."""
        seconds = self.budget.seconds and self.budget.seconds * part
        evaluations = self.budget.evaluations and ceil(self.budget.evaluations * part)
        return replace(self.budget, seconds=seconds, evaluations=evaluations)

    def share_of_rest(self, share: float) -> Budget:
        """Return this share of what is left of the budget."""
        seconds = self.budget.seconds and max(LEAST_SECONDS, share * self.seconds_left)
        evaluations = self.budget.evaluations and max(1, ceil(share * self.meter.evaluations_left))
        return replace(self.budget, seconds=seconds, evaluations=evaluations)

    @contextmanager
    def limited_to(self, budget: Budget) -> Iterator[None]:
        """Put another budget in force for a while. It counts from the run's beginning too."""
        whole_budget = self.budget
        self._meter.budget = budget
        try:
            yield
        finally:
            self._meter.budget = whole_budget

    def stop_if_done(self) -> None:
        """Raise `BudgetSpent` to end a search, once the run is done and has some solution."""
        if self.best and self.done:
            raise BudgetSpent

    def count(self, evaluations: int, value: int | None = None, solution: Callable[[], Solution] | None = None) -> None:
        """Count evaluations, and report a `value` that was reached. If that is not kept yet, `solution` decodes it."""
        raise_any_failure(self.shop.functions.measure, self.shop.functions.constraint)
        self._report(evaluations, value=None if value is None else self.ticks.to_value(value))
        if self._showing:
            self._show_gains(self._showing, value, solution)

    def describe(self, mean: float | None, metrics: Mapping[str, float] | None = None) -> None:
        """Report the state of a population: the `mean` of its valid members in ticks, and any metrics."""
        self._report(mean=None if mean is None else mean * float(self.ticks.goal.tick), metrics=metrics)

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        """Keep a solution if it is the best so far, and count the evaluations that it took."""
        if self.best is None or solution.rank < self.best.rank:
            self.best = solution
        self.count(evaluations, None if solution.excess else solution.value)

    def raise_bound(self, bound: int) -> None:
        """Report a proven lower bound in ticks, and keep it if it is the highest so far."""
        self.bound = max(self.bound, bound)
        self._report(bound=self.ticks.to_bound(self.bound))

    def result(self) -> Result:
        """Return the best solution as a schedule, or else what kept it from being valid."""
        if self.valid:
            self._best_schedule = to_schedule(self.problem, self.shop, self.valid)
            self._show(self._best_schedule)
        elif self.best:
            self.message = why_invalid(self.problem, self.ticks, self.shop, self.best) or self.message
        return replace(super().result(), message=self._with_notes(self.message))

    def _with_notes(self, message: str) -> str:
        """Return a message, and why any function of the user's was slow."""
        return "; ".join(filter(None, [message, *compile_functions(self.ticks.functions)]))

    def _show_gains(self, showing: Showing, value: int | None, solution: Callable[[], Solution] | None) -> None:
        """Show the better of the kept solution and the reported one, if it is a gain and there is a turn for it."""
        kept = self.valid
        if kept and (value is None or solution is None or kept.value <= value):
            self._show_if_gain(showing, kept.value, lambda: kept)
        elif solution and value is not None:
            self._show_if_gain(showing, value, solution)

    def _show_if_gain(self, showing: Showing, value: int, decode_solution: Callable[[], Solution]) -> None:
        if value >= self._shown_value:
            return
        with showing.turn() as has_turn:
            if has_turn:
                solution = decode_solution()
                if not solution.excess:
                    self._shown_value = solution.value
                    self._show(to_schedule(self.problem, self.shop, solution))

    def _show(self, schedule: Schedule) -> None:
        """Report a schedule, if the listener needs them."""
        if not self._showing:
            return
        with self._lock:
            self._listener(
                Progress(self.seconds, self.evaluations, self._best_value, bound=self._lower_bound, schedule=schedule)
            )
