"""A solver from outside the package: lsjsp run --config-dir examples solver=restarts"""

import random
from collections.abc import Callable
from dataclasses import dataclass

from lsjsp import Budget, Job, Monitor, Problem, Progress, Result, build_schedule


@dataclass
class RandomRestarts:
    """Split every job evenly, try random orders, and keep the best."""

    tries: int = 2000
    lots: int = 3

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Callable[[Progress], None]) -> Result:
        """Return the best schedule, when the tries or the budget are used up."""
        rng = random.Random(seed)
        sizes = [self.split(job) for job in problem.instance.jobs]
        order = []  # each lot stands here once for each of its operations
        for job_index, job in enumerate(problem.instance.jobs):
            for lot in range(len(sizes[job_index])):
                order += [(job_index, lot)] * len(job.operations)
        monitor = Monitor(problem, budget, progress)
        while not monitor.done and monitor.evaluations < self.tries:
            rng.shuffle(order)
            monitor.offer(build_schedule(problem, sizes, order))
        return monitor.result()

    def split(self, job: Job) -> list[int]:
        """Return lot sizes that differ by at most one unit."""
        count = min(self.lots, job.max_lots, job.demand)
        return [(job.demand + lot) // count for lot in range(count)]
