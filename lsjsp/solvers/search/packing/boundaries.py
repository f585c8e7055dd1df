"""The move that shifts the boundary between two segments of working time, where work may pause."""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_direction
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.log import disturb, save
from lsjsp.solvers.search.packing.state import Packing
from lsjsp.solvers.search.packing.windows import set_boundary, worked_by

_GIVE_LAST, _TAKE_FIRST, _MAKE_ROOM_BEHIND, _AT_RANDOM = range(4)


@subroutine
def move_boundary(shop: Shop, packing: Packing, rng: Array, operation: int) -> tuple[int, int]:
    """Move one end of the operation's segment. Return the segment before it, or 0 for no move, and its old end."""
    nodes = packing.nodes
    time = packing.time
    machine = nodes[operation].machine
    window = signed(nodes[operation].window) - random_below(rng, 2)
    if not packing.first_window[machine] <= window < packing.first_window[machine + 1] - 1:
        return 0, 0
    left = operation  # the last operation before the boundary
    while nodes[nodes[left].next].window == window:
        left = signed(nodes[left].next)
    while nodes[left].window == window + 1:
        left = signed(nodes[left].previous)
    right = signed(nodes[left].next)

    segment = time.segments[window]
    old_end = segment.high
    new_end = worked_by(time, window, nodes[left].end)
    crossing = shop.no_operation
    kind = random_below(rng, 4)
    if kind == _GIVE_LAST and nodes[left].window == window:
        crossing = right = left
        left = signed(nodes[left].previous)
        is_left_inside = nodes[left].window == window
        new_end = worked_by(time, window, nodes[left].end) if is_left_inside else new_end - nodes[right].work
    elif kind == _TAKE_FIRST and nodes[right].window == window + 1:
        crossing = left = right
        right = signed(nodes[right].next)
        new_end = worked_by(time, window, nodes[left].end)
    elif new_end == old_end:
        shift = 0
        if kind == _MAKE_ROOM_BEHIND:
            shift = -_overrun_from(packing, right, window + 1, True)
        elif kind != _AT_RANDOM:
            shift = _overrun_from(packing, left, window, False)
        new_end += shift or random_direction(rng) * log_uniform(rng, time.segment_length // 2 + 1)
    is_within_neighbours = segment.low < new_end < time.segments[window + 1].high
    if not is_within_neighbours or abs(new_end - segment.first_high) > time.segment_length:
        return 0, 0

    set_boundary(packing.windows, time, window, new_end)
    if crossing != shop.no_operation:
        save(packing, crossing)
        nodes[crossing].window = window + 1 if kind == _GIVE_LAST else window
    while nodes[right].window == window + 1 and packing.move[0].pending < len(packing.pending) // 4:
        disturb(packing, right)
        right = signed(nodes[right].next)
    while nodes[left].window == window and packing.move[0].pending < len(packing.pending) // 2:
        disturb(packing, left)
        left = signed(nodes[left].previous)
    return window, old_end


@inline
def _overrun_from(packing: Packing, operation: int, window: int, is_forward: bool) -> int:
    """Return the overruns of a window's operations, from this one on."""
    nodes = packing.nodes
    total = 0
    while nodes[operation].window == window:
        total += nodes[operation].overrun
        operation = signed(nodes[operation].next if is_forward else nodes[operation].previous)
    return total
