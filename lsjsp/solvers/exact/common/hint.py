"""A heuristic schedule in the terms of the exact models, from which every variable gets its hint."""

from itertools import count

from lsjsp.solvers.core.decoding.solution import Solution, task_times
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.operations import Op, Visit, by_step


class Hint:
    """The run's best schedule. If the run has none, every value is 0 and must not be passed to a solver."""

    def __init__(self, run: Run, ops: list[Op]) -> None:
        self.makespan = 0
        self.value = 0  # of the objective
        self.sizes = [[0] * route.max_lots for route in run.ticks.routes]  # by job and lot
        self.start = dict.fromkeys(ops, 0)  # of the setup
        self.take = dict.fromkeys(ops, 0)  # when the operation takes its lot
        self.end = dict.fromkeys(ops, 0)
        self.setup = dict.fromkeys(ops, 0)
        self.rank = dict.fromkeys(ops, 0)  # the place in one order of all operations
        self._option_index: dict[Op, int] = {}
        self._machine_predecessor: dict[Op, Op | None] = {}
        self._last_on_machine: dict[int, Op] = {}
        if run.valid:
            self._read(run, run.valid, ops)

    def is_present(self, visit: Visit) -> bool:
        """Return whether the operation is on the visit's machine."""
        return self._option_index.get(visit.op) == visit.option_index

    def is_before(self, first: Op, second: Op) -> bool:
        """Return whether two operations come in this order."""
        return self.rank[first] < self.rank[second]

    def are_neighbours(self, first: Visit | None, second: Visit) -> bool:
        """Return whether `second` comes directly after `first`, or begins its machine's work if that is None."""
        if not self.is_present(second):
            return False
        predecessor = self._machine_predecessor[second.op]
        if first is None:
            return predecessor is None
        return predecessor is first.op and self.is_present(first)

    def is_last(self, visit: Visit) -> bool:
        """Return whether the visit ends its machine's work."""
        return self.is_present(visit) and self._last_on_machine.get(visit.machine) is visit.op

    def _read(self, run: Run, solution: Solution, ops: list[Op]) -> None:
        self.makespan = solution.makespan
        self.value = solution.value
        job_lots = run.shop.jobs[["first_lot", "lots"]].tolist()
        self.sizes = [solution.sizes[first_lot : first_lot + lots].tolist() for first_lot, lots in job_lots]
        steps = by_step(ops)
        ranks = count()
        times = task_times(run.ticks, run.shop, solution)
        for operation, (setup_start, start, end) in zip(solution.order.tolist(), times, strict=True):
            op = ops[operation]
            self.take[op] = int(solution.start[operation])
            if op.longest_wait is not None:  # which counts until the first working moment
                self.take[op] = start if run.ticks.rules.has_detached_setups else setup_start
            self.setup[op] = int(solution.setup[operation])
            latest_start = self.take[op] - self.setup[op] if run.ticks.rules.has_detached_setups else self.take[op]
            self.start[op] = min(setup_start, latest_start)
            self.end[op] = end
            self.rank[op] = next(ranks)

            self._option_index[op] = int(solution.choice[operation])
            machine = int(run.shop.options["machine"][self._option_index[op]])
            self._machine_predecessor[op] = self._last_on_machine.get(machine)
            self._last_on_machine[machine] = op

            # The unused lots take no time, and lie at the end of the last used one.
            for later in steps[op.job, op.step][op.lot + 1 :]:
                if self.sizes[later.job][later.lot]:
                    break
                self.start[later] = self.take[later] = self.end[later] = end
                self.rank[later] = next(ranks)
