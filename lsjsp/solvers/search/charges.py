"""What a plan costs the people who work to it, beside its objective: changed tasks, lots, and machines for a step."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.decoder import Timetable
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, batch_of

# Of an earlier plan. `follows` is the batch before it on its machine, or -1. A `stamp` marks what has been counted.
_TASK = record(quantity=INTEGER, follows=INTEGER, stamp=INTEGER)
_EARLIER = record(option=INDEX, previous=INDEX)  # on its machine, new jobs aside
_BATCH = record(stamp=INTEGER, first_task=INDEX, tasks=INDEX)


class Costs(NamedTuple):
    """In the objective's ticks, for each."""

    change: float = 0.0
    lot: float = 0.0
    batch: float = 0.0
    further_change: float = 0.0  # on top of `change`, for each beyond the `few`
    few: float = 0.0


class EarlierPlan(NamedTuple):
    tasks: Iterable[tuple[int, int, int]] = ()  # the batch, the size and the batch that it follows
    new_jobs: Collection[int] = ()
    solution: Solution | None = None  # that is nearest to it


@by_reference
class Charges(NamedTuple):
    costs: Costs
    any: bool
    tasks: Array
    batches: Array
    is_new: Array  # by job, and for `none`
    new_lots: Array  # the first of each new job
    earlier: Array  # by operation
    sizes: Array
    stamp: Array


def new_charges(shop: Shop, costs: Costs, plan: EarlierPlan) -> Charges:
    """Each search needs its own."""
    rows = np.array(sorted(plan.tasks), np.int64).reshape(-1, 3)
    tasks, batches = np.zeros(len(rows), _TASK), np.zeros(len(shop.options), _BATCH)
    tasks["quantity"], tasks["follows"] = rows[:, 1], rows[:, 2]
    batches["first_task"] = rows[:, 0].searchsorted(np.arange(len(batches)))
    batches["tasks"] = np.bincount(rows[:, 0], minlength=len(batches))
    is_new = np.isin(np.arange(len(shop.jobs) + 1), list(plan.new_jobs))
    earlier, sizes = np.zeros(len(shop.operations), _EARLIER), np.zeros(len(shop.lots), np.int64)
    if old := plan.solution:
        earlier["option"], earlier["previous"], sizes = old.choice, shop.no_operation, old.sizes.copy()
        order = old.order[~is_new[shop.operations["job"][old.order]]]
        queue = order[np.argsort(machines := shop.options["machine"][old.choice[order]], kind="stable")]
        follows = np.diff(np.sort(machines)) == 0
        earlier["previous"][queue[1:][follows]] = queue[:-1][follows]
    prices, new_lots = Costs._make(map(float, costs)), shop.jobs["first_lot"][is_new[:-1]]
    return Charges(prices, any(costs), tasks, batches, is_new, new_lots, earlier, sizes, np.zeros(1, np.int64))


@inline
def charge_of_all(shop: Shop, own: Charges, order: Array, count: int, sizes: Array, table: Timetable) -> float:
    """Of an order that has been placed. An earlier task counts as unchanged for one operation only."""
    own.stamp[0] += 1
    changed, lots, batches = len(own.tasks), 0, 0
    for i in range(count):
        o = order[i]
        batch = own.batches[batch_of(shop, o)]
        lots, batches = lots + (shop.operations[o].before == shop.no_operation), batches + (batch.stamp != own.stamp[0])
        batch.stamp = own.stamp[0]
        task = _same_task(shop, own, o, sizes, table, own.stamp[0])
        if task >= 0:
            own.tasks[task].stamp, changed = own.stamp[0], changed - 1
    return cost_of_changes(own, changed) + own.costs.lot * lots + own.costs.batch * batches


@inline
def cost_of_changes(own: Charges, changed: int) -> float:
    return own.costs.change * changed + own.costs.further_change * max(0.0, changed - own.costs.few)


@inline
def charge_of(shop: Shop, own: Charges, o: int, sizes: Array, table: Timetable) -> float:
    """About what one operation adds to that."""
    unchanged = _same_task(shop, own, o, sizes, table, -1) >= 0
    begins = batch_of(shop, table.previous[o]) != batch_of(shop, o)
    return (
        own.costs.lot * (shop.operations[o].before == shop.no_operation)
        + own.costs.batch * begins
        - own.costs.change * unchanged
    )


@inline
def _same_task(shop: Shop, own: Charges, o: int, sizes: Array, table: Timetable, stamp: int) -> int:
    batch, previous = batch_of(shop, o), table.previous[o]
    while own.batches[batch].tasks and own.is_new[shop.operations[previous].job]:
        previous = table.previous[previous]
    return earlier_task(own, batch, sizes[shop.operations[o].lot], batch_of(shop, previous), stamp)


@inline
def earlier_task(own: Charges, batch: int, size: int, follows: int, stamp: int) -> int:
    """The one that an operation is, and that has not that stamp; or -1."""
    first = own.batches[batch].first_task
    for k in range(first, first + own.batches[batch].tasks):
        task = own.tasks[k]
        if task.quantity == size and task.follows == follows and task.stamp != stamp:
            return signed(k)
    return -1
