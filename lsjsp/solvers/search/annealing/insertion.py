"""Taking a job out of an order and inserting it again, each operation where its machine is next free.

The other operations are taken to keep the times that they have in `kept`, by which the order is sorted.
"""

from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.compiled.rng import log_uniform, random_below, random_fraction
from lsjsp.solvers.core.decoding.decoder import Timetable, arrange, lag_of, setup_on, timing
from lsjsp.solvers.core.shop.arrays import Shop, processing_on
from lsjsp.solvers.search.annealing.moves import Draft, choose, merge_held, sort_held

_ONE_LOT, _AT_ONCE = 0.25, 0.25  # shares of the moves: of a lot alone; to begin as early as it can
_REROUTED, _SPREAD = 0.6, 0.3  # of the moves, that choose machines anew; and of those, that choose for each lot
_THRIFT = 3.0  # the most that a unit of time on a machine costs, against a unit of delay


@subroutine
def reinsert(shop: Shop, draft: Draft, kept: Array, table: Timetable, rng: Array, count: int, lot: int) -> None:
    """The lot's job, or the lot alone. `draft.ends` gets the times that its operations are expected to end at."""
    j, steps, first = shop.lots[lot].job, signed(shop.lots[lot].steps), signed(shop.lots[lot].first_operation)
    alone, others, lots = random_fraction(rng) < _ONE_LOT, 0, 0
    for i in range(count):
        o = draft.order[i]
        op = shop.operations[o]
        if op.job != j or (alone and op.lot != lot):
            draft.order[others], others = o, others + 1
        elif op.before == shop.no_operation:
            draft.held[lots], lots = o, lots + 1
    reach = log_uniform(rng, 1 + kept[draft.order[max(0, others - 1)]].end) * (2 * random_below(rng, 2) - 1)
    begin = 0 if random_fraction(rng) < _AT_ONCE else kept[first if alone else signed(draft.held[0])].start + reach
    rerouted, spread, added_work_penalty = (
        random_fraction(rng) < _REROUTED,
        random_fraction(rng) < _SPREAD,
        _THRIFT * random_fraction(rng),
    )
    patience = random_below(rng, 3)
    for k in range(lots * steps):
        o, twin = signed(draft.held[k % lots]) + k // lots, signed(draft.held[k - 1]) if k % lots else shop.no_operation
        op, stage = shop.operations[o], shop.stages[shop.operations[o].stage]
        arrival = max(begin, lag_of(shop, o, draft.sizes)) if k < lots else draft.ends[op.before] + op.lag
        at = max(_position(draft, kept, others, arrival), draft.spots[k - lots] if k >= lots else 0)
        own = signed(
            shop.operations[twin].option if rerouted and not spread and twin != shop.no_operation else op.option
        )
        low, high = stage.first_option, stage.first_option + stage.options
        if not rerouted or (twin != shop.no_operation and not spread):
            low, high = own, own + 1
        least, passed = 1e300, random_below(rng, 1 + patience) if twin == shop.no_operation else 0
        for number in range(low, high):
            spot, end, length = _slot(shop, draft, kept, others, k, o, twin, number, at, arrival, passed)
            if end + added_work_penalty * length < least:
                least, own, draft.spots[k], draft.ends[o] = end + added_work_penalty * length, number, spot, end
        draft.held[k] = o
        choose(shop, draft, o, own)
    sort_held(draft, lots * steps)
    merge_held(draft, others, lots * steps)
    if shop.jobs[j].ordered:
        arrange(shop, draft.order, count, draft.sizes, table, False)


@inline
def _position(draft: Draft, kept: Array, count: int, moment: int) -> int:
    """Of the first operation that starts then or later."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if kept[draft.order[middle]].start < moment else (low, middle)
    return low


@inline
def _slot(
    shop: Shop,
    draft: Draft,
    kept: Array,
    count: int,
    k: int,
    o: int,
    twin: int,
    number: int,
    at: int,
    arrival: int,
    passed: int,
) -> tuple[int, int, int]:
    """Its position, end and length on that option: behind its `twin`, or behind the batch at work and `passed` more."""
    machine, previous, spot = shop.options[number].machine, shop.no_operation, at
    beside = twin != shop.no_operation and shop.operations[twin].machine == machine
    if beside and (arrival <= draft.ends[twin] or at <= draft.spots[k - 1]):
        previous, free, spot = twin, draft.ends[twin], max(draft.spots[k - 1], at)
    else:
        for i in range(at - 1, -1, -1):
            if shop.operations[draft.order[i]].machine == machine:
                previous = signed(draft.order[i])
                break
        for i in range(at, count):
            op = shop.operations[draft.order[i]]
            if op.machine == machine:
                passed -= op.owner != shop.operations[previous].owner or not (
                    shop.has_changeovers or shop.has_setup_families
                )
                if passed < 0:
                    break
                previous, spot = signed(draft.order[i]), i + 1
        free = kept[previous].end
    setup, work = setup_on(shop, previous, o, number), processing_on(shop, number, draft.sizes[shop.operations[o].lot])
    return spot, timing(shop, machine, free, arrival, setup, work)[1], setup + work
