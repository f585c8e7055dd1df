"""From the rows that describe a job to the job."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.counts import Count, Counts, counts_in_routing, done_by_step
from lsjsp.files.planner.building.drafts import Draft
from lsjsp.files.planner.building.quantities import report_of_job, units_done, with_scrap
from lsjsp.files.planner.building.routes import RouteReader, RouteStep, operations_of
from lsjsp.files.planner.building.steps import StepRows, group_steps
from lsjsp.files.planner.building.unit_times import quantities_of
from lsjsp.files.planner.record import meanings_of
from lsjsp.files.planner.schema import JobDetails, RoutingRecord
from lsjsp.model.errors import at, show
from lsjsp.model.shop.job import Job

_DETAILS = tuple(name for name in meanings_of(JobDetails) if name not in ("after", "family", "scrap", "yield"))


class Made(NamedTuple):
    """A job is made from a draft. If it is kept whole, its routing's `counts` say how far it has come."""

    draft: Draft
    job: Job
    route: Sequence[RouteStep] = ()
    counts: Counts | None = None


@dataclass(frozen=True)
class JobMaker:
    """A job is what is left to make, if all its units are at one step.

    Otherwise, or if the maker `keeps_jobs_whole`, it has all its units and steps.
    """

    routes: RouteReader
    helpers: frozenset[str]
    context: Context
    keeps_jobs_whole: bool
    _steps: dict[RoutingRecord, list[StepRows]] = field(default_factory=dict)  # by the first row of each routing

    def make(self, draft: Draft, ordered: int) -> Made | None:
        """Return the job for a draft and its quantity, or None if nothing is left. `max_lots` may be 1 for now."""
        account = self.context.account
        if draft.route[0] not in self._steps:
            self._steps[draft.route[0]] = group_steps(draft.name, draft.route, self.helpers, self.context)
        steps = self._steps[draft.route[0]]
        counts = counts_in_routing(draft, steps, ordered, account)
        labels = [step.options[0].step or str(number) for number, step in enumerate(steps, 1)]
        report = report_of_job(draft, account)
        finished = units_done(report, ordered, account) if report else 0
        done = done_by_step(draft.name, counts, ordered, labels)
        left = [min(ordered - finished, ordered - units) for units in done]
        if left[-1] <= 0:
            account.note("skipped for a quantity of 0: ", show(draft.name))
            return None
        open_steps = [step for step, units in zip(steps, left, strict=True) if units]
        is_sent = any(record.has("sent", "until") for step in open_steps for record in step.options)
        if self.keeps_jobs_whole or is_sent or len(set(left) - {0}) > 1:
            if report and len(steps) not in counts:
                counts[len(steps)] = Count(report, max(0, finished))
            return self._whole(replace(draft, steps=draft.route), steps, counts, ordered)
        rest = [record for step in open_steps for record in step.records]
        for record in draft.steps if len(rest) < len(draft.steps) else ():
            if record not in rest:
                record.row.note(account, "left out as done the")
        made = self._job(replace(draft, steps=rest), open_steps, left[-1], ordered)
        if left[-1] < ordered:
            account.ordered[draft.name] = made.job.demand + ordered - left[-1]
        return made

    def _whole(self, draft: Draft, steps: Sequence[StepRows], counts: Counts, ordered: int) -> Made:
        """Return a whole job, with its counts by the steps of its route. A step that is done has all of its units."""
        made = self._job(draft, steps, ordered, ordered)
        by_rows = {steps[number - 1]: count for number, count in counts.items()}
        of_route = {number: by_rows[step.rows] for number, step in enumerate(made.route, 1) if step.rows in by_rows}
        for number, count in of_route.items():
            if count.units is not None and count.units + count.scrapped >= ordered:
                of_route[number] = count._replace(units=max(count.units, made.job.demand - count.scrapped))
        return made._replace(counts=of_route)

    def _job(self, draft: Draft, steps: Sequence[StepRows], units: int, ordered: int) -> Made:
        route = self.routes.read(draft, steps, quantities_of(draft, ordered, self.context))
        operations = operations_of(route)
        rules = _rules(draft)
        rules["release"] += route[0].wait_before
        numbers = [step.number for step in route]
        if numbers != [str(number) for number in range(1, len(route) + 1)]:
            rules["step_numbers"] = numbers
        if any(step.name for step in route):
            rules["step_names"] = [step.name for step in route]
        demand = with_scrap(draft, steps, units, self.context.account)
        with at(f"{draft.route[0].table.place}, job {show(draft.name)}"):
            return Made(draft, Job(draft.name, demand, operations=operations, **rules), route)


def _rules(draft: Draft) -> dict[str, Any]:
    """Return the fields of a job that its rows give."""
    given = draft.values(*_DETAILS)
    rules = {
        "max_lots": given.get("max_lots", 1),
        "min_lot_size": given.get("min_lot_size"),
        "max_lot_size": given.get("max_lot_size", given.get("pallet")),
        "lot_multiple": given.get("lot_multiple", given.get("pallet")),
        "release": max(given.get("release", 0), given.get("material_date", 0)),
        "due": given.get("due"),
        "deadline": given.get("firm_date", given.get("due") if given.get("is_firm") else None),
        "weight": given.get("weight", given.get("priority")),
        "part": draft.part if draft.part != draft.name else None,
    }
    return {name: value for name, value in rules.items() if value is not None}
