"""Proposing a new order for the stretch between two justified sides, and pricing it.

Each slot of a side, which is a lot, a machine or a unit of a resource, stands for the longest path that crosses the cut
there. A move can change only the paths of the slots that the stretch uses, so the others are measured once.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.sides import SideLayout, add_to_side
from lsjsp.solvers.search.justification.sweep import Sweep


@inline
def find_touched_slots(layout: SideLayout, sweep: Sweep, stretch: Array) -> None:
    """List the slots that the stretch uses, and measure the longest path through any other."""
    state = sweep.state[0]
    state.stamp += 1
    state.touched_count = 0
    for operation in stretch:
        activity = layout.activities[operation]
        _touch_slots(sweep, activity.lot_slot, activity.lot_slot)
        _touch_slots(sweep, activity.machine_slot, activity.machine_slot)
        for k in range(activity.first_hold, activity.first_hold + activity.hold_count):
            _touch_slots(sweep, layout.holds[k].first_slot, layout.holds[k].last_slot)
    longest = 0
    for slot in range(layout.slot_count):
        if sweep.marks[slot] != state.stamp:
            longest = max(longest, sweep.before[slot] + sweep.behind[layout.joined_slot[slot]])
    state.longest_untouched_path = longest


@inline
def _touch_slots(sweep: Sweep, first: int, last: int) -> None:
    state = sweep.state[0]
    if sweep.marks[first] == state.stamp:
        return
    for slot in range(signed(first), signed(last) + 1):
        sweep.marks[slot] = state.stamp
        sweep.touched_slots[state.touched_count] = slot
        state.touched_count += 1


@inline
def price_stretch(layout: SideLayout, sweep: Sweep, stretch: Array, threshold: int) -> tuple[float, int]:
    """Return the cost and the makespan with the stretch in this order.

    The cost is the makespan, and a charge on each path that grows with the square of its excess over `threshold`.
    """
    state = sweep.state[0]
    trial = sweep.trial
    touched_slots = sweep.touched_slots[: state.touched_count]
    for slot in touched_slots:
        trial[slot] = sweep.before[slot]
    for operation in stretch:
        activity = layout.activities[operation]
        end = add_to_side(layout, trial, operation, trial[activity.lot_slot], state.is_mirrored)
        sweep.trial_ends[operation] = end
        trial[activity.lot_slot] = end + activity.lag

    makespan = state.longest_untouched_path
    squared_excess = 0.0
    for slot in touched_slots:
        path_length = trial[slot] + sweep.behind[layout.joined_slot[slot]]
        makespan = max(makespan, path_length)
        excess = float(max(0, path_length - threshold))
        squared_excess += excess * excess
    return makespan + squared_excess / sweep.margin, makespan


@inline
def propose_move(
    layout: SideLayout, sweep: Sweep, parameters: JustificationParameters, rng: Array, stretch: Array
) -> bool:
    """Write the stretch to `sweep.proposal` with one operation moved, and return whether it has passed any other.

    The operation carries along all that it may not pass: those of the same lot or lane, and so on from them. In a rigid
    move, those on other machines also carry along the operations that they would pass there.
    """
    activities = layout.activities
    source = random_below(rng, len(stretch))
    target = random_below(rng, len(stretch))
    direction = 1 if target > source else -1
    moved_machine = activities[stretch[source]].machine_slot
    is_rigid = random_fraction(rng) < parameters.rigid_share
    if random_fraction(rng) < parameters.neighbour_share:
        target = source + direction
        while 0 <= target < len(stretch) and activities[stretch[target]].machine_slot != moved_machine:
            target += direction
    if target == source or not 0 <= target < len(stretch):
        return False

    for position in range(len(stretch)):
        sweep.proposal[position] = stretch[position]
    marks = sweep.marks
    sweep.state[0].stamp += 1
    stamp = sweep.state[0].stamp
    carried_count = 0
    free_position = source
    for position in range(source, target + direction, direction):
        operation = stretch[position]
        activity = activities[operation]
        lane = layout.slot_count + activity.lane
        if position == source or stamp in (marks[activity.lot_slot], marks[activity.machine_slot], marks[lane]):
            marks[activity.lot_slot] = marks[lane] = stamp
            keeps_sequence = is_rigid and activity.machine_slot != moved_machine
            marks[activity.machine_slot] = stamp if keeps_sequence else 0
            sweep.carried[carried_count] = operation
            carried_count += 1
        else:
            sweep.proposal[free_position] = operation
            free_position += direction
    for k in range(carried_count):
        sweep.proposal[free_position + k * direction] = sweep.carried[k]
    return free_position != source
