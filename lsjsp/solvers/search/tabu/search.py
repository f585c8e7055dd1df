"""Tabu search on the critical path, for the makespan of fixed lot sizes on machines that never close.

Each iteration draws a critical path of the disjunctive graph, and makes the move on it that promises the shortest
makespan, even if that is worse than now. A move reorders a machine's operations (`block_moves`), or sends one to
another machine (`machine_moves`). Undoing it is then tabu for some iterations, which keeps the search from cycling.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.core.shop.features import (
    LOT_RULES,
    ROUTE_RULES,
    SETUP_RULES,
    Measure,
    Rule,
)
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.base import Search, Support, tiny_start, with_declared_types
from lsjsp.solvers.search.tabu.block_moves import choose_block_move, make_block_move
from lsjsp.solvers.search.tabu.graph import Graph, new_graph
from lsjsp.solvers.search.tabu.machine_moves import choose_machine_move, make_machine_move
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.paths import aim_lower, find_critical_path, update_paths

FEW_OPERATIONS = 20  # its moves may not connect all solutions of so few


class TabuSearch(Search):
    """This search changes the sequences and the machines of a solution. Each estimated move is an evaluation."""

    support = Support(
        rules=LOT_RULES
        | ROUTE_RULES
        | SETUP_RULES
        | Rule.VARIABLE_LOTS
        | Rule.LINKS_BETWEEN_JOBS
        | Rule.WORK_UNDER_WAY,
        measures=Measure.MAKESPAN,
        never_together=(Rule.WORK_UNDER_WAY | Rule.LINKS_BETWEEN_JOBS, Rule.WORK_UNDER_WAY | Rule.VARIABLE_LOTS),
    )

    def __init__(self, shop: Shop, start: Solution, rng: Array, parameters: TabuParameters) -> None:
        self._parameters = parameters = with_declared_types(parameters)
        self._shop = with_options(shop, start.choice)
        self._graph = new_graph(self._shop, start, parameters)
        self._rng = rng
        self.stride = max(1, parameters.stride_work // (len(start.order) + parameters.stride_overhead))
        if shop.has_alternatives:
            self.stride *= parameters.stride_factor_with_alternatives

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), TabuParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Search on, and return the evaluations spent: fewer than allowed if the bound is met or no move is left."""
        return _search(self._shop, self._graph, self._parameters, self._rng, evaluations, bound)

    @property
    def value(self) -> int | None:
        """This is the shortest makespan so far. With deadlines it is a longest path, fit only for a stand-in."""
        return max(self._shop.past_makespan, int(self._graph.state[0]["best_makespan"]))

    def best(self) -> Solution:
        """Decode the best solution so far."""
        graph = self._graph
        order = graph.best_order
        if self._shop.has_links:  # units are taken in the order of time
            order = order[np.argsort(graph.best_start[order], kind="stable")]
        return decode(self._shop, order, graph.sizes, graph.best_choice)


@kernel
def _search(shop: Shop, graph: Graph, parameters: TabuParameters, rng: Array, evaluations: int, bound: int) -> int:
    state = graph.state[0]
    tenure = parameters.tenure + graph.lots_per_machine
    spent = 0
    first_changed = 0
    last_changed = len(graph.order) - 1
    while True:
        update_paths(shop, graph, first_changed, last_changed)
        if state.makespan < state.best_makespan:
            _keep_as_best(shop, graph)
            if shop.has_deadlines and state.makespan <= state.aim:
                aim_lower(shop, graph)
                state.best_makespan = NO_LIMIT  # it was counted with other tails
                first_changed = 0
                last_changed = len(graph.order) - 1
                continue
        if spent >= evaluations or state.best_makespan <= bound:
            return spent

        state.iteration += 1
        path_length = find_critical_path(shop, graph, rng)
        left = evaluations - spent
        source, target, estimate, block_moves = choose_block_move(shop, graph, parameters, rng, path_length, left)
        operation = shop.no_operation
        option = previous = machine_moves = 0
        if shop.has_alternatives:
            must_move = block_moves == 0
            operation, option, previous, machine_moves = choose_machine_move(
                shop, graph, parameters, rng, path_length, left - block_moves, estimate, must_move
            )
        if block_moves + machine_moves == 0:
            return spent
        spent += block_moves + machine_moves

        tabu_until = state.iteration + tenure + random_below(rng, tenure)
        if operation == shop.no_operation:
            first_changed, last_changed = make_block_move(shop, graph, source, target, tabu_until)
        else:
            first_changed, last_changed = make_machine_move(shop, graph, operation, option, previous, tabu_until)


@inline
def _keep_as_best(shop: Shop, graph: Graph) -> None:
    graph.state[0].best_makespan = graph.state[0].makespan
    for position in range(len(graph.order)):
        graph.best_order[position] = graph.order[position]
    if shop.has_alternatives:
        for operation in range(shop.operation_count):
            graph.best_choice[operation] = shop.operations[operation].option
    if shop.has_links:
        for operation in range(shop.operation_count):
            graph.best_start[operation] = graph.nodes[operation].end - graph.nodes[operation].length
