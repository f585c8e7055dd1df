"""Tabu search on the critical path, for fixed lot sizes without shifts.

The neighbourhood is N7 (Zhang, Li, Guan and Rao, 2007): an operation moves to either end of its critical
block, or an end moves inside. Moves are estimated from heads and tails (Balas and Vazacopoulos, 1998).
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.search.decoder import setup_after
from lsjsp.solvers.search.jit import Array, inline, kernel
from lsjsp.solvers.search.rng import below
from lsjsp.solvers.search.shop import INDEX, Shop, record
from lsjsp.solvers.search.solution import Solution, decode

# `end` is the head plus the operation's length, and `tail` includes the length too.
_NODE = record("end tail length work mark", "previous next before after position")
_TALLY = record("iteration makespan best tenure", "")
_REACH = 40  # the most operations that a move jumps
_SLOTS = 1 << 16  # of the hash table of forbidden arcs
_TENURE = 4  # iterations, plus the lots per machine; each move draws between that and its double
_NEVER = 2**62


class _Graph(NamedTuple):
    nodes: Array
    order: Array  # topological
    best_order: Array
    path: Array
    segment: Array
    forbidden: Array  # by arc: the iteration until which it may not come back
    tally: Array


class TabuSearch:
    def __init__(self, shop: Shop, start: Solution, rng: Array) -> None:
        self._shop, self._rng, self._sizes = shop, rng, start.sizes
        nodes = np.zeros(len(shop.ops), _NODE)
        nodes["work"] = shop.ops["unit"] * start.sizes[shop.ops["lot"]]
        nodes["before"], nodes["after"] = shop.ops["before"], shop.ops["after"]
        nodes["position"][start.order] = np.arange(len(start.order))
        queue = start.order[np.argsort(shop.ops["machine"][start.order], kind="stable")]
        linked = np.diff(shop.ops["machine"][queue]) == 0
        nodes["previous"] = nodes["next"] = shop.none
        nodes["next"][queue[:-1][linked]] = queue[1:][linked]
        nodes["previous"][queue[1:][linked]] = queue[:-1][linked]
        tenure = _TENURE + np.count_nonzero(start.sizes) // shop.machines
        self._graph = _Graph(
            nodes,
            start.order.copy(),
            start.order.copy(),
            np.zeros(len(shop.ops), INDEX),
            np.zeros(_REACH + 2, INDEX),
            np.zeros(_SLOTS, np.int32),
            np.array([(0, 0, start.makespan, tenure)], _TALLY),
        )
        self.stride = max(1, 20_000_000 // (len(start.order) + 500))

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        return _search(self._shop, self._graph, self._rng, evaluations, bound)

    @property
    def makespan(self) -> int | None:
        return int(self._graph.tally[0]["best"])

    def best(self) -> Solution:
        return decode(self._shop, self._graph.best_order, self._sizes)


@kernel
def _search(shop: Shop, graph: _Graph, rng: Array, evaluations: int, bound: int) -> int:
    """Returns the evaluations spent: fewer than allowed if the bound is met or no move is left."""
    tally = graph.tally[0]
    spent, low, high = 0, 0, len(graph.order) - 1
    while True:
        _update(shop, graph, low, high)
        if tally.makespan < tally.best:
            tally.best = tally.makespan
            for i in range(len(graph.order)):
                graph.best_order[i] = graph.order[i]
        if spent >= evaluations or tally.best <= bound:
            return spent
        tally.iteration += 1
        source, target, tried = _choose(shop, graph, rng, _critical_path(shop, graph, rng), evaluations - spent)
        if tried == 0:
            return spent
        spent += tried
        low, high = _apply(shop, graph, rng, source, target)


@inline
def _update(shop: Shop, graph: _Graph, low: int, high: int) -> None:
    """Heads change only from position `low` on, and tails only up to `high`."""
    nodes, order = graph.nodes, graph.order
    for i in range(low, len(order)):
        node = nodes[order[i]]
        if i <= high:
            node.length = node.work + setup_after(shop, node.previous, order[i])
        node.end = max(nodes[node.previous].end, nodes[node.before].end) + node.length
    for i in range(high, -1, -1):
        node = nodes[order[i]]
        node.tail = max(nodes[node.next].tail, nodes[node.after].tail) + node.length
    makespan = 0
    for lot in range(len(shop.lots)):
        makespan = max(makespan, nodes[shop.lots[lot].first_op].tail)
    graph.tally[0].makespan = makespan


@inline
def _critical_path(shop: Shop, graph: _Graph, rng: Array) -> int:
    """Write a random critical path, and return its length."""
    nodes, o, ties = graph.nodes, shop.none, 0
    for lot in range(len(shop.lots)):
        first = shop.lots[lot].first_op
        if nodes[first].tail == graph.tally[0].makespan:
            ties += 1
            o = first if below(rng, ties) == 0 else o
    length = 0
    while o != shop.none:
        graph.path[length] = o
        length += 1
        node = nodes[o]
        lead = nodes[node.next].tail - nodes[node.after].tail
        o = node.next if lead > 0 or (lead == 0 and below(rng, 2)) else node.after
    return length


@inline
def _choose(shop: Shop, graph: _Graph, rng: Array, length: int, most: int) -> tuple[int, int, int]:
    """The best allowed move as two places on the path, or a random one if all are tabu; and the moves tried."""
    chosen = fallback = (0, 0)
    least, ties, tried, first = _NEVER, 0, 0, 0
    while first < length:
        last = first
        while last + 1 < length and graph.nodes[graph.path[last]].next == graph.path[last + 1]:
            last += 1
        for k in range(4 * (last - first)):
            source, target = _move(shop, k, first, last, length)
            if not 0 < abs(target - source) <= _REACH or tried == most or not _safe(shop, graph, source, target):
                continue
            tried += 1
            fallback = (source, target) if below(rng, tried) == 0 else fallback
            estimate = _estimate(shop, graph, source, target)
            if estimate > least or (estimate >= graph.tally[0].best and _is_tabu(graph, source, target)):
                continue
            ties = ties + 1 if estimate == least else 1
            least = estimate
            chosen = (source, target) if below(rng, ties) == 0 else chosen
        first = last + 1
    source, target = chosen if ties else fallback
    return source, target, tried


@inline
def _move(shop: Shop, k: int, first: int, last: int, length: int) -> tuple[int, int]:
    """The k-th move in a block, or (0, 0) for none."""
    inner, kind = k >> 2, k & 3
    a, b = (first, first + 1 + inner) if kind < 2 else (first + inner, last)
    # A change at the path's very start or end cannot shorten it, unless it changes setups.
    useless = not shop.seqdep and (first == 0 and b < last if kind < 2 else last == length - 1 and a > first)
    repeated = (kind >= 2 and a == first) or (kind & 1 == 1 and b == a + 1)
    if useless or repeated:
        return 0, 0
    return (b, a) if kind & 1 else (a, b)


@inline
def _safe(shop: Shop, graph: _Graph, source: int, target: int) -> bool:
    """Whether the move surely makes no cycle, and passes no lot that it may not."""
    nodes, o, t = graph.nodes, graph.path[source], graph.path[target]
    way = 1 if target > source else -1
    if way > 0:
        after = nodes[nodes[o].after]
        clear = nodes[o].after == shop.none or after.tail - after.length < nodes[t].tail
    else:
        before = nodes[nodes[o].before]
        clear = nodes[o].before == shop.none or before.end - before.length < nodes[t].end
    if not clear:
        return False
    op = shop.ops[o]
    for i in range(source + way, target + way, way):
        other = shop.ops[graph.path[i]]
        if other.job == op.job and (other.lot == op.lot or (other.stage == op.stage and not shop.overtaking)):
            return False
    return True


@inline
def _estimate(shop: Shop, graph: _Graph, source: int, target: int) -> int:
    """The longest path through the reordered operations, if all other heads and tails stayed."""
    nodes, segment = graph.nodes, graph.segment
    low, size = min(source, target), abs(target - source) + 1
    turn = 1 if target > source else -1
    for k in range(size):
        segment[k] = graph.path[source] if low + k == target else graph.path[low + k + turn]
    previous = nodes[graph.path[low]].previous
    end = nodes[previous].end
    longest = 0
    for k in range(size):
        node = nodes[segment[k]]
        end = max(end, nodes[node.before].end) + node.work + setup_after(shop, previous, segment[k])
        longest = max(longest, end + nodes[node.after].tail)
        previous = segment[k]
    following = nodes[graph.path[low + size - 1]].next
    node = nodes[following]
    if shop.seqdep and following != shop.none:
        rest = node.tail - node.length + node.work + setup_after(shop, previous, following)
        return max(longest, max(end, nodes[node.before].end) + rest)
    return max(longest, end + node.tail)


@inline
def _arc(first: int, second: int) -> int:
    return (first * 40503 + second * 7) & (_SLOTS - 1)


@inline
def _is_tabu(graph: _Graph, source: int, target: int) -> bool:
    o, way = graph.path[source], 1 if target > source else -1
    for i in range(source + way, target + way, way):
        arc = _arc(graph.path[i], o) if way > 0 else _arc(o, graph.path[i])
        if graph.forbidden[arc] > graph.tally[0].iteration:
            return True
    return False


@inline
def _apply(shop: Shop, graph: _Graph, rng: Array, source: int, target: int) -> tuple[int, int]:
    """Make the move and forbid its undoing. Returns the range of positions that it disturbed."""
    nodes, tally = graph.nodes, graph.tally[0]
    o, t, way = graph.path[source], graph.path[target], 1 if target > source else -1
    until = tally.iteration + tally.tenure + below(rng, tally.tenure)
    for i in range(source + way, target + way, way):
        graph.forbidden[_arc(o, graph.path[i]) if way > 0 else _arc(graph.path[i], o)] = until
    following = nodes[graph.path[max(source, target)]].next
    node = nodes[o]
    nodes[node.previous].next, nodes[node.next].previous = node.next, node.previous
    node.previous, node.next = (t, nodes[t].next) if way > 0 else (nodes[t].previous, t)
    nodes[node.previous].next = nodes[node.next].previous = o
    at, to = int(node.position), int(nodes[t].position)
    _reorder(graph, at, to, way)
    changes_setup = shop.seqdep and following != shop.none
    return min(at, to), int(nodes[following].position) if changes_setup else max(at, to)


@inline
def _reorder(graph: _Graph, at: int, to: int, way: int) -> None:
    """Keep the order topological: the moved operation takes along what depends on it."""
    nodes, stamp = graph.nodes, graph.tally[0].iteration
    held, free = 0, at
    for i in range(at, to + way, way):
        o = graph.order[i]
        node = nodes[o]
        machine, route = (node.previous, node.before) if way > 0 else (node.next, node.after)
        if i == at or nodes[machine].mark == stamp or nodes[route].mark == stamp:
            node.mark = stamp
            graph.path[held] = o
            held += 1
        else:
            graph.order[free], node.position = o, free
            free += way
    for k in range(held):
        graph.order[free + k * way] = graph.path[k]
        nodes[graph.path[k]].position = free + k * way
