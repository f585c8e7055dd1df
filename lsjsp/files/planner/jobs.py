"""Jobs, from the routings alone or from the orders for their parts."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.layouts import ORDERS, is_version_1
from lsjsp.files.planner.routes import OF_A_STEP, MachineLists, agreed, read_route
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Row, Table
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.instance import Job
from lsjsp.model.values import as_time

_NAMING = ("order", "job", "part")


@dataclass
class Draft:
    """A job's names, by column, and the rows that describe it. Of two `sources`, the first counts."""

    names: dict[str, str]
    steps: list[Row] = field(default_factory=list)
    sources: list[list[Row]] = field(default_factory=lambda: [[]])
    name: str = ""

    @property
    def part(self) -> str:
        return self.names.get("part") or self.names.get("job") or self.name

    def value(self, column: str, read: Callable[[Row, str], Any]) -> Any:
        return next((own for rows in self.sources if (own := agreed(rows, column, read)) is not None), None)


def draft_jobs(routings: Table, orders: Table | None, parts: list[Table], account: Account) -> list[Draft]:
    drafts = _routings(routings, account)
    if orders:
        drafts = _ordered(drafts, orders, account)
    for table in parts:
        column, rows = next(name for name in _NAMING if name in table.columns), defaultdict(list)
        for row in table.rows:
            rows[row.name(column)].append(row)
        for draft in drafts:
            draft.sources.append(rows.get(draft.name) or rows.get(draft.part, []))
        for name in rows.keys() - {name for draft in drafts for name in (draft.name, draft.part)}:
            account.note(f"skipped in {table.sheet.label} what is not ordered: ", show(name))
    return drafts


def orders_apply(routings: Table, orders: Table, account: Account) -> bool:
    """Beside routings with quantities of their own, a sheet of parts and quantities may be anything, such as stock."""
    if not routings.cells("demand") or (ORDERS.titles(orders.sheet) and not is_version_1(routings)):
        return True
    try:
        own = _routings(routings, Account())
        quantities = [
            {d.name: d.value("demand", _demand) for d in ds} for ds in (own, _ordered(own, orders, Account()))
        ]
    except InputError:
        quantities = [{}, {"": 0}]
    if quantities[0] != quantities[1]:
        fix = setting("orders", str(orders.sheet.path))
        account.note(f"ignored {orders.sheet.label}, since the routings have other quantities. To use it, add {fix}")
    return quantities[0] == quantities[1]


def _demand(row: Row, column: str) -> int:
    return row.count(column, least=0)


def _routings(table: Table, account: Account) -> list[Draft]:
    """An empty name is the one above. A part's name is not carried into another job."""
    drafts: dict[tuple[str | None, ...], Draft] = {}
    names: dict[str, str] = {}
    first_part: dict[tuple[str | None, ...], str] = {}
    for row in table.rows:
        given = {column: row.name(column) for column in _NAMING if column in row.cells}
        if given.get("job", names.get("job")) != names.get("job"):
            names.pop("part", None)
        names = names | given
        for column in ("job", "part") if not names.keys() & {"job", "part"} else ():
            if column in table.columns and row.cells.keys() & OF_A_STEP:
                row.name(column)  # which names the empty cell
        if not names:
            row.name("order")
        key = tuple(map(names.get, _NAMING))
        if is_version_1(table):  # where the job alone told routes apart
            if "part" in names and first_part.setdefault(key[:2], names["part"]) != names["part"]:
                account.note("these jobs have several parts, and still one route each: ", show(names["job"]))
            key = key[:2]
        draft = drafts.setdefault(key, Draft(dict(names)))
        draft.sources[0].append(row)
        draft.steps += [row] * bool(row.cells.keys() & OF_A_STEP)
    for draft in (draft for draft in drafts.values() if not draft.steps):
        for row in draft.sources[0]:
            if row.cells.keys() - set(_NAMING):
                row.name("machine")
            account.note(f"skipped in {table.sheet.label} the rows with a name and no step: ", row.number)
    kept = [draft for draft in drafts.values() if draft.steps]
    _name(kept, by_job=is_version_1(table) or "part" in table.columns)
    return kept


def _ordered(routings: list[Draft], table: Table, account: Account) -> list[Draft]:
    by_name = {draft.name: draft for draft in routings}
    columns = [column for column in reversed(_NAMING) if column in table.columns]
    columns.sort(key=lambda column: any(draft.names.get(column) != draft.name for draft in routings))
    link = next((c for c in columns if any(str(cell) in by_name for cell in table.cells(c))), columns[0])
    drafts, used, order = [], set(), dict[str, str]()
    for row in table.rows:
        order = {"order": row.name("order")} if "order" in row.cells else order
        names = order | {column: row.name(column) for column in columns if column in row.cells}
        if row.count("demand", least=0) == 0:
            account.note("skipped for a quantity of 0: ", show(" ".join(dict.fromkeys(names.values()))))
        elif (routing := by_name.get(row.name(link))) is None:
            raise row.error(link, f"{show(row.name(link))} has no routing; {suggest(row.name(link), by_name)}")
        else:
            part = {"part": routing.part} if link != "job" or "order" in names or "part" in routing.names else {}
            drafts.append(Draft(part | names, routing.steps, [[row], *routing.sources]))
        used.add(names.get(link))
    for name in (name for name in by_name if name not in used):
        account.note("skipped the routings that no order asks for: ", show(name))
    if routings and routings[0].steps[0].table.cells("demand"):
        account.note(f"the quantities are those of {table.sheet.label}, not those of the routings")
    _name(drafts, by_job="part" in table.columns or "order" not in table.columns)
    return drafts


def _name(drafts: list[Draft], by_job: bool) -> None:
    """After the job or the order. The part, and then a number, tell those of one name apart."""
    jobs = [draft.names.get("job") for draft in drafts]
    first = "job" if by_job and len(set(jobs)) == len(jobs) else "order"
    for draft in drafts:
        draft.name = draft.names.get(first) or next(draft.names[c] for c in _NAMING if c in draft.names)
    for suffix in (lambda d, _: f" {d.part}" * (d.part != d.name), lambda _, number: f" ({number})"):
        counts, numbers = Counter(draft.name for draft in drafts), Counter[str]()
        for draft in (draft for draft in drafts if counts[draft.name] > 1):
            numbers[draft.name] += 1
            draft.names.setdefault("part", draft.part)
            draft.name += suffix(draft, numbers[draft.name])


def make_job(draft: Draft, demand: int | None, lists: MachineLists, scale: Timescale, account: Account) -> Job | None:
    """None for a quantity of 0. Where the rows give no `max_lots`, it is 1 for now."""
    first, own = draft.steps[0], draft.value("demand", _demand)
    if own == 0:
        account.note("skipped for a quantity of 0: ", show(draft.name))
        return None
    if own is None and demand is None:
        if "demand" in first.table.columns:
            first.count("demand")
        raise InputError(_no_quantities(first.table))
    rules = {name: draft.value(name, Row.count) for name in ("min_lot_size", "max_lot_size", "lot_multiple")}
    if pallet := draft.value("pallet", Row.count):
        rules |= {name: rules[name] or pallet for name in ("max_lot_size", "lot_multiple")}
    rules["release"] = draft.value("release", lambda row, column: scale.moment(row, column, False))
    rules["due"] = draft.value("due", lambda row, column: scale.moment(row, column, True))
    rules["weight"] = draft.value("weight", factor)
    rules["part"] = draft.part if draft.part != draft.name else None
    route, lots = read_route(draft.name, draft.steps, lists, scale, account), draft.value("max_lots", Row.count)
    with at(f"{first.table.place}, job {show(draft.name)}"):
        return Job(
            draft.name, own or demand or 1, lots or 1, route, **{k: v for k, v in rules.items() if v is not None}
        )


def factor(row: Row, column: str) -> Any:
    """A weight or a power, to the decimals that the model keeps."""
    return row.read(column, lambda cell: as_time(round(row.parse(cell, False), 6), "the value"))


def _no_quantities(table: Table) -> str:
    lines = [setting("columns.demand", header) for header in list(table.others.values())[:3]]
    fixes = ["add a column or a sheet of orders", "give instance.orders=FILE", "instance.demand=N", *lines]
    return f"{table.place}: there are no quantities; {', or '.join(fixes)}"
