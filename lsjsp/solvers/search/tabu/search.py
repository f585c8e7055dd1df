"""Tabu search on the critical path, for the makespan of fixed lot sizes on machines that never close.

The neighbourhood is N7 (Zhang, Li, Guan and Rao, 2007): an operation moves to either end of its critical
block, or an end moves inside. Moves are estimated from heads and tails (Balas and Vazacopoulos, 1998). A critical
operation may also go to another machine, at the few places that can be best (Mastrolilli and Gambardella, 2000).
"""

import numpy as np

from lsjsp.solvers.kernels.decoder import setup_after, setup_on
from lsjsp.solvers.kernels.jit import Array, inline, kernel
from lsjsp.solvers.kernels.rng import below
from lsjsp.solvers.kernels.shop import Shop, assign, assigned, work_on
from lsjsp.solvers.kernels.solution import Solution, decode
from lsjsp.solvers.search.settings import DEFAULTS
from lsjsp.solvers.search.tabu.graph import (
    REACH,
    SLOTS,
    Graph,
    arrival_at,
    critical_path,
    may_reach,
    new_graph,
    onward_from,
    reaches_suppliers,
    relink,
    split_setup,
    takers_reach,
    update,
)

FEW_OPERATIONS = 20  # its moves may not connect all solutions of so few
_NEVER = 2**62


def takes_tabu(shop: Shop) -> bool:
    """Whether tabu search knows the problem's rules and objective."""
    return shop.prices.only_makespan and not (shop.fits or shop.together or shop.dated or shop.shared or shop.at_work)


class TabuSearch:
    """`thrift` is what a change of machine is charged for each unit of work that it adds.

    A move stays tabu for `tenure` iterations plus the lots per machine, or for up to twice that.
    """

    def __init__(
        self, shop: Shop, start: Solution, rng: Array, thrift: float = 0.0, tenure: int = DEFAULTS.tabu_tenure
    ) -> None:
        self._shop, self._rng, self._sizes, self._thrift = assigned(shop, start.choice), rng, start.sizes, thrift
        self._graph = new_graph(self._shop, start, tenure + int(np.count_nonzero(start.sizes)) // shop.machines)
        self.stride = max(1, 20_000_000 // (len(start.order) + 500)) * (3 if shop.flexible else 1)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        return _search(self._shop, self._graph, self._sizes, self._rng, evaluations, bound, self._thrift)

    @property
    def value(self) -> int | None:
        return int(self._graph.tally[0]["best"])

    def best(self) -> Solution:
        order = self._graph.best_order
        if self._shop.linked:  # units are taken in the order of time
            order = order[np.argsort(self._graph.best_start[order], kind="stable")]
        return decode(self._shop, order, self._sizes, self._graph.best_choice)


@kernel
def _search(shop: Shop, graph: Graph, sizes: Array, rng: Array, evaluations: int, bound: int, thrift: float) -> int:
    """Returns the evaluations spent: fewer than allowed if the bound is met or no move is left."""
    tally = graph.tally[0]
    spent, low, high = 0, 0, len(graph.order) - 1
    while True:
        update(shop, graph, low, high)
        if tally.makespan < tally.best:
            tally.best = tally.makespan
            for i in range(len(graph.order)):
                graph.best_order[i] = graph.order[i]
            for o in range(shop.none if shop.flexible else 0):
                graph.best_choice[o] = shop.ops[o].option
            for o in range(shop.none if shop.linked else 0):
                graph.best_start[o] = graph.nodes[o].end - graph.nodes[o].length
        if spent >= evaluations or tally.best <= bound:
            return spent
        tally.iteration += 1
        length = critical_path(shop, graph, rng)
        source, target, least, tried = _choose(shop, graph, rng, length, evaluations - spent)
        o = option = previous = priced = 0
        if shop.flexible:
            most = evaluations - spent - tried
            o, option, previous, priced = _choose_machine(
                shop, graph, sizes, rng, length, least, thrift, most, tried == 0
            )
        if tried + priced == 0:
            return spent
        spent += tried + priced
        until = tally.iteration + tally.tenure + below(rng, tally.tenure)
        if priced and o != shop.none:
            low, high = _reassign(shop, graph, sizes, o, option, previous, until)
        else:
            low, high = _apply(shop, graph, source, target, until)


@inline
def _choose(shop: Shop, graph: Graph, rng: Array, length: int, most: int) -> tuple[int, int, int, int]:
    """The best allowed move as two places on the path, or any if all are tabu; its estimate; and the moves tried."""
    chosen = fallback = (0, 0)
    least, ties, tried, first = _NEVER, 0, 0, 0
    while first < length:
        last = first
        while last + 1 < length and graph.nodes[graph.path[last]].next == graph.path[last + 1]:
            last += 1
        for k in range(4 * (last - first)):
            source, target = _move(shop, k, first, last, length)
            if not 0 < abs(target - source) <= REACH or tried == most or not _safe(shop, graph, source, target):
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
    return source, target, least, tried


@inline
def _move(shop: Shop, k: int, first: int, last: int, length: int) -> tuple[int, int]:
    """The k-th move in a block, or (0, 0) for none."""
    inner, kind = k >> 2, k & 3
    a, b = (first, first + 1 + inner) if kind < 2 else (first + inner, last)
    # A change at the path's very start or end cannot shorten it, unless it changes setups or waiting.
    simple = shop.plain and not shop.seqdep and not shop.families
    useless = simple and (first == 0 and b < last if kind < 2 else last == length - 1 and a > first)
    repeated = (kind >= 2 and a == first) or (kind & 1 == 1 and b == a + 1)
    if useless or repeated:
        return 0, 0
    return (b, a) if kind & 1 else (a, b)


@inline
def _safe(shop: Shop, graph: Graph, source: int, target: int) -> bool:
    """Whether the move surely makes no cycle, and passes no lot that it may not."""
    nodes, o, t = graph.nodes, graph.path[source], graph.path[target]
    way = 1 if target > source else -1
    if way > 0:
        after = nodes[nodes[o].after]
        clear = nodes[o].after == shop.none or after.tail - after.length < nodes[t].tail
    else:
        before = nodes[nodes[o].before]
        clear = nodes[o].before == shop.none or before.end - before.length < nodes[t].end
    if not clear or (shop.linked and (takers_reach(graph, o, t) if way > 0 else reaches_suppliers(graph, t, o))):
        return False
    op = shop.ops[o]
    for i in range(source + way, target + way, way):
        other = shop.ops[graph.path[i]]
        if other.lot == op.lot or other.lane == op.lane:
            return False
    return True


@inline
def _estimate(shop: Shop, graph: Graph, source: int, target: int) -> int:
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
        gap, inside = split_setup(shop, setup_after(shop, previous, segment[k]))
        end = max(end + gap, arrival_at(shop, graph, segment[k])) + node.work + inside
        longest = max(longest, end + onward_from(shop, graph, segment[k]))
        previous = segment[k]
    return max(longest, _through(shop, graph, previous, end, nodes[graph.path[low + size - 1]].next))


@inline
def _through(shop: Shop, graph: Graph, previous: int, end: int, o: int) -> int:
    """The longest path through an operation, if it followed one with that end on its machine."""
    node = graph.nodes[o]
    if o == shop.none or not (shop.seqdep or shop.families):
        return end + node.gap + node.tail
    gap, inside = split_setup(shop, setup_after(shop, previous, o))
    return max(end + gap, arrival_at(shop, graph, o)) + node.tail - node.length + node.work + inside


@inline
def _choose_machine(
    shop: Shop, graph: Graph, sizes: Array, rng: Array, length: int, rival: int, thrift: float, most: int, must: bool
) -> tuple[int, int, int, int]:
    """The best change of machine that beats `rival`: an operation, its option, its predecessor; and those priced.

    The operation is `none` if there is no such move, unless one `must` be made.
    """
    nodes, tally = graph.nodes, graph.tally[0]
    for machine in range(shop.machines):
        graph.cursor[machine] = shop.none
    chosen = fallback = (int(shop.none), 0, 0)
    least, ties, priced = float(rival), int(rival < _NEVER), 0
    for i in range(length):
        o = int(graph.path[i])
        op, node, stage = shop.ops[o], nodes[o], shop.stages[shop.ops[o].stage]
        arrival, onward = arrival_at(shop, graph, o), onward_from(shop, graph, o)
        behind = _through(shop, graph, node.previous, nodes[node.previous].end, node.next) if stage.options > 1 else 0
        for number in range(stage.first_option, stage.first_option + stage.options):
            option = shop.options[number]
            if option.machine == op.machine:
                continue
            work = work_on(shop, number, sizes[op.lot])
            if max(behind, arrival + work + onward) + thrift * (work - node.length - node.gap) > least:
                continue
            tabu = graph.forbidden[_arc(o, shop.none + 1 + number)] > tally.iteration
            previous = _last_by(shop, graph, option.machine, arrival)
            while priced < most and _may_follow(shop, graph, o, previous):
                priced += 1
                following = graph.first[option.machine] if previous == shop.none else nodes[previous].next
                setup = setup_on(shop, previous, o, number)
                gap, inside = split_setup(shop, setup)
                end = max(nodes[previous].end + gap, arrival) + work + inside
                estimate = max(behind, end + onward, _through(shop, graph, o, end, following))
                score = estimate + thrift * (work + setup - node.length - node.gap)
                fallback = (o, int(number), previous) if must and below(rng, priced) == 0 else fallback
                if score <= least and (not tabu or estimate < tally.best):
                    ties = ties + 1 if score == least else 1
                    least = score
                    chosen = (o, int(number), previous) if below(rng, ties) == 0 else chosen
                if following == shop.none or nodes[following].tail <= onward:
                    break  # later places start later, and shorten nothing that follows
                previous = int(following)
    o, number, previous = fallback if chosen[0] == shop.none else chosen
    return o, number, previous, priced


@inline
def _last_by(shop: Shop, graph: Graph, machine: int, moment: int) -> int:
    """The machine's last operation to end by then. The path runs forward in time, so its cursor moves little."""
    nodes, o = graph.nodes, graph.cursor[machine]
    while o != shop.none and nodes[o].end > moment:
        o = nodes[o].previous
    following = graph.first[machine] if o == shop.none else nodes[o].next
    while following != shop.none and nodes[following].end <= moment:
        o, following = following, nodes[following].next
    graph.cursor[machine] = o
    return int(o)


@inline
def _may_follow(shop: Shop, graph: Graph, o: int, previous: int) -> bool:
    """Whether no path can lead from the operation's next step to `previous`."""
    following = graph.nodes[o].after
    if previous == shop.none or following == shop.none:
        return True
    return not (may_reach(graph, following, previous) or (shop.linked and takers_reach(graph, o, previous)))


@inline
def _arc(first: int, second: int) -> int:
    return (first * 40503 + second * 7) & (SLOTS - 1)


@inline
def _is_tabu(graph: Graph, source: int, target: int) -> bool:
    o, way = graph.path[source], 1 if target > source else -1
    for i in range(source + way, target + way, way):
        arc = _arc(graph.path[i], o) if way > 0 else _arc(o, graph.path[i])
        if graph.forbidden[arc] > graph.tally[0].iteration:
            return True
    return False


@inline
def _apply(shop: Shop, graph: Graph, source: int, target: int, until: int) -> tuple[int, int]:
    """Make the move and forbid its undoing."""
    o, t, way = graph.path[source], graph.path[target], 1 if target > source else -1
    for i in range(source + way, target + way, way):
        graph.forbidden[_arc(o, graph.path[i]) if way > 0 else _arc(graph.path[i], o)] = until
    return relink(shop, graph, o, shop.ops[o].machine, t if way > 0 else graph.nodes[t].previous)


@inline
def _reassign(
    shop: Shop, graph: Graph, sizes: Array, o: int, option: int, previous: int, until: int
) -> tuple[int, int]:
    op = shop.ops[o]
    graph.forbidden[_arc(o, shop.none + 1 + op.option)] = until
    source = op.machine
    assign(shop, o, option)
    graph.nodes[o].work = work_on(shop, option, sizes[op.lot])
    return relink(shop, graph, o, source, previous)
