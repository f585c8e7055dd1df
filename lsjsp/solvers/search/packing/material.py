"""Links between jobs in a packing: `after` and `needs`.

The time at which a lot's material is there is kept as the lag of its first operation. So a supplier that is late makes
its takers overrun, as a late step does to the next. A job's lots take the units by number, or in their order where
lots are variable.
"""

from lsjsp.solvers.core.compiled.jit import inline, signed, subroutine
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.log import disturb, is_log_full, save, size_after_move
from lsjsp.solvers.search.packing.state import Packing

_AFTER_ALL = 2**62


@subroutine
def supply_takers(shop: Shop, packing: Packing, supplier: int) -> None:
    """Renew the lags of the jobs that wait for one whose ends or sizes have changed."""
    job = shop.jobs[supplier]
    for link in range(job.first_taker, job.first_taker + job.takers):
        supply(shop, packing, signed(shop.links[link].taker))


@subroutine
def supply(shop: Shop, packing: Packing, taker: int) -> None:
    """Renew the lags of a job's lots, and disturb those that change."""
    job = shop.jobs[taker]
    if job.section > 0 or job.links == 0:  # a later step with variable lots has arcs to the one before
        return
    units = 0
    for lot in range(job.first_lot, job.first_lot + job.lots):
        size = size_after_move(packing, lot)
        units = packing.through[lot] if packing.has_variable_lots else units + size
        if size == 0:
            continue
        operation = shop.lots[lot].first_operation
        lag = shop.operations[operation].lag
        for link in range(job.first_link, job.first_link + job.links):
            lag = max(lag, _arrival(shop, packing, link, units))
        if lag != packing.nodes[operation].lag and not is_log_full(packing):
            save(packing, operation)
            packing.nodes[operation].lag = lag
            disturb(packing, operation)


@inline
def _arrival(shop: Shop, packing: Packing, number: int, units: int) -> int:
    """Return when a link has brought the material for so many of its taker's units."""
    link = shop.links[number]
    needed = link.fixed + link.units * units
    arrival = _AFTER_ALL
    while True:
        last_time, brought = _deliveries_before(shop, packing, number, arrival)
        if brought < needed:
            return 0 if arrival == _AFTER_ALL else arrival
        arrival = last_time


@inline
def _deliveries_before(shop: Shop, packing: Packing, number: int, moment: int) -> tuple[int, int]:
    """Return the time of a link's last delivery before a moment, and the units of all those deliveries."""
    link = shop.links[number]
    last_time = units = 0
    last_job = shop.jobs[shop.jobs[link.supplier].carrier]  # with work under way, several jobs supply together
    for lot in range(shop.jobs[link.supplier].first_lot, last_job.first_lot + last_job.lots):
        size = size_after_move(packing, lot)
        last_step = packing.nodes[shop.lots[lot].first_operation + shop.lots[lot].steps - 1]
        time = max(0, last_step.end) + link.lag  # its end is -1 if it has yet to be retimed
        if size > 0 and time < moment:
            last_time = max(last_time, time)
            units += size
    for k in range(link.first_arrival, link.first_arrival + link.arrivals):
        if shop.arrivals[k].time < moment:
            last_time = max(last_time, shop.arrivals[k].time)
            units += shop.arrivals[k].units
    return last_time, units
