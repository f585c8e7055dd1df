"""Adding a pack, or another outputs folder, to our store. All is checked first, and nothing is run."""

import hashlib
import json
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.python import Definition
from lsjsp.lab.report.parent import attach, report_on
from lsjsp.lab.sharing.offer import read_offer
from lsjsp.lab.sharing.recheck import Rechecked
from lsjsp.lab.tracking.gap_updates import update_stored_gaps
from lsjsp.lab.tracking.parents import close_parent, open_parent
from lsjsp.lab.tracking.records import CELL, ORIGIN, OURS, PARENT, PUBLISHED, UNCHECKED, Record
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import Store

_MERGED_PACK = "lsjsp.pack"  # an experiment's tag: the digest of its suite's pack


@dataclass
class Merged:
    """What a merge has done.

    Attributes:
        added: The number of new runs, by experiment.
        present: The number of runs that the store had already.
        claims: The number of bounds that came with them, which cannot be checked.
        improved: The number of problems that have a better reference now.
        unchecked: The number of new runs, by the functions that were not called for them.
    """

    added: dict[str, int] = field(default_factory=dict)
    present: int = 0
    claims: int = 0
    improved: int = 0
    unchecked: Counter[str] = field(default_factory=Counter)


def merge(
    source: Path,
    uri: str,
    references: Path,
    only: str | None,
    into: str | None,
    report: bool = True,
    trusted: Sequence[Definition] = (),
) -> Merged:
    """Check the runs of a pack or an outputs folder, and add them to the store.

    `only` picks one experiment of the source, and `into` is the experiment that the runs go to.
    Runs with a user's measure or constraint are checked by the `trusted` copies of those, or else are flagged.
    """
    merged = Merged()
    with tempfile.TemporaryDirectory() as folder:
        offer = read_offer(source, Path(folder), only, into, {definition.target: definition for definition in trusted})
        store = Store(uri)
        for problem, offered in offer.references:
            known = References(references).improve(problem, replace(offered, bound=None, bound_by=""))
            if known.merged(offered).value != known.value:
                merged.improved += 1
            if offered.floor > max(problem.lower_bound or 0, known.floor):
                merged.claims += 1
        for name, runs in offer.runs.items():
            _add_published(store, name, offer.published[name])
            with store.lock("merge"):  # or two merges at once would each find that the runs are new
                new_records = _add_runs(store, name, runs, source.resolve().name, references, report)
            merged.added[name] = len(new_records)
            merged.present += len(runs) - len(new_records)
            merged.claims += sum("claimed_bound" in record.metrics for record in new_records)
            merged.unchecked.update(record.tags[UNCHECKED] for record in new_records if UNCHECKED in record.tags)
    return merged


def merge_once(pack: Path, store: Store, uri: str, references: Path, into: str, say: Callable[[str], object]) -> None:
    """Merge a suite's pack. The experiment remembers it, so that it is not checked again."""
    digest = hashlib.sha256(pack.read_bytes()).hexdigest() if pack.is_file() else ""
    if digest and store.experiment_tags(store.experiment(into)).get(_MERGED_PACK) == digest:
        return
    say(f"Checking the runs of {pack.name} and adding them. This happens once, and may take a few minutes.")
    merge(pack, uri, references, only=None, into=into, report=False)
    store.tag_experiment(store.experiment(into), _MERGED_PACK, digest)


def _add_published(store: Store, name: str, figures: dict[str, Any]) -> None:
    """Give an experiment published figures, unless it has some."""
    experiment = store.experiment(name)
    if figures and store.experiment_tags(experiment).get(PUBLISHED, "{}") == "{}":
        store.tag_experiment(experiment, PUBLISHED, json.dumps(figures))


def _add_runs(
    store: Store, name: str, runs: list[Rechecked], origin: str, references: Path, report: bool
) -> list[Record]:
    """Add the runs that an experiment lacks under a parent of their own, and return their records."""
    experiment = store.experiment(name)
    stored = {_identity(record): record for record in store.records(experiment, OURS)}
    # An earlier merge was killed while it added these.
    unfinished = {key: record for key, record in stored.items() if record.state == "RUNNING" and ORIGIN in record.tags}
    offered = {_identity(run.record): run for run in runs}
    new_runs = [run for key, run in offered.items() if key not in stored or key in unfinished]
    if not new_runs:
        return []
    parent = open_parent(store, experiment, f"merged from {origin}", unfinished.values())
    for run in new_runs:
        run.record.tags |= {ORIGIN: origin, PARENT: parent.run_id or ""}
        _log(store, experiment, run, unfinished.get(_identity(run.record)))
    close_parent(store, parent, "FINISHED")
    problems = [run.problem for run in new_runs if run.problem]
    updated = update_stored_gaps(store, experiment, problems, References(references))
    updated_by_id = {record.run_id: record for record in updated}
    records = [updated_by_id.get(run.record.run_id, run.record) for run in new_runs]
    if report:
        with tempfile.TemporaryDirectory() as output:
            attach(store, parent, report_on(store, name, records, problems, references, Path(output)))
    return records


def _identity(record: Record) -> tuple[str, int]:
    """Return what tells a run from all others wherever it has been: its cell, and the millisecond that it began."""
    return record.tags[CELL], record.started


def _log(store: Store, experiment: str, run: Rechecked, unfinished: Record | None) -> None:
    if unfinished:
        run.record.run_id = unfinished.run_id
    else:
        store.begin(experiment, run.record)
    files = []
    if run.problem:
        results.write_result(run.folder, results.read_result(run.folder) | {"run_id": run.record.run_id})
        files = results.files_in(run.folder)
    store.end(run.record, files, run.folder)
