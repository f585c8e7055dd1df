"""A shop with less freedom, so that a search does not pay for lots and overtaking that its solution does not use."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop


def lots_used(shop: Shop, sizes: Array) -> Array:
    """By job."""
    return np.bincount(shop.lots["job"][sizes > 0], minlength=len(shop.jobs))


def with_spare_lots(used: Array) -> Array:
    """The lots that one search may use. The next can go on from there."""
    return used + np.maximum(2, used // 2)


class NarrowedShop:
    """`shop` has only each job's first `counts` lots. Unless it keeps `overtaking`, they pass every step in order."""

    def __init__(self, whole: Shop, counts: Array, overtaking: bool) -> None:
        self._whole = self.shop = whole
        counts = np.minimum(counts, whole.jobs["lots"])
        if (counts == whole.jobs["lots"]).all() and overtaking >= whole.allows_overtaking:
            return
        job = whole.lots["job"]
        self._lots = np.flatnonzero(np.arange(len(job)) - whole.jobs["first_lot"][job] < counts[job])
        lot_number = np.full(len(job), -1)
        lot_number[self._lots] = np.arange(len(self._lots))
        self._ops = np.append(np.flatnonzero(lot_number[whole.operations["lot"][:-1]] >= 0), whole.no_operation)
        none, self._number = len(self._ops) - 1, np.zeros(len(whole.operations), whole.operations["before"].dtype)
        self._number[self._ops] = np.arange(none + 1)

        jobs, lots, ops = whole.jobs.copy(), whole.lots[self._lots], whole.operations[self._ops]
        jobs["lots"], jobs["first_lot"] = counts, lot_number[jobs["first_lot"]]
        if whole.allows_overtaking and not overtaking:
            jobs["ordered"] = np.bincount(ops["job"][:-1], whole.stages["options"][ops["stage"][:-1]] > 1) == 0
        lots["first_operation"], ops["lot"] = self._number[lots["first_operation"]], lot_number[ops["lot"]]
        ops["before"], ops["after"] = self._number[ops["before"]], self._number[ops["after"]]
        stages, machines = whole.stages.copy(), whole.machines.copy()
        families, ops["family"] = np.unique(ops["family"], return_inverse=True)  # all below `none`
        machines["family"] = np.where(
            machines["family"] == whole.no_operation, none, families.searchsorted(machines["family"])
        )
        stages["lead"] = self._number[stages["lead"]]
        ops["lane"][:-1] = np.where(jobs["ordered"][ops["job"][:-1]], ops["stage"][:-1], none + 1 + np.arange(none))
        ops["family"][-1] = ops["lane"][-1] = none
        self.shop = whole._replace(
            operations=ops,
            lots=lots,
            jobs=jobs,
            stages=stages,
            machines=machines,
            no_operation=none,
            operation_count=none,
        )
        self.shop = self.shop._replace(
            allows_overtaking=overtaking and whole.allows_overtaking, is_splittable=len(lots) > len(jobs)
        )

    def narrow(self, solution: Solution) -> Solution:
        if self.shop is self._whole:
            return solution
        by_op = {name: getattr(solution, name)[self._ops] for name in ("choice", "start", "end", "setup")}
        return solution._replace(order=self._number[solution.order], sizes=solution.sizes[self._lots], **by_op)

    def widen(self, solution: Solution) -> Solution:
        if self.shop is self._whole:
            return solution
        whole = self._whole
        sizes, choice, times = (
            np.zeros(len(whole.lots), np.int64),
            whole.operations["option"].copy(),
            np.zeros((3, len(whole.operations)), np.int64),
        )
        sizes[self._lots], choice[self._ops] = solution.sizes, solution.choice
        times[:, self._ops] = solution.start, solution.end, solution.setup
        order = self._ops[solution.order].astype(solution.order.dtype)
        return solution._replace(order=order, sizes=sizes, choice=choice, start=times[0], end=times[1], setup=times[2])
