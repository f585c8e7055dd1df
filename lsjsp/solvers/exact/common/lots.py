"""The lots of an exact model: their sizes, and the rules on them. A job's used lots come first."""

from typing import NamedTuple

from lsjsp.model.ticks.routes import Route
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.common.sums import Model, Sum, total
from lsjsp.solvers.exact.scaling import Scale


class Lot(NamedTuple):
    """The variables of one lot."""

    size: Sum
    used: Sum  # a binary, or the constant 1 for a lot that the job cannot do without
    largest: int  # the upper bound of the size


def add_lots(model: Model, run: Run, scale: Scale, job: int, hinted_sizes: list[int]) -> list[Lot]:
    """Add the lots into which a job's demand is split, and return them."""
    route = run.ticks.routes[job]
    largest = int(run.shop.jobs["largest_lot"][job])
    fewest = int(run.shop.jobs["fewest_lots"][job])
    lots: list[Lot] = []
    for number, hint in enumerate(hinted_sizes, 1):
        name = f"{job + 1}_{number}"
        size = model.variable(f"size_{name}", 0, largest, hint, unit=scale.lot_unit(largest))
        used = Sum(constant=1) if number <= fewest else model.binary(f"used_{name}", hint > 0)
        model.require(size >= route.smallest_lot * used)
        model.require(size <= largest * used)
        if lots:
            model.require(used <= lots[-1].used)
        lots.append(Lot(size=size, used=used, largest=largest))
    model.equate(total(lot.size for lot in lots), route.demand)
    if route.lot_multiple > 1 and route.max_lots > 1:
        _require_multiples(model, scale, job, route, lots)
    if run.ticks.rules.has_equal_lots:
        top_size = model.variable(f"largest_{job + 1}", 0, largest, max(hinted_sizes), unit=scale.lot_unit(largest))
        for lot in lots:
            model.require(lot.size <= top_size)
            model.require(lot.size >= top_size - route.lot_multiple, lot.used)
    return lots


def _require_multiples(model: Model, scale: Scale, job: int, route: Route, lots: list[Lot]) -> None:
    """Make every size a number of whole packs. One lot also carries what those leave of the demand."""
    remainder = route.demand % route.lot_multiple
    odd_lot_count = 1 if remainder else 0
    odd_flags = []
    for number, lot in enumerate(lots, 1):
        name = f"{job + 1}_{number}"
        hinted_packs, hinted_remainder = divmod(model.hint_of(lot.size), route.lot_multiple)
        most_packs = lot.largest // route.lot_multiple
        packs = model.variable(f"packs_{name}", 0, most_packs, hinted_packs, unit=scale.lot_unit(most_packs))
        is_odd = model.variable(f"odd_{name}", 0, odd_lot_count, hinted_remainder > 0)
        model.equate(lot.size, route.lot_multiple * packs + remainder * is_odd)
        odd_flags.append(is_odd)
    model.equate(total(odd_flags), odd_lot_count)
