"""What a plan costs the people who work to it, beside its objective: changed tasks, lots, and machines for a step.

A batch is one step of one job on one machine. A task of an earlier plan is unchanged if some operation has its batch
and its size, and follows the same batch on the machine. Operations of new jobs in between do not count, and at an
outside machine nothing follows anything.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.decoding.timetable import Timetable, blocker_of
from lsjsp.solvers.core.shop.arrays import Shop, batch_of

_TASK = record(quantity=INTEGER, previous_batch=INTEGER, stamp=INTEGER)  # the previous batch is -1 if there is none
_BATCH = record(stamp=INTEGER, first_task=INDEX, task_count=INDEX)
_PLANNED_OPERATION = record(option=INDEX, previous=INDEX)  # the previous one on its machine, new jobs aside
_NO_TASK = -1
_UNUSED_STAMP = -1


class Costs(NamedTuple):
    """Each cost counts in the objective's ticks."""

    change: float = 0.0  # for each changed task
    lot: float = 0.0
    batch: float = 0.0
    further_change: float = 0.0  # on top of `change`, for each changed task beyond the first `few_changes`
    few_changes: float = 0.0


class EarlierPlan(NamedTuple):
    """This is the plan against which changes are counted. By default there is none."""

    tasks: Iterable[tuple[int, int, int]] = ()  # each one's batch, its size and the batch that it follows
    new_jobs: Collection[int] = ()  # that the plan lacks
    solution: Solution | None = None  # that is nearest to the plan


@by_reference
class Charges(NamedTuple):
    """The kernels read the costs and the earlier plan in this form."""

    costs: Costs
    is_active: bool  # whether anything is charged for
    tasks: Array  # of the earlier plan, sorted by batch
    batches: Array
    is_new: Array  # by job, and False for the job of `no_operation`
    new_lots: Array  # the first of each new job
    planned_operations: Array  # in the solution that is nearest to the plan
    planned_sizes: Array
    stamp: Array  # one number. Each count raises it, and marks with it the tasks and batches that it has counted


def new_charges(shop: Shop, costs: Costs, plan: EarlierPlan) -> Charges:
    """Return the charges for one search. Searches cannot share them, since counting writes stamps."""
    task_batches, quantities, previous_batches = np.array(sorted(plan.tasks), np.int64).reshape(-1, 3).T
    tasks = np.zeros(len(task_batches), _TASK)
    tasks["quantity"] = quantities
    tasks["previous_batch"] = previous_batches

    batches = np.zeros(len(shop.options), _BATCH)
    batches["first_task"] = task_batches.searchsorted(np.arange(len(batches)))
    batches["task_count"] = np.bincount(task_batches, minlength=len(batches))

    is_new = np.isin(np.arange(len(shop.jobs) + 1), list(plan.new_jobs))
    planned_operations = np.zeros(len(shop.operations), _PLANNED_OPERATION)
    planned_sizes = np.zeros(len(shop.lots), np.int64)
    if plan.solution:
        planned_operations["option"] = plan.solution.choice
        planned_operations["previous"] = _previous_on_machines(shop, plan.solution, is_new)
        planned_sizes = plan.solution.sizes.copy()

    return Charges(
        costs=Costs._make(map(float, costs)),
        is_active=any(costs),
        tasks=tasks,
        batches=batches,
        is_new=is_new,
        new_lots=shop.jobs["first_lot"][is_new[:-1]],
        planned_operations=planned_operations,
        planned_sizes=planned_sizes,
        stamp=np.zeros(1, np.int64),
    )


def _previous_on_machines(shop: Shop, solution: Solution, is_new: Array) -> Array:
    """Return for each operation the one before it on its machine, as if there were no new jobs."""
    order = solution.order[~is_new[shop.operations["job"][solution.order]]]
    machines = shop.options["machine"][solution.choice[order]]
    by_machine = order[np.argsort(machines, kind="stable")]
    shares_machine = np.diff(np.sort(machines)) == 0
    previous = np.full(len(shop.operations), shop.no_operation)
    previous[by_machine[1:][shares_machine]] = by_machine[:-1][shares_machine]
    return previous


@inline
def total_charge(shop: Shop, charges: Charges, order: Array, count: int, sizes: Array, table: Timetable) -> float:
    """Return the charges for an order that has been placed. An earlier task is unchanged for one operation only."""
    charges.stamp[0] += 1
    stamp = charges.stamp[0]
    changed_count = len(charges.tasks)
    lot_count = 0
    batch_count = 0
    for i in range(count):
        operation = order[i]
        if shop.operations[operation].before == shop.no_operation:
            lot_count += 1
        batch = charges.batches[batch_of(shop, operation)]
        batch_count += batch.stamp != stamp  # without a branch, which the processor could not guess
        batch.stamp = stamp
        task = _task_of(shop, charges, operation, sizes, table, stamp)
        if task != _NO_TASK:
            charges.tasks[task].stamp = stamp
            changed_count -= 1
    return cost_of_changes(charges, changed_count) + charges.costs.lot * lot_count + charges.costs.batch * batch_count


@inline
def cost_of_changes(charges: Charges, changed_count: int) -> float:
    """Return the charge for so many changed tasks."""
    costs = charges.costs
    return costs.change * changed_count + costs.further_change * max(0.0, changed_count - costs.few_changes)


@inline
def operation_charge(shop: Shop, charges: Charges, operation: int, sizes: Array, table: Timetable) -> float:
    """Return about what one operation adds to the total charge. Keeping an earlier task lowers that."""
    charge = 0.0
    if shop.operations[operation].before == shop.no_operation:
        charge += charges.costs.lot
    if batch_of(shop, table.previous[operation]) != batch_of(shop, operation):
        charge += charges.costs.batch
    if _task_of(shop, charges, operation, sizes, table, _UNUSED_STAMP) != _NO_TASK:
        charge -= charges.costs.change
    return charge


@inline
def _task_of(shop: Shop, charges: Charges, operation: int, sizes: Array, table: Timetable, stamp: int) -> int:
    """Return the earlier task that a placed operation leaves unchanged, among those without that stamp."""
    batch = batch_of(shop, operation)
    previous = blocker_of(shop, shop.operations[operation].machine, table.previous[operation])
    while charges.batches[batch].task_count > 0 and charges.is_new[shop.operations[previous].job]:
        previous = signed(table.previous[previous])
    return earlier_task(charges, batch, sizes[shop.operations[operation].lot], batch_of(shop, previous), stamp)


@inline
def earlier_task(charges: Charges, batch: int, size: int, previous_batch: int, stamp: int) -> int:
    """Return an earlier task with this batch, size and previous batch, and without that stamp; or -1 if none is."""
    first_task = charges.batches[batch].first_task
    for number in range(first_task, first_task + charges.batches[batch].task_count):
        task = charges.tasks[number]
        if task.quantity == size and task.previous_batch == previous_batch and task.stamp != stamp:
            return signed(number)
    return _NO_TASK
