"""What the solvers that use the kernels share: compiling before the clock starts, and the best solution."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from lsjsp.model.instance import Instance, Job, Operation
from lsjsp.model.problem import Problem, bound_of, ticks_of
from lsjsp.model.result import Result
from lsjsp.solvers.monitor import Meter, Monitor
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.search.jit import compile_notice
from lsjsp.solvers.search.shop import Shop, build_shop
from lsjsp.solvers.search.solution import Solution, to_schedule

_ROUTE = [Operation("a", 1, 1), Operation("b", 1, 1)]
_TINY = Problem(Instance("warm-up", ["a", "b"], [Job("x", 2, 2, _ROUTE)], 9), "shifts")
_warm: set[Callable[[Shop], object]] = set()


def warm_up(*exercises: Callable[[Shop], object]) -> None:
    """Compile or load kernels by calling them on a tiny shop. Their types are the same for every problem."""
    with compile_notice():
        for exercise in exercises:
            if exercise not in _warm:
                exercise(build_shop(ticks_of(_TINY)))
                _warm.add(exercise)


class Run(Monitor):
    """A monitor that counts in ticks, and keeps the best solution."""

    def __init__(self, problem: Problem, budget: Budget, progress: Listener) -> None:
        super().__init__(problem, budget, progress)
        self.problem, self.ticks = problem, ticks_of(problem)
        self.shop, self.bound = build_shop(self.ticks), bound_of(problem)
        self.best: Solution | None = None
        self.message = ""

    @property
    def budget(self) -> Budget:
        return self._meter.budget

    @property
    def meter(self) -> Meter:
        return self._meter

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

    def count(self, evaluations: int, makespan: int | None = None, mean: float | None = None) -> None:
        self._report(
            evaluations,
            makespan=None if makespan is None else self.ticks.to_time(makespan),
            mean=None if mean is None else mean * float(self.ticks.tick),
        )

    def keep(self, solution: Solution, evaluations: int = 0) -> None:
        if self.best is None or solution.rank < self.best.rank:
            self.best = solution
        self.count(evaluations, None if solution.excess else solution.makespan)

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)
        self._report(bound=self.ticks.to_time(self.bound))

    def result(self) -> Result:
        if self.valid:
            self._schedule = to_schedule(self.problem, self.shop, self.valid)
        return replace(super().result(), message=self.message)
