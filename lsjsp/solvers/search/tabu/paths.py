"""The longest paths of the disjunctive graph: heads, tails, the makespan and a critical path.

Heads and tails also let a move be judged before it is made. They estimate the paths that it creates, and they can show
that no path leads from one operation to another, so that the move makes no cycle.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, unsigned
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.timing import setup_after
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.tabu.graph import Graph

NO_ESTIMATE = 2**62  # longer than any path


@inline
def split_setup(shop: Shop, machine: int, previous: int, setup: int) -> tuple[int, int]:
    """Return the part of a setup that can be done before the lot arrives, and the part that waits for it.

    For a machine's first operation, the former includes the machine's work under way.
    """
    busy_until = shop.machines[machine].free if shop.has_work_under_way and previous == shop.no_operation else 0
    return (busy_until + setup, 0) if shop.has_detached_setups else (busy_until, setup)


@inline
def setups_behind(shop: Shop, previous: int, operation: int) -> tuple[int, int]:
    """Return the two parts of an operation's setup on its chosen option."""
    return split_setup(shop, shop.operations[operation].machine, previous, setup_after(shop, previous, operation))


@inline
def update_paths(shop: Shop, graph: Graph, first: int, last: int) -> None:
    """Compute the setups, heads, tails and makespan anew, after a change between two positions of the order.

    Heads change only from `first` on, and tails only up to `last`.
    """
    nodes = graph.nodes
    for position in range(first, last + 1):
        operation = graph.order[unsigned(position)]
        node = nodes[operation]
        node.detached_setup, attached_setup = setups_behind(shop, node.machine_previous, operation)
        node.length = node.processing + attached_setup

    if shop.has_links:
        _update_linked_heads_and_tails(shop, graph, first, last)
    elif shop.is_plain and not shop.has_deadlines:
        _update_heads_and_tails(graph, first, last, False)
    else:
        _update_heads_and_tails(graph, first, last, True)

    makespan = 0
    for lot in range(len(shop.lots)):
        node = nodes[shop.lots[lot].first_operation]
        makespan = max(makespan, node.lag + node.tail)
    if shop.has_detached_setups or shop.has_work_under_way:
        for machine in range(shop.machine_count):
            node = nodes[graph.first_on_machine[machine]]
            makespan = max(makespan, node.detached_setup + node.tail)
    graph.state[0].makespan = makespan


@inline
def aim_lower(shop: Shop, graph: Graph) -> None:
    """Aim just below the present makespan, and give the last steps their final tails. Paths must then be updated."""
    makespan = 0
    for operation in graph.order:
        makespan = max(makespan, graph.nodes[operation].end)
    graph.state[0].aim = makespan - 1
    for operation in graph.order:
        op = shop.operations[operation]
        if op.after == shop.no_operation:
            graph.nodes[operation].final_tail = max(0, makespan - 1 - shop.jobs[op.job].deadline)


@inline
def _update_heads_and_tails(graph: Graph, first: int, last: int, arcs_have_lengths: bool) -> None:
    """Update a graph without links. This is inlined once for each value of the flag, so a plain shop pays no test."""
    nodes = graph.nodes
    order = graph.order
    for position in range(first, len(order)):
        node = nodes[order[unsigned(position)]]
        machine_ready = nodes[node.machine_previous].end
        arrival = nodes[node.route_previous].end
        if arcs_have_lengths:
            machine_ready += node.detached_setup
            arrival += node.lag
        node.end = max(machine_ready, arrival) + node.length
    for position in range(last, -1, -1):
        node = nodes[order[unsigned(position)]]
        machine_tail = nodes[node.machine_next].tail
        route_tail = nodes[node.route_next].tail
        if arcs_have_lengths:
            machine_tail += nodes[node.machine_next].detached_setup
            route_tail += nodes[node.route_next].lag + node.final_tail
        node.tail = max(machine_tail, route_tail) + node.length


@inline
def _update_linked_heads_and_tails(shop: Shop, graph: Graph, first: int, last: int) -> None:
    nodes = graph.nodes
    order = graph.order
    suppliers = graph.suppliers
    takers = graph.takers
    for position in range(first, len(order)):
        operation = order[unsigned(position)]
        node = nodes[operation]
        node.arrival = nodes[node.route_previous].end + node.lag
        for k in range(suppliers.first[operation], suppliers.first[operation + 1]):
            arc = suppliers.arcs[k]
            node.arrival = max(node.arrival, nodes[arc.neighbour].end + arc.lag)
        machine_ready = nodes[node.machine_previous].end + node.detached_setup
        node.end = max(machine_ready, node.arrival) + node.length
    for position in range(last, -1, -1):
        operation = order[unsigned(position)]
        node = nodes[operation]
        node.route_next = shop.operations[operation].after
        node.onward_tail = nodes[node.route_next].lag + nodes[node.route_next].tail + node.final_tail
        for k in range(takers.first[operation], takers.first[operation + 1]):
            arc = takers.arcs[k]
            taker_tail = arc.lag + nodes[arc.neighbour].tail
            if taker_tail >= node.onward_tail:
                node.route_next = arc.neighbour
                node.onward_tail = taker_tail
        machine_tail = nodes[node.machine_next].detached_setup + nodes[node.machine_next].tail
        node.tail = max(machine_tail, node.onward_tail) + node.length


@inline
def find_critical_path(shop: Shop, graph: Graph, rng: Array) -> int:
    """Write a random critical path to `graph.path`, and return its number of operations."""
    nodes = graph.nodes
    # A path begins with a lot's first operation, or with a machine's work under way or first detached setup.
    may_begin_at_machine = shop.has_detached_setups or shop.has_work_under_way
    lot_count = len(shop.lots)
    beginning_count = lot_count + shop.machine_count if may_begin_at_machine else lot_count
    operation = shop.no_operation
    ties = 0
    for i in range(beginning_count):
        if i < lot_count:
            beginning = shop.lots[i].first_operation
            head = nodes[beginning].lag
        else:
            beginning = graph.first_on_machine[i - lot_count]
            head = nodes[beginning].detached_setup
        if head + nodes[beginning].tail == graph.state[0].makespan:
            ties += 1
            if random_below(rng, ties) == 0:
                operation = beginning

    path_length = 0
    while operation != shop.no_operation:
        graph.path[path_length] = operation
        path_length += 1
        node = nodes[operation]
        machine_tail = nodes[node.machine_next].detached_setup + nodes[node.machine_next].tail
        route_tail = onward_tail_of(shop, graph, operation)
        stays_on_machine = machine_tail > route_tail or (machine_tail == route_tail and random_below(rng, 2) == 1)
        operation = node.machine_next if stays_on_machine else node.route_next
    return path_length


@inline
def arrival_at(shop: Shop, graph: Graph, operation: int) -> int:
    """Return when an operation's lot and material are there, whatever its machine does."""
    node = graph.nodes[operation]
    return node.arrival if shop.has_links else graph.nodes[node.route_previous].end + node.lag


@inline
def onward_tail_of(shop: Shop, graph: Graph, operation: int) -> int:
    """Return the longest path from an operation's end that follows its units, and not its machine."""
    node = graph.nodes[operation]
    if shop.has_links:
        return node.onward_tail
    next_step = graph.nodes[node.route_next]
    return next_step.lag + next_step.tail + node.final_tail


@inline
def path_through(shop: Shop, graph: Graph, operation: int, previous: int, previous_end: int) -> int:
    """Estimate the longest path through an operation, if on its machine it followed `previous` with that end."""
    node = graph.nodes[operation]
    if operation == shop.no_operation or not (shop.has_batch_setups or shop.has_work_under_way):
        return previous_end + node.detached_setup + node.tail
    detached_setup, attached_setup = setups_behind(shop, previous, operation)
    start = max(previous_end + detached_setup, arrival_at(shop, graph, operation))
    return start + attached_setup + node.processing + node.tail - node.length


@inline
def longest_tail_behind(graph: Graph, operation: int) -> int:
    """Return a tail that none of an operation's successors exceeds. A lag is negative where whole batches overlap."""
    node = graph.nodes[operation]
    return node.tail - node.length - min(0, graph.nodes[node.route_next].lag)


@inline
def latest_end_before(graph: Graph, operation: int) -> int:
    """Return an end that none of an operation's predecessors exceeds."""
    node = graph.nodes[operation]
    return node.end - node.length - min(0, node.lag)


@inline
def may_reach(graph: Graph, origin: int, destination: int) -> bool:
    """Return whether heads and tails leave room for a path from one operation to another."""
    return origin == destination or (
        graph.nodes[destination].tail <= longest_tail_behind(graph, origin)
        and graph.nodes[origin].end <= latest_end_before(graph, destination)
    )


@inline
def takers_may_reach(graph: Graph, operation: int, destination: int) -> bool:
    """Return whether a path may lead to `destination` from any taker of an operation's units."""
    for k in range(graph.takers.first[operation], graph.takers.first[operation + 1]):
        if may_reach(graph, graph.takers.arcs[k].neighbour, destination):
            return True
    return False


@inline
def may_reach_suppliers(graph: Graph, origin: int, operation: int) -> bool:
    """Return whether a path may lead from `origin` to any supplier of an operation's units."""
    for k in range(graph.suppliers.first[operation], graph.suppliers.first[operation + 1]):
        if may_reach(graph, origin, graph.suppliers.arcs[k].neighbour):
            return True
    return False
