"""Changeovers by job, part or family, as a matrix of jobs for each machine."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from itertools import product

from lsjsp.files.account import Account
from lsjsp.files.headers import unit_alone
from lsjsp.files.planner.machines import ALL, Names, machines_named
from lsjsp.files.planner.row_values import agreed
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.sheets.cells import folded
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import mentions, says, words_of
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.shop.instance import Changeovers, Instance, jobs_by_machine
from lsjsp.model.shop.job import Job
from lsjsp.model.values import Time

_Pairs = dict[tuple[str | None, str], tuple[Row, Time]]  # None is the machine's start


def read_changeovers(
    tables: list[Table],
    instance: Instance,
    families: Mapping[str, str],
    known: Names,
    scale: Timescale,
    account: Account,
) -> dict[str, Changeovers]:
    """`families` is by job, and `known` has idle machines too. A machine's own rows go before those for all."""
    labels = [[*dict.fromkeys(filter(None, (job.name, job.part, families.get(job.name))))] for job in instance.jobs]
    names = {name for own in labels for name in own}
    alike = Counter(map(folded, names))
    spelled = {folded(name): name for name in names if alike[folded(name)] == 1}  # in other letters
    given: dict[str, _Pairs] = defaultdict(dict)
    targets: set[str] = set()
    strangers: dict[str, tuple[Row, str]] = {}
    for row, machines in with_machines(tables, known):
        written = (row.name("from") if "from" in row.cells else "", row.name("to"))
        source, target = (name if name in names else spelled.get(folded(name), name) for name in written)
        first = source not in names and is_first(source)
        unknown = {name: (row, side) for name, side in ((source, "from"), (target, "to"))[first:] if name not in names}
        targets.add(target)
        for name, place in unknown.items():
            strangers.setdefault(name, place)
        for machine in machines if not unknown else ():
            entry = (row, scale.time(row, "setup"))
            if (other := given[machine].setdefault((None if first else source, target), entry))[1] != entry[1]:
                agreed([other[0], row], "setup", scale.time)
    if strangers and not given:
        row, side = next(iter(strangers.values()))
        raise row.error(side, f"{show(row.name(side))} is no job, part or family; {suggest(row.name(side), names)}")
    if not any(source is None for pairs in given.values() for source, _ in pairs):
        for name, (row, side) in strangers.items():
            if name not in targets and "caption" in row.cells and not name.casefold().startswith("total"):
                raise row.error(side, f"{show(name)} is no job, part or family; call a row of first setups start")
    users = jobs_by_machine(instance)
    wanted = [m for m in instance.machines if m in given or (ALL in given and m in users and m not in instance.outside)]
    with at(tables[0].place):
        limits.within(len(wanted) * len(labels) ** 2, limits.CHANGEOVERS, "changeovers (machines × jobs²)")
    found = {}
    for machine in wanted:
        pairs = given.get(ALL, {}) | given.get(machine, {})
        found[machine] = _Matrix(instance, machine, pairs, labels, strangers, account).among(users.get(machine, []))
    for name in strangers:
        account.note("skipped the changeovers of what is not ordered: ", show(name))
    for machine in given.keys() - {ALL, *wanted}:
        account.note("skipped the changeovers of machines without work: ", show(machine))
    if ALL in given:
        account.note("changeovers that name no machine hold for all machines")
    return found


def with_machines(tables: list[Table], known: Names) -> Iterator[tuple[Row, list[str]]]:
    """An empty machine is the one above."""
    for table in tables:
        machines, captions = [ALL], dict[object, list[str]]()
        for row in table.rows:
            if caption := row.cells.get("caption"):
                machines = captions[caption] = captions.get(caption) or _captioned(row, known, len(tables) > 1)
            elif "machine" in row.cells:
                machines = machines_named(row, known)
            yield row, machines


def is_first(source: str) -> bool:
    """Whether a from stands for a machine's start."""
    return not words_of(source) or says("first_setup", source)


def _captioned(row: Row, known: Names, several: bool) -> list[str]:
    """The machines that a grid names beside its rows, in its corner, above it, or in the name of its sheet."""
    captions = str(row.cells["caption"]).split("\n")
    for caption in captions:
        words, found = folded(caption), []
        for machine in sorted(known, key=len, reverse=True):
            words, count = re.subn(rf"(?<![^\W_]){re.escape(folded(machine))}(?![^\W_])", " ", words)
            found += known[machine] * bool(count)
        if found or caption in known:
            return known.get(caption, found)
        if mentions("all", words):
            return [ALL]
    for caption in captions[:-1]:
        if not _is_a_heading(caption) and (several or len(caption) < 25):
            fix = f"write its machine, or all, in the corner; {suggest(caption, known)}"
            raise InputError(
                f"{row.table.place}, row {row.number - 1}: the grid's {show(caption)} is no machine; {fix}"
            )
    return [ALL]


def _is_a_heading(caption: str) -> bool:
    """Whether it has only words such as setup times in minutes, or Sheet 2."""
    words = words_of(re.sub(r"(?i)(change|set)\W(over|up)|(?<=[a-z]{4}) ?\d+$", r"\1\2", caption))
    return all(word == "per" or says("caption", word) or says("link", word) or unit_alone(word) for word in words)


class _Matrix:
    """Of one machine. A job's own name goes before its part's, and that before its family's."""

    def __init__(
        self,
        instance: Instance,
        machine: str,
        pairs: _Pairs,
        labels: list[list[str]],
        strangers: dict[str, tuple[Row, str]],
        account: Account,
    ) -> None:
        self._jobs, self._machine, self._pairs = instance.jobs, machine, pairs
        self._strangers, self._account, self._all_labels = strangers, account, labels
        used = {name for pair in pairs for name in pair}
        self._labels = [tuple(name for name in own if name in used) for own in labels]
        self._starts = any(source is None for source, _ in pairs)

    def among(self, users: list[int]) -> Changeovers:
        rows: list[list[Time]] = [[0] * len(self._jobs) for _ in range(len(self._jobs) + 1)]
        alike: dict[tuple[str, ...], list[Time]] = {}  # jobs with the same labels have the same row
        for a in users:
            rows[-1][a] = self._entry(None, a) if self._starts else self._own_setup(self._jobs[a])
            if (labels := self._labels[a]) not in alike or not labels:
                alike[labels], entries = rows[a], dict[tuple[str, ...], Time]()
                for b in users:
                    if self._labels[b] not in entries or not self._labels[b]:
                        entries[self._labels[b]] = self._entry(a, b)
                    rows[a][b] = entries[self._labels[b]]
            rows[a] = alike[labels]
        return Changeovers(rows[-1], rows[:-1])

    def _own_setup(self, job: Job) -> Time:
        self._account.note("the first setup is the routing's own, as no start is given, on ", show(self._machine))
        return next(o.setup for step in job.operations for o in step.options if o.machine == self._machine)

    def _entry(self, a: int | None, b: int) -> Time:
        sources = (None,) if a is None else self._labels[a]
        for pair in product(sources, self._labels[b]):
            if pair in self._pairs:
                return self._pairs[pair][1]
        if a == b or set(sources) & set(self._labels[b]):
            return 0
        needed = [*self._all_labels[b], *([] if a is None else self._all_labels[a])]
        for name, (row, side) in self._strangers.items():
            if close := get_close_matches(name, needed, n=1, cutoff=0.8):
                raise row.error(side, f"{show(name)} is not in the table of operations; did you mean {close[0]!r}?")
        source, target = (None if j is None else (self._labels[j] or self._all_labels[j])[-1] for j in (a, b))
        origin = "an empty from" if source is None else f"from {show(source)}"
        raise InputError(
            f"{next(iter(self._pairs.values()))[0].table.place}: machine {show(self._machine)} has no row with "
            f"{origin} and to {show(target)}; add it, with setup 0 if there is none"
        )
