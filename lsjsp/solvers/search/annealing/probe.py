"""Pricing a move in a large shop without decoding it all.

A move changes a range of the order. That range is decoded, and a little more. Each operation's delay is then priced
by what it costs on the critical paths that ran through it. Those paths are still there, so this is nearly a lower
bound, and a move that fails it need not be decoded to the end.
"""

from lsjsp.solvers.core.compiled.jit import inline, signed
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.annealing.cost import operation_cost
from lsjsp.solvers.search.annealing.draft import Draft
from lsjsp.solvers.search.annealing.walk import Walk


@inline
def changed_range(shop: Shop, walk: Walk, draft: Draft, count: int) -> tuple[int, int]:
    """Return the first and the stop of the draft's positions that differ from the accepted solution.

    They are `count` and 0 if nothing differs.
    """
    accepted_count = walk.current[0].count
    growth = count - accepted_count

    first = 0
    while first < min(count, accepted_count) and draft.order[first] == walk.order[first]:
        first += 1
    stop = count
    while stop > first and stop - growth > first and draft.order[stop - 1] == walk.order[stop - growth - 1]:
        stop -= 1
    if first == count == accepted_count:
        stop = 0

    for i in range(draft.undo_length[0]):
        rerouted = draft.undo_log[i].operation
        if walk.sizes[shop.operations[rerouted].lot] > 0:
            position = signed(walk.accepted[rerouted].position)
            first = min(first, position)
            stop = max(stop, position + growth + 1)

    for lot in range(len(walk.sizes)):
        if draft.sizes[lot] != walk.sizes[lot] and walk.sizes[lot] > 0:
            first_operation = shop.lots[lot].first_operation
            last_operation = first_operation + shop.lots[lot].steps - 1
            first = min(first, signed(walk.accepted[first_operation].position))
            stop = max(stop, signed(walk.accepted[last_operation].position) + growth + 1)
            job = shop.jobs[shop.lots[lot].job]
            if job.arrivals > 0:  # its other lots now take other units, which may arrive at other times
                for other in range(job.first_lot, job.first_lot + job.lots):
                    if walk.sizes[other] > 0:
                        first = min(first, signed(walk.accepted[shop.lots[other].first_operation].position))
    return first, stop


@inline
def estimate_worsening(
    shop: Shop, walk: Walk, draft: Draft, table: Timetable, count: int, first: int, stop: int
) -> float:
    """Return about what the draft adds to the cost, from the range of its positions that has been timed."""
    worsening = 0.0
    for i in range(first, stop):
        accepted = walk.accepted[draft.order[i]]
        if accepted.delay_price > 0:
            delay = table.end[draft.order[i]] - accepted.end
            inherited_delay = table.end[accepted.cause] - walk.accepted[accepted.cause].end  # priced at the cause
            worsening += accepted.delay_price * (delay - inherited_delay)

    beyond = walk.probe.beyond
    for i in range(max(first, stop - beyond), stop):  # their mean delay stands for that of all that follows
        delay = table.end[draft.order[i]] - walk.accepted[draft.order[i]].end
        worsening += walk.parameters.later_delay_weight * delay / beyond

    for i in range(first, stop):
        worsening += operation_cost(shop, walk, draft.sizes, table, draft.order[i])
    growth = count - walk.current[0].count
    for i in range(first, stop - growth):
        worsening -= walk.probe.operation_costs[walk.order[i]]
    return worsening


@inline
def restore_times(walk: Walk, draft: Draft, table: Timetable, first: int, stop: int) -> None:
    """Give a range of a rejected draft its accepted times again, on which the next probe builds."""
    for i in range(first, stop):
        operation = draft.order[i]
        accepted = walk.accepted[operation]
        table.start[operation] = accepted.start
        table.end[operation] = accepted.end
        table.setup[operation] = accepted.setup
        table.previous[operation] = accepted.previous
