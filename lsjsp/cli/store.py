"""Some commands work on runs that are already made. They share these keys, and this way to find a run's files."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsjsp.files.ownership import OwnFiles
from lsjsp.files.results import files_in
from lsjsp.lab.config.overrides import parse, take
from lsjsp.lab.tracking.address import store_uri
from lsjsp.lab.tracking.records import CELL
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show, suggest

_RUN_ID = re.compile("[0-9a-f]{32}")


def settings(arguments: Sequence[str], *keys: str) -> dict[str, Any]:
    """Return the values of `keys`, with the store's `uri`, and with `tracking.experiment` also as `experiment`."""
    known_keys = (*keys, "tracking.uri", "tracking.experiment")
    values, unknown = take(arguments, known_keys)
    if unknown:
        key = parse(unknown[0]).key_or_group
        raise InputError(f"unknown key {show(key)}; {suggest(key, known_keys)}")
    values["uri"] = store_uri(values.get("tracking.uri"))
    values["experiment"] = values.get("experiment") or values.get("tracking.experiment")
    return values


def references_of(values: dict[str, Any]) -> Path:
    """Return the folder of references that the settings name, or the usual one."""
    return Path(values.get("references") or "outputs/references")


def folder_of_run(run: str, uri: str) -> Path:
    """Return the folder of a run that is given by its folder, or by its id in the store."""
    if Path(run).is_dir():
        return Path(run)
    store = Store(uri, create=False) if _RUN_ID.fullmatch(run) else None
    record = store.record(run) if store else None
    if not store or not record:
        raise InputError(f"{show(run)} is neither a run's folder nor the id of a run in the store")
    if CELL not in record.tags:
        raise InputError(f"{show(record.name)} is no run of a solver; give the id of one")
    return _fetch(store, run)


def _fetch(store: Store, run_id: str) -> Path:
    """Download those of a run's files that are not here yet. One that is here may have been edited."""
    folder = Path("outputs/drawn") / run_id
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as download, OwnFiles(folder) as our_files:
        store.download(run_id, "", Path(download))
        for file in files_in(Path(download)):
            target = folder / file.relative_to(download)
            if not target.exists():
                our_files.write(target, file.read_bytes())
    return folder
