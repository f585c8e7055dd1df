"""The column that names what a job must wait for."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.building.context import Speller
from lsjsp.files.planner.building.drafts import Draft, first_step
from lsjsp.files.planner.building.jobs import Made
from lsjsp.files.planner.building.steps import step_key
from lsjsp.files.planner.columns.evidence import NOTHING
from lsjsp.files.planner.record import Record
from lsjsp.files.planner.step_numbers import step_number
from lsjsp.files.vocabulary import any_of, says
from lsjsp.model.errors import show, suggest


def with_predecessors(made: Sequence[Made], known: Collection[str], spelled: Speller, account: Account) -> list[Made]:
    """Return the jobs with what they wait for. `known` has all the file's names, even those that are left out."""
    reader = _Predecessors([entry.draft for entry in made], known, spelled, account)
    linked = []
    for entry in made:
        after = list(reader.of(entry.draft))
        linked.append(entry._replace(job=replace(entry.job, after=[*entry.job.after, *after])) if after else entry)
    return linked


class _Predecessors:
    """A name in the column is a job's, an order's or a part's."""

    def __init__(self, drafts: Sequence[Draft], known: Collection[str], spelled: Speller, account: Account) -> None:
        self._spelled = spelled
        self._account = account
        self._jobs = {draft.name for draft in drafts}
        self._known = {*known, *self._jobs}
        self._drafts_by_name = defaultdict[str, list[Draft]](list)
        for draft in drafts:
            for name in set(draft.names.values()):
                self._drafts_by_name[name].append(draft)

    def of(self, draft: Draft) -> Iterator[str]:
        """Yield the names of the jobs that one job waits for."""
        records = [record for group in draft.sources for record in group if record.get("after") not in (None, *NOTHING)]
        if not records:
            return
        first = step_key(first_step(draft.steps))
        later_steps = [record for record in draft.steps if step_key(record) != first]
        of_whole_job = {record.get("after") for record in records if record not in later_steps}
        for record in records:
            names = self._names_in(record.get("after"))
            if not names or self._are_steps(draft, record, names):
                continue
            if record.get("after") not in of_whole_job:
                what = "a later step has a predecessor, and the whole job waits for it, in "
                self._account.guess(
                    "predecessors.later", what, show(draft.name), otherwise="split the job at that step"
                )
            self._account.note("jobs wait for those that are named under ", show(record.title("after")))
            for name in names:
                yield from self._jobs_named(name, draft, record)

    def _names_in(self, cell: str) -> list[str]:
        """Return the names in a cell. The longest known name counts, so that a name may have a comma in it."""
        pieces = re.split(rf"(\s*[,;|+&\n]\s*|\s+(?:{any_of('and')})\s+)", cell)  # names and separators in turn
        names = []
        while pieces:
            stop = next((i for i in range(len(pieces), 1, -2) if "".join(pieces[:i]) in self._known), 1)
            names.append(self._spelled("".join(pieces[:stop])))
            pieces = pieces[stop + 1 :]
        return [name for name in names if name in self._known or not (name in ("", "0") or says("nothing", name))]

    def _are_steps(self, draft: Draft, record: Record, names: Sequence[str]) -> bool:
        """Tell whether some names are steps of the row's own routing, whose order of steps then has to keep them."""
        step = step_number(record.get("step"))
        numbers = [step_number(name) for name in names]
        if step is None or record.column("after").is_given or not set(map(step_key, draft.routing)).issuperset(numbers):
            return False
        if self._known.issuperset(names):
            header = record.title("after")
            fix = f"for jobs add {setting('columns.after', header)}, and for steps {setting('ignore', header)}"
            raise record.error("after", f"{show(names[0])} could be a job or a step; {fix}")
        if any(number and number >= step for number in numbers):
            raise record.error(
                "after", "a step waits for a later one; number the steps in the order in which they are done"
            )
        self._account.note("predecessors that are steps are kept, as steps are done one by one in their order")
        return True

    def _jobs_named(self, name: str, draft: Draft, record: Record) -> list[str]:
        """Return the jobs that a name stands for. A part means that of the same order, if that has one."""
        if name in self._jobs:
            return [name]
        if name not in self._known:
            guess = suggest(name, sorted(self._jobs - {draft.name}))
            without = f"{setting('ignore', record.title('after'))} plans without the column"
            raise record.error("after", f"{show(name)} is no job, order or part; {guess} ({without})")
        others = [other for other in self._drafts_by_name[name] if other is not draft]
        order = draft.names.get("order")
        others = [other for other in others if order and other.names.get("order") == order] or others
        if not others:
            what = "these predecessors are not planned, and count as finished: "
            self._account.guess("predecessors.finished", what, show(name), otherwise="order them")
        elif len({other.names.get("order", other.name) for other in others}) > 1:
            what = "a job waits for every order of these parts: "
            self._account.guess("predecessors.every_order", what, show(name), otherwise="name the order")
        return [other.name for other in others]
