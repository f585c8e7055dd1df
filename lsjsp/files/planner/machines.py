"""The table of machines, and which machines a name in another table stands for."""

from collections.abc import Collection, Iterator
from fractions import Fraction

from lsjsp.files.account import Account, setting
from lsjsp.files.headers import is_headed
from lsjsp.files.planner.layouts import is_version_1
from lsjsp.files.planner.machine_lists import MachineLists, helper_kind, listed_in
from lsjsp.files.planner.row_values import agreed, factor, units
from lsjsp.files.planner.shares import efficiency
from lsjsp.files.sheets.cells import Cell, cell_at
from lsjsp.files.tables import Options, Row, Table, cell_name
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.calendar import Power

ALL = ""
Names = dict[str, list[str]]  # the machines that each name stands for


def kinds_of_resource(table: Table, options: Options) -> dict[Row, str]:
    """The rows that a column such as Resource type calls a person or a tool."""
    found: dict[Row, str] = {}
    for position, header in table.unread(options).items():
        cells = set(table.under(position))
        machines = any(says("machine", cell) or says("centre", cell) for cell in cells)
        if (machines or is_headed("group", header)) and any(map(helper_kind, cells)):
            found |= {row: kind for row in table.rows if (kind := helper_kind(cell_at(row.line, position)))}
            table.use(position, "kind of resource")
        elif all(says("machine", cell) for cell in cells):
            table.use(position, "kind of resource")
    return found


class Machines:
    """`listed` are those of their own table, in its order. A work centre stands for its machines."""

    def __init__(self, tables: list[Table], routings: Table, options: Options, account: Account) -> None:
        self._account, self._exact = account, options.case == "exact" or is_version_1(routings)
        self.names: Names = {}
        self.listed: list[str] = []
        self.rows: dict[str, list[Row]] = {}  # by machine
        self.counted: dict[str, tuple[Row, int]] = {}  # by a name in the table, which may be a person's or a tool's
        self.power: dict[str, Power] = {}
        self.efficiency: dict[str, Fraction] = {}
        cells = {str(cell) for column in ("machine", "alternatives") for cell in routings.cells(column)}
        self._asked = {part.casefold() for cell in cells for part in (cell, *listed_in(cell))}
        self.helpers = {row.name("machine") for table in tables for row in kinds_of_resource(table, options)}
        rows: dict[str, list[Row]] = {}
        aliases = {own: alias for table in tables for own, alias in self._aliases(table, options).items()}
        for row in (row for table in tables for row in table.rows):
            rows.setdefault(aliases.get(row.name("machine"), row.name("machine")), []).append(row)
        for name, own in rows.items():
            self._add(name, own)
        self.names |= {own: self.names[alias] for own, alias in aliases.items() if own not in self.names}
        for table in tables:
            self._add_work_centres(table, options)
        self._spellings = {name.casefold(): name for name in reversed(self.names)}
        self._lists = MachineLists(routings, set(self.names), self.helpers, options.separator, account)
        self._unlisted: list[str] = []

    def of(self, row: Row) -> list[str]:
        """Those that can do a row of the routings."""
        names = row.read("machine", self._lists.split)
        names += row.read("alternatives", self._lists.split) if "alternatives" in row.cells else []
        if not (machines := [machine for name in names for machine in self._named(name)]):
            raise row.error("machine", f"there are 0 of {show(names[0])}; give the step another machine")
        return list(dict.fromkeys(machines))

    def beside(self, row: Row, machine: str) -> list[str]:
        """The people and tools that a row's cell names with that machine."""
        cells = (row.cells[column] for column in ("machine", "alternatives") if column in row.cells)
        return [own for cell in cells for name, own in self._lists.beside(cell) if machine in self._named(name)]

    def order(self, routings: Table, used: list[str], resources: Collection[str]) -> list[str]:
        """That of their own table, or else of the rows that first name them. `resources` are none unless `used`."""
        cells, working = dict.fromkeys(map(str, routings.cells("machine"))), set(used)
        for name in {name for own in resources for name in self.names.get(own, ())} & set(self.listed) - working:
            self.listed.remove(name)
            self.power.pop(name, None)
        for name in self._unlisted if set(self.listed) - working else ():
            what = "these are not in the table of machines, and count as one more machine each: "
            self._account.guess("machines", what, show(name), otherwise="spell them as that table does")
        named = [name for cell in cells for name in ([cell] if cell in working else listed_in(cell))]
        for name in named:  # so that a calendar may name a machine whose steps are all left out
            self.names.setdefault(name, [name])
        return list(dict.fromkeys([*self.listed, *(name for name in named if name in working), *used]))

    def _named(self, name: str) -> list[str]:
        if name not in self.names:
            twin = name if self._exact else self._spellings.setdefault(name.casefold(), name)
            if twin != name:
                both = f"{show(twin)} and {show(name)}"
                self._account.guess("letter_case", "read as one machine: ", both, otherwise="add instance.case=exact")
            else:
                self._unlisted.append(name)
            self.names[name] = self.names.get(twin, [name])
        return self.names[name]

    def _add(self, name: str, rows: list[Row]) -> None:
        count = agreed(rows, "count", units)
        limits.within(len(self.listed) + (count or 1), limits.MACHINES, "machines")
        copies = [name] if count in (None, 1) else [f"{name} {number + 1}" for number in range(count or 0)]
        for copy in (copy for copy in copies if copy in self.names):
            raise rows[0].error("machine", f"{show(copy)} is also one of a count of machines; rename it")
        if copies != [name]:
            column, counted = (
                next(row.table.columns["count"] for row in rows if "count" in row.cells),
                f"{count} × {name}",
            )
            if column.rank > 0 and column.rank % 2 == 0:
                what = f"column {show(column.header.text)} is read as counts of identical machines: "
                self._account.guess("machines", what, counted, otherwise=f"add {setting('ignore', column.header.text)}")
            else:
                self._account.note("identical machines: ", counted)
        self.names |= {copy: [copy] for copy in copies} | {name: copies}
        self.rows |= dict.fromkeys(copies, rows)
        self.counted[name] = rows[0], len(copies)
        self.listed += copies * (name not in self.helpers)
        draws = [agreed(rows, column, factor) for column in ("busy", "idle")]
        if draws != [None, None] and name not in self.helpers:
            self.power |= dict.fromkeys(copies, Power(draws[0] or 0, draws[1] or 0))
        self.efficiency |= dict.fromkeys(
            copies, agreed(rows, "efficiency", lambda row, _: efficiency(row)) or Fraction(1)
        )

    def _asked_for(self, table: Table, options: Options) -> Iterator[tuple[int, str, dict[Row, str]]]:
        """The other columns with a name that the routings use and that is no machine's."""
        own = {row.name("machine").casefold() for row in table.rows}
        for position, header in table.unread(options).items():
            cells = {row: _name(cell) for row in table.rows if (cell := cell_at(row.line, position)) != ""}
            if ({name.casefold() for name in cells.values()} - own) & self._asked:
                yield position, header, cells

    def _aliases(self, table: Table, options: Options) -> dict[str, str]:
        """A table may have each machine's number and its name. The one that the routings use counts."""
        if not self._asked & {row.name("machine").casefold() for row in table.rows}:
            for position, _, cells in self._asked_for(table, options):
                if len(set(cells.values())) == len(table.rows):
                    table.use(position, "machine, as the routings call it")
                    return {row.name("machine"): name for row, name in cells.items()}
        return {}

    def _add_work_centres(self, table: Table, options: Options) -> None:
        for position, header, cells in list(self._asked_for(table, options)):
            centres: Names = {}
            for row, name in cells.items():
                centres.setdefault(name, []).extend(self.names[row.name("machine")])
            if not (new := {name: own for name, own in centres.items() if name not in self.names}):
                continue
            table.use(position, "work centre")
            self.names |= new
            for name, own in centres.items():
                members = f"{show(name)} = {' or '.join(self.names[name])}"
                if name.casefold() not in self._asked:
                    continue
                if is_headed("group", header) and self.names[name] == own:
                    self._account.note("a work centre stands for any of its machines: ", members)
                else:
                    what = f"by column {show(header)}, the routings mean "
                    self._account.guess("machines", what, members, otherwise="list the machines in the routings")


def _name(cell: Cell) -> str:
    try:
        return cell_name(cell)
    except InputError:
        return ""


def machines_named(row: Row, known: Names) -> list[str]:
    """One, a list, or `ALL`."""
    name = row.name("machine") if "machine" in row.cells else ALL
    if name not in known and (name in (ALL, "*") or says("all", name)):
        return [ALL]
    found = []
    for part in [name] if name in known else listed_in(name):
        spellings = [part] if part in known else [own for own in known if own.casefold() == part.casefold()]
        if len({tuple(known[own]) for own in spellings}) != 1:
            raise row.error("machine", f"{show(part)} is not in the table of operations; {suggest(part, known)}")
        found += known[spellings[0]]
    return found
