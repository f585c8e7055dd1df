"""The two sides of a cut through an order of operations, from which the makespan follows.

What lies before the cut starts as early as it can, and what lies behind it ends as late, which is the same in mirrored
time. A side is an array with a slot for each lot, each machine and each unit of a resource. The slot says when that is
free, counted from the side's end of the schedule. The units of one resource are kept sorted by that time.

The makespan is the longest sum of two joined slots, one from each side. A lot or a machine is joined to itself, and a
resource's earliest unit on one side to its latest on the other.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, unsigned
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, processing_times

# An activity is an operation as the sides see it.
_ACTIVITY = record(
    length=INTEGER,  # the setup and the processing
    lag=INTEGER,  # follows it in the direction of the pass
    end=INTEGER,  # in the time of the side that it is on
    hold_end=INTEGER,  # of its longest hold in that time, or its end if it holds nothing
    replaced_lot_time=INTEGER,  # what its two slots held before it was added
    replaced_machine_time=INTEGER,
    lot_slot=INDEX,
    machine_slot=INDEX,
    lane=INDEX,  # operations of one lane keep their order
    first_hold=INDEX,
    hold_count=INDEX,
)
# An activity holds one unit of a resource from its start, for its setup or for its whole length.
_HOLD = record(
    length=INTEGER,
    replaced_time=INTEGER,  # when the unit that it took was free
    first_slot=INDEX,  # of the resource's units
    last_slot=INDEX,
)
_ONE = unsigned(1)  # a signed 1 would turn an unsigned index into a float


@by_reference
class SideLayout(NamedTuple):
    """The layout says which slots each operation uses, and how the slots of two sides are joined."""

    activities: Array  # by operation
    holds: Array
    joined_slot: Array  # by slot: its counterpart in the other side
    slot_count: int


def new_layout(shop: Shop, start: Solution) -> SideLayout:
    """Return the layout for the lot sizes of a solution, whose options `shop` must have."""
    ops = shop.operations
    processing = processing_times(shop, ops["option"], start.sizes)
    first_unit_slot = len(shop.lots) + shop.machine_count
    unit_counts = shop.resources["count"]
    last_slots = first_unit_slot + unit_counts.cumsum() - 1  # by resource
    first_slots = last_slots + 1 - unit_counts

    options = shop.options[ops["option"]]
    holders = np.repeat(np.arange(len(ops)), options["uses"])
    number_in_holder = np.arange(len(holders)) - np.searchsorted(holders, holders)
    uses = shop.uses[options["first_use"][holders] + number_in_holder]
    holds = np.zeros(len(holders), _HOLD)
    holds["length"] = ops["setup"][holders] + np.where(uses["beyond_setup"], processing[holders], 0)
    holds["first_slot"] = first_slots[uses["resource"]]
    holds["last_slot"] = last_slots[uses["resource"]]
    takes_time = holds["length"] > 0
    holds = holds[takes_time]
    holders = holders[takes_time]

    activities = np.zeros(len(ops), _ACTIVITY)
    activities["length"] = ops["setup"] + processing
    activities["lot_slot"] = ops["lot"]
    activities["machine_slot"] = len(shop.lots) + ops["machine"]
    activities["lane"] = ops["lane"]
    activities["first_hold"] = np.searchsorted(holders, np.arange(len(ops)))
    activities["hold_count"] = np.bincount(holders, minlength=len(ops))

    joined_slot = np.arange(first_unit_slot + unit_counts.sum(), dtype=INDEX)
    for first, last in zip(first_slots, last_slots, strict=True):
        joined_slot[first : last + 1] = np.arange(last, first - 1, -1)
    return SideLayout(activities=activities, holds=holds, joined_slot=joined_slot, slot_count=len(joined_slot))


@inline
def add_to_side(layout: SideLayout, side: Array, operation: int, arrival: int, is_mirrored: bool) -> int:
    """Start an operation as early as a side allows, and return its end. The caller writes the slot of its lot.

    In mirrored time setups come last, so a hold that is shorter than its operation begins late.
    """
    activity = layout.activities[operation]
    start = max(arrival, side[activity.machine_slot])
    for k in range(activity.first_hold, activity.first_hold + activity.hold_count):
        hold = layout.holds[k]
        delay = activity.length - hold.length if is_mirrored else 0
        start = max(start, side[hold.first_slot] - delay)
    for k in range(activity.first_hold, activity.first_hold + activity.hold_count):
        hold = layout.holds[k]
        delay = activity.length - hold.length if is_mirrored else 0
        hold_start = start + delay
        hold_end = hold_start + hold.length
        # Take the unit that has waited least, and move it up to its new place among the sorted units.
        slot = unsigned(hold.first_slot)
        last_slot = unsigned(hold.last_slot)
        while slot < last_slot and side[slot + _ONE] <= hold_start:
            slot += _ONE
        hold.replaced_time = side[slot]  # read only on the side behind the cut
        while slot < last_slot and side[slot + _ONE] < hold_end:
            side[slot] = side[slot + _ONE]
            slot += _ONE
        side[slot] = hold_end
    side[activity.machine_slot] = start + activity.length
    return start + activity.length


@inline
def remove_from_side(layout: SideLayout, side: Array, operation: int, is_mirrored: bool) -> None:
    """Undo the last addition to a side. The operation's activity must hold its end and the times that it replaced."""
    activity = layout.activities[operation]
    side[activity.lot_slot] = activity.replaced_lot_time
    side[activity.machine_slot] = activity.replaced_machine_time
    for k in range(activity.first_hold, activity.first_hold + activity.hold_count):
        hold = layout.holds[k]
        hold_end = activity.end if is_mirrored else activity.end - activity.length + hold.length
        slot = unsigned(hold.last_slot)
        while side[slot] > hold_end:
            slot -= _ONE
        while slot > hold.first_slot and side[slot - _ONE] > hold.replaced_time:
            side[slot] = side[slot - _ONE]
            slot -= _ONE
        side[slot] = hold.replaced_time
