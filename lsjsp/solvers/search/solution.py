"""A decoded solution, and the schedule that it stands for."""

from typing import NamedTuple

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedule import Schedule, Task
from lsjsp.solvers.search.decoder import decode_order, new_timetable
from lsjsp.solvers.search.jit import Array
from lsjsp.solvers.search.shop import INDEX, Shop


class Solution(NamedTuple):
    """`order` lists the used operations by time. A job's used lots come first, numbered as they start."""

    order: Array
    sizes: Array
    start: Array
    end: Array
    makespan: int
    excess: int  # over the shift length; a solution is a schedule only if this is 0

    @property
    def rank(self) -> tuple[int, int]:
        return self.excess, self.makespan


def decode(shop: Shop, genes: Array, sizes: Array, by_number: bool = False) -> Solution:
    """`genes` is any permutation of operations that includes those of the used lots."""
    order, table = genes.astype(INDEX), new_timetable(shop)
    count, makespan, excess = decode_order(shop, order, sizes, table, by_number)
    order = order[:count]
    order = order[np.argsort(table.start[order], kind="stable")]

    first_op = shop.lots["first_op"].astype(np.int64)
    position = np.full(len(shop.ops), count)
    position[order] = np.arange(count)
    old_lot = np.lexsort((position[first_op], shop.lots["job"]))
    old_op = np.arange(len(shop.ops))
    old_op[:-1] += np.repeat(first_op[old_lot] - first_op, shop.lots["steps"])
    new_op = np.empty(len(shop.ops), INDEX)
    new_op[old_op] = np.arange(len(shop.ops))
    return Solution(new_op[order], sizes[old_lot], table.start[old_op], table.end[old_op], makespan, excess)


def to_schedule(problem: Problem, shop: Shop, solution: Solution) -> Schedule:
    ops = shop.ops[solution.order]
    quantity, end = solution.sizes[ops["lot"]], solution.end[solution.order]
    columns = (
        ops["job"],
        ops["lot"] - shop.jobs["first_lot"][ops["job"]],
        solution.order - shop.lots["first_op"][ops["lot"]],
        quantity,
        solution.start[solution.order],
        end - ops["unit"] * quantity,
        end,
    )
    jobs, time = problem.instance.jobs, ticks_of(problem).to_time
    return Schedule(
        Task(jobs[j].name, lot + 1, s + 1, jobs[j].operations[s].machine, size, time(a), time(b), time(c))
        for j, lot, s, size, a, b, c in zip(*(column.tolist() for column in columns), strict=True)
    )
