"""A shop with less freedom, so that a search does not pay for lots and overtaking that its solution does not use."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop


def lots_used(shop: Shop, sizes: Array) -> Array:
    """Return how many lots each job uses."""
    return np.bincount(shop.lots["job"][sizes > 0], minlength=len(shop.jobs))


def with_spare_lots(used: Array) -> Array:
    """Return how many lots each job may use in one search. The next search can go on from there."""
    return used + np.maximum(2, used // 2)


class NarrowedShop:
    """This holds a narrower `shop`, and translates solutions between it and the whole one.

    Each job keeps only its first `counts` lots. Unless `overtaking` is kept, they pass every step in one order.
    """

    def __init__(self, whole: Shop, counts: Array, overtaking: bool) -> None:
        self._whole = self.shop = whole
        counts = np.minimum(counts, whole.jobs["lots"])
        drops_overtaking = whole.allows_overtaking and not overtaking
        if (counts == whole.jobs["lots"]).all() and not drops_overtaking:
            return
        job_of_lot = whole.lots["job"]
        place_in_job = np.arange(len(whole.lots)) - whole.jobs["first_lot"][job_of_lot]
        is_kept = place_in_job < counts[job_of_lot]
        # These two give the whole shop's number for each narrow one, and the third is the reverse of the second.
        self._kept_lots = np.flatnonzero(is_kept)
        self._kept_operations = np.append(np.flatnonzero(is_kept[whole.operations["lot"][:-1]]), whole.no_operation)
        self._narrow_operation = np.zeros(len(whole.operations), INDEX)
        self._narrow_operation[self._kept_operations] = np.arange(len(self._kept_operations))
        self.shop = self._build(counts, drops_overtaking)

    def narrow(self, solution: Solution) -> Solution:
        """Return a solution of the whole shop in the narrow one's numbers. It may use only lots that are kept."""
        if self.shop is self._whole:
            return solution
        kept = self._kept_operations
        return solution._replace(
            order=self._narrow_operation[solution.order],
            sizes=solution.sizes[self._kept_lots],
            choice=solution.choice[kept],
            start=solution.start[kept],
            end=solution.end[kept],
            setup=solution.setup[kept],
        )

    def widen(self, solution: Solution) -> Solution:
        """Return a solution of the narrow shop in the whole one's numbers."""
        if self.shop is self._whole:
            return solution
        whole = self._whole
        kept = self._kept_operations
        sizes = np.zeros(len(whole.lots), np.int64)
        sizes[self._kept_lots] = solution.sizes
        choice = whole.operations["option"].copy()
        choice[kept] = solution.choice
        times = np.zeros((3, len(whole.operations)), np.int64)
        times[:, kept] = solution.start, solution.end, solution.setup
        start, end, setup = times
        order = kept[solution.order].astype(solution.order.dtype)
        return solution._replace(order=order, sizes=sizes, choice=choice, start=start, end=end, setup=setup)

    def _build(self, counts: Array, drops_overtaking: bool) -> Shop:
        """Return the shop of the kept lots, with every reference to a lot or an operation renumbered."""
        whole = self._whole
        no_operation = len(self._kept_operations) - 1
        narrow_lot = np.full(len(whole.lots), -1)
        narrow_lot[self._kept_lots] = np.arange(len(self._kept_lots))

        operations = whole.operations[self._kept_operations]
        operations["lot"] = narrow_lot[operations["lot"]]
        operations["before"] = self._narrow_operation[operations["before"]]
        operations["after"] = self._narrow_operation[operations["after"]]
        lots = whole.lots[self._kept_lots]
        lots["first_operation"] = self._narrow_operation[lots["first_operation"]]
        stages = whole.stages.copy()
        stages["lead"] = self._narrow_operation[stages["lead"]]
        jobs = whole.jobs.copy()
        jobs["first_lot"] = narrow_lot[jobs["first_lot"]]
        jobs["lots"] = counts

        job = operations["job"][:-1]
        stage = operations["stage"][:-1]
        if drops_overtaking:  # lots can still pass each other on alternative machines
            has_alternatives = stages["options"][stage] > 1
            jobs["is_ordered"] = np.bincount(job, has_alternatives) == 0
        unique_lanes = no_operation + 1 + np.arange(no_operation)
        operations["lane"][:-1] = np.where(jobs["is_ordered"][job], stage, unique_lanes)
        operations["lane"][-1] = no_operation

        # The families are renumbered, so that all stay below `no_operation`.
        families, operations["family"] = np.unique(operations["family"], return_inverse=True)
        operations["family"][-1] = no_operation
        machines = whole.machines.copy()
        has_family = machines["family"] != whole.no_operation
        machines["family"] = np.where(has_family, families.searchsorted(machines["family"]), no_operation)

        return whole._replace(
            operations=operations,
            lots=lots,
            jobs=jobs,
            stages=stages,
            machines=machines,
            no_operation=no_operation,
            operation_count=no_operation,
            allows_overtaking=whole.allows_overtaking and not drops_overtaking,
            is_splittable=len(lots) > len(jobs),
        )
