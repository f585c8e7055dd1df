"""A run of a solver that uses the kernels."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import ceil, inf

from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.problem import Problem, bound_of, ticks_of
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.decoding.solution import Solution, task_times, to_schedule
from lsjsp.solvers.core.running.monitor import Meter, Monitor
from lsjsp.solvers.core.running.showing import Showing
from lsjsp.solvers.core.shop.arrays import build_shop
from lsjsp.solvers.protocol import Budget, BudgetSpent, Listener


class Run(Monitor):
    """A monitor that counts in ticks, and keeps the best solution. `ticks` may have another goal than the problem."""

    caps: Sequence[int | None] = ()  # on the six terms, which an exact model must keep

    def __init__(self, problem: Problem, budget: Budget, progress: Listener, ticks: Ticks | None = None) -> None:
        super().__init__(problem, budget, progress)
        self.problem, self.ticks = problem, ticks or ticks_of(problem)
        self.shop, self.bound = build_shop(self.ticks), lower_bound(ticks) if ticks else bound_of(problem)
        self._bound = self.ticks.to_value(self.bound)
        self.best: Solution | None = None
        self.message = ""
        self._showing = Showing(self._meter) if getattr(progress, "needs_schedules", False) else None
        self._shown_value = inf

    @property
    def budget(self) -> Budget:
        return self._meter.budget

    @property
    def meter(self) -> Meter:
        return self._meter

    @property
    def seconds_left(self) -> float:
        """For searching."""
        return self.meter.seconds_left

    def share(self, part: float) -> Budget:
        seconds, evaluations = self.budget.seconds, self.budget.evaluations
        return replace(
            self.budget, seconds=seconds and seconds * part, evaluations=evaluations and ceil(evaluations * part)
        )

    @contextmanager
    def limited_to(self, budget: Budget) -> Iterator[None]:
        whole, self._meter.budget = self.budget, budget
        try:
            yield
        finally:
            self._meter.budget = whole

    @property
    def valid(self) -> Solution | None:
        """The best solution, if it is a schedule."""
        return None if self.best is None or self.best.excess else self.best

    def watch(self) -> None:
        """End a search that has some solution, once the run is done."""
        if self.best and self.done:
            raise BudgetSpent

    def count(self, evaluations: int, value: int | None = None, solution: Callable[[], Solution] | None = None) -> None:
        """`solution` decodes what has that `value`, if it is not kept yet."""
        self._report(evaluations, value=None if value is None else self.ticks.to_value(value))
        if self._showing:
            self._show_gains(self._showing, value, solution)

    def describe(self, mean: float | None, metrics: Mapping[str, float] | None = None) -> None:
        """The state of a population. `mean` is of its valid members."""
        self._report(mean=None if mean is None else mean * float(self.ticks.goal.tick), metrics=metrics)

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        if self.best is None or solution.rank < self.best.rank:
            self.best = solution
        self.count(evaluations, None if solution.excess else solution.value)

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)
        self._report(bound=self.ticks.to_value(self.bound))

    def result(self) -> Result:
        if self.valid:
            self._schedule = to_schedule(self.problem, self.shop, self.valid)
            self._show(self._schedule)
        elif self.best and (machines := self._overrun_calendars(self.best)):
            self.message = (
                f"no schedule was found that fits the calendar of machine {' and '.join(machines)}; add windows or a "
                "period, allow more lots, or raise the budget"
            )
        return replace(super().result(), message=self.message)

    def _show_gains(self, showing: Showing, value: int | None, solution: Callable[[], Solution] | None) -> None:
        kept = self.valid
        if kept and (value is None or solution is None or kept.value <= value):
            value, solution = kept.value, lambda: kept
        if solution and value is not None and value < self._shown_value:
            with showing.turn() as due:
                if due and not (found := solution()).excess:
                    self._shown_value = found.value
                    self._show(to_schedule(self.problem, self.shop, found))

    def _show(self, schedule: Schedule) -> None:
        if self._showing:
            with self._lock:
                self._progress(Progress(self.seconds, self.evaluations, self._best, None, self._bound, schedule))

    def _overrun_calendars(self, solution: Solution) -> list[str]:
        machines = self.shop.options["machine"][solution.choice[solution.order]].tolist()
        overrun = set()
        for machine, (begin, _, end) in zip(machines, task_times(self.ticks, self.shop, solution), strict=True):
            if (windows := self.ticks.calendars[machine]) and (end > windows.end or self.ticks.rules.fits):
                holds = any(a <= begin and end <= b for a, b in windows.until(begin)) and end <= windows.end
                overrun |= set() if holds else {machine}
        return [self.ticks.names[machine] for machine in sorted(overrun)]
