"""Which rows describe each job: those of the routings alone, or the orders with the routings of their parts."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from lsjsp.files.account import Account, guess_name, setting
from lsjsp.files.planner.building.context import Context, Speller
from lsjsp.files.planner.building.liveness import has_progress, is_live, live_steps, open_steps
from lsjsp.files.planner.building.steps import is_step, step_key
from lsjsp.files.planner.record import Record, agreed
from lsjsp.files.planner.records.reading import Records
from lsjsp.files.planner.schema import NAMING, PARTS, PROGRESS, STATES, OrderRecord, RoutingRecord
from lsjsp.files.planner.step_numbers import StepNumber, step_number
from lsjsp.files.tables import Table, cell_text
from lsjsp.model.errors import InputError, show, suggest


@dataclass(frozen=True)
class Draft:
    """A draft is a job that is still the rows which describe it."""

    name: str
    names: Mapping[str, str]  # as an order, a job and a part
    routing: Sequence[RoutingRecord]  # all the rows of its routing
    route: Sequence[RoutingRecord] = ()  # those that are steps and count
    steps: Sequence[RoutingRecord] = ()  # those of them that are to be planned
    order: OrderRecord | None = None
    details: Sequence[OrderRecord] = ()  # its rows in the tables of parts
    reports_by_step: bool = False  # the progress in the routing is each step's own, and not the job's

    @property
    def part(self) -> str:
        """Return the name of what it makes."""
        return self.names.get("part") or self.names.get("job") or self.name

    @property
    def sources(self) -> list[Sequence[Record]]:
        """Return its rows in groups, of which the first that has a value counts. Steps that are left out come late."""
        planned = set(self.steps)
        left_out = [record for record in self.routing if is_step(record) and record not in planned]
        counting = [record for record in self.routing if record in planned or not is_step(record)]
        return [[self.order] if self.order else [], counting, left_out, self.details]

    @property
    def job_records(self) -> list[OrderRecord]:
        """Return its rows outside the routings."""
        return [self.order, *self.details] if self.order else list(self.details)

    def values(self, *names: str) -> dict[str, Any]:
        """Return what its rows say under some meanings. Those that none has are left out."""
        values: dict[str, Any] = {}
        for records in self.sources:
            present = {name for record in records for name in record.values}
            values |= {name: agreed(records, name) for name in names if name in present and name not in values}
        return values

    def value(self, name: str) -> Any:
        """Return what its rows say under one meaning, or None."""
        return self.values(name).get(name)

    @property
    def has_begun(self) -> bool:
        """Tell whether its first step is done, and left out."""
        first = first_step([record for record in self.routing if is_step(record)])
        return step_key(first) not in map(step_key, self.steps) and has_progress(first)


def first_step(records: Sequence[RoutingRecord]) -> RoutingRecord:
    """Return the first row with the lowest step number."""
    numbers: list[StepNumber | None] = [step_number(record.step) for record in records]
    return records[numbers.index(min(filter(None, numbers), default=None))]


class _OrderLine(NamedTuple):
    record: OrderRecord
    names: Mapping[str, str]
    link: str  # the meaning that names its routing
    routing: str


class Drafter:
    """A drafter knows the routings, and drafts the jobs. Components make jobs only where they have a quantity."""

    def __init__(self, records: Records, components: Collection[str], context: Context) -> None:
        self._records = records
        self._components = components
        self._context = context
        self._account = context.account
        self._routings = {draft.name: draft for draft in _routings(records.routings, context)}
        later_rows = (record for draft in self._routings.values() for record in draft.routing[1:])
        self._states_may_be_of_jobs = not any(record.has(*STATES) for record in later_rows)
        part_counts = Counter(draft.part for draft in self._routings.values())
        self._by_item = {
            draft.part: draft for draft in self._routings.values() if part_counts[draft.part] == 1
        } | self._routings
        self._live: dict[str, Draft | None] = {}
        self._details = defaultdict[tuple[Table, str], list[OrderRecord]](list)
        for record in records.parts:
            self._details[record.table, context.options.name_key(_first_name(record))].append(record)

    def jobs(self, has_orders: bool) -> list[Draft]:
        """Return a draft for each order, or for each routing in a shop without a table of orders."""
        if has_orders:
            drafts = self._ordered()
        else:
            wanted = (
                draft for draft in self._routings.values() if draft.part not in self._components or _has_quantity(draft)
            )
            drafts = [live for draft in wanted if (live := self._with_live_steps(draft))]
        names = [*self._components, *(name for draft in drafts for name in (draft.name, draft.part))]
        keys = set(map(self._context.options.name_key, names))
        for (table, key), records in self._details.items():
            if key not in keys:
                self._account.note(
                    f"skipped in {table.sheet.label} what is not ordered: ", show(_first_name(records[0]))
                )
        return [described for draft in drafts if (described := self._with_details(draft))]

    def has_routing(self, item: str) -> bool:
        """Tell whether a job or a part has a routing."""
        return item in self._by_item

    def component(self, item: str, parent: Draft) -> Draft | None:
        """Return the draft of a component for its parent's order, or None if none of its steps is left to do."""
        draft = self._with_live_steps(self._by_item[item])
        names = {"order": parent.names.get("order", parent.name), "part": item}
        return self._with_details(replace(draft, name=item, names=names)) if draft else None

    def _with_live_steps(self, draft: Draft) -> Draft | None:
        if draft.name not in self._live:
            route = live_steps(draft.name, draft.routing, self._states_may_be_of_jobs, self._context)
            steps = open_steps(route, self._account)
            self._live[draft.name] = replace(draft, route=route, steps=steps) if steps else None
        return self._live[draft.name]

    def _with_details(self, draft: Draft) -> Draft | None:
        """Return a draft with its rows in the tables of parts, or None if one of them leaves it out."""
        details: list[OrderRecord] = []
        for table in self._records.tables_of(PARTS):
            for name in (draft.name, draft.part):
                if records := self._details.get((table, self._context.options.name_key(name))):
                    details += [record for record in records if name in record.names.values()] or records
                    break
        return replace(draft, details=details) if all(is_live(record, self._account) for record in details) else None

    def _ordered(self) -> list[Draft]:
        by_table = groupby(self._records.orders, key=lambda record: record.table)
        lines = [line for _, records in by_table for line in self._order_lines(list(records))]
        drafts = []
        for record, names, link, routing_name in lines:
            routing = self._with_live_steps(self._routings[routing_name])
            if not routing:
                record.row.guess(
                    self._account, "states.no_steps", "left out the orders whose routing has no step left to do:"
                )
                continue
            names_a_part = link != "job" or "order" in names or "part" in routing.names
            drafts.append(
                replace(routing, order=record, names={"part": routing.part, **names} if names_a_part else names)
            )
        self._tell_of_routings(Counter(line.routing for line in lines))
        _doubt_repeated_orders(lines, self._account)
        tables = {record.table for record in self._records.orders}
        return _named(
            drafts, by_job=any(table.has("part") for table in tables) or not any(table.has("order") for table in tables)
        )

    def _tell_of_routings(self, order_counts: Mapping[str, int]) -> None:
        for name, draft in self._routings.items():
            if name not in order_counts and draft.part not in self._components:
                self._account.note("skipped the routings that no order asks for: ", show(name))
            if order_counts.get(name, 0) > 1 and any(map(has_progress, draft.routing)):
                what = "the progress in a routing counts for each of its orders, for "
                self._account.guess("progress.shared", what, show(name), otherwise="give each order rows of its own")

    def _order_lines(self, records: Sequence[OrderRecord]) -> Iterator[_OrderLine]:
        """Yield the orders of one table that are to be made."""
        link = self._link(records[0].table)
        spelled = Speller(self._routings, self._context)
        for record in records:
            names = record.names
            if not is_live(record, self._account):
                continue
            if record.demand == 0:
                self._account.note("skipped for a quantity of 0: ", show(" ".join(dict.fromkeys(names.values()))))
                continue
            if record.table.has("demand") and not record.has("remaining"):
                record.need("demand")
            name = spelled(record.need(link))
            if name not in self._routings:
                raise record.error(link, f"{show(name)} has no routing; {suggest(name, self._routings)}")
            yield _OrderLine(record, names | {link: name}, link, name)

    def _link(self, table: Table) -> str:
        """Return the meaning under which a table of orders names routings, which is best the one that they go by."""
        meanings = [name for name in reversed(NAMING) if table.has(name)]
        meanings.sort(key=lambda name: any(draft.names.get(name) != draft.name for draft in self._routings.values()))
        known = {name.casefold() for name in self._routings}
        linking = (name for name in meanings if any(cell_text(cell).casefold() in known for cell in table.cells(name)))
        return next(linking, meanings[0])


def _routings(records: Sequence[RoutingRecord], context: Context) -> list[Draft]:
    """Return a named draft for the rows of each routing."""
    groups: dict[tuple[str | None, ...], list[RoutingRecord]] = {}
    for record in records:
        for name in ("job", "part"):
            if record.table.has(name) and is_step(record) and not record.has("job", "part"):
                record.need(name)
        if not record.has(*NAMING):
            record.need("order")
        groups.setdefault(tuple(map(record.get, NAMING)), []).append(record)
    routings = []
    for group in groups.values():
        if any(map(is_step, group)):
            routings.append(group)
            continue
        for record in group:
            if record.row.cells.keys() - set(NAMING) and is_live(record, context.account):
                record.need("machine")
            record.row.note(context.account, "skipped, as they have a name and no step, the")
    routings = _in_one_case(routings, context)
    by_step = any(record.has(*PROGRESS, "demand") for routing in routings for record in routing[1:])
    drafts = [Draft("", routing[0].names, routing, reports_by_step=by_step) for routing in routings]
    return _named(drafts, by_job=records[0].table.has("part"))


def _in_one_case(routings: Iterable[list[RoutingRecord]], context: Context) -> list[list[RoutingRecord]]:
    """Join routings such as those of Pin and PIN, if their step numbers fit together."""
    kept = []
    first_by_key: dict[tuple[str, ...], list[RoutingRecord]] = {}
    for routing in routings:
        key = tuple(context.options.name_key(routing[0].get(name) or "") for name in NAMING)
        twin = first_by_key.setdefault(key, routing)
        steps, twin_steps = ([record for record in records if is_step(record)] for records in (routing, twin))
        are_numbered = twin is not routing and all(record.has("step") for record in steps + twin_steps)
        if are_numbered and set(map(step_key, twin_steps)).isdisjoint(map(step_key, steps)):
            both = " and ".join(show(" ".join(records[0].names.values())) for records in (twin, routing))
            context.account.guess(
                "letter_case.routings", "read as one routing: ", both, otherwise="add instance.case=exact"
            )
            twin += routing
        else:
            kept.append(routing)
    return kept


def _doubt_repeated_orders(lines: Sequence[_OrderLine], account: Account) -> None:
    """Warn of orders that stand twice or on a further sheet. One sheet may be a copy of another."""
    first_by_key: dict[object, OrderRecord] = {}
    for record, names, _, _ in lines:
        twin = first_by_key.setdefault((*sorted(names.items()), record.line), record)
        sheet = record.table.sheet
        if record.table is not lines[0].record.table:
            fix = f"add {setting('ignore', sheet.title)}"
            name = guess_name("several_sheets", sheet.title)
            if twin.table is not record.table and not account.accepts(name):
                raise InputError(
                    f"{sheet.place} holds orders, as {twin.table.sheet.label} does, and both have "
                    f"{show(' '.join(names.values()))}; if both count, add {setting('accept', name)}; "
                    f"if not, {fix}"
                )
            account.guess(
                "several_sheets", f"the orders of {sheet.label} are planned too", otherwise=fix, about=sheet.title
            )
        elif (
            twin is not record
            and "order" in names
            and (twin.row.line == record.row.line or twin.machine != record.machine)
        ):
            what = f"in {sheet.label} these repeated rows count as orders of their own: "
            rows = f"{record.row.number} (as row {twin.row.number})"
            account.guess("repeated_rows.orders", what, rows, otherwise="keep one row for each order")


def _first_name(record: OrderRecord) -> str:
    name: str = record.need(next(name for name in NAMING if record.table.has(name)))
    return name


def _has_quantity(draft: Draft) -> bool:
    return any(record.has("demand", "remaining") for record in draft.routing)


def _named(drafts: Sequence[Draft], by_job: bool) -> list[Draft]:
    """Name drafts after their job or their order. The part, and then a number, tell those of one name apart."""
    jobs = [draft.names.get("job") for draft in drafts]
    meanings = ("job", *NAMING) if by_job and len(set(jobs)) == len(jobs) else NAMING
    named = [
        replace(draft, name=next(draft.names[name] for name in meanings if name in draft.names)) for draft in drafts
    ]
    counts = Counter(draft.name for draft in named)
    for i, draft in enumerate(named):
        if counts[draft.name] > 1:
            name = draft.name if draft.part == draft.name else f"{draft.name} {draft.part}"
            named[i] = replace(draft, name=name, names={**draft.names, "part": draft.part})
    counts = Counter(draft.name for draft in named)
    numbers = Counter[str]()
    for i, draft in enumerate(named):
        if counts[draft.name] > 1:
            numbers[draft.name] += 1
            named[i] = replace(draft, name=f"{draft.name} ({numbers[draft.name]})")
    return named
