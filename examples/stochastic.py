"""A stochastic variant: the mean makespan when processing times vary and the plan's sequences are kept.

    lsjsp run --config-dir examples instance=balanced objective.function=stochastic.mean_makespan budget.seconds=5

It is meant for the variants without shifts, and for consistent lots.
"""

import numpy as np

from lsjsp import Plan

# All plans get the same noise, so that they can be compared. A row is a sample, and a column a job's step.
NOISE = np.random.default_rng(0).standard_normal((100, 1009))


def mean_makespan(plan: Plan, spread: float = 0.2, samples: int = 20) -> float:
    """Return the mean over samples, in which all lots of a job's step are slower or faster by a lognormal factor."""
    by_start = np.argsort(plan.setup_start, kind="mergesort")
    columns = (plan.job * (plan.step.max() + 1) + plan.step) % NOISE.shape[1]
    ends = np.zeros(len(by_start))
    total = 0.0
    for sample in range(samples):
        machine_free = np.zeros(plan.machine.max() + 1)
        for task in by_start:
            factor = np.exp(spread * NOISE[sample, columns[task]] - spread**2 / 2)  # its mean is 1
            setup = plan.start[task] - plan.setup_start[task]
            processing = factor * (plan.end[task] - plan.start[task])
            arrival = ends[task - 1] if plan.step[task] else plan.release[plan.job[task]]  # tasks go along each route
            ends[task] = max(arrival, machine_free[plan.machine[task]]) + setup + processing
            machine_free[plan.machine[task]] = ends[task]
        total += ends.max()
    return total / samples
