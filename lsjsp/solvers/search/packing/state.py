"""A packing: a schedule in which every operation names its window, and may overrun it at a price.

An operation that overruns is charged, and cut off at the window's end, like the time warp of vehicle routing. No delay
then crosses a window, so a move is priced by retiming a handful of operations. A lot that is one unit too large costs
one unit, and not a whole shift.
The time by which an operation misses its deadline, or waits too long, counts as an overrun too.

An outside machine has one window that never closes, in which operations do not wait for each other.
Each machine's operations form a ring with one anchor. Anchors and unused operations are in the empty window 0.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution, decode
from lsjsp.solvers.core.shop.arrays import Shop, lags_for, processing_times
from lsjsp.solvers.core.shop.features import Rule, rules_of
from lsjsp.solvers.search.packing.bookings import Bookings, new_bookings
from lsjsp.solvers.search.packing.parameters import PackingParameters
from lsjsp.solvers.search.packing.windows import WorkingTime, new_windows

_NODE = record(
    begin=INTEGER,  # of its setup
    end=INTEGER,
    work=INTEGER,
    setup=INTEGER,  # of its option, before any changeover
    lag=INTEGER,  # its transfer; at a first step, when its job is released and its material is there
    overrun=INTEGER,
    charge=FLOAT,  # for the overrun
    penalty=FLOAT,  # for its work on a busy machine
    window=INDEX,
    previous=INDEX,  # in its machine's ring
    next=INDEX,
    before=INDEX,  # on its route
    after=INDEX,
    kind=INDEX,  # what the next setup depends on: its job, or its family
    machine=INDEX,
    option=INDEX,
)
_MOVE = record(
    saved_nodes=INTEGER,
    saved_lots=INTEGER,
    pending=INTEGER,  # operations that have to be retimed
    overrun=INTEGER,  # of the whole packing
    giver=INTEGER,  # `units` go from this lot to the `taker` if the move is accepted
    taker=INTEGER,
    units=INTEGER,
    cost=FLOAT,
    limit=FLOAT,  # a move that seems to cost more is not tried
)
_SAVED_LOT = record(lot=INTEGER, units=INTEGER, through=INTEGER)
_LOG_ENTRIES = 2048
MOST_STEPS_CARRIED = 8  # with variable lots: the steps to either side that a move carries on to


@by_reference
class Packing(NamedTuple):
    """The state of the search, and the log with which the move in hand is undone."""

    nodes: Array  # the operations, `no_operation`, and then the anchors
    sizes: Array
    through: Array  # with variable lots, by lot: its job's units up to its own last one
    windows: Array
    first_window: Array  # by machine, and one more
    time: WorkingTime
    bookings: Bookings
    work_penalty: Array  # by machine
    move: Array  # one record
    saved_nodes: Array
    saved_operations: Array  # whose nodes those are
    saved_lots: Array
    pending: Array
    parameters: PackingParameters
    has_variable_lots: bool
    has_links_between_jobs: bool
    has_waits: bool


def new_packing(
    ticks: Ticks,
    shop: Shop,
    start: Solution,
    parameters: PackingParameters,
    work_penalty: Array,
    horizon: int,
    segment_length: int,
) -> Packing:
    """Put each operation into the window that holds its middle in `start`. The times are left for `retime_all`.

    `shop` must have the options of `start`.
    """
    nodes = _new_nodes(shop, start)
    windows, first_window, time = new_windows(ticks, horizon, segment_length)
    middles = (start.start - start.setup * shop.has_detached_setups + start.end) // 2
    for machine, opens in enumerate(np.split(windows["open"], first_window)[1:-1]):
        queue = start.order[shop.operations["machine"][start.order] == machine]
        places = (np.searchsorted(opens, middles[queue], "right") - 1).clip(0)
        nodes["window"][queue] = first_window[machine] + places
        ring = np.append(len(shop.operations) + machine, queue)
        nodes["next"][ring] = np.roll(ring, -1)
        nodes["previous"][ring] = np.roll(ring, 1)

    running_total = start.sizes.cumsum()
    before_job = (running_total - start.sizes)[shop.jobs["first_lot"][shop.lots["job"]]]
    has_variable_lots = Rule.VARIABLE_LOTS in rules_of(ticks)
    lots_in_a_move = (2 * MOST_STEPS_CARRIED + 1) * (int(shop.jobs["lots"].max()) + 4) if has_variable_lots else 0
    log_length = _LOG_ENTRIES + 64 * int(shop.lots["steps"].max()) + 8 * lots_in_a_move
    return Packing(
        nodes=nodes,
        sizes=start.sizes.copy(),
        through=running_total - before_job,
        windows=windows,
        first_window=first_window,
        time=time,
        bookings=new_bookings(ticks, shop, start, horizon, log_length),
        work_penalty=work_penalty,
        move=np.zeros(1, _MOVE),
        saved_nodes=np.zeros(log_length, _NODE),
        saved_operations=np.zeros(log_length, INDEX),
        saved_lots=np.zeros(2 * lots_in_a_move, _SAVED_LOT),
        pending=np.zeros(log_length, INDEX),
        parameters=parameters,
        has_variable_lots=has_variable_lots,
        has_links_between_jobs=Rule.LINKS_BETWEEN_JOBS in rules_of(ticks),
        has_waits=shop.has_waits,
    )


def _new_nodes(shop: Shop, start: Solution) -> Array:
    nodes = np.zeros(len(shop.operations) + shop.machine_count, _NODE)
    operations, anchors = np.split(nodes, [len(shop.operations)])
    for name in ("setup", "before", "after", "machine", "option"):
        operations[name] = shop.operations[name]
    operations["work"] = processing_times(shop, shop.operations["option"], start.sizes)
    operations["kind"] = shop.operations["owner" if shop.has_changeovers else "family"]
    anchors["end"] = shop.machines["free"]
    anchors["kind"] = operations["kind"][-1] if shop.has_changeovers else shop.machines["family"]

    # With variable lots each step is a job, and the transfer to it is the lag of its link.
    links = shop.links[shop.jobs["section"][shop.links["taker"]] > 0]
    link_lags = np.full(len(shop.jobs) + 1, -1)
    link_lags[links["taker"]] = links["lag"]
    lags = link_lags[shop.operations["job"]]
    operations["lag"] = np.where(lags < 0, lags_for(shop, start.sizes), lags)
    return nodes


def solution_of(shop: Shop, windows: Array, nodes: Array, sizes: Array) -> Solution:
    """Decode the order in which a packing's operations end; or begin, where they take material or resources then."""
    following = nodes["next"].tolist()
    used = []
    for anchor in range(shop.no_operation + 1, len(nodes)):
        operation = following[anchor]
        while operation != anchor:
            used.append(operation)
            operation = following[operation]
    order = np.array(used, INDEX)
    times = nodes["end"]
    if shop.is_coupled:
        lot_is_taken = nodes["end"] - nodes["work"] if shop.has_detached_setups else nodes["begin"]
        times = np.minimum(times, lot_is_taken)
    order = order[np.lexsort((windows["open"][nodes["window"][order]], times[order]))]
    return decode(shop, order, sizes, nodes["option"][: len(shop.operations)])
