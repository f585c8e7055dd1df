"""Changeovers by job, part or family, as a matrix of jobs for each machine."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import product

from lsjsp.files.account import Account
from lsjsp.files.headers import unit_alone
from lsjsp.files.planner.building.machines import ALL, MachineNames, machines_named
from lsjsp.files.planner.record import agreed
from lsjsp.files.planner.schema import ChangeoverRecord
from lsjsp.files.sheets.cells import folded
from lsjsp.files.vocabulary import mentions, says, words_of
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.shop.instance import Changeovers, Instance, jobs_by_machine
from lsjsp.model.values import Time

_Pairs = dict[tuple[str | None, str], ChangeoverRecord]  # by from and to; None is the machine's start
_Strangers = dict[str, tuple[ChangeoverRecord, str]]  # the names of no job, each with a cell that has it
_LONGEST_NAME = 25  # letters; a longer caption of a lone grid is a title
_LIKENESS = 0.8  # of a misspelt name


def read_changeovers(
    records: Sequence[ChangeoverRecord],
    instance: Instance,
    families: Mapping[str, str],
    known: MachineNames,
    account: Account,
) -> dict[str, Changeovers]:
    """Return the changeovers of each machine, whose own rows go before those for all. `families` is by job."""
    labels = [list(dict.fromkeys(filter(None, (job.name, job.part, families.get(job.name))))) for job in instance.jobs]
    given, strangers = _pairs_by_machine(records, {name for of_job in labels for name in of_job}, known)
    users = jobs_by_machine(instance)
    in_house = [machine for machine in instance.machines if machine not in instance.outside]
    machines = [machine for machine in in_house if machine in given or (ALL in given and machine in users)]
    with at(records[0].table.place):
        limits.within(len(machines) * len(labels) ** 2, limits.CHANGEOVERS, "changeovers (machines × jobs²)")
    changeovers = {}
    for machine in machines:
        pairs = given.get(ALL, {}) | given.get(machine, {})
        changeovers[machine] = _Matrix(instance, machine, pairs, labels, strangers).among(
            users.get(machine, []), account
        )
    for name in strangers:
        account.note("skipped the changeovers of what is not ordered: ", show(name))
    for machine in given:
        if machine == ALL:
            account.note("changeovers that name no machine hold for all machines")
        elif machine not in machines:
            account.note("skipped the changeovers of machines without work in the house: ", show(machine))
    return changeovers


def _pairs_by_machine(
    records: Sequence[ChangeoverRecord], names: set[str], known: MachineNames
) -> tuple[dict[str, _Pairs], _Strangers]:
    counts = Counter(map(folded, names))
    spellings = {folded(name): name for name in names if counts[folded(name)] == 1}
    given = defaultdict[str, _Pairs](dict)
    strangers: _Strangers = {}
    targets = set()
    for record, machines in with_machines(records, known):
        source, target = (
            name if name in names else spellings.get(folded(name), name)
            for name in (record.from_ or "", record.need("to"))
        )
        is_first = source not in names and is_start(source)
        sides = {"to": target} if is_first else {"from": source, "to": target}
        unknown = {name: (record, side) for side, name in sides.items() if name not in names}
        strangers |= {name: cell for name, cell in unknown.items() if name not in strangers}
        targets.add(target)
        for machine in machines if not unknown else ():
            earlier = given[machine].setdefault((None if is_first else source, target), record)
            if earlier.need("setup") != record.need("setup"):
                agreed([earlier, record], "setup")
    has_first_setups = any(source is None for pairs in given.values() for source, _ in pairs)
    for name, (record, side) in strangers.items():
        if not given:
            raise record.error(side, f"{show(name)} is no job, part or family; {suggest(name, names)}")
        if record.caption and not (has_first_setups or name in targets or name.casefold().startswith("total")):
            raise record.error(side, f"{show(name)} is no job, part or family; call a row of first setups start")
    return given, strangers


def with_machines(
    records: Sequence[ChangeoverRecord], known: MachineNames
) -> Iterator[tuple[ChangeoverRecord, list[str]]]:
    """Yield each row with the machines that its cell or the captions of its grid name."""
    has_several_grids = len({record.table for record in records}) > 1
    machines: dict[tuple[str | None, str | None], list[str]] = {}
    for record in records:
        key = record.caption, record.machine
        if key not in machines:
            machines[key] = (
                _captioned(record, known, has_several_grids)
                if record.caption
                else machines_named(record.row, record.machine, known)
            )
        yield record, machines[key]


def is_start(source: str) -> bool:
    """Tell whether a name under `from` stands for a machine's start."""
    return not words_of(source) or says("first_setup", source)


def _captioned(record: ChangeoverRecord, known: MachineNames, has_several_grids: bool) -> list[str]:
    """Return the machines that a grid names beside its rows, in its corner, above it, or in the name of its sheet."""
    *captions, title = record.need("caption").split("\n")
    for caption in (*captions, title):
        if caption in known:
            return list(known[caption])
        words = folded(caption)
        names = []
        for name in sorted(known, key=len, reverse=True):
            words, count = re.subn(rf"(?<![^\W_]){re.escape(folded(name))}(?![^\W_])", " ", words)
            if count:
                names.append(name)
        if names:
            return [machine for name in names for machine in known[name]]
        if mentions("all", words):
            return [ALL]
    for caption in captions:
        if not _is_a_heading(caption) and (has_several_grids or len(caption) < _LONGEST_NAME):
            fix = f"write its machine, or all, in the corner; {suggest(caption, known)}"
            raise InputError(
                f"{record.table.place}, row {record.row.number - 1}: the grid's {show(caption)} is no machine; {fix}"
            )
    return [ALL]


def _is_a_heading(caption: str) -> bool:
    """Tell whether a caption has only words such as `setup times in minutes` or `Sheet 2`."""
    words = words_of(re.sub(r"(?i)(change|set)\W(over|up)|(?<=[a-z]{4}) ?\d+$", r"\1\2", caption))
    return all(word == "per" or says("caption", word) or says("link", word) or unit_alone(word) for word in words)


class _Matrix:
    """This fills in the matrix of one machine. A job's name goes before its part's, and that before its family's."""

    def __init__(
        self, instance: Instance, machine: str, pairs: _Pairs, labels: Sequence[Sequence[str]], strangers: _Strangers
    ) -> None:
        self._jobs = instance.jobs
        self._machine = machine
        self._pairs = pairs
        self._strangers = strangers
        self._all_labels = labels
        used = {name for pair in pairs for name in pair}
        self._labels = [tuple(name for name in of_job if name in used) for of_job in labels]

    def among(self, users: Sequence[int], account: Account) -> Changeovers:
        """Return the changeovers between the jobs with some indices. Jobs with the same labels share entries."""
        kinds = {index: self._labels[index] or index for index in users}
        examples = {kind: index for index, kind in reversed(kinds.items())}

        def row_from(source: int | None) -> list[Time]:
            entries = {kind: self._entry(source, examples[kind]) for kind in dict.fromkeys(kinds.values())}
            return [entries[kinds[index]] if index in kinds else 0 for index in range(len(self._jobs))]

        if any(source is None for source, _ in self._pairs):
            initial = row_from(None)
        else:
            account.note("the first setup is the routing's own, as no start is given, on ", show(self._machine))
            initial = [self._setup_in_routing(index) for index in range(len(self._jobs))]
        rows = {kind: row_from(examples[kind]) for kind in dict.fromkeys(kinds.values())}
        zeros = [0] * len(self._jobs)
        return Changeovers(
            initial, [rows[kinds[index]] if index in kinds else zeros for index in range(len(self._jobs))]
        )

    def _setup_in_routing(self, index: int) -> Time:
        options = (option for step in self._jobs[index].operations for option in step.options)
        return next((option.setup for option in options if option.machine == self._machine), 0)

    def _entry(self, source: int | None, target: int) -> Time:
        sources = (None,) if source is None else self._labels[source]
        for pair in product(sources, self._labels[target]):
            if pair in self._pairs:
                return self._pairs[pair].setup or 0
        if source == target or set(sources) & set(self._labels[target]):
            return 0
        raise self._missing(source, target)

    def _missing(self, source: int | None, target: int) -> InputError:
        needed = [*self._all_labels[target], *([] if source is None else self._all_labels[source])]
        for name, (record, side) in self._strangers.items():
            if close := get_close_matches(name, needed, n=1, cutoff=_LIKENESS):
                return record.error(side, f"{show(name)} is not in the table of operations; did you mean {close[0]!r}?")

        def label(index: int) -> str:
            return show((self._labels[index] or self._all_labels[index])[-1])

        origin = "an empty from" if source is None else f"from {label(source)}"
        place = next(iter(self._pairs.values())).table.place
        cause = f"machine {show(self._machine)} has no row with {origin} and to {label(target)}"
        return InputError(f"{place}: {cause}; add it, with setup 0 if there is none")
