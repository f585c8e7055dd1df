"""The disjunctive graph of a solution, with its heads and tails, for the tabu search."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.decoder import setup_after
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop, processing_times
from lsjsp.solvers.search.tabu.arcs import Arcs, material_arcs

# `end` is the head plus the operation's length, and `tail` includes the length too. `lag` lies on the arc from the
# step before, and `gap`, a detached setup, on the arc from the machine's previous operation. `arrival` is the latest
# end, and `onward` the longest tail, with their lags, of all that it is tied to on no machine; `after` has that tail.
_NODE = record(
    end=INTEGER,
    tail=INTEGER,
    length=INTEGER,
    work=INTEGER,
    lag=INTEGER,
    gap=INTEGER,
    arrival=INTEGER,
    onward=INTEGER,
    previous=INDEX,
    next=INDEX,
    before=INDEX,
    after=INDEX,
    position=INDEX,
    mark=INDEX,
)
_TALLY = record(iteration=INTEGER, makespan=INTEGER, best=INTEGER, tenure=INTEGER)
REACH = 40  # the most operations that a move jumps
SLOTS = 1 << 16  # of the hash table of forbidden arcs


@by_reference
class Graph(NamedTuple):
    nodes: Array
    suppliers: Arcs
    takers: Arcs
    order: Array  # topological
    first: Array  # by machine
    cursor: Array
    best_order: Array
    best_choice: Array
    best_start: Array  # in a linked shop
    path: Array
    segment: Array
    forbidden: Array  # by arc: the iteration until which it may not come back
    tally: Array


def new_graph(shop: Shop, start: Solution, tenure: int) -> Graph:
    """The times are left for the first update."""
    nodes, first = np.zeros(len(shop.operations), _NODE), np.full(shop.machine_count, shop.no_operation, INDEX)
    nodes["work"] = processing_times(shop, shop.operations["option"], start.sizes)
    nodes["before"], nodes["after"] = shop.operations["before"], shop.operations["after"]
    nodes["position"][start.order], nodes["lag"][start.order] = (
        np.arange(len(start.order)),
        shop.operations["lag"][start.order],
    )
    queue = start.order[np.argsort(shop.operations["machine"][start.order], kind="stable")]
    linked = np.diff(shop.operations["machine"][queue]) == 0
    nodes["previous"] = nodes["next"] = shop.no_operation
    nodes["next"][queue[:-1][linked]] = queue[1:][linked]
    nodes["previous"][queue[1:][linked]] = queue[:-1][linked]
    heads = queue[nodes["previous"][queue] == shop.no_operation]
    first[shop.operations["machine"][heads]] = heads
    return Graph(
        nodes,
        *material_arcs(shop, start),
        start.order.copy(),
        first,
        first.copy(),
        start.order.copy(),
        start.choice.copy(),
        start.start.copy(),
        np.zeros(len(shop.operations), INDEX),
        np.zeros(REACH + 2, INDEX),
        np.zeros(SLOTS, np.int32),
        np.array([(0, 0, start.makespan, tenure)], _TALLY),
    )


@inline
def split_setup(shop: Shop, setup: int) -> tuple[int, int]:
    """The part that can be done before the lot arrives, and the part that waits for it."""
    return (setup, 0) if shop.has_detached_setups else (0, setup)


@inline
def update(shop: Shop, graph: Graph, low: int, high: int) -> None:
    """Heads change only from position `low` on, and tails only up to `high`."""
    nodes, order = graph.nodes, graph.order
    for i in range(low, high + 1):
        node = nodes[order[i]]
        node.gap, inside = split_setup(shop, setup_after(shop, node.previous, order[i]))
        node.length = node.work + inside
    if shop.has_links:
        _longest_linked_paths(shop, graph, low, high)
    else:
        _longest_paths(graph, low, high, True) if shop.is_plain else _longest_paths(graph, low, high, False)
    makespan = 0
    for lot in range(len(shop.lots)):
        node = nodes[shop.lots[lot].first_operation]
        makespan = max(makespan, node.lag + node.tail)
    for machine in range(shop.machine_count if shop.has_detached_setups else 0):
        node = nodes[graph.first[machine]]
        makespan = max(makespan, node.gap + node.tail)
    graph.tally[0].makespan = makespan


@inline
def _longest_paths(graph: Graph, low: int, high: int, plain: bool) -> None:
    """Inlined once for each value of `plain`, under which no arc has a length."""
    nodes, order = graph.nodes, graph.order
    for i in range(low, len(order)):
        node = nodes[order[i]]
        gap, lag = (0, 0) if plain else (node.gap, node.lag)
        node.end = max(nodes[node.previous].end + gap, nodes[node.before].end + lag) + node.length
    for i in range(high, -1, -1):
        node = nodes[order[i]]
        following, after = nodes[node.next], nodes[node.after]
        gap, lag = (0, 0) if plain else (following.gap, after.lag)
        node.tail = max(following.tail + gap, after.tail + lag) + node.length


@inline
def _longest_linked_paths(shop: Shop, graph: Graph, low: int, high: int) -> None:
    nodes, order, suppliers, takers = graph.nodes, graph.order, graph.suppliers, graph.takers
    for i in range(low, len(order)):
        o = order[i]
        node = nodes[o]
        node.arrival = nodes[node.before].end + node.lag
        for k in range(suppliers.first[o], suppliers.first[o + 1]):
            node.arrival = max(node.arrival, nodes[suppliers.arcs[k].op].end + suppliers.arcs[k].lag)
        node.end = max(nodes[node.previous].end + node.gap, node.arrival) + node.length
    for i in range(high, -1, -1):
        o = order[i]
        node = nodes[o]
        node.after = shop.operations[o].after
        node.onward = nodes[node.after].lag + nodes[node.after].tail
        for k in range(takers.first[o], takers.first[o + 1]):
            arc = takers.arcs[k]
            if arc.lag + nodes[arc.op].tail >= node.onward:
                node.after, node.onward = arc.op, arc.lag + nodes[arc.op].tail
        node.tail = max(nodes[node.next].tail + nodes[node.next].gap, node.onward) + node.length


@inline
def arrival_at(shop: Shop, graph: Graph, o: int) -> int:
    node = graph.nodes[o]
    return node.arrival if shop.has_links else graph.nodes[node.before].end + node.lag


@inline
def onward_from(shop: Shop, graph: Graph, o: int) -> int:
    node = graph.nodes[o]
    return node.onward if shop.has_links else graph.nodes[node.after].lag + graph.nodes[node.after].tail


@inline
def may_reach(graph: Graph, a: int, b: int) -> bool:
    """Whether heads and tails leave room for a path from one operation to another."""
    first, second = graph.nodes[a], graph.nodes[b]
    return a == b or (second.tail <= first.tail - first.length and second.end - second.length >= first.end)


@inline
def takers_reach(graph: Graph, o: int, target: int) -> bool:
    for k in range(graph.takers.first[o], graph.takers.first[o + 1]):
        if may_reach(graph, graph.takers.arcs[k].op, target):
            return True
    return False


@inline
def reaches_suppliers(graph: Graph, source: int, o: int) -> bool:
    for k in range(graph.suppliers.first[o], graph.suppliers.first[o + 1]):
        if may_reach(graph, source, graph.suppliers.arcs[k].op):
            return True
    return False


@inline
def critical_path(shop: Shop, graph: Graph, rng: Array) -> int:
    """Write a random critical path, and return its length."""
    nodes, o, ties, lots = graph.nodes, shop.no_operation, 0, len(shop.lots)
    for i in range(lots + (shop.machine_count if shop.has_detached_setups else 0)):
        first = shop.lots[i].first_operation if i < lots else graph.first[i - lots]
        if (nodes[first].lag if i < lots else nodes[first].gap) + nodes[first].tail == graph.tally[0].makespan:
            ties += 1
            o = first if random_below(rng, ties) == 0 else o
    length = 0
    while o != shop.no_operation:
        graph.path[length] = o
        length += 1
        node = nodes[o]
        lead = nodes[node.next].gap + nodes[node.next].tail - onward_from(shop, graph, o)
        o = node.next if lead > 0 or (lead == 0 and random_below(rng, 2)) else node.after
    return length


@inline
def relink(shop: Shop, graph: Graph, o: int, source: int, previous: int) -> tuple[int, int]:
    """Take an operation off the machine `source`, and put it after `previous` on its own.

    Returns the range of positions that this disturbed.
    """
    nodes, machine = graph.nodes, shop.operations[o].machine
    node = nodes[o]
    left = node.next
    nodes[node.previous].next, nodes[left].previous = left, node.previous
    if node.previous == shop.no_operation:
        graph.first[source] = left
    node.previous, node.next = previous, graph.first[machine] if previous == shop.no_operation else nodes[previous].next
    nodes[previous].next = nodes[node.next].previous = o
    if previous == shop.no_operation:
        graph.first[machine] = o
    at = to = int(node.position)
    if previous != shop.no_operation and nodes[previous].position > at:
        to = int(nodes[previous].position)
    elif node.next != shop.no_operation and nodes[node.next].position < at:
        to = int(nodes[node.next].position)
    _reorder(shop, graph, at, to, 1 if to > at else -1)
    high = max(at, to)
    if shop.has_changeovers or shop.has_setup_families:  # the setups of both successors have changed
        high = max(high, int(nodes[left].position), int(nodes[node.next].position))
    return min(at, to), high


@inline
def _reorder(shop: Shop, graph: Graph, at: int, to: int, way: int) -> None:
    """Keep the order topological: the moved operation takes along what depends on it."""
    nodes, stamp = graph.nodes, graph.tally[0].iteration
    held, free = 0, at
    for i in range(at, to + way, way):
        o = graph.order[i]
        node = nodes[o]
        machine, route = (node.previous, node.before) if way > 0 else (node.next, node.after)
        tied = i == at or nodes[machine].mark == stamp or nodes[route].mark == stamp
        if tied or (shop.has_links and _marked(graph, graph.suppliers if way > 0 else graph.takers, o)):
            node.mark = stamp
            graph.path[held] = o
            held += 1
        else:
            graph.order[free], node.position = o, free
            free += way
    for k in range(held):
        graph.order[free + k * way] = graph.path[k]
        nodes[graph.path[k]].position = free + k * way


@inline
def _marked(graph: Graph, arcs: Arcs, o: int) -> bool:
    for k in range(arcs.first[o], arcs.first[o + 1]):
        if graph.nodes[arcs.arcs[k].op].mark == graph.tally[0].iteration:
            return True
    return False
