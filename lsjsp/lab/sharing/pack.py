"""Gathering runs into a pack: from our store, or from someone's outputs folder."""

import logging
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from lsjsp.lab.report.runs import experiments_named
from lsjsp.lab.sharing import layout
from lsjsp.lab.sharing.draft import Draft
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.address import uri_of
from lsjsp.lab.tracking.records import OURS, PUBLISHED, TRACES, Record
from lsjsp.lab.tracking.relocation import ARTIFACTS
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show

_DATABASE = "mlflow.db"
_tell = logging.getLogger("lsjsp").warning


def write_pack(
    store: Store, names: str | None, references: Path, file: Path, with_source: bool
) -> tuple[list[str], int]:
    """Pack the runs of the named experiments, and return those experiments' names and the number of runs."""
    experiments = experiments_named(store, names)
    with tempfile.TemporaryDirectory() as folder:
        draft = Draft(Path(folder), references, with_source)
        for name, record in _ended_runs(store, experiments, draft):
            with tempfile.TemporaryDirectory() as run_folder:
                if store.has_files(record):
                    store.download(record.run_id or "", "", Path(run_folder))
                draft.add_run(name, record, Path(run_folder))
        count = draft.close()
        if not count:
            raise InputError(f"no run of a solver has ended in {show(names)}; name another, as experiment=NAME")
        layout.write_zip(Path(folder), file)
    return list(experiments), count


def gather(outputs: Path, folder: Path) -> None:
    """Lay out another outputs folder as a pack. It is only read, and no address in its store is followed."""
    if (outputs / "outputs" / _DATABASE).is_file():
        outputs = outputs / "outputs"
    draft = Draft(folder, outputs / "references", with_source=True)  # whoever handed it over gave the source too
    for run_folder, waiting in outbox.held(outputs):
        draft.add_run(waiting.experiment, waiting.record, run_folder)
    if (outputs / _DATABASE).is_file():
        _add_stored_runs(outputs, draft)
    if not draft.close():
        raise InputError(f"it has no runs of a solver; give a pack, or a folder with {_DATABASE} in it")


def _add_stored_runs(outputs: Path, draft: Draft) -> None:
    """Add the runs of a copy of the folder's store, since opening a store may change it."""
    run_folders = {folder.parent.name: folder for folder in (outputs / ARTIFACTS).glob("*/*/artifacts")}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as aside:
        copy = Path(aside, _DATABASE)
        _copy_database(outputs / _DATABASE, copy)
        store = Store(uri_of(copy))
        for name, record in _ended_runs(store, store.experiments(), draft):
            run_folder = run_folders.get(record.run_id or "", Path(aside, "no files"))
            if run_folder.exists() and not run_folder.resolve().is_relative_to(outputs.resolve()):
                raise InputError(f"{run_folder} is a link out of the folder; put the files there")
            draft.add_run(name, record, run_folder)


def _copy_database(database: Path, target: Path) -> None:
    try:
        original = sqlite3.connect(f"{database.resolve().as_uri()}?mode=ro", uri=True)
        with closing(original), closing(sqlite3.connect(target)) as copy:
            original.backup(copy)
    except sqlite3.Error as error:
        raise InputError(f"cannot read {database.name}: {error}; ask for a pack") from None


def _ended_runs(store: Store, experiments: dict[str, str], draft: Draft) -> Iterator[tuple[str, Record]]:
    """Yield each run that has ended with its experiment's name, oldest first, and add the experiments to the draft."""
    for name, experiment in experiments.items():
        runs = list(store.records(experiment, OURS))[::-1]
        ended = [record for record in runs if record.state != "RUNNING"]
        if len(ended) < len(runs):
            _tell(f"Note: {len(runs) - len(ended)} run(s) of {show(name)} have not ended, and are left out.")
        if next(store.records(experiment, {"pruned": "false"}), None):
            _tell(f"Note: {show(name)} has trials of a study, which are left out; share its folder under studies.")
        if runs:
            draft.add_experiment(name, store.experiment_tags(experiment).get(PUBLISHED, "{}"))
        for record in ended:
            _load_traces(store, record)
            yield name, record


def _load_traces(store: Store, record: Record) -> None:
    """Give a record the history of each trace, in place of its last value."""
    traces = [key for key in record.metrics if key.startswith(TRACES)]
    record.series = [point for key in traces for point in store.history(record.run_id or "", key)]
    record.metrics = {key: value for key, value in record.metrics.items() if key not in traces}
