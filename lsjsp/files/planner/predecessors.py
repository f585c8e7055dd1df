"""The column that names what a job must wait for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.assemblies import Made
from lsjsp.files.planner.drafts import Draft
from lsjsp.files.planner.evidence import NOTHING
from lsjsp.files.planner.row_values import step_number, step_of
from lsjsp.files.tables import Row, cell_name
from lsjsp.files.vocabulary import any_of, says
from lsjsp.model.errors import show, suggest


class Predecessors:
    """A name is a job's, an order's or a part's. `known` has those of the rows that were left out too."""

    def __init__(
        self, made: list[Made], known: Collection[str], spelled: Callable[[str], str], account: Account
    ) -> None:
        self._made, self._spelled, self._account = made, spelled, account
        self._jobs, self._known = {job.name for _, job in made}, {*known, *(job.name for _, job in made)}
        self._others = defaultdict[str, list[Draft]](list)
        for draft, _ in made:
            for name in set(draft.names.values()):
                self._others[name].append(draft)

    def added(self) -> list[Made]:
        return [(draft, replace(job, after=[*job.after, *self._of(draft)])) for draft, job in self._made]

    def _of(self, draft: Draft) -> Iterator[str]:
        rows = [row for own in draft.sources for row in own if row.cells.get("after", "-") not in NOTHING]
        first = step_of(min(draft.steps, key=lambda row: step_number(row.cells.get("step", "")) or 0))
        early = {row.cells["after"] for row in rows if row not in draft.steps or step_of(row) == first}
        for row in rows:
            names = self._names(row)
            if not names or self._are_steps(draft, row, names):
                continue
            if row.cells["after"] not in early:
                what = "a later step has a predecessor, and the whole job waits for it, in "
                self._account.guess("predecessors", what, show(draft.name), otherwise="split the job at that step")
            self._account.note(
                "jobs wait for those that are named under ", show(row.table.columns["after"].header.text)
            )
            for name in names:
                yield from self._jobs_named(name, draft, row)

    def _names(self, row: Row) -> list[str]:
        """The longest known name counts, so that a name may have a comma in it."""
        cell = row.read("after", lambda cell: cell if isinstance(cell, str) else cell_name(cell))
        pieces, names = re.split(rf"(\s*[,;|+&\n]\s*|\s+(?:{any_of('and')})\s+)", cell), []
        while pieces:
            stop = next((i for i in range(len(pieces), 1, -2) if "".join(pieces[:i]) in self._known), 1)
            names.append(self._spelled("".join(pieces[:stop])))
            pieces = pieces[stop + 1 :]
        return [name for name in names if name in self._known or not (name in ("", "0") or says("nothing", name))]

    def _are_steps(self, draft: Draft, row: Row, names: list[str]) -> bool:
        """Of the row's own routing, whose order of steps then has to keep them."""
        column, own = row.table.columns["after"], step_number(row.cells.get("step", ""))
        steps, numbers = {step_of(other) for other in draft.routing}, [step_number(name) for name in names]
        if own is None or column.given or not steps.issuperset(numbers):
            return False
        if self._known.issuperset(names):
            header = column.header.text
            fix = f"for jobs add {setting('columns.after', header)}, and for steps {setting('ignore', header)}"
            raise row.error("after", f"{show(names[0])} could be a job or a step; {fix}")
        if any(number is not None and number >= own for number in numbers):
            raise row.error(
                "after", "a step waits for a later one; number the steps in the order in which they are done"
            )
        self._account.note("predecessors that are steps are kept, as steps are done one by one in their order")
        return True

    def _jobs_named(self, name: str, draft: Draft, row: Row) -> list[str]:
        """A part means that of the same order, if it has one."""
        if name in self._jobs:
            return [name]
        if name not in self._known:
            without = setting("ignore", row.table.columns["after"].header.text)
            cause = f"{show(name)} is no job, order or part ({without} plans without the column)"
            raise row.error("after", f"{cause}; {suggest(name, sorted(self._jobs - {draft.name}))}")
        found = [own for own in self._others[name] if own is not draft]
        order = draft.names.get("order")
        found = [own for own in found if order and own.names.get("order") == order] or found
        if not found:
            what = "these predecessors are not planned, and count as finished: "
            self._account.guess("predecessors", what, show(name), otherwise="order them")
        elif len({own.names.get("order", own.name) for own in found}) > 1:
            what = "a job waits for every order of these parts: "
            self._account.guess("predecessors", what, show(name), otherwise="name the order")
        return [own.name for own in found]
