"""The two sides of a cut through an order: when each lot, machine and unit of a resource is free, seen from its end.

What lies before the cut starts as early as it can, and what lies behind it ends as late. The makespan is then the
longest sum of the two sides' times, with a resource's earliest unit on one side joined to its latest on the other.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, processing_times

# An operation's `lot` and `machine` are places in a side, as are a hold's `first` and `last` unit. `lag` follows it in
# the direction of the pass. `end` is seen from the side that it is on, and `key` is when its longest hold ends there.
TASK = record(
    length=INTEGER,
    lag=INTEGER,
    end=INTEGER,
    key=INTEGER,
    lot_was=INTEGER,
    machine_was=INTEGER,
    lot=INDEX,
    machine=INDEX,
    lane=INDEX,
    first_hold=INDEX,
    holds=INDEX,
)
HOLD = record(length=INTEGER, replaced=INTEGER, first=INDEX, last=INDEX)
_ONE = np.uint64(1)


@by_reference
class Tasks(NamedTuple):
    tasks: Array  # by operation
    holds: Array
    partner: Array  # of each place in a side: the one in the other side that it is joined to
    size: int  # of a side


def new_tasks(shop: Shop, start: Solution) -> Tasks:
    """`shop` has the options of `start`."""
    ops, options = shop.operations, shop.options[shop.operations["option"]]
    tasks, work = np.zeros(len(ops), TASK), processing_times(shop, ops["option"], start.sizes)
    tasks["length"], tasks["lane"], tasks["lot"] = work + ops["setup"], ops["lane"], ops["lot"]
    tasks["machine"] = len(shop.lots) + ops["machine"]
    plain = len(shop.lots) + shop.machine_count
    owner = np.repeat(np.arange(len(ops)), options["uses"])
    uses = shop.uses[options["first_use"][owner] + np.arange(len(owner)) - np.searchsorted(owner, owner)]
    lengths, stops = ops["setup"][owner] + uses["whole"] * work[owner], shop.resources["count"].cumsum()
    owner, uses, holds = owner[lengths > 0], uses[lengths > 0], np.zeros(np.count_nonzero(lengths), HOLD)
    holds["length"] = lengths[lengths > 0]
    holds["last"] = plain + stops[uses["resource"]] - 1
    holds["first"] = holds["last"] + 1 - shop.resources["count"][uses["resource"]]
    tasks["first_hold"] = np.searchsorted(owner, np.arange(len(ops)))
    tasks["holds"] = np.bincount(owner, minlength=len(ops))
    units = np.repeat(2 * stops - shop.resources["count"] - 1, shop.resources["count"]) - np.arange(
        shop.resources["count"].sum()
    )
    partner = np.append(np.arange(plain), plain + units).astype(INDEX)
    return Tasks(tasks, holds, partner, len(partner))


@inline
def put(own: Tasks, side: Array, o: int, ready: int, mirrored: bool) -> int:
    """Add an operation to a side, once its lot is `ready`. Returns its end. In a mirror, setups come last."""
    task = own.tasks[o]
    start = max(ready, side[task.machine])
    for k in range(task.first_hold, task.first_hold + task.holds):
        start = max(start, side[own.holds[k].first] - mirrored * (task.length - own.holds[k].length))
    for k in range(task.first_hold, task.first_hold + task.holds):
        hold = own.holds[k]
        begin, at, last = start + mirrored * (task.length - hold.length), np.uint64(hold.first), np.uint64(hold.last)
        while at < last and side[at + _ONE] <= begin:  # the unit that has waited least
            at += _ONE
        hold.replaced = side[at]  # read only on the side behind the cut
        while at < last and side[at + _ONE] < begin + hold.length:
            side[at] = side[at + _ONE]
            at += _ONE
        side[at] = begin + hold.length
    side[task.machine] = start + task.length
    return start + task.length


@inline
def take_back(own: Tasks, side: Array, o: int, mirrored: bool) -> None:
    """The last operation that was put on a side, and that has noted what was there."""
    task = own.tasks[o]
    side[task.lot], side[task.machine] = task.lot_was, task.machine_was
    for k in range(task.first_hold, task.first_hold + task.holds):
        hold = own.holds[k]
        at, ended = np.uint64(hold.last), task.end - (not mirrored) * (task.length - hold.length)
        while side[at] > ended:
            at -= _ONE
        while at > hold.first and side[at - _ONE] > hold.replaced:
            side[at] = side[at - _ONE]
            at -= _ONE
        side[at] = hold.replaced
