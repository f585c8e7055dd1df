"""Finished runs that the store has not received yet."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.ownership import OwnFiles
from lsjsp.lab.tracking.address import SQLITE, file_of, redacted
from lsjsp.lab.tracking.records import FORMAT_VERSION, PARENT, Record
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError

PENDING = "unlogged.json"


class Held(NamedTuple):
    uri: str
    experiment: str
    record: Record


def hold(folder: Path, uri: str, experiment: str, record: Record) -> None:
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
        with OwnFiles(folder) as own_files:
            own_files.claim([folder / results.RESULT])
    files = results.files_in(folder)
    if store.is_server:  # others read there, and a program may hold secrets that no pattern finds
        files = [file for file in files if not file.is_relative_to(folder / results.SOURCE)]
    store.end(record, files, folder)
    (folder / PENDING).unlink(missing_ok=True)


def held(root: Path, depth: str = "**") -> Iterator[tuple[Path, Held]]:
    """Each run under `root` that waits to be logged."""
    for file in sorted(root.glob(f"{depth}/{PENDING}")):
        try:
            document = json.loads(file.read_bytes())
            yield file.parent, Held(_moved(document, file.parent), document["experiment"], Record(**document["record"]))
        except FileNotFoundError:
            continue  # its own process has just delivered it
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{file} is damaged; delete it, and make that run again") from None


def _moved(document: dict[str, Any], folder: Path) -> str:
    """A store in a folder above the run has been moved or copied along with it."""
    uri, above = str(document["uri"]), folder.resolve().parents
    if (file := file_of(uri)) is None:
        return uri
    if "folder" in document:
        places = dict(zip(Path(document["folder"]).parents, above, strict=False))
        now = places.get(file.parent, file.parent)
        now = now if (now / file.name).exists() or not file.exists() else file.parent
    else:
        now = next((place for place in (file.parent, *above) if (place / file.name).exists()), file.parent)
    return SQLITE + (now / file.name).as_posix()


def deliver_held(store: Store, folder: Path, experiment: str, record: Record) -> None:
    if record.run_id and not store.record(record.run_id):
        record.run_id = None  # it began in another store
    if PARENT in record.tags and not store.record(record.tags[PARENT]):
        del record.tags[PARENT]
    deliver(store, folder, experiment, record)
