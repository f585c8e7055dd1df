"""Finding a shop's tables among the sheets of its files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import header_of
from lsjsp.files.planner.ambiguous_headers import refuse_near_misses, resolve_ambiguous
from lsjsp.files.planner.calendar_forms import is_week, spread_out, weekday_columns
from lsjsp.files.planner.cell_units import attach_units
from lsjsp.files.planner.evidence import hints
from lsjsp.files.planner.grids import find_grids
from lsjsp.files.planner.layouts import (
    CALENDARS,
    CHANGEOVERS,
    HELPERS,
    LAYOUTS,
    MACHINES,
    NAMING,
    ORDERS,
    PARTS,
    ROUTINGS,
    SETTINGS,
    is_version_1,
)
from lsjsp.files.planner.open_or_closed import settle_ticks
from lsjsp.files.planner.priorities import weigh_priorities
from lsjsp.files.planner.shares import settle_shares
from lsjsp.files.planner.skipping import routed_names, skip_totals_and_notes
from lsjsp.files.planner.states import FLAGS, settle_flags, without_struck
from lsjsp.files.sheets.cells import Sheet, cell_at
from lsjsp.files.tables import Column, Layout, Options, Row, Table, read_sheets, read_table, same_words
from lsjsp.files.vocabulary import contains, mentions, says
from lsjsp.model.errors import InputError, show, suggest


@dataclass
class TableFinder:
    """`sheets` are all that have something in them, and that the user has not left out."""

    options: Options
    account: Account
    tables: list[Table] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)

    def of(self, layout: Layout) -> list[Table]:
        return [table for table in self.tables if table.layout is layout]

    def routings(self) -> Table:
        first, *others = self.of(ROUTINGS)
        for twin in others:
            fix = f"hide one, or add {setting('ignore', twin.sheet.title)}"
            raise InputError(f"{twin.place} holds routings, as {first.sheet.label} does; {fix}")
        return first

    def add_workbook(self, path: Path, without: Sequence[Layout]) -> None:
        """It has the routings, and any other table but those that come from files of their own."""
        found, unread = self._search(path, LAYOUTS, False)
        for table in (table for table in found if table.layout in without and table.sheet in self.sheets):
            self.sheets.remove(table.sheet)
            self.account.note("a file of its own takes the place of the sheets ", show(table.sheet.title))
        found = [self._as_parts(table) for table in found if table.layout not in without]
        visible = {table.layout for table in found if not table.sheet.hidden}
        kept = [table for table in found if not table.sheet.hidden or table.layout not in visible]
        orders = _likely_orders([table for table in kept if table.layout is ORDERS])
        kept = [table for table in kept if table in orders or not (table.layout is ORDERS or _is_other(table))]
        routings = [table for table in kept if table.layout is ROUTINGS]
        count, complaint = self._nearest([s for s in unread if not (routings and s.hidden)], ROUTINGS)
        if not routings or (routings[0].sheet.hidden and count >= 3):
            raise InputError(complaint or f"{path}: found no header; the routings need {_needs(ROUTINGS)}")
        for sheet in (sheet for sheet in unread if not sheet.hidden and not is_version_1(routings[0])):
            for layout in (own for own in (ORDERS, CALENDARS, CHANGEOVERS) if own.titles(sheet) and own not in without):
                cause = self._nearest([sheet], layout)[1] or f"{sheet.place}: {layout.name} need {_needs(layout)}"
                raise InputError(f"{cause}. To leave the sheet out, add {setting('ignore', sheet.title)}")
        self._keep(kept)

    def add_file(self, path: Path, layout: Layout) -> None:
        found, unread = self._search(path, [layout], True)
        if not found:
            raise InputError(self._nearest(unread, layout)[1] or f"{path}: found no header; it needs {_needs(layout)}")
        found = [table for table in found if not table.sheet.hidden] or found
        found = _likely_orders(found) or found if layout is ORDERS else found
        for table in (table for table in found if not table.rows):
            raise InputError(f"{table.place}: there are no rows under the header; add the {layout.name}")
        self._keep(found)

    def confirm_options(self) -> None:
        seen, tables = self.account.seen, [f"{layout.name}." for layout in LAYOUTS]
        named = [(f"columns.{name}", header) for name, header in self.options.columns.items()]
        for key, name in (
            *named,
            *(("ignore", name) for name in self.options.ignore if name not in self.options.saved),
        ):
            spellings = [name, *(name.removeprefix(table) for table in tables if key == "ignore")]
            if not any(same_words(own, other) for own in spellings for other in seen):
                raise InputError(f"instance.{key}: nothing is called {show(name)}; {suggest(name, sorted(seen))}")

    def _keep(self, tables: list[Table]) -> None:
        routed = routed_names(table for table in (*self.tables, *tables) if table.layout is ROUTINGS)
        for table in (table for table in tables if table.rows and table.rows[0].line):
            without_struck(table, self.account)
            if table.layout is CALENDARS:
                spread_out(table, self.options)
            skip_totals_and_notes(table, routed, self.account)
            resolve_ambiguous(table, self.options, self.account)
            table.find_mark(self.options)
            attach_units(table, self.options, self.account)
            settle_shares(table)
            settle_flags(table, self.account)
            settle_ticks(table, self.account)
            weigh_priorities(table, self.account)
            refuse_near_misses(table, self.options)
            if table.layout is PARTS and not table.columns.keys() & {"job", "order"}:  # a part's state is no order's
                for name in table.columns.keys() & {"status", *FLAGS}:
                    table.drop(name)
        self.tables += [table for table in tables if table.rows or table.layout is ROUTINGS]

    def _as_parts(self, table: Table) -> Table:
        """One row for each name, without quantities, describes the jobs and does not choose them."""
        names = [name for name in NAMING if name in table.columns]
        if table.layout is not ORDERS or table.columns.keys() & {"demand", "remaining"} or len(names) > 1:
            return table
        if PARTS.lacks(table.columns) or len(set(table.cells(names[0]))) < len(table.cells(names[0])):
            return table
        return read_table(table.sheet, table.top, PARTS, self.options)

    def _search(self, path: Path, layouts: Sequence[Layout], titled: bool) -> tuple[list[Table], list[Sheet]]:
        """The tables, and the sheets that have something else."""
        found, unread = list[Table](), list[Sheet]()
        for sheet in read_sheets(path, layouts, self.options, self.account):
            self.account.seen.add(sheet.title)
            if sheet.name is not None and self.options.ignores(sheet.name):
                self.account.note("ignored the sheets ", show(sheet.title))
            elif any(cell != "" for line in sheet.head for cell in line):
                tables = self._tables_in(sheet, layouts, titled)
                found, unread = found + tables, unread + [sheet] * (not tables)
                self.sheets.append(sheet)
                header = sheet.head[tables[0].top - 1 : tables[0].top] if tables else sheet.head
                self.account.seen.update(str(cell) for line in header for cell in line if cell != "")
                self.account.seen.update(name for table in tables for name in table.others.values())
        return found, unread

    def _tables_in(self, sheet: Sheet, layouts: Sequence[Layout], titled: bool) -> list[Table]:
        for layout in layouts if sheet.name is not None else layouts[:1]:
            fitting, is_titled = [], titled or layout.titles(sheet)
            for top, line in enumerate(sheet.head, 1):
                found = layout.candidates(line, self.options)
                week = weekday_columns(line) if layout is CALENDARS else {}
                below = sheet.head[top] if top < len(sheet.head) else ()
                week = (
                    week
                    if week and "days" not in found and (is_titled or "from" in found or is_week(line, below))
                    else {}
                )
                if (week or not layout.lacks(found, is_titled)) and not found.keys() & layout.bars:
                    fitting.append((-len(found) - len(week), top, list(week)))
            if fitting:  # a title may read like a short header
                _, top, days = min(fitting)
                return [read_table(sheet, top, layout, self.options, days)]
        if not titled and sheet.name is not None and SETTINGS.titles(sheet):
            settings = self._settings(sheet)
            if settings or not mentions("reconfiguration", sheet.title):
                return settings
        may_be_grids = CHANGEOVERS in layouts and (titled or sheet.name is not None)
        if may_be_grids and (grids := find_grids(sheet, self.options, titled or CHANGEOVERS.titles(sheet))):
            return grids
        return self._list_of_machines(sheet) if MACHINES in layouts and sheet.name is not None else []

    def _list_of_machines(self, sheet: Sheet) -> list[Table]:
        """Whatever the sheet is called, if it has machines with their work centres or counts, and no jobs."""
        for top, line in enumerate(sheet.head[:3], 1):
            found, headers = MACHINES.candidates(line, self.options), [str(cell) for cell in line if cell != ""]
            grouped = sum(says("group", own) or says("machine", own) for own in headers) > 1
            other = any(mentions(term, own) for own in headers for term in ("job", "part", "order", "date", "from"))
            if (
                "machine" in found
                and not other
                and (found.keys() & {"count", "configuration", *HELPERS} or len(found["machine"]) > 1 or grouped)
            ):
                return [read_table(sheet, top, MACHINES, self.options)]
        return []

    def _settings(self, sheet: Sheet) -> list[Table]:
        """Rows of a name and a value, each as a table of one cell."""
        tables, others = [], []
        for number, line in enumerate(sheet.head, 1):
            key, *values = [cell for cell in line if cell != ""] or [""]
            self.account.seen.add(str(key))
            if not values or says("value", values[0]) or self.options.ignores(str(key), SETTINGS.name):
                continue
            if names := list(SETTINGS.candidates([key], self.options)):
                tables.append(table := Table(SETTINGS, sheet, {names[0]: Column(-1, header_of(key), 0)}))
                table.rows.append(Row(table, number, {names[0]: values[0]}, ()))
                table.find_mark(self.options)
            else:
                others.append(str(key))
        for key in others if tables else ():
            self.account.unused(key, f"row {show(key)} of {sheet.label}", "the plan may not keep to it")
        return tables

    def _nearest(self, sheets: list[Sheet], layout: Layout) -> tuple[int, str]:
        """How many headers the most likely row has, and what it lacks."""
        rows = [(sheet, top, line) for sheet in sheets for top, line in enumerate(sheet.head, 1)]
        scored = [(layout.candidates(line, self.options), sheet, top, line) for sheet, top, line in rows]
        found, sheet, top, line = max(scored, key=lambda entry: len(entry[0]), default=({}, None, 0, ()))
        if not found or not sheet or not (lacking := layout.lacks(found)):
            return 0, ""
        taken, body = {position for pairs in found.values() for _, position in pairs}, sheet.head[top:]
        body = tuple(line for line in body if sum(cell != "" for cell in line) > len(found)) or body  # no totals
        free = [(str(cell), i) for i, cell in enumerate(line) if cell != "" and i not in taken]
        cells = [(header, [cell for own in body if (cell := cell_at(own, i)) != ""]) for header, i in free]
        lines = hints(layout, lacking[0], cells)
        fix = f"if a column holds it, add its line: {lines}" if lines else "add the column"
        return len(found), f"{sheet.place}, row {top}: the header lacks {', '.join(lacking)}; {fix}"


def _is_other(table: Table) -> bool:
    """Such as stock, an archive or a bill of materials."""
    return (
        table.layout in (ORDERS, PARTS) and table.sheet.name is not None and mentions("other_sheet", table.sheet.title)
    )


def _likely_orders(tables: list[Table]) -> list[Table]:
    """Those in sheets called so, and any other with the same columns and numbers of orders."""
    titled = [table for table in tables if contains(ORDERS.title, table.sheet.title)]
    titled = [table for table in titled if not _is_other(table)] or titled
    if not titled:
        return [table for table in tables if not _is_other(table)]
    alike = (table for table in tables if table.columns.keys() == titled[0].columns.keys() and "order" in table.columns)
    return titled + [table for table in alike if table not in titled and not _is_other(table)]


def _needs(layout: Layout) -> str:
    return "the columns " + ", ".join(layout.lacks(()))
