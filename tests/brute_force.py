"""Tiny, awkward problems, and their optima by trying everything. Shares no code with the package's solvers."""

import random
from functools import cache
from itertools import combinations, product

from helpers import VARIANTS

from lsjsp import Changeovers, Instance, Job, Operation, Problem


def tiny_problem(seed):
    """Return a problem with zero times, revisited machines, non-zero diagonals, broken triangles and tight shifts."""
    rng = random.Random(seed)
    machines = ["A", "B", "C"][: rng.randint(1, 3)]
    count = rng.choice([1, 2, 2, 2, 3, 3])
    zeros = [0] * rng.choice([0, 1, 1, 6])
    jobs, room = [], 9
    for j in range(count):
        steps = rng.randint(1, min(3, room - (count - j - 1)))
        lots = rng.randint(1, min(3, (room - (count - j - 1)) // steps))
        room -= steps * lots
        route = [
            Operation(rng.choice(machines), rng.choice([*zeros, 1, 2, 3, 5]), rng.choice([*zeros, 1, 2, 7]))
            for _ in range(steps)
        ]
        jobs.append(Job(f"J{j}", rng.randint(1, 5), lots, route))

    def row():
        return [rng.choice([*zeros, 1, 1, 3, 12]) for _ in jobs]

    changeovers = {machine: Changeovers(row(), [row() for _ in jobs]) for machine in machines}
    if seed % 16 == 15:  # only the first setup is short, so lots fit a shift on paper but perhaps in no order
        changeovers = {machine: Changeovers([0] * count, [[12] * count] * count) for machine in machines}
    instance = Instance(f"tiny{seed}", machines, jobs, rng.choice([9, 13, 16, 20, 26]), changeovers)
    return Problem(instance, VARIANTS[seed % 4], overtaking=seed % 3 == 0)


@cache
def tiny_optimum(seed):
    return optimum(tiny_problem(seed))


def optimum(problem):
    """Return the optimum, or None if there is no schedule."""
    best = None
    for sizes in product(*(list(splits(job, problem.fixed_lots)) for job in problem.instance.jobs)):
        best = _best_order(problem, sizes, best)
    return best


def splits(job, fixed_lots=False):
    for count in range(min(job.max_lots, job.demand) if fixed_lots else 1, job.max_lots + 1):
        for cuts in combinations(range(1, job.demand), count - 1):
            yield [b - a for a, b in zip((0, *cuts), (*cuts, job.demand), strict=True)]


def _best_order(problem, sizes, best):
    instance = problem.instance
    lots = [(j, number, size) for j, job_sizes in enumerate(sizes) for number, size in enumerate(job_sizes)]
    # A state: each lot's (steps done, free at), and each machine's (last job, free at).
    states = {(((0, 0),) * len(lots), ((None, 0),) * len(instance.machines))}
    for _ in range(sum(len(instance.jobs[j].operations) for j, _, _ in lots)):
        following = set()
        for (progress, machines), (i, (j, number, size)) in product(states, enumerate(lots)):
            step, ready = progress[i]
            if step == len(instance.jobs[j].operations):
                continue
            if number and not problem.overtaking and progress[i - 1][0] <= step:
                continue
            operation = instance.jobs[j].operations[step]
            m = instance.machines.index(operation.machine)
            last, free = machines[m]
            setup = operation.setup
            if problem.seqdep:
                table = instance.changeovers[operation.machine]
                setup = table.initial[j] if last is None else table.matrix[last][j]
            start, length = max(ready, free), setup + operation.unit_time * size
            if problem.shifts:
                if length > instance.shift_length:
                    continue
                while start % instance.shift_length + length > instance.shift_length:
                    start += 1
            end = start + length
            rest = sum(later.unit_time * size for later in instance.jobs[j].operations[step + 1 :])
            if best is not None and end + rest >= best:
                continue
            following.add(
                ((*progress[:i], (step + 1, end), *progress[i + 1 :]), (*machines[:m], (j, end), *machines[m + 1 :]))
            )
        states = following
    return min((max(end for _, end in progress) for progress, _ in states), default=best)
