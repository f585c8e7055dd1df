"""The moves of the tabu search within a critical block, which is a run of the critical path on one machine.

The neighbourhood is N7 (Zhang, Li, Guan and Rao, 2007): an operation moves to either end of its block, or an end moves
inside. Moves are estimated from heads and tails (Balas and Vazacopoulos, 1998).

A move is two places in `graph.path`: the operation at `source` passes all others up to the one at `target`.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, unsigned
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.tabu.graph import Graph, arc_slot, relink
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.paths import (
    NO_ESTIMATE,
    arrival_at,
    latest_end_before,
    longest_tail_behind,
    may_reach_suppliers,
    onward_tail_of,
    path_through,
    setups_behind,
    takers_may_reach,
)


@inline
def choose_block_move(
    shop: Shop, graph: Graph, parameters: TabuParameters, rng: Array, path_length: int, evaluations: int
) -> tuple[int, int, int, int]:
    """Return the source, the target and the estimate of the best allowed move, and the evaluations spent.

    A tabu move is allowed if it promises a new best makespan. If no move is allowed, a random one is returned, with
    `NO_ESTIMATE`.
    """
    best_move = random_move = (0, 0)
    best_estimate = NO_ESTIMATE
    ties = 0
    spent = 0
    first = 0
    while first < path_length:
        last = first
        while last + 1 < path_length and graph.nodes[graph.path[last]].machine_next == graph.path[last + 1]:
            last += 1
        for number in range(4 * (last - first)):
            source, target = _numbered_move(shop, number, first, last, path_length)
            if source == target or abs(target - source) > parameters.longest_jump:
                continue
            if spent == evaluations or not _is_feasible(shop, graph, source, target):
                continue
            spent += 1
            if random_below(rng, spent) == 0:
                random_move = (source, target)
            estimate = _estimate(shop, graph, source, target)
            if estimate > best_estimate:
                continue
            if estimate >= graph.state[0].best_makespan and _is_tabu(graph, source, target):
                continue
            ties = ties + 1 if estimate == best_estimate else 1
            best_estimate = estimate
            if random_below(rng, ties) == 0:
                best_move = (source, target)
        first = last + 1
    source, target = best_move if ties else random_move
    return source, target, best_estimate, spent


@inline
def _numbered_move(shop: Shop, number: int, first: int, last: int, path_length: int) -> tuple[int, int]:
    """Return a move in the block from `first` to `last`, or (0, 0) if it is useless or has a lower number too.

    The number's lowest bit gives the direction, the next one the end of the block, and the rest the other place.
    """
    is_backwards = (number & 1) != 0
    is_at_front = (number & 2) == 0
    offset = number >> 2
    if is_at_front:
        left = first
        right = first + 1 + offset
        changes_only_path_end = first == 0 and right < last
    else:
        left = first + offset
        right = last
        changes_only_path_end = last == path_length - 1 and left > first
    # A change at the path's very start or end cannot shorten it, unless it changes setups or waiting.
    if changes_only_path_end and shop.is_plain and not shop.has_changeovers and not shop.has_setup_families:
        return 0, 0
    is_repeated = (not is_at_front and left == first) or (is_backwards and right == left + 1)
    if is_repeated:
        return 0, 0
    return (right, left) if is_backwards else (left, right)


@inline
def _is_feasible(shop: Shop, graph: Graph, source: int, target: int) -> bool:
    """Return whether the move surely makes no cycle, and passes no lot that it may not."""
    nodes = graph.nodes
    operation = graph.path[source]
    last_passed = graph.path[target]
    direction = 1 if target > source else -1
    if direction > 0:
        step = nodes[operation].route_next
        if step != shop.no_operation and longest_tail_behind(graph, step) >= nodes[last_passed].tail:
            return False
        if shop.has_links and takers_may_reach(graph, operation, last_passed):
            return False
    else:
        step = nodes[operation].route_previous
        if step != shop.no_operation and latest_end_before(graph, step) >= nodes[last_passed].end:
            return False
        if shop.has_links and may_reach_suppliers(graph, last_passed, operation):
            return False
    op = shop.operations[operation]
    for place in range(source + direction, target + direction, direction):
        passed = shop.operations[graph.path[unsigned(place)]]
        if passed.lot == op.lot or passed.lane == op.lane:
            return False
    return True


@inline
def _estimate(shop: Shop, graph: Graph, source: int, target: int) -> int:
    """Return the longest path through the reordered operations, if all other heads and tails stayed."""
    nodes = graph.nodes
    segment = graph.segment
    first = min(source, target)
    count = abs(target - source) + 1
    direction = 1 if target > source else -1
    for k in range(count):
        segment[k] = graph.path[source] if first + k == target else graph.path[unsigned(first + k + direction)]

    previous = nodes[graph.path[first]].machine_previous
    end = nodes[previous].end
    longest = 0
    for k in range(count):
        operation = segment[k]
        detached_setup, attached_setup = setups_behind(shop, previous, operation)
        start = max(end + detached_setup, arrival_at(shop, graph, operation))
        end = start + attached_setup + nodes[operation].processing
        longest = max(longest, end + onward_tail_of(shop, graph, operation))
        previous = operation
    following = nodes[graph.path[first + count - 1]].machine_next
    return max(longest, path_through(shop, graph, following, previous, end))


@inline
def _is_tabu(graph: Graph, source: int, target: int) -> bool:
    """Return whether the move would bring back an arc that is forbidden."""
    operation = graph.path[source]
    direction = 1 if target > source else -1
    for place in range(source + direction, target + direction, direction):
        passed = graph.path[unsigned(place)]
        slot = arc_slot(passed, operation) if direction > 0 else arc_slot(operation, passed)
        if graph.tabu_until[slot] > graph.state[0].iteration:
            return True
    return False


@inline
def make_block_move(shop: Shop, graph: Graph, source: int, target: int, tabu_until: int) -> tuple[int, int]:
    """Make a move and forbid the arcs that it reverses. Return the range of the order that it disturbed."""
    operation = graph.path[source]
    direction = 1 if target > source else -1
    for place in range(source + direction, target + direction, direction):
        passed = graph.path[unsigned(place)]
        slot = arc_slot(operation, passed) if direction > 0 else arc_slot(passed, operation)
        graph.tabu_until[slot] = tabu_until
    last_passed = graph.path[target]
    previous = last_passed if direction > 0 else graph.nodes[last_passed].machine_previous
    return relink(shop, graph, operation, shop.operations[operation].machine, previous)
