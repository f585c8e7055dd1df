"""Finished runs that the store has not received yet. Each waits as a file in its own folder."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.ownership import OwnFiles
from lsjsp.lab.tracking.address import file_of, redacted, uri_of
from lsjsp.lab.tracking.records import FORMAT_VERSION, PARENT, Record
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError

PENDING = "unlogged.json"


class Held(NamedTuple):
    """A waiting run, with the store and the experiment that it was meant for."""

    uri: str
    experiment: str
    record: Record


def hold(folder: Path, uri: str, experiment: str, record: Record) -> None:
    """Write a run's record into its folder, where it stays until it is delivered."""
    document = {
        "format_version": FORMAT_VERSION,
        "uri": redacted(uri),
        "folder": str(folder.resolve()),
        "experiment": experiment,
        "record": vars(record),
    }
    write_atomically(folder / PENDING, json.dumps(document))


def deliver(store: Store, folder: Path, experiment: str, record: Record) -> None:
    """Log a held run. After a crash in the middle, doing it again completes the same MLflow run."""
    if record.run_id is None:
        store.begin(store.experiment(experiment), record)
        hold(folder, store.uri, experiment, record)
        results.write_result(folder, results.read_result(folder) | {"run_id": record.run_id})
        with OwnFiles(folder) as our_files:
            our_files.claim([folder / results.RESULT])
    files = results.files_in(folder)
    if store.is_server:  # others read there, and a program may hold secrets that no pattern finds
        files = [file for file in files if not file.is_relative_to(folder / results.SOURCE)]
    store.end(record, files, folder)
    (folder / PENDING).unlink(missing_ok=True)


def deliver_held(store: Store, folder: Path, experiment: str, record: Record) -> None:
    """Log a run that has waited. If it began in another store, it gets a new id and loses its parent."""
    if record.run_id and not store.record(record.run_id):
        record.run_id = None
    if PARENT in record.tags and not store.record(record.tags[PARENT]):
        del record.tags[PARENT]
    deliver(store, folder, experiment, record)


def held(root: Path, depth: str = "**") -> Iterator[tuple[Path, Held]]:
    """Yield each run that waits in a folder under `root`, with that folder. `depth` is a pattern for the folders."""
    for file in sorted(root.glob(f"{depth}/{PENDING}")):
        try:
            document = json.loads(file.read_bytes())
            uri = _followed(str(document["uri"]), document.get("folder"), file.parent.resolve())
            waiting = Held(uri, document["experiment"], Record(**document["record"]))
        except FileNotFoundError:
            continue  # its own process has just delivered it
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{file} is damaged; delete it, and make that run again") from None
        yield file.parent, waiting


def _followed(uri: str, old_folder: str | None, folder: Path) -> str:
    """Return where a run's store is now. One in a folder above the run has been moved or copied along with it."""
    file = file_of(uri)
    if file is None:
        return uri
    if old_folder is None:  # the first format did not say where the run was
        candidates = [file, *(parent / file.name for parent in folder.parents)]
        return uri_of(next((candidate for candidate in candidates if candidate.exists()), file))
    new_places = dict(zip(Path(old_folder).parents, folder.parents, strict=False))
    moved = new_places.get(file.parent, file.parent) / file.name
    has_stayed = file.exists() and not moved.exists()
    return uri_of(file if has_stayed else moved)
