"""Finding a shop's tables among the sheets of its files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lsjsp.files.account import Account, listed, setting
from lsjsp.files.cells import Sheet
from lsjsp.files.headers import header_of
from lsjsp.files.planner.ambiguous_headers import resolve_ambiguous
from lsjsp.files.planner.grids import find_grids
from lsjsp.files.planner.layouts import CALENDARS, CHANGEOVERS, LAYOUTS, ORDERS, ROUTINGS, SETTINGS, is_version_1
from lsjsp.files.planner.skipping import skip_totals_and_notes
from lsjsp.files.tables import Column, Layout, Options, Row, Table, read_sheets, read_table, same_words
from lsjsp.model.errors import InputError, show, suggest


@dataclass
class TableFinder:
    options: Options
    account: Account
    tables: list[Table] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)  # the names of sheets, and their headers

    def of(self, layout: Layout) -> list[Table]:
        return [table for table in self.tables if table.layout is layout]

    def one(self, layout: Layout) -> Table | None:
        found = self.of(layout)
        for twin in found[1:]:
            fix = f"hide one, or add {setting('ignore', twin.sheet.title)}"
            raise InputError(f"{twin.place} holds {layout.name}, as {found[0].sheet.label} does; {fix}")
        return found[0] if found else None

    def add_workbook(self, path: Path, without: Sequence[Layout]) -> None:
        """It has the routings, and any other table but those that come from files of their own."""
        found, unread = self._search(path, LAYOUTS, False)
        found = [table for table in found if table.layout not in without]
        visible = {table.layout for table in found if not table.sheet.hidden}
        kept = [table for table in found if not table.sheet.hidden or table.layout not in visible]
        if any(table.layout is ORDERS and ORDERS.titles(table.sheet) for table in kept):
            kept = [table for table in kept if table.layout is not ORDERS or ORDERS.titles(table.sheet)]
        routings = [table for table in kept if table.layout is ROUTINGS]
        count, complaint = self._nearest([s for s in unread if not (routings and s.hidden)], ROUTINGS)
        if not routings or (routings[0].sheet.hidden and count >= 3):
            raise InputError(complaint or f"{path}: found no header; the routings need {_needs(ROUTINGS)}")
        for sheet in (sheet for sheet in unread if not sheet.hidden and not is_version_1(routings[0])):
            for layout in (own for own in (ORDERS, CALENDARS, CHANGEOVERS) if own.titles(sheet) and own not in without):
                cause = self._nearest([sheet], layout)[1] or f"{sheet.place}: {layout.name} need {_needs(layout)}"
                raise InputError(f"{cause}. To leave the sheet out, add {setting('ignore', sheet.title)}")
        self._keep(kept)
        for sheet in (*unread, *(table.sheet for table in found)):
            if all(table.sheet is not sheet for table in kept):
                self.account.note("ignored the sheets ", show(sheet.title) + " (hidden)" * sheet.hidden)

    def add_file(self, path: Path, layout: Layout) -> None:
        found, unread = self._search(path, [layout], True)
        if not found:
            raise InputError(self._nearest(unread, layout)[1] or f"{path}: found no header; it needs {_needs(layout)}")
        found = [table for table in found if not table.sheet.hidden] or found
        found = [table for table in found if layout.titles(table.sheet)] or found if layout is ORDERS else found
        for table in (table for table in found if not table.rows):
            raise InputError(f"{table.place}: there are no rows under the header; add the {layout.name}")
        self._keep(found)

    def confirm_options(self) -> None:
        named = [(f"columns.{name}", header) for name, header in self.options.columns.items()]
        for key, name in (*named, *(("ignore", name) for name in self.options.ignore)):
            if not any(same_words(name, seen) for seen in self._seen):
                raise InputError(f"instance.{key}: nothing is called {show(name)}; {suggest(name, sorted(self._seen))}")

    def describe(self) -> None:
        """Once the readers have dropped what they do not use."""
        for sheet, layout in dict.fromkeys((id(table.sheet), table.layout) for table in self.tables):
            own = [table for table in self.of(layout) if id(table.sheet) == sheet]
            first, label = own[0], own[0].sheet.label
            columns = sorted(first.columns.items(), key=lambda pair: pair[1].position)
            meant = ", ".join(name if c.header.text == name else f"{c.header.text} → {name}" for name, c in columns)
            count = f"{len(first.rows)} row(s): {meant}" if len(own) == 1 and first.rows[0].line else ""
            self.account.lines.append((layout.name, f"{label}, {count or _grids(own)}"))
            for position, header in sorted(first.others.items()):
                if any(position < len(row.line) and row.line[position] != "" for row in first.rows):
                    self.account.note(f"ignored in {label} the columns ", show(header))
            self._describe_hidden(first)

    def _describe_hidden(self, table: Table) -> None:
        sheet = table.sheet
        if sheet.hidden:
            self.account.note("read the hidden sheets ", show(sheet.title), ", as no visible one has their table.")
        for row in (row for row in table.rows if row.number in sheet.hidden_rows):
            self.account.note(
                f"read in {sheet.label} the hidden rows ", row.number, "; delete those that do not count."
            )
        for column in (own for own in table.columns.values() if own.position + 1 in sheet.hidden_columns):
            self.account.note(f"read in {sheet.label} the hidden columns ", show(column.header.text))

    def _keep(self, tables: list[Table]) -> None:
        for table in tables:
            if table.rows and table.rows[0].line:
                skip_totals_and_notes(table, self.account)
                resolve_ambiguous(table, self.options, self.account)
                table.find_mark(self.options)
        self.tables += [table for table in tables if table.rows or table.layout is ROUTINGS]

    def _search(self, path: Path, layouts: Sequence[Layout], titled: bool) -> tuple[list[Table], list[Sheet]]:
        """The tables, and the sheets that have something else."""
        found, unread = [], []
        for sheet in read_sheets(path, layouts, self.options):
            self._seen.add(sheet.title)
            if sheet.name is not None and self.options.ignores(sheet.name):
                self.account.note("ignored the sheets ", show(sheet.title))
            elif tables := self._tables_in(sheet, layouts, titled):
                found += tables
            elif any(cell != "" for line in sheet.head for cell in line):
                unread.append(sheet)
        return found, unread

    def _tables_in(self, sheet: Sheet, layouts: Sequence[Layout], titled: bool) -> list[Table]:
        for layout in layouts if sheet.name is not None else layouts[:1]:
            fitting = []
            for top, line in enumerate(sheet.head, 1):
                found = layout.candidates(line, self.options)
                if not layout.lacks(found, titled or layout.titles(sheet)) and not found.keys() & layout.bars:
                    fitting.append((-len(found), top))
            if fitting:  # a title may read like a short header
                top = min(fitting)[1]
                self._seen.update(str(cell) for cell in sheet.head[top - 1] if cell != "")
                return [read_table(sheet, top, layout, self.options)]
        if not titled and sheet.name is not None and SETTINGS.titles(sheet):
            return self._settings(sheet)
        if CHANGEOVERS in layouts and (titled or sheet.name is not None):
            return find_grids(sheet, self.options, titled or CHANGEOVERS.titles(sheet))
        return []

    def _settings(self, sheet: Sheet) -> list[Table]:
        """Rows of a name and a value, each as a table of one cell."""
        tables = []
        for number, line in enumerate(sheet.head, 1):
            key, *values = [cell for cell in line if cell != ""] or [""]
            names = list(SETTINGS.candidates([key], self.options))
            if values and names and header_of(values[0]).key not in ("value", "valor"):
                tables.append(table := Table(SETTINGS, sheet, {names[0]: Column(-1, header_of(key), 0)}))
                table.rows.append(Row(table, number, {names[0]: values[0]}, ()))
                table.find_mark(self.options)
            elif values and tables:
                self.account.note(f"ignored in {sheet.label} the rows ", number)
        return tables

    def _nearest(self, sheets: list[Sheet], layout: Layout) -> tuple[int, str]:
        """How many headers the most likely row has, and what it lacks."""
        rows = [(sheet, top, line) for sheet in sheets for top, line in enumerate(sheet.head, 1)]
        scored = [(layout.candidates(line, self.options), sheet, top, line) for sheet, top, line in rows]
        found, sheet, top, line = max(scored, key=lambda entry: len(entry[0]), default=({}, None, 0, ()))
        if not found or not sheet or not (lacking := layout.lacks(found)):
            return 0, ""
        taken = {position for pairs in found.values() for _, position in pairs}
        free = [i for i, cell in enumerate(line) if cell != "" and i not in taken]
        kind = layout.meanings[lacking[0]].kind
        free.sort(key=lambda i: (kind == "time") != bool(header_of(line[i]).unit.seconds))
        lines = listed(setting(f"columns.{lacking[0]}", str(line[i])) for i in free[:4])
        fix = f"if a column holds it, add its line: {lines}" if free else "add the column"
        return len(found), f"{sheet.place}, row {top}: the header lacks {', '.join(lacking)}; {fix}"


def _needs(layout: Layout) -> str:
    return "the columns " + ", ".join(group[0] for group in layout.needs)


def _grids(tables: list[Table]) -> str:
    if tables[0].layout is SETTINGS:
        return ", ".join(name for table in tables for name in table.columns)
    return f"{len(tables)} grid(s), from each row to each column"
