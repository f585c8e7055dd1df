"""Tabu search on the critical path, for the makespan of fixed lot sizes on machines that never close.

The neighbourhood is N7 (Zhang, Li, Guan and Rao, 2007): an operation moves to either end of its critical
block, or an end moves inside. Moves are estimated from heads and tails (Balas and Vazacopoulos, 1998). A critical
operation may also go to another machine, at the few places that can be best (Mastrolilli and Gambardella, 2000).
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.decoder import setup_after, setup_on
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop, assign, processing_on, with_options
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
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
from lsjsp.solvers.search.tabu.parameters import TabuParameters

FEW_OPERATIONS = 20  # its moves may not connect all solutions of so few
_NEVER = 2**62


def takes_tabu(shop: Shop) -> bool:
    """Whether tabu search knows the problem's rules and objective."""
    return shop.prices.only_makespan and not (
        shop.must_fit_windows
        or shop.forbids_intermingling
        or shop.has_calendars
        or shop.has_resources
        or shop.has_work_under_way
    )


class TabuSearch(Search):
    """`added_work_penalty` is what a change of machine is charged for each unit of work that it adds.

    A move stays tabu for `tenure` iterations plus the lots per machine, or for up to twice that.
    """

    support = Support(
        rules=(
            Rule.RELEASES_AND_TRANSFERS
            | Rule.ALTERNATIVE_MACHINES
            | Rule.CYCLES
            | Rule.SIZE_LIMITS
            | Rule.EQUAL_LOTS
            | Rule.FIXED_LOT_COUNTS
            | Rule.OVERTAKING
            | Rule.CHANGEOVERS
            | Rule.SETUP_FAMILIES
            | Rule.CONFIGURATIONS
            | Rule.DETACHED_SETUPS
            | Rule.VARIABLE_LOTS
            | Rule.LINKS_BETWEEN_JOBS
        ),
        measures=Measure.MAKESPAN,
    )

    def __init__(self, shop: Shop, start: Solution, rng: Array, parameters: TabuParameters) -> None:
        parameters = with_declared_types(parameters)
        tenure, added_work_penalty = parameters.tenure, parameters.added_work_penalty
        self._shop, self._rng, self._sizes, self._thrift = (
            with_options(shop, start.choice),
            rng,
            start.sizes,
            added_work_penalty,
        )
        self._graph = new_graph(self._shop, start, tenure + int(np.count_nonzero(start.sizes)) // shop.machine_count)
        self.stride = max(1, 20_000_000 // (len(start.order) + 500)) * (3 if shop.has_alternatives else 1)

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), TabuParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        return _search(self._shop, self._graph, self._sizes, self._rng, evaluations, bound, self._thrift)

    @property
    def value(self) -> int | None:
        return int(self._graph.tally[0]["best"])

    def best(self) -> Solution:
        order = self._graph.best_order
        if self._shop.has_links:  # units are taken in the order of time
            order = order[np.argsort(self._graph.best_start[order], kind="stable")]
        return decode(self._shop, order, self._sizes, self._graph.best_choice)


@kernel
def _search(
    shop: Shop, graph: Graph, sizes: Array, rng: Array, evaluations: int, bound: int, added_work_penalty: float
) -> int:
    """Returns the evaluations spent: fewer than allowed if the bound is met or no move is left."""
    tally = graph.tally[0]
    spent, low, high = 0, 0, len(graph.order) - 1
    while True:
        update(shop, graph, low, high)
        if tally.makespan < tally.best:
            tally.best = tally.makespan
            for i in range(len(graph.order)):
                graph.best_order[i] = graph.order[i]
            for o in range(shop.operation_count if shop.has_alternatives else 0):
                graph.best_choice[o] = shop.operations[o].option
            for o in range(shop.operation_count if shop.has_links else 0):
                graph.best_start[o] = graph.nodes[o].end - graph.nodes[o].length
        if spent >= evaluations or tally.best <= bound:
            return spent
        tally.iteration += 1
        length = critical_path(shop, graph, rng)
        source, target, least, tried = _choose(shop, graph, rng, length, evaluations - spent)
        o = option = previous = priced = 0
        if shop.has_alternatives:
            most = evaluations - spent - tried
            o, option, previous, priced = _choose_machine(
                shop, graph, sizes, rng, length, least, added_work_penalty, most, tried == 0
            )
        if tried + priced == 0:
            return spent
        spent += tried + priced
        until = tally.iteration + tally.tenure + random_below(rng, tally.tenure)
        if priced and o != shop.no_operation:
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
            fallback = (source, target) if random_below(rng, tried) == 0 else fallback
            estimate = _estimate(shop, graph, source, target)
            if estimate > least or (estimate >= graph.tally[0].best and _is_tabu(graph, source, target)):
                continue
            ties = ties + 1 if estimate == least else 1
            least = estimate
            chosen = (source, target) if random_below(rng, ties) == 0 else chosen
        first = last + 1
    source, target = chosen if ties else fallback
    return source, target, least, tried


@inline
def _move(shop: Shop, k: int, first: int, last: int, length: int) -> tuple[int, int]:
    """The k-th move in a block, or (0, 0) for none."""
    inner, kind = k >> 2, k & 3
    a, b = (first, first + 1 + inner) if kind < 2 else (first + inner, last)
    # A change at the path's very start or end cannot shorten it, unless it changes setups or waiting.
    simple = shop.is_plain and not shop.has_changeovers and not shop.has_setup_families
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
        clear = nodes[o].after == shop.no_operation or after.tail - after.length < nodes[t].tail
    else:
        before = nodes[nodes[o].before]
        clear = nodes[o].before == shop.no_operation or before.end - before.length < nodes[t].end
    if not clear or (shop.has_links and (takers_reach(graph, o, t) if way > 0 else reaches_suppliers(graph, t, o))):
        return False
    op = shop.operations[o]
    for i in range(source + way, target + way, way):
        other = shop.operations[graph.path[i]]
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
    if o == shop.no_operation or not (shop.has_changeovers or shop.has_setup_families):
        return end + node.gap + node.tail
    gap, inside = split_setup(shop, setup_after(shop, previous, o))
    return max(end + gap, arrival_at(shop, graph, o)) + node.tail - node.length + node.work + inside


@inline
def _choose_machine(
    shop: Shop,
    graph: Graph,
    sizes: Array,
    rng: Array,
    length: int,
    rival: int,
    added_work_penalty: float,
    most: int,
    must: bool,
) -> tuple[int, int, int, int]:
    """The best change of machine that beats `rival`: an operation, its option, its predecessor; and those priced.

    The operation is `none` if there is no such move, unless one `must` be made.
    """
    nodes, tally = graph.nodes, graph.tally[0]
    for machine in range(shop.machine_count):
        graph.cursor[machine] = shop.no_operation
    chosen = fallback = (int(shop.no_operation), 0, 0)
    least, ties, priced = float(rival), int(rival < _NEVER), 0
    for i in range(length):
        o = int(graph.path[i])
        op, node, stage = shop.operations[o], nodes[o], shop.stages[shop.operations[o].stage]
        arrival, onward = arrival_at(shop, graph, o), onward_from(shop, graph, o)
        behind = _through(shop, graph, node.previous, nodes[node.previous].end, node.next) if stage.options > 1 else 0
        for number in range(stage.first_option, stage.first_option + stage.options):
            option = shop.options[number]
            if option.machine == op.machine:
                continue
            work = processing_on(shop, number, sizes[op.lot])
            if max(behind, arrival + work + onward) + added_work_penalty * (work - node.length - node.gap) > least:
                continue
            tabu = graph.forbidden[_arc(o, shop.no_operation + 1 + number)] > tally.iteration
            previous = _last_by(shop, graph, option.machine, arrival)
            while priced < most and _may_follow(shop, graph, o, previous):
                priced += 1
                following = graph.first[option.machine] if previous == shop.no_operation else nodes[previous].next
                setup = setup_on(shop, previous, o, number)
                gap, inside = split_setup(shop, setup)
                end = max(nodes[previous].end + gap, arrival) + work + inside
                estimate = max(behind, end + onward, _through(shop, graph, o, end, following))
                score = estimate + added_work_penalty * (work + setup - node.length - node.gap)
                fallback = (o, int(number), previous) if must and random_below(rng, priced) == 0 else fallback
                if score <= least and (not tabu or estimate < tally.best):
                    ties = ties + 1 if score == least else 1
                    least = score
                    chosen = (o, int(number), previous) if random_below(rng, ties) == 0 else chosen
                if following == shop.no_operation or nodes[following].tail <= onward:
                    break  # later places start later, and shorten nothing that follows
                previous = int(following)
    o, number, previous = fallback if chosen[0] == shop.no_operation else chosen
    return o, number, previous, priced


@inline
def _last_by(shop: Shop, graph: Graph, machine: int, moment: int) -> int:
    """The machine's last operation to end by then. The path runs forward in time, so its cursor moves little."""
    nodes, o = graph.nodes, graph.cursor[machine]
    while o != shop.no_operation and nodes[o].end > moment:
        o = nodes[o].previous
    following = graph.first[machine] if o == shop.no_operation else nodes[o].next
    while following != shop.no_operation and nodes[following].end <= moment:
        o, following = following, nodes[following].next
    graph.cursor[machine] = o
    return int(o)


@inline
def _may_follow(shop: Shop, graph: Graph, o: int, previous: int) -> bool:
    """Whether no path can lead from the operation's next step to `previous`."""
    following = graph.nodes[o].after
    if previous == shop.no_operation or following == shop.no_operation:
        return True
    return not (may_reach(graph, following, previous) or (shop.has_links and takers_reach(graph, o, previous)))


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
    return relink(shop, graph, o, shop.operations[o].machine, t if way > 0 else graph.nodes[t].previous)


@inline
def _reassign(
    shop: Shop, graph: Graph, sizes: Array, o: int, option: int, previous: int, until: int
) -> tuple[int, int]:
    op = shop.operations[o]
    graph.forbidden[_arc(o, shop.no_operation + 1 + op.option)] = until
    source = op.machine
    assign(shop, o, option)
    graph.nodes[o].work = processing_on(shop, option, sizes[op.lot])
    return relink(shop, graph, o, source, previous)
