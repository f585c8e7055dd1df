"""People and tools: how many there are, and which of them a step needs."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.machine_lists import Choice
from lsjsp.files.planner.building.machines import Machines
from lsjsp.files.planner.name_lists import choices_in, helper_kind, partners_in, split_numbering
from lsjsp.files.planner.record import Record, agreed
from lsjsp.files.planner.records.hours import Hours
from lsjsp.files.planner.records.reading import Records
from lsjsp.files.planner.schema import HELPERS, ResourceRecord, RoutingRecord
from lsjsp.files.tables import Row
from lsjsp.files.vocabulary import flag_of, mentions, says
from lsjsp.model.errors import show, suggest
from lsjsp.model.shop.job import Job, with_resources
from lsjsp.model.shop.steps import ALL, SETUP, Operation


class _Listed(NamedTuple):
    row: Row
    units: int


class Resources:
    """People and tools are counted in their own table, in that of the machines, or by their rows in a calendar."""

    def __init__(self, records: Records, machines: Machines, context: Context) -> None:
        self._machines = machines
        self._account = context.account
        self._table = records.resources[0].table if records.resources else None
        self.counts: dict[str, int] = {}  # of those that steps have asked for so far
        self.roles: dict[str, str] = {}  # by the names of people
        self._listed = self._count_listed(records.resources)
        self._in_own_table = list(self._listed)
        for name, (record, count) in machines.counts.items():
            self._listed.setdefault(name, _Listed(record.row, count))
        self._count_in_calendars(records.hours)
        self._spellings = {name.casefold(): name for name in reversed(self._listed)}
        self._with_hours = list(dict.fromkeys(filter(None, (hours.owner for hours in records.hours))))
        tools = {str(record.row.cells["tool"]) for record in records.routings if record.row.has("tool")}
        self._lists_tools = any(map(self._is_listed, tools))

    @property
    def names(self) -> list[str]:
        """Return the names of the people and tools that are known, whether or not a step needs them."""
        people = [name for name in self._listed if name not in self._machines.records]
        return list(dict.fromkeys([*self.counts, *people, *self._machines.helpers]))

    def uses(self, record: RoutingRecord, choice: Choice, helpers: Sequence[RoutingRecord]) -> dict[str, str]:
        """Return what a row holds on one of its machines. `helpers` are its step's rows of people and tools."""
        uses: dict[str, str] = {}
        for name, hold in self._asked(record, choice, helpers):
            uses[name] = ALL if ALL in (hold, uses.get(name)) else SETUP
        return uses

    def completed(self, jobs: Sequence[Job], outside: Collection[str]) -> list[Job]:
        """Return the jobs with the holds that no cell asks for.

        A person who is also a step's machine is held by that step. Setters or operators who have hours, and whom no
        step asks for, are needed for every setup or for all work.
        """
        person_at = {machine: name for name in self.counts for machine in self._machines.names.get(name, ())}
        everywhere = dict(self._implied_by_hours())

        def further_uses(option: Operation) -> dict[str, str]:
            uses = {} if option.machine in outside else dict(everywhere)
            if option.machine in person_at:
                uses[person_at[option.machine]] = ALL
            return uses

        return [with_resources(job, further_uses) for job in jobs] if person_at or everywhere else list(jobs)

    def _implied_by_hours(self) -> Iterator[tuple[str, str]]:
        people = (self._spellings.get(name.casefold(), split_numbering(name)[0]) for name in self._with_hours)
        roles = dict.fromkeys(self.roles.get(name, name) for name in people if name not in self._machines.names)
        is_unasked = not any(helper_kind(name) != "tool" for name in self.counts)
        for role in roles if is_unasked else ():
            for term, hold, work in (("setter", SETUP, "every setup"), ("operator", ALL, "all work")):
                if says(term, role):
                    self.counts[role] = self._listed[role].units if role in self._listed else 1
                    what = f"{show(role)} has hours and no step asks for one, so {work} needs one"
                    fix = f"add a column {term.title()} to the routings"
                    self._account.guess("people_and_tools.implied", what, otherwise=fix, about=role)
                    yield role, hold

    def _count_listed(self, records: Sequence[ResourceRecord]) -> dict[str, _Listed]:
        """Count the people and tools in their own tables. A role counts all who have it."""
        by_name = defaultdict[str, list[ResourceRecord]](list)
        for record in records:
            meaning = next(name for name in ("resource", "label", "role") if record.table.has(name))
            by_name[record.need(meaning)].append(record)
        listed = {}
        for name, of_name in by_name.items():
            first = of_name[0]
            count = agreed(of_name, "count")
            listed[name] = _Listed(
                first.row, count if count is not None else first.need("count") if first.table.has("count") else 1
            )
            role = agreed(of_name, "role")
            if role and role not in by_name:
                self.roles[name] = role
                listed[role] = _Listed(first.row, listed[name].units + (listed[role].units if role in listed else 0))
        return listed

    def _count_in_calendars(self, hours: Sequence[Hours]) -> None:
        """Count the people whom only a calendar lists: with a role, as Setter 2, or with the number who are present."""
        listed_before = {name.casefold() for name in self._listed}
        counts = Counter[str]()
        rows: dict[str, Row] = {}
        for entry in hours:
            name = entry.owner
            stem, number = split_numbering(name)
            is_person = entry.person or entry.role or helper_kind(name) == "person"
            is_no_person = self._machines.is_known(name) or says("all", name) or len(choices_in(name)) > 1
            if not is_person or is_no_person or name.casefold() in listed_before:
                continue
            if entry.person and entry.role and entry.role != name:
                self.roles[name] = entry.role
                counts[name] = 1
                counts[entry.role] = sum(role == entry.role for role in self.roles.values())
                rows |= {name: entry.row, entry.role: entry.row}
            elif number.isdecimal() and helper_kind(name) and len(number) < 4:
                counts[stem] = max(counts[stem], int(number))
                rows[stem] = entry.row
            else:
                counts[name] = max(counts[name], entry.present or 1)
                rows[name] = entry.row
        self._listed |= {
            name: _Listed(rows[name], count) for name, count in counts.items() if name.casefold() not in listed_before
        }

    def _is_listed(self, name: str) -> bool:
        return name.casefold() in self._spellings

    def _asked(
        self, record: RoutingRecord, choice: Choice, helpers: Sequence[RoutingRecord]
    ) -> Iterator[tuple[str, str]]:
        for source in (record, *self._machines.records.get(choice.name, ())):
            for meaning in filter(source.has, HELPERS):
                for name in self._names_in(source.get(meaning), meaning):
                    yield from self._holds(name, SETUP if meaning == "setter" else ALL, source, meaning)
        for name in choice.helpers:
            yield from self._holds(name, SETUP if mentions("setter", name) else ALL, record, "machine")
        for helper in helpers:
            name = helper.need("machine")
            run_time = helper.unit_time.length if helper.unit_time else 0
            times = [(run_time, record.unit_time.length if record.unit_time else 0), (helper.setup, record.setup)]
            if any(time and time != of_machine for time, of_machine in times):
                what = "people and tools are held for their machine's times, not their own, in"
                helper.row.guess(self._account, "people_and_tools.times", what, "give the machine those times")
            only_sets_up = not run_time and (helper.setup or mentions("setter", name))
            yield from self._holds(name, SETUP if only_sets_up else ALL, helper, "machine")

    def _names_in(self, cell: str, meaning: str) -> list[str]:
        """Return the names in a cell under Setter, Operator or Tool. A flag asks for any one of that kind."""
        if self._is_listed(cell):
            return [cell]
        if flag_of(cell):
            return [next((name for name in self._listed if says(meaning, name)), meaning.capitalize())]
        if flag_of(cell) is False or says("nothing", cell):
            return []
        partners = partners_in(cell)
        names = [
            name for partner in partners for name in ([partner] if self._is_listed(partner) else choices_in(partner))
        ]
        is_list = all(map(self._is_listed, names)) or not re.search("[,/]", cell) or meaning == "tool"
        if len(names) == len(partners) or not is_list:
            return partners
        what = "all of these are needed at once, as no choice among people or tools can be planned: "
        self._account.guess("people_and_tools.choice", what, show(cell), otherwise="name their group, with its count")
        return names

    def _holds(self, name: str, hold: str, record: Record, meaning: str) -> Iterator[tuple[str, str]]:
        """Yield the hold of one person or tool. One who is asked for by name is taken from their role too."""
        if name not in self._listed:
            name = self._spellings.setdefault(name.casefold(), name)
        if name not in self._listed:
            is_tool = meaning == "tool" or helper_kind(name) == "tool"
            if self._table and (self._lists_tools or not is_tool):
                cause = f"{show(name)} is not in {self._table.sheet.label}; {suggest(name, self._in_own_table)}"
                raise record.error(meaning, cause)
            what = "these people and tools are not counted anywhere, so there is one of each: "
            self._account.guess(
                "people_and_tools.uncounted", what, show(name), otherwise="add a sheet Staff or Tools with counts"
            )
        row, count = self._listed.get(name, (record.row, 1))
        if not count:
            raise row.error(
                "count", f"there are 0 of {show(name)}, which row {record.row.number} needs; make it 1 or more"
            )
        self.counts[name] = count
        yield name, hold
        if name in self.roles:
            yield from self._holds(self.roles[name], hold, record, meaning)
