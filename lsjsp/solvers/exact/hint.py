"""A heuristic schedule in the terms of the exact models, with a value for every variable."""

from lsjsp.solvers.core.decoding.solution import task_times
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.operations import Op, Visit


class Hint:
    """Without a schedule every value is 0, and must not be passed to a solver."""

    def __init__(self, run: Run, ops: list[Op]) -> None:
        solution = run.valid
        self.makespan, self.value = (solution.makespan, solution.value) if solution else (0, 0)
        self.sizes: list[int] = solution.sizes.tolist() if solution else [0] * len(run.shop.lots)
        self.start, self.take, self.end, self.setup, self.rank = ([0] * len(ops) for _ in range(5))
        self._option: dict[int, int] = {}
        self._previous: dict[int, int | None] = {}
        self._last: dict[int, int] = {}  # by machine
        if not solution:
            return
        rank = 0
        for o, (begin, _, end) in zip(solution.order.tolist(), task_times(run.ticks, run.shop, solution), strict=True):
            self.take[o], self.end[o], self.setup[o] = int(solution.start[o]), end, int(solution.setup[o])
            self.start[o] = min(begin, self.take[o] - self.setup[o] * run.ticks.rules.detached)
            self._option[o] = int(solution.choice[o])
            machine = int(run.shop.options["machine"][self._option[o]])
            self._previous[o], self._last[machine] = self._last.get(machine), o
            self.rank[o], rank = rank, rank + 1
            # The unused lots ride at the end of the last used one.
            steps = len(run.ticks.routes[ops[o].job].steps)
            for rider in range(o + steps, len(ops), steps):
                if ops[rider].job != ops[o].job or self.sizes[ops[rider].lot]:
                    break
                self.start[rider] = self.take[rider] = self.end[rider] = end
                self.rank[rider], rank = rank, rank + 1

    def present(self, visit: Visit) -> bool:
        return self._option.get(visit.op.index) == visit.number

    def before(self, a: Op, b: Op) -> bool:
        return self.rank[a.index] < self.rank[b.index]

    def follows(self, a: Visit | None, b: Visit) -> bool:
        """Whether `b` comes directly after `a`, or first on its machine if `a` is None."""
        return (
            self.present(b)
            and (not a or self.present(a))
            and self._previous[b.op.index] == (None if a is None else a.op.index)
        )

    def is_last(self, visit: Visit) -> bool:
        return self.present(visit) and self._last.get(visit.option.machine) == visit.op.index
