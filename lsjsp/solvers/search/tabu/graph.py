"""The disjunctive graph of a solution, and how an operation changes its place in it.

Each used operation is a node. Arcs lead along each lot's route, along each machine's sequence, and from supplying lots
to those that take their units. An operation's head is the longest path up to it, and its tail the longest path from it
on. The makespan is the longest path of all. An outside machine has no sequence.

With deadlines, the search aims at a makespan. A job's last steps get the time from its deadline to that aim as a final
tail. So the longest path is within the aim just if the makespan is, and every deadline is kept.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, unsigned
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, lags_for, processing_times
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.tabu.arcs import Arcs, material_arcs
from lsjsp.solvers.search.tabu.parameters import TabuParameters

_NODE = record(
    end=INTEGER,  # the head plus the length
    tail=INTEGER,  # includes the length
    length=INTEGER,  # the processing, and the setup unless it is detached
    processing=INTEGER,
    lag=INTEGER,  # lies on the arc from `route_previous`
    detached_setup=INTEGER,  # lies on the arc from `machine_previous`
    final_tail=INTEGER,  # at a last step: how long before the aim its job's deadline is
    arrival=INTEGER,  # with links: the latest end, plus lag, of its step before and its suppliers
    onward_tail=INTEGER,  # with links: the longest tail, plus lag, of its next step and its takers
    machine_previous=INDEX,
    machine_next=INDEX,
    route_previous=INDEX,
    route_next=INDEX,  # with links: whichever operation gives the `onward_tail`
    position=INDEX,  # in the topological order
    carried_in=INDEX,  # the last iteration whose move took it along in that order
)
_STATE = record(iteration=INTEGER, makespan=INTEGER, best_makespan=INTEGER, aim=INTEGER)
_TABU_SLOTS = 1 << 16


@by_reference
class Graph(NamedTuple):
    """The graph comes with all else that the search's kernels write, since they allocate nothing."""

    nodes: Array  # by operation
    suppliers: Arcs
    takers: Arcs
    sizes: Array  # by lot
    order: Array  # topological
    first_on_machine: Array
    cursor: Array  # by machine: the operation at which the last look-up by time ended
    path: Array  # a critical path, until a move uses it as scratch
    segment: Array  # the operations that a move reorders
    tabu_until: Array  # a hash table: the iteration until which an arc or an option may not come back
    best_order: Array
    best_choice: Array
    best_start: Array  # kept only with links
    state: Array  # one record
    lots_per_machine: int


def new_graph(shop: Shop, start: Solution, parameters: TabuParameters) -> Graph:
    """Return the graph of a solution, whose options `shop` must have. Heads and tails are not yet computed."""
    ops = shop.operations
    nodes = np.zeros(len(ops), _NODE)
    nodes["processing"] = processing_times(shop, ops["option"], start.sizes)
    nodes["route_previous"] = ops["before"]
    nodes["route_next"] = ops["after"]
    nodes["position"][start.order] = np.arange(len(start.order))
    nodes["lag"][start.order] = lags_for(shop, start.sizes)[start.order]

    in_house = start.order[shop.machines["is_outside"][ops["machine"][start.order]] == 0]
    by_machine = in_house[np.argsort(ops["machine"][in_house], kind="stable")]
    is_same_machine = np.diff(ops["machine"][by_machine]) == 0
    earlier = by_machine[:-1][is_same_machine]
    later = by_machine[1:][is_same_machine]
    nodes["machine_previous"] = nodes["machine_next"] = shop.no_operation
    nodes["machine_next"][earlier] = later
    nodes["machine_previous"][later] = earlier
    firsts = by_machine[nodes["machine_previous"][by_machine] == shop.no_operation]
    first_on_machine = np.full(shop.machine_count, shop.no_operation, INDEX)
    first_on_machine[ops["machine"][firsts]] = firsts

    state = np.zeros(1, _STATE)
    state["best_makespan"] = NO_LIMIT if shop.has_deadlines else start.makespan
    state["aim"] = NO_LIMIT  # until the first paths are known
    suppliers, takers = material_arcs(shop, start)
    return Graph(
        nodes=nodes,
        suppliers=suppliers,
        takers=takers,
        sizes=start.sizes,
        order=start.order.copy(),
        first_on_machine=first_on_machine,
        cursor=first_on_machine.copy(),
        path=np.zeros(len(ops), INDEX),
        segment=np.zeros(parameters.longest_jump + 1, INDEX),
        tabu_until=np.zeros(_TABU_SLOTS, np.int32),
        best_order=start.order.copy(),
        best_choice=start.choice.copy(),
        best_start=start.start.copy(),
        state=state,
        lots_per_machine=int(np.count_nonzero(start.sizes)) // shop.machine_count,
    )


@inline
def arc_slot(earlier: int, later: int) -> int:
    """Return the slot in `tabu_until` for one operation going before another on their machine."""
    return (earlier * 40503 + later * 7) & (_TABU_SLOTS - 1)


@inline
def option_slot(shop: Shop, operation: int, option: int) -> int:
    """Return the slot in `tabu_until` for an operation taking an option. Options are numbered after all the nodes."""
    return arc_slot(operation, shop.operation_count + 1 + option)


@inline
def next_on_machine(shop: Shop, graph: Graph, machine: int, previous: int) -> int:
    """Return the operation that follows `previous` on a machine, or its first if `previous` is no operation."""
    if previous == shop.no_operation:
        return graph.first_on_machine[machine]
    return graph.nodes[previous].machine_next


@inline
def relink(shop: Shop, graph: Graph, operation: int, old_machine: int, previous: int) -> tuple[int, int]:
    """Take an operation off `old_machine`, and put it after `previous` on the machine that `shop` now gives it.

    Return the first and the last position in the order that this disturbed.
    """
    nodes = graph.nodes
    node = nodes[operation]
    old_next = node.machine_next
    nodes[node.machine_previous].machine_next = old_next
    nodes[old_next].machine_previous = node.machine_previous
    if node.machine_previous == shop.no_operation:
        graph.first_on_machine[old_machine] = old_next

    machine = shop.operations[operation].machine
    following = next_on_machine(shop, graph, machine, previous)
    node.machine_previous = previous
    node.machine_next = following
    nodes[previous].machine_next = operation
    nodes[following].machine_previous = operation
    if previous == shop.no_operation:
        graph.first_on_machine[machine] = operation

    source = target = int(node.position)
    if previous != shop.no_operation and nodes[previous].position > source:
        target = int(nodes[previous].position)
    elif following != shop.no_operation and nodes[following].position < source:
        target = int(nodes[following].position)
    _move_in_order(shop, graph, source, target)
    last_disturbed = max(source, target)
    if shop.has_batch_setups or shop.has_work_under_way:  # the setups of both successors have changed
        last_disturbed = max(last_disturbed, int(nodes[old_next].position), int(nodes[following].position))
    return min(source, target), last_disturbed


@inline
def _move_in_order(shop: Shop, graph: Graph, source: int, target: int) -> None:
    """Move an operation from one position to another. It carries along those that it may not pass."""
    nodes = graph.nodes
    iteration = graph.state[0].iteration
    direction = 1 if target > source else -1
    arcs = graph.suppliers if direction > 0 else graph.takers
    carried = graph.path
    carried_count = 0
    free_position = source
    for position in range(source, target + direction, direction):
        operation = graph.order[unsigned(position)]
        node = nodes[operation]
        on_machine = node.machine_previous if direction > 0 else node.machine_next
        on_route = node.route_previous if direction > 0 else node.route_next
        is_carried = (
            position == source or nodes[on_machine].carried_in == iteration or nodes[on_route].carried_in == iteration
        )
        if is_carried or (shop.has_links and _has_carried_neighbour(graph, arcs, operation)):
            node.carried_in = iteration
            carried[carried_count] = operation
            carried_count += 1
        else:
            graph.order[free_position] = operation
            node.position = free_position
            free_position += direction
    for k in range(carried_count):
        graph.order[free_position] = carried[k]
        nodes[carried[k]].position = free_position
        free_position += direction


@inline
def _has_carried_neighbour(graph: Graph, arcs: Arcs, operation: int) -> bool:
    for k in range(arcs.first[operation], arcs.first[operation + 1]):
        if graph.nodes[arcs.arcs[k].neighbour].carried_in == graph.state[0].iteration:
            return True
    return False
