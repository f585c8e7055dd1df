"""What the solvers that use the kernels share: compiling before the clock starts, and the best solution."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import ceil

from lsjsp.model.bounds.objective import lower_bound
from lsjsp.model.instance import Instance, Job, Operation
from lsjsp.model.problem import Problem, bound_of, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.kernels.jit import compile_notice
from lsjsp.solvers.kernels.shop import build_shop
from lsjsp.solvers.kernels.solution import Solution, task_times, to_schedule
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.runtime.monitor import Meter, Monitor

_ROUTE = [Operation("a", 1, 1), Operation("b", 1, 1)]
_TINY = Problem(Instance("warm-up", ["a", "b"], [Job("x", 2, 2, _ROUTE)], 9), "shifts")
_warm: set[Callable[[Ticks], object]] = set()


def warm_up(*exercises: Callable[[Ticks], object]) -> None:
    """Compile or load kernels by calling them on a tiny shop. Their types are the same for every problem."""
    with compile_notice():
        for exercise in exercises:
            if exercise not in _warm:
                exercise(ticks_of(_TINY))
                _warm.add(exercise)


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

    @property
    def budget(self) -> Budget:
        return self._meter.budget

    @property
    def meter(self) -> Meter:
        return self._meter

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

    def count(self, evaluations: int, value: int | None = None, mean: float | None = None) -> None:
        self._report(
            evaluations,
            value=None if value is None else self.ticks.to_value(value),
            mean=None if mean is None else mean * float(self.ticks.goal.tick),
        )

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
        elif self.best and (machines := self._overrun_calendars(self.best)):
            self.message = (
                f"no schedule was found that fits the calendar of machine {' and '.join(machines)}; add windows or a "
                "period, allow more lots, or raise the budget"
            )
        return replace(super().result(), message=self.message)

    def _overrun_calendars(self, solution: Solution) -> list[str]:
        machines = self.shop.options["machine"][solution.choice[solution.order]].tolist()
        overrun = set()
        for machine, (begin, _, end) in zip(machines, task_times(self.ticks, self.shop, solution), strict=True):
            if (windows := self.ticks.calendars[machine]) and (end > windows.end or self.ticks.rules.fits):
                holds = any(a <= begin and end <= b for a, b in windows.until(begin)) and end <= windows.end
                overrun |= set() if holds else {machine}
        return [self.ticks.names[machine] for machine in sorted(overrun)]
