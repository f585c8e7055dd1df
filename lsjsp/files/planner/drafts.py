"""Which rows describe each job: those of the routings alone, or the orders for their parts."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.layouts import NAMING, OF_A_STEP, ORDERS, PROGRESS, is_version_1
from lsjsp.files.planner.row_values import agreed, step_number, step_of, units
from lsjsp.files.planner.states import States, has_state
from lsjsp.files.tables import Options, Row, Table
from lsjsp.model.errors import InputError, show, suggest


@dataclass
class Draft:
    """A job's names, by column, and the rows that describe it. Of two `sources`, the first counts.

    `routing` has all its rows in the routings. With `by_step`, the progress in those is each step's own. `steps` are
    those of `route` that are not done.
    """

    names: dict[str, str]
    steps: list[Row] = field(default_factory=list)
    sources: list[list[Row]] = field(default_factory=lambda: [[]])
    routing: Collection[Row] = ()
    by_step: bool = False
    name: str = ""
    route: list[Row] = field(default_factory=list)

    @property
    def part(self) -> str:
        return self.names.get("part") or self.names.get("job") or self.name

    def value(self, column: str, read: Callable[[Row, str], Any]) -> Any:
        return next((own for rows in self.sources if (own := agreed(rows, column, read)) is not None), None)


class _Line(NamedTuple):
    """An order that is to be made. `link` is the column that names its routing."""

    row: Row
    names: dict[str, str]
    link: str
    routing: str


class Drafter:
    """The routings of `components` make jobs only where they are ordered, or have a quantity."""

    def __init__(self, options: Options, account: Account) -> None:
        self._options, self._account, self._states = options, account, States(options, account)
        self.components: Collection[str] = ()

    def jobs(self, routings: Table, orders: list[Table], parts: list[Table]) -> list[Draft]:
        drafts = self._routings(routings)
        counts = Counter(draft.part for draft in drafts)
        self._by_item = {own.part: own for own in drafts if counts[own.part] == 1} | {own.name: own for own in drafts}
        self._parts = [self._by_name(table) for table in parts]
        own = (draft for draft in drafts if draft.part not in self.components or _has_quantity(draft))
        drafts = self._ordered(drafts, orders) if orders else self._live(list(own))
        known = set(map(self._key, [*self.components, *(name for own in drafts for name in (own.name, own.part))]))
        for rows in (own for table in self._parts for name, own in table.items() if name not in known):
            name = rows[0].name(next(column for column in NAMING if column in rows[0].table.columns))
            self._account.note(f"skipped in {rows[0].table.sheet.label} what is not ordered: ", show(name))
        return self._described(drafts)

    def has_routing(self, item: str) -> bool:
        return item in self._by_item

    def component(self, item: str, parent: Draft) -> Draft | None:
        """For the parent's order. None if none of its steps is left to do."""
        names = {"order": parent.names.get("order", parent.name), "part": item}
        drafts = [replace(own, names=names, name=item) for own in self._live([self._by_item[item]])]
        return next(iter(self._described(drafts)), None)

    def has_begun(self, draft: Draft) -> bool:
        """Whether its first step is done."""
        rows = sorted((row for row in draft.routing if row.cells.keys() & OF_A_STEP), key=lambda row: row.number)
        first = min(rows, key=lambda row: step_number(row.cells.get("step", "")) or 0)
        return step_of(first) not in map(step_of, draft.steps) and self._states.has_progress(first)

    def orders_apply(self, routings: Table, orders: Table) -> bool:
        """Beside routings with quantities of their own, a sheet of parts and quantities may be anything."""
        if not routings.cells("demand") or (ORDERS.titles(orders.sheet) and not is_version_1(routings)):
            return True
        quiet = Drafter(self._options, Account())
        try:
            own, other = (
                {d.name: d.value("demand", units) for d in quiet.jobs(routings, o, [])} for o in ([], [orders])
            )
        except InputError:
            own, other = {}, {"": 0}
        if own != other:
            effect, fix = "the routings' other quantities count", f"add {setting('orders', str(orders.sheet.path))}"
            self._account.unused(orders.sheet.title, orders.sheet.label, effect, fix)
        return own == other

    def _routings(self, table: Table) -> list[Draft]:
        """An empty name is the one above. A part's name is not carried into another job."""
        drafts: dict[tuple[str | None, ...], Draft] = {}
        names: dict[str, str] = {}
        first_part: dict[tuple[str | None, ...], str] = {}
        old = is_version_1(table)
        for row in table.rows:
            given = {column: row.name(column) for column in NAMING if column in row.cells}
            if given.get("job", names.get("job")) != names.get("job"):
                names.pop("part", None)
            names = names | given
            for column in ("job", "part") if not names.keys() & {"job", "part"} else ():
                if column in table.columns and row.cells.keys() & OF_A_STEP:
                    row.name(column)  # which names the empty cell
            if not names:
                row.name("order")
            key = tuple(map(names.get, NAMING))
            if old:  # where the job alone told routes apart
                if "part" in names and first_part.setdefault(key[:2], names["part"]) != names["part"]:
                    what = "these jobs have several parts, and still one route each: "
                    self._account.guess("routes", what, show(names["job"]), otherwise="give each part a job")
                key = key[:2]
            draft = drafts.setdefault(key, Draft(dict(names)))
            draft.sources[0].append(row)
            draft.steps += [row] * bool(row.cells.keys() & OF_A_STEP)
        for row in (row for draft in drafts.values() if not draft.steps for row in draft.sources[0]):
            if row.cells.keys() - set(NAMING) and self._states.is_live(row):
                row.name("machine")
            self._account.note(f"skipped in {table.sheet.label} the rows with a name and no step: ", row.number)
        kept = [draft for draft in drafts.values() if draft.steps]
        kept = kept if old or self._options.case == "exact" else self._in_one_case(kept)
        _name(kept, by_job=old or "part" in table.columns)
        later = [row for draft in kept for row in draft.sources[0][1:]]
        self._first_rows_only = not any(map(has_state, later))
        by_step = any(row.cells.keys() & {*PROGRESS, "demand"} for row in later)
        return [replace(draft, routing=set(draft.sources[0]), by_step=by_step) for draft in kept]

    def _in_one_case(self, drafts: list[Draft]) -> list[Draft]:
        """Pin and PIN are one part if their step numbers fit together."""
        kept, twins = [], dict[tuple[str, ...], Draft]()
        for draft in drafts:
            twin = twins.setdefault(tuple(draft.names.get(column, "").casefold() for column in NAMING), draft)
            numbered = twin is not draft and all("step" in row.cells for row in (*twin.steps, *draft.steps))
            if numbered and set(map(step_of, twin.steps)).isdisjoint(map(step_of, draft.steps)):
                both = " and ".join(show(" ".join(own.names.values())) for own in (twin, draft))
                self._account.guess("letter_case", "read as one routing: ", both, otherwise="add instance.case=exact")
                twin.steps += draft.steps
                twin.sources[0] += draft.sources[0]
            else:
                kept.append(draft)
        return kept

    def _live(self, routings: list[Draft]) -> list[Draft]:
        """With the steps that are still to be done. What the other rows say of the job counts last."""
        drafts = []
        for draft in routings:
            rows = draft.sources[0]
            route = self._states.live_steps(draft.name, rows, draft.steps, self._first_rows_only)
            if steps := self._states.open_steps(route):
                gone = set(draft.steps) - set(steps)
                sources = [[row for row in rows if row not in gone], [row for row in rows if row in gone]]
                drafts.append(replace(draft, steps=steps, sources=sources, route=route))
        return drafts

    def _ordered(self, routings: list[Draft], tables: list[Table]) -> list[Draft]:
        by_name, drafts, live = {draft.name: draft for draft in routings}, [], dict[str, list[Draft]]()
        lines = [line for table in tables for line in self._lines(table, by_name)]
        for row, names, link, name in lines:
            if name not in live:
                live[name] = self._live([by_name[name]])
            if not live[name]:
                what = "left out the orders whose routing has no step left to do, in "
                self._account.guess("states", what, f"{row.table.sheet.label} row {row.number}")
            for routing in live[name]:
                part = {"part": routing.part} if link != "job" or "order" in names or "part" in routing.names else {}
                drafts.append(replace(routing, names=part | names, sources=[[row], *routing.sources]))
        for name in (name for name in by_name if name not in live and by_name[name].part not in self.components):
            self._account.note("skipped the routings that no order asks for: ", show(name))
        for name, count in Counter(line.routing for line in lines).items():
            if count > 1 and any(self._states.has_progress(row) for row in by_name[name].routing):
                what = "the progress in a routing counts for each of its orders, for "
                self._account.guess("progress", what, show(name), otherwise="give each order rows of its own")
        if routings and routings[0].steps[0].table.cells("demand") and tables[0].cells("demand"):
            self._account.note(f"the quantities are those of {tables[0].sheet.label}, not those of the routings")
        self._refuse_twice(lines)
        columns = {column for table in tables for column in table.columns}
        _name(drafts, by_job="part" in columns or "order" not in columns)
        return drafts

    def _lines(self, table: Table, routings: dict[str, Draft]) -> list[_Line]:
        spellings: dict[str, list[str]] = defaultdict(list)
        for name in routings:
            spellings[name.casefold()].append(name)
        columns = [column for column in reversed(NAMING) if column in table.columns]
        columns.sort(key=lambda column: any(draft.names.get(column) != draft.name for draft in routings.values()))
        link = next(
            (c for c in columns if any(str(cell).casefold() in spellings for cell in table.cells(c))), columns[0]
        )
        lines, order = list[_Line](), dict[str, str]()
        for row in table.rows:
            order = {"order": row.name("order")} if "order" in row.cells else order
            names = order | {column: row.name(column) for column in columns if column in row.cells}
            if not self._states.is_live(row):
                continue
            if "demand" in row.cells and units(row, "demand") == 0:
                self._account.note("skipped for a quantity of 0: ", show(" ".join(dict.fromkeys(names.values()))))
                continue
            if "demand" in table.columns and not row.cells.keys() & {"demand", "remaining"}:
                row.count("demand")  # which names the empty cell
            if (name := row.name(link)) not in routings:
                if len(found := spellings.get(name.casefold(), [])) != 1 or self._options.case == "exact":
                    raise row.error(link, f"{show(name)} has no routing; {suggest(name, routings)}")
                self._account.note("read in another letter case: ", f"{show(name)} as {show(found[0])}")
                names[link] = name = found[0]
            lines.append(_Line(row, names, link, name))
        return lines

    def _refuse_twice(self, lines: list[_Line]) -> None:
        """One sheet may be a copy of another."""
        first: dict[object, Row] = {}
        for row, names, _, _ in lines:
            twin = first.setdefault((*sorted(names.items()), row.cells.get("line")), row)
            if row.table is not lines[0].row.table:
                what, fix = (
                    f"the orders of {row.table.sheet.label} are planned too",
                    setting("ignore", row.table.sheet.title),
                )
                if twin.table is not row.table and "several_sheets" not in self._account.accepted:
                    raise InputError(
                        f"{row.table.place} holds orders, as {twin.table.sheet.label} does, and both have "
                        f"{show(' '.join(names.values()))}; hide one, or add {fix}, or instance.accept=several_sheets"
                    )
                self._account.guess("several_sheets", what, otherwise=f"add {fix}")
            elif twin is not row and "order" in names and list(twin.line) == list(row.line):
                what = f"in {row.table.sheet.label} these repeated rows count as orders of their own: "
                rows = f"{row.number} (as row {twin.number})"
                self._account.guess("repeated_rows", what, rows, otherwise="delete those pasted twice")

    def _key(self, name: str) -> str:
        return name if self._options.case == "exact" else name.casefold()

    def _by_name(self, table: Table) -> dict[str, list[Row]]:
        column, rows = next(name for name in NAMING if name in table.columns), defaultdict(list)
        for row in table.rows:
            rows[self._key(row.name(column))].append(row)
        return rows

    def _described(self, drafts: list[Draft]) -> list[Draft]:
        """By the tables of parts, or of jobs without quantities. Its own spelling of a name goes first."""
        for table in self._parts:
            for draft in drafts:
                name = draft.name if self._key(draft.name) in table else draft.part
                rows = table.get(self._key(name), [])
                spelled = [row for row in rows if name in (row.name(c) for c in NAMING if c in row.cells)]
                draft.sources = [*draft.sources, spelled or rows]
            drafts = [draft for draft in drafts if all(map(self._states.is_live, draft.sources[-1]))]
        return drafts


def _has_quantity(draft: Draft) -> bool:
    return any(row.cells.keys() & {"demand", "remaining"} for row in draft.routing)


def _name(drafts: list[Draft], by_job: bool) -> None:
    """After the job or the order. The part, and then a number, tell those of one name apart."""
    jobs = [draft.names.get("job") for draft in drafts]
    first = "job" if by_job and len(set(jobs)) == len(jobs) else "order"
    for draft in drafts:
        draft.name = draft.names.get(first) or next(draft.names[c] for c in NAMING if c in draft.names)
    for suffix in (lambda d, _: f" {d.part}" * (d.part != d.name), lambda _, number: f" ({number})"):
        counts, numbers = Counter(draft.name for draft in drafts), Counter[str]()
        for draft in (draft for draft in drafts if counts[draft.name] > 1):
            numbers[draft.name] += 1
            draft.names.setdefault("part", draft.part)
            draft.name += suffix(draft, numbers[draft.name])
