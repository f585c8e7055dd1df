"""Building a schedule one operation at a time, for an agent that chooses each."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed
from lsjsp.solvers.core.decoding.appending import arrival_of, clear_timetable, place_on_option, try_option
from lsjsp.solvers.core.decoding.material import SHORT
from lsjsp.solvers.core.decoding.timetable import Timetable, new_timetable
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.base import tiny_start

OPERATION, START, END, SETUP, EXCESS = range(OFFER_COLUMNS := 5)
NOTHING = -1


@kernel
def dispatch_one(shop: Shop, table: Timetable, sizes: Array, done: Array, offers: Array, option: int) -> None:
    """Place the operation that an option offers, or begin afresh if that is `NOTHING`. Then write the new offers.

    A job's used lots must come first, and pass each stage in turn. `done` counts those that have passed it. An offer
    is a row for each option, whose operation is `NOTHING` if no lot waits for it.
    """
    if option == NOTHING:
        clear_timetable(shop, table)
        for stage in range(len(done)):
            done[stage] = 0
    else:
        operation = offers[option, OPERATION]
        size = sizes[shop.operations[operation].lot]
        arrival = arrival_of(shop, operation, size, sizes, table)[0]
        place_on_option(shop, operation, option, size, arrival, table)
        done[shop.operations[operation].stage] += 1

    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        first_lot = shop.lots[job.first_lot]
        first_stage = signed(shop.operations[first_lot.first_operation].stage)
        for step in range(first_lot.steps):
            stage = first_stage + step
            lot = signed(job.first_lot) + done[stage]
            has_lot = done[stage] < done[stage - 1] if step else done[stage] < job.lots and sizes[lot] > 0
            operation = signed(shop.lots[lot].first_operation) + step if has_lot else NOTHING
            _write_offers(shop, table, sizes, offers, stage, operation)


@inline
def _write_offers(shop: Shop, table: Timetable, sizes: Array, offers: Array, stage: int, operation: int) -> None:
    size = 0
    arrival = SHORT
    if operation != NOTHING:
        size = sizes[shop.operations[operation].lot]
        arrival = arrival_of(shop, operation, size, sizes, table)[0]
    first = shop.stages[stage].first_option
    for option in range(first, first + shop.stages[stage].options):
        offers[option, OPERATION] = NOTHING if arrival == SHORT else operation
        if arrival != SHORT:
            start, end, excess, setup = try_option(shop, operation, option, size, arrival, table)
            offers[option, START] = start
            offers[option, END] = end
            offers[option, SETUP] = setup
            offers[option, EXCESS] = excess


def warm_up_stepping() -> None:
    """Compile the kernel."""
    shop, start, _ = tiny_start()
    offers = np.zeros((len(shop.options), OFFER_COLUMNS), np.int64)
    dispatch_one(shop, new_timetable(shop), start.sizes, np.zeros(len(shop.stages), np.int64), offers, NOTHING)
