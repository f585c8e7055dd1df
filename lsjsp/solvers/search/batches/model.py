"""A schedule as an order of batches: lots of one job and step that follow each other on one machine.

Work may pause. It is timed like the decoder's order of operations, but several times faster. Its calendars are written
out, each machine keeps its place in them, and the state between two batches is one short array. The decoder says what a
result is worth, since detached setups and the end of the calendars are only approximated here.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks import Ticks
from lsjsp.model.windows import FAR
from lsjsp.solvers.kernels.jit import Array, inline, lowest_bit, pick
from lsjsp.solvers.kernels.records import record
from lsjsp.solvers.kernels.shop import Shop
from lsjsp.solvers.kernels.solution import Solution, decode

BATCH = record("", "option lots")  # a bit for each of its job's lots. One without any is a spare
MOST_LOTS = 32
_HORIZON, _MOST_WINDOWS = 3, 200_000  # makespans of the start; and over all machines
# `again` is the setup of each later lot. The others are places in a state.
_OPTION = record(
    "unit setup again lag cycle",
    "job machine stage owner family configuration ready latest free",
    "cost lot_cost",
)
_WINDOW = record("open close", "")
_JOB = record("", "carrier", "flow late release due finished")
WINDOW, LAST = 1, 2  # of a machine, from the place in a state that has when it is free


class Model(NamedTuple):
    """A state has when each lot is at hand, each job's latest end, and three numbers for each machine."""

    options: Array  # the shop's, and then one for what each machine ran last
    windows: Array
    jobs: Array
    first_state: Array
    changeover: Array
    reconfiguration: Array
    families: bool
    seqdep: bool
    reconfigured: bool
    cycles: bool
    lead: int  # 1 if setups are detached
    makespan: float  # prices, as is the next
    setup: float


def takes_batches(ticks: Ticks, shop: Shop, start: Solution) -> bool:
    windows = sum(ticks.windows(m).how_many(_HORIZON * start.makespan) for m in range(shop.machines))
    return (
        not (shop.coupled or shop.fits or start.excess)
        and shop.jobs["lots"].max() <= MOST_LOTS
        and windows <= _MOST_WINDOWS
    )


def first_operations(shop: Shop) -> Array:
    """Of each option's stage."""
    return np.unique(shop.ops["stage"][:-1], return_index=True)[1].repeat(shop.stages["options"])


def new_model(ticks: Ticks, shop: Shop, start: Solution, costs: Array) -> Model:
    """`costs` has what a unit of work costs on each machine, beside the objective."""
    given, ops, lots, count = shop.options, shop.ops[first_operations(shop)], len(shop.lots), len(shop.jobs)
    options = np.zeros(len(given) + shop.machines, _OPTION)
    own, before = options[: len(given)], options[len(given) :]
    for name in ("unit", "setup", "cycle", "machine", "configuration"):
        own[name] = given[name]
    for name in ("job", "stage", "owner", "family"):
        own[name] = ops[name]
    own["again"] = given["setup"] * (ticks.rules.setups == "every_lot")
    own["again"] += shop.changeover[given["machine"], ops["owner"], ops["owner"]] if shop.seqdep else 0
    own["lag"], own["lot_cost"] = (
        ops["lag"] * (ops["before"] != shop.none),
        shop.prices.lot * (ops["before"] == shop.none),
    )
    own["ready"], own["latest"] = shop.jobs["first_lot"][ops["job"]], lots + ops["job"]
    own["free"], own["cost"] = lots + count + 3 * given["machine"], (costs + shop.by_machine["busy"])[given["machine"]]
    before["owner"], before["family"] = shop.ops["owner"][-1], shop.by_machine["family"]

    horizon = _HORIZON * start.makespan
    spans = [[*ticks.windows(m).until(horizon), (2 * horizon, FAR)] for m in range(shop.machines)]
    windows = np.array([span for own_spans in spans for span in own_spans], _WINDOW)
    machines = shop.by_machine["free"], np.cumsum([0, *map(len, spans[:-1])]), len(given) + np.arange(shop.machines)
    state = np.concatenate([_arrivals(shop, start.sizes), np.zeros(count, np.int64), np.transpose(machines).ravel()])
    jobs = np.zeros(count, _JOB)
    for name in _JOB.names or ():
        jobs[name] = shop.jobs[name]
    rules = (
        ticks.rules.setups != "every_lot",
        shop.seqdep,
        shop.reconfigured,
        shop.cycles,
        int(shop.detached),
    )
    prices = float(shop.prices.makespan + shop.by_machine["idle"].sum()), float(shop.prices.setup)
    return Model(options, windows, jobs, state, shop.changeover, shop.reconfiguration, *rules, *prices)


def _arrivals(shop: Shop, sizes: Array) -> Array:
    times = shop.ops["lag"][shop.lots["first_op"]].copy()
    for job in shop.jobs[shop.jobs["arrivals"] > 0]:
        lots, arrivals = slice(job["first_lot"], job["first_lot"] + job["lots"]), shop.arrivals[job["first_arrival"] :]
        times[lots] = arrivals["time"][arrivals["units"].cumsum().searchsorted(sizes[lots].cumsum())]
    return times


def batches_of(shop: Shop, solution: Solution) -> Array:
    """One for each stage, in the place and on the machine of its first lot."""
    ops = shop.ops[solution.order]
    firsts = np.sort(np.unique(ops["stage"], return_index=True)[1])
    bits = np.bincount(ops["stage"], 2.0 ** (ops["lot"] - shop.jobs["first_lot"][ops["job"]]))
    batches = np.zeros(len(firsts), BATCH)
    batches["option"], batches["lots"] = solution.choice[solution.order[firsts]], bits[ops["stage"][firsts]]
    return batches


def solution_of(shop: Shop, batches: Array, sizes: Array) -> Solution:
    at, number = np.nonzero(batches["lots"][:, None] >> np.arange(MOST_LOTS, dtype=np.uint32) & 1)
    firsts, choice = first_operations(shop)[batches["option"][at]], shop.ops["option"].copy()
    order = firsts + number * shop.lots["steps"][shop.ops["lot"][firsts]]
    choice[order] = batches["option"][at]
    return decode(shop, order, sizes.copy(), choice)


@inline
def place(model: Model, number: int, lots: int, sizes: Array, state: Array) -> float:
    """A batch on that option. Returns what it costs, wherever it stands."""
    own, windows = model.options[number], model.windows
    previous = model.options[np.uint64(state[own.free + np.uint64(LAST)])]
    setup = pick(model.families and previous.family == own.family, 0, own.setup)
    if model.seqdep:
        setup += model.changeover[own.machine, previous.owner, own.owner]
    if model.reconfigured:
        setup += model.reconfiguration[previous.configuration, own.configuration]
    end, w, setups, busy, count = state[own.free], np.uint64(state[own.free + np.uint64(WINDOW)]), 0, 0, 0
    while lots:
        lot, lots = own.ready + np.uint64(lowest_bit(lots)), lots & (lots - 1)
        length = setup + own.unit * ((sizes[lot] + own.cycle - 1) // own.cycle if model.cycles else sizes[lot])
        begin = max(end, state[lot] + own.lag - model.lead * setup)
        end = max(begin, windows[w].open) + length
        while end > windows[w].close:
            w += np.uint64(1)
            if begin >= windows[w - np.uint64(1)].close:
                end = max(begin, windows[w].open) + length
            else:
                end += windows[w].open - windows[w - np.uint64(1)].close
        state[lot], setups, busy, count, setup = end, setups + setup, busy + length, count + 1, own.again
    state[own.free], state[own.free + np.uint64(WINDOW)], state[own.free + np.uint64(LAST)] = end, w, number
    state[own.latest] = max(state[own.latest], end)
    return own.cost * busy + model.setup * setups + own.lot_cost * count
