"""From the rows that describe a job to the job."""

from dataclasses import dataclass
from typing import Any

from lsjsp.files.account import Account
from lsjsp.files.planner.drafts import Draft
from lsjsp.files.planner.progress import Progress
from lsjsp.files.planner.quantities import left_to_make, with_scrap
from lsjsp.files.planner.routes import RouteReader
from lsjsp.files.planner.row_values import factor
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import flag_of
from lsjsp.model.errors import at, show
from lsjsp.model.shop.job import Job


@dataclass(frozen=True)
class JobMaker:
    """A job is what is left to make, if all its units are at one step. Otherwise, or if the shop is to stay `whole`,
    it has all its units and steps, and `progress` learns how far they have come.
    """

    routes: RouteReader
    scale: Timescale
    progress: Progress
    account: Account
    whole: bool

    def __call__(self, draft: Draft, ordered: int) -> Job | None:
        """None if nothing is to be made. The draft keeps the steps that the job has. `max_lots` may be 1 for now."""
        scale, account = self.scale, self.account
        left, row = left_to_make(draft, ordered, account)
        by_step = self.progress.of_routing(draft, ordered)
        open_rows = [own for own, units in by_step.items() if units]
        if not (left and open_rows):
            draft.steps = []
            account.note("skipped for a quantity of 0: ", show(draft.name))
            return None
        is_sent = any("sent" in own.cells for own in open_rows)
        whole = self.whole or is_sent or len({min(left, by_step[own]) for own in open_rows}) > 1
        draft.steps = steps = draft.route if whole else [own for own in draft.route if own in open_rows]
        units = ordered if whole else min(left, by_step[open_rows[0]])
        rules: dict[str, Any] = {n: draft.value(n, Row.count) for n in ("min_lot_size", "max_lot_size", "lot_multiple")}
        if pallet := draft.value("pallet", Row.count):
            rules |= {name: rules[name] or pallet for name in ("max_lot_size", "lot_multiple")}
        route = self.routes.read(draft.name, steps)
        rules["release"] = (
            draft.value("release", lambda row, column: scale.moment(row, column, False)) or 0
        ) + route.wait
        rules["due"] = draft.value("due", lambda row, column: scale.moment(row, column, True))
        rules["deadline"] = draft.value("firm_date", lambda row, column: scale.moment(row, column, True))
        if rules["deadline"] is None and draft.value("is_firm", lambda row, column: flag_of(row.cells[column])):
            rules["deadline"] = rules["due"]
        rules["weight"] = draft.value("weight", factor)
        rules["part"] = draft.part if draft.part != draft.name else None
        rules = {name: value for name, value in rules.items() if value is not None} | self.routes.labels(route)
        demand, lots = with_scrap(draft, steps, units, account), draft.value("max_lots", Row.count)
        with at(f"{steps[0].table.place}, job {show(draft.name)}"):
            job = Job(draft.name, demand, lots or 1, route.steps, **rules)
        if whole:
            self.progress.add_routing(job, draft, route.rows, ordered, row)
        elif units < ordered:
            account.ordered[job.name] = demand + ordered - units
        return job
