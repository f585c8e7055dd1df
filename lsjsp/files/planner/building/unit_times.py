"""What a processing time is for: one unit, a cycle, a lot, the order, or a base quantity."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from lsjsp.files.account import setting
from lsjsp.files.headers import HOUR, Basis, Match
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.drafts import Draft
from lsjsp.files.planner.record import agreed
from lsjsp.files.planner.schema import RoutingRecord, Work
from lsjsp.files.vocabulary import contains, mentions, remembered
from lsjsp.model import limits
from lsjsp.model.errors import show

WHOLE_LOT = limits.DEMAND
"""A cycle of so many units holds any lot."""

_LONG_STEP = 40 * HOUR  # if most steps take longer, their times may be for whole orders


class Cycle(NamedTuple):
    """A machine takes an exact `time` for each cycle of up to so many `units`."""

    time: Fraction
    units: int = 1


class Quantities(NamedTuple):
    """A time may be for one of these quantities of a job. Each is 1 if none of its times is."""

    whole: int  # that of the routing itself, or else that of the order
    of_recipe: int  # the routing's own, if its times are taken to be for that and not for one unit


def quantities_of(draft: Draft, ordered: int, context: Context) -> Quantities:
    """Return the quantities that a job's times are for."""
    of_routing = agreed(draft.routing, "demand") if draft.order else None
    timed = [record for record in draft.route if isinstance(record.values.get("unit_time"), Work)]
    has_totals = any(_basis(record, context) is Basis.ORDER for record in timed)
    is_recipe = _is_recipe(draft, of_routing, ordered, timed, context)
    return Quantities(
        whole=(of_routing or ordered) if has_totals else 1, of_recipe=of_routing if of_routing and is_recipe else 1
    )


def _is_recipe(
    draft: Draft, of_routing: int | None, ordered: int, timed: Sequence[RoutingRecord], context: Context
) -> bool:
    """Tell whether the times of a routing are for its own quantity, beside which its order has another."""
    first = draft.route[0]
    time_per = context.options.time_per
    if time_per == Basis.BASE_QUANTITY and not first.table.has("base_quantity"):
        if not of_routing:
            fix = f"add {setting('columns.base_quantity', 'HEADER')}"
            raise first.error("unit_time", f"the time is for a base quantity, but the routing has none; {fix}")
        return True
    if not draft.order or not of_routing:
        return False
    if of_routing == 1 or time_per or any(map(_stated_basis, timed)):
        context.account.note(f"the quantities are those of {draft.order.table.sheet.label}, not those of the routings")
        return False
    header = show(first.table.header("demand").text)
    is_in_one_file = draft.order.table.sheet.path == first.table.sheet.path
    if is_in_one_file and not first.table.has("order", "job") and draft.order.has("order", "job"):
        what = f"times are read as those for the routing's own {header}, and not for one unit"
        context.account.guess("time_per.recipe", what, otherwise="add instance.time_per=unit")
        return True
    if of_routing != ordered:
        what = f"times are read as those for one unit, and not for the routing's own {header}"
        context.account.guess("time_per.unit", what, otherwise="add instance.time_per=base_quantity")
    return False


def cycle_of(record: RoutingRecord, quantities: Quantities, context: Context) -> Cycle:
    """Return the cycle that a row's processing time amounts to."""
    work: Work = record.need("unit_time")
    basis = _basis(record, context)
    units = max(1, record.units_per_cycle or 1)
    if basis is Basis.LOT:
        return Cycle(work.length, units if units > 1 else WHOLE_LOT)
    pieces = quantities.whole if basis is Basis.ORDER else record.base_quantity or quantities.of_recipe
    if units == 1:
        return Cycle(work.length / pieces)
    time_header, units_header = record.title("unit_time"), record.title("units_per_cycle")
    are_own_names = record.column("unit_time").match is record.column("units_per_cycle").match is Match.EXACT
    if (
        pieces > 1
        or work.unit.rate
        or work.unit.basis
        or context.options.time_per
        or (contains("piece", time_header) and not are_own_names)
    ):
        context.account.note(
            f"{show(time_header)} is for single units, so a cycle takes as long as all of its {show(units_header)}"
        )
        return Cycle(work.length / pieces * units, units)
    match = record.column("units_per_cycle").match
    if match.is_rare or not (match.is_certain or contains("cycle", time_header)):
        what = f"{show(time_header)} is read as the time for all the units under {show(units_header)} together"
        context.account.guess("cycles", what, otherwise="add instance.time_per=unit")
    return Cycle(work.length, units)


def _basis(record: RoutingRecord, context: Context) -> Basis:
    """Return what a row's time is for. The row's own word goes first, then the user's, then the header's."""
    work: Work = record.need("unit_time")
    header = record.column("unit_time").header
    if record.fixed:
        return Basis.LOT
    if work.unit.basis and work.unit.basis is not header.unit.basis:
        return work.unit.basis
    if context.options.time_per:
        return Basis(context.options.time_per)
    hinted = _hinted_basis(header.text)
    if work.unit.basis or hinted in (None, Basis.UNIT):
        return work.unit.basis or Basis.UNIT
    assert hinted
    what = f"{show(header.text)} is read as the time for the whole {hinted}"
    if mentions("total", header.text) and (record.column("unit_time").is_given or mentions("run", header.text)):
        context.account.note(what)
    else:
        context.account.guess("time_per.whole", what, otherwise="add instance.time_per=unit")
    return hinted


@remembered
def _hinted_basis(header: str) -> Basis | None:
    """Return what the words of a header, such as Cycle time, Batch time or Total time, say that its times are for."""
    if contains("piece", header) or contains("cycle", header):
        return Basis.UNIT
    if mentions("lot", header):
        return Basis.LOT
    return Basis.ORDER if mentions("total", header) or mentions("whole_order", header) else None


def _stated_basis(record: RoutingRecord) -> bool:
    """Tell whether a row or its header says what its time is for."""
    work: Work = record.need("unit_time")
    says_so = _hinted_basis(record.column("unit_time").header.text)
    return bool(work.unit.basis or work.unit.rate or says_so or record.has("base_quantity", "fixed", "units_per_cycle"))


def doubt_times_per_unit(orders: Sequence[tuple[Draft, int]], context: Context) -> None:
    """Warn if times that do not say what they are for may be those of whole orders. Each draft has its quantity."""
    unstated = [
        (record, record.unit_time.length * quantity)
        for draft, quantity in orders
        if not (draft.order and draft.routing[0].has("demand"))  # of which `quantities_of` has told
        for record in draft.steps
        if quantity > 1 and record.unit_time and record.unit_time.length and not _stated_basis(record)
    ]
    if not unstated or context.options.time_per:
        return
    first = unstated[0][0]
    header = first.column("unit_time").header
    are_estimated_hours = (
        header.unit.seconds == HOUR and mentions("estimate", header.text) and first.table.has("demand")
    )
    are_long = median(length for _, length in unstated) * (context.scale.unit or 0) > _LONG_STEP
    if are_estimated_hours or are_long:
        what = f"{show(header.text)} is read as the time for one unit"
        context.account.guess(
            "time_per.one_unit", what, otherwise="add instance.time_per=order, or instance.time_per=lot"
        )
