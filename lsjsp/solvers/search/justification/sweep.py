"""The sweep of a short stretch through the order of operations, in passes that go forwards and backwards in turn.

The operations before the stretch form one justified side, and those behind it the other (see `sides`). As the stretch
slides on, operations leave the side behind it and join the side before it. A backward pass is a forward one through the
reversed order, in mirrored time.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.sides import SideLayout, add_to_side, remove_from_side

BETWEEN_PASSES = -1
_STATE = record(
    position=INTEGER,  # of the stretch's first operation, or `BETWEEN_PASSES`
    stamp=INTEGER,  # an entry of `marks` is set if it equals this, so a new stamp clears them all
    makespan=INTEGER,
    best_makespan=INTEGER,
    touched_count=INTEGER,
    longest_untouched_path=INTEGER,
    is_mirrored=np.bool_,  # the pass goes backwards
)


@by_reference
class Sweep(NamedTuple):
    """A sweep holds the order, its two sides, and all else that the kernel writes, since that allocates nothing."""

    order: Array  # in the direction of the pass
    before: Array  # the side before the stretch
    behind: Array  # the side behind it
    trial: Array  # the side before the stretch, with the stretch added
    trial_ends: Array  # by operation
    proposal: Array  # the stretch after a move
    carried: Array  # the operations that a move takes along
    marks: Array  # by slot, and then by lane
    touched_slots: Array  # those that the stretch uses
    best_order: Array
    best_start: Array
    state: Array  # one record
    stretch_length: int
    margin: int  # a path that comes this close to the makespan adds to the cost


def new_sweep(shop: Shop, start: Solution, layout: SideLayout, parameters: JustificationParameters) -> Sweep:
    """Return a sweep that is about to pass forwards through a solution."""
    wanted_length = parameters.stretch_per_machine * shop.machine_count
    stretch_length = int(np.clip(wanted_length, parameters.shortest_stretch, parameters.longest_stretch))
    lane_count = 2 * len(shop.operations)
    state = np.zeros(1, _STATE)
    state["position"] = BETWEEN_PASSES
    state["makespan"] = state["best_makespan"] = start.makespan
    return Sweep(
        order=start.order.copy(),
        before=np.zeros(layout.slot_count, np.int64),
        behind=np.zeros(layout.slot_count, np.int64),
        trial=np.zeros(layout.slot_count, np.int64),
        trial_ends=np.zeros(len(shop.operations), np.int64),
        proposal=np.zeros(stretch_length, INDEX),
        carried=np.zeros(stretch_length, INDEX),
        marks=np.zeros(layout.slot_count + lane_count, np.int64),
        touched_slots=np.zeros(layout.slot_count, INDEX),
        best_order=start.order.copy(),
        best_start=start.start.copy(),
        state=state,
        stretch_length=stretch_length,
        margin=max(1, int(parameters.near_critical_margin * mean_length(shop, start))),
    )


@inline
def begin_pass(shop: Shop, layout: SideLayout, sweep: Sweep) -> None:
    """Put the stretch at the start of the order, and all other operations on the side behind it."""
    state = sweep.state[0]
    for slot in range(layout.slot_count):
        sweep.before[slot] = sweep.behind[slot] = 0
    for position in range(len(sweep.order) - 1, -1, -1):
        operation = sweep.order[position]
        op = shop.operations[operation]
        activity = layout.activities[operation]
        activity.lag = op.lag if state.is_mirrored else shop.operations[op.after].lag
        if op.before == shop.no_operation and not state.is_mirrored:
            sweep.before[activity.lot_slot] = op.lag  # the lot's release
        if position >= sweep.stretch_length:
            activity.replaced_lot_time = sweep.behind[activity.lot_slot]
            activity.replaced_machine_time = sweep.behind[activity.machine_slot]
            arrival = activity.replaced_lot_time + activity.lag
            activity.end = add_to_side(layout, sweep.behind, operation, arrival, not state.is_mirrored)
            sweep.behind[activity.lot_slot] = activity.end
    state.position = 0


@inline
def slide_stretch(layout: SideLayout, sweep: Sweep, distance: int) -> None:
    """Slide the stretch on by so many operations, and turn round if that ends the pass."""
    state = sweep.state[0]
    order = sweep.order
    is_mirrored = state.is_mirrored
    for _ in range(min(distance, len(order) - state.position)):
        entering = state.position + sweep.stretch_length
        if entering < len(order):
            remove_from_side(layout, sweep.behind, order[entering], not is_mirrored)
        operation = order[state.position]
        activity = layout.activities[operation]
        activity.end = add_to_side(layout, sweep.before, operation, sweep.before[activity.lot_slot], is_mirrored)
        sweep.before[activity.lot_slot] = activity.end + activity.lag
        longest_hold = 0
        for k in range(activity.first_hold, activity.first_hold + activity.hold_count):
            longest_hold = max(longest_hold, layout.holds[k].length)
        if is_mirrored or longest_hold == 0:
            activity.hold_end = activity.end
        else:
            activity.hold_end = activity.end - activity.length + longest_hold
        state.position += 1
    if state.position == len(order):
        _sort_latest_first(layout.activities, order)
        state.position = BETWEEN_PASSES
        state.is_mirrored = not is_mirrored


@inline
def _sort_latest_first(activities: Array, order: Array) -> None:
    """Sort the order by falling ends of holds. Reversing it nearly does that, so an insertion sort is quick."""
    last = len(order) - 1
    for i in range(len(order) // 2):
        order[i], order[last - i] = order[last - i], order[i]
    for i in range(1, len(order)):
        operation = order[i]
        position = i
        while position > 0 and activities[order[position - 1]].hold_end < activities[operation].hold_end:
            order[position] = order[position - 1]
            position -= 1
        order[position] = operation


@inline
def keep_as_best(layout: SideLayout, sweep: Sweep) -> None:
    """Record the schedule that was priced last as the best one, in the true direction of time."""
    state = sweep.state[0]
    state.best_makespan = state.makespan
    count = len(sweep.order)
    for position in range(count):
        operation = sweep.order[position]
        activity = layout.activities[operation]
        if position < state.position:
            end = activity.end
        elif position < state.position + sweep.stretch_length:
            end = sweep.trial_ends[operation]
        else:
            end = state.makespan - activity.end + activity.length
        if state.is_mirrored:
            sweep.best_start[operation] = state.makespan - end
            sweep.best_order[count - 1 - position] = operation
        else:
            sweep.best_start[operation] = end - activity.length
            sweep.best_order[position] = operation
