"""Building a rough-cut capacity plan: a sequence of whole orders, and one machine for each of their steps.

An order is a job with all its lots, and a stage is one step of one order. The plan's times are read on the shop's
clock, which is the working time of a mean machine, and so stops when the machines do.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import FLOAT, INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.clock import ShopClock
from lsjsp.solvers.core.shop.narrowing import lots_used
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters

_OPTION = record(
    work=FLOAT,  # of all the order's lots; infinite if the machine cannot take them
    lot_time=FLOAT,  # of one lot, with its transfer
    earliest_end=FLOAT,  # in an empty shop
    machine=INDEX,
    is_outside=INDEX,  # then it adds nothing to its machine's load
)
_ORDER = record(
    flow_price=FLOAT,
    late_price=FLOAT,
    due=FLOAT,
    deadline_price=FLOAT,
    deadline=FLOAT,
    new_end=FLOAT,  # in the pricing of the next number
    priced_in=INTEGER,
    first_stage=INDEX,
    stop_stage=INDEX,
    first_wait=INDEX,
    stop_wait=INDEX,
)
_WAIT = record(supplier=INDEX, is_for_all=INDEX)  # for another order: for all its units, or for each lot's share
_STATE = record(cost=FLOAT, best_cost=FLOAT, pricings=INTEGER)


@by_reference
class Plan(NamedTuple):
    """A plan comes with all else that its annealing writes, since kernels allocate nothing."""

    options: Array  # numbered as the shop's
    orders: Array
    waits: Array  # order by order
    order_of_stage: Array
    true_times: Array  # at each multiple of `reading_interval` on the shop's clock
    sequence: Array  # of the orders
    place: Array  # in the sequence, by order
    choice: Array  # each stage's option
    stage_ends: Array
    checkpoints: Array  # before each place: the machines' loads, then the cost and the makespan so far
    running_totals: Array  # one such row, as scratch
    best_sequence: Array
    best_choice: Array
    state: Array  # one record
    reading_interval: float
    mean_lot_time: float
    makespan_price: float
    machine_end_price: float


def unpriced_state() -> Array:
    """Return the state of a plan that has yet to be priced."""
    return np.array([(np.inf, np.inf, 0)], _STATE)


def new_plan(
    ticks: Ticks, shop: Shop, sizes: Array, known_makespan: int, rate: float, parameters: RoughCutParameters
) -> Plan:
    """Return a plan with each step on its quickest machine, and the orders by due date or else by earliest completion.

    `sizes` are the lots that the orders will have, and a unit of time costs about `rate`.
    """
    reading_count = max(parameters.fewest_readings, parameters.readings_per_order * len(shop.jobs))
    clock = ShopClock(ticks, known_makespan, parameters.samples_per_reading * reading_count)
    reading_interval = clock.last_reading / reading_count
    first_of_stage = np.unique(shop.operations["stage"][:-1], return_index=True)[1]
    stage_ops = shop.operations[first_of_stage]
    options, choice = _new_options(ticks, shop, stage_ops, sizes, clock, parameters)
    orders = _new_orders(shop, stage_ops, parameters.order_end_weight * rate)
    orders["deadline_price"] = parameters.deadline_weight * rate
    waits = _link_orders(ticks, orders)

    earliest_completions = clock.time_at(options["earliest_end"][choice[orders["stop_stage"] - 1]])
    due_dates = np.where(orders["late_price"] > 0, orders["due"], 0)
    sequence = _suppliers_first(ticks, np.minimum(np.maximum(earliest_completions, due_dates), orders["deadline"]))
    first_checkpoint = np.append(clock.reading_at(shop.machines["free"]), [0.0, 0.0])
    machine_end_weight = parameters.machine_end_weight_by_job if shop.prices.by_job else parameters.machine_end_weight
    in_house = choice[options["is_outside"][choice] == 0]
    return Plan(
        options=options,
        orders=orders,
        waits=waits,
        order_of_stage=stage_ops["job"].copy(),
        true_times=clock.time_at(np.arange(reading_count + 1) * reading_interval),
        sequence=sequence,
        place=np.zeros_like(sequence),
        choice=choice,
        stage_ends=np.zeros(len(choice)),
        checkpoints=np.tile(first_checkpoint, (len(orders) + 1, 1)),
        running_totals=first_checkpoint,
        best_sequence=sequence.copy(),
        best_choice=choice.copy(),
        state=unpriced_state(),
        reading_interval=reading_interval,
        mean_lot_time=float(options["lot_time"][in_house if len(in_house) else choice].mean()),
        makespan_price=float(shop.prices.makespan),
        machine_end_price=machine_end_weight * rate,
    )


def _new_orders(shop: Shop, stage_ops: Array, end_price: float) -> Array:
    first_stages = np.flatnonzero(stage_ops["before"] == shop.no_operation)
    priced_jobs = shop.jobs[shop.jobs["carrier"]]
    orders = np.zeros(len(shop.jobs), _ORDER)
    orders["first_stage"] = first_stages
    orders["stop_stage"] = np.append(first_stages[1:], len(stage_ops))
    orders["flow_price"] = priced_jobs["flow_price"] + end_price
    orders["late_price"] = priced_jobs["tardiness_price"]
    orders["due"] = priced_jobs["due"]
    orders["deadline"] = priced_jobs["deadline"]
    return orders


def _link_orders(ticks: Ticks, orders: Array) -> Array:
    """Return what the orders wait for, and tell each its range of that."""
    by_order = [
        [(supplier, link.units == 0) for link in route.links for supplier in link.suppliers] for route in ticks.routes
    ]
    counts = [len(waits) for waits in by_order]
    orders["stop_wait"] = np.cumsum(counts)
    orders["first_wait"] = orders["stop_wait"] - counts
    return np.array([wait for waits in by_order for wait in waits], _WAIT)


def _suppliers_first(ticks: Ticks, dates: Array) -> Array:
    """Return the orders by these dates, but each before all those that wait for it."""
    places = np.argsort(np.argsort(dates, kind="stable")).astype(float)
    for taker in reversed(ticks.suppliers_first):
        for link in ticks.routes[taker].links:
            places[link.suppliers] = np.minimum(places[link.suppliers], places[taker] - 0.5)
    return np.argsort(places, kind="stable").astype(INDEX)


def _new_options(
    ticks: Ticks, shop: Shop, stage_ops: Array, sizes: Array, clock: ShopClock, parameters: RoughCutParameters
) -> tuple[Array, Array]:
    """Return the plan's options, and the quickest of each stage. `stage_ops` has one operation of each stage."""
    stage = np.repeat(np.arange(len(shop.stages)), shop.stages["options"])  # by option, as are the next three
    machine = shop.options["machine"]
    ops = stage_ops[stage]
    lot_count = lots_used(shop, sizes)[ops["job"]]
    setup_count = 1 if shop.has_setup_families else lot_count
    work = shop.options["rate"] * shop.jobs["demand"][ops["job"]] + shop.options["setup"] * setup_count
    if shop.has_changeovers:
        work += np.median(shop.changeover, axis=1)[machine, ops["owner"]]
    waste_factor = 1 + parameters.window_waste if shop.must_fit_windows else 1
    work = (work + 1) * waste_factor / clock.machine_speeds[machine]
    is_outside = shop.machines["is_outside"][machine] > 0
    cycles = -(
        -shop.jobs["demand"][ops["job"]] // (lot_count * shop.options["units_per_cycle"])
    )  # of one lot, rounded up
    lead_time = (shop.options["unit_time"] * cycles + shop.options["setup"]) / clock.machine_speeds[machine]
    work = np.where(is_outside, lead_time, work)

    # The lag before an order's first stage is its release, and that before any other is a transfer.
    is_first_stage = stage_ops["before"] == shop.no_operation
    releases = clock.reading_at(stage_ops["lag"][is_first_stage])
    transfers = np.where(is_first_stage, 0.0, clock.advance_during(stage_ops["lag"]))

    options = np.zeros(len(shop.options), _OPTION)
    options["machine"] = machine
    options["work"] = np.where(_is_unusable(ticks, shop, stage, ops["job"], sizes), np.inf, work)
    options["is_outside"] = is_outside
    options["lot_time"] = options["work"] / np.where(is_outside, 1, lot_count) + transfers[stage]
    quickest = np.lexsort((options["lot_time"], stage))[shop.stages["first_option"]].astype(INDEX)

    # A stage can begin once one lot has passed all its order's earlier stages, each on its quickest machine.
    lot_times = options["lot_time"][quickest]
    running_sum = np.cumsum(lot_times) - lot_times
    earliest_starts = running_sum + (releases - running_sum[is_first_stage])[stage_ops["job"]]
    options["earliest_end"] = earliest_starts[stage] + options["work"]
    return options, quickest


def _is_unusable(ticks: Ticks, shop: Shop, stage: Array, job: Array, sizes: Array) -> Array:
    """Return by option whether its machine never opens, or has no window for a lot that another machine can take."""
    longest_windows = np.array([ticks.windows(machine).longest for machine in range(shop.machine_count)])
    longest_window = longest_windows[shop.options["machine"]]
    never_opens = longest_window == 0
    if not shop.must_fit_windows:
        return never_opens
    largest_lot = np.maximum.reduceat(sizes, shop.jobs["first_lot"].astype(np.int64))[job]
    is_too_short = shop.options["rate"] * largest_lot + shop.options["setup"] > longest_window
    is_too_short &= shop.machines["is_outside"][shop.options["machine"]] == 0
    fits_nowhere = np.logical_and.reduceat(is_too_short | never_opens, shop.stages["first_option"])
    return never_opens | (is_too_short & ~fits_nowhere[stage])
