"""Adding a pack, or another outputs folder, to our store. All is checked first, and nothing is run."""

import copy
import hashlib
import json
import os
import re
import shutil
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.python import Definition
from lsjsp.lab.report.parent import attach, report_on
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.sharing import layout
from lsjsp.lab.sharing.pack import gather
from lsjsp.lab.sharing.recheck import Rechecked, recheck
from lsjsp.lab.tracking import references
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.parents import close_parent, open_parent
from lsjsp.lab.tracking.records import CELL, ORIGIN, OURS, PARENT, PUBLISHED, UNCHECKED, Record
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.lab.tracking.store import Store
from lsjsp.model import limits
from lsjsp.model.errors import InputError, InvalidResultError, at, show, suggest
from lsjsp.model.problem import Problem
from lsjsp.model.values import as_name

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, OSError, RecursionError)
_MERGED = "lsjsp.pack"  # an experiment's tag
_MOST_COPIED_BYTES = 10 * limits.PACK_BYTES  # with each run's own copy of its instance and source


@dataclass
class Merged:
    added: dict[str, int] = field(default_factory=dict)  # runs, by experiment
    there: int = 0  # runs that the store had already
    claims: int = 0  # bounds, which cannot be checked
    improved: int = 0  # references
    unchecked: Counter[str] = field(default_factory=Counter)  # new runs, by the functions that were not called


def merge(
    source: Path,
    uri: str,
    known: Path,
    only: str | None,
    into: str | None,
    report: bool = True,
    trusted: Sequence[Definition] = (),
) -> Merged:
    """Check the runs of a pack or an outputs folder, and add them to the store.

    `only` picks one experiment of the source, and `into` is the experiment that the runs go to.
    Runs with a user's measure or constraint are checked by the `trusted` copies of those, or else are flagged.
    """
    with tempfile.TemporaryDirectory() as aside:
        folder, merged = Path(aside), Merged()
        with at(source):
            if not source.exists():
                raise InputError("no such file or folder; give a pack, or another outputs folder")
            with _damaged("its store"):
                gather(source, folder) if source.is_dir() else layout.unzip(source, folder)
            runs, published = _checked_runs(
                folder, only, into, {definition.target: definition for definition in trusted}
            )
            found = _checked_references(folder, [run for own in runs.values() for run in own])
        store = Store(uri)
        for problem, offered in found:
            before = References(known).improve(problem, replace(offered, bound=None, bound_by=""))
            merged.improved += before.merged(offered).value != before.value
            merged.claims += offered.floor > max(problem.lower_bound or 0, before.floor)
        for name, offered_runs in runs.items():
            if published[name] and store.experiment_tags(key := store.experiment(name)).get(PUBLISHED, "{}") == "{}":
                store.tag_experiment(key, PUBLISHED, json.dumps(published[name]))
            with store.lock("merge"):  # or two merges at once would each find that the runs are new
                new = _add(store, name, offered_runs, source.resolve().name, known, report)
            merged.added[name], merged.there = len(new), merged.there + len(offered_runs) - len(new)
            merged.claims += sum("claimed_bound" in record.metrics for record in new)
            merged.unchecked.update(record.tags[UNCHECKED] for record in new if UNCHECKED in record.tags)
    return merged


def merge_once(pack: Path, store: Store, uri: str, known: Path, into: str, say: Callable[[str], object]) -> None:
    """For a suite. The experiment remembers the pack, so that it is not checked again."""
    mark = hashlib.sha256(pack.read_bytes()).hexdigest() if pack.is_file() else None
    if not mark or store.experiment_tags(store.experiment(into)).get(_MERGED) != mark:
        say(f"Checking the runs of {pack.name} and adding them. This happens once, and may take a few minutes.")
        merge(pack, uri, known, None, into, report=False)
        store.tag_experiment(store.experiment(into), _MERGED, mark or "")


@contextmanager
def _damaged(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_MALFORMED, InvalidResultError):
        raise InputError(f"{what} is damaged; {layout.AGAIN}") from None


def _checked_runs(
    folder: Path, only: str | None, into: str | None, trusted: Mapping[str, Definition]
) -> tuple[dict[str, list[Rechecked]], dict[str, Any]]:
    """By the experiment that they go to; and each one's published figures."""
    manifest, runs, size = layout.read_manifest(folder), defaultdict(list), 0
    with _damaged(layout.MANIFEST):
        figures = {
            as_name(name, "an experiment"): {k: dict(v) for k, v in own.items()}
            for name, own in manifest["experiments"].items()
        }
        if only and only not in figures:
            raise InputError(f"it has no experiment {show(only)}; {suggest(only, figures)}")
        targets = {name: into or name for name in figures}
        published = {targets[name]: own for name, own in figures.items()}
        entries = [(number, own) for number, own in enumerate(manifest["runs"]) if only in (None, own["experiment"])]
        for number, entry in entries:
            home = folder / layout.RUNS / str(number)
            with _damaged(f"run {number}"):
                size += _complete(folder, home, entry)
                limits.within(size, _MOST_COPIED_BYTES, "bytes of runs' files", "ask for smaller packs")
                try:
                    run = recheck(home, bool(entry["instance"]), trusted)
                except InputError as error:
                    cause = str(error).replace(f"{home}{os.sep}", "")
                    raise InputError(f"run {number} fails its check: {cause}; {layout.AGAIN}") from None
            runs[targets[entry["experiment"]]].append(run)
    with _damaged("a run's record"):  # no report may trip over one later
        records = {name: [copy.deepcopy(run.record) for run in own] for name, own in runs.items()}
        tabulate_runs(records, References(folder / "none"))
    return runs, published


def _complete(folder: Path, home: Path, entry: dict[str, Any]) -> int:
    """Give a run its instance and its solver's source. Returns their size."""
    if not all(own is None or re.fullmatch(layout.DIGEST, own) for own in (entry["instance"], entry["solver"])):
        raise ValueError
    if entry["instance"]:
        shutil.copyfile(folder / layout.INSTANCES / f"{entry['instance']}.json", home / results.INSTANCE)
    if entry["solver"]:
        shutil.copytree(folder / layout.SOLVERS / entry["solver"], home / results.SOURCE)
    return sum(file.stat().st_size for file in results.files_in(home))


def _checked_references(folder: Path, runs: list[Rechecked]) -> list[tuple[Problem, Reference]]:
    """For each problem, the best of the pack's reference and its runs."""
    best: dict[str, tuple[Problem, Reference]] = {}
    for run in runs:
        if run.problem and run.found and run.record.solved:
            if (key := run.problem.fingerprint) not in best:
                best[key] = run.problem, _reference(folder / layout.REFERENCES / f"{key}.json", run.problem)
            best[key] = run.problem, best[key][1].merged(run.found)
    return list(best.values())


def _reference(file: Path, problem: Problem) -> Reference:
    if not file.exists():
        return Reference()
    with _damaged(f"the reference of {problem.instance.name} {problem.variant}"):
        if references.checked(given := references.parse(file), problem) != given:
            raise ValueError
        return replace(given, value_by=f"{given.value_by[: limits.NAME_LENGTH]} (merged)", cell=str(given.cell))


def _add(store: Store, name: str, runs: list[Rechecked], origin: str, known: Path, report: bool) -> list[Record]:
    """Returns the new ones. A run is told by its cell and the millisecond at which it began, wherever it has been."""
    experiment = store.experiment(name)
    there = {(record.tags[CELL], record.started): record for record in store.records(experiment, OURS)}
    unfinished = {key: own for key, own in there.items() if own.state == "RUNNING" and ORIGIN in own.tags}
    offered = {(run.record.tags[CELL], run.record.started): run for run in runs}
    if not (new := {key: run for key, run in offered.items() if key not in there or key in unfinished}):
        return []
    parent = open_parent(store, experiment, f"merged from {origin}", unfinished.values())
    for key, run in new.items():
        run.record.tags |= {ORIGIN: origin, PARENT: parent.run_id or ""}
        if key in unfinished:
            run.record.run_id = unfinished[key].run_id
        else:
            store.begin(experiment, run.record)
        if run.problem:
            results.write_result(run.folder, results.read_result(run.folder) | {"run_id": run.record.run_id})
        store.end(run.record, results.files_in(run.folder) if run.problem else (), run.folder)
    close_parent(store, parent, "FINISHED")
    problems = [run.problem for run in new.values() if run.problem]
    stored = {record.run_id: record for record in update_stored_gaps(store, experiment, problems, References(known))}
    records = [stored.get(run.record.run_id, run.record) for run in new.values()]
    if report:
        with tempfile.TemporaryDirectory() as output:
            attach(store, parent, report_on(store, name, records, problems, known, Path(output)))
    return records
