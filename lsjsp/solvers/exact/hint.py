"""A heuristic schedule in the terms of the exact models, with a value for every variable."""

from lsjsp.solvers.exact.base import Op
from lsjsp.solvers.search.run import Run


class Hint:
    """Without a schedule every value is 0, and must not be passed to a solver."""

    def __init__(self, run: Run, ops: list[Op]) -> None:
        solution, self._shift = run.valid, run.ticks.shift
        self.makespan = solution.makespan if solution else 0
        self.sizes: list[int] = solution.sizes.tolist() if solution else [0] * len(run.shop.lots)
        self.start, self.end, self.setup, self.rank = ([0] * len(ops) for _ in range(4))
        self._previous: dict[int, int | None] = {}
        self.last: dict[int, int] = {}  # by machine
        if not solution:
            return
        rank = 0
        for o in solution.order.tolist():
            op = ops[o]
            self.start[o], self.end[o] = int(solution.start[o]), int(solution.end[o])
            self.setup[o] = self.end[o] - self.start[o] - op.unit * self.sizes[op.lot]
            self._previous[o], self.last[op.machine] = self.last.get(op.machine), o
            self.rank[o], rank = rank, rank + 1
            # The unused lots ride at the end of the last used one.
            steps = len(run.ticks.routes[op.job].steps)
            for rider in range(o + steps, len(ops), steps):
                if ops[rider].job != op.job or self.sizes[ops[rider].lot]:
                    break
                self.start[rider] = self.end[rider] = self.end[o]
                self.rank[rider], rank = rank, rank + 1

    def before(self, a: Op, b: Op) -> bool:
        return self.rank[a.index] < self.rank[b.index]

    def follows(self, a: Op | None, b: Op) -> bool:
        """Whether `b` comes directly after `a`, or first on its machine if `a` is None."""
        return self._previous.get(b.index, -1) == (None if a is None else a.index)

    def shift(self, op: Op) -> int:
        return self.start[op.index] // self._shift
