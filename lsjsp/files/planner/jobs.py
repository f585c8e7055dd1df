"""From the rows that describe a job to the job."""

from typing import Any

from lsjsp.files.account import Account
from lsjsp.files.planner.drafts import Draft
from lsjsp.files.planner.quantities import left_to_make, with_scrap
from lsjsp.files.planner.routes import RouteReader
from lsjsp.files.planner.row_values import factor
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Row
from lsjsp.model.errors import at, show
from lsjsp.model.instance import Job


def make_job(draft: Draft, ordered: int, routes: RouteReader, scale: Timescale, account: Account) -> Job | None:
    """None if nothing is to be made. The draft keeps the steps that are left. Without `max_lots`, that is 1 for now."""
    left, steps = left_to_make(draft, ordered, account)
    draft.steps = steps
    if not left:
        account.note("skipped for a quantity of 0: ", show(draft.name))
        return None
    rules: dict[str, Any] = {n: draft.value(n, Row.count) for n in ("min_lot_size", "max_lot_size", "lot_multiple")}
    if pallet := draft.value("pallet", Row.count):
        rules |= {name: rules[name] or pallet for name in ("max_lot_size", "lot_multiple")}
    route, wait = routes.read(draft.name, steps)
    rules["release"] = (draft.value("release", lambda row, column: scale.moment(row, column, False)) or 0) + wait
    rules["due"] = draft.value("due", lambda row, column: scale.moment(row, column, True))
    rules["weight"] = draft.value("weight", factor)
    rules["part"] = draft.part if draft.part != draft.name else None
    demand, lots = with_scrap(draft, steps, left, account), draft.value("max_lots", Row.count)
    with at(f"{steps[0].table.place}, job {show(draft.name)}"):
        return Job(draft.name, demand, lots or 1, route, **{k: v for k, v in rules.items() if v is not None})
