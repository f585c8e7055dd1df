"""The table of machines, and which machines a name in another table stands for."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from lsjsp.files.account import setting
from lsjsp.files.headers import is_headed
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.machine_lists import Choice, MachineLists
from lsjsp.files.planner.columns.companions import GROUP
from lsjsp.files.planner.name_lists import choices_in
from lsjsp.files.planner.record import Record, agreed
from lsjsp.files.planner.schema import MachineRecord, RoutingRecord
from lsjsp.files.planner.states import CANCELLED, DONE, HELD
from lsjsp.files.tables import Row, cell_text
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.calendar import Power

ALL = ""
"""This stands for all machines, among the names of single ones."""

MachineNames = Mapping[str, Sequence[str]]
"""The machines that each name stands for: itself, those of a count or a work centre, or none if it is down."""


class Machines:
    """This knows the machines in their own table, and learns of the others as the routings name them."""

    def __init__(self, records: Sequence[MachineRecord], routings: Sequence[RoutingRecord], context: Context) -> None:
        self._context = context
        self._account = context.account
        self.names: dict[str, Sequence[str]] = {}
        self.records: dict[str, Sequence[MachineRecord]] = {}  # by machine
        self.counts: dict[str, tuple[MachineRecord, int]] = {}  # by a name in the table, which may be a person's
        self.helpers = {record.need("machine") for record in records if record.tags & {"person", "tool"}}
        self._unlisted: list[str] = []
        by_name = defaultdict[str, list[MachineRecord]](list)
        for record in records:
            by_name[record.need("machine")].append(record)
        for name, of_name in by_name.items():
            self._add(name, [record for record in of_name if not record.is_excluded] or of_name)
        rows = [record.row for record in routings]
        self._cells = list(
            dict.fromkeys(
                cell_text(row.cells[name]) for name in ("machine", "alternatives") for row in rows if row.has(name)
            )
        )
        self._asked = {name.casefold() for cell in self._cells for name in (cell, *choices_in(cell))}
        self._add_work_centres(records)
        self._spellings = {context.options.name_key(name): name for name in reversed(self.names)}
        self._lists = MachineLists(self._cells, dict(self.names), self.helpers, context)

    def choices(self, record: Record, *meanings: str) -> list[Choice]:
        """Return the machines that a row names under some meanings, each with the people and tools beside it."""
        choices: dict[str, Choice] = {}
        cells = [record.need(meanings[0]), *(record.get(meaning) for meaning in meanings[1:])]
        for meaning, cell in zip(meanings, cells, strict=True):
            try:
                listed = self._lists.choices(cell) if cell else []
            except InputError as error:
                raise record.error(meaning, str(error)) from None
            for name, helpers in listed:
                choices |= {machine: Choice(machine, helpers) for machine in self.named(name) if machine not in choices}
        if not choices:
            fix = "give the step another machine, or say in a column Available from when it can be used again"
            raise record.error(meanings[0], f"{show(cells[0])} is down, or there are 0 of it; {fix}")
        return list(choices.values())

    def is_known(self, name: str) -> bool:
        """Tell whether the table of machines or a cell of the routings has a name."""
        return name in self.names or name.casefold() in self._asked

    def named(self, name: str) -> Sequence[str]:
        """Return the machines that a name stands for. An unknown name is one more machine."""
        if name not in self.names:
            twin = self._spellings.setdefault(self._context.options.name_key(name), name)
            if twin == name:
                self._unlisted.append(name)
            else:
                both = f"{show(twin)} and {show(name)}"
                self._account.guess(
                    "letter_case.machines", "read as one machine: ", both, otherwise="add instance.case=exact"
                )
            self.names[name] = self.names.get(twin, [name])
        return self.names[name]

    def in_order(self, used: Sequence[str], resources: Collection[str]) -> list[str]:
        """Return the shop's machines in the order of their table, and then of the rows that first name them."""
        working = set(used)
        people = {machine for name in (*resources, *self.helpers) for machine in self.names.get(name, ())} - working
        listed = [machine for machine in self.records if machine not in people]
        if not working.issuperset(listed):
            for name in self._unlisted:
                what = "these are not in the table of machines, and count as one more machine each: "
                self._account.guess("machines.unlisted", what, show(name), otherwise="spell them as that table does")
        named = (name for name in self._named_in_routings(working) if name in working)
        return list(dict.fromkeys([*listed, *named, *used]))

    def all_names(self, machines: Collection[str]) -> MachineNames:
        """Return all the names for machines. A calendar may name one whose steps are all left out."""
        return {name: [name] for name in (*self._named_in_routings(machines), *machines)} | self.names

    def power(self, machines: Sequence[str], outside: Collection[str]) -> dict[str, Power]:
        """Return the power of those of some machines that have any. A supplier is never idle."""
        draws = {
            machine: [agreed(self.records.get(machine, ()), name) for name in ("busy", "idle")] for machine in machines
        }
        return {
            machine: Power(busy or 0, 0 if machine in outside else idle or 0)
            for machine, (busy, idle) in draws.items()
            if (busy, idle) != (None, None)
        }

    def _named_in_routings(self, machines: Collection[str]) -> list[str]:
        return [name for cell in self._cells for name in ([cell] if cell in machines else choices_in(cell))]

    def _add(self, name: str, records: Sequence[MachineRecord]) -> None:
        count = agreed(records, "count")
        if any(map(self._is_down, records)):
            self._account.note("left out the machines that are down or not in use: ", show(name))
            count = 0
        elif count not in (None, 1):
            self._tell_of_count(name, count, next(record for record in records if record.has("count")))
        limits.within(len(self.records) + (count or 1), limits.MACHINES, "machines")
        copies = [name] if count in (None, 1) else [f"{name} {number + 1}" for number in range(count)]
        for copy in copies:
            if copy in self.names:
                raise records[0].error("machine", f"{show(copy)} is also one of a count of machines; rename it")
        self.names |= {copy: [copy] for copy in copies} | {name: copies}
        self.records |= dict.fromkeys(copies, records)
        self.counts[name] = records[0], len(copies)

    def _is_down(self, record: MachineRecord) -> bool:
        """Tell whether a machine cannot be used in the whole plan. One with a day on which it is back can."""
        status = record.status
        if record.is_excluded or record.has("available_from"):
            return record.is_excluded
        if status and status.state is None:
            what = f"in {record.table.sheet.label}, machines in the unknown state {show(status.written)} are used"
            self._account.warn(what, "keep", status.written, f"add {setting('skip', status.written)}")
        return bool(record.down or record.active is False or (status and status.state in (CANCELLED, HELD, DONE)))

    def _tell_of_count(self, name: str, count: int, record: MachineRecord) -> None:
        header = record.title("count")
        if record.column("count").match.is_rare:
            what = f"column {show(header)} is read as counts of identical machines: "
            self._account.guess(
                "machines.count", what, f"{count} × {name}", otherwise=f"add {setting('ignore', header)}"
            )
        else:
            self._account.note("identical machines: ", f"{count} × {name}")

    def _add_work_centres(self, records: Sequence[MachineRecord]) -> None:
        members = defaultdict[tuple[str, str], list[str]](list)  # by header and name
        certain = set()
        for record in records:
            groups = record.groups | ({record.title("group"): record.group} if record.group else {})
            guessed = {record.table.title(position) for position in record.table.beside(GROUP)}
            certain |= {header for header in groups if header not in guessed or is_headed("group", header)}
            for header, name in groups.items():
                members[header, name] += self.names[record.need("machine")]
        for (header, name), machines in members.items():
            self.names.setdefault(name, machines)
            if name.casefold() not in self._asked or machines == [name]:
                continue
            told = f"{show(name)} = {' or '.join(self.names[name])}"
            if header in certain and self.names[name] == machines:
                self._account.note("a work centre stands for any of its machines: ", told)
            else:
                what = f"by column {show(header)}, the routings mean "
                self._account.guess(
                    "machines.centres", what, told, otherwise="list the machines in the routings", about=header
                )


def machines_named(row: Row, cell: str | None, known: MachineNames) -> list[str]:
    """Return the machines in a cell of a calendar or of changeovers, which may be `ALL`."""
    if cell is None or (cell not in known and (cell == "*" or says("all", cell))):
        return [ALL]
    machines: list[str] = []
    for name in [cell] if cell in known else choices_in(cell):
        spellings = [name] if name in known else [other for other in known if other.casefold() == name.casefold()]
        if len({tuple(known[spelling]) for spelling in spellings}) != 1:
            raise row.error("machine", f"{show(name)} is not in the table of operations; {suggest(name, known)}")
        machines += known[spellings[0]]
    return machines
