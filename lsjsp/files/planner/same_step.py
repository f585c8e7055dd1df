"""Rows with one step number are alternatives, unless something says that they are not."""

from lsjsp.files.account import Account
from lsjsp.files.headers import is_headed
from lsjsp.files.planner.layouts import is_version_1
from lsjsp.files.planner.machine_lists import helper_kind
from lsjsp.files.planner.machines import Machines, kinds_of_resource
from lsjsp.files.sheets.cells import cell_at
from lsjsp.files.tables import Options, Row, Table
from lsjsp.files.vocabulary import mentions, says, words_of
from lsjsp.model.errors import show


class SameStep:
    def __init__(self, routings: Table, machines: Machines, options: Options, account: Account) -> None:
        self._machines, self._account, self._old = machines, account, is_version_1(routings)
        self._kinds = kinds_of_resource(routings, options)
        unread = routings.unread(options)
        self._operations = {i: header for i, header in unread.items() if is_headed("operation_name", header)}
        self._marks = [i for i, header in unread.items() if mentions("alternative", header)]
        self._table = routings

    def alternatives(self, job: str, given: list[Row]) -> tuple[list[Row], list[Row]]:
        """And the rows of people and tools that work beside a machine."""
        if len(given) == 1:
            return given, []
        rows = [row for row in given if row not in self._kinds and row.name("machine") not in self._machines.helpers]
        rows = [row for row in rows if self._old or not helper_kind(row.name("machine"))] or rows or given
        if marks := [i for i in self._marks if len({cell_at(row.line, i) for row in rows}) > 1]:
            self._table.use(marks[0], "marks alternatives")
        else:
            for position, header in self._operations.items():
                self._compare(job, rows, position, header)
        return rows, [row for row in given if row not in rows]

    def _compare(self, job: str, rows: list[Row], position: int, header: str) -> None:
        """Names of one operation may differ in their machine, and in words such as backup."""
        machines = {word for row in rows for word in words_of(str(row.cells.get("machine", "")))}
        named = [(row, str(cell)) for row in rows if (cell := cell_at(row.line, position)) != ""]
        named = [own for own in named if not mentions("alternative", own[1])]
        words = [{word for word in words_of(text) if not says("alternative", word)} for _, text in named]
        for (row, text), own in zip(named[1:], words[1:], strict=True):
            if own - machines == words[0] - machines and own & words[0]:
                continue
            first, both = named[0][0], f"{show(named[0][1])} and {show(text)}"
            if own & words[0] or self._old or "alternatives" in self._account.accepted:
                what = "these have one step number, so only one of each pair is done: "
                self._account.guess("alternatives", what, both, otherwise="give each its own number")
            else:
                raise row.error(
                    header,
                    f"{both} have one step number in {show(job)} (row {first.number}), and steps cannot run side by "
                    "side. Give each its own number; if only one of them is done, add instance.accept=alternatives",
                )
