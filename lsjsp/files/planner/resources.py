"""People and tools: which a step needs, and how many there are."""

import re
from collections import Counter
from collections.abc import Iterator

from lsjsp.files.account import Account
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.evidence import NOTHING, is_flag, is_whole
from lsjsp.files.planner.layouts import HELPERS, is_version_1
from lsjsp.files.planner.machine_lists import helper_kind, joined_in, listed_in
from lsjsp.files.planner.machines import Machines
from lsjsp.files.planner.row_values import agreed, units
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Row, Table, cell_name
from lsjsp.files.vocabulary import flag_of, mentions, says
from lsjsp.model.errors import show, suggest
from lsjsp.model.shop.job import Job, with_resources
from lsjsp.model.shop.steps import ALL, SETUP

Uses = dict[str, str]


class Resources:
    """They are counted in their own `tables`, or in that of the machines. `counts` has those that were asked for."""

    def __init__(self, tables: list[Table], routings: Table, machines: Machines, account: Account) -> None:
        self._machines, self._account, self._tables = machines, account, tables
        self._listed, self.roles = dict[str, tuple[Row, int]](), dict[str, str]()
        for table in tables:
            self._add(table)
        self._listed |= {name: own for name, own in machines.counted.items() if name not in self._listed}
        self._spellings = {name.casefold(): name for name in reversed(self._listed)}
        self.counts: dict[str, int] = {}
        self._unlisted_tools = not any(map(self._is_listed, routings.cells("tool")))
        for table in {routings, *(row.table for rows in machines.rows.values() for row in rows)}:
            for column in (own for own in HELPERS if own in table.columns and not table.columns[own].given):
                if (is_version_1(routings) and not tables) or not self._names_some(table, column):
                    table.drop(column)

    def of(self, row: Row, machine: str, helpers: list[Row]) -> Uses:
        """For a row of the routings on one of its machines. `helpers` are its step's rows of people and tools."""
        uses: Uses = {}
        for name, hold in self._asked(row, machine, helpers):
            uses[name] = ALL if ALL in (hold, uses.get(name)) else SETUP
        return uses

    def complete(self, job: Job) -> Job:
        """Where a person is also a step's machine, that step holds them too."""
        person_at = {machine: name for name in self.counts for machine in self._machines.names.get(name, ())}
        return (
            with_resources(job, lambda option: {person_at[option.machine]: ALL} if option.machine in person_at else {})
            if person_at
            else job
        )

    def _add(self, table: Table) -> None:
        """A role counts all who have it."""
        column, rows = (
            next(own for own in ("resource", "label", "role") if own in table.columns),
            dict[str, list[Row]](),
        )
        for row in table.rows:
            rows.setdefault(row.name(column), []).append(row)
        roles = Counter[str]()
        for name, own in rows.items():
            count = agreed(own, "count", units) if "count" in table.columns else 1
            self._listed[name] = own[0], own[0].count("count") if count is None else count
            if column != "role" and (role := agreed(own, "role", Row.name)) and role not in rows:
                self.roles[name], roles[role] = role, roles[role] + self._listed[name][1]
                self._listed[role] = own[0], roles[role]

    def _is_listed(self, cell: Cell) -> bool:
        return str(cell).casefold() in self._spellings

    def _names_some(self, table: Table, column: str) -> bool:
        """Numbers may be times, shares or sizes of a crew. Only a tool has a number for a name, of two digits on."""
        cells = [cell for cell in set(table.cells(column)) if not self._is_listed(cell)]
        if table.columns[column].header.unit.seconds or any(not isinstance(c, str) and not is_number(c) for c in cells):
            return False
        numbers = [cell for cell in cells if is_number(cell) and not is_flag(cell)]
        tools = column == "tool" and all(is_whole(own) and len(str(own)) > 1 for own in numbers)
        return not numbers or (tools and not any(map(is_flag, cells)))

    def _asked(self, row: Row, machine: str, helpers: list[Row]) -> Iterator[tuple[str, str]]:
        for own in (row, *self._machines.rows.get(machine, ())):
            for column in (column for column in HELPERS if own.cells.get(column, "-") not in NOTHING):
                for name in self._in_cell(own, column):
                    yield from self._found(name, own, column, SETUP if column == "setter" else ALL)
        for name in self._machines.beside(row, machine):
            yield from self._found(name, row, "machine", SETUP if mentions("setter", name) else ALL)
        for own in helpers:
            name, times = own.name("machine"), [own.cells.get(c) or 0 for c in ("unit_time", "setup")]
            hold = SETUP if times[0] in (0, "0") and (times[1] or mentions("setter", name)) else ALL
            if any(
                time not in (0, "0", row.cells.get(c)) for time, c in zip(times, ("unit_time", "setup"), strict=True)
            ):
                what = f"in {own.table.sheet.label}, these are held for their machine's times, not their own: rows "
                self._account.guess("people_and_tools", what, own.number, otherwise="give the machine those times")
            yield from self._found(name, own, "machine", hold)

    def _in_cell(self, row: Row, column: str) -> list[str]:
        """A flag asks for any of the column's kind."""
        cell = row.cells[column]
        if self._is_listed(cell):
            return [row.name(column)]
        if is_flag(cell) or says("nothing", cell):
            of_kind = (name for name in self._listed if says(column, name))
            return [next(of_kind, column.capitalize())] * bool(flag_of(cell))
        names = row.read(column, lambda own: [cell_name(part) for part in joined_in(str(own))])
        parts = [part for name in names for part in ([name] if self._is_listed(name) else listed_in(name))]
        if len(parts) > len(names) and (
            all(map(self._is_listed, parts)) or not re.search("[,/]", str(cell)) or column == "tool"
        ):
            what = "all of these are needed at once, as no choice among people or tools can be planned: "
            self._account.guess("people_and_tools", what, show(cell), otherwise="name their group, with its count")
            return parts
        return names

    def _found(self, name: str, row: Row, column: str, hold: str) -> Iterator[tuple[str, str]]:
        """One who is asked for by name is taken from their role too."""
        name = name if name in self._listed else self._spellings.setdefault(name.casefold(), name)
        if name not in self._listed:
            tool = column == "tool" or helper_kind(name) == "tool"
            if self._tables and not (tool and self._unlisted_tools):
                listed = [own for own, (source, _) in self._listed.items() if source.table in self._tables]
                raise row.error(
                    column, f"{show(name)} is not in {self._tables[0].sheet.label}; {suggest(name, listed)}"
                )
            what = "these people and tools are not counted anywhere, so there is one of each: "
            self._account.guess(
                "people_and_tools", what, show(name), otherwise="add a sheet Staff or Tools with counts"
            )
        source, count = self._listed.get(name, (row, 1))
        if not count:
            raise source.error("count", f"there are 0 of {show(name)}, which row {row.number} needs; make it 1 or more")
        self.counts[name] = count
        yield name, hold
        if role := self.roles.get(name):
            yield from self._found(role, row, column, hold)
