"""The moves of the tabu search that send a critical operation to another machine.

Only the few places on that machine that can be best are tried (Mastrolilli and Gambardella, 2000): from behind the last
operation that ends before the lot arrives, for as long as what follows there has a longer tail than the lot's route.

A move is an operation, its new option, and the operation that it will follow on that option's machine.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline
from lsjsp.solvers.core.compiled.rng import random_below
from lsjsp.solvers.core.decoding.timing import setup_on
from lsjsp.solvers.core.shop.arrays import Shop, assign, is_outside, processing_on
from lsjsp.solvers.search.tabu.graph import Graph, next_on_machine, option_slot, relink
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.paths import (
    NO_ESTIMATE,
    arrival_at,
    may_reach,
    onward_tail_of,
    path_through,
    split_setup,
    takers_may_reach,
)


@inline
def choose_machine_move(
    shop: Shop,
    graph: Graph,
    parameters: TabuParameters,
    rng: Array,
    path_length: int,
    evaluations: int,
    rival_estimate: int,
    must_move: bool,
) -> tuple[int, int, int, int]:
    """Return the three parts of the best allowed move that beats `rival_estimate`, and the evaluations spent.

    A tabu move is allowed if it promises a new best makespan. If there is no such move, the operation is
    `shop.no_operation`, unless `must_move` asks for a random one.
    """
    nodes = graph.nodes
    state = graph.state[0]
    penalty = parameters.added_work_penalty
    for machine in range(shop.machine_count):
        graph.cursor[machine] = shop.no_operation
    best_move = random_move = (int(shop.no_operation), 0, 0)
    best_score = float(rival_estimate)
    ties = 1 if rival_estimate < NO_ESTIMATE else 0
    spent = 0
    for place in range(path_length):
        operation = int(graph.path[place])
        op = shop.operations[operation]
        stage = shop.stages[op.stage]
        if stage.options == 1 or is_outside(shop, op.machine):
            continue
        node = nodes[operation]
        old_work = node.length + node.detached_setup
        arrival = arrival_at(shop, graph, operation)
        onward_tail = onward_tail_of(shop, graph, operation)
        old_previous = node.machine_previous
        path_left_behind = path_through(shop, graph, node.machine_next, old_previous, nodes[old_previous].end)
        for option in range(stage.first_option, stage.first_option + stage.options):
            machine = shop.options[option].machine
            if machine == op.machine or is_outside(shop, machine):
                continue
            processing = processing_on(shop, option, graph.sizes[op.lot])
            least_estimate = max(path_left_behind, arrival + processing + onward_tail)
            if least_estimate + penalty * (processing - old_work) > best_score:
                continue
            is_tabu = graph.tabu_until[option_slot(shop, operation, option)] > state.iteration
            previous = _last_to_end_by(shop, graph, machine, arrival)
            if node.lag < 0:
                previous = _last_that_may_lead_to(shop, graph, machine, previous, node.route_previous)
            while spent < evaluations and _may_follow(shop, graph, operation, previous):
                spent += 1
                following = next_on_machine(shop, graph, machine, previous)
                setup = setup_on(shop, previous, operation, option)
                detached_setup, attached_setup = split_setup(shop, machine, previous, setup)
                end = max(nodes[previous].end + detached_setup, arrival) + attached_setup + processing
                path_on_machine = path_through(shop, graph, following, operation, end)
                estimate = max(path_left_behind, end + onward_tail, path_on_machine)
                score = estimate + penalty * (processing + setup - old_work)
                if must_move and random_below(rng, spent) == 0:
                    random_move = (operation, int(option), previous)
                if score <= best_score and (not is_tabu or estimate < state.best_makespan):
                    ties = ties + 1 if score == best_score else 1
                    best_score = score
                    if random_below(rng, ties) == 0:
                        best_move = (operation, int(option), previous)
                if following == shop.no_operation or nodes[following].tail <= onward_tail:
                    break  # later places start later, and shorten nothing that follows
                previous = int(following)
    operation, option, previous = random_move if best_move[0] == shop.no_operation else best_move
    return operation, option, previous, spent


@inline
def _last_to_end_by(shop: Shop, graph: Graph, machine: int, moment: int) -> int:
    """Return a machine's last operation to end by then. The path runs forward in time, so the cursor moves little."""
    nodes = graph.nodes
    operation = graph.cursor[machine]
    while operation != shop.no_operation and nodes[operation].end > moment:
        operation = nodes[operation].machine_previous
    following = next_on_machine(shop, graph, machine, operation)
    while following != shop.no_operation and nodes[following].end <= moment:
        operation = following
        following = nodes[following].machine_next
    graph.cursor[machine] = operation
    return int(operation)


@inline
def _last_that_may_lead_to(shop: Shop, graph: Graph, machine: int, previous: int, step_before: int) -> int:
    """Go on along a machine past all that may precede a step. That can end after its batch has begun to arrive."""
    following = next_on_machine(shop, graph, machine, previous)
    while following != shop.no_operation and may_reach(graph, following, step_before):
        previous = int(following)
        following = graph.nodes[following].machine_next
    return previous


@inline
def _may_follow(shop: Shop, graph: Graph, operation: int, previous: int) -> bool:
    """Return whether an operation can follow `previous` without a cycle, since no path leads there from its units."""
    next_step = graph.nodes[operation].route_next
    if previous == shop.no_operation or next_step == shop.no_operation:
        return True
    if may_reach(graph, next_step, previous):
        return False
    return not (shop.has_links and takers_may_reach(graph, operation, previous))


@inline
def make_machine_move(
    shop: Shop, graph: Graph, operation: int, option: int, previous: int, tabu_until: int
) -> tuple[int, int]:
    """Make a move and forbid the option that it leaves. Return the range of the order that it disturbed."""
    op = shop.operations[operation]
    graph.tabu_until[option_slot(shop, operation, op.option)] = tabu_until
    old_machine = op.machine
    assign(shop, operation, option)
    graph.nodes[operation].processing = processing_on(shop, option, graph.sizes[op.lot])
    return relink(shop, graph, operation, old_machine, previous)
