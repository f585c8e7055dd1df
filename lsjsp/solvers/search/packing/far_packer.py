"""Packing for large shops: with far moves, for the orders' own costs too, and also where work may pause.

Under the makespan, the orders that end last pay as if they were late.
"""

from typing import Any, NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, subroutine
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import metropolis_accepts, random_fraction
from lsjsp.solvers.core.decoding.solution import Solution, operation_lengths
from lsjsp.solvers.core.shop.arrays import Shop, bottleneck_weights, with_options
from lsjsp.solvers.search.charges import Charges, Costs, EarlierPlan, cost_of_changes, new_charges
from lsjsp.solvers.search.packing.changes import MARK, count_changes, further_changes
from lsjsp.solvers.search.packing.far_moves import MOST_HELD, move_batch, move_boundary, overtakes, reinsert, transfer
from lsjsp.solvers.search.packing.prices import pick_operation, polynomial, reprice
from lsjsp.solvers.search.packing.rings import keep, retime_all, solution_of
from lsjsp.solvers.search.packing.slots import Mix, Slots, accept, begin_change, new_slots, settle, size_of, undo
from lsjsp.solvers.search.packing.windows import set_boundary

# At its carrier's place: an order's lots; its prices in units of time; and its cost and end, now and after the move.
_ORDER = record(
    due=INTEGER,
    end=INTEGER,
    new_end=INTEGER,
    seen=INTEGER,
    flow=FLOAT,
    late=FLOAT,
    cost=FLOAT,
    new_cost=FLOAT,
    first_lot=INDEX,
    stop=INDEX,
)
_TALLY = record(moves=INTEGER, sore=INTEGER, gains=INTEGER, changed=INTEGER, best=FLOAT)
_HORIZON, _MOST_WINDOWS = 1.3, 200_000  # makespans of the best schedule so far; and over all machines
_DECODED_EVERY = 64  # strides
_MIX, _ONE_FOR_TWO = Mix(transfer=0.16, swap=0.4), 0.25  # the second is of the swaps
_BOUNDARY, _REINSERT = 0.2, 0.06  # of the moves where work may pause; and of all others
_EACH_UNIT = 0.3  # the part of an order's cost that goes by each unit's own end, so that all its lots are drawn forward
_QUEUEING = 0.6  # a unit of time costs at least this share of the prices of all late orders, and all of flow time
_SEGMENT = 1.6  # mean lengths of an operation
_LAST_ORDERS, _PRESSURE = 0.03, 1.2  # under the makespan: the share that pays for ending last, and how much
_DEAREST, _FALL, _REPRICING = 300.0, 0.18, 6  # a price at the most; its fall against its rise; moves for each operation
_FLOOR, _LAST_RESORT = (3.5, 3), (1000, 80)  # factors and powers of the progress, for the least price
_SORE = ((0.04, 0), (0.3, 4))  # likewise, for the share of moves that start at an overrun
_LAST_FLOOR_POWER, _WORTH_OF_THE_FLOOR = 20, 3  # of the progress; and the least `worth`, in least prices
_CHANGE_STEP, _DEAREST_CHANGE = 1.04, 100  # of that price: its factor in a stride, and the most in temperatures
_WINDOWS_TRIED, _FURTHER_FROM = (3, 40), 0.6  # by a reinserted operation, before and after that progress
# One overrun that is left spoils all the packing behind it. From that progress on, a search hurries while more
# operations overrun than it would mend, at this pace, by this progress.
_MENDED, _MENDED_BY = 800, 0.92
_IN_A_HURRY: dict[str, Any] = {
    "at_overruns": 0.5,
    "windows": 1000,
}  # so a lot can leave a bottleneck that is full for months


class _Tuning(NamedTuple):
    """Temperatures are in mean lengths of an operation."""

    hot: float
    cold: float
    rise: float  # of a price that is being paid
    last_floor: float  # what the least price gains at the very end
    worth: float  # the most harm to the orders that a unit less of overrun pays for
    weight: float  # of the objective against overruns
    penalty: float  # for a unit of work on the bottleneck
    first_floor: float = 0.3  # the least price at the start


# Where work may pause, what overruns are left only delays it a little. In windows, they have to go.
_PAUSING = _Tuning(0.05, 0.025, 0.05, 1.0, 30.0, 4.0, 0.1)
_WINDOWS = _Tuning(0.11, 0.012, 0.2, 60.0, 100.0, 2.2, 0.1)
_WINDOWS_AND_FLOW = _WINDOWS._replace(weight=7.0)  # all orders have a price, but few are in the shop at a time
_WINDOWS_AND_MAKESPAN = _Tuning(0.06, 0.003, 0.12, 60.0, 30.0, 2.5, 0.05)
# A plan is packed already. Cheap overruns spend its few changes on gains that cannot be kept, but new orders need them.
_FROM_A_PLAN, _WITHOUT_NEW_ORDERS = {"hot": 0.04, "cold": 0.004}, {"first_floor": 12.0}


@by_reference
class _Regime(NamedTuple):
    temperature: float
    floor: float
    rise: float
    worth: float
    at_overruns: float
    moves: int  # between two repricings
    windows: int
    deadline: int
    change: float  # the price of changing a task of an earlier plan


@by_reference
class _Walk(NamedTuple):
    orders: Array
    best_nodes: Array  # of the best state without overruns
    best_sizes: Array
    sore: Array
    held: Array
    touched: Array  # the orders whose ends a move changes
    charges: Charges
    marks: Array
    tally: Array
    length: int
    rate: float  # what a unit of time costs in the objective


def takes_far_packing(ticks: Ticks, shop: Shop, known: Solution) -> bool:
    windows = sum(ticks.windows(machine).how_many(2 * known.makespan) for machine in range(shop.machine_count))
    placed = all(ticks.windows(machine).spans for machine in set(shop.options["machine"][known.choice[known.order]]))
    return not (shop.is_coupled or shop.forbids_intermingling or known.excess) and windows <= _MOST_WINDOWS and placed


class FarPacker:
    """From a relaxed `start`. `known` is a schedule, and a unit of time costs about `rate` in the objective.

    The caller's progress is mapped to the `part`, so that one search can be run in parts. Heat would change
    every task of an earlier plan, so with `charges` a change gets dearer for as long as more than a few have.
    """

    stride = 10_000

    def __init__(
        self,
        ticks: Ticks,
        shop: Shop,
        known: Solution,
        start: Solution,
        rng: Array,
        rate: float,
        charges: Charges | None = None,
    ) -> None:
        self._shop = shop = with_options(shop, start.choice)
        self._tuning = tuning = _tuning(shop, charges)
        self._rng, self._best, self._asked, self.part = rng, known, 0, (0.0, 1.0)
        work, self._count = operation_lengths(shop, start._replace(setup=shop.operations["setup"])), len(start.order)
        length = max(1, int(work.mean()))
        horizon = int(_HORIZON * max(known.makespan, start.makespan))
        segment = (
            0
            if shop.must_fit_windows
            else int(max(_SEGMENT * length, work.max() / 2, horizon * shop.machine_count / _MOST_WINDOWS))
        )
        self._slots = slots = new_slots(
            ticks, shop, start, tuning.penalty * np.sqrt(bottleneck_weights(shop)), _MIX, horizon, segment
        )
        slots.windows["price"] = tuning.first_floor
        slots.nodes["lag"][shop.lots["first_operation"]] = _arrivals(shop, start.sizes)
        jobs, orders, ends = shop.jobs, np.zeros(len(shop.jobs), _ORDER), np.zeros(len(shop.jobs), np.int64)
        np.maximum.at(ends, shop.operations["job"][start.order], start.end[start.order])
        rate = max(rate, (jobs["flow"] + _QUEUEING * jobs["late"] * (ends > jobs["due"])).sum()) / tuning.weight
        orders["first_lot"], orders["stop"] = len(shop.lots), jobs["first_lot"] + jobs["lots"]
        np.minimum.at(orders["first_lot"], jobs["carrier"], jobs["first_lot"])
        orders["flow"], orders["late"], orders["due"] = jobs["flow"] / rate, jobs["late"] / rate, jobs["due"]
        self._walk = _Walk(
            orders,
            slots.nodes.copy(),
            slots.sizes.copy(),
            np.zeros(shop.operation_count, INDEX),
            np.zeros(2 * MOST_HELD + 2, np.int64),
            np.zeros(len(orders), INDEX),
            charges or new_charges(shop, Costs(), EarlierPlan()),
            np.zeros(shop.operation_count, MARK),
            np.array([(0, 0, 0, 0, np.inf)], _TALLY),
            length,
            rate,
        )
        orders["end"], self._change, self._early_gains = start.makespan, 0.0, 0
        retime_all(shop, slots, start.order)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        if self._best.rank <= (0, bound):
            return 0
        tuning, fits, walk = self._tuning, self._shop.must_fit_windows, self._walk
        progress = float(self.part[0] + progress * (self.part[1] - self.part[0]))
        floor = polynomial(((tuning.first_floor, 0), _FLOOR, (tuning.last_floor, _LAST_FLOOR_POWER)), progress)
        if progress <= _FURTHER_FROM:
            self._early_gains = int(walk.tally[0]["gains"])
        if unsettled := fits and walk.tally[0]["gains"] == self._early_gains:
            floor *= 1 + polynomial([_LAST_RESORT], progress)
        temperature = walk.length * tuning.hot * (tuning.cold / tuning.hot) ** progress
        regime = _Regime(
            temperature,
            floor,
            tuning.rise,
            max(tuning.worth, _WORTH_OF_THE_FLOOR * floor),
            polynomial(_SORE, progress),
            _REPRICING * self._count,
            _WINDOWS_TRIED[fits and progress > _FURTHER_FROM],
            int(np.quantile(walk.orders["end"], 1 - _LAST_ORDERS * (1 - progress))) - 1,
            self._price_of_change(temperature) if walk.charges.any else 0.0,
        )
        if unsettled and progress > _FURTHER_FROM and walk.tally[0]["sore"] > _MENDED * (_MENDED_BY - progress):
            regime = regime._replace(moves=self._count, **_IN_A_HURRY)
        _search(self._shop, self._slots, walk, self._rng, evaluations, regime)
        return evaluations

    def _price_of_change(self, temperature: float) -> float:
        walk, costs = self._walk, self._walk.charges.costs
        most = max((costs.change + costs.further_change) / walk.rate, _DEAREST_CHANGE * temperature)
        price = (self._change or temperature) * _CHANGE_STEP ** (1 if walk.tally[0]["changed"] > costs.few else -1)
        self._change = min(most, max(costs.change / walk.rate, price))
        return self._change

    @property
    def overrun(self) -> int:
        return int(self._slots.tally[0]["overrun"])

    @property
    def promise(self) -> float:
        """What the makespan, the orders and the overruns cost, to compare searches that are equally far."""
        jobs, ends = self._shop.jobs, self._walk.orders["end"].astype(float)
        own = jobs["flow"] @ (ends - jobs["release"]) + jobs["late"] @ (ends - jobs["due"]).clip(0)
        return float(own + self._shop.prices.makespan * ends.max() + self._walk.rate * self.overrun)

    @property
    def value(self) -> int | None:
        """Decoding takes a while, so this may be that of an earlier best."""
        self._asked += 1
        return (self._best if self._asked % _DECODED_EVERY else self.best()).value

    def best(self) -> Solution:
        self._best = min(self._best, self.last(), key=lambda own: own.rank)
        return self._best

    def last(self) -> Solution:
        """The present state, or the best one without overruns. It may be worse than the known schedule."""
        slots, walk = self._slots, self._walk
        states = [(slots.nodes, slots.sizes)] + [(walk.best_nodes, walk.best_sizes)] * bool(walk.tally[0]["gains"])
        return min((solution_of(self._shop, slots, *state) for state in states), key=lambda own: own.rank)


def _tuning(shop: Shop, charges: Charges | None) -> _Tuning:
    of_orders = _WINDOWS if shop.jobs["late"].any() else _WINDOWS_AND_FLOW
    tuning = _PAUSING if not shop.must_fit_windows else of_orders if shop.prices.by_job else _WINDOWS_AND_MAKESPAN
    if not charges:
        return tuning
    return tuning._replace(**_FROM_A_PLAN, **({} if len(charges.new_lots) else _WITHOUT_NEW_ORDERS))


def _arrivals(shop: Shop, sizes: Array) -> Array:
    """By lot. Where a job's units arrive at several times, its lots take them by number, and keep their sizes."""
    times = shop.operations["lag"][shop.lots["first_operation"]].copy()
    for job in shop.jobs[shop.jobs["arrivals"] > 0]:
        lots, arrivals = slice(job["first_lot"], job["first_lot"] + job["lots"]), shop.arrivals[job["first_arrival"] :]
        times[lots] = arrivals["time"][arrivals["units"].cumsum().searchsorted(sizes[lots].cumsum())]
    return times


@kernel
def _search(shop: Shop, slots: Slots, walk: _Walk, rng: Array, moves: int, regime: _Regime) -> None:
    step, tally, dearest = slots.tally[0], walk.tally[0], max(_DEAREST, regime.worth)
    begin_change(slots)
    for j in range(len(walk.orders)):
        walk.orders[j].cost, walk.orders[j].end = _order_cost(shop, slots, walk, regime, j)
    charged = walk.charges.any
    tally.changed = count_changes(shop, slots, walk.charges, walk.marks) if charged else 0
    for _ in range(moves):
        if tally.moves % regime.moves == 0:
            tally.sore = reprice(shop, slots, walk.sore, regime.floor, dearest, regime.rise, _FALL * regime.rise)
        tally.moves += 1
        begin_change(slots)
        overrun, o = step.overrun, pick_operation(shop, slots, rng, walk.sore, tally.sore, regime.at_overruns)
        shifting = not shop.must_fit_windows and random_fraction(rng) < _BOUNDARY
        window, was = move_boundary(shop, slots, rng, o) if shifting else (0, 0)
        changed = window > 0 if shifting else _change(shop, slots, walk, rng, regime, o)
        if changed and _in_order(shop, slots) and settle(shop, slots):
            touched, harm = _price_orders(shop, slots, walk, regime)
            # Only less overrun pays for harm to the orders. The same in a cheaper window must not.
            unpaid = harm - regime.worth * max(0, overrun - step.overrun)
            further = further_changes(shop, slots, walk.charges, walk.marks, False) if charged else 0
            if metropolis_accepts(rng, max(step.change + harm, unpaid) + further * regime.change, regime.temperature):
                tally.changed += further_changes(shop, slots, walk.charges, walk.marks, True) if charged else 0
                accept(slots)
                for j in walk.touched[:touched]:
                    walk.orders[j].cost, walk.orders[j].end = walk.orders[j].new_cost, walk.orders[j].new_end
                if step.overrun == 0 and (overrun or touched or further):
                    _keep_if_best(shop, slots, walk)
                continue
        undo(slots)
        step.overrun = overrun
        if window:
            set_boundary(slots.windows, slots.time, window, was)


@inline
def _change(shop: Shop, slots: Slots, walk: _Walk, rng: Array, regime: _Regime, o: int) -> bool:
    kind = random_fraction(rng) - slots.mix.transfer
    if kind < 0:
        return transfer(shop, slots, rng, shop.operations[o].lot)
    if kind < _REINSERT:
        return reinsert(shop, slots, rng, o, walk.length, regime.windows)
    swaps = (kind < _REINSERT + slots.mix.swap) * (1 + (random_fraction(rng) < _ONE_FOR_TWO))
    return move_batch(shop, slots, rng, o, swaps, walk.held, walk.length)


@inline
def _in_order(shop: Shop, slots: Slots) -> bool:
    """Whether the lots that have just been linked still pass all steps in one order, where they have to."""
    for o in slots.pending[: slots.tally[0].pending]:
        linked = o < shop.no_operation and slots.nodes[o].end < 0 and slots.nodes[o].window > 0
        if linked and shop.jobs[shop.operations[o].job].ordered and overtakes(shop, slots, o):
            return False
    return True


@inline
def _price_orders(shop: Shop, slots: Slots, walk: _Walk, regime: _Regime) -> tuple[int, float]:
    """How many a move has touched, and what it adds to their costs."""
    step, touched, harm = slots.tally[0], 0, 0.0
    for i in range(step.logged):
        o = slots.saved_at[i]
        if (
            o < shop.no_operation
            and slots.saved[i].after == shop.no_operation
            and (step.units or slots.nodes[o].end != slots.saved[i].end)
        ):
            j = shop.jobs[shop.operations[o].job].carrier
            order = walk.orders[j]
            if order.seen != walk.tally[0].moves:
                order.new_cost, order.new_end = _order_cost(shop, slots, walk, regime, j)
                order.seen, walk.touched[touched], touched = walk.tally[0].moves, j, touched + 1
                harm += order.new_cost - order.cost
    return touched, harm


@subroutine
def _order_cost(shop: Shop, slots: Slots, walk: _Walk, regime: _Regime, j: int) -> tuple[float, int]:
    """With its end."""
    order, last, units, total, dearest = walk.orders[j], 0, 0, 0.0, 0.0
    for lot in range(order.first_lot, order.stop):
        node = slots.nodes[shop.lots[lot].first_operation + shop.lots[lot].steps - 1]
        if node.window > 0:
            size, cost = size_of(slots, lot), order.flow * node.end + order.late * max(0, node.end - order.due)
            cost += _PRESSURE * shop.prices.makespan / walk.rate * max(0, node.end - regime.deadline)
            last, units, total, dearest = max(last, node.end), units + size, total + size * cost, max(dearest, cost)
    return dearest + _EACH_UNIT * (total / max(1, units) - dearest), last


@inline
def _keep_if_best(shop: Shop, slots: Slots, walk: _Walk) -> None:
    tally, cost, makespan = walk.tally[0], 0.0, 0
    for order in walk.orders:
        cost += order.flow * order.end + order.late * max(0, order.end - order.due)
        makespan = max(makespan, order.end)
    cost += (shop.prices.makespan * makespan + cost_of_changes(walk.charges, tally.changed)) / walk.rate
    if cost < tally.best:
        tally.best, tally.gains = cost, tally.gains + 1
        keep(slots, walk.best_nodes, walk.best_sizes)
